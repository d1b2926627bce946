/* The step: the least of the model in the trust region, within the bounds and the linearized
 * constraints. All of it is worked out in reaches. */
#include <string.h>

#include "base/matrix.h"
#include "solvers/gauss_newton.h"

#define MOST_SHIFTS 30
#define RADIUS_SLACK 1.1
#define LEAST_SHIFT 4e-16 /* of each diagonal entry, for the rounding of G */
/* A step goes this share of the way to a bound, where a model often degenerates, */
#define TO_BOUND 0.9
#define NEAR_BOUND 1e-2 /* until it is within this share of the variable's usual size */
#define INSIDE 1e-12    /* of a constraint's terms: how far inside it a step aims */

double ph_gn_distance(const ph_gauss_newton *gn, const double *a, const double *b)
{
    double squares = 0;
    for (size_t j = 0; j < gn->n; j++) {
        const double move = a[j] == b[j] ? 0 : (a[j] - b[j]) / gn->reaches[j];
        squares += move * move;
    }
    return sqrt(squares);
}

static double violation(const ph_context *context, size_t i, double value)
{
    return i < context->inequalities ? ph_greater(value, 0) : fabs(value);
}

double ph_gn_merit(const ph_gauss_newton *gn, double value, const double *constraints)
{
    for (size_t i = 0; i < gn->constraint_count; i++)
        value += gn->penalties[i] * violation(gn->context, i, constraints[i]);
    return value;
}

double ph_gn_promise(ph_gauss_newton *gn, const double *x)
{
    const ph_linear_kernels *linear = gn->context->kernels->linear;
    const size_t stride = gn->context->box.stride;
    double *step = gn->work, promise = 0;
    for (size_t j = 0; j < gn->n; j++)
        step[j] = x[j] - gn->at.x[j];
    for (size_t j = 0; j < gn->n; j++) {
        double bend = linear->dot(gn->gram + j * stride, step, stride);
        if (gn->uses_correction)
            bend += linear->dot(gn->correction + j * stride, step, stride);
        promise -= step[j] * (2 * gn->gradient[j] + bend);
    }
    for (size_t i = 0; i < gn->constraint_count; i++) {
        const double now = gn->at.constraints[i];
        const double next = now + linear->dot(gn->constraint_jacobian + i * stride, step, stride);
        promise +=
            gn->penalties[i] * (violation(gn->context, i, now) - violation(gn->context, i, next));
    }
    return promise;
}

/* Writes the Hessian to `scaled`, by `scales`, and returns its largest diagonal entry. */
static double scale_hessian(ph_gauss_newton *gn, bool is_corrected)
{
    const size_t n = gn->n, stride = gn->context->box.stride;
    double largest = 0;
    for (size_t j = 0; j < n; j++) {
        const double *gram = gn->gram + j * stride, *correction = gn->correction + j * stride;
        for (size_t k = j; k < n; k++)
            gn->scaled[j * stride + k] =
                (gram[k] + (is_corrected ? correction[k] : 0)) * gn->scales[j] * gn->scales[k];
        largest = ph_greater(fabs(gn->scaled[j * stride + j]), largest);
    }
    return largest;
}

static bool factor_with_shift(ph_gauss_newton *gn, double shift, double relative_shift)
{
    const size_t n = gn->n, stride = gn->context->box.stride;
    memcpy(gn->factor, gn->scaled, n * stride * sizeof(double));
    for (size_t j = 0; j < n; j++)
        gn->factor[j * stride + j] += shift + relative_shift * fabs(gn->factor[j * stride + j]);
    return ph_cholesky(gn->context->kernels, gn->factor, n, gn->factor);
}

bool ph_gn_factor_gram(ph_gauss_newton *gn)
{
    memcpy(gn->scales, gn->reaches, gn->n * sizeof(double));
    return factor_with_shift(gn, 1e-20 * scale_hessian(gn, false) + DBL_MIN, 1e-11);
}

/* Newton's method on 1 / |step|, for the shift of the Hessian that gives the radius. */
static bool solve_in_radius(ph_gauss_newton *gn, double largest)
{
    const ph_kernels *kernels = gn->context->kernels;
    const size_t n = gn->n, stride = gn->context->box.stride;
    const double slope = sqrt(kernels->linear->dot(gn->slope, gn->slope, stride));
    double shift = 1e-16 * ph_lesser(slope / gn->radius, largest) + 1e-30 * largest + 1e-150;
    for (int round = 0; round < MOST_SHIFTS; round++) {
        if (!factor_with_shift(gn, shift, LEAST_SHIFT * (double)n)) {
            shift = ph_greater(4 * shift, ph_lesser(1e-3 * slope / gn->radius, 1e-3 * largest));
            shift = ph_greater(shift, 1e-15 * largest);
            continue;
        }
        for (size_t j = 0; j < n; j++)
            gn->step[j] = -gn->slope[j];
        ph_solve_transposed(kernels, gn->factor, n, gn->step);
        ph_solve_upper(kernels, gn->factor, n, gn->step);
        const double squares = kernels->linear->dot(gn->step, gn->step, stride);
        if (!(sqrt(squares) > RADIUS_SLACK * gn->radius))
            return squares < INFINITY;
        memcpy(gn->work, gn->step, stride * sizeof(double));
        ph_solve_transposed(kernels, gn->factor, n, gn->work);
        shift += squares / kernels->linear->dot(gn->work, gn->work, stride) *
                 (sqrt(squares) / gn->radius - 1);
    }
    return false;
}

