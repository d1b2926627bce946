/* Chooses the SIMD level at run time. */
#include <stdlib.h>
#include <string.h>

#include "base/simd/kernels.h"
#include "pyhybrid.h"

const ph_kernels *ph_kernels_select(void)
{
#ifdef PH_HAS_X86_LEVELS
    const char *cap = getenv("PYHYBRID_SIMD");
    if ((cap && strcmp(cap, "baseline") == 0) || !__builtin_cpu_supports("avx2"))
        return &ph_kernels_baseline;
    if ((cap && strcmp(cap, "avx2") == 0) || !__builtin_cpu_supports("avx512f") ||
        !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512vl"))
        return &ph_kernels_avx2;
    return &ph_kernels_avx512;
#else
    return &ph_kernels_baseline;
#endif
}

const ph_kernels *ph_kernels_at_full_clock(const ph_kernels *kernels)
{
#ifdef PH_HAS_X86_LEVELS
    /* Intel's Skylake, Cascade Lake and Cooper Lake: the AVX-512 processors before VBMI. */
    if (__builtin_cpu_supports("avx512f") && !__builtin_cpu_supports("avx512vbmi"))
        return &ph_kernels_baseline;
#endif
    return kernels;
}

const char *ph_simd_level(void) { return ph_kernels_select()->level; }
