/* The best points seen, in order: the population that a method without a lasting one shows. */
#ifndef PH_ELITE_H
#define PH_ELITE_H

#include "base/batch.h"

#define PH_ELITE_SIZE 16

typedef struct ph_elite {
    const ph_box *box;
    size_t count;
    uint32_t *slots; /* the row of `x` that holds each rank */
    double *x, keys[PH_ELITE_SIZE];
} ph_elite;

void ph_elite_describe(ph_elite *elite, ph_layout *layout);
/* Each returns the point's rank. The first drops the last point if there is no room; the second
 * replaces the point of a rank by a better one, in the same row. */
size_t ph_elite_insert(ph_elite *elite, const double *x, double key);
size_t ph_elite_improve(ph_elite *elite, size_t rank, const double *x, double key);

static inline void ph_elite_offer(ph_elite *elite, const ph_batch *batch, size_t row)
{
    if (elite->count < PH_ELITE_SIZE || batch->key[row] < elite->keys[PH_ELITE_SIZE - 1])
        ph_elite_insert(elite, batch->x + row * elite->box->stride, batch->key[row]);
}

static inline const double *ph_elite_point(const ph_elite *elite, size_t rank)
{
    return elite->x + elite->slots[rank] * elite->box->stride;
}

static inline double ph_elite_best_key(const ph_elite *elite)
{
    return elite->count ? elite->keys[0] : PH_KEY_WORST;
}

#endif
