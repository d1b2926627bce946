/* pyhybrid: find the minimum of a function that has no usable gradient.
 *
 * The library keeps no global state, prints nothing and never exits. A ph_optimizer belongs to one
 * thread at a time; a ph_function may be shared. Arrays that you pass are copied. Points are rows
 * of `dim` doubles. Strings that come back are static unless stated. */
#ifndef PYHYBRID_H
#define PYHYBRID_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* On Windows, the DLL is built with PH_BUILD_SHARED. Its users need define nothing. */
#ifndef PH_API
#if defined(_WIN32) && defined(PH_BUILD_SHARED)
#define PH_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define PH_API __attribute__((visibility("default")))
#else
#define PH_API
#endif
#endif

#define PH_VERSION "0.1.0"
#define PH_FORMAT_VERSION 2 /* of saved state */

#define PH_MAX_DIM 1000000
#define PH_MAX_ROTATED_DIM 2000 /* of a benchmark function */
#define PH_MAX_POP_SIZE 1000000
#define PH_MAX_CONSTRAINTS 100000
#define PH_MAX_RESIDUALS 100000000
#define PH_MAX_OBJECTIVES 10
#define PH_MAX_FRONT 4096 /* points of a Pareto front; fewer if they have over 256 numbers each */
#define PH_MAX_WAITING 1000000 /* points from ph_ask_more that have no value yet */
#define PH_MAX_NOTE_BYTES 16777216
#ifndef PH_MAX_STATE_BYTES
#define PH_MAX_STATE_BYTES (UINT64_C(1) << 32) /* of a run in memory, and of saved state */
#endif
#define PH_UNLIMITED UINT64_MAX

/* Negative codes are failures. Positive ones say why a run ended. */
typedef enum ph_status {
    PH_OK = 0,
    PH_STOP_MAX_EVALS = 1,
    PH_STOP_MAX_ITER = 2,
    PH_STOP_MAX_TIME = 3,
    PH_STOP_TARGET = 4,
    PH_STOP_PATIENCE = 5,
    PH_STOP_EXHAUSTED = 6, /* every point of the box has been scored */
    PH_STOP_REQUESTED = 7, /* by ph_request_stop */
    PH_STOP_CONVERGED = 8, /* more searching is unlikely to help; one of the default stops */
    PH_STOP_UNBOUNDED = 9, /* the value falls without end along an open side */
    PH_STOP_NO_FEASIBLE_POINT = 10, /* too many points in a row were rejected */
    PH_ERROR_MEMORY = -1,
    PH_ERROR_ARGUMENT = -2,
    PH_ERROR_BOUNDS = -3,
    PH_ERROR_NAME = -4,    /* no such method, option or function */
    PH_ERROR_LIMIT = -5,   /* a size is past one of the PH_MAX_ limits */
    PH_ERROR_STARTED = -6, /* this setting is fixed once the run has started */
    PH_ERROR_FORMAT = -7,  /* the bytes are not saved state at all */
    PH_ERROR_VERSION = -8, /* the state was saved by a later release */
    PH_ERROR_DAMAGED = -9  /* the state is cut short or altered */
} ph_status;

PH_API const char *ph_status_message(ph_status status);
PH_API const char *ph_version(void);
/* "baseline", "avx2", "avx512", "neon" or "plain". The PYHYBRID_SIMD variable caps it. */
PH_API const char *ph_simd_level(void);

/* ---- Methods and their options. Case, '-' and '_' do not matter in a method's name. ---- */

typedef struct ph_method ph_method;
typedef struct ph_option ph_option;

typedef enum ph_option_kind {
    PH_OPTION_REAL = 0,
    PH_OPTION_INTEGER = 1,
    PH_OPTION_FLAG = 2,   /* 0 or 1 */
    PH_OPTION_CHOICE = 3, /* the index of a name from ph_option_choice */
    PH_OPTION_SET = 4     /* a set of small counts: bit k stands for k */
} ph_option_kind;

