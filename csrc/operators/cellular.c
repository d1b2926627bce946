#include "operators/cellular.h"

#include <math.h>

#include "operators/migration.h"

void ph_cellular_configure(ph_cellular *c, ph_context *context, size_t size, bool has_spare_rows)
{
    ph_workspace_configure(&c->work, context, size);
    ph_pop_configure(&c->cells, &c->work, size);
    c->cells.row_count = has_spare_rows ? 2 * size : size;
    c->grid.size = size;
}

void ph_cellular_describe(ph_cellular *c, ph_layout *layout)
{
    const size_t size = c->cells.size;
    ph_workspace_describe(&c->work, layout);
    ph_pop_describe(&c->cells, layout, PH_POP_NAMES("cells"));
    ph_grid_describe(&c->grid, layout);
    ph_describe_flag(layout, "cells.is_mutating", &c->is_mutating);
    ph_describe_indices(layout, "cells.origins", &c->origins, size, size);
    ph_sites_describe(&c->sites, layout, size, c->work.context->box.dim);
    c->changed = ph_describe_scratch(layout, c->changed, size, sizeof *c->changed);
}

void ph_cellular_init(ph_cellular *c)
{
    ph_pop_init(&c->cells);
    ph_grid_revive(&c->grid, &c->work.context->rng);
}

/* Step 4. Each living cell, with probability `rate`, takes its best living neighbour as its mate.
 * Writes the cells to `origins` and their mates to the workspace's `order`; returns their number.
 */
static size_t select_mates(ph_cellular *c, double rate)
{
    static const double handicap[2] = {INFINITY, 0.0};
    const ph_grid grid = c->grid;
    double *living_key = c->work.keys;
    uint32_t *origins = c->origins, *mates = c->work.order;
    for (size_t cell = 0; cell < grid.size; cell++)
        living_key[cell] = c->cells.key[cell] + handicap[grid.alive[cell]];

    const size_t living = ph_grid_living(&grid, origins);
    const uint64_t *bits = ph_workspace_draw(&c->work, living);
    size_t willing = 0, count = 0;
    for (size_t k = 0; k < living; k++) {
        origins[willing] = origins[k];
        willing += ph_half_uniform(ph_high_half(bits[k])) < rate;
    }
    for (size_t k = 0; k < willing; k++)
        mates[k] = (uint32_t)ph_best_neighbor(&grid, living_key, origins[k]);
    for (size_t k = 0; k < willing; k++) {
        const uint32_t mate = mates[k];
        origins[count] = origins[k];
        mates[count] = mate;
        count += grid.alive[mate];
    }
    return count;
}

/* Each of the `count` rows that `chosen` lists replaces its origin. Children come two to an origin,
 * and go to the cell's other row if it has one. */
static void replace_cells(ph_cellular *c, ph_scored rows, const uint32_t *chosen, size_t count,
                          bool are_children)
{
    const ph_pop cells = c->cells;
    const bool uses_spare_rows = are_children && cells.row_count > cells.size;
    for (size_t k = 0; k < count; k++) {
        const size_t row = chosen[k], cell = c->origins[are_children ? row / 2 : row];
        if (uses_spare_rows)
            cells.slot[cell] = (uint32_t)(cells.slot[cell] == cell ? cell + cells.size : cell);
        cells.key[cell] = rows.key[row];
        ph_plan_copy(&c->work.recipes[k], ph_pop_x(&cells, cell), rows.x + row * cells.stride);
        c->changed[k] = (uint32_t)cell;
    }
    ph_workspace_copy(&c->work, count);
    c->changed_count = count;
}

/* Copies the `count` cells that `sources` lists to `rows`. */
static void copy_cells(ph_cellular *c, const uint32_t *sources, size_t count, double *rows)
{
    for (size_t k = 0; k < count; k++)
        ph_plan_copy(&c->work.recipes[k], rows + k * c->cells.stride,
                     ph_pop_x(&c->cells, sources[k]));
    ph_workspace_copy(&c->work, count);
}

/* The mates pass through `rows`, so that all cells read the previous generation. */
static void copy_better_mates(ph_cellular *c, double *rows)
{
    const size_t count = select_mates(c, 1.0);
    copy_cells(c, c->work.order, count, rows);
    for (size_t k = 0; k < count; k++)
        c->work.keys[k] = c->cells.key[c->work.order[k]];
    ph_cellular_accept_mutants(c, (ph_scored){rows, c->work.keys, count}, true);
}

void ph_cellular_cross(ph_cellular *c, ph_batch *batch)
{
    ph_context *context = c->work.context;
    batch->count = 0;
    batch->ends_generation = false;
    if (c->selection_only) {
        copy_better_mates(c, batch->x);
        return;
    }
    const size_t count = select_mates(c, c->crossover_rate);
    for (size_t k = 0; k < count; k++)
        c->work.recipes[k] = (ph_recipe){
            .child = batch->x + 2 * k * c->cells.stride,
            .parent = ph_pop_x(&c->cells, c->origins[k]),
            .mate = ph_pop_x(&c->cells, c->work.order[k]),
        };
    ph_variation(&c->work)->blend_genes(&context->rng, &context->box, c->work.recipes, count);
    batch->count = 2 * count;
}

void ph_cellular_accept_children(ph_cellular *c, ph_scored children)
{
    uint32_t *chosen = c->work.indices;
    size_t count = 0;
    for (size_t k = 0; k < children.count / 2; k++) {
        const size_t better = 2 * k + (children.key[2 * k + 1] < children.key[2 * k]);
        chosen[count] = (uint32_t)better;
        count += children.key[better] < c->cells.key[c->origins[k]];
    }
    replace_cells(c, children, chosen, count, true);
    c->is_mutating = true;
}

void ph_cellular_choose_mutants(ph_cellular *c, ph_batch *batch, size_t genes)
{
    uint32_t *living = c->work.order, *hit = c->work.indices;
    const size_t living_count = c->selection_only ? 0 : ph_grid_living(&c->grid, living);
    ph_sites_choose(&c->sites, c->work.context, living_count, genes, c->mutation_rate);
    batch->count = ph_sites_pack(&c->sites, 0, hit);
    for (size_t k = 0; k < batch->count; k++)
        c->origins[k] = living[hit[k]];
    copy_cells(c, c->origins, batch->count, batch->x);
}

void ph_cellular_accept_mutants(ph_cellular *c, ph_scored mutants, bool is_greedy)
{
    uint32_t *chosen = c->work.indices;
    size_t count = 0;
    for (size_t k = 0; k < ph_min_size(mutants.count, c->cells.size); k++) {
        chosen[count] = (uint32_t)k;
        count += !is_greedy | (mutants.key[k] < c->cells.key[c->origins[k]]);
    }
    replace_cells(c, mutants, chosen, count, false);
}

void ph_cellular_end_generation(ph_cellular *c)
{
    ph_context *context = c->work.context;
    const bool is_due = context->generation % c->migration_interval == 0;
    ph_grid_step(&c->grid, &context->rng);
    c->changed_count = is_due ? ph_migrate(&c->cells, &c->grid, c->migration_share, c->changed) : 0;
    c->is_mutating = false;
}
