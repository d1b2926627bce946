/* The life of a batch: it is asked for, its rows are scored in any order, and it is told. */
#include <string.h>

#include "base/simd/ranking.h"
#include "base/sort.h"
#include "driver/optimizer.h"

static void enter_method(ph_optimizer *optimizer)
{
    if (ph_throttle_has_a_choice(&optimizer->throttle))
        ph_throttle_enter(&optimizer->throttle, ph_now());
}

static void leave_method(ph_optimizer *optimizer)
{
    if (ph_throttle_has_a_choice(&optimizer->throttle))
        ph_throttle_leave(&optimizer->throttle, &optimizer->context, ph_now());
}

static void fill_with_start_points(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    const ph_box *box = &optimizer->context.box;
    const size_t dim = optimizer->space.user.dim;
    open->rows = ph_min_size(optimizer->start_count - optimizer->start_used, open->capacity);
    open->batch.count = 0;
    for (size_t row = 0; row < open->rows; row++) {
        const double *point = optimizer->start_points + optimizer->start_used++ * dim;
        ph_space_to_method(&optimizer->space, box, point, open->batch.x + row * box->stride);
        memcpy(ph_open_point(optimizer, row), point, dim * sizeof *point);
        open->state[row] = PH_ROW_UNSCORED;
    }
}

static void show_row_to_user(ph_optimizer *optimizer, size_t row)
{
    const double *x = optimizer->open.batch.x + row * optimizer->context.box.stride;
    ph_space_to_user(&optimizer->space, x, ph_open_point(optimizer, row));
}

/* Marks the rows that the memo knows and those that repeat a row. Returns how many are left. */
static size_t spare_repeats(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    ph_memo *memo = &optimizer->memo;
    size_t wanted = 0;
    for (size_t row = 0; row < open->rows; row++) {
        const uint64_t tag = ph_memo_tag(memo, &optimizer->space, ph_open_point(optimizer, row));
        uint32_t *claim = &memo->claim[ph_memo_slot(memo, tag)];
        open->tags[row] = tag;
        if (ph_memo_recall(memo, &optimizer->context, tag, &open->batch, row)) {
            open->state[row] = PH_ROW_KNOWN;
        } else if (*claim < row && open->tags[*claim] == tag) {
            open->state[row] = PH_ROW_TWIN;
            open->twin[row] = *claim;
        } else {
            *claim = (uint32_t)row;
            wanted++;
        }
    }
    return wanted;
}

/* A generation that proposes nothing new gets one random point, which the method does not see.
 * So every generation costs an evaluation, and no run can spin. */
static void add_probe(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    ph_context *context = &optimizer->context;
    const size_t row = open->rows++;
    ph_rng_points(&context->rng, &context->box, open->batch.x + row * context->box.stride, 1);
    if (!optimizer->space.is_identity)
        show_row_to_user(optimizer, row);
    ph_memo_find_unscored(&optimizer->memo, &optimizer->space, ph_open_point(optimizer, row));
    open->state[row] = PH_ROW_UNSCORED;
}

static void fill_from_method(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    optimizer->context.budget = ph_expected_budget(optimizer);
    open->batch.ends_generation = true;
    enter_method(optimizer);
    if (optimizer->space.has_window &&
        ph_window_ask(&optimizer->window, &open->batch, open->capacity))
        memset(open->batch.member, PH_NO_MEMBER, open->batch.count);
    else
        optimizer->method->ask(optimizer->state, &open->batch);
    leave_method(optimizer);
    open->rows = open->batch.count;
    memset(open->state, PH_ROW_UNSCORED, open->rows);
    if (!optimizer->space.is_identity)
        for (size_t row = 0; row < open->rows; row++)
            show_row_to_user(optimizer, row);
    const size_t wanted = optimizer->memo.slots ? spare_repeats(optimizer) : open->rows;
    if (wanted == 0 && open->batch.ends_generation && !optimizer->generation_was_paid)
        add_probe(optimizer);
}

