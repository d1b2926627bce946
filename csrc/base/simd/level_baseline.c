/* The kernels that every processor of the architecture runs. */
#include "base/simd/kernels.h"

#if defined(PH_HAS_X86_LEVELS)
#define PH_LANES 2
#define PH_LEVEL "baseline"
#elif defined(__GNUC__) && defined(__aarch64__) && !defined(PH_PLAIN_C)
#define PH_LANES 2
#define PH_LEVEL "neon"
#else
#define PH_LANES 1
#define PH_LEVEL "plain"
#endif
#define PH_TABLE ph_kernels_baseline
#include "base/simd/level.inc"
