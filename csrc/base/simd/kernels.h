/* The kernels of one SIMD level. Each area has a header for its table and one source, the .inc
 * file, that is compiled once for each level. */
#ifndef PH_KERNELS_H
#define PH_KERNELS_H

/* The vector levels are written in the extensions of GCC and clang, clang-cl included. Microsoft's
 * own compiler gets the plain level. */
#if (defined(__GNUC__) || defined(__clang__)) && !defined(PH_PLAIN_C)
#define PH_HAS_VECTORS 1
#endif

/* On Windows, GCC spills wide vectors to a stack that it cannot align (its bug 54412). */
#if defined(PH_HAS_VECTORS) && defined(__x86_64__) && (defined(__clang__) || !defined(_WIN32))
#define PH_HAS_WIDE_LEVELS 1
#endif

typedef struct ph_kernels {
    const char *level;
    const struct ph_random_kernels *random;
    const struct ph_variation_kernels *variation;
    const struct ph_ranking_kernels *ranking;
    const struct ph_formula_kernels *formulas;
    const struct ph_linear_kernels *linear;
    const struct ph_sampling_kernels *sampling;
} ph_kernels;

extern const ph_kernels ph_kernels_baseline, ph_kernels_avx2, ph_kernels_avx512;

/* The widest level that the processor has and PYHYBRID_SIMD allows. */
const ph_kernels *ph_kernels_select(void);

/* `kernels`, or the baseline on a processor whose clock they would slow. */
const ph_kernels *ph_kernels_at_full_clock(const ph_kernels *kernels);

#endif
