/* How points are ranked. Values here are always to be minimized. */
#ifndef PH_SCORE_H
#define PH_SCORE_H

#include <math.h>

#include "base/batch.h"

/* Larger values are squeezed into keys. */
#define PH_ORDINARY_VALUE 1e100

/* What the driver knows of a point, exactly. */
typedef struct ph_score {
    double value;
    double violation; /* the largest of 0, each g and each |h| */
    /* Ranks before the value: 0 if feasible, else the violation; infinite for NaN and +inf. */
    double shortfall;
} ph_score;

static inline bool ph_score_beats(const ph_score *a, const ph_score *b)
{
    if (a->shortfall != b->shortfall)
        return a->shortfall < b->shortfall;
    return a->value < b->value || (isnan(b->value) && !isnan(a->value));
}

/* Writes the key, value and constraints of `row`, and returns its score. `constraints` may be the
 * row's own. */
ph_score ph_score_row(const ph_context *context, ph_batch *batch, size_t row, double value,
                      const double *constraints);

/* The same for a point that has constraint values only. It ranks behind every evaluated one. */
ph_score ph_score_rejected_row(const ph_context *context, ph_batch *batch, size_t row,
                               const double *constraints);

double ph_value_to_key(double value);
/* The value behind a key, to rounding; NaN if there is none. */
double ph_key_to_value(double key);

/* Copies what ph_score_row wrote, and the outputs. */
void ph_copy_scores(const ph_context *context, ph_batch *to, size_t to_row, const ph_batch *from,
                    size_t from_row);

typedef struct ph_score_names {
    const char *key, *value, *constraints, *outputs;
} ph_score_names;

#define PH_SCORE_NAMES(prefix)                                                                     \
    ((ph_score_names){prefix ".key", prefix ".value_key", prefix ".constraints", prefix ".outputs"})

/* Describes the arrays that ph_score_row writes, and `batch->output_rows` rows of outputs. */
void ph_describe_scores(ph_layout *layout, ph_score_names names, const ph_context *context,
                        ph_batch *batch, size_t capacity, size_t used);

#endif
