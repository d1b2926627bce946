/* ga-pso: the hybrid of Kao and Zahara, as Section 3 of Yun and Gen describes it. That gives the
 * rates but not the operators, so those are ours. */
#include "methods/yun_gen.h"

typedef struct {
    ph_split split;
    double crossover_rate, mutation_rate, mutation_scale;
    /* Scratch. */
    double *normals;
    uint8_t *changed;
} ga_pso_state;

enum { SPLIT, CROSSOVER_RATE = PH_SPLIT_OPTION_COUNT, MUTATION_RATE, MUTATION_SCALE };

static const ph_option option_table[] = {
    PH_SPLIT_OPTIONS,
    PH_SHARE_OPTION("crossover_rate", 1, "Chance that a parent crosses with the next in rank."),
    PH_SHARE_OPTION("mutation_rate", 0.2, "Chance that a child takes a normal step."),
    PH_REAL_OPTION("mutation_scale", 1, 0, 1e100,
                   "Largest standard deviation of that step, in the variables' own units."),
};

static const char *configure(void *state, ph_context *context, const double *options,
                             size_t *capacity)
{
    ga_pso_state *s = state;
    s->crossover_rate = options[CROSSOVER_RATE];
    s->mutation_rate = options[MUTATION_RATE];
    s->mutation_scale = options[MUTATION_SCALE];
    return ph_read_split_options(&s->split, context, options + SPLIT, capacity);
}

static void describe(void *state, ph_layout *layout)
{
    ga_pso_state *s = state;
    const size_t breeders = s->split.breeders.places, stride = s->split.population.stride;
    ph_split_describe(&s->split, layout);
    s->normals = ph_describe_scratch(layout, s->normals, breeders, stride * sizeof *s->normals);
    s->changed = ph_describe_scratch(layout, s->changed, breeders, sizeof *s->changed);
}

/* Each breeder p has one child a * p + (1 - a) * q with the next in rank, the last with the first.
 * Returns the number of children that need a score. */
static size_t breed(ga_pso_state *s, double *rows)
{
    const ph_pop *population = &s->split.population;
    ph_workspace *work = &s->split.work;
    const size_t count = s->split.breeders.places;
    const uint64_t *bits = ph_workspace_draw(work, count);
    uint32_t *parents = work->order;
    for (size_t i = 0; i < count; i++) {
        const bool crosses = ph_half_uniform(ph_low_half(bits[i])) < s->crossover_rate;
        const size_t next = i + 1 < count ? i + 1 : 0;
        work->recipes[i] = (ph_recipe){
            .child = rows + i * population->stride,
            .parent = ph_pop_x(population, i),
            .mate = ph_pop_x(population, crosses ? next : i),
            .weight = ph_half_uniform(ph_high_half(bits[i])),
        };
        parents[i] = (uint32_t)i;
        s->changed[i] = crosses;
    }
    ph_variation(work)->blend(&work->context->box, work->recipes, count);
    ph_perturb_rows(work, rows, count, s->mutation_rate, s->mutation_scale, s->normals, s->changed);
    return ph_survival_set_clones_aside(&s->split.breeders, rows, parents, s->changed);
}

static void ask(void *state, ph_batch *batch)
{
    ga_pso_state *s = state;
    if (!s->split.population.started) {
        batch->count = ph_pop_sample(&s->split.population, batch->x);
        return;
    }
    double *children = ph_split_fly(&s->split, batch); /* Eqs. (1) and (2) */
    batch->count += breed(s, children);
}

static void tell(void *state, const ph_batch *batch)
{
    ph_split *split = &((ga_pso_state *)state)->split;
    ph_scored rows = ph_batch_rows(batch);
    if (!split->population.started) {
        ph_survival_fill(&split->breeders, &rows);
        return;
    }
    ph_split_land(split, &rows);
    ph_split_rank(split, ph_survival_select(&split->breeders, rows));
}

static double measure(const void *state, ph_instrument instrument)
{
    const ga_pso_state *s = state;
    return ph_show_rate(instrument, s->crossover_rate, s->mutation_rate);
}

const ph_method ph_method_ga_pso = {
    .name = "ga-pso",
    .summary = "Kao and Zahara's hybrid: the better half breeds, the worse half flies by PSO.",
    .options = option_table,
    .option_count = PH_COUNT_OF(option_table),
    .state_size = sizeof(ga_pso_state),
    .configure = configure,
    .describe = describe,
    .init = ph_split_method_init,
    .ask = ask,
    .tell = tell,
    .adopt = ph_split_method_adopt,
    .individual = ph_split_method_individual,
    .measure = measure,
};
