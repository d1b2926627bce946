/* The user's box, and the box that a method sees: without the fixed variables, with extreme ones
 * rescaled by a power of two, and with whole numbers widened into equal intervals. */
#ifndef PH_SPACE_H
#define PH_SPACE_H

#include <stdbool.h>

#include "base/box.h"
#include "base/layout.h"

typedef struct ph_space {
    ph_box user;      /* as given; it has no widths */
    size_t free;      /* variables that can take more than one value */
    bool is_identity; /* the two boxes are the same, so one row serves both */
    uint32_t *source; /* for each free variable, its index in the user's point */
    int *exponent;    /* and the power of two that it is divided by */
    /* The free variables that are whole or rescaled. */
    uint32_t *recast;
    size_t recast_count;
    double *least, *greatest; /* what each of the user's variables can take */
} ph_space;

/* How many values the user's variable j can take, if it is fixed or whole. */
double ph_space_levels(const ph_space *space, size_t j);

/* In this order: plan sets the sizes, describe allocates, and fill writes the method's box. */
void ph_space_plan(ph_space *space, ph_box *box);
void ph_space_describe(ph_space *space, ph_box *box, ph_layout *layout);
void ph_space_fill(ph_space *space, ph_box *box);

void ph_space_to_user(const ph_space *space, const double *row, double *point);
void ph_space_to_method(const ph_space *space, const ph_box *box, const double *point, double *row);

/* The first variable of a user's point that is outside the box or not whole, or `user.dim`. */
size_t ph_space_first_misfit(const ph_space *space, const double *point);

#endif
