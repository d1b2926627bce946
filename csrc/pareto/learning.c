/* What the search keeps of each scored point, and the scales that it measures the front in. */
#include <string.h>

#include "base/sort.h"
#include "pareto/search.h"

#define MOST_OUTLIERS 4 /* that a survey drops, for each objective */
#define NEAR_EDGE 0.05  /* in widths */

/* The mean distance of the recent values from `level`: the scale of an objective in which the front
 * has no extent. */
static double recent_spread(const ph_pareto *search, size_t k, double level)
{
    const ph_history_ring *history = &search->history;
    double sum = 0, count = 0;
    for (size_t age = 0; age < ph_min_size(history->count, 32); age++) {
        const size_t row = (history->next + history->count - 1 - age) % history->count;
        const double distance = fabs(history->rows[row * history->width + k] - level);
        if (distance > 0 && distance < INFINITY) {
            sum += ph_log(distance);
            count++;
        }
    }
    return count ? ph_exp(sum / count) : 1;
}

static double any_value(const ph_history_ring *history, size_t k)
{
    for (size_t row = 0; row < history->count; row++)
        if (!isnan(history->rows[row * history->width + k]))
            return history->rows[row * history->width + k];
    return 0;
}

/* Sets the scale and the end of objective k, and returns its worst member. */
static size_t measure(ph_pareto *search, size_t k)
{
    const ph_front *front = &search->front;
    double least = front->count ? ph_front_value(front, 0, k) : any_value(&search->history, k),
           greatest = least;
    size_t best = 0, worst = 0;
    for (size_t i = 1; i < front->count; i++) {
        const double value = ph_front_value(front, i, k);
        if (value < least)
            least = value, best = i;
        if (value > greatest)
            greatest = value, worst = i;
    }
    const double range = greatest > least ? greatest - least : recent_spread(search, k, least);
    search->ends[k] = (uint32_t)best;
    search->scales.ideal[k] = least;
    search->scales.per_range[k] = 1 / ph_clamp(range, 1e-305, 1e305);
    return worst;
}

/* Whether another member is far better in objective k, at next to no cost in the rest. Such a point
 * would stretch the scale. Ikeda, Kita and Kobayashi (2001), "Failure of Pareto-based MOEAs: does
 * non-dominated really mean near to optimal?", IEEE CEC. */
static bool is_outlier(ph_pareto *search, size_t member, size_t k)
{
    const ph_front *front = &search->front;
    double values[PH_MAX_OBJECTIVES];
    ph_front_read(front, member, values);
    for (size_t j = 0; j < front->objectives; j++)
        values[j] += (j == k ? -ph_pareto_tuned.outlier_gain : ph_pareto_tuned.outlier_cost) /
                     search->scales.per_range[j];
    return front->count > 2 && ph_front_gaps(front, values, search->scales.per_range) < 0;
}

void ph_pareto_survey(ph_pareto *search)
{
    const size_t m = search->front.objectives;
    size_t worst[PH_MAX_OBJECTIVES];
    for (size_t round = 0, k = 0; k < m; round++) {
        for (k = 0; k < m; k++)
            worst[k] = measure(search, k);
        for (k = 0; k < m && (round >= MOST_OUTLIERS * m || !is_outlier(search, worst[k], k));)
            k++;
        if (k < m)
            ph_front_remove(&search->front, worst[k]), k = 0;
    }
    search->surveyed_at = search->told;
}

/* An open side gives way to a front that presses on it. */
static void make_room(const ph_box *box, const double *x)
{
    for (size_t j = 0; j < box->dim; j++) {
        const double reach = NEAR_EDGE * box->width[j];
        if (x[j] - reach < box->lower[j] && box->least[j] < box->lower[j])
            ph_box_cover(box, j, box->is_integer[j] ? floor(x[j] - reach) : x[j] - reach);
        if (x[j] + reach > box->upper[j] && box->greatest[j] > box->upper[j])
            ph_box_cover(box, j, box->is_integer[j] ? ceil(x[j] + reach) : x[j] + reach);
    }
}

double ph_pareto_learn(ph_pareto *search, const ph_batch *batch, size_t row)
{
    const ph_context *context = search->context;
    const ph_box *box = &context->box;
    ph_front *front = &search->front;
    const double *x = batch->x + row * box->stride, *values = ph_batch_outputs(context, batch, row);
    search->told++;
    ph_ring_add(&search->history, batch, row);
    if (front->count == 0) {
        const bool is_record = batch->key[row] < ph_elite_best_key(&search->nearest_feasible);
        ph_elite_offer(&search->nearest_feasible, batch, row);
        if (is_record)
            make_room(box, x);
        if (batch->key[row] > PH_KEY_INFEASIBLE)
            return is_record ? ph_pareto_tuned.infeasible_gain : 0;
    }
    if (!values || batch->key[row] > PH_KEY_INFEASIBLE)
        return 0;
    if (search->scales.per_range[0] == 0)
        ph_pareto_survey(search);
    const double margin = ph_lesser(ph_front_gaps(front, values, search->scales.per_range),
                                    ph_pareto_tuned.most_margin);
    if (!(margin > 0))
        return 0;
    double promise = margin, step = ph_pareto_tuned.first_step;
    const size_t before = front->count;
    double inherited = 0;
    if (front->count) {
        const size_t nearest = ph_argmin(context->kernels, front->gaps, front->count);
        step = sqrt(ph_squared_distance(box, x, ph_front_row(front, nearest)));
        step = ph_greater(step,
                          ph_pareto_tuned.step_keep * *ph_member_field(search, nearest, PH_STEP));
        inherited = *ph_member_field(search, nearest, PH_PROMISE);
    }
    double *member = ph_front_add(front, values);
    if (front->count <= before)
        promise = ph_greater(inherited, promise);
    memcpy(member, x, box->stride * sizeof *x);
    member[box->stride + PH_PROMISE] = promise;
    member[box->stride + PH_STEP] = step;
    make_room(box, x);
    if (margin > ph_pareto_tuned.resurvey)
        ph_pareto_survey(search);
    return ph_pow(margin, ph_pareto_tuned.gain_power);
}
