/* The runs that come first. After a sample of the box, a descent starts from amid its better
 * points. A small budget means a costly objective, which is worth more thought. Models then choose
 * each point: a global one at first, and a trust region from its best point. The global model gets
 * more turns the more often the trust region fails to gain. */
#include "auto/scheduler.h"
#include "base/elementary.h"
#include "base/log_scale.h"

#define AVERAGED_POINTS 8

void ph_describe_opening(ph_opening *opening, ph_layout *layout)
{
    ph_describe_flag(layout, "opening.on", &opening->is_on);
    ph_describe_flag(layout, "opening.has_start", &opening->has_start);
    ph_describe_count(layout, "opening.last", &opening->last, 0, PH_NO_RULE);
    ph_describe_real(layout, "opening.record", &opening->record);
    ph_describe_real(layout, "opening.trusted_record", &opening->trusted_record);
    ph_describe_real(layout, "opening.setbacks", &opening->setbacks);
    ph_describe_real(layout, "opening.owed", &opening->owed);
}

void ph_begin_opening(ph_scheduler *scheduler)
{
    scheduler->opening = (ph_opening){.last = PH_NO_RULE, .trusted_record = PH_KEY_WORST};
    ph_queue_run(scheduler, PH_START_SAMPLE, NULL);
}

/* The mean of the best points, weighted by rank. In many dimensions that is far nearer to the
 * optimum, wherever it lies, than any one of them. */
static const double *mean_of_best(ph_scheduler *scheduler)
{
    const ph_box *box = &scheduler->context->box;
    const ph_elite *best = &scheduler->archive.best;
    const size_t count = ph_min_size(best->count, AVERAGED_POINTS);
    const double total = (double)(count * (count + 1) / 2);
    for (size_t j = 0; j < box->dim; j++) {
        double mean = 0;
        for (size_t rank = 0; rank < count; rank++)
            mean += (double)(count - rank) / total * ph_elite_point(best, rank)[j];
        scheduler->work[j] =
            box->is_choice[j] ? ph_elite_point(best, 0)[j] : ph_box_clamp(box, j, mean);
    }
    return scheduler->work;
}

static bool can_afford_lattice(const ph_scheduler *scheduler)
{
    const size_t survey = scheduler->slots[ph_slot_index(scheduler, PH_START_LATTICE)].capacity;
    return survey > 0 && 3 * (double)survey < ph_evaluations_to_plan(scheduler->context);
}

static ph_slot *slot_of(ph_scheduler *scheduler, ph_rule_id id)
{
    return &scheduler->slots[ph_slot_index(scheduler, id)];
}

/* Both are for each dimension. A search with no limit has an infinite budget. A point that is
 * rejected unevaluated counts too, or a model that keeps proposing such points would never end. */
static double spent(const ph_scheduler *scheduler)
{
    const ph_account *accounts = scheduler->accounts;
    const double proposed = accounts[PH_START_TRUST].spent + accounts[PH_START_BAYES].spent;
    return ph_greater((double)scheduler->context->evaluations, proposed) / ph_dimension(scheduler);
}

static double budget(const ph_scheduler *scheduler)
{
    const double evaluations = scheduler->context->budget;
    return evaluations > 0 ? evaluations / ph_dimension(scheduler) : INFINITY;
}

static bool wants_bayes(ph_scheduler *scheduler)
{
    const double rest = budget(scheduler) - spent(scheduler);
    /* Every other solver tries an option only where the rest suits another. */
    const double most =
        scheduler->context->box.choices ? ph_tuned.choices_budget : ph_tuned.bayes_budget;
    return budget(scheduler) <= most && ph_can_start(scheduler, PH_START_BAYES) &&
           (spent(scheduler) < ph_tuned.bayes_end || (rest > 0 && rest < ph_tuned.least_rest));
}

