/* Points that are chosen with the help of a local model. The best is the one with the largest
 * predicted margin among those that are predicted to be feasible. */
#include <string.h>

#include "pareto/island.h"

extern const ph_solver ph_solver_sqp;

void ph_guide_configure(ph_guide *guide, const ph_island *largest)
{
    ph_model_configure(&guide->model, &largest->history);
    if (guide->model.capacity)
        ph_subsolver_configure(&guide->inner, &ph_solver_sqp, largest->context,
                               &largest->context->box, true);
}

void ph_guide_describe(ph_guide *guide, const ph_island *largest, ph_layout *layout)
{
    const size_t stride = largest->context->box.stride;
    ph_describe_real(layout, "guide.effort", &guide->effort);
    ph_model_describe(&guide->model, &largest->history, layout);
    /* The inner solver's box is a trust region. */
    ph_box *region = &guide->inner.context.box;
    const ph_box own = *region;
    *region = largest->context->box;
    region->lower = own.lower, region->upper = own.upper, region->width = own.width;
    if (guide->inner.capacity) {
        ph_describe_rows(layout, "region.lower", &region->lower, region->dim, 1, 1);
        ph_describe_rows(layout, "region.upper", &region->upper, region->dim, 1, 1);
        ph_describe_rows(layout, "region.width", &region->width, region->dim, 1, 1);
    }
    ph_subsolver_describe(&guide->inner, layout);
    guide->trial = ph_describe_scratch(layout, guide->trial, stride, sizeof(double));
    guide->prediction =
        ph_describe_scratch(layout, guide->prediction, largest->history.width, sizeof(double));
}

bool ph_guide_is_affordable(const ph_guide *guide, uint64_t evaluations)
{
    const double asked = (double)evaluations;
    return guide->model.capacity && guide->effort <= ph_pareto_tuned.effort_first * asked /
                                                             (asked + ph_pareto_tuned.effort_span) +
                                                         ph_pareto_tuned.effort_each * asked;
}

/* The best point so far. */
typedef struct choice {
    double *x, merit;
    double objectives[PH_MAX_OBJECTIVES];
} choice;

#define INFEASIBLE_MERIT (-1e3)

/* Takes x with the prediction for it. Returns whether it is the new best. */
static bool consider(ph_guide *guide, ph_island *island, const double *x, choice *best)
{
    const ph_context *context = island->context;
    const size_t m = context->outputs;
    const double *values = guide->prediction, *weights = island->scales.per_range;
    const double violation = ph_total_violation(context, values + m);
    double merit = INFEASIBLE_MERIT * (1 + violation);
    if (violation == 0) {
        merit = INFINITY;
        for (size_t i = 0; i < island->expected_count; i++) {
            double gap = -INFINITY;
            for (size_t k = 0; k < m; k++)
                gap = ph_greater(weights[k] * (island->expected[i * m + k] - values[k]), gap);
            merit = ph_lesser(gap, merit);
        }
        if (merit > best->merit) {
            merit =
                ph_clamp(ph_front_gaps(&island->front, values, weights), INFEASIBLE_MERIT, merit);
            guide->model.work += (double)(m * island->front.count);
        }
    }
    if (!(merit > best->merit) || ph_model_expects_failure(&guide->model, x))
        return false;
    best->merit = merit;
    memcpy(best->objectives, values, m * sizeof *values);
    memmove(best->x, x, context->box.stride * sizeof *x);
    return true;
}

static bool conclude(ph_guide *guide, ph_island *island, const choice *best)
{
    const size_t m = island->context->outputs;
    guide->effort += guide->model.work;
    guide->model.work = 0;
    if (!(best->merit > -INFINITY))
        return false;
    if (island->expected_count == PH_MOST_EXPECTED)
        memmove(island->expected, island->expected + m,
                --island->expected_count * m * sizeof(double));
    if (best->merit > INFEASIBLE_MERIT)
        memcpy(island->expected + island->expected_count++ * m, best->objectives,
               m * sizeof(double));
    return true;
}

/* Whether x is within `reach` of the model's centre, where the farthest of its points is at 1. */
static bool is_within(const ph_model *model, const ph_box *box, const double *x, double reach)
{
    double sum = 0;
    for (size_t j = 0; j < box->dim; j++) {
        const double u = (x[j] - model->centre[j]) / model->spread[j];
        sum += u * u;
    }
    return sum <= reach * reach;
}

