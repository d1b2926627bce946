/* The kernels behind base/sort.h. */
#ifndef PH_RANKING_H
#define PH_RANKING_H

#include <stddef.h>
#include <stdint.h>

typedef struct ph_range {
    double least, greatest;
} ph_range;

/* NaN counts as +inf. */
typedef struct ph_ranking_kernels {
    ph_range (*range)(const double *keys, size_t count); /* of at least one key */
    size_t longest_run; /* past this, it is quicker to split the keys first */
    /* Writes `indices` in the order of their keys, of which there are at most `longest_run`. */
    void (*sort_run)(const double *keys, const uint32_t *indices, size_t count, uint32_t *order);
    /* For ph_front_gaps of base/front.h. `out` has room for whole blocks. */
    double (*gaps)(const double *blocks, size_t count, size_t objectives, const double *values,
                   const double *weights, double *out);
} ph_ranking_kernels;

#endif
