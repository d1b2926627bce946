/* Every number of the search for a front that was found by experiment, with the range in which
 * benchmarks/tune.py may move it. */
#ifndef PH_PARETO_TUNED_H
#define PH_PARETO_TUNED_H

#include "pyhybrid.h"

/* clang-format off */
#define PH_PARETO_TUNED(X) \
    /* The weight of each source. */ \
    X(sample_weight,        0.2,    0.02,    2) \
    X(blend_weight,         1,      0.1,     10) \
    X(difference_weight,    1,      0.1,     10) \
    X(normal_weight,        1,      0.1,     10) \
    X(mutation_weight,      1,      0.1,     10) \
    X(crossover_weight,     0.7,    0.07,    7) \
    X(screen_weight,        3,      0.3,     30) \
    X(model_weight,         3,      0.3,     30) \
    X(ends_weight,          1,      0.1,     10) \
    X(gaps_weight,          0.5,    0.05,    5) \
    X(coordinate_weight,    1,      0.1,     10) \
    X(cmaes_weight,         1,      0.1,     10) \
    X(scouts_weight,        10,     0.5,   50) \
    /* How their shares follow their gains. */ \
    X(explore_margin,       0.002,  0.0002,  0.02) \
    X(explore_merit,        1,      0.25,    4) \
    X(explore_most,         2,      0.5,     8) \
    X(explore_delay,        40,     10,      160) \
    X(memory_least,         50,     12,      200) \
    X(memory_share,         0.15,   0.037,   0.6) \
    X(prior_trials,         2,      0.5,     8) \
    X(share_floor,          0.1,    0.025,   0.4) \
    X(most_credit,          3,      0.75,    12) \
    /* Margins, scales and parents. */ \
    X(outlier_gain,         0.2,    0.05,    0.8) \
    X(outlier_cost,         0.001,  0.0001,  0.01) \
    X(infeasible_gain,      0.01,   0.001,   0.1) \
    X(most_margin,          0.3,    0.075,   1.2) \
    X(resurvey,             0.02,   0.002,   0.2) \
    X(tournament,           32,     8,       128) \
    X(tournament_share,     1,      0.25,    4) \
    X(recent_draws,         6,      1.5,     24) \
    X(end_chance,           0.2,    0.04,    0.8) \
    X(promise_decay,        0.7,    0.35,    0.99) \
    X(recent_chance,        0.2,    0.04,    0.8) \
    X(first_step,           0.2,    0.05,    0.8) \
    X(least_step,           1e-7,   1e-8,   1e-6) \
    X(step_keep,            0.5,    0.1,     0.99) \
    X(step_decay,           0.9,    0.45,    0.99) \
    /* Random moves. */ \
    X(blend_far,            0.1,    0.02,    0.4) \
    X(blend_inside,         0.7,    0.35,    0.99) \
    X(difference_decades,   1,      0.25,    4) \
    X(difference_whole,     0.6,    0.3,     0.99) \
    X(normal_most,          3,      0.75,    12) \
    X(normal_decades,       1.2,    0.3,     4.8) \
    X(bound_stays,          0.8,    0.4,     0.99) \
    X(mutation_most,        0.5,    0.1,     0.99) \
    X(mutation_decades,     4,      1,       16) \
    X(mutation_anywhere,    0.2,    0.04,    0.8) \
    X(mutation_more,        0.2,    0.04,    0.6) \
    X(cross_rate,           0.6,    0.3,     0.99) \
    /* The local model, and the moves that it guides. */ \
    X(model_base,           20,     5,       80) \
    X(model_per_dim,        5,      1.2,     20) \
    X(model_apart,          0.03,   0.003,   0.3) \
    X(model_round,          0.2,    0.05,    0.8) \
    X(model_linear,         100,    10,      1e3) \
    X(model_quadratic,      100,    10,      1e3) \
    X(model_smooth,         0.001,  0.0001,  0.01) \
    X(model_nugget,         1e-9,   1e-10,   1e-8) \
    X(screen_reach,         1.5,    0.38,    6) \
    X(screen_decades,       0.5,    0.12,    2) \
    X(screen_shrink,        0.3,    0.075,   1.2) \
    X(region_reach,         0.5,    0.12,    2) \
    X(region_decades,       1,      0.25,    4) \
    /* The work that they may take, in operations and in trials. */ \
    X(effort_first,         1.5e9,  1.5e8, 1.5e+10) \
    X(effort_span,          4000,   4e2,   4e4) \
    X(effort_each,          2000,   2e2,   2e4) \
    X(screen_trials,        70,     18,      280) \
    X(screen_first,         35,     8.8,     140) \
    X(inner_rounds,         16,     4,       64) \
    /* Runs of solvers. */ \
    X(augmentation,         0.003,  0.0003,  0.03) \
    X(limit_penalty,        3,      0.75,    12) \
    X(end_aim,              0.7,    0.35,    0.99) \
    X(ends_anywhere,        0.6,    0.3,     0.99) \
    X(ends_cost,            20,     5,       80) \
    X(gaps_cost,            6,      1.5,     24) \
    X(lines_patience,       15,     3.8,     60) \
    X(lines_cost,           150,    15,      1.5e3) \
    X(cma_gap,              0.3,    0.06,    0.99) \
    X(cma_radius,           0.2,    0.05,    0.8) \
    X(cma_decades,          1,      0.25,    4) \
    X(cma_size,             10,     2.5,     40) \
    X(cma_cost,             15,     3.8,     60) \
    X(run_gain,             0.001,  0.0001,  0.01) \
    X(run_stall,            0.3,    0.06,    0.99) \
    /* Scouts. */ \
    X(scout_sample,         1,      0.25,    4) \
    X(scout_at_end,         0.3,    0.06,    0.99) \
    X(scout_guided,         0.85,   0.42,    0.99) \
    X(scout_repair,         0.2,    0.05,    0.8) \
    X(scout_apart,          0.05,   0.013,   0.2) \
    X(scout_hope,           4,      1,       16) \
    X(scout_gain,           0.01,   0.001,   0.1) \
    X(scout_breadth,        0.1,    0.025,   0.4) \
    X(scout_review,         2,      0.5,     8)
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
