/* The kernels for AVX2. A pragma sets the target, so that no file needs flags of its own. */
#include "base/simd/kernels.h"

#ifdef PH_HAS_WIDE_LEVELS
#include "base/simd/intrinsics.h"
#include <math.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#else
#pragma GCC target("avx2")
#endif

#define PH_LANES 4
#define PH_LEVEL "avx2"
#define PH_TABLE ph_kernels_avx2
#include "base/simd/level.inc"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
