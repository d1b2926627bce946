/* Kernels that make the trial points of differential evolution and of CMA-ES. */
#ifndef PH_SAMPLING_H
#define PH_SAMPLING_H

#include "base/rng.h"

/* The mutant is parent + pull * (leader - parent) + weight * (plus - minus). */
typedef struct ph_differential {
    const double *parent, *leader, *plus, *minus;
    double pull, weight;
    double crossover; /* the chance that a gene comes from the mutant */
    size_t forced;    /* this one does anyway */
} ph_differential;

typedef struct ph_sampling_kernels {
    /* A gene that leaves the box lands halfway between its parent and the bound. */
    void (*differential)(ph_rng *rng, const ph_box *box, const ph_differential *recipes,
                         size_t count, double *trials);
    /* Maps mean + scale * step into the box, smoothly: unchanged inside, by a parabola within
     * `margin` of a bound, and mirrored beyond that. */
    void (*fold)(const ph_box *box, const double *margin, const double *mean, const double *scale,
                 const double *steps, size_t count, double *points);
} ph_sampling_kernels;

#endif
