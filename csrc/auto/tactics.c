/* How each run begins. Step sizes are in widths, and populations in multiples of the least. */
#include <string.h>

#include "auto/team.h"

#define WIDE_FIRST 3.4
#define WIDE_GROWTH 3.2
#define WIDE_SIGMA 0.12
#define WIDE_AT_MEAN 0.32 /* the chance that it begins amid the best optima, */
#define MEAN_SIGMA 0.89   /* with this many times their spread */
#define WIDE_AT_BEST 0.7  /* else the chance that it begins at the best point */
#define WIDE_BEST_SIGMA 0.11
#define MEAN_OF_OPTIMA 8

#define FIRST_SIGMA 0.14
#define NARROW_SIGMA 0.036 /* at the most, */
#define NARROW_DECADES 1.2 /* and down by this many decades */
#define NEARBY_SIGMA 0.11
#define NEARBY_DECADES 1.3
#define ROUGH_DECADES 1.5 /* more of them, on a rough surface */
#define NEARBY_GROWTH 4.6

#define DE_GENERATIONS 300.0 /* that the allowance buys at the first size, in 10-D */
#define DE_LAST 0.46
#define SPLICE_GENERATIONS 59.0 /* for each dimension */
#define SPLICE_LAST 1.6

#define HOP_WARM 0.93      /* the chance that a hop keeps the last Hessian */
#define MEASURE_LATER 0.39 /* the chance that a later descent measures curvatures */
#define MEASURE_POLISH 0.29

#define SEPARABLE_PATIENCE 39.0 /* rounds of the coordinate search */
#define LINES_PATIENCE 8.6

ph_seat_id ph_seat_of(ph_tactic tactic)
{
    static const ph_seat_id seats[PH_TACTICS] = {
        [PH_WIDE] = PH_SEAT_WIDE,         [PH_EVOLVE] = PH_SEAT_DE,
        [PH_SPLICE] = PH_SEAT_SEGMENTS,   [PH_NARROW] = PH_SEAT_LOCAL,
        [PH_DESCEND] = PH_SEAT_SQP,       [PH_NEARBY] = PH_SEAT_LOCAL,
        [PH_HOP] = PH_SEAT_SQP,           [PH_LINES] = PH_SEAT_COORDINATE,
        [PH_ROUND_OFF] = PH_SEAT_LATTICE, [PH_POLISH] = PH_SEAT_SQP,
        [PH_SAMPLE] = PH_SEAT_SAMPLE};
    return seats[tactic];
}

static bool by_chance(ph_team *team, double chance)
{
    return ph_rng_uniform(&team->context->rng) < chance;
}

bool ph_team_has_decades(const ph_team *team)
{
    for (size_t j = 0; j < team->context->box.dim; j++)
        if (ph_spans_decades(&team->context->box, j))
            return true;
    return false;
}

/* Only a run that begins at random can be logarithmic. The second descent always is. */
static bool takes_logarithms(ph_team *team, ph_tactic tactic)
{
    const ph_account *account = &team->accounts[tactic];
    if ((size_t)tactic >= PH_GLOBAL_TACTICS || (tactic == PH_NARROW && account->spent == 0) ||
        (tactic == PH_DESCEND && team->has_start) || !ph_team_has_decades(team))
        return false;
    return (tactic == PH_DESCEND && account->runs == 1) ||
           by_chance(team, team->lessons.prefers_logarithms ? 0.8 : 0.5);
}

/* Writes the mean of the best optima to `team->work`, and returns their spread in widths. */
static double average_optima(ph_team *team)
{
    const ph_box *box = &team->context->box;
    const ph_elite *optima = &team->lessons.optima;
    const size_t count = ph_min_size(optima->count, MEAN_OF_OPTIMA);
    double squares = 0;
    for (size_t j = 0; j < box->dim; j++) {
        double mean = 0;
        for (size_t k = 0; k < count; k++)
            mean += ph_elite_point(optima, k)[j] / (double)count;
        for (size_t k = 0; k < count; k++) {
            const double distance = (ph_elite_point(optima, k)[j] - mean) / box->width[j];
            squares += distance * distance;
        }
        team->work[j] = ph_box_clamp(box, j, mean);
    }
    return sqrt(squares / (double)(count * box->dim));
}

static void begin_wide(ph_team *team)
{
    ph_cmaes *run = &team->wide;
    const double wanted = team->accounts[PH_WIDE].runs > 0 ? WIDE_GROWTH * (double)run->size
                                                           : WIDE_FIRST * (double)team->least_size;
    const size_t affordable = ph_cmaes_affordable_size(run, ph_team_allowance(team, PH_WIDE));
    size_t size = ph_min_size((size_t)wanted, affordable);
    size = ph_max_size(team->least_size, size - size % PH_WORKER_GROUP);
    const bool builds_on =
        team->shares && team->elite.count && !team->seats[PH_SEAT_WIDE].is_logarithmic;
    if (builds_on && team->lessons.optima.count >= MEAN_OF_OPTIMA / 2 &&
        by_chance(team, WIDE_AT_MEAN)) {
        const double spread = average_optima(team);
        ph_cmaes_start(run, team->work, fmin(WIDE_SIGMA, MEAN_SIGMA * spread), size);
    } else if (builds_on && by_chance(team, WIDE_AT_BEST)) {
        ph_cmaes_start(run, ph_team_best(team), WIDE_BEST_SIGMA, size);
    } else {
        ph_cmaes_start(run, NULL, WIDE_SIGMA, size);
    }
}

