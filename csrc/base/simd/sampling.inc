#include "base/simd/sampling.h"

static void sample_differential(ph_rng *rng, const ph_box *box, const ph_differential *recipes,
                                size_t count, double *trials)
{
    static const double lane_numbers[PH_BLOCK] = {0, 1, 2, 3, 4, 5, 6, 7};
    const double *const lowers = box->lower, *const uppers = box->upper;
    const size_t stride = box->stride;
    streams s;
    streams_open(&s, rng);
    for (size_t i = 0; i < count; i++, trials += stride) {
        const ph_differential r = recipes[i];
        vec forced = vec_all((double)(int64_t)r.forced);
        for (size_t block = 0; block < stride; block += PH_BLOCK, forced -= PH_BLOCK)
            for (int p = 0; p < PH_PARTS; p++) {
                const size_t j = block + p * PH_LANES;
                const vec x = vec_load(r.parent + j);
                const vec lower = vec_load(lowers + j), upper = vec_load(uppers + j);
                const vec free = x + r.pull * (vec_load(r.leader + j) - x) +
                                 r.weight * (vec_load(r.plus + j) - vec_load(r.minus + j));
                const vec held = vec_clamp(free, lower, upper);
                const vec mutant = vec_select(vec_less(vec_abs(free - held), vec_all(0x1p-1022)),
                                              held, 0.5 * (x + held));
                /* The forced gene's draw is put below 0. */
                const vec away = vec_abs(vec_load(lane_numbers + p * PH_LANES) - forced);
                const vec draw = vec_min(draw_uniform(&s, p), away + away - 1);
                vec_store(trials + j, vec_select(vec_less(draw, vec_all(r.crossover)), mutant, x));
            }
    }
    streams_close(&s, rng);
}

static void sample_fold(const ph_box *box, const double *margins, const double *mean,
                        const double *scale, const double *steps, size_t count, double *points)
{
    const size_t stride = box->stride;
    for (size_t j = 0; j < stride; j += PH_LANES) {
        const vec lower = vec_load(box->lower + j), upper = vec_load(box->upper + j);
        const vec margin = vec_load(margins + j), bend = 0.25 / vec_max(margin, vec_all(1e-200));
        const vec left = lower - margin, right = upper + margin;
        const vec centre = vec_load(mean + j), size = vec_load(scale + j);
        for (size_t i = 0; i < count; i++) {
            vec x = centre + size * vec_load(steps + i * stride + j);
            x = vec_select(vec_less(x, left), left + (left - x), x);
            x = vec_select(vec_less(right, x), right + (right - x), x);
            x = vec_select(vec_less(x, left), left + (left - x), x);
            const vec low = lower + (x - left) * (x - left) * bend;
            const vec high = upper - (x - right) * (x - right) * bend;
            x = vec_select(vec_less(x, lower + margin), low,
                           vec_select(vec_less(upper - margin, x), high, x));
            vec_store(points + i * stride + j, vec_clamp(x, lower, upper));
        }
    }
}

static const ph_sampling_kernels sampling_kernels = {
    .differential = sample_differential,
    .fold = sample_fold,
};
