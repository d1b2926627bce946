/* aga-pso: Yun and Gen, "A hybridization of adaptive genetic algorithm and particle swarm
 * optimization for numerical optimization functions". The steps are those of its Section 3.
 * Eqs. (1) and (2) are in operators/split.c; Step 3 and Fig. 1 are in operators/genetic.c. */
#include "methods/yun_gen.h"

typedef struct {
    ph_split split;
    ph_genetic genetic;
} aga_pso_state;

enum { SPLIT, RATES = PH_SPLIT_OPTION_COUNT, ADAPTATION = RATES + PH_RATE_OPTION_COUNT };

static const ph_option option_table[] = {PH_SPLIT_OPTIONS, PH_RATE_OPTIONS, PH_ADAPTATION_OPTIONS};

static const char *configure(void *state, ph_context *context, const double *options,
                             size_t *capacity)
{
    aga_pso_state *s = state;
    s->genetic.survival = &s->split.breeders;
    ph_read_rate_options(&s->genetic, options + RATES);
    ph_read_adaptation_options(&s->genetic, options + ADAPTATION);
    return ph_read_split_options(&s->split, context, options + SPLIT, capacity);
}

static void describe(void *state, ph_layout *layout)
{
    aga_pso_state *s = state;
    ph_split_describe(&s->split, layout);
    ph_genetic_describe(&s->genetic, layout);
}

static void ask(void *state, ph_batch *batch)
{
    aga_pso_state *s = state;
    if (!s->split.population.started) {
        batch->count = ph_pop_sample(&s->split.population, batch->x); /* Step 1 */
        return;
    }
    double *children = ph_split_fly(&s->split, batch);       /* Step 4: Eqs. (1) and (2) */
    batch->count += ph_genetic_breed(&s->genetic, children); /* Step 3 */
}

static void tell(void *state, const ph_batch *batch)
{
    aga_pso_state *s = state;
    ph_scored rows = ph_batch_rows(batch);
    if (!s->split.population.started) {
        ph_survival_fill(&s->split.breeders, &rows); /* Step 2 */
        return;
    }
    ph_split_land(&s->split, &rows);
    const size_t newborn = ph_genetic_select(&s->genetic, rows); /* and Fig. 1 */
    ph_split_rank(&s->split, newborn);                           /* Step 2 */
}

static double measure(const void *state, ph_instrument instrument)
{
    const ph_genetic *genetic = &((const aga_pso_state *)state)->genetic;
    return ph_show_rate(instrument, genetic->crossover_rate, genetic->mutation_rate);
}

const ph_method ph_method_aga_pso = {
    .name = "aga-pso",
    .summary = "Yun and Gen's hybrid: the better half breeds by aga, the worse half flies by PSO.",
    .options = option_table,
    .option_count = PH_COUNT_OF(option_table),
    .state_size = sizeof(aga_pso_state),
    .configure = configure,
    .describe = describe,
    .init = ph_split_method_init,
    .ask = ask,
    .tell = tell,
    .adopt = ph_split_method_adopt,
    .individual = ph_split_method_individual,
    .measure = measure,
};