static void fill_batch(ph_optimizer *optimizer)
{
    optimizer->open.holds_start_points = optimizer->start_used < optimizer->start_count;
    if (optimizer->open.holds_start_points)
        fill_with_start_points(optimizer);
    else
        fill_from_method(optimizer);
}

void ph_open_batch_if_none(ph_optimizer *optimizer)
{
    while (optimizer->open.rows == 0) {
        fill_batch(optimizer);
        ph_settle(optimizer);
    }
}

static size_t member_of(const ph_optimizer *optimizer, size_t row)
{
    const ph_batch *batch = &optimizer->open.batch;
    return optimizer->method->member_count && row < batch->count ? batch->member[row]
                                                                 : PH_NO_MEMBER;
}

static ph_score score_of(const ph_open_batch *open, size_t row)
{
    return (ph_score){open->value[row], open->violation[row], open->shortfall[row]};
}

void ph_offer_best(ph_optimizer *optimizer, const ph_score *score, const double *point,
                   size_t member, size_t row)
{
    ph_incumbent *best = &optimizer->best;
    const bool wins_tie = optimizer->context.evaluations == 0 || (row > 0 && row < best->row);
    if (wins_tie ? ph_score_beats(&best->score, score) : !ph_score_beats(score, &best->score))
        return;
    *best = (ph_incumbent){*score, best->x, member, row};
    memcpy(best->x, point, optimizer->space.user.dim * sizeof *point);
}

static void offer_row(ph_optimizer *optimizer, size_t row)
{
    const ph_score score = score_of(&optimizer->open, row);
    ph_offer_best(optimizer, &score, ph_open_point(optimizer, row), member_of(optimizer, row),
                  1 + row);
}

/* The usual case: with no constraints and no extreme value, the keys are the values. Returns false,
 * having done nothing, in any other. */
static bool score_ordinary_rows(ph_optimizer *optimizer, size_t first, size_t count)
{
    ph_open_batch *open = &optimizer->open;
    const ph_kernels *kernels = optimizer->context.kernels;
    const double *values = open->value + first;
    const ph_range range = kernels->ranking->range(values, count);
    if (ph_constraint_count(&optimizer->context) || range.least < -PH_ORDINARY_VALUE ||
        range.greatest > PH_ORDINARY_VALUE)
        return false;
    optimizer->saw_finite_value = true;
    memcpy(open->batch.key + first, values, count * sizeof *values);
    memcpy(open->batch.value + first, values, count * sizeof *values);
    memset(open->violation + first, 0, count * sizeof *values);
    memset(open->shortfall + first, 0, count * sizeof *values);
    if (!ph_score_beats(&optimizer->best.score, &(ph_score){.value = range.least}))
        offer_row(optimizer, first + ph_argmin(kernels, values, count));
    return true;
}

static void score_any_rows(ph_optimizer *optimizer, size_t first, size_t count)
{
    ph_open_batch *open = &optimizer->open;
    const size_t constraints = ph_constraint_count(&optimizer->context);
    size_t leading_row = first;
    for (size_t row = first; row < first + count; row++) {
        const ph_score score =
            ph_score_row(&optimizer->context, &open->batch, row, open->value[row],
                         open->batch.constraints + row * constraints);
        optimizer->saw_finite_value |= isfinite(score.value) != 0;
        open->violation[row] = score.violation;
        open->shortfall[row] = score.shortfall;
        const ph_score leader = score_of(open, leading_row);
        if (ph_score_beats(&score, &leader))
            leading_row = row;
    }
    offer_row(optimizer, leading_row);
}

void ph_take_rows(ph_optimizer *optimizer, size_t first, size_t count)
{
    ph_open_batch *open = &optimizer->open;
    const size_t end = first + count;
    if (count == 0)
        return;
    if (optimizer->maximize)
        for (size_t row = first; row < end; row++)
            open->value[row] = -open->value[row];
    if (!score_ordinary_rows(optimizer, first, count))
        score_any_rows(optimizer, first, count);
    memset(open->state + first, PH_ROW_SCORED, count);
    if (optimizer->method->member_count)
        for (size_t row = first; row < ph_min_size(end, open->batch.count); row++)
            if (open->batch.member[row] != PH_NO_MEMBER)
                optimizer->member_evaluations[open->batch.member[row]]++;
    optimizer->context.evaluations += count;
    optimizer->generation_was_paid = true;
    open->scored += count;
}

