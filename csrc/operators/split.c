#include "operators/split.h"

#include <string.h>

void ph_split_configure(ph_split *split, ph_context *context, size_t size, double breeding_share)
{
    const double breeders = ph_clamp(breeding_share * (double)size + 0.5, 1.0, (double)size - 1.0);
    ph_workspace_configure(&split->work, context, size);
    ph_pop_configure(&split->population, &split->work, size);
    ph_survival_configure(&split->breeders, &split->population, (size_t)breeders);
}

void ph_split_describe(ph_split *split, ph_layout *layout)
{
    const size_t size = split->population.size;
    ph_workspace_describe(&split->work, layout);
    ph_survival_describe(&split->breeders, layout);
    ph_describe_rows(layout, "population.velocity", &split->velocity, split->work.context->box.dim,
                     size, size);
    split->flights = ph_describe_scratch(layout, split->flights, size, sizeof *split->flights);
}

static double *velocity_at(const ph_split *split, const double *x)
{
    return split->velocity + (x - split->population.rows);
}

/* Eqs. (1) and (2). The best point always survives, so lbest and gbest are both rank 0. */
double *ph_split_fly(ph_split *split, ph_batch *batch)
{
    const ph_pop *population = &split->population;
    ph_context *context = split->work.context;
    const size_t first = split->breeders.places, count = population->size - first;
    const double *best = ph_pop_x(population, 0);
    const double inertia_range = split->inertia_max - split->inertia_min;
    const uint64_t *bits = ph_workspace_draw(&split->work, count);
    for (size_t i = 0; i < count; i++) {
        const double *x = ph_pop_x(population, first + i);
        split->flights[i] = (ph_flight){
            .destination = batch->x + i * population->stride,
            .velocity = velocity_at(split, x),
            .x = x,
            .own_best = best,
            .social_best = best,
            .inertia = split->inertia_min + inertia_range * ph_half_uniform(ph_high_half(bits[i])),
        };
    }
    ph_variation(&split->work)
        ->fly(&context->rng, &context->box, split->flights, count, split->own_factor,
              split->social_factor);
    batch->count = count;
    return batch->x + count * population->stride;
}

void ph_split_land(ph_split *split, ph_scored *rows)
{
    ph_pop *population = &split->population;
    const size_t first = split->breeders.places;
    ph_pop_replace(population, first,
                   ph_scored_take(rows, population->size - first, population->stride));
}

static void put_at_rest(ph_split *split, const double *x)
{
    memset(velocity_at(split, x), 0, split->population.stride * sizeof *x);
}

void ph_split_rank(ph_split *split, size_t newborn)
{
    for (size_t i = 0; i < newborn; i++)
        put_at_rest(split, split->work.recipes[i].child);
    ph_survival_rerank(&split->breeders, split->breeders.places);
}

void ph_split_adopt(ph_split *split, const ph_batch *batch, size_t row)
{
    const size_t index = ph_survival_adopt(&split->breeders, batch, row);
    if (index != PH_NOBODY)
        put_at_rest(split, ph_pop_x(&split->population, index));
}
