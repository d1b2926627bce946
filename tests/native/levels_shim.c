/* Finds the kernels by their level's name, and adds the plain C level to those of the library. */
#define PH_LANES 1
#define PH_LEVEL "plain"
#define PH_TABLE shim_plain_kernels
#include "base/simd/level.inc"

const ph_kernels *shim_kernels(const char *level)
{
    if (strcmp(level, "plain") == 0)
        return &shim_plain_kernels;
#ifdef PH_HAS_WIDE_LEVELS
    if (strcmp(level, "avx2") == 0)
        return __builtin_cpu_supports("avx2") ? &ph_kernels_avx2 : NULL;
    if (strcmp(level, "avx512") == 0)
        return __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")
                   ? &ph_kernels_avx512
                   : NULL;
#endif
    return &ph_kernels_baseline;
}
