/* The kernels that every processor of the architecture runs. */
#include "base/simd/kernels.h"

#if defined(PH_HAS_VECTORS) && defined(__x86_64__)
#define PH_LANES 2
#define PH_LEVEL "baseline"
#elif defined(PH_HAS_VECTORS) && defined(__aarch64__)
#define PH_LANES 2
#define PH_LEVEL "neon"
#else
#define PH_LANES 1
#define PH_LEVEL "plain"
#endif
#define PH_TABLE ph_kernels_baseline
#include "base/simd/level.inc"
