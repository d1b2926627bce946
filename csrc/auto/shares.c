/* Each rule's share of the evaluations, by what the problem has shown and who has done well. */
#include "auto/scheduler.h"

#define FIRST_COST 30 /* for each dimension, of a run whose rule cannot tell */

bool ph_can_start(const ph_scheduler *scheduler, ph_rule_id id)
{
    if ((size_t)id >= scheduler->rule_count ||
        scheduler->slots[ph_slot_index(scheduler, id)].capacity == 0)
        return false;
    const ph_rule *rule = &scheduler->rules[id];
    return rule->is_global ||
           (ph_record(scheduler) < PH_KEY_WORST && (scheduler->shares || !rule->is_sharing));
}

double ph_rank_factor(const ph_scheduler *scheduler, ph_rule_id id)
{
    const ph_account *accounts = scheduler->accounts;
    double factor = ph_tuned.first_rank;
    for (size_t other = 0; other < scheduler->rule_count; other++)
        if (scheduler->rules[other].is_global && scheduler->rules[other].weight &&
            ph_is_clearly_better(scheduler, accounts[other].best_key, accounts[id].best_key))
            factor *= ph_tuned.rank_fall;
    return accounts[id].runs > 0 ? factor : 1;
}

static double weight_of(const ph_scheduler *scheduler, ph_rule_id id)
{
    const ph_rule *rule = &scheduler->rules[id];
    if (!rule->weight || !ph_can_start(scheduler, id))
        return 0;
    return rule->weight(scheduler) * (1 + ph_tuned.credit_boost * scheduler->accounts[id].credit) *
           (rule->is_global ? ph_rank_factor(scheduler, id) : 1);
}

double ph_share_of(const ph_scheduler *scheduler, ph_rule_id id)
{
    double total = 0;
    for (size_t other = 0; other < scheduler->rule_count; other++)
        total += weight_of(scheduler, (ph_rule_id)other);
    return weight_of(scheduler, id) / total;
}

static double expected_cost(const ph_scheduler *scheduler, ph_rule_id id)
{
    const ph_account *account = &scheduler->accounts[id];
    if (scheduler->rules[id].cost)
        return scheduler->rules[id].cost(scheduler, id);
    return account->runs > 0 ? account->last_cost : FIRST_COST * ph_dimension(scheduler);
}

static double charge_of(const ph_scheduler *scheduler, ph_rule_id id)
{
    const ph_slot *slot = &scheduler->slots[ph_slot_index(scheduler, id)];
    const bool is_under_way = scheduler->rules[id].is_long && slot->is_running;
    return scheduler->accounts[id].spent +
           (is_under_way ? -ph_tuned.stickiness * slot->spent
                         : ph_tuned.foresight * expected_cost(scheduler, id));
}

ph_rule_id ph_most_due(const ph_scheduler *scheduler,
                       bool (*admits)(const ph_scheduler *scheduler, ph_rule_id id))
{
    ph_rule_id due = PH_START_SAMPLE;
    double earliest = INFINITY;
    for (size_t k = 0; k < scheduler->rule_count; k++) {
        const ph_rule_id id = (ph_rule_id)k;
        if (!scheduler->rules[id].weight || (admits && !admits(scheduler, id)) ||
            scheduler->slots[ph_slot_index(scheduler, id)].lent)
            continue;
        const double weight = weight_of(scheduler, id);
        const double turn = weight > 0 ? charge_of(scheduler, id) / weight : INFINITY;
        if (turn < earliest) {
            earliest = turn;
            due = id;
        }
    }
    return due;
}