/* The lookups give NULL past the end, or for an unknown name. Method 0 is the default. */
PH_API const ph_method *ph_method_at(size_t index);
PH_API const ph_method *ph_method_find(const char *name);
PH_API const char *ph_method_name(const ph_method *method);
PH_API const char *ph_method_summary(const ph_method *method);
PH_API const ph_option *ph_method_option(const ph_method *method, size_t index);
PH_API const char *ph_option_name(const ph_option *option);
PH_API const char *ph_option_summary(const ph_option *option);
PH_API ph_option_kind ph_option_type(const ph_option *option);
/* NaN if the method derives the default from the problem; the summary says how. */
PH_API double ph_option_default(const ph_option *option);
PH_API double ph_option_min(const ph_option *option);
PH_API double ph_option_max(const ph_option *option);
PH_API const char *ph_option_choice(const ph_option *option, size_t index);

/* ---- Benchmark functions ---- */

typedef struct ph_formula ph_formula;   /* an entry of the catalogue */
typedef struct ph_function ph_function; /* a formula with a dimension, a shift and a rotation */

PH_API const ph_formula *ph_formula_at(size_t index);
PH_API const ph_formula *ph_formula_find(const char *name);
PH_API const char *ph_formula_name(const ph_formula *formula);
PH_API const char *ph_formula_summary(const ph_formula *formula);
PH_API size_t ph_formula_min_dim(const ph_formula *formula);
PH_API size_t ph_formula_max_dim(const ph_formula *formula);
PH_API bool ph_formula_is_noisy(const ph_formula *formula);
/* True if its paper maximizes it, so that it is registered negated. */
PH_API bool ph_formula_is_negated(const ph_formula *formula);

/* `shift` and `rotate` point to seeds, or are NULL for none. `box` is {low, high}, or NULL for the
 * formula's own. A shift puts the optimum in the middle 80% of the box; without one, a box that
 * leaves the optimum out is PH_ERROR_BOUNDS. A rotation turns the formula about its optimum. */
PH_API ph_status ph_function_create(ph_function **function, const char *name, size_t dim,
                                    const uint64_t *shift, const uint64_t *rotate,
                                    const double *box);
PH_API void ph_function_destroy(ph_function *function);
PH_API size_t ph_function_dim(const ph_function *function);
PH_API void ph_function_bounds(const ph_function *function, double *lower, double *upper);
/* Returns the least value, noise aside, and writes its place to `x` unless that is NULL. */
PH_API double ph_function_optimum(const ph_function *function, double *x);
/* The noise of point i, if any, depends only on `noise_seed` and `first_index + i`. */
PH_API ph_status ph_function_evaluate(const ph_function *function, size_t count,
                                      const double *points, double *values, uint64_t noise_seed,
                                      uint64_t first_index);

/* ---- One call ---- */

typedef double (*ph_objective)(size_t dim, const double *x, void *data);

/* Writes the best point to `x` and its value to `value`, and returns why the run ended. A NULL
 * `method` is the default one, and a `max_evals` of 0 is the default budget. */
PH_API ph_status ph_minimize(ph_objective objective, void *data, size_t dim, const double *lower,
                             const double *upper, const char *method, uint64_t max_evals,
                             uint64_t seed, double *x, double *value);

/* ---- An optimizer: create it, change settings, then run it or ask and tell ---- */

typedef struct ph_optimizer ph_optimizer;

/* A bound may be infinite. The run then needs a start point, from which it takes its scale. */
PH_API ph_status ph_create(ph_optimizer **optimizer, const char *method, size_t dim,
                           const double *lower, const double *upper, uint64_t seed);
PH_API void ph_destroy(ph_optimizer *optimizer);
/* The cause of the last failure on this handle, in words. It lasts until the next failure. */
PH_API const char *ph_error_message(const ph_optimizer *optimizer);

/* These are fixed once the run has started. */
PH_API ph_status ph_set_option(ph_optimizer *optimizer, const char *name, double value);
PH_API ph_status ph_set_maximize(ph_optimizer *optimizer, bool maximize);
/* One byte for each variable; nonzero marks a whole number. */
PH_API ph_status ph_set_integers(ph_optimizer *optimizer, const uint8_t *is_integer);
/* Nonzero marks a whole number that names one of several choices, so that its order means nothing.
 */
