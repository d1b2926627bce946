/* Whose turn it is. Short runs go first, and run to their end. Then come a queued run and a polish
 * of the best point. The others hold the turn in slices, and keep it while they set records. */
#include <string.h>

#include "auto/scheduler.h"

void ph_queue_run(ph_scheduler *scheduler, ph_rule_id id, const double *point)
{
    ph_queue *queue = &scheduler->queue;
    queue->rule = id;
    queue->has_point = point != NULL;
    if (point)
        memmove(queue->point, point, scheduler->context->box.stride * sizeof *point);
}

ph_slot *ph_give_turn(ph_scheduler *scheduler, ph_rule_id id, const double *point)
{
    ph_slot *slot = &scheduler->slots[ph_slot_index(scheduler, id)];
    /* A short run that finds no free slot displaces the last one. */
    if (!slot->is_running || scheduler->rules[id].is_short)
        ph_begin_run(scheduler, id, point);
    slot->rule = id;
    if (slot != &scheduler->slots[scheduler->lead] || slot->spent == slot->slice_start)
        slot->slice_record = ph_record(scheduler);
    return slot;
}

static bool is_polish_due(const ph_scheduler *scheduler)
{
    const ph_polish *polish = &scheduler->polish;
    if (!ph_is_clearly_better(scheduler, ph_record(scheduler), polish->record) ||
        !ph_can_start(scheduler, PH_START_POLISH))
        return false;
    if (polish->is_urgent || !scheduler->slots[scheduler->lead].is_running)
        return true;
    const double spent = (double)scheduler->context->evaluations;
    const double since = spent - polish->evaluations;
    const double cost =
        ph_greater(scheduler->accounts[PH_START_POLISH].last_cost, 10 * ph_dimension(scheduler));
    const double backoff = 1 + ph_tuned.polish_backoff * polish->failures * polish->failures;
    const double left = ph_evaluations_to_plan(scheduler->context);
    const bool has_waited =
        since >= ph_tuned.polish_gap * cost * backoff && since >= ph_tuned.polish_share * spent;
    const bool is_last_chance = left < ph_tuned.last_polish * cost && since > left;
    return !scheduler->traits.is_noisy && (has_waited || is_last_chance);
}

static bool are_choices_due(const ph_scheduler *scheduler)
{
    const double record = ph_record(scheduler), before = scheduler->choices_record;
    const ph_account *account = &scheduler->accounts[PH_START_CHOICES];
    return ph_can_start(scheduler, PH_START_CHOICES) &&
           ph_is_clearly_better(scheduler, record, before) &&
           account->spent <= ph_tuned.choices_share * (double)scheduler->context->evaluations;
}

static bool is_calibration_due(const ph_scheduler *scheduler)
{
    const size_t queued = scheduler->queue.rule;
    return scheduler->calibration.is_due && ph_can_start(scheduler, PH_START_PRECISION) &&
           !(queued < scheduler->rule_count && scheduler->rules[queued].is_coarse);
}

bool ph_lead_keeps_turn(ph_scheduler *scheduler)
{
    ph_slot *slot = &scheduler->slots[scheduler->lead];
    const double slice = ph_greater(ph_tuned.slice * ph_dimension(scheduler),
                                    ph_tuned.slice_share * (double)scheduler->context->evaluations);
    if (!slot->is_running || slot->spent - slot->slice_start < slice)
        return slot->is_running;
    const double record = ph_record(scheduler), gain = slot->slice_record - record;
    const bool is_significant = ph_is_clearly_better(scheduler, record, slot->slice_record) &&
                                gain >= ph_tuned.significant_gain * slot->largest_gain;
    if (slot->slice_record < PH_KEY_INFEASIBLE)
        slot->largest_gain = ph_greater(gain, slot->largest_gain);
    slot->slice_start = slot->spent;
    slot->slice_record = record;
    return is_significant;
}

static ph_slot *take_from_queue(ph_scheduler *scheduler)
{
    ph_queue *queue = &scheduler->queue;
    const ph_rule_id id = (ph_rule_id)queue->rule;
    queue->rule = PH_NO_RULE;
    return ph_can_start(scheduler, id)
               ? ph_give_turn(scheduler, id, queue->has_point ? queue->point : NULL)
               : NULL;
}

static ph_slot *find_urgent(ph_scheduler *scheduler)
{
    if (ph_is_fit(scheduler) && !scheduler->fitting.has_settled) {
        ph_slot *queued = take_from_queue(scheduler);
        return queued ? queued : ph_give_turn(scheduler, PH_START_FIT, NULL);
    }
    if (is_calibration_due(scheduler))
        return ph_give_turn(scheduler, PH_START_PRECISION, NULL);
    if (are_choices_due(scheduler) && scheduler->queue.rule != PH_START_SAMPLE)
        return ph_give_turn(scheduler, PH_START_CHOICES, NULL);
    const bool polishes = is_polish_due(scheduler);
    const bool comes_first =
        polishes && scheduler->polish.is_urgent && scheduler->queue.rule != PH_START_SAMPLE;
    ph_slot *slot = comes_first ? NULL : take_from_queue(scheduler);
    return slot || !polishes ? slot : ph_give_turn(scheduler, PH_START_POLISH, NULL);
}

ph_slot *ph_choose_urgent(ph_scheduler *scheduler)
{
    ph_slot *slot = find_urgent(scheduler);
    if (slot)
        slot->is_urgent = scheduler->rules[slot->rule].is_short;
    return slot;
}

ph_slot *ph_choose_lead(ph_scheduler *scheduler)
{
    ph_slot *slot = scheduler->slots;
    for (; slot < scheduler->slots + PH_SLOT_COUNT; slot++)
        if (slot->is_running && scheduler->rules[slot->rule].is_short)
            return slot;
    if ((slot = ph_choose_model(scheduler)) || (slot = ph_choose_urgent(scheduler)))
        return slot;
    if (!ph_lead_keeps_turn(scheduler)) {
        const bool tries_lines = scheduler->traits.is_nearly_separable &&
                                 scheduler->accounts[PH_START_LINES].spent == 0 &&
                                 ph_can_start(scheduler, PH_START_LINES);
        slot = ph_give_turn(scheduler, tries_lines ? PH_START_LINES : ph_most_due(scheduler, NULL),
                            NULL);
        scheduler->lead = (size_t)(slot - scheduler->slots);
    }
    return &scheduler->slots[scheduler->lead];
}

static bool is_long(const ph_scheduler *scheduler, ph_rule_id id)
{
    return scheduler->rules[id].is_long;
}

static bool is_global_population(const ph_scheduler *scheduler, ph_rule_id id)
{
    return scheduler->rules[id].is_global && !scheduler->rules[id].is_short;
}

ph_slot *ph_choose_filler(ph_scheduler *scheduler)
{
    ph_slot *lead = &scheduler->slots[scheduler->lead];
    if (scheduler->opening.is_on)
        return ph_choose_model(scheduler);
    if (lead->is_running && lead->lent == 0)
        return lead;
    ph_rule_id id = ph_most_due(scheduler, is_long);
    if (id == PH_START_SAMPLE && scheduler->batch_size)
        id = ph_most_due(scheduler, is_global_population);
    return id == PH_START_SAMPLE ? NULL : ph_give_turn(scheduler, id, NULL);
}
