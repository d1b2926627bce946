/* Hands out single points while others are out, so that no worker waits. Runs go on side by side,
 * and a run whose whole generation is out may give stand-ins for the rows that are late.
 * Glasmachers (2013), "A natural evolution strategy with asynchronous strategy updates", Proc.
 * GECCO. */
#include <string.h>

#include "auto/scheduler.h"
#include "base/log_scale.h"

#define LOST_AFTER                                                                                 \
    12             /* times the points that are out: evaluations, after which a row has failed     \
                    */
#define MOST_OUT 3 /* generations of one run that may be out at once */

/* A ticket names a row of a generation of a run. Counters wrap, which at worst misplaces a point.
 */
enum { ROW_BITS = 24, SLOT_BITS = 7, SERIAL_BITS = 16 };
#define FIELD(word, bits) ((word) & ((UINT64_C(1) << (bits)) - 1))

typedef struct {
    size_t row, slot;
    bool is_stand_in;
    uint64_t generation, run;
} ticket_parts;

static uint64_t make_ticket(const ph_scheduler *scheduler, const ph_slot *slot, size_t row,
                            bool is_stand_in)
{
    uint64_t ticket = FIELD(slot->runs, SERIAL_BITS);
    ticket = ticket << SERIAL_BITS | FIELD(slot->generations, SERIAL_BITS);
    ticket = ticket << SLOT_BITS | (uint64_t)(slot - scheduler->slots);
    return (ticket << ROW_BITS | row) << 1 | is_stand_in;
}

static ticket_parts read_ticket(uint64_t ticket)
{
    const uint64_t serials = ticket >> (1 + ROW_BITS + SLOT_BITS);
    return (ticket_parts){.is_stand_in = ticket & 1,
                          .row = (size_t)FIELD(ticket >> 1, ROW_BITS),
                          .slot = (size_t)FIELD(ticket >> (1 + ROW_BITS), SLOT_BITS),
                          .generation = FIELD(serials, SERIAL_BITS),
                          .run = serials >> SERIAL_BITS};
}

/* Rows go out from the last, which is where a solver puts its best guess, and late points fill the
 * generation from the first. Returns false if none is left. */
static bool skip_to_fresh_row(ph_slot *slot)
{
    while (slot->handed < slot->rows.count && slot->is_back[slot->rows.count - 1 - slot->handed])
        slot->handed++;
    return slot->rows.count == 0 || slot->handed < slot->rows.count;
}

/* A short run is worth stand-ins only while it leads, since those that come second are wasted. */
static bool can_stand_in(const ph_scheduler *scheduler, const ph_slot *slot)
{
    const double rows = (double)slot->rows.count;
    if (!slot->solver->stand_in)
        return false;
    if (!scheduler->rules[slot->rule].is_short)
        return slot->out < MOST_OUT * rows;
    const bool leads = slot->is_urgent || slot->best_key <= ph_record(scheduler);
    return leads && (double)slot->stand_ins < ph_tuned.stand_in_share * rows;
}

static bool can_give(const ph_scheduler *scheduler, ph_slot *slot)
{
    return slot->is_running && (skip_to_fresh_row(slot) || can_stand_in(scheduler, slot));
}

static bool has_room(const ph_scheduler *scheduler, ph_rule_id id)
{
    ph_slot *slot = (ph_slot *)&scheduler->slots[ph_slot_index(scheduler, id)];
    return !slot->is_running || (!scheduler->rules[id].is_short && can_give(scheduler, slot));
}

static ph_slot *choose_slot(ph_scheduler *scheduler)
{
    ph_slot *const first = scheduler->slots, *const end = first + PH_SLOT_COUNT, *slot;
    bool is_busy = false;
    if ((slot = ph_choose_model(scheduler)))
        return slot;
    for (slot = first; slot < end; slot++) {
        is_busy |= slot->is_running && slot->is_urgent;
        if (slot->is_running && slot->is_urgent && skip_to_fresh_row(slot))
            return slot;
    }
    if (!is_busy && (slot = ph_choose_urgent(scheduler)) && can_give(scheduler, slot))
        return slot;
    for (slot = first; slot < end; slot++)
        if (scheduler->rules[slot->rule].is_short && can_give(scheduler, slot))
            return slot;
    if (ph_lead_keeps_turn(scheduler) && can_give(scheduler, first + scheduler->lead))
        return first + scheduler->lead;
    const ph_rule_id id = ph_most_due(scheduler, has_room);
    if (id == PH_START_SAMPLE)
        return NULL;
    slot = ph_give_turn(scheduler, id, NULL);
    if (!scheduler->rules[id].is_short && !first[scheduler->lead].is_running)
        scheduler->lead = (size_t)(slot - first);
    return slot;
}

