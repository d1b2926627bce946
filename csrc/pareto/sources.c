/* Which source proposes the next point. This is probability matching: Thierens (2005), "An adaptive
 * pursuit strategy for allocating operator probabilities", GECCO. */
#include "pareto/search.h"

#define SOURCE_BITS 4

static void update_shares(ph_pareto *search, double elapsed)
{
    const double priors[PH_SOURCE_COUNT] = {
        ph_pareto_tuned.p_sample, ph_pareto_tuned.p_blend,      ph_pareto_tuned.p_difference,
        ph_pareto_tuned.p_normal, ph_pareto_tuned.p_mutation,   ph_pareto_tuned.p_crossover,
        ph_pareto_tuned.p_screen, ph_pareto_tuned.p_model,      ph_pareto_tuned.p_ends,
        ph_pareto_tuned.p_gaps,   ph_pareto_tuned.p_coordinate, ph_pareto_tuned.p_cmaes,
        ph_pareto_tuned.p_de};
    const double told = (double)search->told;
    const double fade =
        1 / (1 + elapsed / (ph_pareto_tuned.memory_least + ph_pareto_tuned.memory_share * told));
    const double maturity =
        told / (told + ph_pareto_tuned.runs_delay * (double)search->context->box.dim);
    double gain = 0, trials = 0, rates[PH_SOURCE_COUNT], best = DBL_MIN;
    for (ph_source_account *it = search->accounts; it < search->accounts + PH_SOURCE_COUNT; it++) {
        gain += it->gain *= fade;
        trials += it->trials *= fade;
    }
    for (size_t s = 0; s < PH_SOURCE_COUNT; s++) {
        const ph_source_account *it = &search->accounts[s];
        rates[s] = (it->gain + ph_pareto_tuned.prior_trials * gain / (trials + 1)) /
                   (it->trials + ph_pareto_tuned.prior_trials);
        best = ph_greater(rates[s], best);
    }
    for (size_t s = 0; s < PH_SOURCE_COUNT; s++)
        search->accounts[s].share =
            priors[s] * (s >= PH_FIRST_RUN ? maturity : 1) *
            ((s >= PH_FIRST_RUN ? ph_pareto_tuned.run_floor : ph_pareto_tuned.share_floor) +
             ph_clamp(rates[s] / best, 0, 1));
}

static bool is_ready(const ph_pareto *search, ph_source source)
{
    if (source == PH_FROM_SCREEN || source == PH_FROM_MODEL)
        return ph_can_afford_model(search) && (source == PH_FROM_SCREEN || search->inner.capacity);
    return (int)source < PH_FIRST_RUN || ph_run_has_a_point(search, source);
}

/* Each source earns credit by its share, and the richest that is ready pays for the point. */
static ph_source next_source(ph_pareto *search)
{
    ph_source_account *accounts = search->accounts;
    ph_source richest = PH_FROM_MUTATION;
    double total = DBL_MIN;
    bool earns[PH_SOURCE_COUNT];
    for (ph_source s = 0; s < PH_SOURCE_COUNT; s++)
        if ((earns[s] = is_ready(search, s) || accounts[s].credit < ph_pareto_tuned.most_credit))
            total += accounts[s].share;
    for (ph_source s = 0; s < PH_SOURCE_COUNT; s++)
        accounts[s].credit += earns[s] * accounts[s].share / total;
    for (ph_source s = 0; s < PH_SOURCE_COUNT; s++)
        if (accounts[s].credit > accounts[richest].credit && is_ready(search, s))
            richest = s;
    accounts[richest].credit--;
    return richest;
}

uint64_t ph_pareto_ask_one(ph_pareto *search, double *x, uint8_t *member)
{
    const uint64_t elapsed = search->told - search->surveyed_at;
    if (search->told != search->shared_at &&
        search->told - search->shared_at > search->told / 256) {
        update_shares(search, (double)(search->told - search->shared_at));
        search->shared_at = search->told;
        search->expected_count = 0;
    }
    if (elapsed > search->front.count / 16 || search->scales.per_range[0] == 0)
        ph_pareto_survey(search);
    search->asked++;
    const ph_source source = search->told ? next_source(search) : PH_FROM_SAMPLE;
    *member = (uint8_t)source;
    if ((int)source >= PH_FIRST_RUN)
        return ph_run_lend(search, source, x) << SOURCE_BITS | source;
    if (source == PH_FROM_SAMPLE) {
        ph_sample_evenly(search, x, 1);
        return source;
    }
    const ph_parent parent = ph_choose_parent(search);
    if (source == PH_FROM_MODEL && ph_descend_on_model(search, &parent, x))
        return source;
    if (source < PH_FROM_SCREEN || !ph_screen_moves(search, &parent, x))
        ph_move(search, source < PH_FROM_SCREEN ? source : PH_FROM_NORMAL, &parent, x);
    return source;
}

void ph_pareto_tell_one(ph_pareto *search, uint64_t ticket, const ph_batch *batch, size_t row)
{
    const ph_source source = (ph_source)(ticket % (1 << SOURCE_BITS) % PH_SOURCE_COUNT);
    const double gain = ph_pareto_learn(search, batch, row);
    if (source != PH_FROM_SAMPLE || search->context->generation > 0) {
        search->accounts[source].gain += gain;
        search->accounts[source].trials++;
    }
    if ((int)source >= PH_FIRST_RUN)
        ph_run_take(search, source, ticket >> SOURCE_BITS, batch, row);
}
