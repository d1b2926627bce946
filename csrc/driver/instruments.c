/* Looks at a method's population. Nothing here runs unless it is asked for. */
#include <stdlib.h>

#include "base/elementary.h"
#include "driver/optimizer.h"

static bool get_individual(const ph_optimizer *optimizer, size_t index, ph_individual *out)
{
    out->alive = true;
    return optimizer->block && optimizer->method->individual(optimizer->state, index, out);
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

/* With as many bins as individuals, the entropy is log n - sum(c log c) / n over the counts c. */
static double diversity(const ph_optimizer *optimizer)
{
    const ph_box *box = &optimizer->context.box;
    const size_t size = ph_population(optimizer, NULL, NULL, NULL);
    if (size < 2)
        return size ? 0 : NAN;
    struct slot {
        const double *x;
        size_t count;
    } *slots = calloc(size, sizeof *slots);
    if (!slots)
        return NAN;
    ph_individual individual;
    for (size_t i = 0; i < size && get_individual(optimizer, i, &individual); i++)
        slots[i].x = individual.x;
    const double n = (double)size;
    double crowding = 0;
    for (size_t j = 0; j < box->dim; j++) {
        for (size_t i = 0; i < size; i++) {
            const double bin = (slots[i].x[j] - box->lower[j]) / box->width[j] * n;
            slots[(size_t)ph_clamp(bin, 0, n - 1)].count++;
        }
        for (size_t i = 0; i < size; i++) {
            const double count = (double)slots[i].count;
            crowding += count > 1 ? count * ph_log(count) : 0;
            slots[i].count = 0;
        }
    }
    free(slots);
    return fmax(0, 1 - crowding / (n * ph_log(n) * (double)box->dim));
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
