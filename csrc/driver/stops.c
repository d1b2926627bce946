/* Every reason for a run to end. */
#include "driver/optimizer.h"

#define DEFAULT_EVALS_PER_DIM 10000
#define DEFAULT_PATIENCE_PER_DIM 2000
#define MOST_REJECTIONS_PER_DIM 2000 /* in a row, for five variables at the least */

void ph_stops_start_clock(ph_optimizer *optimizer)
{
    if (!optimizer->stops.keeps_clock)
        optimizer->stops.started_at = ph_now();
    optimizer->stops.keeps_clock = false;
    optimizer->stops.evaluations_at_start = optimizer->context.evaluations;
}

ph_status ph_set_max_evals(ph_optimizer *optimizer, uint64_t evaluations)
{
    if (evaluations == 0)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "max_evals must be at least 1; got 0");
    optimizer->stops.max_evals = evaluations;
    return PH_OK;
}

ph_status ph_set_max_iter(ph_optimizer *optimizer, uint64_t generations)
{
    optimizer->stops.max_iter = generations;
    return PH_OK;
}

ph_status ph_set_max_time(ph_optimizer *optimizer, double seconds)
{
    if (!(seconds > 0))
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "max_time must be above 0; got %g", seconds);
    optimizer->stops.max_time = seconds;
    return PH_OK;
}

ph_status ph_set_target(ph_optimizer *optimizer, double value)
{
    if (value != optimizer->stops.target)
        ph_progress_retarget(&optimizer->progress, ph_signed(optimizer, value));
    optimizer->stops.target = value;
    return PH_OK;
}

ph_status ph_set_patience(ph_optimizer *optimizer, uint64_t evaluations)
{
    if (evaluations == 0)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "patience must be at least 1; got 0");
    optimizer->stops.patience = evaluations;
    return PH_OK;
}

void ph_request_stop(ph_optimizer *optimizer, bool stop) { optimizer->stops.is_requested = stop; }

static bool has_default_stops(const ph_stops *stops)
{
    return stops->max_evals == PH_UNLIMITED && stops->max_iter == PH_UNLIMITED &&
           stops->max_time == INFINITY && !stops->is_open_ended;
}

uint64_t ph_budget(const ph_optimizer *optimizer)
{
    return has_default_stops(&optimizer->stops)
               ? DEFAULT_EVALS_PER_DIM * (uint64_t)optimizer->space.user.dim
               : optimizer->stops.max_evals;
}

static uint64_t patience(const ph_optimizer *optimizer)
{
    /* Of several objectives, the record follows only the first. */
    return has_default_stops(&optimizer->stops) && optimizer->stops.patience == PH_UNLIMITED &&
                   optimizer->context.output_kind != PH_OUTPUT_OBJECTIVES
               ? DEFAULT_PATIENCE_PER_DIM * (uint64_t)optimizer->space.user.dim
               : optimizer->stops.patience;
}

uint64_t ph_evaluations_left(const ph_optimizer *optimizer)
{
    const uint64_t budget = ph_budget(optimizer), spent = optimizer->context.evaluations;
    return budget > spent ? budget - spent : 0;
}

bool ph_meets_target(const ph_optimizer *optimizer, const ph_score *score)
{
    return score->shortfall == 0 && score->value <= ph_signed(optimizer, optimizer->stops.target);
}

static bool is_stuck_outside(const ph_optimizer *optimizer)
{
    return optimizer->rejections_in_a_row >=
           MOST_REJECTIONS_PER_DIM * (uint64_t)ph_max_size(optimizer->space.user.dim, 5);
}

/* What depends on values waits for the end of a batch, so that the run is the same whether a batch
 * is scored point by point or all at once. */
static bool is_between_batches(const ph_optimizer *optimizer)
{
    return optimizer->open.scored == 0 || optimizer->is_asynchronous;
}

ph_status ph_soft_stop(const ph_optimizer *optimizer)
{
    const ph_progress *progress = &optimizer->progress;
    if (is_between_batches(optimizer) && optimizer->context.has_converged &&
        has_default_stops(&optimizer->stops))
        return PH_STOP_CONVERGED;
    if (optimizer->context.generation > optimizer->stops.max_iter)
        return PH_STOP_MAX_ITER;
    if (is_between_batches(optimizer) &&
        progress->entered - progress->landmark_at >= patience(optimizer))
        return PH_STOP_PATIENCE;
    return PH_OK;
}

ph_status ph_stop_reason_but_time(const ph_optimizer *optimizer)
{
    const bool is_spent = ph_evaluations_left(optimizer) == 0;
    const bool may_end = !optimizer->context.is_noisy || !ph_race_is_owed(optimizer);
    if (optimizer->stops.is_requested)
        return PH_STOP_REQUESTED;
    if (ph_meets_target(optimizer, &ph_answer(optimizer)->score) &&
        (is_spent || (may_end && is_between_batches(optimizer))))
        return PH_STOP_TARGET;
    if (ph_memo_is_exhausted(&optimizer->memo))
        return PH_STOP_EXHAUSTED;
    if (optimizer->context.is_unbounded || optimizer->window.is_unbounded)
        return PH_STOP_UNBOUNDED;
    if (is_stuck_outside(optimizer))
        return PH_STOP_NO_FEASIBLE_POINT;
    const ph_status reason = may_end ? ph_soft_stop(optimizer) : PH_OK;
    return is_spent && reason != PH_STOP_CONVERGED ? PH_STOP_MAX_EVALS : reason;
}

ph_status ph_stop_reason(const ph_optimizer *optimizer)
{
    const ph_stops *stops = &optimizer->stops;
    const ph_status reason = ph_stop_reason_but_time(optimizer);
    /* A run always gets one evaluation, so that it has a result. */
    if (reason == PH_OK && stops->max_time < INFINITY && optimizer->best.exists &&
        ph_now() - stops->started_at >= stops->max_time)
        return PH_STOP_MAX_TIME;
    return reason;
}

void ph_lift_default_stops(ph_optimizer *optimizer)
{
    if (!has_default_stops(&optimizer->stops) || ph_stop_reason_but_time(optimizer) == PH_OK)
        return;
    optimizer->stops.is_open_ended = true;
    optimizer->stops.is_open_ended = ph_stop_reason_but_time(optimizer) == PH_OK;
}

/* Limits on generations and time are turned into evaluations at the rate seen so far. */
double ph_hard_budget(const ph_optimizer *optimizer)
{
    const ph_stops *stops = &optimizer->stops;
    const ph_context *context = &optimizer->context;
    const double spent = (double)context->evaluations;
    double budget = ph_budget(optimizer) == PH_UNLIMITED ? INFINITY : (double)ph_budget(optimizer);
    if (stops->max_time < INFINITY && context->evaluations > stops->evaluations_at_start) {
        const double before = (double)stops->evaluations_at_start;
        const double elapsed = ph_now() - stops->started_at;
        budget = fmin(budget, before + (spent - before) * stops->max_time / elapsed);
    }
    return budget;
}

double ph_expected_budget(const ph_optimizer *optimizer)
{
    const ph_context *context = &optimizer->context;
    const uint64_t max_iter = optimizer->stops.max_iter;
    double budget = ph_hard_budget(optimizer);
    if (max_iter != PH_UNLIMITED && context->generation > 0)
        budget = fmin(budget, (double)context->evaluations * ((double)max_iter + 1) /
                                  (double)context->generation);
    return budget < INFINITY ? budget : 0;
}
