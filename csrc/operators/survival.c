#include "operators/survival.h"

#include <math.h>
#include <string.h>

#include "base/sort.h"

void ph_survival_configure(ph_survival *survival, ph_pop *population, size_t places)
{
    survival->population = population;
    survival->places = places;
}

void ph_survival_describe(ph_survival *s, ph_layout *layout)
{
    const size_t size = s->population->size;
    ph_pop_describe(s->population, layout, PH_POP_NAMES("population"));
    ph_describe_count(layout, "clones.count", &s->clone_count, 0, s->places);
    ph_describe_indices(layout, "clones.parent", &s->clones, s->places, s->places);
    s->entrant_x = ph_describe_scratch(layout, s->entrant_x, size, sizeof *s->entrant_x);
    s->entrant_key = ph_describe_scratch(layout, s->entrant_key, size, sizeof *s->entrant_key);
    s->merged_key = ph_describe_scratch(layout, s->merged_key, size, sizeof *s->merged_key);
    s->merged_slot = ph_describe_scratch(layout, s->merged_slot, size, sizeof *s->merged_slot);
}

/* Merges the first `kept` individuals with the `count` that the workspace holds in order. */
static void merge_newcomers(ph_survival *survival, size_t kept, size_t count)
{
    ph_pop *population = survival->population;
    const ph_workspace *work = population->work;
    ph_merge((ph_ranking){population->key, population->slot, kept},
             (ph_ranking){work->keys, work->indices, count}, survival->merged_key,
             survival->merged_slot);
    memcpy(population->key, survival->merged_key, (kept + count) * sizeof *population->key);
    memcpy(population->slot, survival->merged_slot, (kept + count) * sizeof *population->slot);
}

void ph_survival_rerank(ph_survival *survival, size_t first)
{
    const ph_pop *population = survival->population;
    ph_workspace *work = population->work;
    const size_t count = population->filled - first;
    const uint32_t *order = ph_workspace_rank(work, population->key + first, count);
    for (size_t i = 0; i < count; i++) {
        work->keys[i] = population->key[first + order[i]];
        work->indices[i] = population->slot[first + order[i]];
    }
    merge_newcomers(survival, first, count);
}

bool ph_survival_fill(ph_survival *survival, ph_scored *rows)
{
    const size_t first = survival->population->filled;
    const bool started = ph_pop_fill(survival->population, rows);
    ph_survival_rerank(survival, first);
    return started;
}

size_t ph_survival_adopt(ph_survival *survival, const ph_batch *batch, size_t row)
{
    ph_pop *population = survival->population;
    size_t index = ph_pop_adopt(population, batch, row);
    if (index == PH_NOBODY)
        return PH_NOBODY;
    const uint32_t slot = population->slot[index];
    for (; index > 0 && batch->key[row] < population->key[index - 1]; index--) {
        population->key[index] = population->key[index - 1];
        population->slot[index] = population->slot[index - 1];
    }
    population->key[index] = batch->key[row];
    population->slot[index] = slot;
    return index;
}

size_t ph_survival_set_clones_aside(ph_survival *survival, double *rows, const uint32_t *parents,
                                    const uint8_t *changed)
{
    ph_workspace *work = survival->population->work;
    const size_t places = survival->places, stride = survival->population->stride;
    size_t clones = 0, moves = 0;
    survival->clone_count = 0;
    if (!memchr(changed, 0, places))
        return places;
    for (size_t i = 0; i < places; i++) {
        work->indices[clones] = (uint32_t)i;
        clones += !changed[i];
    }
    for (size_t k = 0; k < clones; k++)
        survival->clones[k] = parents[work->indices[k]];
    /* The last rows fill the gaps. */
    for (size_t i = places - clones; i < places; i++) {
        ph_plan_copy(&work->recipes[moves], rows + work->indices[moves] * stride,
                     rows + i * stride);
        moves += changed[i];
    }
    ph_workspace_copy(work, moves);
    survival->clone_count = clones;
    return places - clones;
}

void ph_survival_admit(ph_survival *survival, const uint32_t *order, size_t count)
{
    const ph_pop *population = survival->population;
    ph_workspace *work = population->work;
    const size_t kept = survival->places - count;
    survival->entrant_count = 0;
    if (count == 0)
        return;
    for (size_t i = 0; i < count; i++) {
        ph_plan_copy(&work->recipes[i], ph_pop_x(population, kept + i),
                     survival->entrant_x[order[i]]);
        work->keys[i] = survival->entrant_key[order[i]];
        work->indices[i] = population->slot[kept + i];
    }
    ph_workspace_copy(work, count);
    merge_newcomers(survival, kept, count);
}

size_t ph_survival_select(ph_survival *survival, ph_scored children)
{
    const ph_pop *population = survival->population;
    const size_t places = survival->places, stride = population->stride;
    const double *key = population->key, worst = key[places - 1];

    children = ph_scored_take(&children, places - survival->clone_count, stride);
    for (size_t i = 0; i < children.count; i++)
        ph_survival_enter(survival, children.x + i * stride, children.key[i],
                          children.key[i] < worst);
    /* A clone ranks below its parent, so no row is overwritten before it is read. */
    for (size_t i = 0; i < survival->clone_count; i++) {
        const size_t parent = survival->clones[i];
        ph_survival_enter(survival, ph_pop_x(population, parent), key[parent], key[parent] < worst);
    }

    const size_t entrants = survival->entrant_count;
    const uint32_t *order = ph_workspace_rank(population->work, survival->entrant_key, entrants);
    size_t count = 0;
    while (count < entrants && survival->entrant_key[order[count]] < key[places - 1 - count])
        count++;
    ph_survival_admit(survival, order, count);
    return count;
}

double ph_survival_mean(const ph_survival *survival)
{
    const double *key = survival->population->key;
    size_t count = ph_min_size(survival->places, survival->population->filled);
    double sum[4] = {0.0}; /* four chains of additions run side by side */
    while (count > 0 && !(key[count - 1] < PH_KEY_INFEASIBLE))
        count--;
    for (size_t i = 0; i + 4 <= count; i += 4)
        for (size_t k = 0; k < 4; k++)
            sum[k] += key[i + k];
    for (size_t i = count / 4 * 4; i < count; i++)
        sum[0] += key[i];
    return count ? (sum[0] + sum[1] + sum[2] + sum[3]) / (double)count : NAN;
}
