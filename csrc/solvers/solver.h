/* One run of a solver, as `auto` drives it: start, then ask and tell in turn until the run is over.
 * A solver only proposes and learns. It sees keys, as a method does, and never the objective. */
#ifndef PH_SOLVER_H
#define PH_SOLVER_H

#include <assert.h>

#include "base/archive.h"
#include "base/prior.h"
#include "base/traits.h"
#include "base/tuned.h"

/* What a solver knows of the problem. It outlives the solver's state. */
typedef struct ph_problem {
    ph_context *context;
    const ph_archive *archive; /* holds a generation already when that is told */
    ph_traits *traits;
    const ph_prior *prior; /* only for residuals */
    size_t least_size;     /* of a population */
    bool uses_models;      /* the user lets a quadratic model guide a population */
    /* The run sees the box on the scale of base/log_scale.h. The points that it starts from, asks
     * for and reports are mapped for it. Those of the archive are mapped by ph_problem_point. */
    bool is_logarithmic;
    size_t places; /* that are open in a batch of fixed size, when a generation is asked for */
} ph_problem;

/* What a descent assumes of the curvature at first. */
typedef enum { PH_CURVATURE_ROUND, PH_CURVATURE_MEASURED, PH_CURVATURE_KEPT } ph_curvature;

/* How a run begins. A solver reads the fields that mean something to it. */
typedef struct ph_plan {
    const double *x;         /* a point of the box */
    double key;              /* of `x`, or NaN if it has not been scored */
    double radius;           /* of the first steps, in widths */
    double evaluations;      /* that the run should plan for */
    double patience;         /* rounds without a gain that end the run */
    size_t size, final_size; /* of a population */
    ph_curvature curvature;
    bool by_segments; /* a trial changes a few neighbouring variables only */
    size_t draws;     /* random points to try first: the run begins at the best, not at `x` */
    double rival;     /* the best key so far */
    double scans;     /* far moves of one variable to try, before a descent from the best of them */
} ph_plan;

/* Where a run stands. The points last until the solver is next called. */
typedef struct ph_report {
    const double *x;    /* its iterate or mean; NULL if it has none */
    double key;         /* of `x`, or NaN if it has not been scored */
    double estimate;    /* under noise: a cautious guess at its true key, or NaN */
    double radius;      /* in widths: how far its optimum may lie from `x` in any variable */
    double roughness;   /* from 0 for a smooth surface to 1, or NaN if it cannot tell */
    bool has_converged; /* it has nothing left to gain, and is not merely stuck */
    bool is_blocked;    /* the way down leads to points that fail */
    const double *lead; /* a point that is worth a descent by another solver, or NULL */
} ph_report;

typedef struct ph_solver {
    size_t state_size; /* the state starts zeroed */
    /* Returns the largest generation, or 0 if the solver cannot work on this problem. It sets only
     * what follows from the settings, since a load runs it too. */
    size_t (*configure)(void *state, const ph_problem *problem);
    /* Names every array and every field that changes. A save can fall between ask and tell. */
    ph_describer describe;
    void (*start)(void *state, const ph_plan *plan);
    /* Writes a generation of at least one padded row, all in the box, and returns its size. */
    size_t (*ask)(void *state, double *points);
    /* Takes the generation with its scores, and returns true if the run is over. A run should give
     * up once it has no hope of beating the key `rival`. */
    bool (*tell)(void *state, const ph_batch *batch, double rival);

    /* The rest may be NULL. */
    /* Fills in what it knows. `report` arrives as that of a run that knows nothing. */
    void (*report)(const void *state, ph_report *report);
    /* The Cholesky factor of the Hessian that was last learned, in widths, or NULL. */
    const double *(*hessian_factor)(void *state);
    /* For workers that would wait: changes `x`, which arrives as the awaited row, into another
     * point that would serve as well. Whichever is scored first is told in that row. */
    void (*stand_in)(void *state, size_t row, double *x);
    /* Learns that the row will be told with this point instead of the one that was asked for. */
    void (*replace)(void *state, size_t row, const double *x);
    /* Changes `x`, a row whose evaluation failed, into a point to try instead; or returns false. */
    bool (*retry)(void *state, size_t row, double *x);
    bool takes_late_points; /* any point of the run can replace any row of a later generation */
    /* For a solver that reads residuals, which last only as long as the driver's batch. The first
     * gets row `index` of its generation, before tell; the second, each point from outside. */
    void (*take_row)(void *state, size_t index, const ph_batch *batch, size_t row);
    void (*adopt)(void *state, const ph_batch *batch, size_t row);
} ph_solver;

/* A point of the archive as the run sees it. `work` is a padded row that may be used for it. */
const double *ph_problem_point(const ph_problem *problem, const double *x, double *work);

/* Whether a row has a value and constraints that a model may be fitted to. */
static inline bool ph_has_scores(const ph_batch *batch, size_t row)
{
    return batch->key[row] < PH_KEY_WORST && fabs(batch->value[row]) < 1e100;
}

/* Whether it broke a constraint that must be kept, so that it has constraints but no value. */
static inline bool ph_is_barred(const ph_batch *batch, size_t row)
{
    return batch->key[row] < PH_KEY_WORST && batch->value[row] >= PH_KEY_WORST;
}

/* The largest generation that suits the problem. */
size_t ph_problem_most_size(const ph_problem *problem);

#define PH_MOST_SCORES (1 << 22) /* in one generation, when constraints are many */
#define PH_WORKER_GROUP 8        /* populations come in multiples of this, where that is free */

#endif
