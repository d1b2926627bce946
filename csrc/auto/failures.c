/* Many programs mark a failed evaluation by a huge value, such as 1e10 or 999999. One such value
 * would wreck a difference or a model, so the solvers get it as they get NaN. */
#include <string.h>

#include "auto/scheduler.h"

#define LEAST_MARK 999

/* A power of ten, or one less. */
static bool is_round(double value)
{
    double power = LEAST_MARK + 1;
    while (power * 10 <= value + 1)
        power *= 10;
    return fabs(value - power) <= 1e-14 * power || value + 1 == power;
}

static bool is_mark(const ph_value_range *range, double value)
{
    if (value == range->mark)
        return true;
    return value >= LEAST_MARK && value > 2 * fabs(range->lowest) &&
           (value > 1e15 || value == (double)(int64_t)value) && is_round(value);
}

/* Any other mark shows by coming twice, further above the other values than they are apart. */
static void note_high_value(ph_value_range *range, double value)
{
    if (value == range->highest && range->second > range->lowest &&
        value - range->second > range->second - range->lowest)
        range->mark = value;
    if (value != range->highest)
        range->second = ph_lesser(value, range->highest);
    range->highest = ph_greater(value, range->highest);
}

ph_batch ph_screen_failures(ph_scheduler *scheduler, const ph_batch *batch, size_t first,
                            size_t count)
{
    ph_value_range *range = &scheduler->range;
    const double *values = batch->value + first;
    double highest = -INFINITY;
    for (size_t k = 0; k < count; k++) {
        range->lowest = ph_lesser(values[k], range->lowest);
        highest = ph_greater(values[k], highest);
    }
    const size_t stride = scheduler->context->box.stride;
    ph_batch copy = *batch;
    copy.count = count;
    copy.x += first * stride;
    copy.key += first;
    copy.value += first;
    copy.constraints += first * ph_constraint_count(scheduler->context);
    copy.output_rows -= ph_min_size(first, copy.output_rows);
    if (copy.output_rows > 0)
        copy.outputs += first * ph_stride(scheduler->context->outputs);
    /* A sum of squares is easily round. Its solver looks out for marks among the residuals. */
    if ((highest < LEAST_MARK && highest <= range->second) || ph_is_fit(scheduler))
        return copy;
    for (size_t k = 0; k < count; k++) {
        if (values[k] > range->second && values[k] < PH_KEY_WORST)
            note_high_value(range, values[k]);
        if (values[k] >= PH_KEY_WORST || !is_mark(range, values[k]))
            continue;
        if (copy.value == values) {
            copy.key = memcpy(scheduler->screened_keys, copy.key, count * sizeof(double));
            copy.value = memcpy(scheduler->screened_values, values, count * sizeof(double));
        }
        copy.key[k] = copy.value[k] = PH_KEY_WORST;
    }
    return copy;
}
