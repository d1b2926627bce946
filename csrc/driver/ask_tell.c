/* Hands batches to a caller who evaluates them, and matches what comes back. */
#include <math.h>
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

ph_status ph_ask(ph_optimizer *optimizer, const double **points, size_t *count)
{
    if (!points || !count)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "ph_ask needs somewhere to put its answer");
    *points = NULL;
    *count = 0;
    ph_status status = ph_start(optimizer);
    if (status != PH_OK)
        return status;
    ph_lift_default_stops(optimizer);
    if ((status = ph_stop_reason(optimizer)) != PH_OK)
        return status;
    accept_altered_rows(optimizer);
    ph_open_batch_if_none(optimizer);
    ph_open_batch *open = &optimizer->open;
    const size_t dim = optimizer->space.user.dim;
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
    const double *x = ph_open_point(optimizer, row);
    for (size_t j = 0; j < optimizer->space.user.dim; j++)
        if (x[j] != point[j])
            return false;
    return ph_row_is_wanted(&optimizer->open, row);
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

ph_status ph_tell(ph_optimizer *optimizer, size_t count, const double *points, const double *values,
                  const double *constraints)
{
    ph_open_batch *open = &optimizer->open;
    const size_t dim = optimizer->space.user.dim, m = ph_constraint_count(&optimizer->context);
    if (count && (!values || (m && !constraints)))
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "tell needs the %s of its points",
                       values ? "constraint values" : "values");
    ph_status status = ph_check_points(optimizer, "tell", count, points);
    if (status != PH_OK || (status = ph_start(optimizer)) != PH_OK)
        return status;
    /* If as many come back as were offered, point i is in the place of the offered row i. */
    const bool is_whole_batch = count == count_offered(optimizer);
    size_t first_wanted = open->settled, place = open->settled;
    for (size_t i = 0, taken; i < count; i += taken, points += taken * dim) {
        const double *g = m ? constraints + i * m : NULL;
        first_wanted = next_wanted(open, first_wanted);
        place = next_wanted(open, place);
        const size_t row = find_row(optimizer, first_wanted, points);
        const bool is_in_order = row == first_wanted && row < open->rows;
        taken = is_in_order ? count_in_step(optimizer, row, points, count - i) : 1;
        if (row < open->rows) {
            memcpy(open->value + row, values + i, taken * sizeof *values);
            if (m)
                memcpy(open->batch.constraints + row * m, g, taken * m * sizeof *g);
            ph_take_rows(optimizer, row, taken);
            continue;
        }
        ph_take_guest(optimizer, points, values[i], g);
        size_t altered = find_unrounded_row(optimizer, points);
        if (is_whole_batch && place < open->rows) {
            altered = altered < open->rows ? altered : place;
            place++;
        }
        if (altered < open->rows) {
            ph_score_row(&optimizer->context, &open->batch, altered,
                         ph_signed(optimizer, values[i]), g);
            open->state[altered] = PH_ROW_ALTERED;
        }
    }
    if (open->rows)
        ph_settle(optimizer);
    return PH_OK;
}

void ph_count_failures(ph_optimizer *optimizer, uint64_t count) { optimizer->failures += count; }