static double room_towards(const ph_gauss_newton *gn, size_t j, double bound)
{
    const double room = bound - gn->at.x[j];
    if (gn->context->box.is_integer[j])
        return room - copysign(0.5, room);
    return fabs(room) > NEAR_BOUND * ph_prior_size(gn->problem->prior, j) ? TO_BOUND * room : room;
}

/* Sets the limits of the quadratic programme, and returns true if `step` may break one. */
static bool set_limits(ph_gauss_newton *gn, const double *constraints)
{
    const ph_box *box = &gn->context->box;
    ph_qp *qp = &gn->qp;
    bool is_limited = gn->constraint_count > 0;
    for (size_t j = 0; j < gn->n; j++) {
        const double scale = gn->scales[j];
        qp->lower[j] = scale > 0 ? room_towards(gn, j, box->least[j]) / scale : -INFINITY;
        qp->upper[j] = scale > 0 ? room_towards(gn, j, box->greatest[j]) / scale : INFINITY;
        is_limited |= gn->step[j] < qp->lower[j] || gn->step[j] > qp->upper[j];
    }
    for (size_t i = 0; i < gn->constraint_count; i++) {
        const double *row = gn->constraint_jacobian + i * box->stride;
        double terms = 0;
        for (size_t j = 0; j < gn->n; j++) {
            gn->scaled_constraints[i * box->stride + j] = row[j] * gn->scales[j];
            terms += fabs(row[j] * gn->at.x[j]);
        }
        const bool is_equality = i >= gn->context->inequalities;
        qp->upper[gn->n + i] = -constraints[i] - (is_equality ? 0 : INSIDE * terms);
        qp->lower[gn->n + i] = is_equality ? -constraints[i] : -INFINITY;
    }
    return is_limited;
}

static bool solve_within_limits(ph_gauss_newton *gn)
{
    ph_qp *qp = &gn->qp;
    qp->kernels = gn->context->kernels;
    if (!ph_qp_solve(qp, gn->factor, gn->slope, gn->scaled_constraints))
        return false;
    const double length = sqrt(qp->kernels->linear->dot(qp->step, qp->step, ph_stride(gn->n)));
    for (size_t j = 0; j < gn->n; j++)
        gn->step[j] = qp->step[j] * ph_lesser(2 * gn->radius / length, 1);
    for (size_t i = 0; i < gn->constraint_count; i++)
        gn->penalties[i] = ph_greater(4 * fabs(qp->multipliers[gn->n + i]), gn->penalties[i]);
    return true;
}

/* The other variables make up for the rounding of the whole numbers. */
static bool round_whole_numbers(ph_gauss_newton *gn)
{
    for (size_t j = 0; j < gn->n; j++)
        if (gn->context->box.is_integer[j] && gn->scales[j] > 0)
            gn->qp.lower[j] = gn->qp.upper[j] = round(gn->step[j] * gn->scales[j]) / gn->scales[j];
    return solve_within_limits(gn);
}

static bool is_held(const ph_gauss_newton *gn, size_t j, double gradient)
{
    const ph_box *box = &gn->context->box;
    return !ph_gn_moves(gn, j) ||
           (gn->constraint_count == 0 &&
            gn->at.x[j] == (gradient > 0 ? box->least[j] : box->greatest[j]));
}

bool ph_gn_find_step(ph_gauss_newton *gn, const double *gradient, const double *constraints,
                     double *x)
{
    const ph_box *box = &gn->context->box;
    for (size_t j = 0; j < gn->n; j++) {
        gn->scales[j] = is_held(gn, j, gradient[j]) ? 0 : gn->reaches[j];
        gn->slope[j] = gradient[j] * gn->scales[j];
    }
    if (!solve_in_radius(gn, scale_hessian(gn, gn->uses_correction)) ||
        (set_limits(gn, constraints) && !solve_within_limits(gn)) ||
        (box->integers && !round_whole_numbers(gn)))
        return false;
    for (size_t j = 0; j < gn->n; j++) {
        const double from = gn->at.x[j], move = gn->step[j] * gn->scales[j];
        /* A move that aims at a bound must land on it, rounding or not. */
        const double aim = ph_clamp(from + move * (1 + 1e-10), box->least[j], box->greatest[j]);
        x[j] = aim == box->least[j] || aim == box->greatest[j] ? aim : from + move;
        x[j] = ph_box_snap(box, j, ph_box_cover(box, j, x[j]));
    }
    return true;
}
