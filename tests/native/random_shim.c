/* The generator, from a seed or from given words. */
#include <string.h>

#include "base/rng.h"

void shim_seed_words(const ph_kernels *kernels, uint64_t seed, uint64_t *words)
{
    ph_rng rng;
    ph_rng_seed(&rng, kernels, seed);
    memcpy(words, rng.state, sizeof rng.state);
}

/* These go through the buffer of scalar draws. */
void shim_bits(const ph_kernels *kernels, const uint64_t *words, uint64_t *out, size_t count)
{
    ph_rng rng;
    ph_rng_seed(&rng, kernels, 0);
    memcpy(rng.state, words, sizeof rng.state);
    for (size_t i = 0; i < count; i++)
        out[i] = ph_rng_bits(&rng);
}

void shim_uniform(const ph_kernels *kernels, uint64_t seed, double *out, size_t count)
{
    ph_rng rng;
    ph_rng_seed(&rng, kernels, seed);
    kernels->random->uniform(&rng, out, count);
}

void shim_normal(const ph_kernels *kernels, uint64_t seed, double *out, size_t count)
{
    ph_rng rng;
    ph_rng_seed(&rng, kernels, seed);
    kernels->random->normal(&rng, out, count);
}

void shim_cauchy(const ph_kernels *kernels, uint64_t seed, double *out, size_t count)
{
    ph_rng rng;
    ph_rng_seed(&rng, kernels, seed);
    kernels->random->cauchy(&rng, out, count);
}

/* `limits` has three padded rows: lower, upper and width. */
void shim_points(const ph_kernels *kernels, uint64_t seed, size_t dim, double *limits, double *rows,
                 size_t count)
{
    const size_t stride = ph_stride(dim);
    const ph_box box = {.dim = dim,
                        .stride = stride,
                        .lower = limits,
                        .upper = limits + stride,
                        .width = limits + 2 * stride};
    ph_rng rng;
    ph_rng_seed(&rng, kernels, seed);
    ph_rng_points(&rng, &box, rows, count);
}
