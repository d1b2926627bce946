/* Scored points that were never asked for. The best reach the method between generations. */
#include <string.h>

#include "driver/optimizer.h"

void ph_adopt_guests(ph_optimizer *optimizer)
{
    ph_batch *guests = &optimizer->guests;
    for (size_t row = 0; row < guests->count; row++)
        ph_adopt(optimizer, guests, row);
    guests->count = 0;
}

static void displace_worst_guest(ph_optimizer *optimizer)
{
    ph_batch *guests = &optimizer->guests;
    const size_t stride = optimizer->context.box.stride;
    size_t worst = PH_MAX_GUESTS;
    for (size_t row = 0; row < PH_MAX_GUESTS; row++)
        if (guests->key[row] > guests->key[worst])
            worst = row;
    memmove(guests->x + worst * stride, guests->x + PH_MAX_GUESTS * stride,
            stride * sizeof(double));
    ph_copy_scores(&optimizer->context, guests, worst, guests, PH_MAX_GUESTS);
}

void ph_take_guest(ph_optimizer *optimizer, const double *point, double value,
                   const double *constraints)
{
    ph_context *context = &optimizer->context;
    ph_batch *guests = &optimizer->guests;
    ph_memo *memo = &optimizer->memo;
    const size_t row = guests->count;
    const ph_score score =
        ph_score_row(context, guests, row, ph_signed(optimizer, value), constraints);
    ph_space_to_method(&optimizer->space, &context->box, point,
                       guests->x + row * context->box.stride);
    ph_offer_best(optimizer, &score, point, PH_NO_MEMBER, 0);
    optimizer->saw_finite_value |= isfinite(value) != 0;
    context->evaluations++;
    ph_progress_enter(&optimizer->progress, &score, context->generation,
                      ph_signed(optimizer, optimizer->stops.target));
    if (memo->slots)
        ph_memo_keep(memo, context, ph_memo_tag(memo, &optimizer->space, point), guests, row);
    if (row < PH_MAX_GUESTS)
        guests->count++;
    else
        displace_worst_guest(optimizer);
    if (optimizer->open.rows == 0 || optimizer->open.holds_start_points)
        ph_adopt_guests(optimizer);
}
