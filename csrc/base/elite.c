#include "base/elite.h"

#include <string.h>

void ph_elite_describe(ph_elite *elite, ph_layout *layout)
{
    ph_describe_count(layout, "elite.count", &elite->count, 0, PH_ELITE_SIZE);
    ph_describe_indices(layout, "elite.slots", &elite->slots, PH_ELITE_SIZE, PH_ELITE_SIZE);
    ph_describe_points(layout, "elite.x", &elite->x, elite->box, PH_ELITE_SIZE, elite->count);
    ph_describe_inline_reals(layout, "elite.keys", elite->keys, PH_ELITE_SIZE);
}

size_t ph_elite_insert(ph_elite *elite, const double *x, double key)
{
    if (elite->count < PH_ELITE_SIZE) {
        elite->slots[elite->count] = (uint32_t)elite->count;
        elite->count++;
    }
    return ph_elite_improve(elite, elite->count - 1, x, key);
}

size_t ph_elite_improve(ph_elite *elite, size_t rank, const double *x, double key)
{
    const uint32_t slot = elite->slots[rank];
    for (; rank > 0 && key < elite->keys[rank - 1]; rank--) {
        elite->slots[rank] = elite->slots[rank - 1];
        elite->keys[rank] = elite->keys[rank - 1];
    }
    elite->slots[rank] = slot;
    elite->keys[rank] = key;
    memcpy(elite->x + slot * elite->box->stride, x, elite->box->stride * sizeof *x);
    return rank;
}
