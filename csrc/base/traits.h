/* What a search has learned about its problem. It is learned once, and every solver reads it. */
#ifndef PH_TRAITS_H
#define PH_TRAITS_H

#include <float.h>

#include "base/batch.h"
#include "base/layout.h"

typedef struct ph_traits {
    /* The precision, from solvers/precision.c. All are 0 while the problem seems exact. */
    double absolute_error, relative_error; /* of a value, beyond a double's rounding */
    double *constraint_errors;
    double resolution;      /* in widths: a shorter move may change nothing */
    double difference_step; /* in widths: gives a slope, where the curvature is not known */
    bool is_noisy;          /* the same point gives different values */

    /* From solvers/sample.c: the part of a sum of values near `sampled_value` that the variables'
     * interaction explains. */
    double interaction, sampled_value;
    bool is_nearly_separable;

    bool has_barrier; /* points that break some constraint are not evaluated */
    bool has_cliff;   /* the best point lies at the edge of a region that fails */
    bool has_decades; /* some variable's bounds span several */
    bool prefers_logarithms;
    double roughness; /* from 0 to 1, by the trials that line searches take */
} ph_traits;

void ph_traits_describe(ph_traits *traits, const ph_context *context, ph_layout *layout);

/* The standard deviation of a value of this size. Differences below it mean nothing. */
static inline double ph_traits_error(const ph_traits *traits, double value)
{
    const double size = fabs(value);
    return DBL_EPSILON * size +
           (value < PH_KEY_INFEASIBLE ? traits->absolute_error + traits->relative_error * size : 0);
}

/* The objective is a sum of one term for each variable, as far as its precision can show. The
 * allowance is wide, since the error of a printed number varies tenfold within a decade. */
static inline bool ph_traits_is_separable(const ph_traits *traits)
{
    return traits->is_nearly_separable &&
           traits->interaction <= 40 * ph_traits_error(traits, traits->sampled_value);
}

#endif
