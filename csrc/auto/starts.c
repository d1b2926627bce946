/* The ways to start a run. For each there is a plan, a weight, and a row of the table at the end.
 */
#include <string.h>

#include "auto/scheduler.h"
#include "base/elementary.h"
#include "base/log_scale.h"

#define AVERAGED_OPTIMA 8
#define MOSTLY_WHOLE 0.8 /* of the variables: the share from which a factor counts in full */

/* ---- Factors on a weight, by what the problem has shown ---- */

static double if_rough(const ph_scheduler *scheduler, double factor)
{
    return 1 + (factor - 1) * scheduler->traits.roughness;
}

static double if_noisy(const ph_scheduler *scheduler, double factor)
{
    return scheduler->traits.is_noisy ? factor : 1;
}

static double if_constrained(const ph_scheduler *scheduler, double factor)
{
    return ph_constraint_count(scheduler->context) ? factor : 1;
}

static double if_whole(const ph_scheduler *scheduler, double factor)
{
    const double share = (double)scheduler->context->box.integers / ph_dimension(scheduler);
    return share > 0 ? ph_pow(factor, ph_lesser(share / MOSTLY_WHOLE, 1)) : 1;
}

/* ---- CMA-ES ---- */

/* Writes the mean of the best optima to `x`, and returns their spread in widths. */
static double average_optima(const ph_scheduler *scheduler, double *x)
{
    const ph_box *box = &scheduler->context->box;
    const ph_elite *optima = &scheduler->optima.points;
    const size_t count = ph_min_size(optima->count, AVERAGED_OPTIMA);
    double squares = 0;
    for (size_t j = 0; j < box->dim; j++) {
        double mean = 0;
        for (size_t k = 0; k < count; k++)
            mean += ph_elite_point(optima, k)[j] / (double)count;
        for (size_t k = 0; k < count; k++) {
            const double distance = (ph_elite_point(optima, k)[j] - mean) / box->width[j];
            squares += box->is_choice[j] ? 0 : distance * distance;
        }
        x[j] = box->is_choice[j] ? ph_elite_point(optima, 0)[j] : ph_box_clamp(box, j, mean);
    }
    return sqrt(squares / (double)(count * box->dim));
}

/* A population that starts near a face wastes half of its points. */
static void keep_off_faces(ph_scheduler *scheduler, double share)
{
    const ph_box *box = &scheduler->context->box;
    for (size_t j = 0; j < box->dim; j++)
        if (!box->is_choice[j])
            scheduler->point[j] +=
                share * (box->lower[j] + box->width[j] / 2 - scheduler->point[j]);
}

static bool can_build_on_best(const ph_scheduler *scheduler)
{
    return scheduler->shares && scheduler->archive.best.count > 0;
}

static void plan_wide(ph_scheduler *scheduler, ph_plan *plan)
{
    const double growth = ph_pow(ph_tuned.wide_growth, scheduler->accounts[PH_START_WIDE].runs);
    const double size = ph_tuned.wide_first_size * growth * (double)scheduler->least_size;
    plan->size = (size_t)ph_clamp(size, 0, 1e9);
    plan->evaluations *= ph_tuned.wide_allowance;
    plan->radius = scheduler->traits.is_noisy ? ph_tuned.noise_radius : ph_tuned.wide_radius;
    keep_off_faces(scheduler, ph_tuned.population_margin);
    if (!can_build_on_best(scheduler))
        return;
    if (scheduler->optima.points.count >= AVERAGED_OPTIMA / 2 &&
        ph_by_chance(scheduler, ph_tuned.wide_amid_optima))
        plan->radius = ph_lesser(average_optima(scheduler, scheduler->point), plan->radius);
    else if (ph_by_chance(scheduler, ph_tuned.wide_at_best))
        plan->x = ph_record_point(scheduler);
}

static double wide_weight(const ph_scheduler *scheduler)
{
    return ph_tuned.wide_weight * if_whole(scheduler, ph_tuned.integer_wide) *
           if_noisy(scheduler, ph_tuned.noisy_wide) *
           if_constrained(scheduler, ph_tuned.constrained_cmaes);
}

