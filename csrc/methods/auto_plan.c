/* Whose turn it is. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "methods/auto.h"

#define W_WIDE 4.0
#define W_EVOLVE 3.0
#define W_SPLICE 1.5
#define SPLICE_FIRST 1000.0
#define W_NARROW 0.6
#define W_DESCEND 0.6
#define W_NEARBY 0.6
#define W_HOP 1.0
#define W_LATTICE 1.0
#define NOISY_LOCAL 0.2
#define NOISY_WIDE 2.0
#define INTEGER_DE 2.0
#define LAST_POLISH 4.0
#define STICKY 0.7
#define W_LINES 0.2
#define W_SEPARABLE 3.0
#define CREDIT_BOOST 2.0
#define CREDIT_RATE 0.5
#define RANK_BOOST 2.0
#define FORESIGHT 0.5
#define DE_FIRST 500.0
#define DE_GROWTH 5.0
#define POLISH_GAP 4.0
#define POLISH_SHARE 0.1
#define POLISH_BACKOFF 1.0
#define ROUGH_FROM 2.0
#define ROUGH_SPAN 2.0
#define ROUGH_RATE 0.3
#define ROUGH_SQP 0.2
#define ROUGH_LOCAL 2.0
#define ROUGH_SETTLED 0.3
#define W_NEARLY 0.5
#define SETTLED 0.002
#define HOP_GROW 1.4
#define HOP_SHRINK 0.85
#define HOP_LEAST 0.01
#define SLICE 150.0
#define SLICE_SHARE 0.1
#define SIGNIFICANT 0.01
#define WIDE_DELAY 100.0
#define WIDE_ALLOWANCE 0.7

static double dim_of(const ph_auto *team) { return (double)team->context->box.dim; }

static bool is_possible(const ph_auto *team, ph_tactic tactic)
{
    const bool needs_best = tactic >= PH_NEARBY && tactic != PH_SAMPLE;
    return team->seats[ph_auto_seat_of(tactic)].capacity > 0 &&
           (!needs_best ||
            (ph_auto_record(team) < PH_KEY_WORST && (team->shares || tactic == PH_LINES)));
}

static bool is_clearly_better(double key, double other)
{
    return key < other - 1e-11 * fabs(other);
}

static double weight_of(const ph_auto *team, ph_tactic tactic)
{
    const double usual[] = {W_WIDE,   W_EVOLVE, W_SPLICE, W_NARROW, W_DESCEND,
                            W_NEARBY, W_HOP,    W_LINES,  W_LATTICE};
    const ph_account *account = &team->accounts[tactic];
    if (!is_possible(team, tactic))
        return 0;
    double weight = tactic == PH_LINES && team->is_separable ? W_SEPARABLE : usual[tactic];
    if (tactic == PH_LINES && !team->is_separable && team->is_nearly_separable)
        weight = W_NEARLY;
    if (ph_auto_seat_of(tactic) == PH_SEAT_SQP)
        weight *= 1 + (ROUGH_SQP - 1) * team->roughness;
    if (ph_auto_seat_of(tactic) == PH_SEAT_LOCAL)
        weight *= 1 + (ROUGH_LOCAL - 1) * team->roughness;
    if (team->is_noisy)
        weight *= tactic == PH_WIDE ? NOISY_WIDE : tactic < PH_NARROW ? 1 : NOISY_LOCAL;
    if (team->context->box.integers && (tactic == PH_EVOLVE || tactic == PH_SPLICE))
        weight *= INTEGER_DE;
    if (tactic < PH_NEARBY) {
        bool is_best = account->runs > 0;
        for (size_t other = 0; other < PH_NEARBY; other++)
            is_best &= !is_clearly_better(team->accounts[other].best_key, account->best_key);
        weight *= is_best ? RANK_BOOST : 1;
    }
    return weight * (1 + CREDIT_BOOST * account->credit);
}

static double share_of(const ph_auto *team, ph_tactic tactic)
{
    double total = 0;
    for (size_t other = 0; other < PH_POLISH; other++)
        total += weight_of(team, (ph_tactic)other);
    return weight_of(team, tactic) / total;
}

/* The evaluations that the tactic's next run should plan for. */
static double allowance_of(const ph_auto *team, ph_tactic tactic)
{
    const ph_account *account = &team->accounts[tactic];
    const double left = ph_evaluations_to_plan(team->context);
    if (tactic == PH_WIDE)
        return WIDE_ALLOWANCE * left;
    if (tactic != PH_EVOLVE && tactic != PH_SPLICE)
        return left;
    const double first = (tactic == PH_SPLICE ? SPLICE_FIRST : DE_FIRST) * dim_of(team);
    const double wanted = fmax(first, DE_GROWTH * account->last_cost);
    const double total = left + (double)team->context->evaluations;
    const double due = fmax(share_of(team, tactic) * total - account->spent, first);
    return fmin(left, 2 * wanted > due ? due : wanted);
}

