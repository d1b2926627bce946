/* Hands batches to a caller who evaluates them, and matches what comes back. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "driver/optimizer.h"

/* A point that comes back this near to its row, as a share of each width, has only lost digits. */
#define ROUNDED 1e-4

/* Rows that are wanted and fit in the budget. */
static size_t count_offered(const ph_optimizer *optimizer)
{
    const ph_open_batch *open = &optimizer->open;
    const uint64_t left = ph_evaluations_left(optimizer);
    size_t count = 0;
    for (size_t row = open->settled; row < open->rows && count < left; row++)
        count += ph_row_is_wanted(open, row);
    return count;
}

static size_t next_wanted(const ph_open_batch *open, size_t row)
{
    while (row < open->rows && !ph_row_is_wanted(open, row))
        row++;
    return row;
}

/* A caller who rounds or repairs points would else be given the same batch for ever. */
static void accept_altered_rows(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    if (open->rows == 0)
        return;
    for (size_t row = open->settled; row < open->rows; row++)
        if (open->state[row] == PH_ROW_ALTERED)
            open->state[row] = PH_ROW_KNOWN;
    ph_settle(optimizer);
}

ph_status ph_prepare_to_ask(ph_optimizer *optimizer)
{
    ph_status status = ph_start(optimizer);
    if (status != PH_OK)
        return status;
    ph_lift_default_stops(optimizer);
    if ((status = ph_stop_reason(optimizer)) == PH_OK)
        accept_altered_rows(optimizer);
    return status;
}

static size_t count_waiting_offered(const ph_optimizer *optimizer)
{
    const uint64_t left = ph_evaluations_left(optimizer);
    return left < optimizer->waiting.out ? (size_t)left : optimizer->waiting.out;
}

static ph_status offer_waiting_points(ph_optimizer *optimizer, const double **points, size_t *count)
{
    const ph_waiting_list *list = &optimizer->waiting;
    double *copy = malloc(list->out * list->dim * sizeof *copy);
    if (!copy)
        return ph_fail(optimizer, PH_ERROR_MEMORY, "%s", ph_status_message(PH_ERROR_MEMORY));
    free(optimizer->offered);
    ph_waiting(optimizer, copy);
    *points = optimizer->offered = copy;
    *count = count_waiting_offered(optimizer);
    optimizer->waiting_were_offered = true;
    return PH_OK;
}

ph_status ph_ask(ph_optimizer *optimizer, const double **points, size_t *count)
{
    if (!points || !count)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "ph_ask needs somewhere to put its answer");
    *points = NULL;
    *count = 0;
    const ph_status status = ph_prepare_to_ask(optimizer);
    if (status != PH_OK)
        return status;
    if (optimizer->waiting.out)
        return offer_waiting_points(optimizer, points, count);
    ph_open_batch_if_none(optimizer);
    ph_open_batch *open = &optimizer->open;
    const size_t dim = optimizer->space.user.dim;
    open->was_offered = true;
    *points = open->asked;
    *count = count_offered(optimizer);
    for (size_t i = 0, row = open->settled; i < *count; i++, row++) {
        row = next_wanted(open, row);
        memcpy(open->asked + i * dim, ph_open_point(optimizer, row), dim * sizeof(double));
    }
    return PH_OK;
}

static bool row_holds(const ph_optimizer *optimizer, size_t row, const double *point)
{
    return ph_same_point(ph_open_point(optimizer, row), point, optimizer->space.user.dim) &&
           ph_row_is_wanted(&optimizer->open, row);
}

/* The first wanted row from `from` on that holds the point, or the number of rows. */
static size_t find_row(const ph_optimizer *optimizer, size_t from, const double *point)
{
    while (from < optimizer->open.rows && !row_holds(optimizer, from, point))
        from++;
    return from;
}

/* How many of `count` points are the rows from `row` on, given that the first is. */
static size_t count_in_step(const ph_optimizer *optimizer, size_t row, const double *points,
                            size_t count)
{
    const size_t most = ph_min_size(count, optimizer->open.rows - row);
    size_t found = 1;
    while (found < most &&
           row_holds(optimizer, row + found, points + found * optimizer->space.user.dim))
        found++;
    return found;
}

/* The nearest unscored row of which the point is a rounded form, or the number of rows. */
static size_t find_unrounded_row(const ph_optimizer *optimizer, const double *point)
{
    const ph_open_batch *open = &optimizer->open;
    size_t nearest = open->rows;
    double least = ROUNDED;
    for (size_t row = open->settled; row < open->rows; row++) {
        if (open->state[row] != PH_ROW_UNSCORED)
            continue;
        const double distance = ph_space_distance(&optimizer->space, &optimizer->context.box,
                                                  ph_open_point(optimizer, row), point, least);
        if (distance < least) {
            least = distance;
            nearest = row;
        }
    }
    return nearest;
}

/* The waiting entry that is this point, or else the nearest of which it is a rounded form. */
static size_t find_waiting(const ph_optimizer *optimizer, const double *point)
{
    const ph_waiting_list *list = &optimizer->waiting;
    size_t nearest = ph_waiting_find(list, list->first, point);
    if (nearest < list->end || find_row(optimizer, 0, point) < optimizer->open.rows)
        return nearest;
    double least = ROUNDED;
    for (size_t index = list->first; index < list->end; index++) {
        const double distance = ph_space_distance(&optimizer->space, &optimizer->context.box,
                                                  ph_waiting_point(list, index), point, least);
        if (ph_waiting_is_out(list, index) && distance < least) {
            least = distance;
            nearest = index;
        }
    }
    return nearest;
}