/* Most rows do not improve on the record, and only need counting. Returns the first from `row` on
 * that needs more. */
static size_t count_idle_rows(ph_optimizer *optimizer, size_t row)
{
    const ph_open_batch *open = &optimizer->open;
    ph_progress *progress = &optimizer->progress;
    if (optimizer->memo.slots || progress->best.shortfall != 0)
        return row;
    size_t next = row;
    if (!ph_score_beats(&optimizer->best.score, &progress->best))
        next = ph_skip_rows(open, row, open->rows, PH_ROW_SCORED);
    while (next < open->rows && open->state[next] == PH_ROW_SCORED &&
           open->value[next] >= progress->best.value)
        next++;
    progress->entered += next - row;
    return next;
}

/* Returns true if no row is still wanted. */
static bool enter_rows_in_order(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    ph_context *context = &optimizer->context;
    ph_memo *memo = &optimizer->memo;
    const double target = ph_signed(optimizer, optimizer->stops.target);
    size_t row = count_idle_rows(optimizer, open->settled);
    for (; row < open->rows && !ph_row_is_wanted(open, row);
         row = count_idle_rows(optimizer, row + 1)) {
        if (open->state[row] == PH_ROW_SCORED) {
            const ph_score score = score_of(open, row);
            ph_progress_enter(&optimizer->progress, &score, context->generation, target);
            if (memo->slots)
                ph_memo_keep(memo, context,
                             ph_memo_tag(memo, &optimizer->space, ph_open_point(optimizer, row)),
                             &open->batch, row);
        } else if (open->state[row] == PH_ROW_TWIN && memo->slots) {
            ph_copy_scores(context, &open->batch, row, &open->batch, open->twin[row]);
        }
    }
    open->settled = row;
    return row == open->rows;
}

void ph_adopt(ph_optimizer *optimizer, const ph_batch *batch, size_t row)
{
    if (optimizer->space.has_window)
        ph_window_see(&optimizer->window, batch, row);
    optimizer->method->adopt(optimizer->state, batch, row);
}

static void tell_method(ph_optimizer *optimizer, const ph_batch *batch)
{
    for (size_t row = 0; optimizer->space.has_window && row < batch->count; row++)
        ph_window_see(&optimizer->window, batch, row);
    optimizer->window.is_between_generations = batch->ends_generation;
    optimizer->method->tell(optimizer->state, batch);
}

/* The method hears only of a probe that sets a record. */
static void tell_window(ph_optimizer *optimizer, const ph_batch *batch)
{
    ph_window *window = &optimizer->window;
    const double record = window->best.key[0];
    const bool has_moved = ph_window_tell(window, batch);
    if (has_moved)
        ph_restart_method(optimizer);
    if (has_moved || window->best.key[0] < record)
        optimizer->method->adopt(optimizer->state, &window->best, 0);
}

/* Returns true if that ended a generation. */
static bool close_batch(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    enter_method(optimizer);
    if (open->holds_start_points)
        for (size_t row = 0; row < open->rows; row++)
            ph_adopt(optimizer, &open->batch, row);
    else if (ph_window_is_probing(&optimizer->window))
        tell_window(optimizer, &open->batch);
    else
        tell_method(optimizer, &open->batch);
    leave_method(optimizer);
    open->rows = open->batch.count = open->scored = open->settled = optimizer->best.row = 0;
    return !open->holds_start_points && open->batch.ends_generation;
}

void ph_settle(ph_optimizer *optimizer)
{
    while (enter_rows_in_order(optimizer)) {
        if (close_batch(optimizer)) {
            optimizer->context.generation++;
            optimizer->generation_was_paid = false;
            ph_adopt_guests(optimizer);
            return;
        }
        /* The rest of a generation may be empty, and must then count as done at once. */
        fill_batch(optimizer);
    }
}