PH_API ph_status ph_set_choices(ph_optimizer *optimizer, const uint8_t *is_choice);
/* Nonzero marks a variable that is searched on a log scale. Its bounds must be finite and above 0.
 * Points still hold its own value. */
PH_API ph_status ph_set_log_scales(ph_optimizer *optimizer, const uint8_t *is_log);
/* A step above 0 limits a variable to lower, lower + step, and so on; 0 leaves it as it is. A
 * variable has a step or a log scale, whichever was set last. */
PH_API ph_status ph_set_steps(ph_optimizer *optimizer, const double *steps);

/* An evaluation gives ph_output_count outputs: one value, unless one of the next two is called. */
typedef enum ph_output_kind {
    PH_OUTPUT_VALUE = 0,
    PH_OUTPUT_RESIDUALS = 1,
    PH_OUTPUT_OBJECTIVES = 2
} ph_output_kind;

/* The function rho(z) of a squared residual, as in SciPy's least_squares. */
typedef enum ph_loss {
    PH_LOSS_LINEAR = 0,  /* z */
    PH_LOSS_SOFT_L1 = 1, /* 2 (sqrt(1 + z) - 1) */
    PH_LOSS_HUBER = 2,   /* z up to 1, then 2 sqrt(z) - 1 */
    PH_LOSS_CAUCHY = 3,  /* log(1 + z) */
    PH_LOSS_ARCTAN = 4   /* atan(z) */
} ph_loss;

/* The outputs are residuals r, and a point's value is the sum of f_scale^2 rho((r / f_scale)^2). */
PH_API ph_status ph_set_residuals(ph_optimizer *optimizer, size_t count, ph_loss loss,
                                  double f_scale);
/* The outputs are objectives. `maximize` has a byte for each, or is NULL to minimize all. Whatever
 * speaks of one value, such as ph_best and the target, then means the first objective. The
 * default method gives way to "pareto", which has its own options; no other takes objectives. */
PH_API ph_status ph_set_objectives(ph_optimizer *optimizer, size_t count, const uint8_t *maximize);
/* Says that values are random. The end of the budget then goes to evaluating the most promising
 * points again, and ph_best gives the one that is believed best, with a mean of fresh values. */
PH_API ph_status ph_set_noisy(ph_optimizer *optimizer, bool is_noisy);
/* A point's constraint values are `inequalities` of g <= 0, then `equalities` of |h| <= tolerance.
 */
PH_API ph_status ph_set_constraints(ph_optimizer *optimizer, size_t inequalities, size_t equalities,
                                    double tolerance);
/* Points of the box that are evaluated first, exactly as given. Set the integers before these. */
PH_API ph_status ph_set_start_points(ph_optimizer *optimizer, size_t count, const double *points);
/* Earlier results for the first `count` start points, laid out as for ph_tell. Those points are not
 * evaluated, and do not count as evaluations. Set the outputs and the constraints before these. */
PH_API ph_status ph_set_start_values(ph_optimizer *optimizer, size_t count, const double *values,
                                     const double *constraints);
/* Checks the settings together and allocates. Asking, telling, running and saving do it for you. */
PH_API ph_status ph_start(ph_optimizer *optimizer);
/* Forgets the run, so that settings can change again. The settings, the stops and the note stay,
 * and the clock runs on. A loaded run does not bring back its start values: set them again. */
PH_API ph_status ph_reset(ph_optimizer *optimizer);

/* Stops may change at any time, and a raised one continues a finished run. PH_UNLIMITED, an
 * infinite time and a NaN target switch one off. With none of the first three, a run gets
 * 10,000 x dim evaluations and, unless one is set, a patience of 2,000 x dim. The target and the
 * patience are looked at when a batch is complete. */
