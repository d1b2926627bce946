/* The moves of the trust-region method, within the box and the linearized constraints. */
#include <string.h>

#include "base/matrix.h"
#include "solvers/trust_region.h"

#define PENALTY_FACTOR 1.5 /* on a multiplier */

static const double *centre_scores(const ph_trust_region *run)
{
    return ph_local_model_scores(&run->model, run->model.centre);
}

static double allowance_of(const ph_context *context, size_t c)
{
    return c < context->inequalities ? 0 : context->tolerance;
}

static double excess_of(const ph_context *context, size_t c, double constraint)
{
    const double size = c < context->inequalities ? constraint : fabs(constraint);
    return ph_greater(size - allowance_of(context, c), 0);
}

double ph_trust_region_merit(const ph_trust_region *run, double value, const double *constraints)
{
    for (size_t c = 0; c + 1 < run->model.outputs; c++)
        value += run->penalties[c] * excess_of(run->problem->context, c, constraints[c]);
    return value;
}

/* The first rows of the subproblem are the variables, and the rest are the constraints. */
static void limit_to_box(ph_trust_region *run)
{
    const ph_local_model *model = &run->model;
    const ph_box *box = &model->context->box;
    const double *centre = ph_local_model_point(model, model->centre);
    const size_t n = model->dim, stride = ph_stride(n);
    for (size_t j = 0; j < box->dim; j++) {
        for (size_t k = 0; k < n; k++)
            run->step.matrix[j * stride + k] = model->axes[k * box->stride + j] / box->width[j];
        run->step.lower[j] = (ph_trust_region_least(run)[j] - centre[j]) / box->width[j];
        run->step.upper[j] = (ph_trust_region_greatest(run)[j] - centre[j]) / box->width[j];
    }
    for (size_t c = 0; c + 1 < model->outputs; c++) {
        memcpy(run->step.matrix + (box->dim + c) * stride, model->slopes + (c + 1) * stride,
               stride * sizeof(double));
        run->step.lower[box->dim + c] = -INFINITY;
        run->step.upper[box->dim + c] = INFINITY;
    }
}

/* Asks the step to remove the share `reach` of each violation. `bends` may be NULL. A centre that
 * is feasible is not pushed further in. */
static void limit_to_constraints(ph_trust_region *run, double reach, const double *bends)
{
    const ph_context *context = run->problem->context;
    for (size_t c = 0; c + 1 < run->model.outputs; c++) {
        const double now = centre_scores(run)[c + 1], bend = bends ? bends[c] : 0;
        const bool is_met = excess_of(context, c, now) == 0;
        double most = 0.99 * allowance_of(context, c) - run->margins[c], least = -INFINITY;
        if (c >= context->inequalities) {
            most = ph_greater(most, 0);
            least = is_met ? ph_lesser(-most, now) : -most;
        }
        most = is_met ? ph_greater(most, now) : most;
        run->step.lower[context->box.dim + c] = (least > now ? reach : 1) * (least - now) - bend;
        run->step.upper[context->box.dim + c] = (most < now ? reach : 1) * (most - now) - bend;
    }
}

static bool solve(ph_trust_region *run, const double *slope, const double *curvature, double radius)
{
    if (ph_trust_step_solve(&run->step, run->model.context->kernels, slope, curvature, radius))
        return true;
    memset(run->step.step, 0, run->model.dim * sizeof(double));
    memset(run->step.multipliers, 0, run->step.qp.rows * sizeof(double));
    return false;
}

/* Returns the share of the violations that the step removes. Some of the radius is left over for
 * the objective, or the multipliers would mean nothing. */
static double solve_within_constraints(ph_trust_region *run, double radius)
{
    const ph_local_model *model = &run->model;
    const size_t stride = ph_stride(model->dim);
    double reach = 1;
    for (; reach > 0; reach = reach > 0.01 ? reach / 3 : 0) {
        limit_to_constraints(run, reach, NULL);
        if (!solve(run, run->flat, run->flat, INFINITY))
            continue;
        const double needed =
            sqrt(model->context->kernels->linear->dot(run->step.step, run->step.step, stride));
        reach *= ph_lesser(0.8 * radius / needed, 1);
        break;
    }
    limit_to_constraints(run, reach, NULL);
    solve(run, model->slopes, model->curvature, radius);
    return reach;
}