static void give_up_lost_rows(ph_scheduler *scheduler, ph_slot *slot, size_t out)
{
    const double waited = (double)scheduler->archive.added - slot->handed_at;
    const size_t m = ph_constraint_count(scheduler->context);
    if (!slot->is_running || skip_to_fresh_row(slot) || !(waited > LOST_AFTER * ((double)out + 2)))
        return;
    for (size_t row = 0; row < slot->rows.count; row++)
        if (!slot->is_back[row]) {
            slot->rows.key[row] = slot->rows.value[row] = PH_KEY_WORST;
            memset(slot->rows.constraints + row * m, 0, m * sizeof(double));
        }
    slot->out = 0;
    ph_finish_generation(scheduler, slot);
}

/* The stand-ins go round the rows that are still awaited. */
static size_t next_awaited_row(ph_slot *slot)
{
    size_t awaited = 0, row = 0;
    for (size_t k = 0; k < slot->rows.count; k++)
        awaited += !slot->is_back[k];
    for (uint64_t skipped = awaited ? slot->stand_ins % awaited : 0; row + 1 < slot->rows.count;
         row++)
        if (!slot->is_back[row] && skipped-- == 0)
            break;
    slot->stand_ins++;
    return row;
}

uint64_t ph_scheduler_ask_one(ph_scheduler *scheduler, double *x, uint8_t *member, size_t out)
{
    const ph_box *box = &scheduler->context->box;
    scheduler->workers = ph_greater((double)out + 1, 0.99 * scheduler->workers);
    for (size_t k = 0; k < PH_SLOT_COUNT; k++) {
        ph_slot *slot = &scheduler->slots[k];
        give_up_lost_rows(scheduler, slot, out);
        if (out == 0)
            slot->handed = 0, slot->out = 0;
    }
    ph_slot *slot = out == 0 ? ph_choose_lead(scheduler) : choose_slot(scheduler);
    if (!slot)
        return PH_NO_TICKET;
    ph_open_generation(slot);
    const bool is_stand_in = !skip_to_fresh_row(slot);
    if (slot->rows.count == 0 || (is_stand_in && !slot->solver->stand_in))
        return PH_NO_TICKET;
    const size_t row = is_stand_in ? next_awaited_row(slot) : slot->rows.count - ++slot->handed;
    memcpy(x, slot->rows.x + row * box->stride, box->stride * sizeof *x);
    if (is_stand_in)
        slot->solver->stand_in(&slot->state, row, x);
    if (slot->problem.is_logarithmic)
        ph_from_log_scale(box, x, 1);
    *member = (uint8_t)slot->solver_id;
    slot->out++;
    slot->handed_at = (double)scheduler->archive.added;
    scheduler->accounts[slot->rule].spent++;
    return make_ticket(scheduler, slot, row, is_stand_in);
}

void ph_scheduler_tell_one(ph_scheduler *scheduler, uint64_t ticket, const ph_batch *batch,
                           size_t from)
{
    const ph_batch point = ph_screen_failures(scheduler, batch, from, 1);
    const ticket_parts parts = read_ticket(ticket);
    ph_archive_add(&scheduler->archive, &point, 0, 1);
    ph_slot *slot = &scheduler->slots[parts.slot % PH_SLOT_COUNT];
    if (!slot->is_running || slot->lent || parts.run != FIELD(slot->runs, SERIAL_BITS))
        return;
    slot->out = ph_greater(slot->out - 1, 0);
    ph_note_spending(scheduler, slot, &point, 0, 1);
    const bool is_awaited = parts.generation == FIELD(slot->generations, SERIAL_BITS) &&
                            parts.row < slot->rows.count && !slot->is_back[parts.row];
    if (!is_awaited && !slot->solver->takes_late_points)
        return;
    ph_open_generation(slot);
    const size_t row = is_awaited ? parts.row : slot->returned;
    if (!is_awaited || parts.is_stand_in) {
        const size_t stride = scheduler->context->box.stride;
        double *x = slot->rows.x + row * stride;
        memmove(x, ph_problem_point(&slot->problem, point.x, x), stride * sizeof *x);
        if (slot->solver->replace)
            slot->solver->replace(&slot->state, row, x);
    }
    ph_return_rows(scheduler, slot, row, &point, 0, 1);
}
