/* Log scales and steps. A method searches a coordinate u, from which the user's value x follows:
 *
 *   plain       x = u
 *   step s      x = lower + u s, for whole u from 0
 *   log scale   x = exp(u), rounded if x is whole
 *
 * Everything else in space.h works on u. */
#ifndef PH_SCALE_H
#define PH_SCALE_H

#include <stdbool.h>

#define PH_LOG_SPACING (-1.0)

typedef struct ph_scale {
    double lower, upper; /* of x */
    double spacing;      /* 0 for plain, a step, or PH_LOG_SPACING */
    bool is_integer;     /* x is whole */
} ph_scale;

/* What is wrong with a scale, as the end of a sentence, or NULL. */
const char *ph_scale_complaint(ph_scale scale);

static inline bool ph_scale_has_whole_coordinate(ph_scale scale)
{
    return scale.spacing > 0 || (scale.is_integer && scale.spacing == 0);
}

/* The range of u. It is finite, and its ends are whole if u is. */
double ph_scale_least(ph_scale scale);
double ph_scale_greatest(ph_scale scale);

/* The value lies within the bounds, and each end of the range of u gives an end exactly. */
double ph_scale_value(ph_scale scale, double u);
double ph_scale_coordinate(ph_scale scale, double x);

/* Whether x is within the bounds, and whole or on a step if it has to be. */
bool ph_scale_allows(ph_scale scale, double x);

/* The scale on which the coordinate numbers the values of a whole or stepped variable. */
static inline ph_scale ph_scale_of_levels(ph_scale scale)
{
    scale.spacing = scale.spacing > 0 ? scale.spacing : 0;
    return scale;
}

#endif
