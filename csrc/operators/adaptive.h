/* Pan's self-adaptive mutation M and crossover C. The paper does not define them, so the rates
 * follow M. Srinivas and L. M. Patnaik, "Adaptive probabilities of crossover and mutation in
 * genetic algorithms", IEEE Trans. Syst. Man Cybern. 24(4), 1994: the worse a parent, the more its
 * child changes. A value f lags by s(f) = min(1, (f - best) / (mean - best)), or 1 if the mean is
 * no worse than the best. */
#ifndef PH_ADAPTIVE_H
#define PH_ADAPTIVE_H

#include "operators/survival.h"

typedef struct ph_adaptive {
    ph_workspace *work;
    double least_crossover_rate, least_mutation_rate, mutation_factor, swap_rate;
    /* Arithmetic crossover and uniform mutation, in place of swapped genes and the bee's move. */
    bool has_ga_operators;
    uint8_t *changed; /* scratch */
} ph_adaptive;

typedef struct ph_standings {
    double best, span;
} ph_standings;

void ph_adaptive_describe(ph_adaptive *adaptive, ph_layout *layout);

ph_standings ph_take_standings(const ph_pop *population);

static inline double ph_lag(ph_standings among, double key)
{
    return among.span > 0.0 ? ph_lesser((key - among.best) / among.span, 1.0) : 1.0;
}

static inline double ph_crossover_rate(const ph_adaptive *adaptive, double lag)
{
    return ph_greater(lag, adaptive->least_crossover_rate);
}

static inline double ph_mutation_rate(const ph_adaptive *adaptive, double lag)
{
    return ph_greater(adaptive->mutation_factor * lag, adaptive->least_mutation_rate);
}

/* The two orders in which a ranked population breeds. Each returns the number of children that need
 * a score. `rows` has room for one more than the population. */
size_t ph_select_cross_mutate(ph_adaptive *adaptive, ph_survival *survival, double *rows);
size_t ph_copy_mutate_cross(ph_adaptive *adaptive, ph_survival *survival, double *rows);

/* Row i stems from individual i. Mutates the rows, then crosses them in random pairs. */
void ph_mutate_cross(ph_adaptive *adaptive, const ph_pop *population, double *rows);

#endif
