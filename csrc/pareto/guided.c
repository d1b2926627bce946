/* Points that are chosen with the help of a local model. The best is the one with the largest
 * predicted margin among those that are predicted to be feasible. */
#include <string.h>

#include "pareto/search.h"

#define MOST_EXPECTED 16

extern const ph_solver ph_solver_sqp;

void ph_guided_configure(ph_pareto *search)
{
    const ph_box *box = &search->context->box;
    ph_model_configure(&search->model, &search->history);
    if (search->model.capacity)
        ph_subsolver_configure(&search->inner, &ph_solver_sqp, search->context, box, true);
}

void ph_guided_describe(ph_pareto *search, ph_layout *layout)
{
    const size_t stride = search->context->box.stride, m = search->context->outputs;
    ph_describe_real(layout, "guided.effort", &search->effort);
    ph_describe_count(layout, "guided.count", &search->expected_count, 0, MOST_EXPECTED);
    ph_describe_some_reals(layout, "guided.expected", &search->expected, MOST_EXPECTED * m,
                           search->expected_count * m);
    ph_model_describe(&search->model, layout);
    /* The inner solver's box is a trust region. */
    ph_box *region = &search->inner.context.box;
    const ph_box own = *region;
    *region = search->context->box;
    region->lower = own.lower, region->upper = own.upper, region->width = own.width;
    if (search->inner.capacity) {
        ph_describe_rows(layout, "region.lower", &region->lower, region->dim, 1, 1);
        ph_describe_rows(layout, "region.upper", &region->upper, region->dim, 1, 1);
        ph_describe_rows(layout, "region.width", &region->width, region->dim, 1, 1);
    }
    ph_subsolver_describe(&search->inner, layout);
    search->trial = ph_describe_scratch(layout, search->trial, stride, sizeof(double));
    search->prediction =
        ph_describe_scratch(layout, search->prediction, search->history.width, sizeof(double));
}

bool ph_can_afford_model(const ph_pareto *search)
{
    const double asked = (double)search->asked;
    return search->model.capacity &&
           search->effort <=
               ph_pareto_tuned.effort_first * asked / (asked + ph_pareto_tuned.effort_span) +
                   ph_pareto_tuned.effort_each * asked;
}

/* The best point so far. */
typedef struct choice {
    double *x, merit;
    double objectives[PH_MAX_OBJECTIVES];
} choice;

#define INFEASIBLE_MERIT (-1e3)

/* Takes x with the prediction for it. Returns whether it is the new best. */
static bool consider(ph_pareto *search, const double *x, choice *best)
{
    const ph_context *context = search->context;
    const size_t m = context->outputs;
    const double *values = search->prediction, *weights = search->scales.per_range;
    const double violation = ph_total_violation(context, values + m);
    double merit = INFEASIBLE_MERIT * (1 + violation);
    if (violation == 0) {
        merit = INFINITY;
        for (size_t i = 0; i < search->expected_count; i++) {
            double gap = -INFINITY;
            for (size_t k = 0; k < m; k++)
                gap = ph_greater(weights[k] * (search->expected[i * m + k] - values[k]), gap);
            merit = ph_lesser(gap, merit);
        }
        if (merit > best->merit) {
            merit =
                ph_clamp(ph_front_gaps(&search->front, values, weights), INFEASIBLE_MERIT, merit);
            search->model.work += (double)(m * search->front.count);
        }
    }
    if (!(merit > best->merit) || ph_model_expects_failure(&search->model, x))
        return false;
    best->merit = merit;
    memcpy(best->objectives, values, m * sizeof *values);
    memmove(best->x, x, context->box.stride * sizeof *x);
    return true;
}