static void begin_evolution(ph_team *team, ph_tactic tactic)
{
    const bool splices = tactic == PH_SPLICE;
    const double allowance = ph_team_allowance(team, tactic), least = (double)team->least_size;
    const double generations = splices ? SPLICE_GENERATIONS * ph_team_dim(team)
                                       : DE_GENERATIONS * sqrt(ph_team_dim(team) / 10);
    const size_t first = (size_t)ph_clamp(allowance / generations, 2 * least, 1e6);
    const size_t last = (size_t)((splices ? SPLICE_LAST : DE_LAST) * least);
    ph_de_start(splices ? &team->segments : &team->de, first, last, allowance);
}

static void begin_narrow(ph_team *team)
{
    const double sigma = ph_rng_decades(&team->context->rng, NARROW_SIGMA, NARROW_DECADES);
    if (team->accounts[PH_NARROW].spent == 0 && team->shares && team->elite.count)
        ph_cmaes_start(&team->local, ph_team_best(team), FIRST_SIGMA, team->least_size);
    else
        ph_cmaes_start(&team->local, NULL, sigma, team->least_size);
}

static void begin_nearby(ph_team *team)
{
    ph_rng *rng = &team->context->rng;
    const double decades = NEARBY_DECADES + ROUGH_DECADES * team->lessons.roughness;
    const double sigma = ph_rng_decades(rng, NEARBY_SIGMA, decades), u = ph_rng_uniform(rng);
    const size_t size = team->least_size * (size_t)(0.5 + ph_pow(NEARBY_GROWTH, u * u));
    ph_cmaes_start(&team->local, ph_team_best(team), sigma, size);
}

static void begin_sqp(ph_team *team, ph_tactic tactic)
{
    if (tactic == PH_HOP) {
        ph_team_place_hop(team);
        ph_sqp_start(&team->sqp, team->work, by_chance(team, HOP_WARM) ? PH_KEPT : PH_ROUND);
        return;
    }
    if (tactic == PH_DESCEND && !team->has_start)
        ph_rng_points(&team->context->rng, &team->context->box, team->start, 1);
    team->has_start &= tactic != PH_DESCEND;
    const bool is_first = team->accounts[PH_DESCEND].runs == 0;
    const bool measures =
        is_first || by_chance(team, tactic == PH_POLISH ? MEASURE_POLISH : MEASURE_LATER);
    ph_sqp_start(&team->sqp, tactic == PH_POLISH ? ph_team_best(team) : team->start,
                 measures ? PH_MEASURED : PH_ROUND);
}

static void begin_lines(ph_team *team)
{
    ph_brent_step *search = &team->coordinate;
    const bool is_separable = team->lessons.is_separable;
    const double record = ph_team_record(team);
    /* What is known of the lines holds while their crossing is the best point. */
    const bool is_current = search->longest > 0 && (is_separable || search->best_key <= record);
    if (!is_current)
        ph_brent_step_start(search, ph_team_best(team), record);
    ph_brent_step_resume(search, is_separable ? SEPARABLE_PATIENCE : LINES_PATIENCE);
}

/* From the best point if that is new, else from somewhere near it. */
static void begin_lattice(ph_team *team)
{
    const ph_box *box = &team->context->box;
    ph_rng *rng = &team->context->rng;
    if (!team->has_start) {
        const bool is_new = ph_team_record(team) < team->rounded_record;
        const double reach = is_new ? 0 : ph_rng_decades(rng, 0.5, 1);
        for (size_t j = 0; j < box->dim; j++) {
            const double move = reach * box->width[j] * (2 * ph_rng_uniform(rng) - 1);
            team->start[j] = ph_box_clamp(box, j, ph_team_best(team)[j] + move);
        }
        team->rounded_record = ph_team_record(team);
    }
    team->has_start = false;
    ph_integer_newton_start(&team->lattice, team->start);
}

void ph_team_begin(ph_team *team, ph_tactic tactic)
{
    ph_seat *seat = &team->seats[ph_seat_of(tactic)];
    seat->is_running = true;
    seat->is_logarithmic = takes_logarithms(team, tactic);
    seat->tactic = tactic;
    seat->spent = seat->slice_start = seat->largest_gain = 0;
    seat->best_key = PH_KEY_WORST;
    seat->record_before = ph_team_record(team);
    seat->rows.count = seat->returned = seat->lent = 0;
    if (tactic == PH_WIDE)
        begin_wide(team);
    else if (tactic == PH_EVOLVE || tactic == PH_SPLICE)
        begin_evolution(team, tactic);
    else if (tactic == PH_NARROW)
        begin_narrow(team);
    else if (tactic == PH_NEARBY)
        begin_nearby(team);
    else if (tactic == PH_LINES)
        begin_lines(team);
    else if (tactic == PH_ROUND_OFF)
        begin_lattice(team);
    else if (tactic != PH_SAMPLE)
        begin_sqp(team, tactic);
}