PH_API ph_status ph_set_max_evals(ph_optimizer *optimizer, uint64_t evaluations);
PH_API ph_status ph_set_max_iter(ph_optimizer *optimizer, uint64_t generations);
/* The clock runs from the start of the run, or from its loading. */
PH_API ph_status ph_set_max_time(ph_optimizer *optimizer, double seconds);
PH_API ph_status ph_set_target(ph_optimizer *optimizer, double value);
PH_API ph_status ph_set_patience(ph_optimizer *optimizer, uint64_t evaluations);
/* Ends the run with PH_STOP_REQUESTED, or takes that back. A request is not saved. */
PH_API void ph_request_stop(ph_optimizer *optimizer, bool stop);
/* PH_OK while the run goes on, else why it ended. */
PH_API ph_status ph_stop_reason(const ph_optimizer *optimizer);

/* ---- Ask and tell ---- */

/* Gives the points of the current batch that have no value yet. They belong to the handle, and
 * last until it next asks, runs or is destroyed. Once the run has ended, `count` is 0 and the
 * reason is returned; but asking past the default stops lifts them, for an open-ended run. */
PH_API ph_status ph_ask(ph_optimizer *optimizer, const double **points, size_t *count);
/* Writes up to `wanted` new points to `points`, whatever is still out, and their number to `count`.
 * There are fewer only if the run has ended, if fewer evaluations are left, or if a box of whole
 * numbers has no more. The points that are out are not taken from the budget until they are told.
 * While any are out, ph_ask and the runs give those first. */
PH_API ph_status ph_ask_more(ph_optimizer *optimizer, size_t wanted, double *points, size_t *count);
/* Returns how many points from ph_ask_more have no value yet, and writes them, the oldest first,
 * unless `points` is NULL. */
PH_API size_t ph_waiting(const ph_optimizer *optimizer, double *points);
/* Takes a batch whole or in pieces, in any order, and points of the box that were never asked for.
 * All count as evaluations. If points come back rounded, by under 1e-4 of each width, or a whole
 * batch comes back altered, their values stand in for the points asked for once you ask again.
 * `values` has ph_output_count numbers for each point. `constraints` has a row for each point, or
 * is NULL if there are none. A failed call changes nothing. */
PH_API ph_status ph_tell(ph_optimizer *optimizer, size_t count, const double *points,
                         const double *values, const double *constraints);
/* Adds to the tally of evaluations that failed. Tell such a point with NaN values. */
PH_API void ph_count_failures(ph_optimizer *optimizer, uint64_t count);
/* A special NaN. As a point's first output, in ph_tell or in a run, it says that the objective was
 * not called because the point breaks a constraint. Give the constraint values that are known, and
 * 0 for the others. The point ranks by its violation and costs no evaluation. */
PH_API double ph_rejected(void);
PH_API bool ph_is_rejected(double value);
/* As ph_tell, for points that are all rejected. */
PH_API ph_status ph_reject(ph_optimizer *optimizer, size_t count, const double *points,
                           const double *constraints);

/* ---- Running ---- */

/* Writes a point's constraint values. */
typedef void (*ph_constraints)(size_t dim, const double *x, double *values, void *data);
/* Scores `count` points that lie `stride` doubles apart, and returns how many it scored, from the
 * first on. Fewer than `count` makes the run return at once; the others stay unscored.
 * `values` takes ph_output_count numbers for each point. */
typedef size_t (*ph_batch_objective)(size_t count, size_t dim, size_t stride, const double *points,
                                     double *values, double *constraints, void *data);
/* Writes a point's outputs to `row`, and its constraint values after them. */
typedef void (*ph_row_objective)(size_t dim, const double *x, double *row, void *data);

enum {
    PH_RUN_ONE_GENERATION = 1, /* return when ph_generations has grown, or generation 0 is done */
    PH_RUN_WHOLE_BATCHES = 2   /* never split a batch to look at the clock */
};

/* Each runs until a stop, which it returns, or pauses with PH_OK after about `seconds` (INFINITY
 * for never) or as `flags` ask. Pauses do not change the run. An objective must not call its own
 * optimizer, except for ph_count_failures, ph_request_stop and the functions that only read. */
