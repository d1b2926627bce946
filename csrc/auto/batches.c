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
    if (slot->rows.count == 0)
        slot->rows.count = slot->solver->ask(&slot->state, slot->rows.x);
    assert(slot->rows.count <= slot->capacity);
    slot->lent_at = batch->count;
    slot->lent = ph_min_size(slot->rows.count - slot->returned, limit - batch->count);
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

static void take_back_rows(ph_scheduler *scheduler, ph_slot *slot, const ph_batch *batch)
{
    const size_t m = ph_constraint_count(scheduler->context);
    const size_t from = slot->lent_at, to = slot->returned, bytes = slot->lent * sizeof(double);
    memcpy(slot->rows.key + to, batch->key + from, bytes);
    memcpy(slot->rows.value + to, batch->value + from, bytes);
    memcpy(slot->rows.constraints + to * m, batch->constraints + from * m, m * bytes);
    if (slot->spent == 0)
        slot->first_key = batch->key[from];
    for (size_t row = from; row < from + slot->lent; row++)
        slot->best_key = ph_lesser(batch->key[row], slot->best_key);
    slot->spent += (double)slot->lent;
    scheduler->accounts[slot->rule].spent += (double)slot->lent;
    slot->returned += slot->lent;
    slot->lent = slot->lent_at = 0;
}

void ph_scheduler_tell(ph_scheduler *scheduler, const ph_batch *batch)
{
    ph_archive_add(&scheduler->archive, batch, 0, batch->count);
    for (ph_slot *slot = scheduler->slots; slot < scheduler->slots + PH_SLOT_COUNT; slot++) {
        if (slot->lent == 0)
            continue;
        take_back_rows(scheduler, slot, batch);
        if (slot->returned < slot->rows.count)
            continue;
        const bool is_over = slot->solver->tell(&slot->state, &slot->rows, ph_record(scheduler));
        slot->rows.count = slot->returned = 0;
        if (is_over || ph_is_redundant(scheduler, slot))
            ph_close_run(scheduler, slot);
    }
}
