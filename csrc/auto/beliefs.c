/* Under noise the least value is a lucky draw, so runs are compared by their own estimates. */
#include <string.h>

#include "auto/scheduler.h"

void ph_note_estimate(ph_scheduler *scheduler, const ph_report *report)
{
    ph_belief *belief = &scheduler->belief;
    if (!(report->estimate < belief->estimate))
        return;
    belief->estimate = report->estimate;
    memcpy(belief->point, report->x, scheduler->context->box.stride * sizeof(double));
}

bool ph_recommend(ph_scheduler *scheduler, double *x)
{
    const size_t bytes = scheduler->context->box.stride * sizeof *x;
    double least = scheduler->belief.estimate;
    memcpy(x, scheduler->belief.point, bytes);
    for (ph_slot *slot = scheduler->slots; slot < scheduler->slots + PH_SLOT_COUNT; slot++) {
        if (!slot->is_running)
            continue;
        const ph_report report = ph_slot_report(scheduler, slot);
        if (report.estimate < least) {
            least = report.estimate;
            memcpy(x, report.x, bytes);
        }
    }
    return least < PH_KEY_INFEASIBLE;
}