PH_API ph_status ph_run(ph_optimizer *optimizer, ph_objective objective, ph_constraints constraints,
                        void *data, double seconds, unsigned flags);
PH_API ph_status ph_run_rows(ph_optimizer *optimizer, ph_row_objective objective, void *data,
                             double seconds, unsigned flags);
PH_API ph_status ph_run_batches(ph_optimizer *optimizer, ph_batch_objective objective, void *data,
                                double seconds, unsigned flags);
/* The function's noise comes from the run's seed and the number of the evaluation. */
PH_API ph_status ph_run_function(ph_optimizer *optimizer, const ph_function *function,
                                 double seconds, unsigned flags);

/* ---- The run so far. Values are the objective's own, also when maximizing. ---- */

PH_API const ph_method *ph_get_method(const ph_optimizer *optimizer);
PH_API size_t ph_dim(const ph_optimizer *optimizer);
PH_API uint64_t ph_seed(const ph_optimizer *optimizer);
PH_API void ph_bounds(const ph_optimizer *optimizer, double *lower, double *upper);
PH_API bool ph_is_maximizing(const ph_optimizer *optimizer);
PH_API bool ph_is_noisy(const ph_optimizer *optimizer);
PH_API size_t ph_output_count(const ph_optimizer *optimizer);
PH_API ph_output_kind ph_output_type(const ph_optimizer *optimizer);
/* Returns the loss of the residuals, and writes its scale unless `f_scale` is NULL. */
PH_API ph_loss ph_get_loss(const ph_optimizer *optimizer, double *f_scale);
PH_API bool ph_objective_is_maximized(const ph_optimizer *optimizer, size_t index);
PH_API size_t ph_inequality_count(const ph_optimizer *optimizer);
PH_API size_t ph_equality_count(const ph_optimizer *optimizer);
PH_API double ph_constraint_tolerance(const ph_optimizer *optimizer);
/* The limit in force on evaluations, the default one included, or PH_UNLIMITED. */
PH_API uint64_t ph_budget(const ph_optimizer *optimizer);
PH_API uint64_t ph_evaluations(const ph_optimizer *optimizer);
PH_API uint64_t ph_failures(const ph_optimizer *optimizer);
PH_API uint64_t ph_rejections(const ph_optimizer *optimizer);
/* Whether the search has seen signs of random noise in the values. */
PH_API bool ph_met_noise(const ph_optimizer *optimizer);
PH_API bool ph_saw_finite_value(const ph_optimizer *optimizer);
/* Complete generations. The first population is generation 0, and is not counted. */
PH_API uint64_t ph_generations(const ph_optimizer *optimizer);
/* Returns the best value and writes its point to `x` unless that is NULL; NaN before any value. */
PH_API double ph_best(const ph_optimizer *optimizer, double *x);
/* The standard error of ph_best's value in a noisy run. NaN until the chosen point has two fresh
 * values, and in any other run. */
PH_API double ph_best_stderr(const ph_optimizer *optimizer);
/* Writes the best point's outputs. Returns false, and writes NaN, if they are not known: before
 * any value, and after loading a run whose residuals were too many to save. */
PH_API bool ph_best_outputs(const ph_optimizer *optimizer, double *outputs);
/* For residuals, with `auto`: writes the best point `x` at which their Jacobian J was measured, the
 * dim x dim `matrix` J'J, weighted by the loss's curvature, and the relative `errors` of J's
 * columns. The fit's covariance is the inverse of that matrix times the residuals' variance. Fixed
 * and whole variables have zeros. Returns false if there is no J yet; with NULL arrays it only says
 * that. */
PH_API bool ph_fit_curvature(const ph_optimizer *optimizer, double *x, double *matrix,
                             double *errors);
