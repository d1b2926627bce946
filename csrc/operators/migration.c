#include "operators/migration.h"

/* The same for every island, and so few that no cell both sends and receives. */
static size_t count_migrants(const ph_grid *grid, double share)
{
    const size_t smallest = grid->size / grid->islands;
    if (grid->islands == 1 || share == 0.0)
        return 0;
    return (size_t)ph_clamp(share * (double)smallest + 0.5, 1.0, (double)(smallest / 2));
}

size_t ph_migrate(ph_pop *cells, const ph_grid *grid, double share, uint32_t *hosts)
{
    ph_workspace *work = cells->work;
    const size_t migrants = count_migrants(grid, share), total = migrants * grid->islands;
    uint32_t *senders = work->indices;
    if (total == 0)
        return 0;
    for (size_t island = 0; island < grid->islands; island++) {
        const size_t first = ph_island_start(grid, island), next = (island + 1) % grid->islands;
        const size_t size = ph_island_size(grid, island);
        const uint32_t *order = ph_workspace_rank(work, cells->key + first, size);
        for (size_t k = 0; k < migrants; k++) {
            senders[next * migrants + k] = (uint32_t)first + order[k];
            hosts[island * migrants + k] = (uint32_t)first + order[size - 1 - k];
        }
    }
    for (size_t k = 0; k < total; k++) {
        ph_plan_copy(&work->recipes[k], ph_pop_x(cells, hosts[k]), ph_pop_x(cells, senders[k]));
        cells->key[hosts[k]] = cells->key[senders[k]];
    }
    ph_workspace_copy(work, total);
    return total;
}
