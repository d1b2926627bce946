/* How each of auto's runs begins. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/elementary.h"
#include "base/matrix.h"
#include "methods/auto.h"

#define WIDE_SIGMA 0.2
#define WIDE_FIRST 3.0
#define WIDE_GROWTH 3.0
#define FIRST_SIGMA 0.2
#define NARROW_SIGMA 0.1
#define WIDE_AT_BEST 0.5
#define WIDE_BEST_SIGMA 0.1
#define HOP_SHAPED 0.7
#define NEARLY 0.1
#define HOP_DIFFERENCE 0.15
#define HOP_CROSS 0.0
#define HOP_MEAN 0.15
#define HOP_SEGMENT 0.2
#define ROUGH_DECADES 1.0
#define MEASURE_FIRST 1.0
#define MEASURE_LATER 0.2
#define MEASURE_POLISH 0.2
#define WIDE_AT_MEAN 0.5
#define MEAN_SIGMA 1.5
#define DE_MIGRANTS 0.0
#define SPLICE_MIGRANTS 0.0
#define DE_LATE 0.0
#define HOP_WARM 0.8
#define SPLICE_LAST 2.0
#define SPLICE_GENERATIONS 35.0
#define DE_LAST 1.0
#define NARROW_DECADES 1.5
#define NEARBY_SIGMA 0.1
#define NEARBY_DECADES 1.5
#define NEARBY_GROWTH 4.0
#define HOP_SIGMA 0.3
#define HOP_DECADES 1.5
#define DE_GENERATIONS 300.0
#define SEPARABLE_PATIENCE 60.0
#define LINES_PATIENCE 10.0

ph_seat_id ph_auto_seat_of(ph_tactic tactic)
{
    static const ph_seat_id seats[PH_TACTICS] = {
        [PH_WIDE] = PH_SEAT_WIDE,         [PH_EVOLVE] = PH_SEAT_DE,
        [PH_NARROW] = PH_SEAT_LOCAL,      [PH_DESCEND] = PH_SEAT_SQP,
        [PH_NEARBY] = PH_SEAT_LOCAL,      [PH_HOP] = PH_SEAT_SQP,
        [PH_LINES] = PH_SEAT_COORDINATE,  [PH_POLISH] = PH_SEAT_SQP,
        [PH_ROUND_OFF] = PH_SEAT_LATTICE, [PH_SAMPLE] = PH_SEAT_SAMPLE,
        [PH_SPLICE] = PH_SEAT_SEGMENTS};
    return seats[tactic];
}

/* Random points in fours: two, and the two that come of swapping some of their variables. If the
 * objective is a sum of one term for each variable, both pairs have the same sum of values. */
size_t ph_auto_ask_sample(ph_auto *team, double *points)
{
    ph_context *context = team->context;
    const size_t n = context->box.dim, stride = context->box.stride;
    const size_t count = team->seats[PH_SEAT_SAMPLE].capacity;
    ph_rng_points(&context->rng, &context->box, points, count);
    for (size_t first = 0; n > 1 && first < PH_SAMPLE_SIZE; first += 4) {
        double *a = points + first * stride, *b = a + stride;
        const size_t kept = ph_rng_below(&context->rng, n);
        const size_t swapped = ph_rng_other(&context->rng, n, kept);
        for (size_t j = 0; j < n; j++) {
            const bool swaps = j == swapped || (j != kept && ph_rng_below(&context->rng, 2));
            a[2 * stride + j] = swaps ? b[j] : a[j];
            b[2 * stride + j] = swaps ? a[j] : b[j];
        }
    }
    return count;
}

static bool adds_up(const double *key, double tolerance)
{
    const double spread = fabs(key[0] - key[2]) + fabs(key[0] - key[3]);
    return fmax(fmax(key[0], key[1]), fmax(key[2], key[3])) < PH_KEY_INFEASIBLE && spread > 0 &&
           fabs(key[0] + key[1] - key[2] - key[3]) <=
               tolerance * spread + 8 * DBL_EPSILON * fabs(key[0]);
}

/* The first descent starts from the sample's mean, weighted by rank: in many dimensions that is far
 * nearer to the optimum, wherever it lies, than any one of the points. */
