/* Cells on islands. Each island is a torus on which a cell has eight neighbours, and a cellular
 * automaton decides which cells are alive. */
#ifndef PH_GRID_H
#define PH_GRID_H

#include "operators/workspace.h"

#define PH_NEIGHBORS 8
#define PH_LEAST_ISLAND 4 /* on a smaller torus a cell would be its own neighbour */

typedef struct ph_grid {
    size_t size, islands;
    double alive_share;      /* the chance of life when states are drawn */
    unsigned survive, born;  /* bit k is set if that happens with k living neighbours */
    uint8_t *alive, *counts; /* `counts` is scratch */
    uint32_t (*neighbors)[PH_NEIGHBORS];
} ph_grid;

void ph_grid_describe(ph_grid *grid, ph_layout *layout);

/* The first cell of an island. Their sizes differ by one at most. */
static inline size_t ph_island_start(const ph_grid *grid, size_t island)
{
    return (size_t)((uint64_t)island * grid->size / grid->islands);
}

static inline size_t ph_island_size(const ph_grid *grid, size_t island)
{
    return ph_island_start(grid, island + 1) - ph_island_start(grid, island);
}

/* Draws the life states of each island that has no living cell. */
void ph_grid_revive(ph_grid *grid, ph_rng *rng);

/* All cells change state at once, by the rule. */
void ph_grid_step(ph_grid *grid, ph_rng *rng);

/* Writes the living cells in order, and returns their number. */
size_t ph_grid_living(const ph_grid *grid, uint32_t *cells);

/* The first of a cell's neighbours with the least key. */
static inline size_t ph_best_neighbor(const ph_grid *grid, const double *keys, size_t cell)
{
    const uint32_t *neighbors = grid->neighbors[cell];
    size_t best = neighbors[0];
    double least = keys[best];
    for (size_t k = 1; k < PH_NEIGHBORS; k++) {
        const size_t other = neighbors[k];
        best = keys[other] < least ? other : best;
        least = ph_lesser(keys[other], least);
    }
    return best;
}

#endif
