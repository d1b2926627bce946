/* ga and aga: the simple and the adaptive genetic algorithm of Yun and Gen, "A hybridization of
 * adaptive genetic algorithm and particle swarm optimization for numerical optimization functions".
 * ga is aga without its last options, so with fixed rates. The operators and Fig. 1 are in
 * operators/genetic.c. */
#include "methods/yun_gen.h"

typedef struct {
    ph_workspace work;
    ph_pop population;
    ph_survival survival;
    ph_genetic genetic;
} ga_state;

enum { POP_SIZE, RATES, ADAPTATION = RATES + PH_RATE_OPTION_COUNT };

static const ph_option option_table[] = {PH_4N_SIZE_OPTION, PH_RATE_OPTIONS, PH_ADAPTATION_OPTIONS};

static const char *configure_ga(void *state, ph_context *context, const double *options,
                                size_t *capacity)
{
    ga_state *ga = state;
    const size_t size = *capacity = ph_read_4n_size(options[POP_SIZE], context);
    ph_workspace_configure(&ga->work, context, size);
    ph_pop_configure(&ga->population, &ga->work, size);
    ph_survival_configure(&ga->survival, &ga->population, size);
    ga->genetic.survival = &ga->survival;
    ph_read_rate_options(&ga->genetic, options + RATES);
    return NULL;
}

static const char *configure_aga(void *state, ph_context *context, const double *options,
                                 size_t *capacity)
{
    ph_read_adaptation_options(&((ga_state *)state)->genetic, options + ADAPTATION);
    return configure_ga(state, context, options, capacity);
}

static void describe(void *state, ph_layout *layout)
{
    ga_state *ga = state;
    ph_workspace_describe(&ga->work, layout);
    ph_survival_describe(&ga->survival, layout);
    ph_genetic_describe(&ga->genetic, layout);
}

static void init(void *state) { ph_pop_init(&((ga_state *)state)->population); }

static void ask(void *state, ph_batch *batch)
{
    ga_state *ga = state;
    batch->count = ga->population.started ? ph_genetic_breed(&ga->genetic, batch->x)
                                          : ph_pop_sample(&ga->population, batch->x);
}

static void tell(void *state, const ph_batch *batch)
{
    ga_state *ga = state;
    ph_scored rows = ph_batch_rows(batch);
    if (ga->population.started)
        ph_genetic_select(&ga->genetic, rows);
    else
        ph_survival_fill(&ga->survival, &rows);
}

static void adopt(void *state, const ph_batch *batch, size_t row)
{
    ph_survival_adopt(&((ga_state *)state)->survival, batch, row);
}

static bool individual(const void *state, size_t index, ph_individual *out)
{
    return ph_show_individual(&((const ga_state *)state)->population, index, out);
}

static double measure(const void *state, ph_instrument instrument)
{
    const ph_genetic *genetic = &((const ga_state *)state)->genetic;
    return ph_show_rate(instrument, genetic->crossover_rate, genetic->mutation_rate);
}

#define SHARED_ENTRIES                                                                             \
    .options = option_table, .state_size = sizeof(ga_state), .describe = describe, .init = init,   \
    .ask = ask, .tell = tell, .adopt = adopt, .individual = individual, .measure = measure

const ph_method ph_method_ga = {
    .name = "ga",
    .summary = "Genetic algorithm: arithmetic crossover, uniform mutation, the best survive.",
    .option_count = ADAPTATION,
    .configure = configure_ga,
    SHARED_ENTRIES,
};

const ph_method ph_method_aga = {
    .name = "aga",
    .summary = "Adaptive genetic algorithm: ga, with rates that rise while it makes progress.",
    .option_count = PH_COUNT_OF(option_table),
    .configure = configure_aga,
    SHARED_ENTRIES,
};