static double wide_cost(const ph_scheduler *scheduler, ph_rule_id id)
{
    const ph_account *account = &scheduler->accounts[id];
    return account->runs > 0 ? 2 * account->last_cost
                             : ph_tuned.wide_delay * ph_dimension(scheduler);
}

static void plan_narrow(ph_scheduler *scheduler, ph_plan *plan)
{
    keep_off_faces(scheduler, ph_tuned.population_margin);
    plan->radius =
        ph_rng_decades(&scheduler->context->rng, ph_tuned.narrow_radius, ph_tuned.radius_decades);
    if (scheduler->accounts[PH_START_NARROW].spent == 0 && can_build_on_best(scheduler)) {
        plan->x = ph_record_point(scheduler);
        plan->radius = ph_tuned.first_radius;
    }
}

static void plan_nearby(ph_scheduler *scheduler, ph_plan *plan)
{
    ph_rng *rng = &scheduler->context->rng;
    const double decades =
        ph_tuned.radius_decades + ph_tuned.rough_decades * scheduler->traits.roughness;
    const double u = ph_rng_uniform(rng);
    plan->radius = ph_rng_decades(rng, ph_tuned.nearby_radius, decades);
    plan->size *= (size_t)(0.5 + ph_pow(ph_tuned.nearby_growth, u * u));
}

static double small_population_factor(const ph_scheduler *scheduler)
{
    return if_rough(scheduler, ph_tuned.rough_local) * if_noisy(scheduler, ph_tuned.noisy_local) *
           if_constrained(scheduler, ph_tuned.constrained_cmaes);
}

static double narrow_weight(const ph_scheduler *scheduler)
{
    return ph_tuned.narrow_weight * if_whole(scheduler, ph_tuned.integer_narrow) *
           small_population_factor(scheduler);
}

static double nearby_weight(const ph_scheduler *scheduler)
{
    return (scheduler->traits.has_cliff ? ph_tuned.cliff_nearby : 1) * ph_tuned.nearby_weight *
           small_population_factor(scheduler);
}

static double narrow_cost(const ph_scheduler *scheduler, ph_rule_id id)
{
    const ph_account *account = &scheduler->accounts[id];
    return account->runs == 0 && scheduler->traits.has_decades ? 100 * ph_dimension(scheduler)
                                                               : account->last_cost;
}

static double nearby_cost(const ph_scheduler *scheduler, ph_rule_id id)
{
    const ph_account *account = &scheduler->accounts[id];
    return account->runs > 0 ? account->last_cost : 100 * ph_dimension(scheduler);
}

/* ---- Differential evolution ---- */

/* Each run is longer than the last. What would be too little for one more goes to this one. */
static double de_cost(const ph_scheduler *scheduler, ph_rule_id id)
{
    const ph_account *account = &scheduler->accounts[id];
    const double left = ph_evaluations_to_plan(scheduler->context);
    const double first =
        (id == PH_START_EVOLVE ? ph_tuned.evolve_first_cost : ph_tuned.segments_first_cost) *
        ph_dimension(scheduler);
    const double wanted = fmax(first, ph_tuned.de_growth * account->last_cost);
    const double total = left + (double)scheduler->context->evaluations;
    const double due = fmax(ph_share_of(scheduler, id) * total - account->spent, first);
    return fmin(left, 2 * wanted > due ? due : wanted);
}

static void size_de(ph_plan *plan, double evaluations, double generations, double final_share)
{
    const double least = (double)plan->size;
    plan->evaluations = evaluations;
    plan->size = (size_t)ph_clamp(evaluations / generations, 2 * least, 1e6);
    plan->final_size = (size_t)(final_share * least);
}

static void plan_evolve(ph_scheduler *scheduler, ph_plan *plan)
{
    size_de(plan, de_cost(scheduler, PH_START_EVOLVE),
            ph_tuned.evolve_generations * sqrt(ph_dimension(scheduler) / 10) *
                if_whole(scheduler, ph_tuned.integer_generations),
            0.5);
}

