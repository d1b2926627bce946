/* The options and table entries that cga and hcga share. Their states start with a ph_cellular. */
#ifndef PH_LI_LU_JIE_H
#define PH_LI_LU_JIE_H

#include "methods/common.h"
#include "operators/cellular.h"

enum {
    PH_CELLS_SIZE,
    PH_CELLS_ISLANDS,
    PH_CELLS_CROSSOVER_RATE,
    PH_CELLS_MUTATION_RATE,
    PH_CELLS_MIGRATION_RATE,
    PH_CELLS_MIGRATION_INTERVAL,
    PH_CELLS_ALIVE_SHARE,
    PH_CELLS_SURVIVE,
    PH_CELLS_BORN,
    PH_CELLS_SELECTION_ONLY,
    PH_CELLS_OPTION_COUNT
};

/* clang-format off */
#define PH_RULE_OPTION(name, a, b, c, d, summary) \
    {name, PH_OPTION_SET, 1 << (a) | 1 << (b) | 1 << (c) | 1 << (d), 0, (2 << PH_NEIGHBORS) - 1, \
     summary, NULL}

#define PH_CELLS_OPTIONS(islands, islands_summary, mutation_summary) \
    PH_SIZE_OPTION(400, PH_LEAST_ISLAND, "Cells, on all islands together."), \
    PH_WHOLE_OPTION("islands", islands, 1, PH_MAX_POP_SIZE / PH_LEAST_ISLAND, islands_summary), \
    PH_SHARE_OPTION("crossover_rate", 0.8, \
                    "Chance that a living cell crosses with its best living neighbour."), \
    PH_SHARE_OPTION("mutation_rate", 0.05, mutation_summary), \
    PH_REAL_OPTION("migration_rate", 0.2, 0, 0.5, \
                   "Share of an island whose copies replace the worst of the next."), \
    PH_WHOLE_OPTION("migration_interval", 20, 1, 1e15, "Generations between migrations."), \
    PH_REAL_OPTION("alive_share", 0.5, 0.01, 1, "Chance that a cell starts alive."), \
    PH_RULE_OPTION("survive", 2, 4, 6, 8, \
                   "Counts of living neighbours with which a living cell stays alive."), \
    PH_RULE_OPTION("born", 1, 3, 5, 7, \
                   "Counts of living neighbours with which a dead cell comes alive."), \
    PH_FLAG_OPTION("selection_only", 0, \
                   "For takeover studies: cells only copy better neighbours, and migrate.")
/* clang-format on */

/* Does the work of `configure` for these options. */
static inline const char *ph_read_cells_options(ph_cellular *cellular, ph_context *context,
                                                const double *options, bool has_spare_rows,
                                                size_t *capacity)
{
    const size_t size = (size_t)options[PH_CELLS_SIZE];
    const double islands = options[PH_CELLS_ISLANDS];
    ph_cellular_configure(cellular, context, size, has_spare_rows);
    cellular->grid.islands = (size_t)(isnan(islands) ? ph_clamp((double)size / 9, 1, 8) : islands);
    cellular->grid.alive_share = options[PH_CELLS_ALIVE_SHARE];
    cellular->grid.survive = (unsigned)options[PH_CELLS_SURVIVE];
    cellular->grid.born = (unsigned)options[PH_CELLS_BORN];
    cellular->crossover_rate = options[PH_CELLS_CROSSOVER_RATE];
    cellular->mutation_rate = options[PH_CELLS_MUTATION_RATE];
    cellular->migration_share = options[PH_CELLS_MIGRATION_RATE];
    cellular->migration_interval = (uint64_t)options[PH_CELLS_MIGRATION_INTERVAL];
    cellular->selection_only = options[PH_CELLS_SELECTION_ONLY] != 0.0;
    *capacity = 2 * size;
    if (size < PH_LEAST_ISLAND * cellular->grid.islands)
        return "pop_size must be at least 4 times islands, since an island needs 4 cells";
    return NULL;
}

static inline bool ph_cells_individual(const void *state, size_t index, ph_individual *out)
{
    const ph_cellular *cellular = state;
    if (!ph_show_individual(&cellular->cells, index, out))
        return false;
    out->alive = cellular->grid.alive[index];
    return true;
}

static inline double ph_cells_measure(const void *state, ph_instrument instrument)
{
    const ph_cellular *cellular = state;
    if (instrument != PH_ALIVE_SHARE)
        return ph_show_rate(instrument, cellular->crossover_rate, cellular->mutation_rate);
    size_t living = 0;
    for (size_t cell = 0; cell < cellular->grid.size; cell++)
        living += cellular->grid.alive[cell];
    return (double)living / (double)cellular->grid.size;
}

#endif
