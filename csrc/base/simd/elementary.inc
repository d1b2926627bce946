/* Elementary functions from additions and multiplications alone, so that every width and platform
 * gives the same bits. Each polynomial is a Chebyshev fit, listed from its constant term up. */
#include "base/simd/vec.h"

/* Adding this rounds a number below 2^51 in size to a whole one, held in the sum's low bits. */
#define ROUNDER 0x1.8p52
#define LN2_HIGH 0x1.62e42fefa2p-1 /* 40 bits, so that its multiples are exact */
#define LN2_LOW 0x1.9ef35793c7673p-41

#if PH_LANES > 1 && !defined(__clang__) /* clang does better unasked */
#define UNROLLED _Pragma("GCC unroll 16")
#else
#define UNROLLED
#endif

#define POLYNOMIAL(x, terms) horner(x, terms, sizeof(terms) / sizeof *(terms))

PH_INLINE vec horner(vec x, const double *terms, size_t count)
{
    vec sum = vec_all(terms[count - 1]);
    UNROLLED
    for (size_t k = count - 1; k > 0; k--)
        sum = sum * x + terms[k - 1];
    return sum;
}

/* Unlike vec_clamp, this lets NaN through. */
PH_INLINE vec vec_limit(vec x, double low, double high)
{
    return vec_min(vec_all(high), vec_max(vec_all(low), x));
}

/* ---- Sine and cosine ---- */

