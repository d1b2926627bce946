/* What an island keeps of each scored point, and the scales that it measures the front in. */
#include <string.h>

#include "base/sort.h"
#include "pareto/island.h"

#define MOST_OUTLIERS 4 /* that a survey drops, for each objective */
#define NEAR_EDGE 0.05  /* in widths */

void ph_island_configure(ph_island *island, ph_context *context, size_t members, size_t history)
{
    island->context = context;
    island->nearest_feasible.box = &context->box;
    ph_front_configure(&island->front, context, context->box.stride + PH_MEMBER_FIELDS, members,
                       false);
    ph_ring_configure(&island->history, context, history);
}

void ph_island_describe(ph_island *island, ph_layout *layout)
{
    const size_t stride = island->context->box.stride, m = island->context->outputs;
    ph_front_describe(&island->front, layout);
    ph_describe_scales(layout, &island->scales);
    ph_describe_indices(layout, "island.ends", &island->ends, PH_MAX_OBJECTIVES,
                        island->front.capacity);
    ph_ring_describe(&island->history, layout);
    ph_elite_describe(&island->nearest_feasible, layout);
    ph_describe_word(layout, "island.told", &island->told);
    ph_describe_word(layout, "island.surveyed_at", &island->surveyed_at);
    ph_describe_count(layout, "island.expected_count", &island->expected_count, 0,
                      PH_MOST_EXPECTED);
    ph_describe_some_reals(layout, "island.expected", &island->expected, PH_MOST_EXPECTED * m,
                           island->expected_count * m);
    island->parent = ph_describe_scratch(layout, island->parent, stride, sizeof(double));
    island->normals = ph_describe_scratch(layout, island->normals, stride, sizeof(double));
}

void ph_island_clear(ph_island *island)
{
    while (island->front.count)
        ph_front_remove(&island->front, island->front.count - 1);
    island->scales = (ph_scales){{0}, {0}};
    island->history.count = island->history.next = 0;
    island->nearest_feasible.count = island->expected_count = 0;
    island->told = island->surveyed_at = 0;
}

/* The mean distance of the recent values from `level`: the scale of an objective in which the front
 * has no extent. */
static double recent_spread(const ph_island *island, size_t k, double level)
{
    const ph_history_ring *history = &island->history;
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
static size_t measure(ph_island *island, size_t k)
{
    const ph_front *front = &island->front;
    double least = front->count ? ph_front_value(front, 0, k) : any_value(&island->history, k),
           greatest = least;
    size_t best = 0, worst = 0;
    for (size_t i = 1; i < front->count; i++) {
        const double value = ph_front_value(front, i, k);
        if (value < least)
            least = value, best = i;
        if (value > greatest)
            greatest = value, worst = i;
    }
    const double range = greatest > least ? greatest - least : recent_spread(island, k, least);
    island->ends[k] = (uint32_t)best;
    island->scales.ideal[k] = least;
    island->scales.per_range[k] = 1 / ph_clamp(range, 1e-305, 1e305);
    return worst;
}

/* Whether another member is far better in objective k, at next to no cost in the rest. Such a point
 * would stretch the scale. Ikeda, Kita and Kobayashi (2001), "Failure of Pareto-based MOEAs: does
 * non-dominated really mean near to optimal?", IEEE CEC. */
static bool is_outlier(ph_island *island, size_t member, size_t k)
{
    const ph_front *front = &island->front;
    double values[PH_MAX_OBJECTIVES];
    ph_front_read(front, member, values);
    for (size_t j = 0; j < front->objectives; j++)
        values[j] += (j == k ? -ph_pareto_tuned.outlier_gain : ph_pareto_tuned.outlier_cost) /
                     island->scales.per_range[j];
    return front->count > 2 && ph_front_gaps(front, values, island->scales.per_range) < 0;
}

static void survey(ph_island *island)
{
    const size_t m = island->front.objectives;
    size_t worst[PH_MAX_OBJECTIVES];
    for (size_t round = 0, k = 0; k < m; round++) {
        for (k = 0; k < m; k++)
            worst[k] = measure(island, k);
        for (k = 0; k < m && (round >= MOST_OUTLIERS * m || !is_outlier(island, worst[k], k));)
            k++;
        if (k < m)
            ph_front_remove(&island->front, worst[k]), k = 0;
    }
    island->surveyed_at = island->told;
}

void ph_island_refresh(ph_island *island)
{
    if (island->told - island->surveyed_at > island->front.count / 16 ||
        island->scales.per_range[0] == 0)
        survey(island);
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

double ph_island_learn(ph_island *island, const ph_batch *batch, size_t row, const double *values)
{
    const ph_context *context = island->context;
    const ph_box *box = &context->box;
    ph_front *front = &island->front;
    const double *x = batch->x + row * box->stride;
    island->told++;
    ph_ring_add(&island->history, batch, row, values);
    if (front->count == 0) {
        const bool is_record = batch->key[row] < ph_elite_best_key(&island->nearest_feasible);
        ph_elite_offer(&island->nearest_feasible, batch, row);
        if (is_record)
            make_room(box, x);
        if (batch->key[row] > PH_KEY_INFEASIBLE)
            return is_record ? ph_pareto_tuned.infeasible_gain : 0;
    }
    if (!values || batch->key[row] > PH_KEY_INFEASIBLE)
        return 0;
    if (island->scales.per_range[0] == 0)
        survey(island);
    const double margin = ph_lesser(ph_front_gaps(front, values, island->scales.per_range),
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
                          ph_pareto_tuned.step_keep * *ph_member_field(island, nearest, PH_STEP));
        inherited = *ph_member_field(island, nearest, PH_PROMISE);
    }
    double *member = ph_front_add(front, values);
    if (front->count <= before)
        promise = ph_greater(inherited, promise);
    memcpy(member, x, box->stride * sizeof *x);
    member[box->stride + PH_PROMISE] = promise;
    member[box->stride + PH_STEP] = step;
    make_room(box, x);
    if (margin > ph_pareto_tuned.resurvey)
        survey(island);
    return margin;
}
