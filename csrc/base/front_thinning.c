/* Makes room in a full front, in time n log n. The members are lined up along a Z-order curve
 * through their ranks in the objectives, and the closest neighbours on that line are merged. */
#include <string.h>

#include "base/front.h"
#include "base/sort.h"

#define MERGED_SHARE 8 /* one member in this many goes */
#define CODE_BITS 52   /* that a double holds exactly */

enum { FREE, EXTREME, KEPT, DROPPED };

static void sort_keys(ph_front *front, size_t count, uint32_t *order)
{
    ph_argsort(front->context->kernels, front->keys, count, order, front->sort_scratch);
}

/* Adds the rank in objective k to each member's code, and marks the best. Returns the weight that
 * gives the middle nine tenths of the values a range of 1, so that outliers do not matter. */
static double encode_ranks(ph_front *front, size_t k)
{
    const size_t n = front->count, m = front->objectives, bits = ph_min_size(CODE_BITS / m, 12);
    for (size_t i = 0; i < n; i++)
        front->keys[i] = ph_front_value(front, i, k);
    sort_keys(front, n, front->order);
    for (size_t rank = 0; rank < n; rank++) {
        const uint64_t level = (rank << bits) / n;
        for (size_t bit = 0; bit < bits; bit++)
            front->codes[front->order[rank]] |= (level >> bit & 1) << (bit * m + k);
    }
    front->marks[front->order[0]] = EXTREME;
    const double range =
        front->keys[front->order[n - 1 - n / 20]] - front->keys[front->order[n / 20]];
    return range > 0 ? 1 / range : 0;
}

static double difference(const ph_front *front, size_t a, size_t b, size_t k, const double *weights)
{
    return weights[k] * (ph_front_value(front, a, k) - ph_front_value(front, b, k));
}

/* Returns whether the pair was free to merge. The one with the lower sum stays. */
static bool merge(ph_front *front, size_t a, size_t b, const double *weights)
{
    uint8_t *marks = front->marks;
    if (marks[a] + marks[b] > EXTREME)
        return false;
    double excess = 0;
    for (size_t k = 0; k < front->objectives; k++)
        excess += difference(front, a, b, k, weights);
    const bool keeps_a = marks[a] == EXTREME || (marks[b] == FREE && excess <= 0);
    const size_t kept = keeps_a ? a : b, dropped = keeps_a ? b : a;
    for (size_t k = 0; front->has_corners && k < front->objectives; k++) {
        double *corner = front->corners + ph_front_place(front, kept, k);
        *corner = ph_lesser(front->corners[ph_front_place(front, dropped, k)], *corner);
    }
    marks[kept] = KEPT;
    marks[dropped] = DROPPED;
    return true;
}

void ph_front_thin(ph_front *front)
{
    const size_t n = front->count;
    const uint32_t *line = front->order;
    double weights[PH_MAX_OBJECTIVES];
    memset(front->codes, 0, n * sizeof *front->codes);
    memset(front->marks, FREE, n);
    for (size_t k = 0; k < front->objectives; k++)
        weights[k] = encode_ranks(front, k);
    for (size_t i = 0; i < n; i++)
        front->keys[i] = (double)front->codes[i];
    sort_keys(front, n, front->order);
    for (size_t i = 0; i + 1 < n; i++) {
        front->keys[i] = 0;
        for (size_t k = 0; k < front->objectives; k++)
            front->keys[i] += fabs(difference(front, line[i], line[i + 1], k, weights));
    }
    sort_keys(front, n - 1, front->pairs);
    for (size_t i = 0, merged = 0; i + 1 < n && merged < n / MERGED_SHARE; i++)
        merged += merge(front, line[front->pairs[i]], line[front->pairs[i] + 1], weights);
    for (size_t i = n; i-- > 0;)
        if (front->marks[i] == DROPPED)
            ph_front_remove(front, i);
}
