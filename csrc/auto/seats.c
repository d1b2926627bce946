/* The members in their seats, and the batches that are made of their generations. */
#include <string.h>

#include "auto/team.h"
#include "base/elementary.h"

#define MOST_FULL_DIM 100 /* a full covariance takes too long to learn beyond this */
#define MOST_SQP_DIM 1500
#define MOST_SQP_JACOBIAN 4000000
#define MOST_LATTICE_DIM 64
#define MOST_SCORES (1 << 22) /* in one generation, when constraints are many */

/* The leading run gets every evaluation until this many slots of a group of workers have stood
 * idle. From then on, other members' points fill its batches up. */
#define IDLE_ALLOWANCE 300.0 /* for each dimension, of at least ten */
#define IDLE_SHARE 0.5       /* or for each evaluation */

static const uint8_t credited[PH_SEATS] = {[PH_SEAT_SAMPLE] = PH_BY_SAMPLE,
                                           [PH_SEAT_SQP] = PH_BY_SQP,
                                           [PH_SEAT_COORDINATE] = PH_BY_COORDINATE,
                                           [PH_SEAT_LATTICE] = PH_BY_LATTICE,
                                           [PH_SEAT_LOCAL] = PH_BY_CMAES,
                                           [PH_SEAT_WIDE] = PH_BY_CMAES,
                                           [PH_SEAT_DE] = PH_BY_DE,
                                           [PH_SEAT_SEGMENTS] = PH_BY_DE};

void ph_team_seat_members(ph_team *team, const bool *is_wanted)
{
    ph_context *context = team->context;
    const size_t n = context->box.dim, m = ph_constraint_count(context), least = team->least_size;
    const size_t most_rows = MOST_SCORES / (m + 1);
    const size_t most = ph_max_size(least, ph_min_size(ph_cmaes_most_size(n), most_rows));
    size_t room[PH_SEATS] = {[PH_SEAT_SAMPLE] = ph_max_size(PH_SAMPLE_SIZE, team->batch_size)};
    if (is_wanted[PH_BY_SQP] && context->box.integers < n && n <= MOST_SQP_DIM &&
        n * m <= MOST_SQP_JACOBIAN)
        room[PH_SEAT_SQP] = ph_sqp_configure(&team->sqp, context);
    if (is_wanted[PH_BY_COORDINATE])
        room[PH_SEAT_COORDINATE] = ph_brent_step_configure(&team->coordinate, context);
    if (is_wanted[PH_BY_LATTICE] && context->box.integers > 0 && n <= MOST_LATTICE_DIM &&
        n * n <= most_rows)
        room[PH_SEAT_LATTICE] = ph_integer_newton_configure(&team->lattice, context);
    if (is_wanted[PH_BY_CMAES]) {
        room[PH_SEAT_LOCAL] = 4 * least;
        room[PH_SEAT_WIDE] = most;
        ph_cmaes_configure(&team->local, context, 4 * least, n > MOST_FULL_DIM);
        ph_cmaes_configure(&team->wide, context, most, n > MOST_FULL_DIM);
        ph_cmaes_model_configure(&team->local_model, &team->local, team->models);
        ph_cmaes_model_configure(&team->wide_model, &team->wide, team->models);
    }
    if (is_wanted[PH_BY_DE]) {
        room[PH_SEAT_DE] = room[PH_SEAT_SEGMENTS] = ph_max_size(least, most / 4);
        ph_de_configure(&team->de, context, room[PH_SEAT_DE], false);
        ph_de_configure(&team->segments, context, room[PH_SEAT_SEGMENTS], true);
    }
    size_t largest = 0;
    for (size_t id = 0; id < PH_SEATS; id++)
        largest = ph_max_size(largest, team->seats[id].capacity = room[id]);
    team->capacity = team->batch_size ? team->batch_size : ph_round_up(largest, PH_WORKER_GROUP);
}