static double expected_cost(const ph_auto *team, ph_tactic tactic)
{
    const ph_account *account = &team->accounts[tactic];
    if (tactic < PH_NARROW && team->seats[ph_auto_seat_of(tactic)].is_running)
        return 0;
    if (tactic == PH_EVOLVE || tactic == PH_SPLICE)
        return allowance_of(team, tactic);
    if (account->runs == 0)
        return (tactic == PH_WIDE     ? WIDE_DELAY
                : tactic == PH_NARROW ? 0
                : tactic == PH_NEARBY ? 100
                                      : 30) *
               dim_of(team);
    return account->last_cost * (tactic == PH_WIDE ? 2 : 1);
}

/* The tactic that is furthest behind its share, of those whose seats have no rows in the batch. */
static ph_tactic most_due(const ph_auto *team, size_t candidates)
{
    ph_tactic due = PH_SAMPLE;
    double earliest = INFINITY;
    for (size_t k = 0; k < candidates; k++) {
        const ph_tactic tactic = (ph_tactic)k;
        const double weight = weight_of(team, tactic);
        const double turn =
            (team->accounts[tactic].spent -
             (tactic < PH_NARROW && STICKY < 5 && team->seats[ph_auto_seat_of(tactic)].is_running
                  ? STICKY * team->seats[ph_auto_seat_of(tactic)].spent
                  : 0) +
             FORESIGHT * expected_cost(team, tactic)) /
            weight;
        if (weight > 0 && turn < earliest && team->seats[ph_auto_seat_of(tactic)].lent == 0) {
            earliest = turn;
            due = tactic;
        }
    }
    return due;
}

static ph_seat_id seat_for(ph_auto *team, ph_tactic tactic)
{
    const ph_seat_id id = ph_auto_seat_of(tactic);
    if (!team->seats[id].is_running)
        ph_auto_begin(team, tactic, allowance_of(team, tactic));
    team->seats[id].tactic = tactic;
    team->seats[id].slice_record = ph_auto_record(team);
    return id;
}

static bool is_polish_due(const ph_auto *team)
{
    const double spent = (double)team->context->evaluations;
    const double cost = fmax(team->accounts[PH_POLISH].last_cost, 10 * dim_of(team));
    const bool is_between_runs = !team->seats[team->lead].is_running;
    const double gap =
        is_between_runs
            ? 0
            : fmax(POLISH_GAP * cost *
                       (1 + POLISH_BACKOFF * team->polish_failures * team->polish_failures),
                   POLISH_SHARE * spent);
    const double left = ph_evaluations_to_plan(team->context);
    const bool is_last_chance = left < LAST_POLISH * cost && spent - team->polished_at > left;
    return (spent - team->polished_at >= gap || is_last_chance) &&
           (!team->is_noisy || is_between_runs) && is_possible(team, PH_POLISH) &&
           is_clearly_better(ph_auto_record(team), team->polished_key);
}

static bool keeps_turn(ph_auto *team)
{
    ph_seat *seat = &team->seats[team->lead];
    const double slice =
        fmax(SLICE * dim_of(team), SLICE_SHARE * (double)team->context->evaluations);
    if (!seat->is_running || (team->lead != PH_SEAT_LOCAL && STICKY > 5) ||
        seat->spent - seat->slice_start < slice)
        return seat->is_running;
    const double gain = seat->slice_record - ph_auto_record(team);
    const bool is_significant = is_clearly_better(ph_auto_record(team), seat->slice_record) &&
                                gain >= SIGNIFICANT * seat->largest_gain;
    if (seat->slice_record < PH_KEY_INFEASIBLE)
        seat->largest_gain = fmax(seat->largest_gain, gain);
    seat->slice_start = seat->spent;
    seat->slice_record = ph_auto_record(team);
    return is_significant;
}

ph_seat_id ph_auto_choose_lead(ph_auto *team)
{
    if (team->seats[PH_SEAT_SQP].is_running)
        return PH_SEAT_SQP;
    if (team->accounts[PH_SAMPLE].runs == 0)
        return seat_for(team, PH_SAMPLE);
    if (team->seats[PH_SEAT_LATTICE].is_running)
        return PH_SEAT_LATTICE;
    if (team->accounts[PH_ROUND_OFF].runs == 0 && team->has_start && team->polished_at >= 0 &&
        is_possible(team, PH_ROUND_OFF) &&
        4 * (double)team->seats[PH_SEAT_LATTICE].capacity < ph_evaluations_to_plan(team->context))
        return seat_for(team, PH_ROUND_OFF);
    if (team->has_start && team->polished_at >= 0 && is_possible(team, PH_DESCEND))
        return seat_for(team, PH_DESCEND);
    if (team->has_decades && team->accounts[PH_DESCEND].runs == 1 && is_possible(team, PH_DESCEND))
        return seat_for(team, PH_DESCEND);
    if (team->is_lattice_due && is_possible(team, PH_ROUND_OFF)) {
        team->is_lattice_due = false;
        return seat_for(team, PH_ROUND_OFF);
    }
    if (is_polish_due(team))
        return seat_for(team, PH_POLISH);
    if (keeps_turn(team))
        return (ph_seat_id)team->lead;
    ph_tactic next;
    if (team->is_nearly_separable && team->accounts[PH_LINES].runs == 0 &&
        is_possible(team, PH_LINES))
        next = PH_LINES;
    else
        next = most_due(team, PH_POLISH);
    return (ph_seat_id)(team->lead = seat_for(team, next));
}

