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

static void append(ph_ranking from, size_t taken, double *key, uint32_t *index)
{
    memcpy(key, from.key + taken, (from.count - taken) * sizeof *key);
    memcpy(index, from.index + taken, (from.count - taken) * sizeof *index);
}

void ph_merge(ph_ranking first, ph_ranking second, double *key, uint32_t *index)
{
    size_t a = 0, b = 0;
    while (a < first.count && b < second.count) {
        const double x = first.key[a], y = second.key[b];
        const uint32_t i = first.index[a], k = second.index[b];
        const size_t takes_second = y < x;
        *key++ = y < x ? y : x;
        *index++ = i ^ ((i ^ k) & -(uint32_t)takes_second);
        a += 1 - takes_second;
        b += takes_second;
    }
    append(a < first.count ? first : second, a < first.count ? a : b, key, index);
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
