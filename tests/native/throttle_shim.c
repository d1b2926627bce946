/* The choice between wide and narrow kernels, on a made-up clock. */
#include "driver/throttle.h"

/* `phases` has three numbers each: seconds in the objective, and in the method on the wide and on
 * the narrow kernels. Each lasts for `calls`, and `wide_calls` gets how many of those were wide. */
void shim_throttle(const double *phases, size_t count, size_t calls, uint64_t *wide_calls)
{
    static const ph_kernels wide = {.level = "wide"}, narrow = {.level = "narrow"};
    ph_throttle throttle;
    ph_context context;
    double now = 1000.0;
    ph_throttle_start(&throttle, &context, &wide, &narrow);
    for (size_t i = 0; i < count * calls; i++) {
        const double *seconds = phases + 3 * (i / calls);
        const bool is_wide = context.kernels == &wide || context.rng.kernels == &wide;
        wide_calls[i / calls] += is_wide;
        ph_throttle_enter(&throttle, now += seconds[0]);
        ph_throttle_leave(&throttle, &context, now += seconds[is_wide ? 1 : 2]);
    }
}
