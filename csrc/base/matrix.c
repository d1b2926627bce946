#include "base/matrix.h"

#include <math.h>
#include <string.h>

static size_t block_start(size_t j) { return j - j % PH_BLOCK; }

void ph_set_diagonal(double *matrix, size_t n, double value)
{
    const size_t stride = ph_stride(n);
    memset(matrix, 0, n * stride * sizeof *matrix);
    for (size_t i = 0; i < n; i++)
        matrix[i * stride + i] = value;
}

bool ph_cholesky(const ph_kernels *kernels, const double *matrix, size_t n, double *factor)
{
    const ph_linear_kernels *linear = kernels->linear;
    const size_t stride = ph_stride(n);
    /* Rows are built negated, as the kernel adds. A panel takes all the rows above it at once. */
    for (size_t top = 0; top < n; top += PH_BLOCK) {
        const size_t rows = ph_min_size(PH_BLOCK, n - top), length = stride - top;
        double *panel = factor + top * stride + top;
        for (size_t i = top; i < top + rows; i++) {
            memset(factor + i * stride, 0, top * sizeof *factor);
            for (size_t j = top; j < stride; j++)
                factor[i * stride + j] = -matrix[i * stride + j];
        }
        linear->add_product(panel, (ph_coefficients){factor + top, 1, stride}, factor + top, rows,
                            top, length, stride);
        for (size_t i = 0; i < rows; i++) {
            double *row = panel + i * stride;
            linear->add_product(row, (ph_coefficients){panel + i, 0, stride}, panel, 1, i, length,
                                stride);
            if (!(row[i] < 0 && row[i] > -INFINITY))
                return false;
            linear->blend(row, -1 / sqrt(-row[i]), row, 0, length);
            memset(row, 0, i * sizeof *row);
        }
    }
    return true;
}

void ph_solve_transposed(const ph_kernels *kernels, const double *factor, size_t n, double *x)
{
    const size_t stride = ph_stride(n);
    for (size_t i = 0; i < n; i++) {
        if (x[i] == 0)
            continue;
        const double *row = factor + i * stride, solved = x[i] / row[i];
        const size_t from = block_start(i);
        kernels->linear->blend(x + from, 1, row + from, -solved, stride - from);
        x[i] = solved;
    }
}

void ph_solve_upper(const ph_kernels *kernels, const double *factor, size_t n, double *x)
{
    const size_t stride = ph_stride(n);
    for (size_t i = n; i-- > 0;) {
        const double *row = factor + i * stride, given = x[i];
        const size_t from = block_start(i);
        x[i] = 0;
        x[i] = (given - kernels->linear->dot(row + from, x + from, stride - from)) / row[i];
    }
}
