struct ph_linear_kernels {
    int none;
};
static const struct ph_linear_kernels linear_kernels = {0};
