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

static bool fill_with_race(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    const ph_box *box = &optimizer->context.box;
    open->rows = ph_min_size(ph_race_demand(optimizer), open->capacity);
    open->batch.count = 0;
    for (size_t row = 0; row < open->rows; row++) {
        const double *point = ph_race_next_point(optimizer);
        ph_space_to_method(&optimizer->space, box, point, open->batch.x + row * box->stride);
        memcpy(ph_open_point(optimizer, row), point, ph_dim(optimizer) * sizeof *point);
        open->state[row] = PH_ROW_UNSCORED;
    }
    return open->rows > 0;
}

/* Rows that would use up the evaluations of the last race count as failed, and cost nothing. */
static void leave_room_for_race(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    const size_t m = ph_constraint_count(&optimizer->context);
    const uint64_t room = ph_evaluations_before_race(optimizer);
    optimizer->race.stage = PH_SEARCHING;
    for (uint64_t row = room + (room == 0); row < open->rows; row++) {
        open->state[row] = PH_ROW_KNOWN;
        open->batch.key[row] = open->batch.value[row] = PH_KEY_WORST;
        memset(open->batch.constraints + row * m, 0, m * sizeof(double));
        if (row < open->batch.output_rows)
            open->batch.outputs[row * ph_stride(optimizer->context.outputs)] = NAN;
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
    ph_memo_find_unscored(&optimizer->memo, &optimizer->space, ph_open_point(optimizer, row),
                          false);
    open->state[row] = PH_ROW_UNSCORED;
}

/* Makes rows of the points that the method or the window has written. */
static void take_proposals(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    open->rows = open->batch.count;
    memset(open->state, PH_ROW_UNSCORED, open->rows);
    if (!optimizer->space.is_identity)
        for (size_t row = 0; row < open->rows; row++)
            show_row_to_user(optimizer, row);
    const size_t wanted = optimizer->memo.slots ? spare_repeats(optimizer) : open->rows;
    if (wanted == 0 && open->batch.ends_generation && !optimizer->generation_was_paid)
        add_probe(optimizer);
    if (optimizer->context.is_noisy)
        leave_room_for_race(optimizer);
}

/* Returns false if the driver has no points of its own. */
static bool fill_own_batch(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    open->holds_start_points = optimizer->start_used < optimizer->start_count;
    if (open->holds_start_points) {
        fill_with_start_points(optimizer);
        return true;
    }
    if (optimizer->context.is_noisy && !optimizer->is_asynchronous && fill_with_race(optimizer))
        return open->holds_start_points = true;
    if (!optimizer->space.has_window ||
        !ph_window_ask(&optimizer->window, &open->batch, open->capacity))
        return false;
    memset(open->batch.member, PH_NO_MEMBER, open->batch.count);
    take_proposals(optimizer);
    return true;
}

static void fill_batch(ph_optimizer *optimizer)
{
    if (fill_own_batch(optimizer))
        return;
    optimizer->context.budget = ph_expected_budget(optimizer);
    optimizer->open.batch.ends_generation = true;
    enter_method(optimizer);
    optimizer->method->ask(optimizer->state, &optimizer->open.batch);
    leave_method(optimizer);
    take_proposals(optimizer);
}

void ph_open_batch_if_none(ph_optimizer *optimizer)
{
    while (optimizer->open.rows == 0) {
        fill_batch(optimizer);
        ph_settle(optimizer);
    }
}

void ph_open_own_batch(ph_optimizer *optimizer)
{
    while (optimizer->open.rows == 0 && fill_own_batch(optimizer))
        ph_settle(optimizer);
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

/* A rejected point is the best only until one has been evaluated. */
static bool is_new_best(const ph_incumbent *best, const ph_score *score, size_t row)
{
    const bool is_rejected = isnan(score->value) && ph_is_rejected(score->value);
    const bool wins_tie = row > 0 && row < best->row;
    if (!best->exists || is_rejected != best->is_rejected)
        return !best->exists || best->is_rejected;
    if (is_rejected && score->violation != best->score.violation)
        return score->violation < best->score.violation;
    return wins_tie ? !ph_score_beats(&best->score, score) : ph_score_beats(score, &best->score);
}

bool ph_offer_best(ph_optimizer *optimizer, const ph_score *score, const double *point,
                   size_t member, size_t row)
{
    ph_incumbent *best = &optimizer->best;
    if (!is_new_best(best, score, row))
        return false;
    best->exists = true;
    best->is_rejected = isnan(score->value) && ph_is_rejected(score->value);
    best->score = *score;
    best->score.value = best->is_rejected ? NAN : score->value;
    best->member = member;
    best->row = row;
    memcpy(best->x, point, optimizer->space.user.dim * sizeof *point);
    return true;
}

static bool offer_row(ph_optimizer *optimizer, size_t row)
{
    const ph_score score = score_of(&optimizer->open, row);
    return ph_offer_best(optimizer, &score, ph_open_point(optimizer, row),
                         member_of(optimizer, row), 1 + row);
}

static void count_rows(ph_optimizer *optimizer, size_t first, size_t count)
{
    ph_open_batch *open = &optimizer->open;
    memset(open->state + first, PH_ROW_SCORED, count);
    if (optimizer->method->member_count)
        for (size_t row = first; row < ph_min_size(first + count, open->batch.count); row++)
            if (open->batch.member[row] != PH_NO_MEMBER)
                optimizer->member_evaluations[open->batch.member[row]]++;
    optimizer->context.evaluations += count;
    open->scored += count;
}

/* The usual case: with one output, no constraints and no extreme value, the keys are the values.
 * Returns false, having changed nothing, in any other. */
static bool take_ordinary_rows(ph_optimizer *optimizer, size_t first, size_t count,
                               const double *told)
{
    ph_open_batch *open = &optimizer->open;
    const ph_context *context = &optimizer->context;
    if (context->output_kind != PH_OUTPUT_VALUE || ph_constraint_count(context) || !told)
        return false;
    const ph_range range = context->kernels->ranking->range(told, count);
    if (range.least < -PH_ORDINARY_VALUE || range.greatest > PH_ORDINARY_VALUE)
        return false;
    double *values = memcpy(open->value + first, told, count * sizeof *told);
    for (size_t i = 0; optimizer->maximize && i < count; i++)
        values[i] = -values[i];
    optimizer->saw_finite_value = true;
    memcpy(open->batch.key + first, values, count * sizeof *values);
    memcpy(open->batch.value + first, values, count * sizeof *values);
    memset(open->violation + first, 0, count * sizeof *values);
    memset(open->shortfall + first, 0, count * sizeof *values);
    const ph_score least = {.value = optimizer->maximize ? -range.greatest : range.least};
    if (!ph_score_beats(&optimizer->best.score, &least))
        offer_row(optimizer, first + ph_argmin(context->kernels, values, count));
    count_rows(optimizer, first, count);
    return true;
}

static void take_any_row(ph_optimizer *optimizer, size_t row, ph_told told)
{
    ph_open_batch *open = &optimizer->open;
    const size_t constraints = ph_constraint_count(&optimizer->context);
    const ph_score score = ph_score_told(optimizer, &open->batch, row, told);
    optimizer->saw_finite_value |= isfinite(score.value) != 0;
    open->value[row] = score.value;
    open->violation[row] = score.violation;
    open->shortfall[row] = score.shortfall;
    if (offer_row(optimizer, row))
        ph_keep_best_row(optimizer, told.outputs, open->batch.constraints + row * constraints);
    if (ph_was_rejected(told))
        open->state[row] = PH_ROW_REJECTED;
    else
        count_rows(optimizer, row, 1);
}

void ph_take_rows(ph_optimizer *optimizer, size_t first, size_t count, ph_told told)
{
    if (count == 0)
        return;
    if (!take_ordinary_rows(optimizer, first, count, told.outputs))
        for (size_t i = 0; i < count; i++)
            take_any_row(optimizer, first + i, ph_told_at(&optimizer->context, told, i));
    optimizer->generation_was_paid = true;
}

/* Most rows do not improve on the record, and only need counting. Returns the first from `row` on
 * that needs more. */
static size_t count_idle_rows(ph_optimizer *optimizer, size_t row)
{
    const ph_open_batch *open = &optimizer->open;
    ph_progress *progress = &optimizer->progress;
    if (optimizer->memo.slots || progress->best.shortfall != 0 || optimizer->rejections_in_a_row ||
        optimizer->race.stage != PH_SEARCHING ||
        optimizer->context.output_kind == PH_OUTPUT_OBJECTIVES)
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
        const bool is_rejected = open->state[row] == PH_ROW_REJECTED;
        if (open->state[row] == PH_ROW_SCORED || is_rejected) {
            const ph_score score = score_of(open, row);
            ph_count_rejection(optimizer, is_rejected);
            if (!is_rejected)
                ph_progress_enter(&optimizer->progress, &score, context->generation, target);
            ph_offer_to_front(optimizer, ph_open_point(optimizer, row), &open->batch, row);
            ph_race_see(optimizer, ph_open_point(optimizer, row), &score,
                        open->batch.constraints + row * ph_constraint_count(context));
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
    /* Copies of one point would take over a population. */
    if (optimizer->race.stage != PH_SEARCHING)
        return;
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
    ph_adopt_unasked(optimizer); /* their rows mean nothing in another window */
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
    open->handed = 0;
    open->was_offered = false;
    return !open->holds_start_points && open->batch.ends_generation;
}

void ph_settle(ph_optimizer *optimizer)
{
    while (enter_rows_in_order(optimizer)) {
        if (close_batch(optimizer)) {
            optimizer->context.generation++;
            optimizer->generation_was_paid = false;
            ph_adopt_unasked(optimizer);
            return;
        }
        if ((optimizer->is_asynchronous && optimizer->method->ask_one) ||
            optimizer->race.stage != PH_SEARCHING)
            return;
        /* The rest of a generation may be empty, and must then count as done at once. */
        fill_batch(optimizer);
    }
}
