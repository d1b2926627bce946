/* Scored points that belong to no batch: those that were never asked for, start points with known
 * values, and single points from ph_ask_more. The best reach the method between generations. */
#include <string.h>

#include "driver/optimizer.h"

void ph_adopt_unasked(ph_optimizer *optimizer)
{
    ph_batch *unasked = &optimizer->unasked;
    for (size_t row = 0; row < unasked->count; row++)
        ph_adopt(optimizer, unasked, row);
    unasked->count = 0;
}

/* The row that a new point takes, or PH_MAX_UNASKED if all that are there are better. */
static size_t claim_row(ph_batch *unasked, double key)
{
    if (unasked->count < PH_MAX_UNASKED)
        return unasked->count++;
    size_t worst = PH_MAX_UNASKED;
    for (size_t row = 0; row < PH_MAX_UNASKED; row++)
        if (unasked->key[row] > key)
            key = unasked->key[worst = row];
    return worst;
}

void ph_pass_on_arrival(ph_optimizer *optimizer)
{
    const ph_batch *arrival = &optimizer->arrival;
    const ph_open_batch *open = &optimizer->open;
    ph_batch *unasked = &optimizer->unasked;
    const size_t stride = optimizer->context.box.stride;
    if (open->rows == 0 || open->holds_start_points || optimizer->method->adopts_any_time) {
        ph_adopt_unasked(optimizer);
        ph_adopt(optimizer, arrival, 0);
        return;
    }
    const size_t row = claim_row(unasked, arrival->key[0]);
    if (row == PH_MAX_UNASKED)
        return;
    memcpy(unasked->x + row * stride, arrival->x, stride * sizeof(double));
    ph_copy_scores(&optimizer->context, unasked, row, arrival, 0);
}

void ph_take_arrival(ph_optimizer *optimizer, const double *point, ph_told told, size_t member,
                     bool is_evaluation)
{
    ph_context *context = &optimizer->context;
    ph_progress *progress = &optimizer->progress;
    ph_batch *arrival = &optimizer->arrival;
    ph_memo *memo = &optimizer->memo;
    const double target = ph_signed(optimizer, optimizer->stops.target);
    const ph_score score = ph_score_told(optimizer, arrival, 0, told);
    ph_space_to_method(&optimizer->space, &context->box, point, arrival->x);
    if (ph_offer_best(optimizer, &score, point, member, 0))
        ph_keep_best_row(optimizer, told.outputs, arrival->constraints);
    optimizer->saw_finite_value |= isfinite(score.value) != 0;
    if (is_evaluation)
        ph_count_rejection(optimizer, ph_was_rejected(told));
    if (is_evaluation && !ph_was_rejected(told)) {
        context->evaluations++;
        if (member != PH_NO_MEMBER)
            optimizer->member_evaluations[member]++;
        ph_progress_enter(progress, &score, context->generation, target);
    } else if (ph_score_beats(&score, &progress->best)) {
        ph_progress_improve(progress, &score, context->generation, target);
    }
    ph_offer_to_front(optimizer, point, arrival, 0);
    ph_race_see(optimizer, point, &score, arrival->constraints);
    if (memo->slots)
        ph_memo_keep(memo, context, ph_memo_tag(memo, &optimizer->space, point), arrival, 0);
}
