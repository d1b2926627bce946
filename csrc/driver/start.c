/* Starts a run: sizes and allocates its state, which is described here. */
#include <stdlib.h>

#include "driver/optimizer.h"

static void describe_open_batch(ph_optimizer *optimizer, ph_layout *layout)
{
    ph_open_batch *open = &optimizer->open;
    const ph_space *space = &optimizer->space;
    const size_t room = open->capacity + 1; /* for a probe */
    ph_describe_count(layout, "batch.rows", &open->rows, 0, room);
    ph_describe_count(layout, "batch.count", &open->batch.count, 0,
                      ph_min_size(open->rows, open->capacity));
    ph_describe_count(layout, "batch.scored", &open->scored, 0, open->rows);
    ph_describe_count(layout, "batch.settled", &open->settled, 0, open->rows);
    ph_describe_flag(layout, "batch.ends_generation", &open->batch.ends_generation);
    ph_describe_flag(layout, "batch.holds_start_points", &open->holds_start_points);
    /* One more row, as a function's kernel may read past the last. */
    ph_describe_points(layout, "batch.x", &open->batch.x, &optimizer->context.box, room + 1,
                       open->rows);
    if (space->is_identity)
        open->points = open->batch.x;
    else
        ph_describe_points(layout, "batch.points", &open->points, &space->user, room + 1,
                           open->rows);
    ph_describe_bytes(layout, "batch.member", &open->batch.member, room, PH_NO_MEMBER + 1);
    ph_describe_bytes(layout, "batch.state", &open->state, room, PH_ROW_STATES);
    ph_describe_indices(layout, "batch.twin", &open->twin, optimizer->memo.slots ? room : 0, room);
    ph_describe_some_reals(layout, "batch.value", &open->value, room, open->rows);
    ph_describe_some_reals(layout, "batch.violation", &open->violation, room, open->rows);
    ph_describe_some_reals(layout, "batch.shortfall", &open->shortfall, room, open->rows);
    open->batch.output_rows = ph_output_rows(&optimizer->context, room);
    ph_describe_scores(layout, PH_SCORE_NAMES("batch"), &optimizer->context, &open->batch, room,
                       open->rows);
    open->tags = ph_describe_scratch(layout, open->tags, room, sizeof *open->tags);
    open->asked = ph_describe_scratch(layout, open->asked, room, space->user.dim * sizeof(double));
}

static void describe_incumbent(const ph_optimizer *optimizer, ph_incumbent *best, ph_layout *layout)
{
    const ph_context *context = &optimizer->context;
    best->x = ph_describe_scratch(layout, best->x, optimizer->space.user.stride, sizeof(double));
    best->outputs = ph_describe_scratch(layout, best->outputs, context->outputs, sizeof(double));
    best->constraints = ph_describe_scratch(layout, best->constraints, ph_constraint_count(context),
                                            sizeof(double));
}

static void describe_scratch(ph_optimizer *optimizer, ph_layout *layout)
{
    const ph_context *context = &optimizer->context;
    const size_t constraints = ph_constraint_count(context), outputs = ph_stride(context->outputs);
    ph_batch *arrival = &optimizer->arrival;
    double **const arrays[] = {&arrival->x,        &arrival->key,
                               &arrival->value,    &arrival->constraints,
                               &arrival->outputs,  &optimizer->spare_outputs,
                               &optimizer->single, &optimizer->gathered};
    const size_t sizes[] = {context->box.stride,
                            1,
                            1,
                            constraints,
                            outputs,
                            outputs,
                            2 * optimizer->space.user.stride,
                            ph_gathered_rows(optimizer) * context->outputs + constraints};
    for (size_t i = 0; i < PH_COUNT_OF(arrays); i++)
        *arrays[i] = ph_describe_scratch(layout, *arrays[i], sizes[i], sizeof(double));
    arrival->member = ph_describe_scratch(layout, arrival->member, 1, 1);
    arrival->count = 1;
    arrival->output_rows = ph_output_rows(context, 1);
}

/* The records that a search with none of the later features has are those of format 1. */
void ph_describe_search(ph_optimizer *optimizer, ph_layout *layout)
{
    ph_context *context = &optimizer->context;
    ph_batch *unasked = &optimizer->unasked;
    ph_window_describe(&optimizer->window, layout);
    ph_rng_describe(&context->rng, layout);
    describe_open_batch(optimizer, layout);
    ph_describe_count(layout, "best.row", &optimizer->best.row, 0, optimizer->open.rows);
    ph_describe_count(layout, "guests.count", &unasked->count, 0, PH_MAX_UNASKED);
    ph_describe_points(layout, "guests.x", &unasked->x, &context->box, PH_MAX_UNASKED,
                       unasked->count);
    ph_describe_scores(layout, PH_SCORE_NAMES("guests"), context, unasked, PH_MAX_UNASKED,
                       unasked->count);
    ph_describe_front(optimizer, layout);
    ph_describe_race(optimizer, layout);
    if (layout->pass == PH_LAYOUT_BIND)
        optimizer->method_memory = layout->out + layout->at;
    optimizer->method->describe(optimizer->state, layout);
}

static void describe_memory(void *handle, ph_layout *layout)
{
    ph_optimizer *optimizer = handle;
    ph_space_describe(&optimizer->space, &optimizer->context.box, layout);
    describe_incumbent(optimizer, &optimizer->best, layout);
    if (optimizer->context.is_noisy)
        describe_incumbent(optimizer, &optimizer->race.winner, layout);
    ph_progress_describe(&optimizer->progress, layout);
    ph_memo_allocate(&optimizer->memo, &optimizer->context, layout);
    describe_scratch(optimizer, layout);
    ph_describe_search(optimizer, layout);
}

