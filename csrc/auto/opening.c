/* The runs that come first: a sample of the box, and a descent from amid its better points. */
#include "auto/scheduler.h"
#include "base/log_scale.h"

#define AVERAGED_POINTS 8

void ph_begin_opening(ph_scheduler *scheduler) { ph_queue_run(scheduler, PH_START_SAMPLE, NULL); }

/* The mean of the best points, weighted by rank. In many dimensions that is far nearer to the
 * optimum, wherever it lies, than any one of them. */
static const double *mean_of_best(ph_scheduler *scheduler)
{
    const ph_box *box = &scheduler->context->box;
    const ph_elite *best = &scheduler->archive.best;
    const size_t count = ph_min_size(best->count, AVERAGED_POINTS);
    const double total = (double)(count * (count + 1) / 2);
    for (size_t j = 0; j < box->dim; j++) {
        double mean = 0;
        for (size_t rank = 0; rank < count; rank++)
            mean += (double)(count - rank) / total * ph_elite_point(best, rank)[j];
        scheduler->work[j] = ph_box_clamp(box, j, mean);
    }
    return scheduler->work;
}

static bool can_afford_lattice(const ph_scheduler *scheduler)
{
    const size_t survey = scheduler->slots[ph_slot_index(scheduler, PH_START_LATTICE)].capacity;
    return survey > 0 && 3 * (double)survey < ph_evaluations_to_plan(scheduler->context);
}

void ph_continue_opening(ph_scheduler *scheduler, const ph_slot *ended)
{
    if (scheduler->accounts[ended->rule].runs != 1)
        return;
    if (ended->rule == PH_START_SAMPLE)
        ph_queue_run(scheduler, can_afford_lattice(scheduler) ? PH_START_LATTICE : PH_START_DESCEND,
                     mean_of_best(scheduler));
    else if (ended->rule == PH_START_DESCEND && ph_has_decades(&scheduler->context->box))
        ph_queue_run(scheduler, PH_START_DESCEND, NULL);
}
