#include "operators/genetic.h"

#include <math.h>
#include <string.h>

void ph_genetic_describe(ph_genetic *genetic, ph_layout *layout)
{
    const ph_survival *survival = genetic->survival;
    ph_describe_real(layout, "genetic.crossover_rate", &genetic->crossover_rate);
    ph_describe_real(layout, "genetic.mutation_rate", &genetic->mutation_rate);
    ph_sites_describe(&genetic->sites, layout, survival->places,
                      survival->population->work->context->box.dim);
}

/* Arithmetic crossover, with one weight for each pair. Returns the number of children. */
static size_t cross(const ph_genetic *genetic, const uint32_t *parents, double *rows)
{
    const ph_pop *population = genetic->survival->population;
    ph_workspace *work = population->work;
    const size_t pairs = genetic->survival->places / 2, stride = population->stride;
    const uint64_t *bits = ph_workspace_draw(work, pairs);
    size_t children = 0;
    for (size_t k = 0; k < pairs; k++)
        children += 2 * (ph_half_uniform(ph_low_half(bits[k])) < genetic->crossover_rate);
    for (size_t i = 0; i < children; i += 2) {
        const double *p = ph_pop_x(population, parents[i]);
        const double *q = ph_pop_x(population, parents[i + 1]);
        const double a = ph_half_uniform(ph_high_half(bits[i / 2]));
        work->recipes[i] = (ph_recipe){rows + i * stride, p, q, a};
        work->recipes[i + 1] = (ph_recipe){rows + (i + 1) * stride, q, p, a};
    }
    ph_variation(work)->blend(&work->context->box, work->recipes, children);
    return children;
}

/* The parents stand in random order, so it only matters how many cross or mutate, not which: the
 * first ones cross, the next ones only mutate, and the rest are cloned. */
size_t ph_genetic_breed(ph_genetic *genetic, double *rows)
{
    ph_survival *survival = genetic->survival;
    const ph_pop *population = survival->population;
    ph_workspace *work = population->work;
    ph_context *context = work->context;
    const size_t size = survival->places;
    uint32_t *parents = work->order;

    ph_workspace_shuffle(work, parents, size);
    const size_t crossed = cross(genetic, parents, rows);

    ph_sites_choose(&genetic->sites, context, size, context->box.dim, genetic->mutation_rate);
    const size_t changed = ph_sites_pack(&genetic->sites, crossed, work->indices);
    for (size_t i = crossed; i < changed; i++)
        ph_plan_copy(&work->recipes[i - crossed], rows + i * population->stride,
                     ph_pop_x(population, parents[i]));
    ph_workspace_copy(work, changed - crossed);
    ph_redraw_genes(&genetic->sites, context, rows);

    survival->clone_count = size - changed;
    memcpy(survival->clones, parents + changed, survival->clone_count * sizeof *parents);
    return changed;
}

/* The mean of the children and the clones, of those that have a value. */
static double offspring_mean(const ph_survival *survival, ph_scored children)
{
    const size_t scored = ph_min_size(children.count, survival->places - survival->clone_count);
    double sum = 0.0;
    size_t count = 0;
    for (size_t i = 0; i < scored + survival->clone_count; i++) {
        const double key =
            i < scored ? children.key[i] : survival->population->key[survival->clones[i - scored]];
        if (key < PH_KEY_INFEASIBLE) {
            sum += key;
            count++;
        }
    }
    return count ? sum / (double)count : NAN;
}

/* Fig. 1. Survivors are never worse than their parents, so with them the rates never fall. */
static void adapt_rates(ph_genetic *genetic, double before, double after)
{
    const double progress = after != 0.0 ? (before - after) / fabs(after) : 0.0;
    const double threshold = genetic->progress_threshold;
    const int sign = progress >= threshold ? 1 : -(progress <= -threshold);
    genetic->crossover_rate =
        ph_clamp(genetic->crossover_rate + sign * genetic->crossover_step, 0, 1);
    genetic->mutation_rate = ph_clamp(genetic->mutation_rate + sign * genetic->mutation_step, 0, 1);
}

size_t ph_genetic_select(ph_genetic *genetic, ph_scored children)
{
    ph_survival *survival = genetic->survival;
    if (genetic->crossover_step == 0.0 && genetic->mutation_step == 0.0)
        return ph_survival_select(survival, children);
    const double parent_mean = ph_survival_mean(survival);
    if (genetic->judges_children) {
        adapt_rates(genetic, parent_mean, offspring_mean(survival, children));
        return ph_survival_select(survival, children);
    }
    const size_t newborn = ph_survival_select(survival, children);
    adapt_rates(genetic, parent_mean, ph_survival_mean(survival));
    return newborn;
}
