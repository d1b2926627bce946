/* What the scheduler learns from a run. */
#include "auto/scheduler.h"

/* Above this roughness, a descent may stop in a dent beside the optimum. */
#define ROUGH_SETTLED 0.4

bool ph_is_redundant(ph_scheduler *scheduler, const ph_slot *slot)
{
    const ph_box *box = &scheduler->context->box;
    if (scheduler->rules[slot->rule].is_short || !scheduler->polish.has_converged ||
        box->integers || scheduler->traits.roughness > ROUGH_SETTLED ||
        ph_is_clearly_better(scheduler, ph_record(scheduler), scheduler->polish.record))
        return false;
    const ph_report report = ph_slot_report(scheduler, slot);
    if (!report.x || !(report.radius <= ph_tuned.settled_radius))
        return false;
    /* The radius is on the run's own scale, so the points are compared there. */
    const double *best =
        ph_problem_point(&slot->problem, ph_record_point(scheduler), scheduler->point);
    const double *centre = ph_problem_point(&slot->problem, report.x, scheduler->work);
    return ph_is_within(box, centre, best, 5 * report.radius);
}

static void settle_account(ph_scheduler *scheduler, const ph_slot *slot)
{
    const ph_rule *rule = &scheduler->rules[slot->rule];
    ph_account *account = &scheduler->accounts[slot->rule];
    account->runs++;
    account->last_cost = slot->spent;
    account->best_key = ph_lesser(slot->best_key, account->best_key);
    if (!rule->weight || !ph_set_a_record(scheduler, slot))
        return;
    for (size_t other = 0; other < scheduler->rule_count; other++)
        scheduler->accounts[other].credit *= 1 - ph_tuned.credit_rate;
    account->credit += ph_tuned.credit_rate;
    if (rule->is_global && slot->best_key <= ph_record(scheduler))
        scheduler->traits.prefers_logarithms = slot->problem.is_logarithmic;
}

static void note_roughness(ph_scheduler *scheduler, double roughness)
{
    double descents = 0;
    for (size_t id = 0; id < scheduler->rule_count; id++)
        descents += scheduler->rules[id].is_descent ? scheduler->accounts[id].runs : 0;
    scheduler->traits.roughness += ph_clamp(1 / descents, ph_tuned.roughness_rate, 1) *
                                   (roughness - scheduler->traits.roughness);
}

static void note_polish(ph_scheduler *scheduler, const ph_slot *slot, const ph_report *report)
{
    ph_polish *polish = &scheduler->polish;
    const double record = ph_record(scheduler);
    polish->has_converged &= !ph_is_clearly_better(scheduler, record, polish->record);
    if (ph_set_a_record(scheduler, slot))
        polish->has_converged = report->has_converged;
    scheduler->traits.has_cliff = report->is_blocked;
    if (slot->rule == PH_START_POLISH && !isnan(report->roughness))
        polish->failures = report->has_converged ? 0 : polish->failures + report->roughness;
    polish->record = record;
    polish->evaluations = (double)scheduler->context->evaluations;
    polish->is_urgent = false;
    /* The error at the optimum may be another than where it was measured. */
    ph_calibration *calibration = &scheduler->calibration;
    calibration->is_due |= (!report->has_converged || scheduler->traits.difference_step > 0) &&
                           polish->evaluations >= 2 * calibration->evaluations;
}

static void learn_from_descent(ph_scheduler *scheduler, const ph_slot *slot,
                               const ph_report *report)
{
    if (!isnan(report->roughness))
        note_roughness(scheduler, report->roughness);
    if (slot->rule == PH_START_POLISH || slot->best_key <= ph_record(scheduler))
        note_polish(scheduler, slot, report);
    /* Descents and the lattice search take turns for as long as they gain. */
    const ph_account *lattice = &scheduler->accounts[PH_START_LATTICE];
    if (scheduler->queue.rule == PH_NO_RULE && lattice->runs > 0 &&
        ph_set_a_record(scheduler, slot) &&
        (slot->rule != PH_START_POLISH || slot->record_before == lattice->best_key))
        ph_queue_run(scheduler, PH_START_LATTICE, NULL);
}

void ph_close_run(ph_scheduler *scheduler, ph_slot *slot)
{
    const ph_rule *rule = &scheduler->rules[slot->rule];
    const ph_report report = ph_slot_report(scheduler, slot);
    slot->is_running = false;
    settle_account(scheduler, slot);
    ph_note_optimum(scheduler, slot, &report);
    ph_note_estimate(scheduler, &report);
    if (rule->is_descent)
        learn_from_descent(scheduler, slot, &report);
    if (report.lead)
        ph_queue_run(scheduler, PH_START_DESCEND, report.lead);
    if (rule->learn)
        rule->learn(scheduler, slot);
    if (!ph_is_fit(scheduler))
        ph_continue_opening(scheduler, slot);
}
