#include "base/simd/sampling.h"

#define MUTANT(r, x, leader, plus, minus)                                                          \
    ((x) + (r).pull * ((leader) - (x)) + (r).weight * ((plus) - (minus)))

static void sample_differential(ph_rng *rng, const ph_box *shared_box,
                                const ph_differential *recipes, size_t count, double *trials)
{
    const ph_box box = *shared_box;
    streams s;
    streams_open(&s, rng);
    for (size_t i = 0; i < count; i++, trials += box.stride) {
        const ph_differential r = recipes[i];
        const uint64_t threshold = (uint64_t)(int64_t)(ph_clamp(r.crossover, 0, 1) * 0x1p16);
        FOR_EACH_VECTOR (j, p, box.stride) {
            const vec x = vec_load(r.parent + j);
            const vec free =
                MUTANT(r, x, vec_load(r.leader + j), vec_load(r.plus + j), vec_load(r.minus + j));
            const vec held = vec_clamp(free, vec_load(box.lower + j), vec_load(box.upper + j));
            const vec mutant = vec_select(vec_equal(free, held), held, 0.5 * (x + held));
            const vbits draw = draw_leading_bits(&s, (int)p, block, 16) >> 48;
            vec_store(trials + j, select_if_high(draw - threshold, mutant, x));
        }
        const size_t j = r.forced;
        const double free = MUTANT(r, r.parent[j], r.leader[j], r.plus[j], r.minus[j]);
        const double held = ph_box_clamp(&box, j, free);
        trials[j] = free == held ? held : 0.5 * (r.parent[j] + held);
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
