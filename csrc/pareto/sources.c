/* Which source proposes the next point. Each one's share follows the margins that it has lately
 * won. This is probability matching: Thierens (2005), "An adaptive pursuit strategy for allocating
 * operator probabilities", GECCO.
 *
 * A source that explores wins rarely but much, which its record cannot show. So its share grows as
 * the margins of all sources shrink, since little is then left to gain near the front. */
#include "pareto/search.h"

#define SOURCE_BITS 4

static void update_shares(ph_pareto *search)
{
#define PRIOR(id, name, explores) [id] = ph_pareto_tuned.name##_weight,
#define EXPLORES(id, name, explores) [id] = explores,
    const double priors[PH_SOURCE_COUNT] = {PH_SOURCES(PRIOR)};
    static const bool explores[PH_SOURCE_COUNT] = {PH_SOURCES(EXPLORES)};
    const ph_pareto_tuning *tuned = &ph_pareto_tuned;
    const double told = (double)search->mainland.told;
    const double elapsed = (double)(search->mainland.told - search->shared_at);
    const double fade = 1 / (1 + elapsed / (tuned->memory_least + tuned->memory_share * told));
    const double maturity = told / (told + tuned->explore_delay * (double)search->context->box.dim);
    double gain = 0, trials = 0, rates[PH_SOURCE_COUNT], best = DBL_MIN;
    for (ph_source_account *it = search->accounts; it < search->accounts + PH_SOURCE_COUNT; it++) {
        gain += it->gain *= fade;
        trials += it->trials *= fade;
    }
    for (size_t s = 0; s < PH_SOURCE_COUNT; s++) {
        const ph_source_account *it = &search->accounts[s];
        rates[s] = (it->gain + tuned->prior_trials * gain / (trials + 1)) /
                   (it->trials + tuned->prior_trials);
        best = ph_greater(rates[s], best);
    }
    const double boredom = tuned->explore_margin / (tuned->explore_margin + best);
    for (size_t s = 0; s < PH_SOURCE_COUNT; s++) {
        const double merit = tuned->share_floor + ph_clamp(rates[s] / best, 0, 1);
        search->accounts[s].share =
            priors[s] *
            (explores[s] ? maturity * (tuned->explore_merit * merit + tuned->explore_most * boredom)
                         : merit);
    }
    search->shared_at = search->mainland.told;
}

static bool is_ready(const ph_pareto *search, ph_source source)
{
    const ph_guide *guide = &search->guide;
    if (source == PH_FROM_SCREEN || source == PH_FROM_MODEL)
        return ph_guide_is_affordable(guide, search->asked) &&
               (source == PH_FROM_SCREEN || guide->inner.capacity);
    return (int)source < PH_FIRST_RUN || ph_run_has_a_point(search, source);
}

/* Each source earns credit by its share, and the richest that is ready pays for the point. */
static ph_source next_source(ph_pareto *search)
{
    ph_source_account *accounts = search->accounts;
    ph_source richest = PH_FROM_MUTATION;
    double total = DBL_MIN;
    bool ready[PH_SOURCE_COUNT], earns[PH_SOURCE_COUNT];
    for (ph_source s = 0; s < PH_SOURCE_COUNT; s++) {
        ready[s] = is_ready(search, s);
        earns[s] = ready[s] || accounts[s].credit < ph_pareto_tuned.most_credit;
        total += earns[s] * accounts[s].share;
    }
    for (ph_source s = 0; s < PH_SOURCE_COUNT; s++)
        accounts[s].credit += earns[s] * accounts[s].share / total;
    for (ph_source s = 0; s < PH_SOURCE_COUNT; s++)
        if (ready[s] && accounts[s].credit > accounts[richest].credit)
            richest = s;
    accounts[richest].credit--;
    return richest;
}

static void move_on_mainland(ph_pareto *search, ph_source source, double *x)
{
    ph_island *mainland = &search->mainland;
    const ph_parent parent = ph_choose_parent(mainland);
    if (source < PH_FROM_SCREEN)
        ph_move(mainland, (ph_move_kind)source, &parent, x);
    else if (!(source == PH_FROM_MODEL &&
               ph_descend_on_model(&search->guide, mainland, &parent, x)) &&
             !ph_screen_moves(&search->guide, mainland, &parent, x))
        ph_move(mainland, PH_NORMAL, &parent, x);
}

uint64_t ph_pareto_ask_one(ph_pareto *search, double *x, uint8_t *member)
{
    ph_island *mainland = &search->mainland;
    if (mainland->told - search->shared_at > mainland->told / 256) {
        update_shares(search);
        mainland->expected_count = 0;
    }
    ph_island_refresh(mainland);
    search->asked++;
    const ph_source source = mainland->told ? next_source(search) : PH_FROM_SAMPLE;
    uint64_t number = 0;
    if ((int)source >= PH_FIRST_RUN)
        number = ph_run_lend(search, source, x);
    else if (source == PH_FROM_SCOUTS)
        number = ph_scout_lend(search, x);
    else if (source == PH_FROM_SAMPLE)
        ph_sample_evenly(mainland, x, 1);
    else
        move_on_mainland(search, source, x);
    *member = (uint8_t)source;
    return number << SOURCE_BITS | source;
}

void ph_pareto_tell_one(ph_pareto *search, uint64_t ticket, const ph_batch *batch, size_t row)
{
    const ph_source source = (ph_source)(ticket % (1 << SOURCE_BITS) % PH_SOURCE_COUNT);
    const double *values = ph_batch_outputs(search->context, batch, row);
    const double margin = ph_island_learn(&search->mainland, batch, row, values);
    if (source != PH_FROM_SAMPLE || search->shared_at > 0) {
        search->accounts[source].gain += margin;
        search->accounts[source].trials++;
    }
    if ((int)source >= PH_FIRST_RUN)
        ph_run_take(search, source, ticket >> SOURCE_BITS, batch, row);
    else if (source == PH_FROM_SCOUTS)
        ph_scout_take(search, ticket >> SOURCE_BITS, batch, row);
}
