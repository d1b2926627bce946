/* Solves one quadratic programme. */
#include <stdlib.h>
#include <string.h>

#include "base/matrix.h"
#include "base/qp.h"

static void describe(void *qp, ph_layout *layout) { ph_qp_describe(qp, layout); }

/* `hessian` is overwritten by its factor. */
bool shim_qp(const ph_kernels *kernels, size_t dim, size_t rows, double *hessian,
             const double *gradient, const double *matrix, const double *lower, const double *upper,
             double *step, double *multipliers)
{
    ph_qp qp = {.kernels = kernels, .dim = dim, .rows = rows};
    void *block;
    if (ph_layout_allocate(describe, &qp, &block) != PH_OK)
        return false;
    memcpy(qp.lower, lower, (dim + rows) * sizeof *lower);
    memcpy(qp.upper, upper, (dim + rows) * sizeof *upper);
    const bool is_solved =
        ph_cholesky(kernels, hessian, dim, hessian) && ph_qp_solve(&qp, hessian, gradient, matrix);
    memcpy(step, qp.step, dim * sizeof *step);
    memcpy(multipliers, qp.multipliers, (dim + rows) * sizeof *multipliers);
    free(block);
    return is_solved;
}
