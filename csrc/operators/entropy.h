/* Pan's start, which keeps a first population spread out. Its entropy is the mean of -P log10(P)
 * over all pairs of individuals and all coordinates, with the similarity P of Eq. (4). */
#ifndef PH_ENTROPY_H
#define PH_ENTROPY_H

#include "operators/population.h"

typedef struct ph_entropy_start {
    double threshold; /* a candidate joins if the entropy with it is above this */
    size_t tries;     /* after this many refusals, the best candidate joins */
    /* Scratch. */
    uint32_t *bounds, *bins;
    double *candidate;
} ph_entropy_start;

void ph_entropy_start_describe(ph_entropy_start *start, ph_layout *layout, const ph_box *box);

/* Writes a point for each vacancy of the population, and returns their number. */
size_t ph_entropy_start_sample(ph_entropy_start *start, const ph_pop *population, double *rows);

#endif