/* The square of the distance to the nearest whole number. Infinity gives NaN. */
PH_INLINE vec squared_fraction(vec x)
{
#if PH_LANES == 8 && defined(PH_X86)
    const vec fraction = x - _mm512_roundscale_pd(x, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
#elif PH_LANES == 4
    const vec fraction = x - _mm256_round_pd(x, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
#else
    const vec size = vec_min(vec_all(0x1p52), vec_abs(x));
    const vec fraction = size - ((size + 0x1p52) - 0x1p52) + (x - x);
#endif
    return fraction * fraction;
}

/* How many vectors go through a long chain of operations side by side. A processor looks too short
 * a way ahead to overlap such chains by itself. */
#define WAYS (PH_LANES >= 4 ? 8 : 4)

/* Keeps the compiler from sorting the chains apart again. */
#ifdef PH_X86
#define KEEP_IN_STEP(v) __asm__ volatile("" : "+v"(v))
#else
#define KEEP_IN_STEP(v) (void)(v)
#endif

/* Turns each x into (amplitude sin(pi x))^2. That is accurate for every x, and stands for a
 * multiple of 1 - cos(2 pi x) without the cancellation. The polynomial for sin(pi x) / x has degree
 * 7 in u = x^2. Its last six terms are adapted to steps of u^2 (Knuth, The Art of Computer
 * Programming, vol. 2, section 4.6.4), which makes the chain of operations shorter. */
PH_INLINE void sin_pi_squared_each(vec *x, size_t ways, double amplitude)
{
    static const double first_terms[] = {3.1415926535897927, -5.1677127800497855};
    vec ratio[WAYS];
    UNROLLED
    for (size_t w = 0; w < ways; w++) {
        const vec u = x[w] = squared_fraction(x[w]), square = u * u;
        vec tail = u * (amplitude * -2.113362735205297e-05) + amplitude * 0.0004659870158043378;
        tail = tail * (square + 219.66067024835718) - amplitude * 0.08036735285458971;
        ratio[w] = tail * (square + 129.08988751211368) - amplitude * 0.2887378263636732;
        KEEP_IN_STEP(ratio[w]);
    }
    UNROLLED
    for (size_t k = 2; k > 0; k--) {
        UNROLLED
        for (size_t w = 0; w < ways; w++) {
            ratio[w] = ratio[w] * x[w] + amplitude * first_terms[k - 1];
            KEEP_IN_STEP(ratio[w]);
        }
    }
    UNROLLED
    for (size_t w = 0; w < ways; w++)
        x[w] *= ratio[w] * ratio[w];
}

PH_INLINE vec vec_sin_pi_squared(vec x)
{
    sin_pi_squared_each(&x, 1, 1.0);
    return x;
}

/* The next two are for |x| <= pi/4. */
PH_INLINE vec small_sin(vec x)
{
    static const double terms[] = {-0.16666666666666666,    0.008333333333330948,
                                   -0.00019841269836756774, 2.7557316101617874e-06,
                                   -2.505113165023518e-08,  1.5918115263265974e-10};
    const vec square = x * x;
    return x + x * (square * POLYNOMIAL(square, terms));
}

PH_INLINE vec small_cos(vec x)
{
    static const double terms[] = {0.041666666666666664,  -0.0013888888888887398,
                                   2.480158729876456e-05, -2.7557317271145144e-07,
                                   2.087614614655861e-09, -1.1382623647474604e-11};
    const vec square = x * x;
    return 1.0 + square * (square * POLYNOMIAL(square, terms) - 0.5);
}

/* Takes `a` in the lanes where the lowest bit is set. */
PH_INLINE vec select_if_odd(vbits bits, vec a, vec b)
{
    const vbits mask = 0 - (bits & 1);
    return vec_from_bits((mask & vec_to_bits(a)) | (~mask & vec_to_bits(b)));
}

PH_INLINE vec negate_if_odd(vbits bits, vec x)
{
    return vec_from_bits(vec_to_bits(x) ^ (bits << 63));
}

/* sin(x + quarters * pi/2). Multiples of pi/2 come off in pieces of 27 bits (Cody and Waite), which
 * is exact up to |x| = 1e8. Past that, x counts as known to its last bit only. */
PH_INLINE vec shifted_sin(vec x, uint64_t quarters)
{
    const vec rounded = x * 0.6366197723675814 + ROUNDER, k = rounded - ROUNDER;
    const vbits quadrant = vec_to_bits(rounded) + quarters;
    vec rest = (x - k * 0x1.921fb54p+0) - k * 0x1.10b461p-30;
    rest = vec_limit((rest - k * 0x1.a62633p-58) - k * 0x1.45c06e0e68948p-86, -1.0, 1.0);
    return negate_if_odd(quadrant >> 1, select_if_odd(quadrant, small_cos(rest), small_sin(rest)));
}

PH_INLINE vec vec_sin(vec x) { return shifted_sin(x, 0); }
PH_INLINE vec vec_cos(vec x) { return shifted_sin(x, 1); }

/* ---- Exponential and logarithm ---- */

/* For whole k from -1022 to 1023. */
PH_INLINE vec power_of_two(vec k) { return vec_from_bits((vec_to_bits(k + ROUNDER) + 1023) << 52); }

/* Returns the m and sets the whole k for which e^x = (1 + m) 2^k. */
PH_INLINE vec split_exp(vec x, vec *k)
{
    static const double terms[] = {0.5,
                                   0.1666666666666667,
                                   0.04166666666666667,
                                   0.008333333333326136,
                                   0.001388888888888375,
                                   0.00019841269874815834,
                                   2.480158732554432e-05,
                                   2.7557255406285044e-06,
                                   2.7557273647451087e-07,
                                   2.5105214474751413e-08,
                                   2.0914685161418067e-09};
    *k = (x * 1.4426950408889634 + ROUNDER) - ROUNDER;
    const vec rest = (x - *k * LN2_HIGH) - *k * LN2_LOW;
    return rest + rest * (rest * POLYNOMIAL(rest, terms));
}

PH_INLINE vec vec_exp(vec x)
{
    /* Underflow is slow, so lanes that would vanish are worked as e^0 and cleared. */
    const vmask vanishes = vec_less(x, vec_all(-746.0));
    vec k;
    const vec m = split_exp(vec_select(vanishes, vec_all(0.0), vec_min(vec_all(710.0), x)), &k);
    /* Scaling in two steps reaches the subnormal numbers, and infinity. */
    const vec half = (k * 0.5 + ROUNDER) - ROUNDER;
    const vec result = (1.0 + m) * power_of_two(half) * power_of_two(k - half);
    return vec_select(vanishes, vec_all(0.0), result);
}

/* 1 - e^-x for x >= 0, without the cancellation. */
PH_INLINE vec vec_one_minus_decay(vec x)
{
    vec k;
    const vec m = split_exp(-vec_min(vec_all(40.0), x), &k), scale = power_of_two(k);
    return (1.0 - scale) - m * scale;
}

/* Returns the m from sqrt(1/2) to sqrt(2), and sets the whole k, for which x = m 2^k. */
PH_INLINE vec split_power_of_two(vec x, vec *k)
{
    const uint64_t one = UINT64_C(0x3ff0000000000000), root_half = UINT64_C(0x3fe6a09e667f3bcd);
    const vbits exponent = (vec_to_bits(x) + (one - root_half)) >> 52;
    *k = vec_from_bits(exponent | vec_to_bits(vec_all(0x1p52))) - (0x1p52 + 1023);
    return vec_from_bits(vec_to_bits(x) + one - (exponent << 52));
}

/* log(x 2^offset), for x that is positive, finite and not subnormal. */
PH_INLINE vec scaled_log(vec x, vec offset)
{
    static const double terms[] = {0.666666666666667,   0.3999999999989945,  0.28571428626001427,
                                   0.22222211130560726, 0.18182889433757515, 0.1533171134667299,
                                   0.1461657642164443};
    vec k;
    const vec f = split_power_of_two(x, &k) - 1.0;
    k += offset;
    /* log(1 + f) = 2 atanh(s), and 2s = f - sf. */
    const vec s = f / (2.0 + f), square = s * s;
    const vec shortfall = s * (f - square * POLYNOMIAL(square, terms));
    return k * LN2_HIGH + (f - (shortfall - k * LN2_LOW));
}

PH_INLINE vec vec_log(vec x)
{
    const vec zero = vec_all(0.0);
    const vmask subnormal = vec_less(x, vec_all(0x1p-1022));
    const vec usual = scaled_log(vec_select(subnormal, x * 0x1p54, x),
                                 vec_select(subnormal, vec_all(-54.0), zero));
    const vec not_positive = vec_select(vec_less(x, zero), vec_all(NAN), vec_all(-INFINITY));
    const vec finite = vec_select(vec_less(zero, x), usual, not_positive);
    return vec_select(vec_less(x, vec_all(INFINITY)), finite, x);
}
