/* cga: the cellular genetic algorithm of Section 2.1 of Li, Lu and Jie, "Hybrid multipopulation
 * cellular genetic algorithm and its performance" (2014). The steps that it shares with hcga are
 * in operators/cellular.c. */
#include "methods/li_lu_jie.h"

static const ph_option option_table[] = {
    PH_CELLS_OPTIONS(1, "Tori that share the cells.",
                     "Chance that a living cell has one gene drawn again in the box."),
};

static const char *configure(void *state, ph_context *context, const double *options,
                             size_t *capacity)
{
    return ph_read_cells_options(state, context, options, false, capacity);
}

static void describe(void *state, ph_layout *layout) { ph_cellular_describe(state, layout); }

static void init(void *state) { ph_cellular_init(state); /* Step 1 */ }

/* Step 7: a living cell that is hit has one random gene drawn again. */
static void mutate(ph_cellular *cga, ph_batch *batch)
{
    ph_context *context = cga->work.context;
    ph_cellular_choose_mutants(cga, batch, 1);
    for (size_t k = 0; k < cga->sites.count; k++)
        cga->sites.at[k].gene = (uint32_t)ph_rng_below(&context->rng, context->box.dim);
    ph_redraw_genes(&cga->sites, context, batch->x);
}

static void ask(void *state, ph_batch *batch)
{
    ph_cellular *cga = state;
    if (!cga->cells.started)
        batch->count = ph_pop_sample(&cga->cells, batch->x);
    else if (!cga->is_mutating)
        ph_cellular_cross(cga, batch); /* Steps 4 and 5 */
    else
        mutate(cga, batch);
}

static void tell(void *state, const ph_batch *batch)
{
    ph_cellular *cga = state;
    ph_scored rows = ph_batch_rows(batch);
    if (!cga->cells.started) {
        ph_pop_fill(&cga->cells, &rows); /* Step 3 */
    } else if (!cga->is_mutating) {
        ph_cellular_accept_children(cga, rows); /* Step 6 */
    } else {
        ph_cellular_accept_mutants(cga, rows, false);
        ph_cellular_end_generation(cga); /* Step 8 */
    }
}

static void adopt(void *state, const ph_batch *batch, size_t row)
{
    ph_pop_adopt(&((ph_cellular *)state)->cells, batch, row);
}

const ph_method ph_method_cga = {
    .name = "cga",
    .summary = "Cellular genetic algorithm: cells on a torus live, die and cross with neighbours.",
    .options = option_table,
    .option_count = PH_COUNT_OF(option_table),
    .state_size = sizeof(ph_cellular),
    .configure = configure,
    .describe = describe,
    .init = init,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = ph_cells_individual,
    .measure = ph_cells_measure,
};
