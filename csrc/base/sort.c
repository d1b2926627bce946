#include "base/sort.h"

#include <string.h>

#include "base/box.h"

size_t ph_sort_scratch_size(size_t count) { return count * sizeof(uint32_t); }

void ph_argsort(const ph_kernels *kernels, const double *keys, size_t count, uint32_t *order,
                void *scratch)
{
    (void)kernels;
    uint32_t *from = order, *to = scratch;
    for (size_t i = 0; i < count; i++)
        order[i] = (uint32_t)i;
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t start = 0; start < count; start += 2 * run) {
            const size_t middle = ph_min_size(start + run, count);
            const size_t end = ph_min_size(middle + run, count);
            for (size_t a = start, b = middle, k = start; k < end; k++)
                to[k] = from[a == middle || (b < end && keys[from[b]] < keys[from[a]]) ? b++ : a++];
        }
        uint32_t *merged = to;
        to = from;
        from = merged;
    }
    if (from != order)
        memcpy(order, from, count * sizeof *order);
}
