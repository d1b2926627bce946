/* Selection in proportion to fitness. */
#ifndef PH_ROULETTE_H
#define PH_ROULETTE_H

#include <math.h>

#include "operators/workspace.h"

/* 1 / (1 + f) for f >= 0, else 1 + |f|. A key that is no value has no fitness. */
static inline double ph_fitness(double key)
{
    if (!(key < PH_KEY_INFEASIBLE))
        return 0.0;
    return key >= 0.0 ? 1.0 / (1.0 + key) : 1.0 - key;
}

/* Eq. (2) of Pan: draws `count` indices of the `count` keys. If none has any fitness, all are as
 * likely. Uses the workspace's keys, indices and bits. */
void ph_roulette(ph_workspace *work, const double *keys, size_t count, uint32_t *chosen);

#endif
