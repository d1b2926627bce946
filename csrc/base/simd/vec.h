/* The vector type that every kernel is written in, at the width PH_LANES that the includer chose.
 * A width of 1 is plain C. Each operation gives the same bits at every width. */
#ifndef PH_VEC_H
#define PH_VEC_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "base/box.h"

/* A block of PH_BLOCK doubles is this many vectors. */
#define PH_PARTS (PH_BLOCK / PH_LANES)

#if PH_LANES == 1
#define PH_INLINE static inline
#define PH_UNROLLED
typedef double vec;
typedef uint64_t vbits;
#else
#define PH_INLINE static inline __attribute__((always_inline, unused))
#define PH_UNROLLED _Pragma("GCC unroll 8") /* before a loop over lanes or parts */
typedef double vec __attribute__((vector_size(8 * PH_LANES)));
typedef uint64_t vbits __attribute__((vector_size(8 * PH_LANES)));
#endif

#if PH_LANES > 1 && defined(__x86_64__)
#include "base/simd/intrinsics.h"
#if PH_LANES == 8
#define PH_X86(operation) _mm512_##operation
#elif PH_LANES == 4
#define PH_X86(operation) _mm256_##operation
#else
#define PH_X86(operation) _mm_##operation
#endif
#endif

PH_INLINE vec vec_load(const double *from)
{
    vec v;
    memcpy(&v, from, sizeof v);
    return v;
}

PH_INLINE vbits vbits_load(const uint64_t *from)
{
    vbits v;
    memcpy(&v, from, sizeof v);
    return v;
}

PH_INLINE void vec_store(double *to, vec v) { memcpy(to, &v, sizeof v); }
PH_INLINE void vbits_store(uint64_t *to, vbits v) { memcpy(to, &v, sizeof v); }
PH_INLINE vec vec_all(double x) { return x - (vec){0}; }

PH_INLINE vbits vec_to_bits(vec v)
{
    vbits bits;
    memcpy(&bits, &v, sizeof bits);
    return bits;
}

PH_INLINE vec vec_from_bits(vbits bits)
{
    vec v;
    memcpy(&v, &bits, sizeof v);
    return v;
}

/* vec_less compares lane by lane, and vec_select(mask, a, b) takes `a` where that held. */
#if PH_LANES == 1
typedef int vmask;
PH_INLINE vmask vec_less(vec a, vec b) { return a < b; }
PH_INLINE vmask vec_equal(vec a, vec b) { return a == b; }
PH_INLINE vec vec_select(vmask mask, vec a, vec b) { return mask ? a : b; }
#elif PH_LANES == 8 && defined(PH_X86)
typedef __mmask8 vmask;
PH_INLINE vmask vec_less(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
PH_INLINE vmask vec_equal(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
PH_INLINE vec vec_select(vmask mask, vec a, vec b) { return _mm512_mask_blend_pd(mask, b, a); }
#else
typedef vbits vmask;
PH_INLINE vmask vec_less(vec a, vec b) { return (vmask)(a < b); }
PH_INLINE vmask vec_equal(vec a, vec b) { return (vmask)(a == b); }
PH_INLINE vec vec_select(vmask mask, vec a, vec b)
{
#if PH_LANES == 4
    return _mm256_blendv_pd(b, a, (vec)mask);
#else
    return (vec)((mask & (vbits)a) | (~mask & (vbits)b));
#endif
}
#endif

/* Takes `a` in the lanes where the highest bit is set. */
PH_INLINE vec select_if_high(vbits bits, vec a, vec b)
{
#if PH_LANES == 8 && defined(PH_X86)
    return vec_select(_mm512_movepi64_mask((__m512i)bits), a, b);
#elif PH_LANES == 4
    return _mm256_blendv_pd(b, a, (vec)bits);
#else
    const vbits mask = 0 - (bits >> 63);
    return vec_from_bits((mask & vec_to_bits(a)) | (~mask & vec_to_bits(b)));
#endif
}

/* vec_min and vec_max give `b` if either is NaN. */
#ifdef PH_X86
PH_INLINE vec vec_min(vec a, vec b) { return PH_X86(min_pd)(a, b); }
PH_INLINE vec vec_max(vec a, vec b) { return PH_X86(max_pd)(a, b); }
PH_INLINE vec vec_sqrt(vec a) { return PH_X86(sqrt_pd)(a); }
#else
PH_INLINE vec vec_min(vec a, vec b) { return vec_select(vec_less(a, b), a, b); }
PH_INLINE vec vec_max(vec a, vec b) { return vec_select(vec_less(b, a), a, b); }
PH_INLINE vec vec_sqrt(vec a)
{
    double lanes[PH_LANES];
    vec_store(lanes, a);
    for (int k = 0; k < PH_LANES; k++)
        lanes[k] = sqrt(lanes[k]);
    return vec_load(lanes);
}
#endif

PH_INLINE vec vec_abs(vec a) { return vec_from_bits(vec_to_bits(a) & (UINT64_MAX >> 1)); }

/* NaN goes to `lower`, so the result is always in the box. */
PH_INLINE vec vec_clamp(vec x, vec lower, vec upper) { return vec_min(vec_max(x, lower), upper); }

/* Sums a block in one fixed order: halves, then quarters, then the last pair. */
PH_INLINE double block_sum(const vec part[PH_PARTS])
{
#if PH_LANES == 8
    const __m256d half = _mm512_castpd512_pd256(part[0]) + _mm512_extractf64x4_pd(part[0], 1);
    const __m128d pair = _mm256_castpd256_pd128(half) + _mm256_extractf128_pd(half, 1);
    return pair[0] + pair[1];
#elif PH_LANES == 4
    const vec half = part[0] + part[1];
    const __m128d pair = _mm256_castpd256_pd128(half) + _mm256_extractf128_pd(half, 1);
    return pair[0] + pair[1];
#elif PH_LANES == 2
    const vec pair = (part[0] + part[2]) + (part[1] + part[3]);
    return pair[0] + pair[1];
#else
    return ((part[0] + part[4]) + (part[2] + part[6])) +
           ((part[1] + part[5]) + (part[3] + part[7]));
#endif
}

#endif
