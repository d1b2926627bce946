#include "base/sort.h"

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

size_t ph_sort_scratch_size(size_t count)
{
    return count * (2 * sizeof(double) + sizeof(uint32_t));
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

typedef struct {
    double *key;
    uint32_t *index;
} buffer;

static ph_ranking part_of(buffer whole, size_t start, size_t end)
{
    return (ph_ranking){whole.key + start, whole.index + start, end - start};
}

/* Sorts the keys from `start` to `end` into the same places of `out`. */
static void sort_part(const ph_ranking_kernels *kernels, const double *keys, size_t start,
                      size_t end, buffer out, buffer spare)
{
    if (end - start <= kernels->longest_run) {
        kernels->sort_run(keys + start, end - start, (uint32_t)start, out.key + start,
                          out.index + start);
        return;
    }
    const size_t middle = start + (end - start) / 2;
    sort_part(kernels, keys, start, middle, spare, out);
    sort_part(kernels, keys, middle, end, spare, out);
    ph_merge(part_of(spare, start, middle), part_of(spare, middle, end), out.key + start,
             out.index + start);
}

void ph_argsort(const ph_kernels *kernels, const double *keys, size_t count, uint32_t *order,
                void *scratch)
{
    double *room = scratch;
    sort_part(kernels->ranking, keys, 0, count, (buffer){room, order},
              (buffer){room + count, (uint32_t *)(room + 2 * count)});
}
