/* Kernels of linear algebra on padded rows. Each `length` is a multiple of PH_BLOCK. */
#ifndef PH_LINEAR_H
#define PH_LINEAR_H

#include <stddef.h>

/* Entry (i, k) is at[i * row_step + k * column_step], so a transpose costs nothing. */
typedef struct ph_coefficients {
    const double *at;
    size_t row_step, column_step;
} ph_coefficients;

typedef struct ph_linear_kernels {
    double (*dot)(const double *a, const double *b, size_t length);
    /* y = keep * y + weight * x */
    void (*blend)(double *y, double keep, const double *x, double weight, size_t length);
    /* Row i of `out` gains a(i, k) * row k of `b`, for each k below `inner` in turn. */
    void (*add_product)(double *out, ph_coefficients a, const double *b, size_t rows, size_t inner,
                        size_t length, size_t stride);
} ph_linear_kernels;

#endif
