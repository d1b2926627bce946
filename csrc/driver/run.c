/* The loop that evaluates an objective. */
#include <stdlib.h>
#include <string.h>

#include "driver/optimizer.h"
#include "functions/function.h"

/* The clock is read after as many rows as take about this long, within a cap that limits the
 * overshoot when an objective turns slow. */
#define LOOK_SECONDS 2e-4
#define MOST_ROWS_PER_LOOK 64
#define MOST_FUNCTION_ROWS_PER_LOOK 4096

typedef struct {
    bool is_on;
    double pause_at, last_look;
    size_t rows_to_look, most_rows;
} run_timer;

/* Counts rows, and returns true when it is time to pause or stop. */
static bool time_is_up(ph_optimizer *optimizer, run_timer *timer, size_t rows)
{
    if (rows < timer->rows_to_look) {
        timer->rows_to_look -= rows;
        return false;
    }
    const double now = ph_now(), taken = now - timer->last_look;
    size_t *pace = &optimizer->rows_per_look;
    *pace = taken < LOOK_SECONDS ? 2 * *pace : (size_t)((double)*pace * LOOK_SECONDS / taken);
    *pace = ph_min_size(ph_max_size(*pace, 1), timer->most_rows);
    timer->rows_to_look = *pace;
    timer->last_look = now;
    return now >= timer->pause_at || now - optimizer->stops.started_at >= optimizer->stops.max_time;
}

/* The number of wanted rows that follow one another from the first, up to `most`. */
static size_t wanted_stretch(const ph_open_batch *open, uint64_t most)
{
    const size_t first = open->settled;
    const size_t end = most < open->rows - first ? first + (size_t)most : open->rows;
    size_t row = ph_skip_rows(open, first, end, PH_ROW_UNSCORED);
    while (row < end && ph_row_is_wanted(open, row))
        row++;
    return row - first;
}

/* Each of these two returns whether the objective scored all that it was given. */
static bool score_waiting_point(ph_optimizer *optimizer, ph_batch_objective objective, void *data)
{
    const ph_waiting_list *list = &optimizer->waiting;
    const ph_box *user = &optimizer->space.user;
    double *outputs = optimizer->gathered, *constraints = optimizer->arrival.constraints;
    memcpy(optimizer->single, ph_waiting_point(list, list->first), user->dim * sizeof(double));
    if (!objective(1, user->dim, user->stride, optimizer->single, outputs, constraints, data))
        return false;
    ph_tell_point(optimizer, optimizer->single, (ph_told){outputs, constraints});
    return true;
}

static bool score_rows(ph_optimizer *optimizer, size_t count, ph_batch_objective objective,
                       void *data)
{
    const ph_open_batch *open = &optimizer->open;
    const ph_box *user = &optimizer->space.user;
    const size_t first = open->settled;
    double *constraints =
        open->batch.constraints + first * ph_constraint_count(&optimizer->context);
    const size_t scored = objective(count, user->dim, user->stride, ph_open_point(optimizer, first),
                                    optimizer->gathered, constraints, data);
    ph_take_rows(optimizer, first, ph_min_size(scored, count),
                 (ph_told){optimizer->gathered, constraints});
    ph_settle(optimizer);
    return scored >= count;
}

static ph_status run(ph_optimizer *optimizer, ph_batch_objective objective, void *data,
                     double seconds, unsigned flags, size_t most_rows_per_look)
{
    ph_status status = ph_start(optimizer);
    if (status != PH_OK || (status = ph_stop_reason(optimizer)) != PH_OK)
        return status;
    const size_t most_rows = ph_gathered_rows(optimizer);
    const uint64_t generation = optimizer->context.generation;
    run_timer timer = {.is_on = seconds < INFINITY || optimizer->stops.max_time < INFINITY,
                       .rows_to_look = 1,
                       .most_rows = most_rows_per_look};
    if (timer.is_on) {
        timer.last_look = ph_now();
        timer.pause_at = timer.last_look + seconds;
    }
    do {
        size_t count = 1;
        bool is_complete;
        if (optimizer->waiting.out) {
            is_complete = score_waiting_point(optimizer, objective, data);
        } else {
            ph_open_batch_if_none(optimizer);
            uint64_t most = ph_evaluations_left(optimizer);
            most = most < most_rows ? most : most_rows;
            if (timer.is_on && !(flags & PH_RUN_WHOLE_BATCHES) && timer.rows_to_look < most)
                most = timer.rows_to_look;
            count = wanted_stretch(&optimizer->open, most);
            is_complete = score_rows(optimizer, count, objective, data);
        }
        if (!is_complete || (timer.is_on && time_is_up(optimizer, &timer, count)))
            break;
        if ((flags & PH_RUN_ONE_GENERATION) && optimizer->context.generation != generation)
            break;
    } while (ph_stop_reason_but_time(optimizer) == PH_OK);
    return ph_stop_reason(optimizer);
}

ph_status ph_run_batches(ph_optimizer *optimizer, ph_batch_objective objective, void *data,
                         double seconds, unsigned flags)
{
    if (!objective)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "the objective is NULL");
    return run(optimizer, objective, data, seconds, flags, MOST_ROWS_PER_LOOK);
}

