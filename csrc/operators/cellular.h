/* The steps of the cellular genetic algorithm of Li, Lu and Jie, all but its mutation. A generation
 * is a batch of children, then a batch of mutants. */
#ifndef PH_CELLULAR_H
#define PH_CELLULAR_H

#include "operators/grid.h"
#include "operators/mutation.h"
#include "operators/population.h"

typedef struct ph_cellular {
    ph_workspace work;
    ph_pop cells;
    ph_grid grid;
    double crossover_rate, mutation_rate, migration_share;
    uint64_t migration_interval;
    bool selection_only;
    bool is_mutating; /* the batch that is out, or comes next, is the mutants */
    /* The cell behind each pair of children, or behind each mutant. */
    uint32_t *origins;
    /* Scratch. */
    ph_sites sites;
    uint32_t *changed; /* the cells that the last step changed */
    size_t changed_count;
} ph_cellular;

/* With spare rows, a cell that takes a child leaves its old row as it was until the mutants are
 * made. */
void ph_cellular_configure(ph_cellular *cellular, ph_context *context, size_t size,
                           bool has_spare_rows);
void ph_cellular_describe(ph_cellular *cellular, ph_layout *layout);
/* Step 1. */
void ph_cellular_init(ph_cellular *cellular);

/* Steps 4 and 5: fills the batch with two children of each living cell that crosses. Under
 * `selection_only` there are none, and a living cell copies its best living neighbour if better. */
void ph_cellular_cross(ph_cellular *cellular, ph_batch *batch);

/* Step 6: the better child replaces its cell if it is better. */
void ph_cellular_accept_children(ph_cellular *cellular, ph_scored children);

/* Hits each of `genes` sites of each living cell with the mutation rate, and fills the batch with
 * copies of the cells that were hit. The caller then changes the genes at `sites`. */
void ph_cellular_choose_mutants(ph_cellular *cellular, ph_batch *batch, size_t genes);

/* A mutant replaces its cell: always, or if `is_greedy` only when it is better. */
void ph_cellular_accept_mutants(ph_cellular *cellular, ph_scored mutants, bool is_greedy);

/* Step 8, and migration when it is due. */
void ph_cellular_end_generation(ph_cellular *cellular);

#endif
