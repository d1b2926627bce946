/* The trust-region subproblem, in the eigenvectors of the model's Hessian (see base/eigen.h):
 *
 *     minimize g'd + sum(c[k] d[k]^2) / 2   subject to   |d| <= radius,   lower <= A d <= upper.
 *
 * The curvatures c may have any sign. The rows of A hold the box and any linearized constraints.
 * Moré and Sorensen (1983), "Computing a trust region step", SIAM J. Sci. Stat. Comput. 4(3). */
#ifndef PH_TRUST_STEP_H
#define PH_TRUST_STEP_H

#include "base/qp.h"

typedef struct ph_trust_step {
    /* Set before each solve: `rows` padded rows, and their limits, which may be infinite. */
    double *matrix, *lower, *upper;
    /* The answer: a padded row, each row's multiplier (positive at its lower limit), and the
     * radius's multiplier, which is what the step adds to every curvature. */
    double *step, *multipliers;
    double shift;

    ph_qp qp;
    double *factor;
} ph_trust_step;

void ph_trust_step_configure(ph_trust_step *problem, size_t dim, size_t rows);
/* All its memory is scratch. */
void ph_trust_step_describe(ph_trust_step *problem, ph_layout *layout);

/* If the limits cannot be met within the radius, the step goes as far towards them as it may.
 * Returns false if they contradict one another. */
bool ph_trust_step_solve(ph_trust_step *problem, const ph_kernels *kernels, const double *gradient,
                         const double *curvature, double radius);

#endif