static void plan_segments(ph_scheduler *scheduler, ph_plan *plan)
{
    size_de(plan, de_cost(scheduler, PH_START_SEGMENTS),
            ph_tuned.segments_generations * ph_dimension(scheduler), 1.5);
    plan->by_segments = true;
}

static double de_factor(const ph_scheduler *scheduler)
{
    return if_whole(scheduler, ph_tuned.integer_de) *
           if_constrained(scheduler, ph_tuned.constrained_de);
}

static double evolve_weight(const ph_scheduler *scheduler)
{
    return ph_tuned.evolve_weight * de_factor(scheduler);
}

static double segments_weight(const ph_scheduler *scheduler)
{
    return ph_tuned.segments_weight * if_whole(scheduler, ph_tuned.integer_segments) *
           de_factor(scheduler);
}

/* ---- Descents ---- */

static void plan_descent(ph_scheduler *scheduler, ph_plan *plan)
{
    /* A low value is a sign of a deep basin, but over many decades only of a plateau. */
    if (plan->x == scheduler->point && !scheduler->traits.has_decades)
        plan->draws = (size_t)(ph_tuned.descent_draws * ph_dimension(scheduler));
    if (scheduler->accounts[PH_START_DESCEND].runs == 0 ||
        ph_by_chance(scheduler, ph_tuned.measure_curvature))
        plan->curvature = PH_CURVATURE_MEASURED;
}

static double descent_factor(const ph_scheduler *scheduler)
{
    return if_rough(scheduler, ph_tuned.rough_descent) * if_noisy(scheduler, ph_tuned.noisy_local);
}

/* Over many decades most of the box is a plateau, on which a population learns nothing. */
static double descend_weight(const ph_scheduler *scheduler)
{
    return ph_tuned.descend_weight * if_whole(scheduler, ph_tuned.integer_descent) *
           descent_factor(scheduler) *
           (scheduler->traits.has_decades ? ph_tuned.decades_descent : 1);
}

/* Hops do well where descents do. */
static double hop_weight(const ph_scheduler *scheduler)
{
    return ph_tuned.hop_weight * descent_factor(scheduler) *
           ph_pow(ph_rank_factor(scheduler, PH_START_DESCEND), 0.7);
}

/* ---- The precision ---- */

static void plan_precision(ph_scheduler *scheduler, ph_plan *plan)
{
    (void)plan;
    scheduler->calibration =
        (ph_calibration){.evaluations = (double)scheduler->context->evaluations,
                         .error = ph_traits_error(&scheduler->traits, ph_record(scheduler))};
}

/* A descent that worked with the wrong error has stopped too soon. */
static void learn_from_precision(ph_scheduler *scheduler, const ph_slot *slot)
{
    const double error = ph_traits_error(&scheduler->traits, slot->record_before);
    const double before = scheduler->calibration.error;
    if (error > 5 * before || 5 * error < before) {
        scheduler->polish.is_urgent |= scheduler->polish.record < PH_KEY_WORST;
        scheduler->polish.record = PH_KEY_WORST;
    } else if (scheduler->polish.record <= slot->record_before) {
        scheduler->polish.record = ph_record(scheduler);
    }
    scheduler->calibration.is_due =
        slot->first_key >= PH_KEY_WORST && scheduler->accounts[PH_START_PRECISION].runs < 3;
}

/* ---- Along the axes, and on whole numbers ---- */

static void plan_lines(ph_scheduler *scheduler, ph_plan *plan)
{
    plan->patience = ph_traits_is_separable(&scheduler->traits) ? ph_tuned.separable_patience
                                                                : ph_tuned.lines_patience;
}

static double lines_weight(const ph_scheduler *scheduler)
{
    return (ph_traits_is_separable(&scheduler->traits) ? ph_tuned.separable_weight
                                                       : ph_tuned.lines_weight) *
           if_noisy(scheduler, ph_tuned.noisy_local);
}

