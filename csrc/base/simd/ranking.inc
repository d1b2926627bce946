/* Searches and sorts of keys, with no branch to mispredict. */
#include "base/simd/ranking.h"

#define LONGEST_RUN (16 * PH_LANES)

PH_INLINE vec nan_as_infinity(vec keys) { return vec_min(keys, vec_all(INFINITY)); }

static ph_range find_range(const double *keys, size_t count)
{
    double least[PH_LANES], greatest[PH_LANES];
    vec low = vec_all(INFINITY), high = vec_all(-INFINITY);
    if (count < PH_LANES) {
        for (size_t k = 0; k < PH_LANES; k++)
            least[k] = keys[k < count ? k : 0];
        keys = least;
        count = PH_LANES;
    }
    for (size_t i = 0; i < count; i += PH_LANES) {
        const vec key = nan_as_infinity(vec_load(keys + ph_min_size(i, count - PH_LANES)));
        low = vec_min(low, key);
        high = vec_max(high, key);
    }
    vec_store(least, low);
    vec_store(greatest, high);
    ph_range range = {least[0], greatest[0]};
    for (size_t k = 1; k < PH_LANES; k++)
        range =
            (ph_range){ph_lesser(range.least, least[k]), ph_greater(range.greatest, greatest[k])};
    return range;
}

PH_INLINE vbits count_if(vmask mask, vbits tally)
{
#if PH_LANES == 8
    return (vbits)_mm512_mask_add_epi64((__m512i)tally, mask, (__m512i)tally, _mm512_set1_epi64(1));
#elif PH_LANES == 1
    return tally + (vbits)mask;
#else
    return tally - mask;
#endif
}

/* Counts, for each key, the keys that come before it: quadratic, but quick for a short run. */
static void sort_run(const double *keys, const uint32_t *indices, size_t count, uint32_t *order)
{
    static const double lane_numbers[PH_BLOCK] = {0, 1, 2, 3, 4, 5, 6, 7};
    const vec lane = vec_load(lane_numbers);
    double key[LONGEST_RUN + PH_LANES];
    uint64_t move[LONGEST_RUN];
    memcpy(key, keys, count * sizeof *key);
    vec_store(key + count, vec_all(INFINITY));
    for (size_t i = 0; i < count; i += PH_LANES)
        vec_store(key + i, nan_as_infinity(vec_load(key + i)));

    /* A key moves up past the earlier keys that are greater, and down past the later ones that are
     * less. So ties keep their order. */
    for (size_t i = 0; i < count; i += PH_LANES) {
        const vec own = vec_load(key + i);
        vbits up = {0}, down = {0};
        for (size_t group = 0; group < i; group += PH_LANES)
            PH_UNROLLED for (size_t k = 0; k < PH_LANES; k++) up =
                count_if(vec_less(own, vec_all(key[group + k])), up);
        PH_UNROLLED for (size_t k = 0; k < PH_LANES; k++)
        {
            const vec other = vec_all(key[i + k]), place = vec_all((double)k);
            up = count_if(vec_less(own, other) & vec_less(place, lane), up);
            down = count_if(vec_less(other, own) & vec_less(lane, place), down);
        }
        for (size_t group = i + PH_LANES; group < count; group += PH_LANES)
            PH_UNROLLED for (size_t k = 0; k < PH_LANES; k++) down =
                count_if(vec_less(vec_all(key[group + k]), own), down);
        vbits_store(move + i, down - up);
    }
    for (size_t i = 0; i < count; i++)
        order[i + move[i]] = indices[i];
}

PH_INLINE void fill_gaps(const double *blocks, size_t count, size_t objectives,
                         const double *restrict values, const double *restrict weights,
                         double *restrict out)
{
    for (size_t first = 0; first < count; first += PH_BLOCK, blocks += objectives * PH_BLOCK)
        for (size_t lane = 0; lane < PH_BLOCK; lane += PH_LANES) {
            vec gap = weights[0] * (vec_load(blocks + lane) - values[0]);
            for (size_t k = 1; k < objectives; k++)
                gap =
                    vec_max(weights[k] * (vec_load(blocks + k * PH_BLOCK + lane) - values[k]), gap);
            vec_store(out + first + lane, gap);
        }
}

static double find_gaps(const double *blocks, size_t count, size_t objectives, const double *values,
                        const double *weights, double *out)
{
    if (objectives == 2)
        fill_gaps(blocks, count, 2, values, weights, out);
    else if (objectives == 3)
        fill_gaps(blocks, count, 3, values, weights, out);
    else
        fill_gaps(blocks, count, objectives, values, weights, out);
    return count ? find_range(out, count).least + 0.0 : INFINITY;
}

static const ph_ranking_kernels ranking_kernels = {
    .range = find_range,
    .longest_run = LONGEST_RUN,
    .sort_run = sort_run,
    .gaps = find_gaps,
};