static ph_status configure_and_allocate(ph_optimizer *optimizer)
{
    const ph_method *method = optimizer->method;
    ph_context *context = &optimizer->context;
    ph_space_plan(&optimizer->space, &context->box, optimizer->start_count,
                  optimizer->start_points);
    optimizer->window = (ph_window){.context = context, .space = &optimizer->space};
    ph_memo_plan(&optimizer->memo, &optimizer->space, context);
    const ph_kernels *widest = ph_kernels_select();
    ph_throttle_start(&optimizer->throttle, context, widest, ph_kernels_at_full_clock(widest));
    const char *complaint =
        method->configure(optimizer->state, context, optimizer->options, &optimizer->open.capacity);
    if (complaint)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "options of %s: %s", method->name, complaint);
    const ph_status status = ph_layout_allocate(describe_memory, optimizer, &optimizer->block);
    if (status == PH_ERROR_LIMIT)
        return ph_fail(optimizer, status,
                       "%s with batches of %zu points in %zu dimensions needs more than the limit "
                       "of %g GiB; use smaller batches, or fewer variables or outputs",
                       method->name, optimizer->open.capacity, optimizer->space.user.dim,
                       (double)PH_MAX_STATE_BYTES / (1 << 30));
    return status == PH_OK ? status : ph_fail(optimizer, status, "%s", ph_status_message(status));
}

static ph_status check_settings(ph_optimizer *optimizer)
{
    const ph_context *context = &optimizer->context;
    const ph_start_values *known = &optimizer->start_values;
    if (context->output_kind == PH_OUTPUT_OBJECTIVES && !optimizer->method->takes_objectives)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "%s takes one objective only",
                       optimizer->method->name);
    if (context->output_kind == PH_OUTPUT_RESIDUALS && optimizer->maximize)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "residuals cannot be maximized");
    if (known->count &&
        (known->count > optimizer->start_count || known->outputs != context->outputs ||
         known->constraints != ph_constraint_count(context)))
        return ph_fail(optimizer, PH_ERROR_ARGUMENT,
                       "y0 was set for other points, outputs or constraints; set it after them");
    return ph_check_points(optimizer, "x0", optimizer->start_count, optimizer->start_points);
}

static void take_start_values(ph_optimizer *optimizer)
{
    const ph_start_values *known = &optimizer->start_values;
    for (; optimizer->start_used < known->count; optimizer->start_used++) {
        const size_t i = optimizer->start_used;
        const ph_told all = {known->numbers, known->numbers + known->count * known->outputs};
        ph_take_arrival(optimizer, optimizer->start_points + i * ph_dim(optimizer),
                        ph_told_at(&optimizer->context, all, i), PH_NO_MEMBER, false);
        ph_pass_on_arrival(optimizer);
    }
}

ph_status ph_start(ph_optimizer *optimizer)
{
    if (optimizer->block)
        return PH_OK;
    ph_status status = check_settings(optimizer);
    if (status != PH_OK)
        return status;
    for (size_t j = 0; j < ph_dim(optimizer); j++)
        if (optimizer->space.spacing[j] != 0 &&
            ph_check_spacing(optimizer, j, optimizer->space.spacing[j]) != PH_OK)
            return PH_ERROR_BOUNDS;
    const size_t open = ph_space_first_open(&optimizer->space);
    if (open < optimizer->space.user.dim && optimizer->start_count == 0)
        return ph_fail(optimizer, PH_ERROR_BOUNDS,
                       "bounds[%zu] = (%g, %g) is not finite, so it needs a start point (x0)", open,
                       optimizer->space.user.lower[open], optimizer->space.user.upper[open]);
    free(optimizer->state);
    optimizer->state = calloc(1, optimizer->method->state_size);
    if (!optimizer->state)
        return ph_fail(optimizer, PH_ERROR_MEMORY, "%s", ph_status_message(PH_ERROR_MEMORY));
    if ((status = configure_and_allocate(optimizer)) != PH_OK)
        return status;
    ph_context *context = &optimizer->context;
    ph_space_fill(&optimizer->space, &context->box);
    optimizer->waiting.dim = ph_dim(optimizer);
    optimizer->waiting.stride = context->box.stride;
    /* Earlier results often come from a run with the same seed, whose points must not come again.
     */
    const uint64_t known = optimizer->start_values.count;
    ph_rng_seed(&context->rng, context->kernels, optimizer->seed + (known ? ph_mix(known) : 0));
    ph_stops_start_clock(optimizer);
    context->budget = ph_expected_budget(optimizer);
    if (optimizer->method->init)
        optimizer->method->init(optimizer->state);
    take_start_values(optimizer);
    return PH_OK;
}

void ph_restart_method(ph_optimizer *optimizer)
{
    const ph_method *method = optimizer->method;
    ph_context *context = &optimizer->context;
    ph_waiting_list *list = &optimizer->waiting;
    size_t capacity;
    memset(optimizer->state, 0, method->state_size);
    method->configure(optimizer->state, context, optimizer->options, &capacity);
    ph_layout_rebind(method->describe, optimizer->state, optimizer->method_memory);
    context->has_converged = false;
    context->budget = ph_expected_budget(optimizer);
    for (size_t index = list->first; index < list->end; index++)
        if (ph_waiting_is_out(list, index))
            list->source[index] = PH_FROM_DRIVER;
        else
            ph_waiting_remove(list, index);
    if (method->init)
        method->init(optimizer->state);
}
