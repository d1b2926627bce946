/* A bounded set of points of which none dominates another. All objectives are minimized, and a
 * point dominates another if it is no worse in any objective.
 *
 * A full set merges its closest pairs. The member that stays takes the lower corner of the box
 * round both, and that corner keeps out whatever the other member would have dominated. So no
 * member is dominated by any point that was ever offered. The corners play the part of the boxes in
 * Laumanns, Thiele, Deb and Zitzler (2002), "Combining convergence and diversity in evolutionary
 * multiobjective optimization", Evol. Comput. 10(3), but need no grid, and vanish as the front
 * moves on. */
#ifndef PH_FRONT_H
#define PH_FRONT_H

#include "base/batch.h"

typedef struct ph_front {
    const ph_context *context;
    size_t objectives, capacity;
    size_t width;     /* of the row of numbers that travels with each member */
    bool has_corners; /* else a member that is merged away is forgotten */
    size_t count;
    /* Blocks of PH_BLOCK members, with a row for each objective. */
    double *values, *corners;
    double *rows;

    double *gaps; /* see ph_front_gaps */
    double *keys;
    uint64_t *codes;
    uint32_t *order, *pairs;
    uint8_t *marks;
    void *sort_scratch;
} ph_front;

/* The set holds up to `most` members, or fewer if their rows are very long. */
void ph_front_configure(ph_front *front, const ph_context *context, size_t width, size_t most,
                        bool has_corners);
void ph_front_describe(ph_front *front, ph_layout *layout);

static inline size_t ph_front_place(const ph_front *front, size_t member, size_t objective)
{
    return (member / PH_BLOCK * front->objectives + objective) * PH_BLOCK + member % PH_BLOCK;
}

static inline double ph_front_value(const ph_front *front, size_t member, size_t objective)
{
    return front->values[ph_front_place(front, member, objective)];
}

static inline double *ph_front_row(const ph_front *front, size_t member)
{
    return front->rows + member * ph_stride(front->width);
}

void ph_front_read(const ph_front *front, size_t member, double *values);

/* Sets each member's gap to the greatest of weights[k] * (its value[k] - values[k]). Returns the
 * least gap, or infinity if there is no member. With positive weights, that is the margin by which
 * `values` escapes being dominated: Balling (2003), "The maximin fitness function", EMO. */
double ph_front_gaps(const ph_front *front, const double *values, const double *weights);

bool ph_front_admits(const ph_front *front, const double *values);
/* Adds a point that is admitted, in place of those that it dominates. Returns its row, to be
 * filled. */
double *ph_front_add(ph_front *front, const double *values);
/* The last member takes its place. */
void ph_front_remove(ph_front *front, size_t member);

/* front_thinning.c: makes room in a full set. The best member in each objective stays. */
void ph_front_thin(ph_front *front);

#endif