bool ph_screen_moves(ph_guide *guide, ph_island *island, const ph_parent *parent, double *x)
{
    static const ph_move_kind moves[] = {PH_NORMAL,   PH_BLEND,  PH_NORMAL,   PH_DIFFERENCE,
                                         PH_MUTATION, PH_NORMAL, PH_CROSSOVER};
    const ph_box *box = &island->context->box;
    choice best = {x, -INFINITY, {0}};
    if (!ph_model_fit(&guide->model, &island->history, parent->x))
        return conclude(guide, island, &best);
    const double reach = ph_rng_decades(&island->context->rng, ph_pareto_tuned.screen_reach,
                                        ph_pareto_tuned.screen_decades);
    ph_parent from = *parent;
    for (size_t i = 0; i < (size_t)ph_pareto_tuned.screen_trials; i++) {
        if (i >= (size_t)ph_pareto_tuned.screen_first && best.merit > -INFINITY) {
            from.x = x;
            from.step =
                ph_pareto_tuned.screen_shrink * sqrt(ph_squared_distance(box, x, parent->x));
        }
        ph_move(island, moves[i % (sizeof moves / sizeof *moves)], &from, guide->trial);
        if (!is_within(&guide->model, box, guide->trial, reach))
            continue;
        ph_model_predict(&guide->model, guide->trial, guide->prediction);
        consider(guide, island, guide->trial, &best);
    }
    guide->model.work += ph_pareto_tuned.screen_trials * (double)(200 + 20 * box->dim);
    return conclude(guide, island, &best);
}

static void set_region(ph_guide *guide, ph_island *island, const double *centre)
{
    const ph_box *box = &island->context->box, *region = &guide->inner.context.box;
    const double reach = ph_rng_decades(&island->context->rng, ph_pareto_tuned.region_reach,
                                        ph_pareto_tuned.region_decades);
    for (size_t j = 0; j < box->dim; j++) {
        const double radius = ph_greater(reach * guide->model.spread[j], 1e-9 * box->width[j]);
        region->lower[j] =
            box->is_integer[j] ? box->lower[j] : ph_box_clamp(box, j, centre[j] - radius);
        region->upper[j] =
            box->is_integer[j] ? box->upper[j] : ph_box_clamp(box, j, centre[j] + radius);
        region->width[j] = region->upper[j] - region->lower[j];
    }
}

bool ph_descend_on_model(ph_guide *guide, ph_island *island, const ph_parent *parent, double *x)
{
    ph_context *context = island->context;
    const ph_box *box = &context->box;
    ph_subsolver *inner = &guide->inner;
    choice best = {x, -INFINITY, {0}};
    if (!ph_model_fit(&guide->model, &island->history, parent->x))
        return conclude(guide, island, &best);
    set_region(guide, island, parent->x);
    ph_aim_near(island, parent, &inner->aim);
    inner->traits.absolute_error = 1e-11;
    ph_subsolver_start(inner, &(ph_plan){.x = parent->x, .key = NAN, .radius = 0.5}, 0);
    bool is_over = false;
    for (size_t round = 0; round < (size_t)ph_pareto_tuned.inner_rounds && !is_over; round++) {
        ph_subsolver_ask(inner);
        for (size_t row = 0; row < inner->rows.count; row++) {
            const double *trial = inner->rows.x + row * box->stride;
            ph_model_predict(&guide->model, trial, guide->prediction);
            ph_subsolver_score(inner, row, guide->prediction, guide->prediction + context->outputs);
        }
        is_over = ph_subsolver_tell(inner);
        guide->model.work +=
            (double)(box->dim * box->stride * (box->dim + island->history.width) + 2000);
    }
    ph_report report = {0};
    inner->solver->report(&inner->state, &report);
    for (size_t j = 0; j < box->dim; j++)
        guide->trial[j] = ph_box_snap(box, j, report.x[j]);
    ph_model_predict(&guide->model, guide->trial, guide->prediction);
    if (ph_squared_distance(box, guide->trial, parent->x) > 0)
        consider(guide, island, guide->trial, &best);
    return conclude(guide, island, &best);
}
