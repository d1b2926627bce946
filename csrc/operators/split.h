/* The frame that Yun and Gen take from Kao and Zahara: the better part of a ranked population
 * breeds, and the worse part flies towards the best point. A batch holds the fliers, then the
 * children. */
#ifndef PH_SPLIT_H
#define PH_SPLIT_H

#include "operators/survival.h"

typedef struct ph_split {
    ph_workspace work;
    ph_pop population;
    ph_survival breeders;
    double own_factor, social_factor, inertia_min, inertia_max;
    double *velocity; /* a row for each slot, so that it travels with its individual */
    ph_flight *flights;
} ph_split;

/* Each part gets at least one individual of the `size`, which is at least two. */
void ph_split_configure(ph_split *split, ph_context *context, size_t size, double breeding_share);
void ph_split_describe(ph_split *split, ph_layout *layout);

/* Starts a batch with the fliers, and returns the row at which the children go. */
double *ph_split_fly(ph_split *split, ph_batch *batch);

/* Takes the fliers off `rows`. A move is always accepted. */
void ph_split_land(ph_split *split, ph_scored *rows);

/* Right after selection: puts the `newborn` at rest, and ranks the whole population. */
void ph_split_rank(ph_split *split, size_t newborn);

void ph_split_adopt(ph_split *split, const ph_batch *batch, size_t row);

#endif
