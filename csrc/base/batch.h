/* What passes between the driver and a method. */
#ifndef PH_BATCH_H
#define PH_BATCH_H

#include <stdbool.h>

#include "base/box.h"
#include "base/rng.h"

/* A key ranks a point: the lower, the better. It is always finite, and safe to square.
 *   A feasible point's key is its value, squeezed in order where that passes 1e100 in size.
 *   An infeasible point's key is above PH_KEY_INFEASIBLE and grows with its violation.
 *   NaN and +inf get PH_KEY_WORST. Leave such keys out of any mean. */
#define PH_KEY_INFEASIBLE 1e105
#define PH_KEY_WORST 1e150

typedef struct ph_context {
    ph_box box;
    ph_rng rng;
    const ph_kernels *kernels; /* can change between two calls of a method */
    size_t inequalities, equalities;
    double tolerance;     /* of the equalities */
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
} ph_batch;

#endif
