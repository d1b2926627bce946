/* The quadratic model of the Lagrangian, and the step that it recommends. */
#include <math.h>
#include <string.h>

#include "base/matrix.h"
#include "solvers/sqp.h"

#define DAMPING 0.25 /* Powell's: curvature along a step falls to no less than this share */
/* The programme is solved from the model's free minimum, and loses digits if that is far off, as
 * for a linear problem. So it is kept within this many widths. */
#define FURTHEST 300
#define BARRIER_ROOM 2e-8 /* in widths */
#define OVERSHOOT 0.1     /* of a breach, by which a correction goes past the barrier */

static void lagrangian_gradient(const ph_sqp *sqp, double *out)
{
    const size_t stride = sqp->context->box.stride;
    memcpy(out, sqp->gradient, stride * sizeof *out);
    for (size_t i = 0; i < sqp->constraint_count; i++)
        if (sqp->multipliers[i] != 0)
            sqp->context->kernels->linear->blend(out, 1, sqp->jacobian + i * stride,
                                                 -sqp->multipliers[i], stride);
}

static void set_hessian(ph_sqp *sqp, double factor)
{
    const size_t n = sqp->context->box.dim, stride = ph_stride(n);
    ph_set_diagonal(sqp->hessian, n, factor);
    for (size_t j = 0; j < n; j++)
        sqp->hessian[j * stride + j] *= sqp->stiffness[j];
}

bool ph_sqp_step_is_telling(const ph_sqp *sqp)
{
    const double gain = sqp->gains[sqp->iterations % PH_SQP_WINDOW];
    return !(ph_sqp_is_inexact(sqp) && gain < ph_tuned.curvature_gain * ph_sqp_error(sqp));
}

void ph_sqp_learn_curvature(ph_sqp *sqp)
{
    const ph_linear_kernels *linear = sqp->context->kernels->linear;
    const size_t n = sqp->context->box.dim, stride = ph_stride(n);
    double *change = sqp->change, *expected = sqp->work;
    const double *step = sqp->step;
    lagrangian_gradient(sqp, change);
    linear->blend(change, 1, sqp->last_gradient, -1, stride);
    double seen = linear->dot(step, change, stride);
    if (!ph_sqp_step_is_telling(sqp))
        return;
    if (!sqp->has_curvature && seen > 0) {
        double length = 0;
        for (size_t j = 0; j < n; j++)
            length += sqp->stiffness[j] * step[j] * step[j];
        set_hessian(sqp, ph_tuned.first_scaling * seen / length);
        sqp->has_curvature = true;
    }
    memset(expected, 0, stride * sizeof *expected);
    for (size_t j = 0; j < n; j++)
        expected[j] = linear->dot(sqp->hessian + j * stride, step, stride);
    double modelled = linear->dot(step, expected, stride);
    if (!(modelled > 0 && modelled < INFINITY))
        return;
    /* BFGS is quick to raise a curvature and slow to lower one, so a model that was too stiff along
     * the step is softened as a whole. Al-Baali (1998), J. Optim. Theory Appl. 96. */
    const double scaling = seen > 0 ? ph_clamp(seen / modelled, ph_tuned.least_scaling, 1) : 1;
    linear->blend(expected, scaling, expected, 0, stride);
    modelled *= scaling;
    if (seen < DAMPING * modelled) {
        const double trust = (1 - DAMPING) * modelled / (modelled - seen);
        linear->blend(change, trust, expected, 1 - trust, stride);
        seen = DAMPING * modelled;
    }
    for (size_t j = 0; j < n; j++) {
        linear->blend(sqp->hessian + j * stride, scaling, change, change[j] / seen, stride);
        linear->blend(sqp->hessian + j * stride, 1, expected, -expected[j] / modelled, stride);
    }
}

const double *ph_sqp_hessian_factor(ph_sqp *sqp)
{
    const ph_context *context = sqp->context;
    return sqp->has_curvature && !sqp->is_limited &&
                   ph_cholesky(context->kernels, sqp->hessian, context->box.dim, sqp->factor)
               ? sqp->factor
               : NULL;
}

