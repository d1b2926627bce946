/* Every number of the search for a front that was found by experiment. */
#ifndef PH_PARETO_TUNED_H
#define PH_PARETO_TUNED_H

#include "pyhybrid.h"

/* clang-format off */
#define PH_PARETO_TUNED(X) \
    X(cma_model, 0, 0, 0) \
    X(limit_penalty, 3, 0, 0) \
    X(model_base, 20, 0, 0) \
    X(model_per_dim, 5, 0, 0) \
    X(model_apart, 0.03, 0, 0) \
    X(model_round, 0.2, 0, 0) \
    X(model_linear, 100, 0, 0) \
    X(model_quadratic, 100, 0, 0) \
    X(model_smooth, 0.001, 0, 0) \
    X(model_nugget, 1e-9, 0, 0) \
    X(outlier_gain, 0.2, 0, 0) \
    X(outlier_cost, 0.001, 0, 0) \
    X(infeasible_gain, 0.01, 0, 0) \
    X(most_margin, 0.3, 0, 0) \
    X(first_step, 0.2, 0, 0) \
    X(step_keep, 0.5, 0, 0) \
    X(resurvey, 0.02, 0, 0) \
    X(gain_power, 1, 0, 0) \
    X(tournament, 32, 0, 0) \
    X(tournament_share, 1, 0, 0) \
    X(recent_draws, 6, 0, 0) \
    X(end_chance, 0.2, 0, 0) \
    X(least_step, 1e-7, 0, 0) \
    X(step_decay, 0.9, 0, 0) \
    X(promise_decay, 0.7, 0, 0) \
    X(recent_chance, 0.2, 0, 0) \
    X(blend_far, 0.1, 0, 0) \
    X(blend_inside, 0.7, 0, 0) \
    X(difference_decades, 1, 0, 0) \
    X(difference_whole, 0.6, 0, 0) \
    X(normal_most, 3, 0, 0) \
    X(normal_decades, 1.2, 0, 0) \
    X(bound_stays, 0.8, 0, 0) \
    X(mutation_most, 0.5, 0, 0) \
    X(mutation_decades, 4, 0, 0) \
    X(mutation_anywhere, 0.2, 0, 0) \
    X(mutation_more, 0.2, 0, 0) \
    X(cross_rate, 0.6, 0, 0) \
    X(augmentation, 0.003, 0, 0) \
    X(end_aim, 0.7, 0, 0) \
    X(effort_first, 1.5e9, 0, 0) \
    X(effort_span, 4000, 0, 0) \
    X(effort_each, 2000, 0, 0) \
    X(screen_reach, 1.5, 0, 0) \
    X(screen_decades, 0.5, 0, 0) \
    X(screen_trials, 70, 0, 0) \
    X(screen_first, 35, 0, 0) \
    X(screen_shrink, 0.3, 0, 0) \
    X(region_reach, 0.5, 0, 0) \
    X(region_decades, 1, 0, 0) \
    X(inner_rounds, 16, 0, 0) \
    X(ends_anywhere, 0.6, 0, 0) \
    X(ends_cost, 20, 0, 0) \
    X(gaps_cost, 6, 0, 0) \
    X(lines_patience, 15, 0, 0) \
    X(lines_cost, 150, 0, 0) \
    X(cma_gap, 0.3, 0, 0) \
    X(cma_radius, 0.2, 0, 0) \
    X(cma_decades, 1, 0, 0) \
    X(cma_size, 10, 0, 0) \
    X(cma_cost, 15, 0, 0) \
    X(de_cost, 200, 0, 0) \
    X(run_gain, 0.001, 0, 0) \
    X(run_stall, 0.3, 0, 0) \
    X(p_sample, 0.2, 0, 0) \
    X(p_blend, 1, 0, 0) \
    X(p_difference, 1, 0, 0) \
    X(p_normal, 1, 0, 0) \
    X(p_mutation, 1, 0, 0) \
    X(p_crossover, 0.7, 0, 0) \
    X(p_screen, 3, 0, 0) \
    X(p_model, 3, 0, 0) \
    X(p_ends, 1, 0, 0) \
    X(p_gaps, 0.5, 0, 0) \
    X(p_coordinate, 1, 0, 0) \
    X(p_cmaes, 1, 0, 0) \
    X(p_de, 0, 0, 0) \
    X(memory_least, 50, 0, 0) \
    X(memory_share, 0.15, 0, 0) \
    X(runs_delay, 40, 0, 0) \
    X(prior_trials, 2, 0, 0) \
    X(run_floor, 0.4, 0, 0) \
    X(share_floor, 0.1, 0, 0) \
    X(most_credit, 3, 0, 0) \
    X(working_set, 1024, 0, 0) \
    X(batch_growth, 200, 0, 0) \
    X(least_batch, 8, 0, 0) \
    X(first_sample, 8, 0, 0) \
    X(centre, 1, 0, 0)
/* clang-format on */

#define PH_PARETO_FIELD(name, value, least, most) double name;
typedef struct ph_pareto_tuning {
    PH_PARETO_TUNED(PH_PARETO_FIELD)
} ph_pareto_tuning;

#ifdef PH_TUNABLE
PH_API extern ph_pareto_tuning ph_pareto_tuned;
#else
extern const ph_pareto_tuning ph_pareto_tuned;
#endif

#endif
