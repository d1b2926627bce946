/* Sorts a short run by counting, for each key, the keys that come before it. That is quadratic, but
 * has no branch to mispredict. */
#include "base/simd/ranking.h"

#define LONGEST_RUN (16 * PH_LANES)

PH_INLINE vec count_if(vmask mask, vec tally) { return vec_select(mask, tally + 1.0, tally); }

static void sort_run(const double *keys, size_t count, uint32_t first, double *sorted,
                     uint32_t *order)
{
    static const double lane_numbers[PH_BLOCK] = {0, 1, 2, 3, 4, 5, 6, 7};
    const vec lane = vec_load(lane_numbers);
    double key[LONGEST_RUN + PH_LANES], rank[LONGEST_RUN];
    for (size_t i = 0; i < count; i++)
        key[i] = keys[i] < INFINITY ? keys[i] : INFINITY;
    vec_store(key + count, vec_all(INFINITY));

    /* A key moves up past the earlier keys that are greater, and down past the later ones that are
     * less. So ties keep their order. */
    for (size_t i = 0; i < count; i += PH_LANES) {
        const vec own = vec_load(key + i);
        vec up = {0}, down = {0};
        for (size_t k = 0; k < i; k++)
            up = count_if(vec_less(own, vec_all(key[k])), up);
        for (size_t k = 0; k < PH_LANES; k++) {
            const vec other = vec_all(key[i + k]), place = vec_all((double)k);
            up = count_if(vec_less(own, other) & vec_less(place, lane), up);
            down = count_if(vec_less(other, own) & vec_less(lane, place), down);
        }
        for (size_t k = i + PH_LANES; k < count; k++)
            down = count_if(vec_less(vec_all(key[k]), own), down);
        vec_store(rank + i, lane + (double)i + (down - up));
    }
    for (size_t i = 0; i < count; i++) {
        sorted[(int)rank[i]] = key[i];
        order[(int)rank[i]] = first + (uint32_t)i;
    }
}

static const ph_ranking_kernels ranking_kernels = {LONGEST_RUN, sort_run};