ph_seat_id ph_auto_choose_helper(ph_auto *team)
{
    const ph_seat *lead = &team->seats[team->lead];
    if (lead->is_running && lead->lent == 0)
        return (ph_seat_id)team->lead;
    ph_tactic tactic = most_due(team, PH_NARROW);
    if (tactic == PH_SAMPLE && team->batch_size)
        tactic = most_due(team, PH_DESCEND);
    const bool is_free = team->seats[ph_auto_seat_of(tactic)].lent == 0;
    return is_free && (tactic != PH_SAMPLE || team->batch_size) ? seat_for(team, tactic) : PH_SEATS;
}

/* A run that is closing in on the optimum that SQP has reached already. */
bool ph_auto_is_redundant(const ph_auto *team, const ph_strategy *run)
{
    const ph_box *box = &team->context->box;
    if (!team->polish_converged || box->integers || team->roughness > ROUGH_SETTLED ||
        is_clearly_better(ph_auto_record(team), team->polished_key))
        return false;
    for (size_t j = 0; j < box->dim; j++) {
        const double deviation = ph_strategy_deviation(run, j);
        const double distance = fabs(run->mean[j] - ph_elite_point(&team->elite, 0)[j]);
        if (deviation > SETTLED * box->width[j] || distance > 5 * deviation)
            return false;
    }
    return true;
}

void ph_auto_close_run(ph_auto *team, ph_seat_id id)
{
    ph_seat *seat = &team->seats[id];
    ph_account *account = &team->accounts[seat->tactic];
    const double record = ph_auto_record(team);
    const bool set_record = is_clearly_better(seat->best_key, seat->record_before);
    seat->is_running = false;
    account->runs++;
    account->last_cost = seat->spent;
    account->best_key = fmin(account->best_key, seat->best_key);
    if (seat->tactic < PH_POLISH) {
        for (size_t other = 0; set_record && other < PH_POLISH; other++)
            team->accounts[other].credit *= 1 - CREDIT_RATE;
        account->credit += set_record * CREDIT_RATE;
    }
    if (id == PH_SEAT_SQP) {
        const ph_sqp *sqp = &team->sqp;
        const double trials = (double)sqp->all_trials / (double)(sqp->iterations + 1);
        const double rough = ph_clamp((trials - ROUGH_FROM) / ROUGH_SPAN, 0, 1);
        const double runs = team->accounts[PH_POLISH].runs + team->accounts[PH_HOP].runs +
                            team->accounts[PH_DESCEND].runs;
        team->roughness += fmax(ROUGH_RATE, 1 / runs) * (rough - team->roughness);
        if (seat->tactic == PH_POLISH)
            team->polish_failures = sqp->has_converged ? 0 : team->polish_failures + rough;
        bool is_new = sqp->at.key < PH_KEY_INFEASIBLE && !seat->is_logarithmic;
        for (size_t k = 0; k < team->optima.count; k++) {
            double far = 0;
            for (size_t j = 0; j < team->context->box.dim; j++)
                far = fmax(far, fabs(sqp->at.x[j] - ph_elite_point(&team->optima, k)[j]) /
                                    team->context->box.width[j]);
            is_new &= far > 0.003;
        }
        if (is_new)
            ph_elite_offer(&team->optima, &(ph_batch){.x = sqp->at.x, .key = &team->sqp.at.key}, 0);
    }
    if (id == PH_SEAT_LATTICE && team->lattice.has_hope && is_possible(team, PH_DESCEND)) {
        memcpy(team->start, team->lattice.hope, team->context->box.stride * sizeof(double));
        team->has_start = true;
    }
    if (id == PH_SEAT_SQP && (team->is_following_lattice || seat->tactic != PH_POLISH))
        team->is_lattice_due |= set_record;
    if (id == PH_SEAT_SQP || id == PH_SEAT_LATTICE)
        team->is_following_lattice = id == PH_SEAT_LATTICE;
    if (set_record && seat->best_key <= record && seat->tactic < PH_NEARBY)
        team->prefers_decades = seat->is_logarithmic;
    if (seat->tactic == PH_HOP && team->is_shaped_hop) {
        const bool came_back =
            !set_record && seat->best_key <= record + 1e-6 * (team->sqp.first_key - record);
        team->hop_reach = ph_clamp(team->hop_reach * (came_back    ? HOP_GROW
                                                      : set_record ? 1
                                                                   : HOP_SHRINK),
                                   HOP_LEAST, 0.5);
    }
    if (id == PH_SEAT_SQP && (seat->tactic == PH_POLISH || seat->best_key <= record)) {
        team->polish_converged &= !is_clearly_better(record, team->polished_key);
        team->polished_key = record;
        if (set_record)
            team->polish_converged = team->sqp.has_converged;
        team->polished_at = (double)team->context->evaluations;
    }
}
