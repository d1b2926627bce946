struct ph_formula_kernels {
    int none;
};
static const struct ph_formula_kernels formula_kernels = {0};
