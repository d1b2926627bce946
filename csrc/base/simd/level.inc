/* Every kernel, for the level that the includer named with PH_LANES, PH_LEVEL and PH_TABLE. */
#include "base/simd/vec.h"

#include "base/simd/elementary.inc"

#include "base/simd/random.inc"

#include "base/simd/formulas.inc"
#include "base/simd/linear.inc"
#include "base/simd/ranking.inc"
#include "base/simd/sampling.inc"
#include "base/simd/variation.inc"

const ph_kernels PH_TABLE = {
    .level = PH_LEVEL,
    .random = &random_kernels,
    .variation = &variation_kernels,
    .ranking = &ranking_kernels,
    .formulas = &formula_kernels,
    .linear = &linear_kernels,
    .sampling = &sampling_kernels,
};
