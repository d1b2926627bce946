/* The tail of the standard normal distribution, in logarithms, so that it never underflows. Each is
 * right to about 2%, which is enough to rank candidates. */
#ifndef PH_NORMAL_H
#define PH_NORMAL_H

#include <math.h>

#include "base/elementary.h"

static inline double ph_log_density(double z) { return -z * z / 2 - 0.9189385332046727; }

/* For t >= 0, the density over the mean of max(Z - t, 0) is 1 + t * ph_tail_slope(t). This form has
 * the right slope at 0 and the right growth. */
static inline double ph_tail_slope(double t) { return t + 1.2533141373155 / (1 + 0.44 * t); }

/* The logarithm of the mean of max(z - Z, 0). */
static inline double ph_log_expected_gain(double z)
{
    const double t = fabs(z), tail = ph_log_density(t) - ph_log(1 + t * ph_tail_slope(t));
    return z > 0 ? ph_log(z + ph_exp(tail)) : tail;
}

/* The logarithm of the chance that Z < z. */
static inline double ph_log_chance_below(double z)
{
    const double t = fabs(z), tail = ph_log_density(t) - ph_log(t + 1 / ph_tail_slope(t));
    return z > 0 ? ph_log(1 - ph_exp(tail)) : tail;
}

#endif
