/* What the team learns from a run. */
#include <string.h>

#include "auto/team.h"

#define CREDIT_RATE 0.68 /* the share of all credit that a new record takes */

#define ROUGH_FROM 3.1 /* trials for each step of SQP on a smooth surface, at the most */
#define ROUGH_SPAN 1.3 /* and as many more on a rough one */
#define ROUGH_RATE 0.24
#define ROUGH_SETTLED 0.4 /* above this roughness, SQP may stop in a dent beside the optimum */

#define SETTLED 0.00064   /* the deviation, in widths, at which CMA-ES has chosen its optimum */
#define SAME_OPTIMUM 3e-3 /* in widths */

#define HOP_GROW 1.3
#define HOP_SHRINK 0.86
#define HOP_LEAST 0.0086

/* A polish scores the best point a second time. */
void ph_team_check_for_noise(ph_team *team, const ph_batch *first_gradient)
{
    const double first = team->seats[PH_SEAT_SQP].record_before, second = first_gradient->key[0];
    team->lessons.is_noisy =
        second < PH_KEY_INFEASIBLE && fabs(second - first) > 1e-9 * fabs(second);
}

/* A run that is closing in on the optimum that SQP has reached already. */
bool ph_team_is_redundant(const ph_team *team, const ph_cmaes *run)
{
    const ph_box *box = &team->context->box;
    if (!team->polish.has_converged || box->integers || team->lessons.roughness > ROUGH_SETTLED ||
        ph_is_clearly_better(ph_team_record(team), team->polish.record))
        return false;
    for (size_t j = 0; j < box->dim; j++) {
        const double deviation = ph_cmaes_deviation(run, j);
        const double distance = fabs(run->mean[j] - ph_team_best(team)[j]);
        if (deviation > SETTLED * box->width[j] || distance > 5 * deviation)
            return false;
    }
    return true;
}

static bool set_a_record(const ph_seat *seat)
{
    return ph_is_clearly_better(seat->best_key, seat->record_before);
}

static void settle_account(ph_team *team, const ph_seat *seat)
{
    ph_account *account = &team->accounts[seat->tactic];
    account->runs++;
    account->last_cost = seat->spent;
    account->best_key = fmin(account->best_key, seat->best_key);
    if (seat->tactic >= PH_SHARING_TACTICS || !set_a_record(seat))
        return;
    for (size_t other = 0; other < PH_SHARING_TACTICS; other++)
        team->accounts[other].credit *= 1 - CREDIT_RATE;
    account->credit += CREDIT_RATE;
    if (seat->tactic < PH_GLOBAL_TACTICS && seat->best_key <= ph_team_record(team))
        team->lessons.prefers_logarithms = seat->is_logarithmic;
}

static void note_roughness(ph_team *team, const ph_seat *seat)
{
    const ph_sqp *sqp = &team->sqp;
    const ph_account *accounts = team->accounts;
    const double trials = (double)sqp->all_trials / ((double)sqp->iterations + 1);
    const double roughness = ph_clamp((trials - ROUGH_FROM) / ROUGH_SPAN, 0, 1);
    const double runs =
        accounts[PH_POLISH].runs + accounts[PH_HOP].runs + accounts[PH_DESCEND].runs;
    team->lessons.roughness += fmax(ROUGH_RATE, 1 / runs) * (roughness - team->lessons.roughness);
    if (seat->tactic == PH_POLISH)
        team->polish.failures = sqp->has_converged ? 0 : team->polish.failures + roughness;
}

static void note_optimum(ph_team *team, ph_sqp_point *end)
{
    const ph_box *box = &team->context->box;
    ph_elite *optima = &team->lessons.optima;
    for (size_t k = 0; k < optima->count; k++) {
        const double *known = ph_elite_point(optima, k);
        size_t j = 0;
        while (j < box->dim && fabs(end->x[j] - known[j]) <= SAME_OPTIMUM * box->width[j])
            j++;
        if (j == box->dim)
            return;
    }
    ph_elite_offer(optima, &(ph_batch){.x = end->x, .key = &end->key}, 0);
}

/* A hop that slid back was too short, and one that found a worse optimum too long. */
static void adapt_hop_reach(ph_team *team, const ph_seat *seat)
{
    const double record = ph_team_record(team);
    const bool slid_back = seat->best_key <= record + 1e-6 * (team->sqp.first_key - record);
    const double factor = set_a_record(seat) ? 1 : slid_back ? HOP_GROW : HOP_SHRINK;
    team->lessons.hop_reach = ph_clamp(team->lessons.hop_reach * factor, HOP_LEAST, 0.5);
}

static void note_polish(ph_team *team, const ph_seat *seat)
{
    ph_polish *polish = &team->polish;
    const double record = ph_team_record(team);
    polish->has_converged &= !ph_is_clearly_better(record, polish->record);
    if (set_a_record(seat))
        polish->has_converged = team->sqp.has_converged;
    polish->record = record;
    polish->evaluations = (double)team->context->evaluations;
    polish->is_urgent = false;
}

static void learn_from_descent(ph_team *team, const ph_seat *seat)
{
    note_roughness(team, seat);
    if (team->sqp.at.key < PH_KEY_INFEASIBLE && !seat->is_logarithmic)
        note_optimum(team, &team->sqp.at);
    if (seat->tactic == PH_HOP && team->is_shaped_hop)
        adapt_hop_reach(team, seat);
    if (seat->tactic == PH_POLISH || seat->best_key <= ph_team_record(team))
        note_polish(team, seat);
    if (team->errand != PH_TACTICS)
        return;
    /* SQP and the lattice search take turns for as long as they gain. */
    const bool follows_lattice = seat->record_before == team->accounts[PH_ROUND_OFF].best_key;
    if (seat->tactic == PH_DESCEND && team->accounts[PH_DESCEND].runs == 1 &&
        ph_team_has_decades(team))
        team->errand = PH_DESCEND;
    else if (set_a_record(seat) && (seat->tactic != PH_POLISH || follows_lattice) &&
             team->accounts[PH_ROUND_OFF].runs > 0)
        team->errand = PH_ROUND_OFF;
}

void ph_team_close_run(ph_team *team, ph_seat_id id)
{
    ph_seat *seat = &team->seats[id];
    seat->is_running = false;
    settle_account(team, seat);
    if (id == PH_SEAT_SQP)
        learn_from_descent(team, seat);
    if (id == PH_SEAT_LATTICE && team->lattice.has_hope) {
        memcpy(team->start, team->lattice.hope, team->context->box.stride * sizeof(double));
        team->has_start = true;
        team->errand = PH_DESCEND;
    }
}
