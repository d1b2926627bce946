/* The first points: a test for separability, and a place for the first descent to begin. */
#include <float.h>

#include "auto/team.h"

#define EXACTLY 1e-9 /* the part of the values' spread that does not add up, */
#define NEARLY 0.11  /* for a separable and a nearly separable objective */

/* Random points in fours: two, and the two that come of swapping some of their variables. If the
 * objective is a sum of one term for each variable, both pairs have the same sum of values. */
size_t ph_team_ask_sample(ph_team *team, double *points)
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

static bool adds_up(const double *keys, double tolerance)
{
    for (const double *key = keys; key < keys + PH_SAMPLE_SIZE; key += 4) {
        const double spread = fabs(key[0] - key[2]) + fabs(key[0] - key[3]);
        const double worst = fmax(fmax(key[0], key[1]), fmax(key[2], key[3]));
        const double allowed = tolerance * spread + 8 * DBL_EPSILON * fabs(key[0]);
        if (worst > PH_KEY_INFEASIBLE || spread == 0 ||
            fabs(key[0] + key[1] - key[2] - key[3]) > allowed)
            return false;
    }
    return true;
}

/* The first descent starts from the sample's mean, weighted by rank: in many dimensions that is far
 * nearer to the optimum, wherever it lies, than any one of the points. */
static void place_start(ph_team *team)
{
    const ph_box *box = &team->context->box;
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

void ph_team_read_sample(ph_team *team, const ph_batch *batch)
{
    if (team->accounts[PH_SAMPLE].runs > 0 || batch->count < PH_SAMPLE_SIZE)
        return;
    const bool is_line = team->context->box.dim == 1;
    team->lessons.is_separable = is_line || adds_up(batch->key, EXACTLY);
    team->lessons.is_nearly_separable = is_line || adds_up(batch->key, NEARLY);
    place_start(team);
    const double survey = (double)team->seats[PH_SEAT_LATTICE].capacity;
    const bool rounds_off = survey > 0 && 3 * survey < ph_evaluations_to_plan(team->context);
    team->errand = rounds_off ? PH_ROUND_OFF : PH_DESCEND;
}
