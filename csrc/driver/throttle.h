/* Some processors lower their clock for a millisecond or so after any wide vector arithmetic, which
 * slows the objective too. There, a run that spends most of its time in the objective changes to
 * the baseline kernels. Every level gives the same bits, so only the speed can tell. */
#ifndef PH_THROTTLE_H
#define PH_THROTTLE_H

#include "base/batch.h"

typedef struct ph_throttle {
    const ph_kernels *wide, *narrow; /* the same, if there is nothing to gain */
    double changed_at;               /* when the method last began or ended a call */
    double inside, outside; /* seconds in the method and out of it, over the last `calls` */
    unsigned calls;
    const ph_kernels *favoured; /* by the verdict before */
} ph_throttle;

/* Puts the run on the `wide` kernels. */
void ph_throttle_start(ph_throttle *throttle, ph_context *context, const ph_kernels *wide,
                       const ph_kernels *narrow);

static inline bool ph_throttle_has_a_choice(const ph_throttle *throttle)
{
    return throttle->wide != throttle->narrow;
}

/* Before and after each call of the method, with the time. */
void ph_throttle_enter(ph_throttle *throttle, double now);
void ph_throttle_leave(ph_throttle *throttle, ph_context *context, double now);

#endif
