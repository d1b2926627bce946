#include "operators/grid.h"

#include <math.h>
#include <string.h>

/* The width of the squarest torus of `size` cells that is at least three high and at most twice as
 * wide as high, or 0 if there is none. */
static size_t torus_width(size_t size)
{
    for (size_t height = (size_t)sqrt((double)size); height >= 3 && size <= 2 * height * height;
         height--)
        if (size % height == 0)
            return size / height;
    return 0;
}

/* Where there is no such torus, the cells wind round a near-square one as a helix: the end of each
 * row joins the start of the next. */
static void link_island(ph_grid *grid, size_t first, size_t size)
{
    const size_t flat_width = torus_width(size);
    const size_t width = flat_width ? flat_width : (size_t)sqrt((double)size);
    for (size_t cell = 0; cell < size; cell++) {
        const size_t column = flat_width ? cell % width : cell, turn = flat_width ? width : size;
        const size_t left = column == 0 ? cell + turn - 1 : cell - 1;
        const size_t right = column == turn - 1 ? cell + 1 - turn : cell + 1;
        const size_t up = size - width, down = width;
        const size_t around[PH_NEIGHBORS] = {left + up, cell + up,   right + up,  left,
                                             right,     left + down, cell + down, right + down};
        for (size_t k = 0; k < PH_NEIGHBORS; k++)
            grid->neighbors[first + cell][k] =
                (uint32_t)(first + (around[k] < size ? around[k] : around[k] - size));
    }
}

void ph_grid_describe(ph_grid *grid, ph_layout *layout)
{
    ph_describe_bytes(layout, "grid.alive", &grid->alive, grid->size, 2);
    grid->counts = ph_describe_scratch(layout, grid->counts, grid->size, 1);
    /* The links follow from the settings, so they are made with their memory and never saved. */
    grid->neighbors =
        ph_describe_scratch(layout, grid->neighbors, grid->size, sizeof *grid->neighbors);
    for (size_t i = 0; layout->pass == PH_LAYOUT_BIND && i < grid->islands; i++)
        link_island(grid, ph_island_start(grid, i), ph_island_size(grid, i));
}

void ph_grid_revive(ph_grid *grid, ph_rng *rng)
{
    for (size_t island = 0; island < grid->islands; island++) {
        uint8_t *alive = grid->alive + ph_island_start(grid, island);
        const size_t size = ph_island_size(grid, island);
        if (!memchr(alive, 1, size))
            for (size_t i = 0; i < size; i++)
                alive[i] = ph_rng_uniform(rng) < grid->alive_share;
    }
}

void ph_grid_step(ph_grid *grid, ph_rng *rng)
{
    const ph_grid g = *grid;
    for (size_t cell = 0; cell < g.size; cell++) {
        unsigned count = 0;
        for (size_t k = 0; k < PH_NEIGHBORS; k++)
            count += g.alive[g.neighbors[cell][k]];
        g.counts[cell] = (uint8_t)count;
    }
    const unsigned rule = g.born | g.survive << 16;
    for (size_t cell = 0; cell < g.size; cell++)
        g.alive[cell] = rule >> (g.counts[cell] + 16 * g.alive[cell]) & 1;
    ph_grid_revive(grid, rng);
}

size_t ph_grid_living(const ph_grid *grid, uint32_t *cells)
{
    size_t count = 0;
    for (size_t cell = 0; cell < grid->size; cell++) {
        cells[count] = (uint32_t)cell;
        count += grid->alive[cell];
    }
    return count;
}
