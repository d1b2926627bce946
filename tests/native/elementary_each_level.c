/* The elementary functions of one level, over arrays of whole blocks. */
#include "base/simd/elementary.inc"

#define MAP_AT(level, name)                                                                        \
    void shim_##level##_##name(const double *x, double *y, size_t count)                           \
    {                                                                                              \
        for (size_t j = 0; j < count; j += PH_LANES)                                               \
            vec_store(y + j, vec_##name(vec_load(x + j)));                                         \
    }
#define MAP(level, name) MAP_AT(level, name)

MAP(LEVEL, sin)
MAP(LEVEL, cos)
MAP(LEVEL, exp)
MAP(LEVEL, log)
MAP(LEVEL, sin_pi_squared)
MAP(LEVEL, one_minus_decay)