/* Where constraint i is aimed: a little inside what is allowed, so rounding leaves it there. */
static void aim_of(const ph_sqp *sqp, size_t i, double *least, double *most)
{
    const ph_context *context = sqp->context;
    const ph_box *box = &context->box;
    double size = sqp->is_limited ? 100 * sqp->limited.norms[i] : 0;
    for (size_t j = 0; j < box->dim && !sqp->is_limited; j++)
        size +=
            fabs(sqp->jacobian[i * box->stride + j]) * (fabs(sqp->at.x[j]) / box->width[j] + 1e-6);
    /* Behind a barrier there must be room for the differences too. */
    double steepest = 0;
    for (size_t j = 0; j < box->dim && sqp->traits->has_barrier && !sqp->is_limited; j++)
        steepest = ph_greater(fabs(sqp->jacobian[i * box->stride + j]) *
                                  fmax(fabs(sqp->at.x[j]) / box->width[j], 1),
                              steepest);
    const double margin = steepest * fmax(BARRIER_ROOM, sqp->traits->difference_step * 0.1) +
                          1e-12 * size + 2 * sqp->traits->constraint_errors[i];
    *most = i < context->inequalities ? -margin : fmax(0, 0.99 * context->tolerance - margin);
    *least = i < context->inequalities ? -INFINITY : -*most;
}

double ph_sqp_excess(const ph_sqp *sqp, size_t i, double constraint)
{
    double least, most;
    aim_of(sqp, i, &least, &most);
    return fmax(0, fmax(constraint - most, least - constraint));
}

double ph_sqp_merit(const ph_sqp *sqp, double value, const double *constraints)
{
    for (size_t i = 0; i < sqp->constraint_count; i++)
        if (sqp->penalties[i] > 0)
            value += sqp->penalties[i] * ph_sqp_excess(sqp, i, constraints[i]);
    return value;
}

/* Held variables leave the programme, which keeps it cheap when many bounds are active. */
static bool is_held(const ph_sqp *sqp, size_t j)
{
    const ph_box *box = &sqp->context->box;
    const double x = sqp->at.x[j], slope = sqp->gradient[j];
    return box->is_integer[j] ||
           (sqp->constraint_count == 0 &&
            ((x == box->lower[j] && slope >= 0) || (x == box->upper[j] && slope <= 0)));
}

/* Leaves the gradient of the free variables in `work`. */
bool ph_sqp_factor_free_part(ph_sqp *sqp)
{
    const size_t n = sqp->context->box.dim, stride = ph_stride(n);
    memcpy(sqp->factor, sqp->hessian, n * stride * sizeof(double));
    memcpy(sqp->work, sqp->gradient, stride * sizeof(double));
    for (size_t j = 0; j < n; j++) {
        if (sqp->constraint_count > 0)
            sqp->factor[j * stride + j] += fabs(sqp->gradient[j]) / FURTHEST;
        if (!is_held(sqp, j))
            continue;
        for (size_t k = 0; k < n; k++)
            sqp->factor[j * stride + k] = sqp->factor[k * stride + j] = 0;
        sqp->factor[j * stride + j] = sqp->hessian[j * stride + j];
        sqp->work[j] = 0;
    }
    return ph_cholesky(sqp->context->kernels, sqp->factor, n, sqp->factor);
}

double ph_sqp_first_curvature(const ph_sqp *sqp)
{
    const size_t n = sqp->context->box.dim;
    double steepest = 0, squares = 0; /* scaled, as a slope's square can underflow */
    for (size_t j = 0; j < n; j++)
        steepest = fmax(steepest, fabs(sqp->gradient[j]) / sqp->stiffness[j]);
    for (size_t j = 0; j < n; j++) {
        const double slope = sqp->gradient[j] / sqp->stiffness[j] / steepest;
        squares += slope * slope;
    }
    return steepest > 0 ? steepest * sqrt(squares) / ph_tuned.first_length : 1;
}

/* Keeps the programme's step from `x` within the box. */
static void limit_to_box(ph_sqp *sqp, const double *x)
{
    const ph_box *box = &sqp->context->box;
    for (size_t j = 0; j < box->dim; j++) {
        sqp->qp.lower[j] = (box->lower[j] - x[j]) / box->width[j];
        sqp->qp.upper[j] = (box->upper[j] - x[j]) / box->width[j];
    }
}

