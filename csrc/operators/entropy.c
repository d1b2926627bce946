/* Summing over all pairs is quadratic in the population, but the rule only asks whether the sum is
 * above the threshold. So a lower bound, from the bins that the genes fall in, is kept at a fixed
 * cost for each gene. The exact sum is brought up to date only when the bound does not settle it.
 */
#include "operators/entropy.h"

#include <math.h>
#include <string.h>

#include "base/elementary.h"

#define BINS 64
#define UNIT 0x1p-14 /* of a bound: a million terms still fit in 32 bits */
#define LOG10_E 0.43429448190325182765

typedef struct {
    const ph_box *box;
    const ph_pop *population; /* holds the first members */
    double *rows;             /* the others */
    size_t count;
    /* For each coordinate and bin, a bound on what a gene there adds to the sum. */
    uint32_t *bounds;
    uint32_t *bins;                    /* of the genes of one point */
    uint32_t pair_bound[2 * BINS - 1]; /* of one pair, by their difference in bins plus BINS - 1 */
    double lower_sum;
    double exact_sum; /* over the first `exact_count` members */
    size_t exact_count;
} roster;

void ph_entropy_start_describe(ph_entropy_start *start, ph_layout *layout, const ph_box *box)
{
    start->bounds =
        ph_describe_scratch(layout, start->bounds, box->dim, BINS * sizeof *start->bounds);
    start->bins = ph_describe_scratch(layout, start->bins, box->dim, sizeof *start->bins);
    start->candidate =
        ph_describe_scratch(layout, start->candidate, box->stride, sizeof *start->candidate);
}

/* The term of two genes that lie `distance` widths of the box apart. */
static double pair_entropy(double distance)
{
    const double similarity = 1.0 - distance; /* Eq. (4) */
    return similarity > 0.0 ? -similarity * ph_log(similarity) * LOG10_E : 0.0;
}

/* The term is concave in the distance, so least at an end of the range that two bins allow. */
static void bound_pairs(roster *r)
{
    for (size_t apart = 1; apart < BINS; apart++) {
        const double nearest = pair_entropy((double)(apart - 1) / BINS);
        const double farthest = pair_entropy((double)(apart + 1) / BINS);
        r->pair_bound[BINS - 1 + apart] = r->pair_bound[BINS - 1 - apart] =
            (uint32_t)(ph_lesser(nearest, farthest) / UNIT);
    }
}

static const double *member(const roster *r, size_t index)
{
    const size_t filled = r->population->filled;
    return index < filled ? ph_pop_x(r->population, index)
                          : r->rows + (index - filled) * r->box->stride;
}

/* What `x` adds to the sum over the first `count` members. */
static double exact_gain(const roster *r, const double *x, size_t count)
{
    double gain = 0.0;
    for (size_t i = 0; i < count; i++) {
        const double *other = member(r, i);
        for (size_t j = 0; j < r->box->dim; j++)
            gain += pair_entropy(fabs(x[j] - other[j]) / r->box->width[j]);
    }
    return gain;
}

static void update_exact_sum(roster *r)
{
    for (; r->exact_count < r->count; r->exact_count++)
        r->exact_sum += exact_gain(r, member(r, r->exact_count), r->exact_count);
}

/* Notes the bins of `x`, and returns a bound on what it adds to the sum. */
static double least_gain(roster *r, const double *x)
{
    const ph_box box = *r->box;
    uint32_t *bins = r->bins;
    uint64_t gain = 0;
    for (size_t j = 0; j < box.dim; j++)
        bins[j] =
            (uint32_t)(int)ph_clamp((x[j] - box.lower[j]) / box.width[j] * BINS, 0.0, BINS - 1);
    for (size_t j = 0; j < box.dim; j++)
        gain += r->bounds[j * BINS + bins[j]];
    return (double)gain * UNIT;
}

static void add_bounds(uint32_t *restrict bounds, const uint32_t *restrict terms)
{
    for (size_t bin = 0; bin < BINS; bin++)
        bounds[bin] += terms[bin];
}

/* The next member joins. It is the last one that least_gain saw, with this result. */
static void join(roster *r, double gain)
{
    r->count++;
    r->lower_sum += gain;
    for (size_t j = 0; j < r->box->dim; j++)
        add_bounds(r->bounds + j * BINS, r->pair_bound + BINS - 1 - r->bins[j]);
}

/* Leaves in `x` the first candidate that passes, or the best of those that did not. Returns its
 * least_gain. */
static double choose(const ph_entropy_start *start, roster *r, ph_rng *rng, double *x)
{
    const double pairs = 0.5 * (double)r->count * (double)(r->count + 1);
    const double needed = start->threshold * pairs * (double)r->box->dim;
    ph_rng_points(rng, r->box, x, 1);
    const double bound = least_gain(r, x);
    if (r->count == 0 || r->lower_sum + bound > needed)
        return bound;
    update_exact_sum(r);
    double best_gain = exact_gain(r, x, r->count);
    for (size_t tried = 1; tried < start->tries && !(r->exact_sum + best_gain > needed); tried++) {
        ph_rng_points(rng, r->box, start->candidate, 1);
        const double gain = exact_gain(r, start->candidate, r->count);
        if (gain > best_gain) {
            best_gain = gain;
            memcpy(x, start->candidate, r->box->stride * sizeof *x);
        }
    }
    r->exact_sum += best_gain;
    r->exact_count++;
    return least_gain(r, x);
}

size_t ph_entropy_start_sample(ph_entropy_start *start, const ph_pop *population, double *rows)
{
    ph_context *context = population->work->context;
    const size_t vacancies = ph_pop_vacancies(population);
    roster r = {.box = &context->box,
                .population = population,
                .rows = rows,
                .bounds = start->bounds,
                .bins = start->bins};
    memset(r.bounds, 0, r.box->dim * BINS * sizeof *r.bounds);
    bound_pairs(&r);
    while (r.count < population->filled)
        join(&r, least_gain(&r, member(&r, r.count)));
    for (size_t i = 0; i < vacancies; i++)
        join(&r, choose(start, &r, &context->rng, rows + i * r.box->stride));
    return vacancies;
}
