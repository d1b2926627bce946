/* gaabc: Pan, "Genetic-bee colony dual-population self-adaptive hybrid algorithm based on
 * information entropy". Population 1 breeds, population 2 is a bee colony, and after each
 * generation population 1 takes the best of both. The paper does not give its genetic operators, so
 * those are ours. A generation's first batch holds the employed bees, then the children.
 * Eqs. (1) to (3) are in operators/colony.c, Eq. (4) is in operators/entropy.c, and the operators
 * of Steps 2 and 3 are in operators/adaptive.c. */
#include "methods/common.h"
#include "operators/adaptive.h"
#include "operators/colony.h"
#include "operators/entropy.h"
#include "operators/roulette.h"
#include "operators/survival.h"

typedef struct {
    ph_workspace work;
    ph_pop population;
    ph_survival survival;
    ph_colony colony;
    ph_entropy_start start;
    ph_adaptive adaptive;
    bool is_literal;
} gaabc_state;

enum {
    POP_SIZE,
    CROSSOVER_RATE,
    SWAP_RATE,
    MUTATION_RATE,
    MUTATION_FACTOR,
    LIMIT,
    ENTROPY_THRESHOLD,
    ENTROPY_TRIES,
    STEPS,
    OPERATORS
};

static const char *const steps[] = {"separate", "literal"}, *const operators[] = {"bee", "ga"};

static const ph_option option_table[] = {
    PH_SIZE_OPTION(50, 2, "Individuals in each of the two populations."),
    PH_SHARE_OPTION("crossover_rate", 0.5, "Floor of the adaptive chance that a pair crosses."),
    PH_SHARE_OPTION("swap_rate", 0.5, "Chance that crossing children swap a gene."),
    PH_SHARE_OPTION("mutation_rate", 0.1, "Floor of the adaptive chance that a gene mutates."),
    PH_SHARE_OPTION("mutation_factor", 0.5, "That chance for a parent no better than the mean."),
    PH_LIMIT_OPTION,
    PH_REAL_OPTION("entropy_threshold", 0.085, 0, 0.16,
                   "Entropy that a first population must keep; a uniform one has 0.0965."),
    PH_WHOLE_OPTION("entropy_tries", 100, 1, 1000,
                    "Refusals after which the best candidate joins a first population."),
    PH_CHOICE_OPTION("steps", steps,
                     "Only population 1 breeds; or both mutate, then cross, then select."),
    PH_CHOICE_OPTION("operators", operators,
                     "Swapped genes and the bee's move; or the crossover and mutation of ga."),
};

static const char *configure(void *state, ph_context *context, const double *options,
                             size_t *capacity)
{
    gaabc_state *s = state;
    const size_t size = (size_t)options[POP_SIZE];
    ph_workspace_configure(&s->work, context, size);
    ph_pop_configure(&s->population, &s->work, size);
    ph_survival_configure(&s->survival, &s->population, size);
    ph_colony_configure(&s->colony, &s->work, size, options[LIMIT]);
    s->adaptive = (ph_adaptive){.work = &s->work,
                                .least_crossover_rate = options[CROSSOVER_RATE],
                                .least_mutation_rate = options[MUTATION_RATE],
                                .mutation_factor = options[MUTATION_FACTOR],
                                .swap_rate = options[SWAP_RATE],
                                .has_ga_operators = options[OPERATORS] != 0};
    s->is_literal = options[STEPS] != 0;
    s->start.threshold = options[ENTROPY_THRESHOLD];
    s->start.tries = (size_t)options[ENTROPY_TRIES];
    *capacity = 2 * size + 1; /* with an odd size, the last pair's second child is dropped */
    return NULL;
}

static void describe(void *state, ph_layout *layout)
{
    gaabc_state *s = state;
    ph_workspace_describe(&s->work, layout);
    ph_survival_describe(&s->survival, layout);
    ph_colony_describe(&s->colony, layout);
    ph_entropy_start_describe(&s->start, layout, &s->work.context->box);
    ph_adaptive_describe(&s->adaptive, layout);
}

static void init(void *state)
{
    gaabc_state *s = state;
    ph_pop_init(&s->population);
    ph_pop_init(&s->colony.sources);
}

/* Step 5 revises a fitness by the mean over both populations, over the mean of its own. The first
 * is the same for everyone, and the populations are as large, so this factor ranks them alike. */
static double revision(const ph_pop *population)
{
    double total = 0.0;
    for (size_t i = 0; i < population->size; i++)
        total += ph_fitness(population->key[i]);
    return total > 0.0 ? 1.0 / total : 0.0;
}