static bool wants_trust_region(ph_scheduler *scheduler)
{
    return budget(scheduler) <= ph_tuned.trust_budget && ph_can_start(scheduler, PH_START_TRUST) &&
           !scheduler->traits.is_noisy && spent(scheduler) < budget(scheduler) &&
           (spent(scheduler) < ph_tuned.trust_end ||
            budget(scheduler) - spent(scheduler) < ph_tuned.trust_rest) &&
           (slot_of(scheduler, PH_START_TRUST)->is_running ||
            ph_is_clearly_better(scheduler, ph_record(scheduler),
                                 scheduler->opening.trusted_record));
}

void ph_plan_trust_region(ph_scheduler *scheduler, ph_plan *plan)
{
    plan->radius = ph_tuned.trust_radius;
    if (scheduler->accounts[PH_START_TRUST].runs + scheduler->accounts[PH_START_BAYES].spent == 0)
        plan->curvature = PH_CURVATURE_MEASURED;
}

/* The other solvers take over, with a descent from the best point. */
static void end_opening(ph_scheduler *scheduler)
{
    slot_of(scheduler, PH_START_TRUST)->is_running = false;
    slot_of(scheduler, PH_START_BAYES)->is_running = false;
    scheduler->opening.is_on = false;
    scheduler->polish.record = PH_KEY_WORST;
    scheduler->polish.is_urgent = true;
    if (can_afford_lattice(scheduler))
        ph_queue_run(scheduler, PH_START_LATTICE, NULL);
}

static void note_last_turn(ph_scheduler *scheduler)
{
    ph_opening *opening = &scheduler->opening;
    const bool has_gained = ph_record(scheduler) < opening->record;
    if (opening->last == PH_START_TRUST) {
        opening->setbacks += (1 - ph_tuned.setback_memory) * (!has_gained - opening->setbacks);
        opening->owed += ph_tuned.bayes_rate * opening->setbacks;
    } else if (opening->last == PH_START_BAYES) {
        opening->owed = ph_greater(opening->owed - 1, 0) + has_gained;
    }
    opening->record = ph_record(scheduler);
}

ph_slot *ph_choose_model(ph_scheduler *scheduler)
{
    ph_opening *opening = &scheduler->opening;
    if (!opening->is_on)
        return NULL;
    const bool bayes = wants_bayes(scheduler), trust = wants_trust_region(scheduler);
    if (!bayes && !trust) {
        end_opening(scheduler);
        return NULL;
    }
    note_last_turn(scheduler);
    /* A start point that beats the sample is descended from at once. */
    const bool is_early = spent(scheduler) < ph_tuned.bayes_first && !opening->has_start;
    const bool is_first = opening->last == PH_NO_RULE;
    opening->last =
        bayes && (!trust || opening->owed >= 1 || is_early) ? PH_START_BAYES : PH_START_TRUST;
    ph_slot *slot = slot_of(scheduler, (ph_rule_id)opening->last);
    if (slot->lent)
        return NULL;
    if (!slot->is_running)
        ph_begin_run(scheduler, (ph_rule_id)opening->last,
                     is_first && !opening->has_start ? mean_of_best(scheduler) : NULL);
    return slot;
}

void ph_continue_opening(ph_scheduler *scheduler, const ph_slot *ended)
{
    ph_opening *opening = &scheduler->opening;
    if (ended->rule == PH_START_TRUST)
        opening->trusted_record = ph_record(scheduler);
    if (scheduler->accounts[ended->rule].runs != 1)
        return;
    if (ended->rule == PH_START_SAMPLE) {
        opening->has_start = ph_record(scheduler) < ended->best_key;
        opening->is_on = wants_bayes(scheduler) || wants_trust_region(scheduler);
        if (!opening->is_on)
            ph_queue_run(scheduler,
                         can_afford_lattice(scheduler) ? PH_START_LATTICE : PH_START_DESCEND,
                         mean_of_best(scheduler));
    } else if (ended->rule == PH_START_DESCEND && ph_has_decades(&scheduler->context->box)) {
        ph_queue_run(scheduler, PH_START_DESCEND, NULL);
    }
}
