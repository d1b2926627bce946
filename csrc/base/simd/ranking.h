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
    size_t longest_run; /* past this, sorting halves and merging them is quicker */
    /* Sorts at most `longest_run` keys. The first has the index `first`. */
    void (*sort_run)(const double *keys, size_t count, uint32_t first, double *sorted,
                     uint32_t *order);
} ph_ranking_kernels;

#endif