/* A point that was handed out once answers every row that holds it, unless values are random. */
static void answer_rows(ph_optimizer *optimizer, const double *asked, const ph_batch *from,
                        size_t from_row)
{
    ph_open_batch *open = &optimizer->open;
    for (size_t row = find_row(optimizer, open->settled, asked);
         row < open->rows && !optimizer->context.is_noisy;
         row = find_row(optimizer, row + 1, asked)) {
        ph_copy_scores(&optimizer->context, &open->batch, row, from, from_row);
        open->state[row] = PH_ROW_KNOWN;
    }
}

static void answer_waiting(ph_optimizer *optimizer, size_t index, const double *point, ph_told told)
{
    ph_open_batch *open = &optimizer->open;
    ph_waiting_list *list = &optimizer->waiting;
    const double *asked = ph_waiting_point(list, index);
    const size_t row = find_row(optimizer, open->settled, asked);
    if (list->source[index] == PH_FROM_BATCH && row < open->rows &&
        ph_same_point(asked, point, list->dim) &&
        (optimizer->context.is_noisy || ph_waiting_find(list, index + 1, asked) == list->end)) {
        ph_take_rows(optimizer, row, 1, told);
        ph_waiting_remove(list, index);
        answer_rows(optimizer, asked, &open->batch, row);
    } else {
        const bool holds_row = list->source[index] == PH_FROM_BATCH && row < open->rows;
        ph_take_waiting(optimizer, index, point, told);
        if (holds_row) {
            ph_copy_scores(&optimizer->context, &open->batch, row, &optimizer->arrival, 0);
            open->state[row] = PH_ROW_KNOWN;
        }
        answer_rows(optimizer, asked, &optimizer->arrival, 0);
    }
}

/* `place` is the row that it stands in for if it is near to none. */
static void take_unasked(ph_optimizer *optimizer, const double *point, ph_told told, size_t place)
{
    ph_open_batch *open = &optimizer->open;
    ph_take_arrival(optimizer, point, told, PH_NO_MEMBER, true);
    ph_pass_on_arrival(optimizer);
    size_t altered = find_unrounded_row(optimizer, point);
    altered = altered < open->rows ? altered : place;
    if (altered < open->rows) {
        ph_copy_scores(&optimizer->context, &open->batch, altered, &optimizer->arrival, 0);
        open->state[altered] = PH_ROW_ALTERED;
    }
}

static void tell_batch(ph_optimizer *optimizer, size_t count, const double *points, ph_told all,
                       bool is_whole_batch)
{
    ph_open_batch *open = &optimizer->open;
    size_t first_wanted = open->settled, place = open->settled;
    for (size_t i = 0, taken; i < count; i += taken, points += taken * ph_dim(optimizer)) {
        const ph_told told = ph_told_at(&optimizer->context, all, i);
        first_wanted = next_wanted(open, first_wanted);
        place = next_wanted(open, place);
        const size_t row = find_row(optimizer, first_wanted, points);
        const bool is_in_order = row == first_wanted && row < open->rows;
        taken = is_in_order ? count_in_step(optimizer, row, points, count - i) : 1;
        if (row < open->rows)
            ph_take_rows(optimizer, row, taken, told);
        else
            take_unasked(optimizer, points, told, is_whole_batch ? place++ : open->rows);
    }
    if (open->rows)
        ph_settle(optimizer);
}

/* `stands_in` says that a point which matches none answers the oldest that waits. */
static void tell_single(ph_optimizer *optimizer, const double *point, ph_told told, bool stands_in)
{
    const ph_waiting_list *list = &optimizer->waiting;
    size_t index = find_waiting(optimizer, point);
    if (index == list->end && stands_in)
        index = list->first;
    if (index == list->end) {
        tell_batch(optimizer, 1, point, told, false);
        return;
    }
    answer_waiting(optimizer, index, point, told);
    if (optimizer->open.rows)
        ph_settle(optimizer);
}

void ph_tell_point(ph_optimizer *optimizer, const double *point, ph_told told)
{
    tell_single(optimizer, point, told, true);
}

static ph_status tell(ph_optimizer *optimizer, size_t count, const double *points, ph_told all)
{
    if (count && ph_constraint_count(&optimizer->context) && !all.constraints)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT,
                       "tell needs the constraint values of its points");
    ph_status status = ph_check_points(optimizer, "tell", count, points);
    if (status != PH_OK || (status = ph_start(optimizer)) != PH_OK)
        return status;
    /* If as many come back as were offered, point i is in the place of the offered point i. */
    if (optimizer->waiting.out == 0) {
        tell_batch(optimizer, count, points, all, count == count_offered(optimizer));
        return PH_OK;
    }
    const bool stand_in =
        optimizer->waiting_were_offered && count == count_waiting_offered(optimizer);
    for (size_t i = 0; i < count; i++)
        tell_single(optimizer, points + i * ph_dim(optimizer),
                    ph_told_at(&optimizer->context, all, i), stand_in);
    return PH_OK;
}

ph_status ph_tell(ph_optimizer *optimizer, size_t count, const double *points, const double *values,
                  const double *constraints)
{
    if (count && !values)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "tell needs the values of its points");
    return tell(optimizer, count, points, (ph_told){values, constraints});
}

ph_status ph_reject(ph_optimizer *optimizer, size_t count, const double *points,
                    const double *constraints)
{
    return tell(optimizer, count, points, (ph_told){NULL, constraints});
}

void ph_count_failures(ph_optimizer *optimizer, uint64_t count) { optimizer->failures += count; }
