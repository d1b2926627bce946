/* The kernels for AVX-512. A pragma sets the target, so that no file needs flags of its own. */
#include "base/simd/kernels.h"

#ifdef PH_HAS_WIDE_LEVELS
#include "base/simd/intrinsics.h"
#include <math.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx512vl"))),                 \
                             apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,avx512vl")
#endif

#define PH_LANES 8
#define PH_LEVEL "avx512"
#define PH_TABLE ph_kernels_avx512
#include "base/simd/level.inc"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
