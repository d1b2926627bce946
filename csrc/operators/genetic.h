/* One generation of the genetic algorithm of Yun and Gen, with their adaptive rates. */
#ifndef PH_GENETIC_H
#define PH_GENETIC_H

#include "operators/mutation.h"
#include "operators/survival.h"

typedef struct ph_genetic {
    ph_survival *survival; /* its places are the parents */
    double crossover_rate, mutation_rate;
    /* Fig. 1. With no steps, the rates are fixed. */
    double progress_threshold, crossover_step, mutation_step;
    bool judges_children; /* its offspring are the children before selection, not the survivors */
    ph_sites sites;
} ph_genetic;

void ph_genetic_describe(ph_genetic *genetic, ph_layout *layout);

/* Writes the offspring that need a score, and returns their number. */
size_t ph_genetic_breed(ph_genetic *genetic, double *rows);

/* Selects, and adapts the rates. Returns as ph_survival_select does. */
size_t ph_genetic_select(ph_genetic *genetic, ph_scored children);

#endif
