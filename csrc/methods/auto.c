/* The method table of `auto`, and the batches that it makes of its members' generations. */
#include "methods/auto.h"

#include <string.h>

#include "base/elementary.h"
#include "methods/method.h"

enum { POP_SIZE, BATCH_SIZE, USE_SQP, USE_COORDINATE, USE_CMAES, USE_DE, USE_LATTICE, SHARE };

static const ph_option options[] = {
    [POP_SIZE] = {"pop_size", PH_OPTION_INTEGER, PH_DERIVED, PH_EVOLUTION_LEAST_SIZE, 100000,
                  "the smallest population of its CMA-ES and DE; by default 8 to 24, by dimension",
                  NULL},
    [BATCH_SIZE] = {"batch_size", PH_OPTION_INTEGER, 0, 0, 100000,
                    "points in every batch, to fill that many workers; 0 lets the size vary", NULL},
    [USE_SQP] = {"sqp", PH_OPTION_FLAG, 1, 0, 1, "use the gradient search (SQP)", NULL},
    [USE_COORDINATE] = {"coordinate", PH_OPTION_FLAG, 1, 0, 1, "use the coordinate search", NULL},
    [USE_CMAES] = {"cmaes", PH_OPTION_FLAG, 1, 0, 1, "use CMA-ES", NULL},
    [USE_DE] = {"de", PH_OPTION_FLAG, 1, 0, 1, "use differential evolution", NULL},
    [USE_LATTICE] = {"lattice", PH_OPTION_FLAG, 1, 0, 1, "use Newton steps on whole numbers", NULL},
    [SHARE] = {"share", PH_OPTION_FLAG, 1, 0, 1,
               "let SQP and CMA-ES build on the best point and on the learned curvature", NULL},
};

static const char *const members[] = {"sample", "sqp", "coordinate", "cmaes", "de", "lattice"};
static const uint8_t member_of_seat[PH_SEATS] = {
    [PH_SEAT_SAMPLE] = 0, [PH_SEAT_SQP] = 1, [PH_SEAT_COORDINATE] = 2, [PH_SEAT_LOCAL] = 3,
    [PH_SEAT_WIDE] = 3,   [PH_SEAT_DE] = 4,  [PH_SEAT_LATTICE] = 5,    [PH_SEAT_SEGMENTS] = 4};

#define MOST_FULL_DIM 100 /* a full covariance takes too long to learn beyond this */
#define MOST_LATTICE_DIM 64
#define MOST_SQP_DIM 1500
#define MOST_SQP_JACOBIAN 4000000
#define MOST_SCORES (1 << 22) /* in a population's generation, when constraints are many */
/* Small batches are filled up with other members' points once this many slots of a group of
 * workers, for each dimension, have stood idle. Until then the leading run gets every evaluation.
 */
#define IDLE_ALLOWANCE 300.0
#define IDLE_SHARE 0.5 /* or this many for each evaluation */

static size_t constraint_count(const ph_auto *team)
{
    return team->context->inequalities + team->context->equalities;
}

static void configure_seats(ph_auto *team, const double *values)
{
    ph_context *context = team->context;
    const size_t n = context->box.dim, m = constraint_count(team), least = team->least_size;
    const size_t most =
        ph_max_size(least, ph_min_size(ph_strategy_most_size(n), MOST_SCORES / (m + 1)));
    ph_seat *seats = team->seats;
    seats[PH_SEAT_SAMPLE].capacity = ph_max_size(PH_SAMPLE_SIZE, team->batch_size);
    if (values[USE_SQP] != 0 && context->box.integers < n && n <= MOST_SQP_DIM &&
        n * m <= MOST_SQP_JACOBIAN)
        seats[PH_SEAT_SQP].capacity = ph_sqp_configure(&team->sqp, context);
    if (values[USE_COORDINATE] != 0)
        seats[PH_SEAT_COORDINATE].capacity = ph_coordinate_configure(&team->coordinate, context);
    if (values[USE_LATTICE] != 0 && context->box.integers > 0 && n <= MOST_LATTICE_DIM &&
        ph_lattice_survey_size(n) * (m + 1) <= MOST_SCORES) {
        ph_lattice_configure(&team->lattice, context);
        seats[PH_SEAT_LATTICE].capacity = ph_lattice_survey_size(n);
    }
    if (values[USE_CMAES] != 0) {
        ph_strategy_configure(&team->local, context, seats[PH_SEAT_LOCAL].capacity = 4 * least,
                              n > MOST_FULL_DIM);
        ph_strategy_configure(&team->wide, context, seats[PH_SEAT_WIDE].capacity = most,
                              n > MOST_FULL_DIM);
    }
    if (values[USE_DE] != 0) {
        ph_evolution_configure(&team->de, context,
                               seats[PH_SEAT_DE].capacity = ph_max_size(least, most / 4), false);
        ph_evolution_configure(&team->segments, context,
                               seats[PH_SEAT_SEGMENTS].capacity = ph_max_size(least, most / 4),
                               true);
    }
}

