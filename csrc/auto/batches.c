/* The batches that are made of the runs' generations. */
#include <string.h>

#include "auto/scheduler.h"
#include "base/log_scale.h"

/* The leading run gets every evaluation until this many places in a group of workers have stood
 * idle. From then on, other runs' points fill its batches up. */
#define IDLE_ALLOWANCE 300.0 /* for each dimension, of at least ten */
#define IDLE_SHARE 0.5       /* or for each evaluation */

/* Adds a slot's waiting rows to the batch, until that holds `limit`. */
static void lend_rows(ph_scheduler *scheduler, ph_slot *slot, ph_batch *batch, size_t limit)
{
    const ph_box *box = &scheduler->context->box;
    double *points = batch->x + batch->count * box->stride;
    slot->problem.places = scheduler->batch_size ? limit - batch->count : 0;
    ph_open_generation(slot);
    slot->problem.places = 0;
    slot->lent_at = batch->count;
    const size_t most = ph_min_size(slot->rows.count - slot->returned, limit - batch->count);
    for (slot->lent = most > 0; slot->lent < most && !slot->is_back[slot->returned + slot->lent];)
        slot->lent++;
    memcpy(points, slot->rows.x + slot->returned * box->stride,
           slot->lent * box->stride * sizeof *points);
    if (slot->problem.is_logarithmic)
        ph_from_log_scale(box, points, slot->lent);
    memset(batch->member + batch->count, (int)slot->solver_id, slot->lent);
    batch->count += slot->lent;
}

/* The size to which a batch that holds `count` points is filled up. */
static size_t wanted_size(ph_scheduler *scheduler, size_t count)
{
    if (scheduler->batch_size)
        return scheduler->batch_size;
    const size_t places = ph_round_up(count, PH_WORKER_GROUP);
    if (scheduler->idle_places >= IDLE_ALLOWANCE * ph_greater(10, ph_dimension(scheduler)) &&
        scheduler->idle_places >= IDLE_SHARE * (double)scheduler->context->evaluations)
        return places;
    scheduler->idle_places += (double)(places - count);
    return count;
}

void ph_scheduler_ask(ph_scheduler *scheduler, ph_batch *batch)
{
    batch->count = 0;
    lend_rows(scheduler, ph_choose_lead(scheduler), batch, scheduler->capacity);
    const size_t wanted = wanted_size(scheduler, batch->count);
    for (ph_slot *filler; batch->count < wanted && (filler = ph_choose_filler(scheduler));)
        lend_rows(scheduler, filler, batch, wanted);
    /* Random points fill a batch whose size is fixed. */
    if (scheduler->batch_size && batch->count < wanted) {
        ph_context *context = scheduler->context;
        ph_rng_points(&context->rng, &context->box, batch->x + batch->count * context->box.stride,
                      wanted - batch->count);
        memset(batch->member + batch->count, PH_SAMPLE, wanted - batch->count);
        batch->count = wanted;
    }
    assert(batch->count <= scheduler->capacity);
}

void ph_scheduler_tell(ph_scheduler *scheduler, const ph_batch *told)
{
    const ph_batch batch = ph_screen_failures(scheduler, told, 0, told->count);
    ph_archive_add(&scheduler->archive, &batch, 0, batch.count);
    for (ph_slot *slot = scheduler->slots; slot < scheduler->slots + PH_SLOT_COUNT; slot++) {
        const size_t from = slot->lent_at, count = slot->lent;
        slot->lent = slot->lent_at = 0;
        if (count == 0 || from + count > batch.count)
            continue;
        scheduler->accounts[slot->rule].spent += (double)count;
        ph_note_spending(scheduler, slot, &batch, from, count);
        ph_return_rows(scheduler, slot, slot->returned, &batch, from, count);
    }
}