/* The higher revised fitness wins, and the lower value wins a tie. */
static bool outranks(double key, double revised, double rival_key, double rival_revised)
{
    return (revised > rival_revised) | ((revised == rival_revised) & (key < rival_key));
}

/* Step 5. Within a population the order by revised fitness is that by value, so the best sources
 * replace the worst of population 1 for as long as they outrank them. */
static void exchange(gaabc_state *s)
{
    const ph_pop *sources = &s->colony.sources;
    ph_survival *survival = &s->survival;
    const size_t size = sources->size;
    const double source_factor = revision(sources), own_factor = revision(&s->population);
    const double *key = s->population.key, worst = key[size - 1];
    const double worst_revised = ph_fitness(worst) * own_factor;

    for (size_t i = 0; i < size; i++) {
        const double source = sources->key[i];
        ph_survival_enter(
            survival, ph_pop_x(sources, i), source,
            outranks(source, ph_fitness(source) * source_factor, worst, worst_revised));
    }
    const uint32_t *order =
        ph_workspace_rank(&s->work, survival->entrant_key, survival->entrant_count);
    size_t count = 0;
    for (; count < survival->entrant_count; count++) {
        const double source = survival->entrant_key[order[count]], rival = key[size - 1 - count];
        if (!outranks(source, ph_fitness(source) * source_factor, rival,
                      ph_fitness(rival) * own_factor))
            break;
    }
    ph_survival_admit(survival, order, count);
}

static bool has_started(const gaabc_state *s)
{
    return s->population.started && s->colony.sources.started;
}

static void ask(void *state, ph_batch *batch)
{
    gaabc_state *s = state;
    const size_t stride = s->population.stride;
    if (!has_started(s)) { /* Step 1, for each population on its own */
        batch->count = ph_entropy_start_sample(&s->start, &s->population, batch->x);
        batch->count += ph_entropy_start_sample(&s->start, &s->colony.sources,
                                                batch->x + batch->count * stride);
        return;
    }
    ph_colony_ask(&s->colony, batch);
    if (s->colony.phase != PH_EMPLOYED)
        return;
    double *children = batch->x + batch->count * stride; /* Steps 2 and 3 */
    if (s->is_literal) {
        ph_mutate_cross(&s->adaptive, &s->colony.sources, batch->x);
        batch->count += ph_copy_mutate_cross(&s->adaptive, &s->survival, children);
    } else {
        batch->count += ph_select_cross_mutate(&s->adaptive, &s->survival, children);
    }
}

static void tell(void *state, const ph_batch *batch)
{
    gaabc_state *s = state;
    ph_scored rows = ph_batch_rows(batch);
    if (!has_started(s)) {
        ph_survival_fill(&s->survival, &rows);
        ph_pop_fill(&s->colony.sources, &rows);
        return;
    }
    const size_t phase = s->colony.phase;
    ph_colony_tell(&s->colony, &rows); /* Step 4, here and below */
    if (phase == PH_EMPLOYED)
        ph_survival_select(&s->survival, rows);
    else if (phase == PH_SCOUT)
        exchange(s);
}

/* Both populations take the point: the colony gets nothing from the exchange. */
static void adopt(void *state, const ph_batch *batch, size_t row)
{
    gaabc_state *s = state;
    ph_survival_adopt(&s->survival, batch, row);
    ph_colony_adopt(&s->colony, batch, row);
}

/* Population 1, then the colony. */
static bool individual(const void *state, size_t index, ph_individual *out)
{
    const gaabc_state *s = state;
    return ph_show_individual(&s->population, index, out) ||
           ph_show_individual(&s->colony.sources, index - s->population.filled, out);
}

/* Each parent has rates of its own. These are their means over population 1. */
static double measure(const void *state, ph_instrument instrument)
{
    const gaabc_state *s = state;
    const ph_standings among = ph_take_standings(&s->population);
    double total = 0.0;
    for (size_t i = 0; i < s->population.filled; i++) {
        const double lag = ph_lag(among, s->population.key[i]);
        total += ph_show_rate(instrument, ph_crossover_rate(&s->adaptive, lag),
                              ph_mutation_rate(&s->adaptive, lag));
    }
    return s->population.filled ? total / (double)s->population.filled : NAN;
}

const ph_method ph_method_gaabc = {
    .name = "gaabc",
    .summary = "Pan's hybrid: a genetic algorithm that takes the best of a bee colony beside it.",
    .options = option_table,
    .option_count = PH_COUNT_OF(option_table),
    .state_size = sizeof(gaabc_state),
    .configure = configure,
    .describe = describe,
    .init = init,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = individual,
    .measure = measure,
};
