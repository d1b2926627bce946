/* Decides when a run of CMA-ES has nothing more to give. No rule depends on the keys' scale. */
#include <float.h>
#include <math.h>

#include "base/tuned.h"
#include "solvers/cmaes.h"

#define MOST_FLAT_GENERATIONS 4.0

static bool cannot_move(const ph_cmaes *es)
{
    const ph_box *box = &es->context->box;
    for (size_t j = 0; j < box->dim; j++)
        if (!box->is_integer[j] &&
            ph_cmaes_deviation(es, j) > DBL_EPSILON * fabs(es->mean[j]) + 1e-30 * box->width[j])
            return false;
    return box->integers < box->dim;
}

bool ph_cmaes_is_over(ph_cmaes *es, const double *keys, double rival)
{
    ph_cmaes_watch *watch = &es->watch;
    const size_t n = es->context->box.dim;
    if (es->is_noisy)
        return !(es->sigma < 1e50 && es->sigma > 1e-100) || cannot_move(es);
    const double best = keys[es->order[0]], level = keys[es->order[es->size / 4]];
    const double spread = keys[es->order[es->size / 2]] - best;
    if (level < watch->best_level || best < watch->best_key)
        watch->improved_at = es->generation;
    watch->best_level = fmin(level, watch->best_level);
    watch->best_key = fmin(best, watch->best_key);

    const size_t window = ph_min_size(3 + 20 * n / es->size, PH_CMAES_WINDOW - 1);
    const double earlier = watch->levels[(es->generation - window) % PH_CMAES_WINDOW];
    watch->levels[es->generation % PH_CMAES_WINDOW] = level;
    if (es->generation > window) {
        const double activity = fabs(earlier - level) + (level - best);
        if (activity <= 8 * DBL_EPSILON * fabs(best))
            return es->has_converged = true;
        /* An infeasible run has no gap to a feasible rival that could be measured. */
        const bool is_comparable = (best > PH_KEY_INFEASIBLE) == (rival > PH_KEY_INFEASIBLE);
        const double floor = is_comparable ? rival : 0;
        if (ph_tuned.cmaes_hope * (activity + spread) < watch->best_key - floor)
            return true;
    }
    const bool is_flat = keys[es->order[es->size - 1 - es->size / 4]] == best;
    watch->flat_generations = is_flat ? watch->flat_generations + 1 : 0;
    const double patience =
        ph_tuned.cmaes_patience + ph_tuned.cmaes_idle_cost * (double)n / (double)es->size;
    return (double)watch->flat_generations >= MOST_FLAT_GENERATIONS ||
           (double)(es->generation - watch->improved_at) > patience || cannot_move(es) ||
           !(es->sigma < 1e50 && es->sigma > 1e-100);
}
