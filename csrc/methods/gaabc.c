/* gaabc: Pan, "Genetic-bee colony dual-population self-adaptive hybrid algorithm based on
 * information entropy". Population 1 breeds, population 2 is a bee colony, and after each
 * generation population 1 takes the best of both. The paper does not give its genetic operators, so
 * those are ours. A generation's first batch holds the employed bees, then the children.
 * Eqs. (1) to (3) are in operators/colony.c, and Eq. (4) is in operators/entropy.c. */
#include "methods/common.h"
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
    double least_crossover_rate, least_mutation_rate, mutation_factor, swap_rate;
    uint8_t *changed; /* scratch */
} gaabc_state;

enum {
    POP_SIZE,
    CROSSOVER_RATE,
    SWAP_RATE,
    MUTATION_RATE,
    MUTATION_FACTOR,
    LIMIT,
    ENTROPY_THRESHOLD,
    ENTROPY_TRIES
};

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
    s->least_crossover_rate = options[CROSSOVER_RATE];
    s->swap_rate = options[SWAP_RATE];
    s->least_mutation_rate = options[MUTATION_RATE];
    s->mutation_factor = options[MUTATION_FACTOR];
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
    s->changed = ph_describe_scratch(layout, s->changed, s->population.size + 1, 1);
}

static void init(void *state)
{
    gaabc_state *s = state;
    ph_pop_init(&s->population);
    ph_pop_init(&s->colony.sources);
}

/* The self-adaptive operators M and C, after Srinivas and Patnaik: the worse a parent, the more its
 * child changes. s(f) = min(1, (f - best) / (mean - best)), or 1 if the mean is no worse. */
typedef struct {
    double best, span;
} standings;

static standings take_standings(const gaabc_state *s)
{
    const double best = s->population.key[0];
    return (standings){best, ph_survival_mean(&s->survival) - best};
}

static double lag(standings among, double key)
{
    return among.span > 0.0 ? ph_lesser((key - among.best) / among.span, 1.0) : 1.0;
}

static double crossover_rate(const gaabc_state *s, double parent_lag)
{
    return ph_greater(parent_lag, s->least_crossover_rate);
}

static double mutation_rate(const gaabc_state *s, double parent_lag)
{
    return ph_greater(s->mutation_factor * parent_lag, s->least_mutation_rate);
}

/* Tournaments of two, drawn with replacement. The population is ranked, so the lower index wins. */
static void select_parents(ph_workspace *work, uint32_t *parents, size_t size)
{
    const uint64_t *bits = ph_workspace_draw(work, size);
    for (size_t i = 0; i < size; i++)
        parents[i] = (uint32_t)ph_min_size(ph_half_below(ph_low_half(bits[i]), size),
                                           ph_half_below(ph_high_half(bits[i]), size));
}

/* Steps 2 and 3 for population 1. Returns the number of children that need a score. */
static size_t breed(gaabc_state *s, double *rows)
{
    const ph_pop population = s->population;
    ph_workspace *work = &s->work;
    ph_context *context = work->context;
    const size_t size = population.size, pairs = (size + 1) / 2;
    const standings among = take_standings(s);
    uint32_t *parents = work->order;
    double *lags = work->keys;

    select_parents(work, parents, size);
    for (size_t i = 0; i < size; i++)
        lags[i] = lag(among, population.key[parents[i]]);

    const uint64_t *bits = ph_workspace_draw(work, pairs);
    for (size_t i = 0; i < size; i += 2) {
        const size_t k = ph_min_size(i + 1, size - 1);
        const double rate = crossover_rate(s, ph_lesser(lags[i], lags[k]));
        const bool crosses = (k != i) & (ph_half_uniform(ph_high_half(bits[i / 2])) < rate);
        work->recipes[i / 2] = (ph_recipe){
            .child = rows + i * population.stride,
            .parent = ph_pop_x(&population, parents[i]),
            .mate = ph_pop_x(&population, parents[k]),
            .weight = crosses * s->swap_rate,
        };
        s->changed[i] = s->changed[i + 1] = crosses;
    }
    ph_variation(work)->swap_genes(&context->rng, &context->box, work->recipes, pairs);

    for (size_t i = 0; i < size; i++) {
        work->recipes[i].child = rows + i * population.stride;
        work->recipes[i].weight = mutation_rate(s, lags[i]);
    }
    ph_variation(work)->move_genes(&context->rng, &context->box, work->recipes, size,
                                   population.rows, size, s->changed); /* as Eq. (1) */
    return ph_survival_set_clones_aside(&s->survival, rows, parents, s->changed);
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
    if (s->colony.phase == PH_EMPLOYED)
        batch->count += breed(s, batch->x + batch->count * stride);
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
    const standings among = take_standings(s);
    double total = 0.0;
    for (size_t i = 0; i < s->population.filled; i++) {
        const double parent_lag = lag(among, s->population.key[i]);
        total +=
            ph_show_rate(instrument, crossover_rate(s, parent_lag), mutation_rate(s, parent_lag));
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
