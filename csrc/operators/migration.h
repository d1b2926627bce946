/* Migration on a ring of islands. */
#ifndef PH_MIGRATION_H
#define PH_MIGRATION_H

#include "operators/grid.h"
#include "operators/population.h"

/* On all islands at once, copies of the best `share` of an island replace the worst of the next,
 * living or dead. The share is at most a half. Writes the cells that received a migrant, and
 * returns their number. */
size_t ph_migrate(ph_pop *cells, const ph_grid *grid, double share, uint32_t *hosts);

#endif
