/* hcga: Li, Lu and Jie, "Hybrid multipopulation cellular genetic algorithm and its performance"
 * (2014). It is cga on islands (Section 3.1), with a swarm's move as its mutation (Section 3.2). */
#include <string.h>

#include "methods/li_lu_jie.h"

typedef struct {
    ph_cellular cellular;
    ph_pop bests;   /* each cell's best point ever */
    double *firsts; /* and its first */
    /* The cells before crossover, which is where mutation reads the neighbours. */
    uint32_t *previous_slot;
    double *previous_key;
    double inertia, own_factor, social_factor;
    bool is_greedy;
} hcga_state;

enum { INERTIA = PH_CELLS_OPTION_COUNT, C1, C2, GREEDY };

static const ph_option option_table[] = {
    PH_CELLS_OPTIONS(PH_DERIVED,
                     "Tori that share the cells; by default 8, or fewer to keep 9 cells on each.",
                     "Chance that a gene of a living cell makes a swarm's move."),
    PH_FACTOR_OPTION("inertia", 1, "Weight of the mean velocity of the cell's best point."),
    PH_FACTOR_OPTION("c1", 2, "Pull towards the cell's own best point."),
    PH_FACTOR_OPTION("c2", 2, "Pull towards its best neighbour."),
    PH_FLAG_OPTION("greedy", 1, "Keep a mutant only if it is better; the paper keeps every one."),
};

static const char *configure(void *state, ph_context *context, const double *options,
                             size_t *capacity)
{
    hcga_state *s = state;
    const char *complaint = ph_read_cells_options(&s->cellular, context, options, true, capacity);
    ph_pop_configure(&s->bests, &s->cellular.work, s->cellular.cells.size);
    s->inertia = options[INERTIA];
    s->own_factor = options[C1];
    s->social_factor = options[C2];
    s->is_greedy = options[GREEDY] != 0.0;
    return complaint;
}

static void describe(void *state, ph_layout *layout)
{
    hcga_state *s = state;
    const ph_pop *cells = &s->cellular.cells;
    ph_cellular_describe(&s->cellular, layout);
    ph_pop_describe(&s->bests, layout, PH_POP_NAMES("bests"));
    ph_describe_rows(layout, "firsts.rows", &s->firsts, cells->work->context->box.dim, cells->size,
                     cells->size);
    ph_describe_indices(layout, "previous.slot", &s->previous_slot, cells->size, cells->row_count);
    ph_describe_reals(layout, "previous.key", &s->previous_key, cells->size);
}

static void init(void *state)
{
    hcga_state *s = state;
    ph_cellular_init(&s->cellular);
    ph_pop_init(&s->bests);
}

/* Each gene of a living cell that is hit moves by Eqs. (1) to (3). */
static void mutate(hcga_state *s, ph_batch *batch)
{
    ph_cellular *c = &s->cellular;
    ph_context *context = c->work.context;
    const ph_box box = context->box;
    const double per_generation = 1.0 / ph_greater((double)context->generation, 1.0); /* 1 / t */
    uint32_t *neighbor_slot = c->work.order;

    ph_cellular_choose_mutants(c, batch, box.dim);
    for (size_t row = 0; row < batch->count; row++)
        neighbor_slot[row] =
            s->previous_slot[ph_best_neighbor(&c->grid, s->previous_key, c->origins[row])];

    for (size_t k = 0; k < c->sites.count; k++) {
        const size_t row = c->sites.at[k].row, j = c->sites.at[k].gene, cell = c->origins[row];
        const uint64_t bits = ph_rng_bits(&context->rng);
        const double r1 = ph_half_uniform(ph_low_half(bits));
        const double r2 = ph_half_uniform(ph_high_half(bits));
        const double history = ph_pop_x(&s->bests, cell)[j];
        const double neighbor = c->cells.rows[neighbor_slot[row] * box.stride + j];
        double *x = batch->x + row * box.stride + j;
        /* Eq. (3): its sum telescopes. */
        const double drift = (history - s->firsts[cell * box.stride + j]) * per_generation;
        const double velocity = PH_VELOCITY(s->inertia, drift, *x, s->own_factor * r1, history,
                                            s->social_factor * r2, neighbor); /* Eq. (2) */
        *x = ph_box_clamp(&box, j, *x + velocity);                            /* Eq. (1) */
    }
}

static void ask(void *state, ph_batch *batch)
{
    ph_cellular *c = state;
    if (!c->cells.started)
        batch->count = ph_pop_sample(&c->cells, batch->x);
    else if (c->is_mutating)
        mutate(state, batch); /* in place of Step 7 */
    else
        ph_cellular_cross(c, batch); /* Steps 4 and 5 */
}

static void remember_changes(hcga_state *s)
{
    const ph_cellular *c = &s->cellular;
    ph_pop_remember(&s->bests, &c->cells, c->changed, c->changed_count);
}

static void tell(void *state, const ph_batch *batch)
{
    hcga_state *s = state;
    ph_cellular *c = &s->cellular;
    ph_scored rows = ph_batch_rows(batch);
    if (!c->cells.started) {
        ph_pop_fill(&c->cells, &rows); /* Step 3 */
        ph_pop_start_as(&s->bests, &c->cells);
        memcpy(s->firsts, s->bests.rows, s->bests.size * s->bests.stride * sizeof *s->firsts);
    } else if (!c->is_mutating) {
        memcpy(s->previous_slot, c->cells.slot, c->cells.size * sizeof *s->previous_slot);
        memcpy(s->previous_key, c->cells.key, c->cells.size * sizeof *s->previous_key);
        ph_cellular_accept_children(c, rows); /* Step 6 */
        remember_changes(s);
    } else {
        ph_cellular_accept_mutants(c, rows, s->is_greedy);
        remember_changes(s);
        ph_cellular_end_generation(c); /* Step 8, with the migration of Section 3.1 */
        remember_changes(s);
    }
}

/* A point from outside arrives as a migrant does. */
static void adopt(void *state, const ph_batch *batch, size_t row)
{
    hcga_state *s = state;
    const size_t index = ph_pop_adopt(&s->cellular.cells, batch, row);
    if (index != PH_NOBODY && s->cellular.cells.started)
        ph_pop_remember(&s->bests, &s->cellular.cells, &(uint32_t){(uint32_t)index}, 1);
}

const ph_method ph_method_hcga = {
    .name = "hcga",
    .summary = "Li, Lu and Jie's hybrid: cga on islands, with a swarm's move as its mutation.",
    .options = option_table,
    .option_count = PH_COUNT_OF(option_table),
    .state_size = sizeof(hcga_state),
    .configure = configure,
    .describe = describe,
    .init = init,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = ph_cells_individual,
    .measure = ph_cells_measure,
};