/* From the best point if that is new, else from somewhere near it. */
static void plan_lattice(ph_scheduler *scheduler, ph_plan *plan)
{
    const ph_box *box = &scheduler->context->box;
    ph_rng *rng = &scheduler->context->rng;
    if (plan->x != ph_record_point(scheduler))
        return;
    const bool is_new = ph_record(scheduler) < scheduler->lattice_record;
    const double reach = is_new ? 0 : ph_rng_decades(rng, 0.5, 1);
    for (size_t j = 0; j < box->dim; j++) {
        const double move =
            box->is_choice[j] ? 0 : reach * box->width[j] * (2 * ph_rng_uniform(rng) - 1);
        scheduler->point[j] = ph_box_clamp(box, j, plan->x[j] + move);
    }
    plan->x = scheduler->point;
    scheduler->lattice_record = ph_record(scheduler);
}

static double lattice_weight(const ph_scheduler *scheduler)
{
    return ph_tuned.lattice_weight * if_noisy(scheduler, ph_tuned.noisy_local);
}

static void learn_from_choices(ph_scheduler *scheduler, const ph_slot *slot)
{
    scheduler->choices_record = ph_record(scheduler);
    scheduler->polish.is_urgent |= ph_set_a_record(scheduler, slot);
}

/* ---- The table ---- */

/* clang-format off */
static const ph_rule rules[PH_NAMED_RULES] = {
    /* Random points. */
    [PH_START_SAMPLE] = {.solver = PH_SAMPLE, .is_global = true, .is_short = true,
                         .is_coarse = true},
    /* CMA-ES over much of the box, with a larger population each time. */
    [PH_START_WIDE] = {.solver = PH_CMAES, .slot = 1, .plan = plan_wide, .weight = wide_weight,
                       .cost = wide_cost, .is_global = true, .is_long = true},
    /* Differential evolution, longer each time. */
    [PH_START_EVOLVE] = {.solver = PH_DE, .plan = plan_evolve, .weight = evolve_weight,
                         .cost = de_cost, .is_global = true, .is_long = true},
    /* The same, changing a few neighbouring variables at a time. */
    [PH_START_SEGMENTS] = {.solver = PH_DE, .slot = 1, .plan = plan_segments,
                           .weight = segments_weight, .cost = de_cost,
                           .is_global = true, .is_long = true},
    /* CMA-ES with small steps from a random point. */
    [PH_START_NARROW] = {.solver = PH_CMAES, .plan = plan_narrow, .weight = narrow_weight,
                         .cost = narrow_cost, .is_global = true},
    /* SQP from a random point. */
    [PH_START_DESCEND] = {.solver = PH_SQP, .plan = plan_descent, .weight = descend_weight,
                          .is_global = true, .is_short = true, .is_descent = true},
    /* CMA-ES around the best point. */
    [PH_START_NEARBY] = {.solver = PH_CMAES, .plan = plan_nearby, .weight = nearby_weight,
                         .cost = nearby_cost, .is_sharing = true},
    /* SQP from a point some way off the best. */
    [PH_START_HOP] = {.solver = PH_SQP, .plan = ph_plan_hop, .weight = hop_weight,
                      .learn = ph_learn_from_hop,
                      .is_short = true, .is_descent = true, .is_sharing = true},
    /* Coordinate search through the best point. */
    [PH_START_LINES] = {.solver = PH_COORDINATE, .plan = plan_lines, .weight = lines_weight},
    /* Newton steps on the whole numbers, from the best point or near it. */
    [PH_START_LATTICE] = {.solver = PH_LATTICE, .plan = plan_lattice, .weight = lattice_weight,
                          .is_short = true},
    /* SQP from the best point. */
    [PH_START_POLISH] = {.solver = PH_SQP, .plan = plan_descent,
                         .is_short = true, .is_descent = true, .is_sharing = true},
    /* A few points on a short line through the best one. */
    [PH_START_PRECISION] = {.solver = PH_PRECISION, .plan = plan_precision,
                            .learn = learn_from_precision, .is_short = true},
    /* Gauss-Newton steps, from the best point, a scan through it or a fresh one. */
    [PH_START_FIT] = {.solver = PH_GAUSS_NEWTON, .plan = ph_plan_fit, .weight = ph_fit_weight,
                      .learn = ph_learn_from_fit,
                      .is_global = true, .is_short = true, .is_descent = true},
    /* The two models that take turns in the opening. */
    [PH_START_TRUST] = {.solver = PH_TRUST, .plan = ph_plan_trust_region, .is_descent = true},
    [PH_START_BAYES] = {.solver = PH_BAYES, .is_global = true},
    /* The other options of each choice, at the best point. */
    [PH_START_CHOICES] = {.solver = PH_CHOICES, .learn = learn_from_choices, .is_short = true},
};
/* clang-format on */

