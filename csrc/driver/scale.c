#include "driver/scale.h"

#include <float.h>
#include <math.h>

#include "base/box.h"
#include "base/elementary.h"

#define MOST_STEPS 0x1p52
#define STEP_SLACK 1e-6  /* of a step: 0.1 + 0.2 is on a step of 0.1 */
#define MOST_DECIMALS 22 /* higher powers of ten are not exact */

const char *ph_scale_complaint(ph_scale scale)
{
    if (scale.spacing == 0)
        return NULL;
    if (scale.spacing == PH_LOG_SPACING)
        return scale.lower > 0 && scale.upper < INFINITY
                   ? NULL
                   : "must be finite and above 0 for a log scale";
    if (!(scale.spacing > 0 && scale.spacing < INFINITY))
        return "needs a step that is finite and above 0";
    if (scale.lower == -INFINITY)
        return "needs a finite lower bound to count its steps from";
    if (scale.is_integer && (scale.lower != floor(scale.lower) || fmod(scale.spacing, 1) != 0))
        return "is an integer, so its lower bound and its step must be whole";
    if (scale.upper < INFINITY && !((scale.upper - scale.lower) / scale.spacing <= MOST_STEPS))
        return "has too many steps";
    return NULL;
}

static double least_plain(ph_scale scale)
{
    const double lower = ph_greater(scale.lower, -DBL_MAX);
    return scale.is_integer ? ceil(lower) + 0.0 : lower;
}

static double greatest_plain(ph_scale scale)
{
    const double upper = ph_lesser(scale.upper, DBL_MAX);
    return scale.is_integer ? floor(upper) + 0.0 : upper;
}

/* A whole number takes in all that rounds to it. */
static double log_margin(ph_scale scale)
{
    return scale.is_integer && least_plain(scale) < greatest_plain(scale) ? 0.5 : 0;
}

double ph_scale_least(ph_scale scale)
{
    if (scale.spacing == 0)
        return least_plain(scale);
    return scale.spacing > 0 ? 0 : ph_log(least_plain(scale) - log_margin(scale));
}

double ph_scale_greatest(ph_scale scale)
{
    if (scale.spacing == 0)
        return greatest_plain(scale);
    if (scale.spacing < 0)
        return ph_log(greatest_plain(scale) + log_margin(scale));
    const double steps = (greatest_plain(scale) - scale.lower) / scale.spacing;
    return ph_lesser(floor(steps + (scale.is_integer ? 0 : STEP_SLACK)), DBL_MAX);
}

/* Counts in the decimals that the user wrote, if there are such, so that 3 steps of 0.1 are 0.3. */
static double value_at_step(ph_scale scale, double steps)
{
    double unit = 1;
    for (int decimals = 0; decimals <= MOST_DECIMALS; decimals++, unit *= 10) {
        const double lower = round(scale.lower * unit), step = round(scale.spacing * unit);
        if (fabs(lower) + steps * step > MOST_STEPS)
            break;
        if (lower / unit == scale.lower && step / unit == scale.spacing)
            return (lower + steps * step) / unit;
    }
    return scale.lower + steps * scale.spacing;
}

double ph_scale_value(ph_scale scale, double u)
{
    if (scale.spacing == 0)
        return u;
    const double least = least_plain(scale), greatest = greatest_plain(scale);
    if (scale.spacing > 0)
        return ph_clamp(value_at_step(scale, u), least, greatest);
    const double x = ph_exp(u);
    /* Only near an end is it worth a logarithm to ask whether u is that end. */
    if (x < least * (1 + 1e-12) && u <= ph_scale_least(scale))
        return least;
    if (x > greatest * (1 - 1e-12) && u >= ph_scale_greatest(scale))
        return greatest;
    return ph_clamp(scale.is_integer ? round(x) : x, least, greatest);
}

double ph_scale_coordinate(ph_scale scale, double x)
{
    if (scale.spacing == 0)
        return x;
    return scale.spacing > 0 ? round((x - scale.lower) / scale.spacing) : ph_log(x);
}

bool ph_scale_allows(ph_scale scale, double x)
{
    if (!(isfinite(x) && x >= scale.lower && x <= scale.upper))
        return false;
    if (scale.is_integer && x != floor(x))
        return false;
    if (!(scale.spacing > 0))
        return true;
    const double miss = fabs(x - ph_scale_value(scale, ph_scale_coordinate(scale, x)));
    return miss <= (scale.is_integer ? 0 : STEP_SLACK * scale.spacing + DBL_EPSILON * fabs(x));
}
