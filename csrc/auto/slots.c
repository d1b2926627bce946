/* The slots that hold the solvers' runs. */
#include <string.h>

#include "auto/scheduler.h"
#include "base/log_scale.h"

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
            if (is_wanted[id] && slot->solver->state_size <= sizeof slot->state)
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
    ph_describe_flag(layout, "slot.running", &slot->is_running);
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
    ph_describe_points(layout, "slot.x", &rows->x, &scheduler->context->box, room, rows->count);
    ph_describe_some_reals(layout, "slot.key", &rows->key, room, slot->returned);
    ph_describe_some_reals(layout, "slot.value", &rows->value, room, slot->returned);
    ph_describe_some_reals(layout, "slot.constraints", &rows->constraints, room * m,
                           slot->returned * m);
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
    ph_report report = {.key = NAN, .radius = 1, .roughness = NAN};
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
