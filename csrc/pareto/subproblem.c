#include "pareto/subproblem.h"

#include <string.h>

#include "pareto/tuned.h"

#define LARGEST 1e100
#define VIOLATION_SCALE 1e130 /* as in the driver's keys */
#define LARGEST_VIOLATION 1e15

void ph_describe_scales(ph_layout *layout, ph_scales *scales)
{
    ph_describe_inline_reals(layout, "scales.ideal", scales->ideal, PH_MAX_OBJECTIVES);
    ph_describe_inline_reals(layout, "scales.per_range", scales->per_range, PH_MAX_OBJECTIVES);
}

void ph_describe_subproblem(ph_layout *layout, ph_subproblem *aim)
{
    ph_describe_scales(layout, &aim->scales);
    ph_describe_inline_reals(layout, "aim.weights", aim->weights, PH_MAX_OBJECTIVES);
    ph_describe_inline_reals(layout, "aim.limits", aim->limits, PH_MAX_OBJECTIVES);
}

void ph_subsolver_configure(ph_subsolver *sub, const ph_solver *solver, const ph_context *outer,
                            const ph_box *box, bool has_limits)
{
    sub->solver = solver;
    sub->outer = outer;
    sub->has_limits = has_limits;
    sub->context = (ph_context){.box = *box,
                                .kernels = outer->kernels,
                                .inequalities = outer->inequalities + has_limits * outer->outputs,
                                .equalities = outer->equalities,
                                .tolerance = outer->tolerance,
                                .outputs = 1};
    ph_archive_configure(&sub->archive, &sub->context);
    sub->problem = (ph_problem){.context = &sub->context,
                                .archive = &sub->archive,
                                .traits = &sub->traits,
                                .least_size = PH_WORKER_GROUP};
    assert(solver->state_size <= sizeof sub->state);
    if (solver->state_size <= sizeof sub->state)
        sub->capacity = solver->configure(&sub->state, &sub->problem);
}

void ph_subsolver_describe(ph_subsolver *sub, ph_layout *layout)
{
    const size_t room = sub->capacity, m = ph_constraint_count(&sub->context);
    ph_batch *rows = &sub->rows;
    if (room == 0)
        return;
    ph_describe_subproblem(layout, &sub->aim);
    ph_describe_count(layout, "sub.count", &rows->count, 0, room);
    ph_describe_points(layout, "sub.x", &rows->x, &sub->context.box, room, rows->count);
    ph_describe_some_reals(layout, "sub.key", &rows->key, room, rows->count);
    ph_describe_some_reals(layout, "sub.value", &rows->value, room, rows->count);
    ph_describe_some_reals(layout, "sub.constraints", &rows->constraints, room * m,
                           rows->count * m);
    ph_rng_describe(&sub->context.rng, layout);
    ph_describe_word(layout, "sub.evaluations", &sub->context.evaluations);
    ph_traits_describe(&sub->traits, &sub->context, layout);
    sub->solver->describe(&sub->state, layout);
}

/* The level of SIMD may change between any two calls. */
static void enter(ph_subsolver *sub)
{
    sub->context.kernels = sub->context.rng.kernels = sub->outer->kernels;
}

void ph_subsolver_start(ph_subsolver *sub, const ph_plan *plan, uint64_t seed)
{
    enter(sub);
    ph_rng_seed(&sub->context.rng, sub->context.kernels, seed);
    sub->rows.count = 0;
    sub->solver->start(&sub->state, plan);
}

void ph_subsolver_ask(ph_subsolver *sub)
{
    ph_batch *rows = &sub->rows;
    enter(sub);
    rows->count = sub->solver->ask(&sub->state, rows->x);
    for (size_t row = 0; row < rows->count; row++)
        ph_subsolver_score(sub, row, NULL, NULL);
}

static double weighted_sum(const ph_subproblem *aim, size_t count, const double *objectives)
{
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += aim->weights[k] * ph_scaled(&aim->scales, k, objectives);
    return ph_clamp(sum, -LARGEST, LARGEST);
}

double ph_subproblem_value(const ph_subproblem *aim, size_t count, const double *objectives)
{
    double value = weighted_sum(aim, count, objectives);
    for (size_t k = 0; k < count; k++)
        value += ph_pareto_tuned.limit_penalty *
                 ph_greater(ph_scaled(&aim->scales, k, objectives) - aim->limits[k], 0);
    return ph_clamp(value, -LARGEST, LARGEST);
}

void ph_subsolver_score(ph_subsolver *sub, size_t row, const double *objectives,
                        const double *constraints)
{
    const size_t m = sub->outer->outputs, width = ph_constraint_count(&sub->context);
    const size_t limits = sub->has_limits ? m : 0;
    double *out = sub->rows.constraints + row * width, value = PH_KEY_WORST;
    memset(out, 0, width * sizeof *out);
    if (constraints && width > limits)
        memcpy(out + limits, constraints, (width - limits) * sizeof *out);
    if (objectives)
        value = (limits ? weighted_sum : ph_subproblem_value)(&sub->aim, m, objectives);
    for (size_t k = 0; objectives && k < limits; k++)
        out[k] = sub->aim.limits[k] < INFINITY
                     ? ph_clamp(ph_scaled(&sub->aim.scales, k, objectives) - sub->aim.limits[k],
                                -LARGEST, LARGEST)
                     : -1;
    const double excess = ph_lesser(ph_total_violation(&sub->context, out), LARGEST_VIOLATION);
    sub->rows.value[row] = value;
    sub->rows.key[row] = excess > 0 ? 2 * PH_KEY_INFEASIBLE + VIOLATION_SCALE * excess : value;
}

bool ph_subsolver_tell(ph_subsolver *sub)
{
    enter(sub);
    sub->context.evaluations += sub->rows.count;
    const bool is_over = sub->solver->tell(&sub->state, &sub->rows, PH_KEY_WORST);
    sub->rows.count = 0;
    return is_over;
}