static const char *configure(void *state, ph_context *context, const double *values,
                             size_t *capacity)
{
    ph_auto *team = state;
    const size_t usual = ph_strategy_default_size(context->box.dim);
    team->context = context;
    team->elite.box = team->optima.box = &context->box;
    team->shares = values[SHARE] != 0;
    team->batch_size = (size_t)values[BATCH_SIZE];
    team->least_size =
        isnan(values[POP_SIZE])
            ? ph_max_size(ph_round_up(usual - 3, PH_WORKER_GROUP), team->batch_size / 2)
            : (size_t)values[POP_SIZE];
    configure_seats(team, values);
    size_t largest = 0;
    for (size_t id = 0; id < PH_SEATS; id++)
        largest = ph_max_size(largest, team->seats[id].capacity);
    *capacity = team->capacity =
        team->batch_size ? team->batch_size : ph_round_up(largest, PH_WORKER_GROUP);
    return values[USE_CMAES] == 0 && values[USE_DE] == 0 ? "cmaes and de cannot both be off" : NULL;
}

static void describe_seat(ph_auto *team, ph_seat *seat, ph_layout *layout)
{
    const size_t m = constraint_count(team), room = seat->capacity;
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

static void describe_account(ph_account *account, ph_layout *layout)
{
    ph_describe_real(layout, "account.spent", &account->spent);
    ph_describe_real(layout, "account.last_cost", &account->last_cost);
    ph_describe_real(layout, "account.runs", &account->runs);
    ph_describe_real(layout, "account.best_key", &account->best_key);
    ph_describe_real(layout, "account.credit", &account->credit);
}

static void describe(void *state, ph_layout *layout)
{
    ph_auto *team = state;
    const ph_box *box = &team->context->box;
    for (size_t id = 0; id < PH_SEATS; id++)
        if (team->seats[id].capacity)
            describe_seat(team, &team->seats[id], layout);
    if (team->seats[PH_SEAT_SQP].capacity)
        ph_sqp_describe(&team->sqp, layout);
    if (team->seats[PH_SEAT_COORDINATE].capacity)
        ph_coordinate_describe(&team->coordinate, layout);
    if (team->seats[PH_SEAT_LATTICE].capacity)
        ph_lattice_describe(&team->lattice, layout);
    if (team->seats[PH_SEAT_WIDE].capacity) {
        ph_strategy_describe(&team->local, layout);
        ph_strategy_describe(&team->wide, layout);
    }
    if (team->seats[PH_SEAT_DE].capacity) {
        ph_evolution_describe(&team->de, layout);
        ph_evolution_describe(&team->segments, layout);
    }
    for (size_t tactic = 0; tactic < PH_TACTICS; tactic++)
        describe_account(&team->accounts[tactic], layout);
    ph_elite_describe(&team->elite, layout);
    ph_elite_describe(&team->optima, layout);
    ph_describe_real(layout, "roughness", &team->roughness);
    ph_describe_real(layout, "polish_failures", &team->polish_failures);
    ph_describe_flag(layout, "nearly_separable", &team->is_nearly_separable);
    ph_describe_count(layout, "lead", &team->lead, 0, PH_SEATS - 1);
    ph_describe_points(layout, "start", &team->start, box, 1, 1);
    ph_describe_flag(layout, "has_start", &team->has_start);
    ph_describe_flag(layout, "separable", &team->is_separable);
    ph_describe_real(layout, "rounded_key", &team->rounded_key);
    ph_describe_flag(layout, "following_lattice", &team->is_following_lattice);
    ph_describe_flag(layout, "lattice_due", &team->is_lattice_due);
    ph_describe_flag(layout, "has_decades", &team->has_decades);
    ph_describe_flag(layout, "prefers_decades", &team->prefers_decades);
    ph_describe_flag(layout, "noisy", &team->is_noisy);
    ph_describe_real(layout, "polished_key", &team->polished_key);
    ph_describe_real(layout, "polished_at", &team->polished_at);
    ph_describe_flag(layout, "polish_converged", &team->polish_converged);
    ph_describe_flag(layout, "shaped_hop", &team->is_shaped_hop);
    ph_describe_real(layout, "hop_reach", &team->hop_reach);
    ph_describe_real(layout, "idle_slots", &team->idle_slots);
    ph_describe_count(layout, "wide_size", &team->wide_size, 0, team->seats[PH_SEAT_WIDE].capacity);
    team->work = ph_describe_scratch(layout, team->work, box->stride, sizeof *team->work);
}

static bool spans_decades(const ph_box *box, size_t j)
{
    return box->lower[j] > 0 && box->upper[j] >= 500 * box->lower[j] && !box->is_integer[j];
}

static void init(void *state)
{
    ph_auto *team = state;
    for (size_t tactic = 0; tactic < PH_TACTICS; tactic++)
        team->accounts[tactic].best_key = PH_KEY_WORST;
    team->polished_key = PH_KEY_WORST;
    team->hop_reach = 0.1;
    for (size_t j = 0; j < team->context->box.dim; j++)
        team->has_decades |= spans_decades(&team->context->box, j);
    ph_auto_begin(team, PH_SAMPLE, 0);
}

static size_t ask_member(ph_auto *team, ph_seat_id id, double *points)
{
    switch (id) {
    case PH_SEAT_SQP:
        return ph_sqp_ask(&team->sqp, points);
    case PH_SEAT_COORDINATE:
        return ph_coordinate_ask(&team->coordinate, points);
    case PH_SEAT_LATTICE:
        return ph_lattice_ask(&team->lattice, points);
    case PH_SEAT_LOCAL:
        return ph_strategy_ask(&team->local, points);
    case PH_SEAT_WIDE:
        return ph_strategy_ask(&team->wide, points);
    case PH_SEAT_DE:
        return ph_evolution_ask(&team->de, points);
    case PH_SEAT_SEGMENTS:
        return ph_evolution_ask(&team->segments, points);
    default:
        return ph_auto_ask_sample(team, points);
    }
}

/* Returns true if the member's run is over. */
static bool tell_member(ph_auto *team, ph_seat_id id, const ph_batch *rows)
{
    const double record = ph_auto_record(team);
    switch (id) {
    case PH_SEAT_SQP:
        if (team->seats[id].tactic == PH_POLISH && !team->sqp.is_scored)
            team->is_noisy =
                fabs(rows->key[0] - team->seats[id].record_before) > 1e-9 * fabs(rows->key[0]) &&
                rows->key[0] < PH_KEY_INFEASIBLE;
        ph_sqp_tell(&team->sqp, rows, record);
        return team->sqp.is_done;
    case PH_SEAT_COORDINATE:
        ph_coordinate_tell(&team->coordinate, rows);
        return team->coordinate.is_done;
    case PH_SEAT_LATTICE:
        ph_lattice_tell(&team->lattice, rows);
        return team->lattice.is_done;
    case PH_SEAT_LOCAL:
        ph_strategy_tell(&team->local, rows, record);
        return team->local.is_done || ph_auto_is_redundant(team, &team->local);
    case PH_SEAT_WIDE:
        ph_strategy_tell(&team->wide, rows, record);
        return team->wide.is_done || ph_auto_is_redundant(team, &team->wide);
    case PH_SEAT_DE:
        ph_evolution_tell(&team->de, rows, record);
        return team->de.is_done;
    case PH_SEAT_SEGMENTS:
        ph_evolution_tell(&team->segments, rows, record);
        return team->segments.is_done;
    default:
        ph_auto_read_sample(team, rows);
        return true;
    }
}

/* Adds a seat's waiting rows to the batch, until that holds `limit`. */
static void lend_rows(ph_auto *team, ph_seat_id id, ph_batch *batch, size_t limit)
{
    const size_t stride = team->context->box.stride;
    ph_seat *seat = &team->seats[id];
    if (seat->rows.count == 0)
        seat->rows.count = ask_member(team, id, seat->rows.x);
    seat->lent_at = batch->count;
    seat->lent = ph_min_size(seat->rows.count - seat->returned, limit - batch->count);
    memcpy(batch->x + batch->count * stride, seat->rows.x + seat->returned * stride,
           seat->lent * stride * sizeof(double));
    const ph_box *box = &team->context->box;
    for (size_t j = 0; seat->is_logarithmic && j < box->dim; j++) {
        if (!spans_decades(box, j))
            continue;
        const double least = ph_log(box->lower[j]), span = ph_log(box->upper[j]) - least;
        for (size_t row = batch->count; row < batch->count + seat->lent; row++) {
            double *x = batch->x + row * stride + j;
            *x = ph_box_clamp(box, j, ph_exp(least + span * (*x - box->lower[j]) / box->width[j]));
        }
    }
    memset(batch->member + batch->count, member_of_seat[id], seat->lent);
    batch->count += seat->lent;
}

static void ask(void *state, ph_batch *batch)
{
    ph_auto *team = state;
    batch->count = 0;
    lend_rows(team, ph_auto_choose_lead(team), batch, team->capacity);
    size_t wanted =
        team->batch_size ? team->batch_size : ph_round_up(batch->count, PH_WORKER_GROUP);
    const double allowed = fmax(IDLE_ALLOWANCE * fmax(10, (double)team->context->box.dim),
                                IDLE_SHARE * (double)team->context->evaluations);
    if (!team->batch_size && team->idle_slots < allowed) {
        team->idle_slots += (double)(wanted - batch->count);
        wanted = 0;
    }
    for (size_t tried = 0; tried < PH_SEATS && batch->count < wanted; tried++) {
        const ph_seat_id helper = ph_auto_choose_helper(team);
        if (helper < PH_SEATS)
            lend_rows(team, helper, batch, wanted);
    }
}

static void take_back_rows(ph_auto *team, ph_seat *seat, const ph_batch *batch)
{
    const size_t m = constraint_count(team), from = seat->lent_at, to = seat->returned;
    const size_t bytes = seat->lent * sizeof(double);
    memcpy(seat->rows.key + to, batch->key + from, bytes);
    memcpy(seat->rows.value + to, batch->value + from, bytes);
    memcpy(seat->rows.constraints + to * m, batch->constraints + from * m, m * bytes);
    for (size_t row = from; row < from + seat->lent; row++)
        seat->best_key = batch->key[row] < seat->best_key ? batch->key[row] : seat->best_key;
    seat->spent += (double)seat->lent;
    team->accounts[seat->tactic].spent += (double)seat->lent;
    seat->returned += seat->lent;
    seat->lent = seat->lent_at = 0;
}

static void tell(void *state, const ph_batch *batch)
{
    ph_auto *team = state;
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
            ph_auto_close_run(team, (ph_seat_id)id);
    }
}

/* A new record from outside is polished at once, and is then the centre of the local tactics. */
static void adopt(void *state, const ph_batch *batch, size_t row)
{
    ph_auto *team = state;
    if (batch->key[row] < ph_auto_record(team))
        team->polished_at = -INFINITY;
    ph_elite_offer(&team->elite, batch, row);
}

static bool individual(const void *state, size_t index, ph_individual *out)
{
    const ph_elite *elite = &((const ph_auto *)state)->elite;
    if (index < elite->count)
        *out = (ph_individual){ph_elite_point(elite, index), elite->keys[index], true};
    return index < elite->count;
}

const ph_method ph_method_auto = {
    .name = "auto",
    .summary = "SQP, coordinate search, CMA-ES and DE, sharing what they learn under a scheduler",
    .options = options,
    .option_count = PH_COUNT_OF(options),
    .members = members,
    .member_count = PH_COUNT_OF(members),
    .state_size = sizeof(ph_auto),
    .configure = configure,
    .describe = describe,
    .init = init,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = individual,
};