typedef struct {
    const ph_optimizer *optimizer;
    ph_objective objective;
    ph_constraints constraints;
    void *data;
} pointwise;

static size_t score_pointwise(size_t count, size_t dim, size_t stride, const double *points,
                              double *values, double *constraints, void *data)
{
    const pointwise *call = data;
    const size_t m = ph_constraint_count(&call->optimizer->context);
    /* Compiled objectives do write to their argument, whatever its type says. */
    double *copy = call->optimizer->open.asked;
    size_t i = 0;
    for (; i < count && !call->optimizer->stops.is_requested; i++, points += stride) {
        values[i] = call->objective(dim, memcpy(copy, points, dim * sizeof *copy), call->data);
        if (m)
            call->constraints(dim, memcpy(copy, points, dim * sizeof *copy), constraints + i * m,
                              call->data);
    }
    return i;
}

ph_status ph_run(ph_optimizer *optimizer, ph_objective objective, ph_constraints constraints,
                 void *data, double seconds, unsigned flags)
{
    if (!objective)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "the objective is NULL");
    if (optimizer->context.outputs != 1)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "for several outputs, call ph_run_rows");
    if (!constraints != !ph_constraint_count(&optimizer->context))
        return ph_fail(optimizer, PH_ERROR_ARGUMENT,
                       "a function for the constraints and ph_set_constraints go together");
    pointwise call = {optimizer, objective, constraints, data};
    return run(optimizer, score_pointwise, &call, seconds, flags, MOST_ROWS_PER_LOOK);
}

typedef struct {
    const ph_optimizer *optimizer;
    ph_row_objective objective;
    void *data;
} rowwise;

/* Each row is written in place, and its constraints are moved away before the next covers them. */
static size_t score_rowwise(size_t count, size_t dim, size_t stride, const double *points,
                            double *values, double *constraints, void *data)
{
    const rowwise *call = data;
    const size_t outputs = call->optimizer->context.outputs;
    const size_t m = ph_constraint_count(&call->optimizer->context);
    double *copy = call->optimizer->open.asked;
    size_t i = 0;
    for (; i < count && !call->optimizer->stops.is_requested; i++, points += stride) {
        double *row = values + i * outputs;
        call->objective(dim, memcpy(copy, points, dim * sizeof *copy), row, call->data);
        memcpy(constraints + i * m, row + outputs, m * sizeof *row);
    }
    return i;
}

ph_status ph_run_rows(ph_optimizer *optimizer, ph_row_objective objective, void *data,
                      double seconds, unsigned flags)
{
    if (!objective)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "the objective is NULL");
    rowwise call = {optimizer, objective, data};
    return run(optimizer, score_rowwise, &call, seconds, flags, MOST_ROWS_PER_LOOK);
}

typedef struct {
    const ph_optimizer *optimizer;
    const ph_function *function;
    double *scratch;
} builtin;

static size_t score_builtin(size_t count, size_t dim, size_t stride, const double *points,
                            double *values, double *constraints, void *data)
{
    (void)dim, (void)stride, (void)constraints;
    const builtin *call = data;
    const ph_context *context = &call->optimizer->context;
    ph_function_rows(call->function, context->kernels, count, points, values, call->optimizer->seed,
                     context->evaluations, call->scratch);
    return count;
}

ph_status ph_run_function(ph_optimizer *optimizer, const ph_function *function, double seconds,
                          unsigned flags)
{
    if (!function || ph_function_dim(function) != optimizer->space.user.dim)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT,
                       "the function must have the %zu dimensions of the bounds",
                       optimizer->space.user.dim);
    if (ph_constraint_count(&optimizer->context) || optimizer->context.outputs != 1)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT,
                       "a benchmark function has no constraints, and one output");
    ph_status status = ph_start(optimizer);
    if (status != PH_OK)
        return status;
    const size_t scratch_size = ph_function_scratch_size(function);
    builtin call = {optimizer, function, NULL};
    if (scratch_size && !(call.scratch = calloc(scratch_size, sizeof(double))))
        return ph_fail(optimizer, PH_ERROR_MEMORY, "%s", ph_status_message(PH_ERROR_MEMORY));
    /* This objective runs on the wide kernels too. */
    const ph_kernels *wide = optimizer->throttle.wide;
    ph_throttle_start(&optimizer->throttle, &optimizer->context, wide, wide);
    status = run(optimizer, score_builtin, &call, seconds, flags, MOST_FUNCTION_ROWS_PER_LOOK);
    free(call.scratch);
    return status;
}

ph_status ph_minimize(ph_objective objective, void *data, size_t dim, const double *lower,
                      const double *upper, const char *method, uint64_t max_evals, uint64_t seed,
                      double *x, double *value)
{
    ph_optimizer *optimizer;
    ph_status status = ph_create(&optimizer, method, dim, lower, upper, seed);
    if (status != PH_OK)
        return status;
    ph_set_max_evals(optimizer, max_evals ? max_evals : PH_UNLIMITED);
    status = ph_run(optimizer, objective, NULL, data, INFINITY, 0);
    if (status > 0) {
        const double best = ph_best(optimizer, x);
        if (value)
            *value = best;
    }
    ph_destroy(optimizer);
    return status;
}