static void describe_seat(ph_team *team, ph_seat *seat, ph_layout *layout)
{
    const size_t m = ph_constraint_count(team->context), room = seat->capacity;
    ph_batch *rows = &seat->rows;
    ph_describe_flag(layout, "seat.running", &seat->is_running);
    ph_describe_flag(layout, "seat.logarithmic", &seat->is_logarithmic);
    ph_describe_count(layout, "seat.tactic", &seat->tactic, 0, PH_TACTICS - 1);
    ph_describe_real(layout, "seat.spent", &seat->spent);
    ph_describe_real(layout, "seat.best_key", &seat->best_key);
    ph_describe_real(layout, "seat.record_before", &seat->record_before);
    ph_describe_real(layout, "seat.slice_start", &seat->slice_start);
    ph_describe_real(layout, "seat.slice_record", &seat->slice_record);
    ph_describe_real(layout, "seat.largest_gain", &seat->largest_gain);
    ph_describe_count(layout, "seat.count", &rows->count, 0, room);
    ph_describe_count(layout, "seat.returned", &seat->returned, 0, rows->count - (rows->count > 0));
    ph_describe_count(layout, "seat.lent", &seat->lent, 0,
                      ph_min_size(rows->count - seat->returned, team->capacity));
    ph_describe_count(layout, "seat.lent_at", &seat->lent_at, 0, team->capacity - seat->lent);
    ph_describe_points(layout, "seat.x", &rows->x, &team->context->box, room, rows->count);
    ph_describe_some_reals(layout, "seat.key", &rows->key, room, seat->returned);
    ph_describe_some_reals(layout, "seat.value", &rows->value, room, seat->returned);
    ph_describe_some_reals(layout, "seat.constraints", &rows->constraints, room * m,
                           seat->returned * m);
}

void ph_team_describe_seats(ph_team *team, ph_layout *layout)
{
    for (size_t id = 0; id < PH_SEATS; id++)
        if (team->seats[id].capacity)
            describe_seat(team, &team->seats[id], layout);
    if (team->seats[PH_SEAT_SQP].capacity)
        ph_sqp_describe(&team->sqp, layout);
    if (team->seats[PH_SEAT_COORDINATE].capacity)
        ph_brent_step_describe(&team->coordinate, layout);
    if (team->seats[PH_SEAT_LATTICE].capacity)
        ph_integer_newton_describe(&team->lattice, layout);
    if (team->seats[PH_SEAT_WIDE].capacity) {
        ph_cmaes_describe(&team->local, layout);
        ph_cmaes_describe(&team->wide, layout);
        ph_cmaes_model_describe(&team->local_model, layout);
        ph_cmaes_model_describe(&team->wide_model, layout);
    }
    if (team->seats[PH_SEAT_DE].capacity) {
        ph_de_describe(&team->de, layout);
        ph_de_describe(&team->segments, layout);
    }
    ph_describe_real(layout, "idle_slots", &team->idle_slots);
}

static size_t ask_member(ph_team *team, ph_seat_id id, double *points)
{
    switch (id) {
    case PH_SEAT_SQP:
        return ph_sqp_ask(&team->sqp, points);
    case PH_SEAT_COORDINATE:
        return ph_brent_step_ask(&team->coordinate, points);
    case PH_SEAT_LATTICE:
        return ph_integer_newton_ask(&team->lattice, points);
    case PH_SEAT_LOCAL:
    case PH_SEAT_WIDE:
        return ph_cmaes_model_ask(id == PH_SEAT_LOCAL ? &team->local_model : &team->wide_model,
                                  points);
    case PH_SEAT_DE:
    case PH_SEAT_SEGMENTS:
        return ph_de_ask(id == PH_SEAT_DE ? &team->de : &team->segments, points);
    default:
        return ph_team_ask_sample(team, points);
    }
}

/* Returns true if the member's run is over. */
static bool tell_member(ph_team *team, ph_seat_id id, const ph_batch *rows)
{
    const double record = ph_team_record(team);
    ph_cmaes *strategy = id == PH_SEAT_LOCAL ? &team->local : &team->wide;
    ph_de *evolution = id == PH_SEAT_DE ? &team->de : &team->segments;
    switch (id) {
    case PH_SEAT_SQP:
        if (team->seats[id].tactic == PH_POLISH && !team->sqp.is_scored)
            ph_team_check_for_noise(team, rows);
        ph_sqp_tell(&team->sqp, rows, record);
        return team->sqp.is_done;
    case PH_SEAT_COORDINATE:
        ph_brent_step_tell(&team->coordinate, rows);
        return team->coordinate.is_done;
    case PH_SEAT_LATTICE:
        ph_integer_newton_tell(&team->lattice, rows);
        return team->lattice.is_done;
    case PH_SEAT_LOCAL:
    case PH_SEAT_WIDE:
        ph_cmaes_model_tell(id == PH_SEAT_LOCAL ? &team->local_model : &team->wide_model, rows);
        ph_cmaes_tell(strategy, rows, record);
        return strategy->is_done || ph_team_is_redundant(team, strategy);
    case PH_SEAT_DE:
    case PH_SEAT_SEGMENTS:
        ph_de_tell(evolution, rows, record);
        return evolution->is_done;
    default:
        ph_team_read_sample(team, rows);
        return true;
    }
}