static double unit_weight(const ph_scheduler *scheduler)
{
    (void)scheduler;
    return 1;
}

void ph_configure_rules(ph_scheduler *scheduler)
{
    bool is_named[PH_SOLVER_COUNT] = {0};
    memcpy(scheduler->rules, rules, sizeof rules);
    for (size_t id = 0; id < PH_NAMED_RULES; id++)
        is_named[rules[id].solver] = true;
    scheduler->rule_count = PH_NAMED_RULES;
    for (size_t solver = 0; solver < PH_SOLVER_COUNT; solver++)
        if (!is_named[solver])
            scheduler->rules[scheduler->rule_count++] =
                (ph_rule){.solver = (ph_solver_id)solver, .weight = unit_weight};
}

/* Where variables span decades, the second descent is logarithmic, and others mostly are. */
static bool takes_logarithms(ph_scheduler *scheduler, ph_rule_id id)
{
    const ph_solver_id solver = scheduler->rules[id].solver;
    if (!scheduler->traits.has_decades || solver == PH_SAMPLE || solver == PH_GAUSS_NEWTON ||
        solver == PH_PRECISION || solver == PH_LATTICE || solver == PH_CHOICES)
        return false;
    if (id == PH_START_TRUST || id == PH_START_BAYES)
        return true;
    return (id == PH_START_DESCEND && scheduler->accounts[id].runs == 1) ||
           ph_by_chance(scheduler, scheduler->traits.prefers_logarithms ? ph_tuned.log_favoured
                                                                        : ph_tuned.log_doubted);
}

void ph_begin_run(ph_scheduler *scheduler, ph_rule_id id, const double *point)
{
    ph_context *context = scheduler->context;
    const ph_rule *rule = &scheduler->rules[id];
    ph_slot *slot = &scheduler->slots[ph_slot_index(scheduler, id)];
    assert(slot->capacity > 0);
    scheduler->starting = (size_t)(slot - scheduler->slots);
    slot->runs++;
    slot->is_running = true;
    slot->is_urgent = false;
    slot->problem.is_logarithmic = takes_logarithms(scheduler, id);
    slot->rule = id;
    slot->out = slot->spent = slot->slice_start = slot->largest_gain = 0;
    slot->first_key = slot->best_key = PH_KEY_WORST;
    slot->record_before = ph_record(scheduler);
    slot->rows.count = slot->returned = slot->lent = slot->handed = 0;

    ph_plan plan = {
        .x = rule->is_global || point ? scheduler->point : ph_record_point(scheduler),
        .radius = ph_tuned.first_radius,
        .evaluations = ph_evaluations_to_plan(context),
        .size = ph_max_size(scheduler->least_size,
                            (size_t)ph_clamp(ph_tuned.worker_share * scheduler->workers, 0, 1e6)),
        .final_size = scheduler->least_size};
    if (point) {
        memmove(scheduler->point, point, context->box.stride * sizeof *point);
    } else if (rule->is_global) {
        ph_rng_points(&context->rng, &context->box, scheduler->point, 1);
        /* At the ends of many decades, a variable has seldom any effect. */
        if (slot->problem.is_logarithmic) {
            keep_off_faces(scheduler, ph_tuned.log_margin);
            ph_from_log_scale(&context->box, scheduler->point, 1);
        }
    }
    if (rule->plan)
        rule->plan(scheduler, &plan);
    plan.draws *= point == NULL;
    plan.key = plan.x == ph_record_point(scheduler) ? ph_record(scheduler) : NAN;
    slot->is_separate = isnan(plan.key);
    plan.x = ph_problem_point(&slot->problem, plan.x, scheduler->point);
    slot->solver->start(&slot->state, &plan);
}