void ph_auto_read_sample(ph_auto *team, const ph_batch *batch)
{
    const ph_box *box = &team->context->box;
    if (team->accounts[PH_SAMPLE].runs > 0 || batch->count < PH_SAMPLE_SIZE)
        return;
    team->is_separable =
        box->dim == 1 || (adds_up(batch->key, 1e-9) && adds_up(batch->key + 4, 1e-9));
    team->is_nearly_separable =
        team->is_separable || (adds_up(batch->key, NEARLY) && adds_up(batch->key + 4, NEARLY));
    const size_t count = ph_min_size(team->elite.count, PH_SAMPLE_SIZE);
    const double total = (double)(count * (count + 1) / 2);
    for (size_t j = 0; j < box->dim; j++) {
        double mean = 0;
        for (size_t rank = 0; rank < count; rank++)
            mean += (double)(count - rank) / total * ph_elite_point(&team->elite, rank)[j];
        team->start[j] = ph_box_clamp(box, j, mean);
    }
    team->has_start = true;
}

static double log_uniform(ph_auto *team, double most, double decades)
{
    return most * ph_pow(10, -decades * ph_rng_uniform(&team->context->rng));
}

static const double *best_point(const ph_auto *team) { return ph_elite_point(&team->elite, 0); }

static void begin_wide(ph_auto *team, double allowance)
{
    const double wanted = team->wide_size ? WIDE_GROWTH * (double)team->wide_size
                                          : WIDE_FIRST * (double)team->least_size;
    size_t size = ph_min_size((size_t)wanted, ph_strategy_affordable_size(&team->wide, allowance));
    size = ph_max_size(team->least_size, size - size % PH_WORKER_GROUP);
    if (team->shares && team->optima.count > 3 && !team->seats[PH_SEAT_WIDE].is_logarithmic &&
        ph_rng_uniform(&team->context->rng) < WIDE_AT_MEAN) {
        const ph_box *box = &team->context->box;
        const size_t count = ph_min_size(team->optima.count, 8);
        double squares = 0;
        for (size_t j = 0; j < box->dim; j++) {
            double mean = 0;
            for (size_t k = 0; k < count; k++)
                mean += ph_elite_point(&team->optima, k)[j] / (double)count;
            team->work[j] = ph_box_clamp(box, j, mean);
            for (size_t k = 0; k < count; k++)
                squares += pow((ph_elite_point(&team->optima, k)[j] - mean) / box->width[j], 2);
        }
        ph_strategy_start(&team->wide, team->work,
                          fmin(WIDE_SIGMA, MEAN_SIGMA * sqrt(squares / (double)(count * box->dim))),
                          size);
    } else if (team->shares && team->elite.count && !team->seats[PH_SEAT_WIDE].is_logarithmic &&
               ph_rng_uniform(&team->context->rng) < WIDE_AT_BEST)
        ph_strategy_start(&team->wide, best_point(team), WIDE_BEST_SIGMA, size);
    else
        ph_strategy_start(&team->wide, NULL, WIDE_SIGMA, size);
    team->wide_size = team->wide.size;
}

static void begin_evolution(ph_auto *team, double allowance)
{
    const double dim = (double)team->context->box.dim;
    const size_t size = (size_t)ph_clamp(allowance / (DE_GENERATIONS * sqrt(dim / 10)),
                                         2 * (double)team->least_size, 1e6);
    ph_evolution_start(&team->de, size, (size_t)(DE_LAST * (double)team->least_size), allowance);
    for (size_t k = 0; k < team->optima.count && (double)k < DE_MIGRANTS; k++)
        ph_evolution_adopt(&team->de, ph_elite_point(&team->optima, k), team->optima.keys[k]);
}

static void begin_descent(ph_auto *team)
{
    if (!team->has_start)
        ph_rng_points(&team->context->rng, &team->context->box, team->start, 1);
    team->has_start = false;
    ph_sqp_start(&team->sqp, team->start,
                 ph_rng_uniform(&team->context->rng) <
                         (team->accounts[PH_DESCEND].runs ? MEASURE_LATER : MEASURE_FIRST)
                     ? PH_MEASURED
                     : PH_ROUND);
}

