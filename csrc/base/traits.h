/* What a search has learned about its problem. It is learned once, and every solver reads it. */
#ifndef PH_TRAITS_H
#define PH_TRAITS_H

#include <float.h>

#include "base/layout.h"

typedef struct ph_traits {
    /* A value v is off by about absolute_error + relative_error * |v|, beyond a double's rounding.
     * Both are 0 while the objective seems exact. */
    double absolute_error, relative_error;
    bool is_noisy; /* the same point gives different values */
    bool is_separable, is_nearly_separable;
    bool prefers_logarithms;
    double roughness; /* from 0 to 1, by the trials that line searches take */
} ph_traits;

/* For a solver that runs alone, and learns nothing. */
extern const ph_traits ph_no_traits;

void ph_traits_describe(ph_traits *traits, ph_layout *layout);

/* The typical error of a value of this size. Differences below it mean nothing. */
static inline double ph_traits_error(const ph_traits *traits, double value)
{
    return traits->absolute_error + (traits->relative_error + DBL_EPSILON) * fabs(value);
}

#endif
