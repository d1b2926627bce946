/* The kernels of linear algebra, which ctypes cannot reach through their table. */
#include "base/matrix.h"

double shim_dot(const ph_kernels *kernels, const double *a, const double *b, size_t length)
{
    return kernels->linear->dot(a, b, length);
}

void shim_blend(const ph_kernels *kernels, double *y, double keep, const double *x, double weight,
                size_t length)
{
    kernels->linear->blend(y, keep, x, weight, length);
}

void shim_add_product(const ph_kernels *kernels, double *out, const double *a, size_t row_step,
                      size_t column_step, const double *b, size_t rows, size_t inner, size_t stride)
{
    kernels->linear->add_product(out, (ph_coefficients){a, row_step, column_step}, b, rows, inner,
                                 stride, stride);
}