/* Whole numbers take a step of their own, as SQP cannot move them. */
static void begin_hop(ph_auto *team)
{
    const ph_box *box = &team->context->box;
    ph_rng *rng = &team->context->rng;
    double *x = memcpy(team->work, best_point(team), box->stride * sizeof *x);
    const ph_elite *optima = &team->optima;
    double kind = ph_rng_uniform(rng);
    if (kind < HOP_DIFFERENCE + HOP_CROSS + HOP_MEAN + HOP_SEGMENT && optima->count > 3) {
        const size_t one = ph_rng_below(rng, optima->count);
        const double *a = ph_elite_point(optima, one),
                     *b = ph_elite_point(optima, ph_rng_other(rng, optima->count, one));
        if (kind < HOP_DIFFERENCE) {
            for (size_t j = 0; j < box->dim; j++)
                x[j] = ph_box_clamp(box, j, x[j] + a[j] - b[j]);
        } else if (kind < HOP_DIFFERENCE + HOP_CROSS) {
            const size_t first = ph_rng_below(rng, box->dim),
                         length = 1 + ph_rng_below(rng, (box->dim + 1) / 2);
            for (size_t k = 0; k < length; k++)
                x[(first + k) % box->dim] = a[(first + k) % box->dim];
        } else if (kind < HOP_DIFFERENCE + HOP_CROSS + HOP_MEAN) {
            const double *c = ph_elite_point(optima, ph_rng_below(rng, optima->count));
            for (size_t j = 0; j < box->dim; j++)
                x[j] = ph_box_clamp(box, j, (x[j] + a[j] + b[j] + c[j]) / 4);
        } else {
            const size_t first = ph_rng_below(rng, box->dim),
                         length = 1 + ph_rng_below(rng, ph_min_size(4, box->dim));
            for (size_t k = 0; k < length; k++) {
                const size_t j = (first + k) % box->dim;
                x[j] = ph_box_clamp(box, j, box->lower[j] + ph_rng_uniform(rng) * box->width[j]);
            }
        }
        team->is_shaped_hop = false;
        ph_sqp_start(&team->sqp, x, ph_rng_uniform(rng) < HOP_WARM ? PH_KEPT : PH_ROUND);
        return;
    }
    const double *factor = ph_sqp_hessian_factor(&team->sqp);
    if (factor && !box->integers && ph_rng_uniform(rng) < HOP_SHAPED) {
        const ph_kernels *kernels = team->context->kernels;
        kernels->random->normal(rng, x, box->stride);
        memset(x + box->dim, 0, (box->stride - box->dim) * sizeof *x);
        ph_solve_upper(kernels, factor, box->dim, x);
        const double reach = team->hop_reach / sqrt(kernels->linear->dot(x, x, box->stride));
        for (size_t j = 0; j < box->dim; j++)
            x[j] = ph_box_clamp(box, j, best_point(team)[j] + reach * box->width[j] * x[j]);
        ph_sqp_start(&team->sqp, x, ph_rng_uniform(rng) < HOP_WARM ? PH_KEPT : PH_ROUND);
        team->is_shaped_hop = true;
        return;
    }
    team->is_shaped_hop = false;
    const double share = log_uniform(team, 1, ph_log((double)box->dim) / ph_log(10));
    const double reach = log_uniform(team, HOP_SIGMA, HOP_DECADES);
    const size_t forced = ph_rng_below(rng, box->dim);
    for (size_t j = 0; j < box->dim; j++) {
        if (j != forced && ph_rng_uniform(rng) >= share)
            continue;
        double move = 2 * reach * box->width[j] * (2 * ph_rng_uniform(rng) - 1);
        if (box->is_integer[j])
            move = copysign(ceil(fabs(move) * ph_rng_uniform(rng)), move);
        x[j] = ph_box_clamp(
            box, j, ph_box_clamp(box, j, x[j] + move) == x[j] + move ? x[j] + move : x[j] - move);
    }
    ph_sqp_start(&team->sqp, x, ph_rng_uniform(rng) < HOP_WARM ? PH_KEPT : PH_ROUND);
}

