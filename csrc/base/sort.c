#include "base/sort.h"

#include <math.h>
#include <string.h>

#include "base/box.h"
#include "base/simd/ranking.h"

size_t ph_argmin(const ph_kernels *kernels, const double *keys, size_t count)
{
    const double least = kernels->ranking->range(keys, count).least;
    size_t index = 0;
    while (index < count - 1 && !(keys[index] <= least))
        index++;
    return index;
}

/* With no branch, since no processor predicts a merge. */
static inline uint32_t pick(uint32_t first, uint32_t second, size_t takes_second)
{
    return first ^ ((first ^ second) & -(uint32_t)takes_second);
}

/* Each step waits for the one before, so this works from both ends at once while it safely can. */
void ph_merge(ph_ranking first, ph_ranking second, double *key, uint32_t *index)
{
    size_t a = 0, b = 0, a_end = first.count, b_end = second.count;
    while (a < a_end && b < b_end)
        for (size_t steps = ph_min_size(a_end - a, b_end - b); steps > 0; steps--) {
            const size_t second_leads = second.key[b] < first.key[a];
            key[a + b] = ph_lesser(second.key[b], first.key[a]);
            index[a + b] = pick(first.index[a], second.index[b], second_leads);
            a += 1 - second_leads;
            b += second_leads;

            const size_t first_trails = second.key[b_end - 1] < first.key[a_end - 1];
            key[a_end + b_end - 1] = ph_greater(first.key[a_end - 1], second.key[b_end - 1]);
            index[a_end + b_end - 1] =
                pick(second.index[b_end - 1], first.index[a_end - 1], first_trails);
            a_end -= first_trails;
            b_end -= 1 - first_trails;
        }
    const ph_ranking rest = a < a_end ? first : second;
    const size_t start = a < a_end ? a : b;
    if (a <= a_end && b <= b_end) { /* the ends cross only if the keys were not in order */
        const size_t count = a_end - a + b_end - b;
        memcpy(key + a + b, rest.key + start, count * sizeof *key);
        memcpy(index + a + b, rest.index + start, count * sizeof *index);
    }
}

/* A long array is dealt into buckets by the leading bits in which its keys differ, until the pieces
 * are short. So the time for a key does not grow with their number. */
#define BUCKET_BITS 8

typedef struct {
    double *key;
    uint32_t *index;
} buffer;

static buffer from_on(buffer whole, size_t start)
{
    return (buffer){whole.key + start, whole.index + start};
}

/* A whole number that rises with the key. */
static inline uint64_t ordinal(double key)
{
    uint64_t bits;
    key = ph_lesser(key, INFINITY) + 0.0;
    memcpy(&bits, &key, sizeof bits);
    return bits ^ (-(bits >> 63) | UINT64_C(1) << 63);
}

/* Deals the keys of `in` into `out`, and writes where each bucket ends. Returns the number of
 * buckets. Ties keep their order. */
static size_t deal(ph_ranking in, ph_range range, buffer out, uint32_t *ends)
{
    const uint64_t least = ordinal(range.least), span = ordinal(range.greatest) - least;
    const size_t most = ph_min_size(in.count, 1 << BUCKET_BITS);
    unsigned shift = 0;
    for (unsigned step = 32; step > 0; step /= 2)
        shift += span >> (shift + step - 1) >= most ? step : 0;
    const size_t buckets = (size_t)(span >> shift) + 1;

    memset(ends, 0, buckets * sizeof *ends);
    for (size_t i = 0; i < in.count; i++)
        ends[(ordinal(in.key[i]) - least) >> shift]++;
    for (uint32_t b = 0, start = 0; b < buckets; b++) {
        const uint32_t size = ends[b];
        ends[b] = start;
        start += size;
    }
    for (size_t i = 0; i < in.count; i++) {
        const uint32_t place = ends[(ordinal(in.key[i]) - least) >> shift]++;
        out.key[place] = in.key[i];
        out.index[place] = in.index[i];
    }
    return buckets;
}

/* `in` may lie in `spare`, but not in `work`. */
static void sort(const ph_ranking_kernels *kernels, ph_ranking in, buffer work, buffer spare,
                 uint32_t *order)
{
    if (in.count <= kernels->longest_run) {
        kernels->sort_run(in.key, in.index, in.count, order);
        return;
    }
    const ph_range range = kernels->range(in.key, in.count);
    if (range.least == range.greatest) {
        memcpy(order, in.index, in.count * sizeof *order);
        return;
    }
    uint32_t ends[1 << BUCKET_BITS];
    const size_t buckets = deal(in, range, work, ends);
    const size_t short_run = ph_min_size(24, kernels->longest_run);
    for (size_t b = 0, start = 0; b < buckets; start = ends[b++]) {
        /* Small buckets are sorted together. */
        while (b + 1 < buckets && ends[b + 1] - start <= short_run)
            b++;
        const buffer piece = from_on(work, start);
        sort(kernels, (ph_ranking){piece.key, piece.index, ends[b] - start}, from_on(spare, start),
             piece, order + start);
    }
}

size_t ph_sort_scratch_size(size_t count)
{
    return 2 * count * (sizeof(double) + sizeof(uint32_t));
}

void ph_argsort(const ph_kernels *kernels, const double *keys, size_t count, uint32_t *order,
                void *scratch)
{
    double *key_room = scratch;
    uint32_t *index_room = (uint32_t *)(key_room + 2 * count);
    const buffer work = {key_room, index_room}, spare = from_on(work, count);
    for (size_t i = 0; i < count; i++)
        spare.index[i] = (uint32_t)i;
    sort(kernels->ranking, (ph_ranking){keys, spare.index, count}, work, spare, order);
}