/* The value that a point with these residuals gets. NaN if memory ran out. */
PH_API double ph_value_of_residuals(const ph_optimizer *optimizer, const double *residuals);
/* Whether the variable is whole, a choice, or has a step. */
PH_API bool ph_moves_in_steps(const ph_optimizer *optimizer, size_t index);
/* Writes the best point's constraint values. One that was NaN is infinite here. */
PH_API void ph_best_constraints(const ph_optimizer *optimizer, double *constraints);
/* The best point's largest violation: the largest of 0, each g and each |h|. */
PH_API double ph_best_violation(const ph_optimizer *optimizer);
PH_API bool ph_best_is_feasible(const ph_optimizer *optimizer);
/* The number of the first evaluation that met the target, from 1, or 0 if none has. */
PH_API uint64_t ph_target_evaluation(const ph_optimizer *optimizer);

/* The improvements of the best feasible value; of those within 1% in evaluations, the last. That
 * bounds their number, which is returned. Each array that is not NULL gets as many entries. */
PH_API size_t ph_history(const ph_optimizer *optimizer, uint64_t *evaluations,
                         uint64_t *generations, double *values);

/* Returns the number of distinct feasible optima that were found, and fills each array that is not
 * NULL, the best first. `hits` counts the separately started searches that ended at each. The first
 * is the best point, with 0 hits if no search has ended there. */
PH_API size_t ph_optima(const ph_optimizer *optimizer, double *points, double *values,
                        uint64_t *hits);

/* With several objectives: returns the number of points on the Pareto front, and fills each array
 * that is not NULL with a row for each, in no particular order. All are feasible, and no feasible
 * point that was told dominates one. A front that outgrows PH_MAX_FRONT is thinned evenly. */
PH_API size_t ph_pareto_front(const ph_optimizer *optimizer, double *points, double *values,
                              double *constraints);
/* The volume that rows of `values`, all to be minimized, dominate up to `reference`. Where the
 * exact volume would take more than a few seconds, it is sampled. `error`, which may be NULL, gets
 * the standard error, or 0 if the volume is exact. */
PH_API ph_status ph_hypervolume(size_t count, size_t objectives, const double *values,
                                const double *reference, double *volume, double *error);

/* The parts of a hybrid that report their work. The name is NULL past the last. */
PH_API const char *ph_member_name(const ph_optimizer *optimizer, size_t index);
PH_API uint64_t ph_member_evaluations(const ph_optimizer *optimizer, size_t index);
/* The member that proposed the best point, or NULL if none did. */
PH_API const char *ph_best_member(const ph_optimizer *optimizer);

/* Returns the number of scored individuals, and fills each array that is not NULL. A value is NaN
 * for an infeasible point. `alive` gets the life states of a cellular method, and else ones. */
PH_API size_t ph_population(const ph_optimizer *optimizer, double *points, double *values,
                            uint8_t *alive);

typedef enum ph_instrument {
    PH_DIVERSITY = 0, /* mean entropy of each coordinate's histogram, over its maximum */
    PH_TAKEOVER = 1,  /* share of the population that has its best value */
    PH_CROSSOVER_RATE = 2,
    PH_MUTATION_RATE = 3,
    PH_ALIVE_SHARE = 4
} ph_instrument;

/* Computed on request only. NaN if the method has no such thing, or memory ran out. */
PH_API double ph_measure(const ph_optimizer *optimizer, ph_instrument instrument);

/* ---- Saved state: data only, little-endian, with a format version and a checksum ---- */

/* Sets `size` to the bytes needed, and writes them unless `buffer` is NULL. */
PH_API ph_status ph_save(ph_optimizer *optimizer, void *buffer, size_t capacity, size_t *size);
PH_API ph_status ph_load(ph_optimizer **optimizer, const void *buffer, size_t size);
/* Bytes of your own that are saved with the state. They belong to the handle. */
PH_API ph_status ph_set_note(ph_optimizer *optimizer, const void *note, size_t size);
PH_API const void *ph_note(const ph_optimizer *optimizer, size_t *size);
/* The first setting that differs, stops aside, or NULL: "dimension", "bounds", "method",
 * "direction", "integrality", "choices", "scales", "outputs", "loss", "noisy", "constraints",
 * "options", "x0", "y0" and last of all "seed". */
PH_API const char *ph_differing_setting(const ph_optimizer *a, const ph_optimizer *b);

#ifdef __cplusplus
}
#endif

#endif
