#include "driver/throttle.h"

#define CALLS_PER_VERDICT 16
#define SLOW_SPELL 2e-3 /* seconds; an objective that takes longer loses no more */

/* The wide kernels are two to three times as fast, and slow everything else by about a quarter. So
 * they pay until the objective takes this many times as long as they do, or as the narrow ones. */
#define WIDE_BREAK_EVEN 5.0
#define NARROW_BREAK_EVEN 1.5

static void use(ph_context *context, const ph_kernels *kernels)
{
    context->kernels = context->rng.kernels = kernels;
}

void ph_throttle_start(ph_throttle *throttle, ph_context *context, const ph_kernels *wide,
                       const ph_kernels *narrow)
{
    *throttle = (ph_throttle){.wide = wide, .narrow = narrow};
    use(context, wide);
}

void ph_throttle_enter(ph_throttle *throttle, double now)
{
    throttle->outside += ph_lesser(now - throttle->changed_at, SLOW_SPELL);
    throttle->changed_at = now;
}

void ph_throttle_leave(ph_throttle *throttle, ph_context *context, double now)
{
    throttle->inside += now - throttle->changed_at;
    throttle->changed_at = now;
    if (++throttle->calls < CALLS_PER_VERDICT)
        return;
    const double limit = context->kernels == throttle->wide ? WIDE_BREAK_EVEN : NARROW_BREAK_EVEN;
    const ph_kernels *favoured =
        throttle->outside > limit * throttle->inside ? throttle->narrow : throttle->wide;
    if (favoured == throttle->favoured) /* once can be another process's turn on the core */
        use(context, favoured);
    throttle->favoured = favoured;
    throttle->inside = throttle->outside = 0.0;
    throttle->calls = 0;
}
