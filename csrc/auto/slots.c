/* The slots that hold the solvers' runs. */
#include <string.h>

#include "auto/scheduler.h"
#include "base/log_scale.h"

#define MOST_SPARE_DIM 100 /* beyond this, a solver holds two runs at the most */
#define MOST_RETRIES 3

#define ROW(id, solver, name, slots, summary) [id] = {&solver, slots},

static const struct {
    const ph_solver *solver;
    size_t slots;
} solvers[PH_SOLVER_COUNT] = {PH_ALL_SOLVERS(ROW)};

void ph_configure_slots(ph_scheduler *scheduler, const bool *is_wanted, bool uses_models)
{
    const ph_problem problem = {.context = scheduler->context,
                                .archive = &scheduler->archive,
                                .traits = &scheduler->traits,
                                .prior = &scheduler->fitting.prior,
                                .least_size = scheduler->least_size,
                                .uses_models = uses_models};
    ph_slot *slot = scheduler->slots;
    size_t largest = 0;
    for (size_t id = 0; id < PH_SOLVER_COUNT; id++) {
        scheduler->first_slot[id] = (size_t)(slot - scheduler->slots);
        for (size_t k = 0; k < solvers[id].slots; k++, slot++) {
            slot->solver = solvers[id].solver;
            slot->solver_id = (ph_solver_id)id;
            slot->problem = problem;
            assert(slot->solver->state_size <= sizeof slot->state);
            const bool is_spare = k >= 2 && scheduler->context->box.dim > MOST_SPARE_DIM;
            if (is_wanted[id] && !is_spare && slot->solver->state_size <= sizeof slot->state)
                slot->capacity = slot->solver->configure(&slot->state, &slot->problem);
            largest = ph_max_size(largest, slot->capacity);
        }
    }
    scheduler->capacity =
        scheduler->batch_size ? scheduler->batch_size : ph_round_up(largest, PH_WORKER_GROUP);
}

static void describe_slot(ph_scheduler *scheduler, ph_slot *slot, ph_layout *layout)
{
    const size_t m = ph_constraint_count(scheduler->context), room = slot->capacity;
    ph_batch *rows = &slot->rows;
    ph_describe_word(layout, "slot.runs", &slot->runs);
    /* A slot that has never run holds nothing that is worth saving. */
    if (slot->runs == 0 && (layout->pass == PH_LAYOUT_SAVE || layout->pass == PH_LAYOUT_LOAD))
        return;
    ph_describe_word(layout, "slot.generations", &slot->generations);
    ph_describe_flag(layout, "slot.running", &slot->is_running);
    ph_describe_flag(layout, "slot.urgent", &slot->is_urgent);
    ph_describe_flag(layout, "slot.separate", &slot->is_separate);
    ph_describe_points(layout, "slot.best_point", &slot->best_point, &scheduler->context->box, 1,
                       1);
    ph_describe_flag(layout, "slot.logarithmic", &slot->problem.is_logarithmic);
    ph_describe_count(layout, "slot.rule", &slot->rule, 0, scheduler->rule_count - 1);
    ph_describe_real(layout, "slot.spent", &slot->spent);
    ph_describe_real(layout, "slot.first_key", &slot->first_key);
    ph_describe_real(layout, "slot.best_key", &slot->best_key);
    ph_describe_real(layout, "slot.record_before", &slot->record_before);
    ph_describe_real(layout, "slot.slice_start", &slot->slice_start);
    ph_describe_real(layout, "slot.slice_record", &slot->slice_record);
    ph_describe_real(layout, "slot.largest_gain", &slot->largest_gain);
    ph_describe_count(layout, "slot.count", &rows->count, 0, room);
    ph_describe_count(layout, "slot.returned", &slot->returned, 0, rows->count - (rows->count > 0));
    ph_describe_count(layout, "slot.lent", &slot->lent, 0,
                      ph_min_size(rows->count - slot->returned, scheduler->capacity));
    ph_describe_count(layout, "slot.lent_at", &slot->lent_at, 0, scheduler->capacity - slot->lent);
    ph_describe_count(layout, "slot.handed", &slot->handed, 0, rows->count);
    ph_describe_word(layout, "slot.stand_ins", &slot->stand_ins);
    ph_describe_word(layout, "slot.retries", &slot->retries);
    ph_describe_real(layout, "slot.out", &slot->out);
    ph_describe_real(layout, "slot.handed_at", &slot->handed_at);
    ph_describe_bytes(layout, "slot.back", &slot->is_back, room, 2);
    ph_describe_points(layout, "slot.x", &rows->x, &scheduler->context->box, room, rows->count);
    ph_describe_some_reals(layout, "slot.key", &rows->key, room, rows->count);
    ph_describe_some_reals(layout, "slot.value", &rows->value, room, rows->count);
    ph_describe_some_reals(layout, "slot.constraints", &rows->constraints, room * m,
                           rows->count * m);
    slot->solver->describe(&slot->state, layout);
}

