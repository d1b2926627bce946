/* Basin hopping: where a descent begins that is to find a neighbour of the best optimum.
 * Wales and Doye (1997), J. Phys. Chem. A 101; Locatelli, Maischberger and Schoen (2014), Comput.
 * Oper. Res. 43, for differences of optima. */
#include <string.h>

#include "auto/team.h"
#include "base/matrix.h"

/* The chances of the first three kinds, and then of a shaped hop. */
#define HOP_DIFFERENCE 0.2
#define HOP_MEAN 0.11
#define HOP_SEGMENT 0.12
#define HOP_SHAPED 0.51

#define HOP_SIGMA 0.18 /* the longest reach of a scattered hop, in widths */
#define HOP_DECADES 1.1
#define LONGEST_SEGMENT 4
#define LEAST_OPTIMA 4

static const double *any_optimum(ph_team *team)
{
    const ph_elite *optima = &team->lessons.optima;
    return ph_elite_point(optima, ph_rng_below(&team->context->rng, optima->count));
}

/* Optima often lie at regular distances. */
static void hop_by_difference(ph_team *team, double *x)
{
    const ph_elite *optima = &team->lessons.optima;
    ph_rng *rng = &team->context->rng;
    const size_t from = ph_rng_below(rng, optima->count),
                 to = ph_rng_other(rng, optima->count, from);
    for (size_t j = 0; j < team->context->box.dim; j++)
        x[j] += ph_elite_point(optima, to)[j] - ph_elite_point(optima, from)[j];
}

/* Good optima often surround a better one. */
static void hop_to_mean(ph_team *team, double *x)
{
    const double *a = any_optimum(team), *b = any_optimum(team), *c = any_optimum(team);
    for (size_t j = 0; j < team->context->box.dim; j++)
        x[j] = (x[j] + a[j] + b[j] + c[j]) / 4;
}

/* Neighbouring variables often describe one part, such as an atom or a peak. It is placed anew. */
static void hop_by_segment(ph_team *team, double *x)
{
    const ph_box *box = &team->context->box;
    ph_rng *rng = &team->context->rng;
    const size_t first = ph_rng_below(rng, box->dim);
    const size_t length = 1 + ph_rng_below(rng, ph_min_size(LONGEST_SEGMENT, box->dim));
    for (size_t k = 0; k < length; k++) {
        const size_t j = (first + k) % box->dim;
        x[j] = box->lower[j] + ph_rng_uniform(rng) * box->width[j];
    }
}

/* A random direction, stretched along the valley that the last descent saw. */
static void hop_in_shape(ph_team *team, const double *hessian_factor, double *x)
{
    const ph_box *box = &team->context->box;
    const ph_kernels *kernels = team->context->kernels;
    kernels->random->normal(&team->context->rng, x, box->stride);
    memset(x + box->dim, 0, (box->stride - box->dim) * sizeof *x);
    ph_solve_upper(kernels, hessian_factor, box->dim, x);
    const double reach = team->lessons.hop_reach / sqrt(kernels->linear->dot(x, x, box->stride));
    for (size_t j = 0; j < box->dim; j++)
        x[j] = ph_team_best(team)[j] + reach * box->width[j] * x[j];
}

/* From one variable to all. Whole numbers take a whole step, as SQP cannot move them. */
static void hop_scattered(ph_team *team, double *x)
{
    const ph_box *box = &team->context->box;
    ph_rng *rng = &team->context->rng;
    const double share = ph_pow(ph_team_dim(team), -ph_rng_uniform(rng));
    const double reach = ph_rng_decades(rng, HOP_SIGMA, HOP_DECADES);
    const size_t forced = ph_rng_below(rng, box->dim);
    for (size_t j = 0; j < box->dim; j++) {
        if (j != forced && ph_rng_uniform(rng) >= share)
            continue;
        double move = 2 * reach * box->width[j] * (2 * ph_rng_uniform(rng) - 1);
        if (box->is_integer[j])
            move = copysign(ceil(fabs(move) * ph_rng_uniform(rng)), move);
        x[j] += ph_box_clamp(box, j, x[j] + move) == x[j] + move ? move : -move;
    }
}

void ph_team_place_hop(ph_team *team)
{
    const ph_box *box = &team->context->box;
    ph_rng *rng = &team->context->rng;
    double *x = memcpy(team->work, ph_team_best(team), box->stride * sizeof *x);
    const double kind = team->lessons.optima.count >= LEAST_OPTIMA ? ph_rng_uniform(rng) : 1;
    const double *factor = NULL;
    if (kind < HOP_DIFFERENCE)
        hop_by_difference(team, x);
    else if (kind < HOP_DIFFERENCE + HOP_MEAN)
        hop_to_mean(team, x);
    else if (kind < HOP_DIFFERENCE + HOP_MEAN + HOP_SEGMENT)
        hop_by_segment(team, x);
    else if (!box->integers && ph_rng_uniform(rng) < HOP_SHAPED &&
             (factor = ph_sqp_hessian_factor(&team->sqp)))
        hop_in_shape(team, factor, x);
    else
        hop_scattered(team, x);
    team->is_shaped_hop = factor != NULL;
    for (size_t j = 0; j < box->dim; j++)
        x[j] = ph_box_clamp(box, j, x[j]);
}
