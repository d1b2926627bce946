/* Looks at a method's population. Nothing here runs unless it is asked for. */
#include <stdlib.h>

#include "base/elementary.h"
#include "driver/optimizer.h"

static bool get_individual(const ph_optimizer *optimizer, size_t index, ph_individual *out)
{
    out->alive = true;
    return optimizer->block && optimizer->method->individual(optimizer->state, index, out);
}

/* By bisection, as a method only says whether it has an individual. */
size_t ph_population_size(const ph_optimizer *optimizer)
{
    ph_individual individual;
    size_t size = 0, step = 1;
    for (; get_individual(optimizer, size + step - 1, &individual); step *= 2)
        size += step;
    while ((step /= 2) > 0)
        size += get_individual(optimizer, size + step - 1, &individual) ? step : 0;
    return size;
}

size_t ph_population(const ph_optimizer *optimizer, double *points, double *values, uint8_t *alive)
{
    ph_individual individual;
    size_t i = 0;
    for (; get_individual(optimizer, i, &individual); i++) {
        if (points)
            ph_space_to_user(&optimizer->space, individual.x, points + i * ph_dim(optimizer));
        if (values)
            values[i] = ph_signed(optimizer, ph_key_to_value(individual.key));
        if (alive)
            alive[i] = individual.alive;
    }
    return i;
}

static double takeover(const ph_optimizer *optimizer)
{
    ph_individual individual;
    double best = INFINITY;
    size_t size = 0, holders = 0;
    for (; get_individual(optimizer, size, &individual); size++) {
        if (individual.key < best) {
            best = individual.key;
            holders = 0;
        }
        holders += individual.key == best;
    }
    return size ? (double)holders / (double)size : NAN;
}

/* Fills all variables' histograms at once, so that additions to a crowded bin lie far apart. */
static void count_bins(const ph_optimizer *optimizer, size_t size, uint32_t *counts)
{
    const ph_box *box = &optimizer->context.box;
    const double n = (double)size;
    ph_individual individual;
    for (size_t i = 0; i < size && get_individual(optimizer, i, &individual); i++)
        for (size_t j = 0; j < box->dim; j++) {
            const double bin = (individual.x[j] - box->lower[j]) / box->width[j] * n;
            counts[j * size + (uint32_t)ph_clamp(bin, 0, n - 1)]++;
        }
}

/* With as many bins as individuals, the entropy is log n - sum(c log c) / n over the counts c. */
static double diversity(const ph_optimizer *optimizer)
{
    const ph_box *box = &optimizer->context.box;
    const size_t size = ph_population_size(optimizer);
    if (size < 2)
        return size ? 0 : NAN;
    uint32_t *counts = calloc(size * box->dim, sizeof *counts);
    double *terms = malloc((size + 1) * sizeof *terms);
    const double n = (double)size;
    double crowding = NAN;
    if (counts && terms) {
        count_bins(optimizer, size, counts);
        terms[0] = crowding = 0;
        for (size_t count = 1; count <= size; count++)
            terms[count] = (double)count * ph_log((double)count);
        for (size_t i = 0; i < size * box->dim; i++)
            crowding += terms[counts[i]];
    }
    free(counts);
    free(terms);
    return isnan(crowding) ? NAN : fmax(0, 1 - crowding / (n * ph_log(n) * (double)box->dim));
}

double ph_measure(const ph_optimizer *optimizer, ph_instrument instrument)
{
    if (instrument == PH_DIVERSITY)
        return diversity(optimizer);
    if (instrument == PH_TAKEOVER)
        return takeover(optimizer);
    if (!optimizer->block || !optimizer->method->measure)
        return NAN;
    return optimizer->method->measure(optimizer->state, instrument);
}