void ph_describe_slots(ph_scheduler *scheduler, ph_layout *layout)
{
    for (ph_slot *slot = scheduler->slots; slot < scheduler->slots + PH_SLOT_COUNT; slot++)
        if (slot->capacity)
            describe_slot(scheduler, slot, layout);
}

ph_report ph_slot_report(ph_scheduler *scheduler, const ph_slot *slot)
{
    const ph_box *box = &scheduler->context->box;
    ph_report report = {.key = NAN, .estimate = NAN, .radius = 1, .roughness = NAN};
    if (slot->solver->report)
        slot->solver->report(&slot->state, &report);
    if (!slot->problem.is_logarithmic)
        return report;
    const size_t bytes = box->stride * sizeof(double);
    if (report.x) {
        ph_from_log_scale(box, memcpy(scheduler->work, report.x, bytes), 1);
        report.x = scheduler->work;
    }
    if (report.lead) {
        ph_from_log_scale(box, memcpy(scheduler->point, report.lead, bytes), 1);
        report.lead = scheduler->point;
    }
    return report;
}

void ph_open_generation(ph_slot *slot)
{
    if (slot->rows.count > 0)
        return;
    slot->rows.count = slot->solver->ask(&slot->state, slot->rows.x);
    assert(slot->rows.count <= slot->capacity);
    memset(slot->is_back, 0, slot->rows.count);
    slot->returned = slot->handed = 0;
    slot->stand_ins = slot->retries = 0;
    slot->generations++;
}

void ph_note_spending(ph_scheduler *scheduler, ph_slot *slot, const ph_batch *batch, size_t from,
                      size_t count)
{
    const size_t stride = scheduler->context->box.stride;
    size_t best = SIZE_MAX;
    for (size_t row = from; row < from + count; row++)
        if (batch->key[row] < slot->best_key)
            slot->best_key = batch->key[best = row];
    if (best != SIZE_MAX)
        memcpy(slot->best_point, batch->x + best * stride, stride * sizeof(double));
    if (slot->spent == 0)
        slot->first_key = batch->key[from];
    slot->spent += (double)count;
}

static bool has_failed(const ph_batch *rows, size_t row)
{
    return rows->value[row] >= PH_KEY_WORST || rows->key[row] >= PH_KEY_WORST;
}

/* A few failures would spoil a whole gradient, so the solver may try others in their place. */
static bool retry_failures(ph_slot *slot)
{
    const ph_batch *rows = &slot->rows;
    const size_t stride = slot->problem.context->box.stride;
    size_t failures = 0;
    for (size_t row = 0; slot->solver->retry && row < rows->count; row++)
        failures += has_failed(rows, row);
    if (failures == 0 || failures == rows->count || slot->retries++ >= MOST_RETRIES)
        return false;
    for (size_t row = 0; row < rows->count; row++) {
        if (!has_failed(rows, row))
            continue;
        if (!slot->solver->retry(&slot->state, row, rows->x + row * stride))
            break;
        slot->is_back[row] = slot->handed = 0;
        slot->returned = ph_min_size(slot->returned, row);
    }
    return slot->returned < rows->count;
}

void ph_return_rows(ph_scheduler *scheduler, ph_slot *slot, size_t row, const ph_batch *batch,
                    size_t from, size_t count)
{
    const size_t m = ph_constraint_count(scheduler->context), bytes = count * sizeof(double);
    assert(row + count <= slot->capacity);
    memcpy(slot->rows.key + row, batch->key + from, bytes);
    memcpy(slot->rows.value + row, batch->value + from, bytes);
    for (size_t i = 0; m > 0 && i < count; i++)
        scheduler->traits.has_barrier |= ph_is_barred(batch, from + i);
    if (m > 0)
        memcpy(slot->rows.constraints + row * m, batch->constraints + from * m, m * bytes);
    for (size_t i = 0; slot->solver->take_row && i < count; i++)
        slot->solver->take_row(&slot->state, row + i, batch, from + i);
    memset(slot->is_back + row, 1, count);
    if (row == slot->returned)
        slot->returned += count;
    while (slot->returned < slot->rows.count && slot->is_back[slot->returned])
        slot->returned++;
    if (slot->returned >= slot->rows.count && !retry_failures(slot))
        ph_finish_generation(scheduler, slot);
}

void ph_finish_generation(ph_scheduler *scheduler, ph_slot *slot)
{
    const bool is_over =
        slot->solver->tell(&slot->state, &slot->rows, ph_rival_of(scheduler, slot));
    slot->rows.count = slot->returned = slot->handed = 0;
    if (is_over || ph_is_redundant(scheduler, slot))
        ph_close_run(scheduler, slot);
}
