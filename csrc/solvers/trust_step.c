/* The step for a shift s is the least point of the convex model with curvatures c + s. It gets
 * shorter as s grows, so the shift is sought at which it is as long as the radius. */
#include "solvers/trust_step.h"

#include "base/matrix.h"

#define TOLERANCE 0.02 /* of the radius */
#define MOST_TRIALS 30
#define LEAST_MARGIN                                                                               \
    1e-8 /* by which the shifted model is convex, in the gradient over the radius */

void ph_trust_step_configure(ph_trust_step *problem, size_t dim, size_t rows)
{
    problem->qp.dim = dim;
    problem->qp.rows = rows;
}

void ph_trust_step_describe(ph_trust_step *problem, ph_layout *layout)
{
    ph_qp *qp = &problem->qp;
    const size_t row_size = ph_stride(qp->dim) * sizeof(double);
    ph_qp_describe(qp, layout);
    problem->matrix = ph_describe_scratch(layout, problem->matrix, qp->rows, row_size);
    problem->factor = ph_describe_scratch(layout, problem->factor, qp->dim, row_size);
    if (layout->pass != PH_LAYOUT_BIND)
        return;
    problem->lower = qp->lower + qp->dim;
    problem->upper = qp->upper + qp->dim;
    problem->multipliers = qp->multipliers + qp->dim;
    problem->step = qp->step;
}

/* Newton's method on the reciprocal of the length, which converges from below. */
static double shift_without_limits(const double *gradient, const double *curvature, size_t n,
                                   double radius, double least)
{
    double shift = least;
    for (size_t k = 0; k < n; k++)
        shift = ph_greater(fabs(gradient[k]) / radius - curvature[k], shift);
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
        double squares = 0, slope = 0;
        for (size_t k = 0; k < n; k++) {
            const double move = gradient[k] / (curvature[k] + shift);
            squares += move * move;
            slope += move * move / (curvature[k] + shift);
        }
        const double excess = sqrt(squares) / radius - 1;
        if (!(excess > TOLERANCE / 10))
            break;
        shift += excess * squares / slope;
    }
    return shift;
}

/* Returns the step's length, or NaN if there is none. */
static double try_shift(ph_trust_step *problem, const double *gradient, const double *curvature,
                        double shift)
{
    ph_qp *qp = &problem->qp;
    const size_t stride = ph_stride(qp->dim);
    for (size_t k = 0; k < qp->dim; k++)
        problem->factor[k * stride + k] = sqrt(curvature[k] + shift);
    problem->shift = shift;
    if (!ph_qp_solve(qp, problem->factor, gradient, problem->matrix))
        return NAN;
    return sqrt(qp->kernels->linear->dot(qp->step, qp->step, stride));
}

bool ph_trust_step_solve(ph_trust_step *problem, const ph_kernels *kernels, const double *gradient,
                         const double *curvature, double radius)
{
    ph_qp *qp = &problem->qp;
    const size_t n = qp->dim, stride = ph_stride(n);
    double lowest = 0, size = 0;
    for (size_t k = 0; k < n; k++) {
        qp->lower[k] = -INFINITY;
        qp->upper[k] = INFINITY;
        lowest = ph_lesser(curvature[k], lowest);
        size += fabs(gradient[k]) / radius;
    }
    qp->kernels = kernels;
    const double margin = size > 0 || lowest < 0 ? LEAST_MARGIN * (size - lowest) : 1;
    const double first = shift_without_limits(gradient, curvature, n, radius, margin - lowest);

    /* With limits the search is a bisection, in the logarithm of the shift beyond -lowest. */
    double too_long = 0, too_short = INFINITY, extra = first + lowest, length = 0;
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
        const double before = length;
        length = try_shift(problem, gradient, curvature, extra - lowest);
        if (!isfinite(length))
            return false;
        const bool is_short = length < radius;
        const bool is_stuck = fabs(length - before) <= 1e-6 * length && !is_short;
        if (fabs(length - radius) <= TOLERANCE * radius || is_stuck ||
            (is_short && extra <= 2 * margin))
            break;
        *(is_short ? &too_short : &too_long) = extra;
        extra = too_long == 0           ? margin
                : too_short == INFINITY ? ph_greater(16 * extra, size)
                                        : sqrt(too_long) * sqrt(too_short);
    }
    if (length > (1 + TOLERANCE) * radius)
        kernels->linear->blend(qp->step, radius / length, qp->step, 0, stride);
    return true;
}
