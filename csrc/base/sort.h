/* Ranking by key. */
#ifndef PH_SORT_H
#define PH_SORT_H

#include <stddef.h>
#include <stdint.h>

#include "base/simd/kernels.h"

/* The index of the first of the least of `count` keys, which is at least one. */
size_t ph_argmin(const ph_kernels *kernels, const double *keys, size_t count);

/* The bytes of scratch that ph_argsort needs. */
size_t ph_sort_scratch_size(size_t count);

/* Writes the indices of `keys` from the least key up; the lower index wins a tie. `order` is a
 * permutation whatever the keys hold. */
void ph_argsort(const ph_kernels *kernels, const double *keys, size_t count, uint32_t *order,
                void *scratch);

/* Keys, each with a number that travels with it. */
typedef struct ph_ranking {
    const double *key;
    const uint32_t *index;
    size_t count;
} ph_ranking;

/* Merges two rankings, each from the least key up, into arrays that overlap neither. `first` wins a
 * tie. */
void ph_merge(ph_ranking first, ph_ranking second, double *key, uint32_t *index);

#endif
