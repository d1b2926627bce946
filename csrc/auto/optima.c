/* The distinct optima at which runs have ended, and how many ended at each. */
#include <string.h>

#include "auto/scheduler.h"

#define SAME_PLACE 3e-3 /* in widths */
#define FURTHEST 0.05   /* that a run may end from the optimum that it counts for */
#define SAME_VALUE 30   /* in errors */

void ph_describe_optima(ph_optimum_list *optima, ph_layout *layout)
{
    ph_elite_describe(&optima->points, layout);
    ph_describe_inline_words(layout, "optima.hits", optima->hits, PH_ELITE_SIZE);
    ph_describe_inline_bytes(layout, "optima.confirmed", optima->is_confirmed, PH_ELITE_SIZE, 2);
}

bool ph_is_within(const ph_box *box, const double *a, const double *b, double radius)
{
    for (size_t j = 0; j < box->dim; j++)
        if (box->is_integer[j] ? ph_box_snap(box, j, a[j]) != ph_box_snap(box, j, b[j])
                               : !(fabs(a[j] - b[j]) <= radius * box->width[j]))
            return false;
    return true;
}

/* An error in the values blurs the place of an optimum by its root. */
static size_t find_rank(const ph_scheduler *scheduler, const double *x, double key, double radius)
{
    const ph_elite *points = &scheduler->optima.points;
    const double error = SAME_VALUE * ph_traits_error(&scheduler->traits, key);
    size_t rank = 0;
    for (; rank < points->count; rank++) {
        const double blur =
            fabs(key - points->keys[rank]) <= error ? 30 * scheduler->traits.difference_step : 0;
        const double reach = ph_clamp(ph_greater(3 * radius, blur), SAME_PLACE, FURTHEST);
        if (ph_is_within(points->box, x, ph_elite_point(points, rank), reach))
            break;
    }
    return rank;
}

void ph_note_optimum(ph_scheduler *scheduler, const ph_slot *slot, const ph_report *report)
{
    ph_optimum_list *optima = &scheduler->optima;
    ph_elite *points = &optima->points;
    if (!report->x)
        return;
    /* A run's best point may be a probe far from where it ended. */
    const bool has_probed = report->key > slot->best_key &&
                            !ph_is_within(points->box, slot->best_point, report->x, SAME_PLACE);
    const double key = has_probed ? report->key : slot->best_key;
    const double *x = has_probed ? report->x : slot->best_point;
    if (!(key < PH_KEY_INFEASIBLE))
        return;
    /* A descent leaves the whole numbers alone, so it cannot vouch for them. */
    const bool is_descent = scheduler->rules[slot->rule].is_descent;
    const bool confirms = report->has_converged && !(is_descent && points->box->integers);
    size_t rank = find_rank(scheduler, x, key, report->has_converged ? 0 : report->radius);
    if (rank < points->count) {
        if (key < points->keys[rank])
            rank = ph_elite_improve(points, rank, x, key);
    } else if ((is_descent || confirms) &&
               (points->count < PH_ELITE_SIZE || key < points->keys[PH_ELITE_SIZE - 1])) {
        rank = ph_elite_insert(points, x, key);
        optima->hits[points->slots[rank]] = optima->is_confirmed[points->slots[rank]] = 0;
    } else {
        return;
    }
    optima->hits[points->slots[rank]] += slot->is_separate;
    optima->is_confirmed[points->slots[rank]] |= confirms;
}

/* Once the best optimum has been found again and again, the next best are worth finishing too. */
double ph_rival_of(const ph_scheduler *scheduler, const ph_slot *slot)
{
    const ph_elite *points = &scheduler->optima.points;
    const size_t places = (size_t)ph_tuned.runners_up;
    if (!scheduler->rules[slot->rule].is_descent || points->count == 0 ||
        (double)scheduler->optima.hits[points->slots[0]] < ph_tuned.sure_hits)
        return ph_record(scheduler);
    return points->count > places ? points->keys[places] : PH_KEY_WORST;
}

/* A run that was stuck, or gave up, may have ended anywhere. Only the best such point is shown. */
bool ph_show_optimum(const ph_scheduler *scheduler, size_t index, const double **x, double *key,
                     uint64_t *hits)
{
    const ph_optimum_list *optima = &scheduler->optima;
    for (size_t rank = 0; rank < optima->points.count; rank++) {
        const size_t slot = optima->points.slots[rank];
        const bool is_best = rank == 0 && !ph_is_clearly_better(scheduler, ph_record(scheduler),
                                                                optima->points.keys[0]);
        if ((is_best || (optima->is_confirmed[slot] && !scheduler->traits.is_noisy)) &&
            index-- == 0) {
            *x = ph_elite_point(&optima->points, rank);
            *key = optima->points.keys[rank];
            *hits = optima->hits[slot] + (optima->hits[slot] == 0);
            return true;
        }
    }
    return false;
}
