/* The user's box, and the box that a method sees: without the fixed variables, with extreme ones
 * rescaled by a power of two, and with whole numbers widened into equal intervals. Where a bound
 * is open or far from the start points, the method sees a window: see window.h. */
#ifndef PH_SPACE_H
#define PH_SPACE_H

#include <stdbool.h>

#include "base/box.h"
#include "base/layout.h"
#include "driver/scale.h"

typedef struct ph_space {
    ph_box user;      /* as given; it has no widths */
    double *spacing;  /* as given, for each variable: see scale.h */
    bool has_scales;  /* some spacing is not 0 */
    bool is_discrete; /* each free variable is whole or has a step */
    size_t free;      /* variables that can take more than one value */
    bool is_identity; /* the two boxes are the same, so one row serves both */
    uint32_t *source; /* for each free variable, its index in the user's point */
    int *exponent;    /* and the power of two that it is divided by */
    /* The free variables that are whole or rescaled. */
    uint32_t *recast;
    size_t recast_count;
    double *least, *greatest; /* what the coordinate of each of the user's variables can take */
    bool has_window;
    /* For each free variable, before it is rescaled: how far the method's box may reach, and the
     * size of the start points if that box is a window, else 0. */
    double *lowest, *highest, *start_size;
    const double *start_points;
    size_t start_count;
} ph_space;

static inline ph_scale ph_space_scale(const ph_space *space, size_t j)
{
    const ph_box *user = &space->user;
    return (ph_scale){user->lower[j], user->upper[j], space->spacing[j], user->is_integer[j]};
}

/* How many values the user's variable j can take, if it is fixed, whole or has a step; and those
 * values by their number, from 0. */
double ph_space_levels(const ph_space *space, size_t j);
double ph_space_level_of(const ph_space *space, size_t j, double x);
double ph_space_value_at(const ph_space *space, size_t j, double level);

/* In this order: plan sets the sizes, describe allocates, and fill writes the method's box. */
void ph_space_plan(ph_space *space, ph_box *box, size_t start_count, const double *start_points);
void ph_space_describe(ph_space *space, ph_box *box, ph_layout *layout);
void ph_space_fill(ph_space *space, ph_box *box);

void ph_space_to_user(const ph_space *space, const double *row, double *point);
/* Widens a window that does not hold the point. */
void ph_space_to_method(const ph_space *space, const ph_box *box, const double *point, double *row);

/* The first variable with an infinite bound, or `user.dim`. */
size_t ph_space_first_open(const ph_space *space);
/* Whether the free variable k has an infinite bound on that side, and any room past the box. */
bool ph_space_is_open(const ph_space *space, size_t k, bool upwards);
bool ph_space_goes_on(const ph_space *space, const ph_box *box, size_t k, bool upwards);
/* Moves the method's box, within the bounds. That can change `exponent[k]`. */
void ph_space_set_window(ph_space *space, ph_box *box, size_t k, double lower, double upper);
void ph_space_describe_window(ph_space *space, ph_box *box, ph_layout *layout);

/* The largest difference of two of the user's points as a share of the width of the method's box,
 * or any such share above `limit`. */
double ph_space_distance(const ph_space *space, const ph_box *box, const double *a, const double *b,
                         double limit);

/* The first variable of a user's point that is outside the box, not whole or off its steps, or
 * `user.dim`. */
size_t ph_space_first_misfit(const ph_space *space, const double *point);

#endif
