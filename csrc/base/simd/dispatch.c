/* Chooses the SIMD level at run time. */
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/simd/kernels.h"
#include "pyhybrid.h"

#ifdef PH_HAS_WIDE_LEVELS
/* What the processor has, and the operating system saves when it switches threads. */
typedef struct {
    bool avx2, avx512, vbmi;
} features;

#if defined(__ELF__)
/* The compiler's runtime has asked once. Asking is slow in a virtual machine. */
static features find_features(void)
{
    return (features){.avx2 = __builtin_cpu_supports("avx2"),
                      .avx512 = __builtin_cpu_supports("avx512f") &&
                                __builtin_cpu_supports("avx512dq") &&
                                __builtin_cpu_supports("avx512vl"),
                      .vbmi = __builtin_cpu_supports("avx512vbmi")};
}
#else
/* That runtime is not always linked on Windows and macOS. */
typedef struct {
    uint32_t a, b, c, d;
} registers;

static registers cpuid(uint32_t leaf)
{
    registers r;
    __asm__("cpuid" : "=a"(r.a), "=b"(r.b), "=c"(r.c), "=d"(r.d) : "a"(leaf), "c"(0));
    return r;
}

static bool has_all(uint32_t bits, uint32_t wanted) { return (bits & wanted) == wanted; }

static features find_features(void)
{
    const uint32_t osxsave = 1u << 27, avx = 1u << 28;                   /* of leaf 1 */
    const uint32_t avx2 = 1u << 5, f_dq_vl = 0x80030000, vbmi = 1u << 1; /* of leaf 7 */
    const uint32_t ymm_state = 0x06, zmm_state = 0xe6;
    /* XSAVE is described in leaf 13, so leaf 7 exists where it does. */
    if (!has_all(cpuid(1).c, osxsave | avx))
        return (features){0};
    uint32_t saved, high;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(high) : "c"(0));
    const registers r = cpuid(7);
    return (features){.avx2 = has_all(saved, ymm_state) && has_all(r.b, avx2),
                      .avx512 = has_all(saved, zmm_state) && has_all(r.b, f_dq_vl),
                      .vbmi = has_all(r.c, vbmi)};
}
#endif
#endif

const ph_kernels *ph_kernels_select(void)
{
#ifdef PH_HAS_WIDE_LEVELS
    const char *cap = getenv("PYHYBRID_SIMD");
    const features has = find_features();
    if ((cap && strcmp(cap, "baseline") == 0) || !has.avx2)
        return &ph_kernels_baseline;
    if ((cap && strcmp(cap, "avx2") == 0) || !has.avx512)
        return &ph_kernels_avx2;
    return &ph_kernels_avx512;
#else
    return &ph_kernels_baseline;
#endif
}

const ph_kernels *ph_kernels_at_full_clock(const ph_kernels *kernels)
{
#ifdef PH_HAS_WIDE_LEVELS
    /* Intel's Skylake, Cascade Lake and Cooper Lake: the AVX-512 processors before VBMI. */
    const features has = find_features();
    if (has.avx512 && !has.vbmi)
        return &ph_kernels_baseline;
#endif
    return kernels;
}

const char *ph_simd_level(void) { return ph_kernels_select()->level; }
