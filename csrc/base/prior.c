#include "base/prior.h"

#include <string.h>

#include "base/tuned.h"

void ph_prior_describe(ph_prior *prior, ph_layout *layout)
{
    const ph_box *box = &prior->context->box;
    ph_describe_points(layout, "prior.lower", &prior->lower, box, 1, 1);
    ph_describe_points(layout, "prior.upper", &prior->upper, box, 1, 1);
    ph_describe_points(layout, "prior.guess", &prior->guess, box, 1, 1);
    ph_describe_flag(layout, "prior.has_guess", &prior->has_guess);
}

void ph_prior_start(ph_prior *prior, const double *guess)
{
    const ph_box *box = &prior->context->box;
    const size_t bytes = box->stride * sizeof *guess;
    memcpy(prior->lower, box->lower, bytes);
    memcpy(prior->upper, box->upper, bytes);
    memcpy(prior->guess, guess ? guess : box->lower, bytes);
    prior->has_guess = guess != NULL;
}

double ph_prior_size(const ph_prior *prior, size_t j)
{
    const double width = prior->upper[j] - prior->lower[j];
    if (prior->has_guess && fabs(prior->guess[j]) > 1e-6 * width)
        return ph_lesser(fabs(prior->guess[j]), width);
    return width / (2 * PH_WINDOW_REACH);
}

static bool by_chance(const ph_prior *prior, double chance)
{
    return ph_rng_uniform(&prior->context->rng) < chance;
}

/* From -1 to 1, and more often near 0. */
static double spread(const ph_prior *prior)
{
    const double first = ph_rng_uniform(&prior->context->rng);
    return first - ph_rng_uniform(&prior->context->rng);
}

static double anywhere(const ph_prior *prior, size_t j)
{
    const double width = prior->upper[j] - prior->lower[j];
    return prior->lower[j] + width * ph_rng_uniform(&prior->context->rng);
}

static double of_any_size(const ph_prior *prior, size_t j)
{
    const double lower = prior->lower[j], upper = prior->upper[j];
    const double bound = anywhere(prior, j) < 0 ? lower : upper;
    double decades = ph_tuned.fit_decades;
    if (lower > 0 || upper < 0)
        decades = fabs(ph_log(upper / lower)) / ph_log(10);
    return ph_rng_decades(&prior->context->rng, bound, decades);
}

static double near(const ph_prior *prior, size_t j, double x, double decades)
{
    if (x == 0)
        return of_any_size(prior, j);
    const double sign = by_chance(prior, ph_tuned.fit_sign_change * decades) ? -1 : 1;
    return sign * x * ph_pow(10, decades * spread(prior));
}

static double made_valid(const ph_prior *prior, size_t j, double x)
{
    const ph_box *box = &prior->context->box;
    if (!(x > box->least[j] && x < box->greatest[j]) || box->is_choice[j])
        x = anywhere(prior, j);
    return ph_box_snap(box, j, ph_box_cover(box, j, x));
}

void ph_prior_draw(const ph_prior *prior, double *x)
{
    const ph_box *box = &prior->context->box;
    const bool is_open = box->least[0] < prior->lower[0] || box->greatest[0] > prior->upper[0];
    const bool is_near = prior->has_guess && by_chance(prior, is_open ? 0.8 : 0.5);
    const bool is_even = by_chance(prior, ph_tuned.fit_even_draws);
    const double decades = ph_rng_decades(&prior->context->rng, 2, 1);
    for (size_t j = 0; j < box->dim; j++) {
        const double drawn = is_near   ? near(prior, j, prior->guess[j], decades)
                             : is_even ? anywhere(prior, j)
                                       : of_any_size(prior, j);
        x[j] = made_valid(prior, j, drawn);
    }
}

double ph_prior_move(const ph_prior *prior, size_t j, double x)
{
    const double kind = ph_rng_uniform(&prior->context->rng);
    const double from = prior->has_guess && kind < 0.2 ? prior->guess[j] : x;
    const double drawn = kind < 0.2    ? near(prior, j, from, 2)
                         : kind < 0.45 ? near(prior, j, from, 1)
                         : kind < 0.7  ? anywhere(prior, j)
                                       : of_any_size(prior, j);
    return made_valid(prior, j, drawn);
}