static void begin_lines(ph_auto *team)
{
    ph_coordinate *search = &team->coordinate;
    const double record = ph_auto_record(team);
    /* What is known of the lines holds while their crossing is the best point. */
    const bool is_current =
        search->longest > 0 && (team->is_separable || search->best_key <= record);
    if (!is_current)
        ph_coordinate_start(search, best_point(team), record);
    ph_coordinate_resume(search, team->is_separable ? SEPARABLE_PATIENCE : LINES_PATIENCE);
}

static void begin_lattice(ph_auto *team)
{
    const ph_box *box = &team->context->box;
    ph_rng *rng = &team->context->rng;
    double *x = memcpy(team->work, team->has_start ? team->start : best_point(team),
                       box->stride * sizeof *x);
    if (!team->has_start && ph_auto_record(team) >= team->rounded_key) {
        const double reach = log_uniform(team, 0.5, 1);
        for (size_t j = 0; j < box->dim; j++)
            x[j] += reach * box->width[j] * (2 * ph_rng_uniform(rng) - 1);
    }
    team->rounded_key = team->has_start ? PH_KEY_WORST : ph_auto_record(team);
    team->has_start = false;
    ph_lattice_start(&team->lattice, x);
}

static size_t local_size(ph_auto *team)
{
    const double u = ph_rng_uniform(&team->context->rng);
    return team->least_size * (size_t)(0.5 + ph_pow(NEARBY_GROWTH, u * u));
}

void ph_auto_begin(ph_auto *team, ph_tactic tactic, double allowance)
{
    ph_seat *seat = &team->seats[ph_auto_seat_of(tactic)];
    seat->is_running = true;
    seat->tactic = tactic;
    seat->spent = 0;
    seat->best_key = PH_KEY_WORST;
    seat->record_before = seat->slice_record = ph_auto_record(team);
    seat->slice_start = seat->largest_gain = 0;
    seat->rows.count = seat->returned = 0;
    const double chance = tactic == PH_DESCEND && team->accounts[tactic].runs == 1 ? 1
                          : team->prefers_decades                                  ? 0.8
                                                                                   : 0.3;
    const bool starts_anywhere = tactic < PH_NARROW ||
                                 (tactic == PH_NARROW && team->accounts[tactic].spent > 0) ||
                                 (tactic == PH_DESCEND && !team->has_start);
    seat->is_logarithmic =
        team->has_decades && starts_anywhere && ph_rng_uniform(&team->context->rng) < chance;
    switch (tactic) {
    case PH_WIDE:
        begin_wide(team, allowance);
        break;
    case PH_EVOLVE:
        begin_evolution(team, allowance);
        break;
    case PH_SPLICE: {
        const double size = fmax(SPLICE_LAST * (double)team->least_size,
                                 allowance / (SPLICE_GENERATIONS * (double)team->context->box.dim));
        ph_evolution_start(&team->segments, (size_t)size,
                           (size_t)(SPLICE_LAST * (double)team->least_size), allowance);
        for (size_t k = 0; k < team->optima.count && (double)k < SPLICE_MIGRANTS; k++)
            ph_evolution_adopt(&team->segments, ph_elite_point(&team->optima, k),
                               team->optima.keys[k]);
        break;
    }
    case PH_NARROW:
        if (team->accounts[PH_NARROW].spent == 0 && team->shares && team->elite.count)
            ph_strategy_start(&team->local, best_point(team), FIRST_SIGMA, team->least_size);
        else
            ph_strategy_start(&team->local, NULL, log_uniform(team, NARROW_SIGMA, NARROW_DECADES),
                              team->least_size);
        break;
    case PH_DESCEND:
        begin_descent(team);
        break;
    case PH_NEARBY: {
        const double sigma =
            log_uniform(team, NEARBY_SIGMA, NEARBY_DECADES + ROUGH_DECADES * team->roughness);
        ph_strategy_start(&team->local, best_point(team), sigma, local_size(team));
        break;
    }
    case PH_HOP:
        begin_hop(team);
        break;
    case PH_LINES:
        begin_lines(team);
        break;
    case PH_POLISH:
        ph_sqp_start(&team->sqp, best_point(team),
                     ph_rng_uniform(&team->context->rng) < MEASURE_POLISH ? PH_MEASURED : PH_ROUND);
        break;
    case PH_ROUND_OFF:
        begin_lattice(team);
        break;
    default:
        break;
    }
}