static double linear_change(const ph_trust_region *run, size_t output)
{
    const size_t stride = ph_stride(run->model.dim);
    return run->model.context->kernels->linear->dot(run->model.slopes + output * stride,
                                                    run->step.step, stride);
}

static double objective_gain(const ph_trust_region *run)
{
    double gain = -linear_change(run, 0);
    for (size_t k = 0; k < run->model.dim; k++)
        gain -= run->model.curvature[k] * run->step.step[k] * run->step.step[k] / 2;
    return gain;
}

/* Sets the multipliers and the penalties by the step, and returns its gain in merit. The penalties
 * are raised until a step that lessens the violations is a gain. */
static double weigh_constraints(ph_trust_region *run)
{
    const ph_context *context = run->problem->context;
    const size_t count = run->model.outputs - 1;
    const double gain = objective_gain(run);
    double relief = 0;
    for (size_t c = 0; c < count; c++) {
        const double now = centre_scores(run)[c + 1], then = now + linear_change(run, c + 1);
        run->multipliers[c] = -run->step.multipliers[context->box.dim + c];
        const double needed = PENALTY_FACTOR * fabs(run->multipliers[c]);
        run->penalties[c] = ph_greater(needed, (run->penalties[c] + needed) / 2);
        relief += run->penalties[c] * (excess_of(context, c, now) - excess_of(context, c, then));
    }
    const double factor = relief > 0 ? ph_greater(-PENALTY_FACTOR * gain / relief, 1) : 1;
    for (size_t c = 0; c < count; c++)
        run->penalties[c] *= factor;
    return gain + factor * relief;
}

/* The second-order correction: the step is found again, with each constraint moved by as much as it
 * curves along the first. */
static void follow_curved_constraints(ph_trust_region *run, double reach, double radius)
{
    const ph_local_model *model = &run->model;
    const size_t bytes = model->dim * sizeof(double);
    memcpy(run->direction, run->step.step, bytes);
    for (size_t c = 0; c + 1 < model->outputs; c++)
        run->bends[c] = ph_local_model_bend(model, c + 1, run->step.step);
    limit_to_constraints(run, reach, run->bends);
    if (!solve(run, model->slopes, model->curvature, radius))
        memcpy(run->step.step, run->direction, bytes);
}

double ph_trust_region_find_step(ph_trust_region *run, double radius)
{
    const ph_local_model *model = &run->model;
    limit_to_box(run);
    if (model->outputs == 1) {
        solve(run, model->slopes, model->curvature, radius);
        return objective_gain(run);
    }
    const double reach = solve_within_constraints(run, radius), gain = weigh_constraints(run);
    follow_curved_constraints(run, reach, radius);
    for (size_t c = 0; c + 1 < model->outputs; c++)
        run->predictions[c] = centre_scores(run)[c + 1] + linear_change(run, c + 1) + run->bends[c];
    return gain;
}

void ph_trust_region_find_probe(ph_trust_region *run, double radius)
{
    const ph_linear_kernels *linear = run->model.context->kernels->linear;
    const size_t stride = ph_stride(run->model.dim);
    double *slope = run->direction, longest = 0;
    limit_to_box(run);
    /* Downhill is tried first, and again if neither way has room and it has more. */
    if (linear->dot(slope, run->model.slopes, stride) < 0)
        linear->blend(slope, -1, slope, 0, stride);
    for (int attempt = 0; attempt < 3; attempt++) {
        solve(run, slope, run->flat, radius);
        const double advance = -linear->dot(slope, run->step.step, stride);
        if (advance > (attempt == 0 ? radius / 2 : longest))
            return;
        longest = advance;
        linear->blend(slope, -1, slope, 0, stride);
    }
}

void ph_trust_region_place(ph_trust_region *run, double *x)
{
    const ph_local_model *model = &run->model;
    const ph_box *box = &model->context->box;
    memset(run->work, 0, box->stride * sizeof *x);
    model->context->kernels->linear->add_product(run->work, (ph_coefficients){run->step.step, 0, 1},
                                                 model->axes, 1, model->dim, box->stride,
                                                 box->stride);
    memcpy(x, ph_local_model_point(model, model->centre), box->stride * sizeof *x);
    for (size_t j = 0; j < box->dim; j++)
        x[j] = ph_trust_region_admit(run, j, x[j] + (isfinite(run->work[j]) ? run->work[j] : 0));
}