/* Asks the linear model to remove the share `reach` of each violation. */
static bool solve_programme(ph_sqp *sqp, double reach)
{
    const ph_box *box = &sqp->context->box;
    ph_qp *qp = &sqp->qp;
    qp->kernels = sqp->context->kernels;
    limit_to_box(sqp, sqp->at.x);
    for (size_t i = 0; i < sqp->constraint_count; i++) {
        double least, most;
        aim_of(sqp, i, &least, &most);
        least -= sqp->at.constraints[i];
        most -= sqp->at.constraints[i];
        qp->lower[box->dim + i] = least > 0 ? reach * least : least;
        qp->upper[box->dim + i] = most < 0 ? reach * most : most;
    }
    return ph_qp_solve(qp, sqp->factor, sqp->work, sqp->jacobian);
}

bool ph_sqp_find_direction(ph_sqp *sqp)
{
    const ph_linear_kernels *linear = sqp->context->kernels->linear;
    const size_t n = sqp->context->box.dim, stride = ph_stride(n);
    if ((!sqp->has_curvature && sqp->iterations == 0) || !ph_sqp_factor_free_part(sqp)) {
        set_hessian(sqp, ph_sqp_first_curvature(sqp));
        sqp->has_curvature = false;
        if (!ph_sqp_factor_free_part(sqp))
            return false;
    }
    double reach = 1;
    while (!solve_programme(sqp, reach)) {
        if (reach == 0 || sqp->constraint_count == 0)
            return false;
        reach = reach > 1e-3 ? reach / 3 : 0;
    }
    memcpy(sqp->direction, sqp->qp.step, stride * sizeof(double));
    sqp->slope = linear->dot(sqp->gradient, sqp->direction, stride);
    for (size_t i = 0; i < sqp->constraint_count; i++) {
        const double *normal = sqp->jacobian + i * stride, now = sqp->at.constraints[i];
        const double needed = 1.5 * fabs(sqp->multipliers[i] = sqp->qp.multipliers[n + i]);
        const double then = now + linear->dot(normal, sqp->direction, stride);
        sqp->penalties[i] = fmax(needed, (sqp->penalties[i] + needed) / 2);
        sqp->slope +=
            sqp->penalties[i] * (ph_sqp_excess(sqp, i, then) - ph_sqp_excess(sqp, i, now));
    }
    sqp->merit = ph_sqp_merit(sqp, sqp->at.value, sqp->at.constraints);
    lagrangian_gradient(sqp, sqp->last_gradient);
    return true;
}

/* A second-order correction: Fletcher (1982), in Numerical Analysis, Springer, 85-114. */
bool ph_sqp_bend_direction(ph_sqp *sqp, const double *x, const double *constraints)
{
    const ph_box *box = &sqp->context->box;
    const size_t n = box->dim;
    ph_qp *qp = &sqp->qp;
    if (sqp->is_limited || !ph_sqp_factor_free_part(sqp))
        return false;
    qp->kernels = sqp->context->kernels;
    limit_to_box(sqp, x);
    for (size_t i = 0; i < sqp->constraint_count; i++) {
        const bool is_inequality = i < sqp->context->inequalities;
        const double past = constraints[i] + OVERSHOOT * ph_greater(constraints[i], 0);
        double least, most;
        aim_of(sqp, i, &least, &most);
        qp->lower[n + i] = is_inequality ? least : 0;
        qp->upper[n + i] = is_inequality ? most - past : 0;
    }
    double *bent = memset(sqp->change, 0, box->stride * sizeof *bent);
    if (!ph_qp_solve(qp, sqp->factor, bent, sqp->jacobian))
        return false;
    for (size_t j = 0; j < n; j++)
        bent[j] = box->is_integer[j] ? 0 : sqp->direction[j] + qp->step[j] / sqp->length;
    const ph_linear_kernels *linear = sqp->context->kernels->linear;
    const double slope =
        sqp->slope + linear->dot(sqp->gradient, qp->step, box->stride) / sqp->length;
    if (!(slope < 0.3 * sqp->slope))
        return false;
    memcpy(sqp->direction, bent, box->stride * sizeof *bent);
    sqp->slope = slope;
    return true;
}
