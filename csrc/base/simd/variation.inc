struct ph_variation_kernels {
    int none;
};
static const struct ph_variation_kernels variation_kernels = {0};
