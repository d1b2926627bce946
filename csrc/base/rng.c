#include "base/rng.h"

void ph_rng_seed(ph_rng *rng, const ph_kernels *kernels, uint64_t seed)
{
    *rng = (ph_rng){.used = PH_RNG_BUFFER, .kernels = kernels};
    for (size_t lane = 0; lane < PH_BLOCK; lane++)
        for (size_t word = 0; word < 4; word++)
            rng->state[word][lane] = ph_mix(seed += PH_GOLDEN_GAMMA);
}

void ph_rng_describe(ph_rng *rng, ph_layout *layout)
{
    for (size_t word = 0; word < 4; word++)
        ph_describe_inline_words(layout, "rng.state", rng->state[word], PH_BLOCK);
    ph_describe_inline_words(layout, "rng.buffer", rng->buffer, PH_RNG_BUFFER);
    ph_describe_count(layout, "rng.used", &rng->used, 0, PH_RNG_BUFFER);
}
