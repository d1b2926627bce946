/* Basin hopping: where a descent begins that is to find a neighbour of the best optimum.
 * Wales and Doye (1997), J. Phys. Chem. A 101; Locatelli, Maischberger and Schoen (2014), Comput.
 * Oper. Res. 43, for differences of optima. */
#include <string.h>

#include "auto/scheduler.h"
#include "base/matrix.h"

#define LEAST_REACH 0.01
#define LONGEST_SEGMENT 4
#define LEAST_OPTIMA 4

static const double *any_optimum(ph_scheduler *scheduler)
{
    const ph_elite *optima = &scheduler->optima.points;
    return ph_elite_point(optima, ph_rng_below(&scheduler->context->rng, optima->count));
}

/* Optima often lie at regular distances. */
static void hop_by_difference(ph_scheduler *scheduler, double *x)
{
    const ph_elite *optima = &scheduler->optima.points;
    ph_rng *rng = &scheduler->context->rng;
    const size_t from = ph_rng_below(rng, optima->count),
                 to = ph_rng_other(rng, optima->count, from);
    for (size_t j = 0; j < scheduler->context->box.dim; j++)
        if (!scheduler->context->box.is_choice[j])
            x[j] += ph_elite_point(optima, to)[j] - ph_elite_point(optima, from)[j];
}

/* Good optima often surround a better one. */
static void hop_to_mean(ph_scheduler *scheduler, double *x)
{
    const double *a = any_optimum(scheduler), *b = any_optimum(scheduler),
                 *c = any_optimum(scheduler);
    for (size_t j = 0; j < scheduler->context->box.dim; j++)
        x[j] = scheduler->context->box.is_choice[j] ? a[j] : (x[j] + a[j] + b[j] + c[j]) / 4;
}

/* Neighbouring variables often describe one part, such as an atom or a peak. It is placed anew. */
static void hop_by_segment(ph_scheduler *scheduler, double *x)
{
    const ph_box *box = &scheduler->context->box;
    ph_rng *rng = &scheduler->context->rng;
    const size_t first = ph_rng_below(rng, box->dim);
    const size_t length = 1 + ph_rng_below(rng, ph_min_size(LONGEST_SEGMENT, box->dim));
    for (size_t k = 0; k < length; k++) {
        const size_t j = (first + k) % box->dim;
        x[j] = box->lower[j] + ph_rng_uniform(rng) * box->width[j];
    }
}

/* A random direction, stretched along the valley that the last descent saw. */
static void hop_in_shape(ph_scheduler *scheduler, const double *hessian_factor, double *x)
{
    const ph_box *box = &scheduler->context->box;
    const ph_kernels *kernels = scheduler->context->kernels;
    kernels->random->normal(&scheduler->context->rng, x, box->stride);
    memset(x + box->dim, 0, (box->stride - box->dim) * sizeof *x);
    ph_solve_upper(kernels, hessian_factor, box->dim, x);
    const double reach = scheduler->hop_reach / sqrt(kernels->linear->dot(x, x, box->stride));
    for (size_t j = 0; j < box->dim; j++)
        x[j] = ph_record_point(scheduler)[j] + reach * box->width[j] * x[j];
}

/* From one variable to all. Whole numbers take a whole step, as SQP cannot move them. */
static void hop_scattered(ph_scheduler *scheduler, double *x)
{
    const ph_box *box = &scheduler->context->box;
    ph_rng *rng = &scheduler->context->rng;
    const double share = ph_pow(ph_dimension(scheduler), -ph_rng_uniform(rng));
    const double reach = ph_rng_decades(rng, ph_tuned.hop_radius, ph_tuned.radius_decades);
    const size_t forced = ph_rng_below(rng, box->dim);
    for (size_t j = 0; j < box->dim; j++) {
        if (j != forced && ph_rng_uniform(rng) >= share)
            continue;
        if (box->is_choice[j]) {
            x[j] = ph_other_option(box, j, x[j], ph_rng_uniform(rng));
            continue;
        }
        double move = 2 * reach * box->width[j] * (2 * ph_rng_uniform(rng) - 1);
        if (box->is_integer[j])
            move = copysign(ceil(fabs(move) * ph_rng_uniform(rng)), move);
        x[j] += ph_box_clamp(box, j, x[j] + move) == x[j] + move ? move : -move;
    }
}

void ph_plan_hop(ph_scheduler *scheduler, ph_plan *plan)
{
    static void (*const by_optima[])(ph_scheduler *, double *) = {
        hop_by_difference, hop_by_difference, hop_to_mean, hop_by_segment};
    const ph_box *box = &scheduler->context->box;
    ph_slot *slot = &scheduler->slots[scheduler->starting];
    double *x = memmove(scheduler->point, plan->x, box->stride * sizeof *x);
    const double *factor = NULL;
    if (scheduler->optima.points.count >= LEAST_OPTIMA &&
        ph_by_chance(scheduler, ph_tuned.hop_by_optima))
        by_optima[ph_rng_below(&scheduler->context->rng, 4)](scheduler, x);
    else if (!box->integers && slot->runs > 1 && slot->solver->hessian_factor &&
             ph_by_chance(scheduler, ph_tuned.hop_in_shape) &&
             (factor = slot->solver->hessian_factor(&slot->state)))
        hop_in_shape(scheduler, factor, x);
    else
        hop_scattered(scheduler, x);
    scheduler->is_shaped_hop = factor != NULL;
    for (size_t j = 0; j < box->dim; j++)
        x[j] = ph_box_clamp(box, j, x[j]);
    plan->x = x;
    plan->curvature = PH_CURVATURE_KEPT;
}

/* A hop that slid back was too short, and one that found a worse optimum too long. */
void ph_learn_from_hop(ph_scheduler *scheduler, const ph_slot *slot)
{
    if (!scheduler->is_shaped_hop || ph_set_a_record(scheduler, slot))
        return;
    const double record = ph_record(scheduler);
    const bool slid_back = !ph_is_clearly_better(
        scheduler, record + 1e-6 * (slot->first_key - record), slot->best_key);
    const double factor = slid_back ? ph_tuned.hop_growth : ph_tuned.hop_shrinkage;
    scheduler->hop_reach = ph_clamp(scheduler->hop_reach * factor, LEAST_REACH, 0.5);
}
