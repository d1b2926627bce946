/* What passes between the driver and a method. */
#ifndef PH_BATCH_H
#define PH_BATCH_H

#include <stdbool.h>

#include "base/box.h"
#include "base/rng.h"

/* A key ranks a point: the lower, the better. It is always finite, and safe to square.
 *   A feasible point's key is its value, squeezed in order where that passes 1e100 in size.
 *   An infeasible point's key is above PH_KEY_INFEASIBLE and grows with its violation.
 *   NaN and +inf get PH_KEY_WORST. Leave such keys out of any mean.
 * The value of residuals is their loss, and that of several objectives is the first. A point that
 * was rejected has constraints and an infeasible key, but its value is PH_KEY_WORST. */
#define PH_KEY_INFEASIBLE 1e105
#define PH_KEY_WORST 1e150

#define PH_NO_TICKET UINT64_MAX /* see `ask_one` in methods/method.h */

typedef struct ph_context {
    ph_box box;
    ph_rng rng;
    const ph_kernels *kernels; /* can change between two calls of a method */
    size_t inequalities, equalities;
    double tolerance; /* of the equalities */
    /* What an evaluation gives before its constraints: one value, residuals or objectives. */
    ph_output_kind output_kind;
    size_t outputs;
    ph_loss loss; /* of residuals, with `f_scale`; see base/loss.h */
    double f_scale;
    bool is_noisy; /* the user says that values are random */
    /* The leading rows of a batch whose residuals the method wants. Its `configure` sets this. */
    size_t residual_rows;
    /* Set by the method, and saved by the driver. */
    bool met_noise;       /* it has seen random noise */
    bool has_converged;   /* more searching is unlikely to help: a run on the default stops ends */
    bool is_unbounded;    /* the value falls without end: the run ends */
    uint64_t generation;  /* the one being made; the first population is 0 */
    uint64_t evaluations; /* so far */
    /* The evaluations that the run is expected to get in all, or 0 if that is unknown. It can
     * change during a run, so no array's size may depend on it. */
    double budget;
    bool holds_box; /* set by a method while it widens the box for itself, so that none else does */
} ph_context;

static inline size_t ph_constraint_count(const ph_context *context)
{
    return context->inequalities + context->equalities;
}

/* Residuals are saved only while a Jacobian of them has at most this many numbers. */
#define PH_MOST_SAVED_RESIDUALS (1 << 18)

static inline bool ph_saves_outputs(const ph_context *context)
{
    return context->output_kind != PH_OUTPUT_RESIDUALS ||
           context->outputs <= PH_MOST_SAVED_RESIDUALS / (context->box.dim + 1);
}

/* The evaluations that are left. If that is unknown, a horizon that grows with the run. */
static inline double ph_evaluations_to_plan(const ph_context *context)
{
    const double spent = (double)context->evaluations;
    if (context->budget > spent)
        return context->budget - spent;
    return spent + 1000.0 * (double)context->box.dim;
}

typedef struct ph_batch {
    /* Set by ask. The count may be 0. */
    size_t count;
    double *x;            /* padded rows, all in the box */
    uint8_t *member;      /* who proposed each row; only for a method that names members */
    bool ends_generation; /* true unless ask clears it */
    /* Set by the driver for tell, which comes once the whole batch is scored. */
    double *key;
    double *value;       /* as the key would be without constraints */
    double *constraints; /* inequalities + equalities numbers for each row, finite */
    /* Padded rows of `context->outputs` numbers, for the first `output_rows` rows: all rows if they
     * are objectives, up to `context->residual_rows` if they are residuals, and else none. */
    double *outputs;
    size_t output_rows;
} ph_batch;

/* A row's residuals as they were given, or its objectives, each to be minimized. All are finite.
 * NULL if they are not at hand: the evaluation failed, the point was rejected, or its residuals
 * were not kept. A checkpoint leaves out many residuals, so any row may lack them. */
static inline const double *ph_batch_outputs(const ph_context *context, const ph_batch *batch,
                                             size_t row)
{
    const double *outputs =
        row < batch->output_rows ? batch->outputs + row * ph_stride(context->outputs) : NULL;
    return outputs && !isnan(outputs[0]) ? outputs : NULL;
}

/* J'WJ for the Jacobian J of the residuals at `x`, with W the curvatures of their loss, in padded
 * rows; and the relative error of each column of J. */
typedef struct ph_curvature_of_fit {
    const double *x, *gram, *errors;
} ph_curvature_of_fit;

/* How many rows of a batch of this size have outputs. */
static inline size_t ph_output_rows(const ph_context *context, size_t rows)
{
    return context->output_kind == PH_OUTPUT_RESIDUALS ? ph_min_size(rows, context->residual_rows)
           : context->output_kind == PH_OUTPUT_OBJECTIVES ? rows
                                                          : 0;
}

#endif
