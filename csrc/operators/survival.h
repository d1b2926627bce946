/* A population that is kept in order of rank, the best first, and the offspring that compete for
 * its places. */
#ifndef PH_SURVIVAL_H
#define PH_SURVIVAL_H

#include "operators/population.h"

typedef struct ph_survival {
    ph_pop *population;
    size_t places; /* the best ranks, which are the ones at stake */
    /* An unchanged offspring competes too, but is not scored again. These are their parents. */
    uint32_t *clones;
    size_t clone_count;
    /* Scratch: the entrants of one contest, and room to merge. */
    const double **entrant_x;
    double *entrant_key, *merged_key;
    uint32_t *merged_slot;
    size_t entrant_count;
} ph_survival;

void ph_survival_configure(ph_survival *survival, ph_pop *population, size_t places);
void ph_survival_describe(ph_survival *survival, ph_layout *layout);

/* As ph_pop_fill and ph_pop_adopt, but they keep the order of rank. */
bool ph_survival_fill(ph_survival *survival, ph_scored *rows);
size_t ph_survival_adopt(ph_survival *survival, const ph_batch *batch, size_t row);

/* The mean key in the places at stake, of those that are values; NaN if none is. */
double ph_survival_mean(const ph_survival *survival);

/* Restores the order of rank after the individuals from `first` on have changed. */
void ph_survival_rerank(ph_survival *survival, size_t first);

/* `rows` holds one offspring for each place, made from `parents`. Those whose flag in `changed` is
 * clear become clones, and the others close ranks. Returns the number of rows left to score. */
size_t ph_survival_set_clones_aside(ph_survival *survival, double *rows, const uint32_t *parents,
                                    const uint8_t *changed);

/* The best of the parents, `children` and the clones survive; a parent wins a tie. Returns how many
 * offspring did. The workspace's recipes then name their rows. */
size_t ph_survival_select(ph_survival *survival, ph_scored children);

/* The steps of a contest, for a caller with a rule of its own. Enter no more than `places`. */
static inline void ph_survival_enter(ph_survival *survival, const double *x, double key,
                                     bool has_a_chance)
{
    survival->entrant_x[survival->entrant_count] = x;
    survival->entrant_key[survival->entrant_count] = key;
    survival->entrant_count += has_a_chance;
}

/* The best `count` entrants, as `order` ranks them, replace the worst individuals. */
void ph_survival_admit(ph_survival *survival, const uint32_t *order, size_t count);

#endif
