/* Every number of `auto` and its solvers that was found by experiment, with the range in which
 * benchmarks/tune.py may move it. Radii are in widths of the box, populations in multiples of the
 * least, and costs in evaluations for each dimension. */
#ifndef PH_TUNED_H
#define PH_TUNED_H

/* clang-format off */
#define PH_TUNED(X) \
    /* The weight of each way to start, and the factors on it. */ \
    X(wide_weight,          3.5,    0.5,    20) \
    X(evolve_weight,        1.4,    0.2,    10) \
    X(segments_weight,      1.8,    0.2,    10) \
    X(narrow_weight,        0.83,   0.1,    10) \
    X(descend_weight,       1.4,    0.2,    10) \
    X(nearby_weight,        0.57,   0.1,    10) \
    X(hop_weight,           1.5,    0.2,    10) \
    X(lines_weight,         0.25,   0.05,   2) \
    X(separable_weight,     5.3,    1,      50) \
    X(lattice_weight,       1.2,    0.3,   20) \
    X(rough_descent,        0.24,   0.02,   1) \
    X(rough_local,          2.4,    1,      10) \
    X(noisy_wide,           70,     10,     500) \
    X(noisy_local,          0.1,    0.01,   1) \
    X(integer_de,           20,     2,      100) \
    X(integer_wide,         0.2,    0.03,   10) \
    X(integer_narrow,       0.4,    0.03,   10) \
    X(integer_descent,      0.16,   0.03,   10) \
    X(integer_segments,     0.08,   0.01,   1) \
    X(constrained_de,       2.0,    0.5,    10) \
    X(constrained_cmaes,    0.4,    0.05,   2) \
    X(cliff_nearby,         20,     1,      100)      /* CMA-ES can slide along an edge that fails */ \
    X(decades_descent,      20,     1,      50) \
    X(log_favoured,         0.95,   0.5,    1)     /* the chance of a log scale, if that led to */ \
    X(log_doubted,          0.8,    0.1,    0.95)  /* the best point, and if it did not */ \
    X(log_margin,           0.55,   0.1,    0.7)   /* of the decades: what starts leave out */ \
    X(integer_moves,        0.09,   0.02,   1.5)   /* that CMA-ES keeps making in each point */ \
    X(first_rank,           2.4,    1,      10)    /* for the global start with the best value */ \
    X(rank_fall,            0.64,   0.3,    1)     /* for each one that is better */ \
    X(credit_boost,         3.3,    0.5,    20)    /* added at full credit */ \
    X(credit_rate,          0.68,   0.1,    0.95)  /* the share of all credit that a record takes */ \
    /* Turns. */ \
    X(foresight,            0.27,   0.05,   1)     /* of a run's cost, charged before it begins */ \
    X(stickiness,           0.72,   0.1,    1)     /* of a long run's cost, forgiven until it ends */ \
    X(slice,                180,    30,     1000)  /* the cost of a turn, */ \
    X(slice_share,          0.11,   0.02,   0.5)   /* or its share of all evaluations so far */ \
    X(significant_gain,     0.014,  0.001,  0.3)   /* of a run's largest: what keeps the turn */ \
    X(polish_gap,           5.9,    1,      30)    /* between polishes, in their cost, */ \
    X(polish_share,         0.13,   0.02,   0.5)   /* or as a share of all evaluations so far */ \
    X(polish_backoff,       0.61,   0.05,   5)     /* widens the gap after failures */ \
    X(last_polish,          3.5,    1,      10)    /* its cost times this is kept for the end */ \
    X(runners_up,           2,      0,      8)     /* optima beside the best that descents finish */ \
    X(sure_hits,            4,      2,      10)    /* of the best, before they do */ \
    X(choices_share,        0.1,    0.01,   0.5)   /* of all evaluations, for trying options */ \
    X(stand_in_share,       0.5,    0.1,   3)     /* for each row of a leading short run */ \
    X(worker_share,         0.5,    0.1,    2)     /* of the workers: the least population */ \
    /* Starts of CMA-ES. */ \
    X(wide_delay,           99,     10,     500) \
    X(wide_allowance,       0.76,   0.3,    1)     /* of the evaluations that are left */ \
    X(wide_first_size,      3.4,    1,      10) \
    X(wide_growth,          3.2,    1.5,    6) \
    X(wide_radius,          0.12,   0.05,   0.35) \
    X(wide_amid_optima,     0.32,   0.05,   0.9)   /* the chance that it begins there, */ \
    X(wide_at_best,         0.7,    0.1,    0.95)  /* or else at the best point */ \
    X(population_margin,    0.2,    0.02,   0.4)   /* of the box: what random starts leave out */ \
    X(first_radius,         0.14,   0.03,   0.3) \
    X(narrow_radius,        0.036,  0.01,   0.2)   /* at the most, */ \
    X(nearby_radius,        0.11,   0.02,   0.3) \
    X(radius_decades,       1.25,   0.5,    3)     /* and down by this many decades, */ \
    X(rough_decades,        1.5,    0.1,    3)     /* or this many more on a rough surface */ \
    X(nearby_growth,        4.6,    1.5,    10) \
    /* Starts of DE. */ \
    X(evolve_first_cost,    600,    100,    2000) \
    X(segments_first_cost,  860,    100,    2000) \
    X(integer_generations,  0.11,   0.02,   1) \
    X(de_growth,            7.1,    2,      15)    /* of the cost, from one run to the next */ \
    X(evolve_generations,   300,    50,     1000)  /* that the cost buys at first, in 10-D */ \
    X(segments_generations, 59,     10,     200)   /* for each dimension */ \
    /* Starts of descents. The first three are chances. */ \
    X(measure_curvature,    0.34,   0.05,   0.95) \
    X(hop_by_optima,        0.43,   0.1,    0.9) \
    X(hop_in_shape,         0.51,   0.1,    0.9) \
    X(descent_draws,        3,      0.5,    20)    /* random points, of which the best is taken */ \
    X(hop_radius,           0.18,   0.03,   0.5) \
    X(hop_growth,           1.3,    1.05,   2) \
    X(hop_shrinkage,        0.86,   0.5,    0.98) \
    X(separable_patience,   39,     10,     100)   /* rounds of the coordinate search */ \
    X(lines_patience,       8.6,    2,      30) \
    /* Differences of an inexact objective, in roots of its error over its curvature. */ \
    X(forward_step,         4,      1,      30) \
    X(central_step,         12,     3,      100) \
    X(curvature_gain,       5,      0.1,    100)   /* in errors: of a step that teaches BFGS */ \
    /* Stalls, in errors of the value. */ \
    X(descent_stall,        1,      0.1,    10) \
    /* Gauss-Newton steps. Radii are in each variable's reach, and gains in what a step promised. */ \
    X(fit_radius,           0.25,   0.1,   2)     /* at first, for each variable, */ \
    X(fit_widest_radius,    3,      0.5,    30)    /* and at the most, with a fresh Jacobian */ \
    X(fit_linear_radius,    30,     1,      1000) \
    X(fit_growth,           2.5,    1.5,    5) \
    X(fit_size_memory,      0.5,    0.1,    0.95) \
    X(fit_least_effect,     1,      0.03,  3)     /* of a reach, in the residuals' norm, */ \
    X(fit_most_effect,      20,     3,      300)   /* and in the median variable's */ \
    X(fit_bend_gain,        0.3,    0.05,   0.9) \
    X(fit_bend_excess,      0.2,    0.05,   0.9) \
    X(fit_stumbles,         1,      0,      4)     /* poor steps that an old Jacobian is forgiven */ \
    X(fit_worth,            0.25,   0.01,   2) \
    X(fit_hope,             20,     2,      300)   /* a run may yet gain this many times its last, */ \
    X(fit_promise,          0.3,    0.01,   1)     /* or than this share of its promise */ \
    /* The search around them. */ \
    X(fit_decades,          2.5,    1,      5)     /* that draws reach below a bound */ \
    X(fit_even_draws,       0.2,    0.02,   0.9) \
    X(fit_sign_change,      0.15,   0.02,   0.25)  /* for each decade */ \
    X(fit_scan,             5,      1,      20) \
    X(fit_scan_again,       0.4,    0.05,   0.9) \
    X(fit_agreements,       2,      2,      5) \
    X(fit_agreeing_share,   0.5,    0.1,    1) \
    X(fit_misses,           24,     10,     100) \
    X(fit_doubt,            4,      1,      10) \
    X(fit_weight,           40,     2,      200) \
    /* Random noise. */ \
    X(noise_radius,         0.05,   0.02,   0.35) \
    X(noise_share,          0.2,    0.05,   1)     /* of a population's variance, at the most */ \
    X(noise_widening,       0.16,   0.02,   0.5)   /* the power of its excess that widens steps */ \
    X(noise_wander,         12,     1,      30)    /* of the mean about its average, in steps */ \
    X(noise_recency,        1.5,    1,      8)     /* how much later means outweigh earlier ones */ \
    X(noise_progress,       2.2,    0.3,    5)     /* in deviations: what counts as a gain, */ \
    X(noise_rival,          5,      1,      10)    /* and as being beaten */ \
    X(noise_patience,       1700,   100,    10000) /* the cost after which a run has settled */ \
    /* The opening. */ \
    X(trust_budget,         300,    20,     500)   /* the largest budget that each model serves */ \
    X(bayes_budget,         100,    20,     100) \
    X(choices_budget,       2000,   100,    5000)     /* the global one's, if there are choices */ \
    X(bayes_first,          5,      1,      20)    /* the cost that the global model has to itself, */ \
    X(bayes_end,            20,     5,      50)    /* and after which it gets no more turns, */ \
    X(least_rest,           10,     3,      50)    /* unless no more than this is left */ \
    X(trust_end,            15,     10,    300)   /* the same two for the trust region */ \
    X(trust_rest,           40,     10,     100) \
    X(bayes_rate,           1,      0.1,    5)     /* its turns for each of a failing trust region */ \
    X(setback_memory,       0.8,    0.3,    0.98) \
    X(trust_radius,         0.14,   0.03,   0.3) \
    /* The trust region and its model. */ \
    X(most_weakness,        30,     1,      1000) \
    X(doubted_weakness,     3,      0.1,    100) \
    X(trust_patience,       2,      0.5,   6) \
    X(trust_settled,        1e-6,   1e-9,   1e-2) \
    X(square_error,         0.003,  1e-5,   1) \
    X(cubic_error,          0.003,  1e-5,   1) \
    X(surprise_error,       0.01,   1e-4,   1) \
    X(cubic_variance,       0.03,   1e-4,   1) \
    X(stretch_rate,         0.2,    0.02,   0.9) \
    X(stretch_damping,      0.2,    0.01,   3) \
    X(curvature_memory,     0.98,   0.8,    1) \
    X(fair_ratio,           0.15,   0.02,   0.4) \
    X(good_ratio,           0.55,   0.3,    0.9) \
    X(most_shrinkage,       0.35,   0.1,    0.6) \
    X(least_shrinkage,      0.7,    0.5,    0.95) \
    X(radius_decay,         0.6,    0.3,    0.95) \
    X(radius_growth,        2.4,    1.2,    4) \
    /* The Gaussian process. */ \
    X(process_length,       0.5,    0.1,    2) \
    X(lengths_alike,        2,      0.2,    20) \
    X(process_doubt,        1,      0.2,    2) \
    X(failure_aversion,     2,      0.5,    8) \
    /* SQP. */ \
    X(sqp_hope,             180,    60,     540)   /* times its recent progress: what it may yet gain */ \
    X(sqp_last_hope,        300,    100,    900)   /* and times its last step's */ \
    X(sqp_most_trials,      9.3,    3.1,    28)    /* for each step, on average, that end a run, */ \
    X(sqp_spare_trials,     15,     5,      45)    /* with this many to spare */ \
    X(cross_refund,         0.22,   0.073,  0.66)  /* of a step across a kink, for each new best */ \
    X(curvature_step,       0.46,   0.15,   0.95)  /* long, to see the trend and not the ripples */ \
    X(stiff_slope,          0.3,    0.1,    0.9)   /* the curvature that a slope counts as */ \
    X(stiff_slack,          2,      0.67,   6)     /* of log curvatures: what chance explains */ \
    X(first_length,         0.49,   0.16,   0.95)  /* of the first step, in widths */ \
    X(first_scaling,        0.39,   0.13,   0.95) \
    X(least_scaling,        0.0078, 0.0026, 0.023) \
    X(line_straight,        0.86,   0.29,   0.95)  /* Goldstein's: above it, a step was too short */ \
    X(line_refine,          0.24,   0.08,   0.72)  /* lengths that are this far off are mended */ \
    X(line_trials,          7.5,    2.5,    22) \
    X(kink_trials,          12,     4,      36) \
    X(cross_after,          1.8,    0.6,    5.4)   /* a step may go up after this many steps */ \
    X(cross_trials,         3.4,    1.1,    10)    /* and trials, */ \
    X(cross_rise,           5.3,    1.8,    16)    /* by this much of the recent progress, */ \
    X(crossings,            2,      0.67,   6)     /* so many times in a row */ \
    /* The coordinate search. */ \
    X(lines_depth,          0.0068, 0.0023, 0.02)  /* of a line's mean rise: the gain that it seeks */ \
    /* CMA-ES and its surrogate. */ \
    X(mirror_relief,        0.4,    0.13,   0.95) \
    X(fold_margin,          0.004,  0.0013, 0.012) /* where the fold at a face bends */ \
    X(most_deviation,       0.42,   0.14,   0.95)  /* of the width */ \
    X(run_generations,      50,     17,     150)   /* times the root of the dimension */ \
    X(cmaes_hope,           10,     3.3,    30)    /* times its spread: what it may yet gain */ \
    X(cmaes_patience,       25,     8.3,    75)    /* generations without a better level or key, */ \
    X(cmaes_idle_cost,      80,     27,     240)   /* and this cost, end a run */ \
    X(surrogate_reach,      3,      1,      9)     /* in typical steps */ \
    X(surrogate_rate,       0.3,    0.1,    0.9) \
    X(surrogate_trust,      0.2,    0.067,  0.6) \
    X(shape_rate,           1.3,    0.43,   3.9)   /* at full trust */ \
    /* Differential evolution. */ \
    X(segment_f,            0.23,   0.077,  0.69) \
    X(segment_cr,           0.15,   0.05,   0.45) \
    X(de_hope,              800,    270,    2400)  /* times its spread: what it may yet gain */ \
    X(option_pull,          0.5,    0.17,   0.95)  /* the chance that an option is the leader's */ \
    X(option_mutations,     0.5,    0.17,   0.95)  /* in a trial, if all variables are choices */ \
    /* Traits. */ \
    X(nearly_separable,     0.11,   0.01,   0.5)   /* of the values' spread, that does not add up */ \
    X(smooth_trials,        3.1,    1.5,    6)     /* for each step of SQP, at the most, */ \
    X(rough_trials,         1.3,    0.3,    5)     /* and as many more on a rough surface */ \
    X(roughness_rate,       0.24,   0.05,   0.8) \
    X(settled_radius,       0.00064, 1e-5,   0.01) /* at which a population has chosen its optimum */
/* clang-format on */

typedef struct ph_tuning {
#define PH_TUNED_FIELD(name, value, least, most) double name;
    PH_TUNED(PH_TUNED_FIELD)
} ph_tuning;

/* Only the tuner's own build can change them. */
#ifdef PH_TUNABLE
#include "pyhybrid.h"
extern PH_API ph_tuning ph_tuned;
#else
extern const ph_tuning ph_tuned;
#endif

#endif