/* Maps equal steps to equal ratios, in the variables that span decades. */
static void spread_over_decades(const ph_box *box, double *points, size_t count)
{
    for (size_t j = 0; j < box->dim; j++) {
        if (!ph_spans_decades(box, j))
            continue;
        const double least = ph_log(box->lower[j]), span = ph_log(box->upper[j]) - least;
        for (double *x = points + j; x < points + count * box->stride; x += box->stride)
            *x = ph_box_clamp(box, j, ph_exp(least + span * (*x - box->lower[j]) / box->width[j]));
    }
}

/* Adds a seat's waiting rows to the batch, until that holds `limit`. */
static void lend_rows(ph_team *team, ph_seat_id id, ph_batch *batch, size_t limit)
{
    const ph_box *box = &team->context->box;
    ph_seat *seat = &team->seats[id];
    double *points = batch->x + batch->count * box->stride;
    if (seat->rows.count == 0)
        seat->rows.count = ask_member(team, id, seat->rows.x);
    seat->lent_at = batch->count;
    seat->lent = ph_min_size(seat->rows.count - seat->returned, limit - batch->count);
    memcpy(points, seat->rows.x + seat->returned * box->stride,
           seat->lent * box->stride * sizeof *points);
    if (seat->is_logarithmic)
        spread_over_decades(box, points, seat->lent);
    memset(batch->member + batch->count, credited[id], seat->lent);
    batch->count += seat->lent;
}

/* The size to which a batch that holds `count` points is filled up. */
static size_t wanted_size(ph_team *team, size_t count)
{
    if (team->batch_size)
        return team->batch_size;
    const size_t slots = ph_round_up(count, PH_WORKER_GROUP);
    if (team->idle_slots >= IDLE_ALLOWANCE * ph_greater(10, ph_team_dim(team)) &&
        team->idle_slots >= IDLE_SHARE * (double)team->context->evaluations)
        return slots;
    team->idle_slots += (double)(slots - count);
    return count;
}

void ph_team_ask(ph_team *team, ph_batch *batch)
{
    batch->count = 0;
    lend_rows(team, ph_team_choose_lead(team), batch, team->capacity);
    const size_t wanted = wanted_size(team, batch->count);
    for (size_t tried = 0; tried < PH_SEATS && batch->count < wanted; tried++) {
        const ph_seat_id helper = ph_team_choose_helper(team);
        if (helper < PH_SEATS)
            lend_rows(team, helper, batch, wanted);
    }
}

static void take_back_rows(ph_team *team, ph_seat *seat, const ph_batch *batch)
{
    const size_t m = ph_constraint_count(team->context), from = seat->lent_at, to = seat->returned;
    const size_t bytes = seat->lent * sizeof(double);
    memcpy(seat->rows.key + to, batch->key + from, bytes);
    memcpy(seat->rows.value + to, batch->value + from, bytes);
    memcpy(seat->rows.constraints + to * m, batch->constraints + from * m, m * bytes);
    for (size_t row = from; row < from + seat->lent; row++)
        seat->best_key = ph_lesser(batch->key[row], seat->best_key);
    seat->spent += (double)seat->lent;
    team->accounts[seat->tactic].spent += (double)seat->lent;
    seat->returned += seat->lent;
    seat->lent = seat->lent_at = 0;
}

void ph_team_tell(ph_team *team, const ph_batch *batch)
{
    for (size_t row = 0; row < batch->count; row++)
        ph_elite_offer(&team->elite, batch, row);
    for (size_t id = 0; id < PH_SEATS; id++) {
        ph_seat *seat = &team->seats[id];
        if (seat->lent == 0)
            continue;
        take_back_rows(team, seat, batch);
        if (seat->returned < seat->rows.count)
            continue;
        const bool is_over = tell_member(team, (ph_seat_id)id, &seat->rows);
        seat->rows.count = seat->returned = 0;
        if (is_over)
            ph_team_close_run(team, (ph_seat_id)id);
    }
}
