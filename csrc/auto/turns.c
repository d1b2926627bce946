/* Whose turn it is. Short runs of SQP and the lattice search go first, and run to their end. The
 * others hold the turn in slices, and keep it while they set records. */
#include "auto/team.h"

#define SLICE 180.0       /* evaluations for each dimension, */
#define SLICE_SHARE 0.11  /* or this share of all so far */
#define SIGNIFICANT 0.014 /* of the run's largest gain in a slice: what keeps the turn */

#define POLISH_GAP 5.9      /* between polishes that interrupt a run, in their cost, */
#define POLISH_SHARE 0.13   /* or as a share of all evaluations so far */
#define POLISH_BACKOFF 0.61 /* widens the gap after failures */
#define LAST_POLISH 3.5     /* its cost times this is kept for the end of the budget */

static ph_seat_id seat_for(ph_team *team, ph_tactic tactic)
{
    const ph_seat_id id = ph_seat_of(tactic);
    if (!team->seats[id].is_running)
        ph_team_begin(team, tactic);
    team->seats[id].tactic = tactic;
    team->seats[id].slice_record = ph_team_record(team);
    return id;
}

static bool is_polish_due(const ph_team *team)
{
    const ph_polish *polish = &team->polish;
    if (!ph_is_clearly_better(ph_team_record(team), polish->record) ||
        !ph_team_can(team, PH_POLISH))
        return false;
    if (polish->is_urgent || !team->seats[team->lead].is_running)
        return true;
    const double spent = (double)team->context->evaluations, since = spent - polish->evaluations;
    const double cost = ph_greater(team->accounts[PH_POLISH].last_cost, 10 * ph_team_dim(team));
    const double backoff = 1 + POLISH_BACKOFF * polish->failures * polish->failures;
    const double left = ph_evaluations_to_plan(team->context);
    const bool has_waited = since >= POLISH_GAP * cost * backoff && since >= POLISH_SHARE * spent;
    return !team->lessons.is_noisy && (has_waited || (left < LAST_POLISH * cost && since > left));
}

static bool keeps_turn(ph_team *team)
{
    ph_seat *seat = &team->seats[team->lead];
    const double slice =
        ph_greater(SLICE * ph_team_dim(team), SLICE_SHARE * (double)team->context->evaluations);
    if (!seat->is_running || seat->spent - seat->slice_start < slice)
        return seat->is_running;
    const double record = ph_team_record(team), gain = seat->slice_record - record;
    const bool is_significant = ph_is_clearly_better(record, seat->slice_record) &&
                                gain >= SIGNIFICANT * seat->largest_gain;
    if (seat->slice_record < PH_KEY_INFEASIBLE)
        seat->largest_gain = fmax(seat->largest_gain, gain);
    seat->slice_start = seat->spent;
    seat->slice_record = record;
    return is_significant;
}

ph_seat_id ph_team_choose_lead(ph_team *team)
{
    if (team->seats[PH_SEAT_SQP].is_running)
        return PH_SEAT_SQP;
    if (team->seats[PH_SEAT_LATTICE].is_running)
        return PH_SEAT_LATTICE;
    const ph_tactic errand = (ph_tactic)team->errand;
    const bool polishes = is_polish_due(team);
    if (errand != PH_TACTICS && !(polishes && team->polish.is_urgent && errand != PH_SAMPLE)) {
        team->errand = PH_TACTICS;
        if (ph_team_can(team, errand))
            return seat_for(team, errand);
        team->has_start = false;
    }
    if (polishes)
        return seat_for(team, PH_POLISH);
    if (!keeps_turn(team)) {
        const bool tries_lines = team->lessons.is_nearly_separable &&
                                 team->accounts[PH_LINES].spent == 0 && ph_team_can(team, PH_LINES);
        team->lead =
            seat_for(team, tries_lines ? PH_LINES : ph_team_most_due(team, PH_SHARING_TACTICS));
    }
    return (ph_seat_id)team->lead;
}

ph_seat_id ph_team_choose_helper(ph_team *team)
{
    const ph_seat *lead = &team->seats[team->lead];
    if (lead->is_running && lead->lent == 0)
        return (ph_seat_id)team->lead;
    ph_tactic tactic = ph_team_most_due(team, PH_LONG_TACTICS);
    if (tactic == PH_SAMPLE && team->batch_size)
        tactic = ph_team_most_due(team, PH_NARROW + 1);
    const bool is_free = team->seats[ph_seat_of(tactic)].lent == 0;
    return is_free && (tactic != PH_SAMPLE || team->batch_size) ? seat_for(team, tactic) : PH_SEATS;
}
