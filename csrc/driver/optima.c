/* The distinct optima that a method has found, led by the best point. */
#include "driver/optimizer.h"

#define SAME_PLACE 1e-3 /* of each width */

static bool get_optimum(const ph_optimizer *optimizer, size_t index, ph_optimum *out)
{
    return optimizer->method->optimum && optimizer->method->optimum(optimizer->state, index, out) &&
           out->key < PH_KEY_INFEASIBLE;
}

/* The best point is often a later refinement of the best optimum, and then takes its place. */
static bool is_best_point(const ph_optimizer *optimizer, const ph_optimum *optimum,
                          const double *best)
{
    const ph_box *box = &optimizer->context.box;
    double *x = optimizer->single;
    if (optimizer->context.is_noisy || optimum->key <= ph_value_to_key(optimizer->best.score.value))
        return true;
    ph_space_to_user(&optimizer->space, optimum->x, x);
    return ph_space_distance(&optimizer->space, box, x, best, SAME_PLACE) <= SAME_PLACE;
}

size_t ph_optima(const ph_optimizer *optimizer, double *points, double *values, uint64_t *hits)
{
    if (ph_answer(optimizer)->score.shortfall != 0)
        return 0;
    const double best = ph_best(optimizer, points);
    ph_optimum optimum;
    size_t count = 1;
    size_t index = get_optimum(optimizer, 0, &optimum) &&
                   is_best_point(optimizer, &optimum, optimizer->best.x);
    if (values)
        values[0] = best;
    if (hits)
        hits[0] = index ? optimum.hits : 0;
    for (; get_optimum(optimizer, index, &optimum); index++, count++) {
        if (points)
            ph_space_to_user(&optimizer->space, optimum.x, points + count * ph_dim(optimizer));
        if (values)
            values[count] = ph_signed(optimizer, ph_key_to_value(optimum.key));
        if (hits)
            hits[count] = optimum.hits;
    }
    return count;
}