static bool conclude(ph_pareto *search, const choice *best)
{
    const size_t m = search->context->outputs;
    search->effort += search->model.work;
    search->model.work = 0;
    if (!(best->merit > -INFINITY))
        return false;
    if (search->expected_count == MOST_EXPECTED)
        memmove(search->expected, search->expected + m,
                --search->expected_count * m * sizeof(double));
    if (best->merit > INFEASIBLE_MERIT)
        memcpy(search->expected + search->expected_count++ * m, best->objectives,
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

bool ph_screen_moves(ph_pareto *search, const ph_parent *parent, double *x)
{
    static const ph_source moves[] = {PH_FROM_NORMAL,     PH_FROM_BLEND,    PH_FROM_NORMAL,
                                      PH_FROM_DIFFERENCE, PH_FROM_MUTATION, PH_FROM_NORMAL,
                                      PH_FROM_CROSSOVER};
    const ph_box *box = &search->context->box;
    choice best = {x, -INFINITY, {0}};
    if (!ph_model_fit(&search->model, parent->x))
        return conclude(search, &best);
    const double reach = ph_rng_decades(&search->context->rng, ph_pareto_tuned.screen_reach,
                                        ph_pareto_tuned.screen_decades);
    ph_parent from = *parent;
    for (size_t i = 0; i < (size_t)ph_pareto_tuned.screen_trials; i++) {
        if (i >= (size_t)ph_pareto_tuned.screen_first && best.merit > -INFINITY) {
            from.x = x;
            from.step =
                ph_pareto_tuned.screen_shrink * sqrt(ph_squared_distance(box, x, parent->x));
        }
        ph_move(search, moves[i % (sizeof moves / sizeof *moves)], &from, search->trial);
        if (!is_within(&search->model, box, search->trial, reach))
            continue;
        ph_model_predict(&search->model, search->trial, search->prediction);
        consider(search, search->trial, &best);
    }
    search->model.work += ph_pareto_tuned.screen_trials * (double)(200 + 20 * box->dim);
    return conclude(search, &best);
}

static void set_region(ph_pareto *search, const double *centre)
{
    const ph_box *box = &search->context->box, *region = &search->inner.context.box;
    const double reach = ph_rng_decades(&search->context->rng, ph_pareto_tuned.region_reach,
                                        ph_pareto_tuned.region_decades);
    for (size_t j = 0; j < box->dim; j++) {
        const double radius = ph_greater(reach * search->model.spread[j], 1e-9 * box->width[j]);
        region->lower[j] =
            box->is_integer[j] ? box->lower[j] : ph_box_clamp(box, j, centre[j] - radius);
        region->upper[j] =
            box->is_integer[j] ? box->upper[j] : ph_box_clamp(box, j, centre[j] + radius);
        region->width[j] = region->upper[j] - region->lower[j];
    }
}

bool ph_descend_on_model(ph_pareto *search, const ph_parent *parent, double *x)
{
    ph_context *context = search->context;
    const ph_box *box = &context->box;
    ph_subsolver *inner = &search->inner;
    choice best = {x, -INFINITY, {0}};
    if (!ph_model_fit(&search->model, parent->x))
        return conclude(search, &best);
    set_region(search, parent->x);
    ph_aim_near(search, parent, &inner->aim);
    inner->traits.absolute_error = 1e-11;
    ph_subsolver_start(inner, &(ph_plan){.x = parent->x, .key = NAN, .radius = 0.5}, 0);
    bool is_over = false;
    for (size_t round = 0; round < (size_t)ph_pareto_tuned.inner_rounds && !is_over; round++) {
        ph_subsolver_ask(inner);
        for (size_t row = 0; row < inner->rows.count; row++) {
            const double *trial = inner->rows.x + row * box->stride;
            ph_model_predict(&search->model, trial, search->prediction);
            ph_subsolver_score(inner, row, search->prediction,
                               search->prediction + context->outputs);
        }
        is_over = ph_subsolver_tell(inner);
        search->model.work +=
            (double)(box->dim * box->stride * (box->dim + search->history.width) + 2000);
    }
    ph_report report = {0};
    inner->solver->report(&inner->state, &report);
    for (size_t j = 0; j < box->dim; j++)
        search->trial[j] = ph_box_snap(box, j, report.x[j]);
    ph_model_predict(&search->model, search->trial, search->prediction);
    if (ph_squared_distance(box, search->trial, parent->x) > 0)
        consider(search, search->trial, &best);
    return conclude(search, &best);
}
