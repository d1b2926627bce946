#include "driver/score.h"

#include <float.h>
#include <string.h>

#include "base/elementary.h"

/* Violations from 1e-24 to 1e12 keep their full resolution in a key. */
#define VIOLATION_SCALE 1e130
#define ORDINARY_VIOLATION 1e12

/* Goes on from `limit` by the logarithm, so that order is kept where a cap would tie. */
static double squeeze(double size, double limit)
{
    return size <= limit ? size : limit * (1 + ph_log(fmin(size, DBL_MAX) / limit));
}

double ph_value_to_key(double value)
{
    if (!(value < INFINITY))
        return PH_KEY_WORST;
    return copysign(squeeze(fabs(value), PH_ORDINARY_VALUE), value);
}

double ph_key_to_value(double key)
{
    if (key > PH_KEY_INFEASIBLE)
        return NAN;
    if (fabs(key) <= PH_ORDINARY_VALUE)
        return key;
    return copysign(PH_ORDINARY_VALUE * ph_exp(fabs(key) / PH_ORDINARY_VALUE - 1), key);
}

ph_score ph_score_row(const ph_context *context, ph_batch *batch, size_t row, double value,
                      const double *constraints)
{
    const size_t count = ph_constraint_count(context);
    ph_score score = {.value = value};
    double excess = 0;
    for (size_t k = 0; k < count; k++) {
        const bool is_equality = k >= context->inequalities;
        const double g = isnan(constraints[k]) ? INFINITY : constraints[k];
        const double size = is_equality ? fabs(g) : g, allowed = is_equality * context->tolerance;
        if (size > score.violation)
            score.violation = size;
        if (size > allowed)
            excess += size - allowed;
        batch->constraints[row * count + k] = ph_clamp(g, -PH_ORDINARY_VALUE, PH_ORDINARY_VALUE);
    }
    batch->key[row] = batch->value[row] = ph_value_to_key(value);
    if (!(value < INFINITY)) {
        score.shortfall = INFINITY;
    } else if (excess > 0) {
        score.shortfall = fmin(score.violation, DBL_MAX);
        batch->key[row] =
            2 * PH_KEY_INFEASIBLE + VIOLATION_SCALE * squeeze(excess, ORDINARY_VIOLATION);
    }
    return score;
}

ph_score ph_score_rejected_row(const ph_context *context, ph_batch *batch, size_t row,
                               const double *constraints)
{
    const ph_score score = ph_score_row(context, batch, row, 0, constraints);
    batch->value[row] = PH_KEY_WORST;
    batch->key[row] = ph_greater(batch->key[row], 2 * PH_KEY_INFEASIBLE);
    return (ph_score){ph_rejected(), ph_greater(score.violation, DBL_MIN), INFINITY};
}

void ph_copy_scores(const ph_context *context, ph_batch *to, size_t to_row, const ph_batch *from,
                    size_t from_row)
{
    const size_t count = ph_constraint_count(context);
    to->key[to_row] = from->key[from_row];
    to->value[to_row] = from->value[from_row];
    memmove(to->constraints + to_row * count, from->constraints + from_row * count,
            count * sizeof(double));
    if (to_row >= to->output_rows)
        return;
    const double *outputs = ph_batch_outputs(context, from, from_row);
    double *copy = to->outputs + to_row * ph_stride(context->outputs);
    if (outputs)
        memmove(copy, outputs, context->outputs * sizeof *copy);
    else
        copy[0] = NAN;
}

void ph_describe_scores(ph_layout *layout, ph_score_names names, const ph_context *context,
                        ph_batch *batch, size_t capacity, size_t used)
{
    const size_t count = ph_constraint_count(context);
    ph_describe_some_reals(layout, names.key, &batch->key, capacity, used);
    ph_describe_some_reals(layout, names.value, &batch->value, capacity, used);
    ph_describe_some_reals(layout, names.constraints, &batch->constraints, capacity * count,
                           used * count);
    if (batch->output_rows == 0)
        return;
    const size_t saved = ph_saves_outputs(context) ? used : 0;
    ph_describe_rows(layout, names.outputs, &batch->outputs, context->outputs, batch->output_rows,
                     saved);
    for (size_t row = saved; layout->pass == PH_LAYOUT_LOAD && row < batch->output_rows; row++)
        batch->outputs[row * ph_stride(context->outputs)] = NAN;
}
