/* Eight streams of xoshiro256++, side by side on every SIMD level. Blackman and Vigna (2021),
 * ACM Trans. Math. Softw. 47(4). Kernels step the streams directly; scalar draws come from a
 * buffer. */
#ifndef PH_RNG_H
#define PH_RNG_H

#include <stdint.h>

#include "base/box.h"
#include "base/elementary.h"
#include "base/layout.h"
#include "base/simd/kernels.h"

#define PH_RNG_BUFFER 128

typedef struct ph_rng {
    uint64_t state[4][PH_BLOCK];
    uint64_t buffer[PH_RNG_BUFFER];
    size_t used;
    const ph_kernels *kernels;
} ph_rng;

/* Each `count` is a multiple of PH_BLOCK. */
typedef struct ph_random_kernels {
    void (*bits)(ph_rng *rng, uint64_t *out, size_t count);
    void (*uniform)(ph_rng *rng, double *out, size_t count); /* in [0, 1) */
    void (*normal)(ph_rng *rng, double *out, size_t count);
    void (*cauchy)(ph_rng *rng, double *out, size_t count);
    void (*points)(ph_rng *rng, const ph_box *box, double *rows, size_t row_count);
} ph_random_kernels;

/* The output function of SplitMix64: a bijection that spreads every bit. */
static inline uint64_t ph_mix(uint64_t z)
{
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

#define PH_GOLDEN_GAMMA UINT64_C(0x9e3779b97f4a7c15)

void ph_rng_seed(ph_rng *rng, const ph_kernels *kernels, uint64_t seed);
void ph_rng_describe(ph_rng *rng, ph_layout *layout);

static inline uint64_t ph_rng_bits(ph_rng *rng)
{
    if (rng->used == PH_RNG_BUFFER) {
        rng->kernels->random->bits(rng, rng->buffer, PH_RNG_BUFFER);
        rng->used = 0;
    }
    return rng->buffer[rng->used++];
}

static inline double ph_rng_uniform(ph_rng *rng)
{
    return (double)(int64_t)(ph_rng_bits(rng) >> 11) * 0x1p-53;
}

/* In [0, n), for n < 2^32. The bias is below n / 2^32. */
static inline size_t ph_rng_below(ph_rng *rng, size_t n)
{
    return (size_t)(((ph_rng_bits(rng) >> 32) * n) >> 32);
}

/* In [0, n) but not `excluded`, for n >= 2. */
static inline size_t ph_rng_other(ph_rng *rng, size_t n, size_t excluded)
{
    const size_t k = ph_rng_below(rng, n - 1);
    return k + (k >= excluded);
}

/* Log-uniform, from `most` down by so many decades. */
static inline double ph_rng_decades(ph_rng *rng, double most, double decades)
{
    return most * ph_pow(10, -decades * ph_rng_uniform(rng));
}

/* Fills rows with uniform points of the box. */
static inline void ph_rng_points(ph_rng *rng, const ph_box *box, double *rows, size_t count)
{
    rng->kernels->random->points(rng, box, rows, count);
}

#endif
