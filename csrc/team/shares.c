/* Each tactic's share of the evaluations, by what the problem has shown and by who has done well.
 */
#include "team/team.h"

#define W_WIDE 4.0
#define W_EVOLVE 3.0
#define W_SPLICE 1.5
#define W_NARROW 0.6
#define W_DESCEND 0.6
#define W_NEARBY 0.6
#define W_HOP 1.0
#define W_LINES 0.2
#define W_LATTICE 1.0

/* Factors on a weight. */
#define W_SEPARABLE 3.0
#define W_NEARLY 0.5
#define ROUGH_SQP 0.2
#define ROUGH_LOCAL 2.0
#define NOISY_WIDE 2.0
#define NOISY_LOCAL 0.2
#define INTEGER_DE 2.0
#define RANK_BOOST 2.0   /* for the global tactic that has reached the best value */
#define CREDIT_BOOST 2.0 /* added at full credit */

/* Evaluations for each dimension. */
#define DE_FIRST 500.0
#define SPLICE_FIRST 1000.0
#define WIDE_DELAY 100.0

#define DE_GROWTH 5.0      /* from one run of DE to the next */
#define WIDE_ALLOWANCE 0.7 /* of the evaluations that are left */
#define FORESIGHT 0.5      /* a run is charged this share of its cost before it begins */
#define STICKY 0.7         /* and a long one is forgiven this share until it ends */

bool ph_team_can(const ph_team *team, ph_tactic tactic)
{
    if (team->seats[ph_seat_of(tactic)].capacity == 0)
        return false;
    if ((size_t)tactic < PH_GLOBAL_TACTICS || tactic == PH_SAMPLE)
        return true;
    return ph_team_record(team) < PH_KEY_WORST &&
           (team->shares || tactic == PH_LINES || tactic == PH_ROUND_OFF);
}

static double weight_by_problem(const ph_team *team, ph_tactic tactic)
{
    const ph_lessons *lessons = &team->lessons;
    const double usual[PH_SHARING_TACTICS] = {W_WIDE,   W_EVOLVE, W_SPLICE, W_NARROW, W_DESCEND,
                                              W_NEARBY, W_HOP,    W_LINES,  W_LATTICE};
    double weight = usual[tactic];
    if (tactic == PH_LINES && lessons->is_nearly_separable)
        weight = lessons->is_separable ? W_SEPARABLE : W_NEARLY;
    if (ph_seat_of(tactic) == PH_SEAT_SQP)
        weight *= 1 + (ROUGH_SQP - 1) * lessons->roughness;
    if (ph_seat_of(tactic) == PH_SEAT_LOCAL)
        weight *= 1 + (ROUGH_LOCAL - 1) * lessons->roughness;
    if (lessons->is_noisy)
        weight *= tactic == PH_WIDE                  ? NOISY_WIDE
                  : (size_t)tactic < PH_LONG_TACTICS ? 1
                                                     : NOISY_LOCAL;
    if (team->context->box.integers && (tactic == PH_EVOLVE || tactic == PH_SPLICE))
        weight *= INTEGER_DE;
    return weight;
}

static double weight_of(const ph_team *team, ph_tactic tactic)
{
    const ph_account *account = &team->accounts[tactic];
    if (!ph_team_can(team, tactic))
        return 0;
    bool is_best = (size_t)tactic < PH_GLOBAL_TACTICS && account->runs > 0;
    for (size_t other = 0; is_best && other < PH_GLOBAL_TACTICS; other++)
        is_best = !ph_is_clearly_better(team->accounts[other].best_key, account->best_key);
    return weight_by_problem(team, tactic) * (is_best ? RANK_BOOST : 1) *
           (1 + CREDIT_BOOST * account->credit);
}

static double share_of(const ph_team *team, ph_tactic tactic)
{
    double total = 0;
    for (size_t other = 0; other < PH_SHARING_TACTICS; other++)
        total += weight_of(team, (ph_tactic)other);
    return weight_of(team, tactic) / total;
}

double ph_team_allowance(const ph_team *team, ph_tactic tactic)
{
    const ph_account *account = &team->accounts[tactic];
    const double left = ph_evaluations_to_plan(team->context);
    if (tactic == PH_WIDE)
        return WIDE_ALLOWANCE * left;
    const double first = (tactic == PH_SPLICE ? SPLICE_FIRST : DE_FIRST) * ph_team_dim(team);
    const double wanted = fmax(first, DE_GROWTH * account->last_cost);
    const double total = left + (double)team->context->evaluations;
    const double due = fmax(share_of(team, tactic) * total - account->spent, first);
    /* What would be too little for one more run goes to this one. */
    return fmin(left, 2 * wanted > due ? due : wanted);
}

static double expected_cost(const ph_team *team, ph_tactic tactic)
{
    const ph_account *account = &team->accounts[tactic];
    if (tactic == PH_EVOLVE || tactic == PH_SPLICE)
        return ph_team_allowance(team, tactic);
    if (account->runs > 0)
        return account->last_cost * (tactic == PH_WIDE ? 2 : 1);
    const double first[PH_SHARING_TACTICS] = {[PH_WIDE] = WIDE_DELAY, [PH_DESCEND] = 30,
                                              [PH_NEARBY] = 100,      [PH_HOP] = 30,
                                              [PH_LINES] = 30,        [PH_ROUND_OFF] = 30};
    return first[tactic] * ph_team_dim(team);
}

static double charge_of(const ph_team *team, ph_tactic tactic)
{
    const ph_seat *seat = &team->seats[ph_seat_of(tactic)];
    const bool is_under_way = (size_t)tactic < PH_LONG_TACTICS && seat->is_running;
    return team->accounts[tactic].spent +
           (is_under_way ? -STICKY * seat->spent : FORESIGHT * expected_cost(team, tactic));
}

ph_tactic ph_team_most_due(const ph_team *team, size_t candidates)
{
    ph_tactic due = PH_SAMPLE;
    double earliest = INFINITY;
    for (size_t k = 0; k < candidates; k++) {
        const ph_tactic tactic = (ph_tactic)k;
        const double weight = team->seats[ph_seat_of(tactic)].lent ? 0 : weight_of(team, tactic);
        const double turn = weight > 0 ? charge_of(team, tactic) / weight : INFINITY;
        if (turn < earliest) {
            earliest = turn;
            due = tactic;
        }
    }
    return due;
}
