#include "operators/roulette.h"

#include <string.h>

/* A guide table (Chen and Asau) starts each search near its end, so a draw costs the same for any
 * number of keys. */
void ph_roulette(ph_workspace *work, const double *keys, size_t count, uint32_t *chosen)
{
    const uint64_t *bits = ph_workspace_draw(work, count);
    double *edge = work->keys, total = 0.0;
    uint32_t *guide = work->indices;
    for (size_t i = 0; i < count; i++)
        edge[i] = total += ph_fitness(keys[i]);
    if (!(total > 0.0 && total < INFINITY))
        for (size_t i = 0; i < count; i++)
            edge[i] = total = (double)(i + 1);

    /* On a wheel of length `count`, guide[k] sectors end before k. */
    const double scale = (double)count / total;
    memset(guide, 0, count * sizeof *guide);
    for (size_t i = 0; i + 1 < count; i++) {
        edge[i] *= scale;
        const size_t next = (size_t)(int64_t)edge[i] + 1;
        if (next < count)
            guide[next] = (uint32_t)i + 1;
    }
    edge[count - 1] = INFINITY;
    for (uint32_t k = 0, passed = 0; k < count; k++)
        guide[k] = passed = guide[k] > passed ? guide[k] : passed;

    for (size_t k = 0; k < count; k++) {
        const double spin = ph_half_uniform(ph_high_half(bits[k])) * (double)count;
        size_t i = guide[(int64_t)spin];
        i += edge[i] <= spin; /* most searches end within two steps, which need no branch */
        i += edge[i] <= spin;
        while (edge[i] <= spin)
            i++;
        chosen[k] = (uint32_t)i;
    }
}
