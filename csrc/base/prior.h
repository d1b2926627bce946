/* Where a model's parameters may plausibly lie. Their sizes are far less sure than the bounds
 * suggest, so draws are spread over decades as well as over the box. */
#ifndef PH_PRIOR_H
#define PH_PRIOR_H

#include "base/batch.h"

typedef struct ph_prior {
    ph_context *context;
    /* The box and the user's guess when the search began, as a descent may widen the box. */
    double *lower, *upper, *guess;
    bool has_guess;
} ph_prior;

void ph_prior_describe(ph_prior *prior, ph_layout *layout);
/* `guess` is a padded row, or NULL. */
void ph_prior_start(ph_prior *prior, const double *guess);

/* The usual size of variable j, which is positive. */
double ph_prior_size(const ph_prior *prior, size_t j);
/* Each returns what the variable can take, and widens the box to hold it. */
void ph_prior_draw(const ph_prior *prior, double *x);
/* A far move of variable j, which is at `x` now. */
double ph_prior_move(const ph_prior *prior, size_t j, double x);

#endif
