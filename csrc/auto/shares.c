/* Each tactic's share of the evaluations, by what the problem has shown and who has done well. */
#include "auto/team.h"

#define W_WIDE 3.5
#define W_EVOLVE 1.4
#define W_SPLICE 1.8
#define W_NARROW 0.83
#define W_DESCEND 1.4
#define W_NEARBY 0.57
#define W_HOP 1.5
#define W_LINES 0.2
#define W_LATTICE 0.72

/* Factors on a weight. */
#define W_SEPARABLE 5.3
#define W_NEARLY 0.37
#define ROUGH_SQP 0.24
#define ROUGH_LOCAL 2.4
#define NOISY_WIDE 1.6
#define NOISY_LOCAL 0.23
#define INTEGER_DE 1.8
#define RANK_BOOST 2.4 /* for the global tactic that has reached the best value */
#define RANK_SECOND 1.5
#define RANK_FALL 0.65
#define HOP_RANK 0.7
#define CONSTRAINED_DE 2.0
#define CONSTRAINED_CMA 0.4
#define CREDIT_BOOST 3.3 /* added at full credit */

/* Evaluations for each dimension. */
#define DE_FIRST 600.0
#define SPLICE_FIRST 860.0
#define WIDE_DELAY 99.0

#define DE_GROWTH 7.1       /* from one run of DE to the next */
#define WIDE_ALLOWANCE 0.76 /* of the evaluations that are left */
#define FORESIGHT 0.27      /* a run is charged this share of its cost before it begins */
#define STICKY 0.72         /* and a long one is forgiven this share until it ends */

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
    if (ph_constraint_count(team->context))
        weight *= tactic == PH_EVOLVE || tactic == PH_SPLICE                 ? CONSTRAINED_DE
                  : ph_seat_of(tactic) == PH_SEAT_LOCAL || tactic == PH_WIDE ? CONSTRAINED_CMA
                                                                             : 1;
    return weight;
}

/* The global tactics are ranked by the best value that each has reached. */
static double weight_by_rank(const ph_team *team, ph_tactic tactic)
{
    const ph_account *account = &team->accounts[tactic];
    double factor = RANK_BOOST;
    for (size_t other = 0; other < PH_GLOBAL_TACTICS; other++)
        if (ph_is_clearly_better(team->accounts[other].best_key, account->best_key))
            factor = factor == RANK_BOOST ? RANK_SECOND : factor * RANK_FALL;
    return account->runs > 0 ? factor : 1;
}

static double weight_of(const ph_team *team, ph_tactic tactic)
{
    if (!ph_team_can(team, tactic))
        return 0;
    double weight =
        weight_by_problem(team, tactic) * (1 + CREDIT_BOOST * team->accounts[tactic].credit);
    if ((size_t)tactic < PH_GLOBAL_TACTICS)
        weight *= weight_by_rank(team, tactic);
    if (tactic == PH_HOP)
        weight *= ph_pow(weight_by_rank(team, PH_DESCEND), HOP_RANK);
    return weight;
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
