/* A convex quadratic programme: the least of d'Bd / 2 + g'd, with limits on each d[j] and on each
 * row of A times d. The dual active-set method of Goldfarb and Idnani (1983), Math. Program. 27. */
#ifndef PH_QP_H
#define PH_QP_H

#include "base/layout.h"
#include "base/simd/kernels.h"

typedef struct ph_qp {
    const ph_kernels *kernels; /* set before each solve, as a run may change its level */
    size_t dim, rows;
    /* The limits of the `dim` variables, then of the `rows` products; they may be infinite. */
    double *lower, *upper;
    /* The answer. At it, Bd + g is the sum of each limited quantity's gradient times its
     * multiplier. */
    double *step, *multipliers;

    size_t active_count;
    uint32_t *active;
    uint8_t *is_suspect; /* for each limit: it is in the working set */
    double *signs, *duals, *basis, *triangle, *norms, *position, *normal, *ratios;
} ph_qp;

/* All its memory is scratch. */
void ph_qp_describe(ph_qp *qp, ph_layout *layout);

/* `factor` is B's Cholesky factor. Returns false if the limits contradict one another. */
bool ph_qp_solve(ph_qp *qp, const double *factor, const double *gradient, const double *matrix);

#endif
