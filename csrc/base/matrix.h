/* Small dense matrices of n padded rows. A symmetric one is read from its upper triangle. */
#ifndef PH_MATRIX_H
#define PH_MATRIX_H

#include <stdbool.h>

#include "base/box.h"
#include "base/simd/kernels.h"
#include "base/simd/linear.h"

void ph_set_diagonal(double *matrix, size_t n, double value);

/* Writes the upper triangular U with U'U = `matrix`, which may be `factor` itself. Returns false if
 * that is not positive definite. */
bool ph_cholesky(const ph_kernels *kernels, const double *matrix, size_t n, double *factor);

/* Replace the padded row x by the solution of U'y = x, and of Uy = x. */
void ph_solve_transposed(const ph_kernels *kernels, const double *factor, size_t n, double *x);
void ph_solve_upper(const ph_kernels *kernels, const double *factor, size_t n, double *x);

#endif
