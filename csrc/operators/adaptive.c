#include "operators/adaptive.h"

#include <string.h>

void ph_adaptive_describe(ph_adaptive *adaptive, ph_layout *layout)
{
    adaptive->changed = ph_describe_scratch(layout, adaptive->changed, adaptive->work->size + 1, 1);
}

static ph_standings ranked_standings(const ph_survival *survival)
{
    const double best = survival->population->key[0];
    return (ph_standings){best, ph_survival_mean(survival) - best};
}

ph_standings ph_take_standings(const ph_pop *population)
{
    double best = PH_KEY_INFEASIBLE, sum = 0.0;
    size_t count = 0;
    for (size_t i = 0; i < population->filled; i++) {
        const double key = population->key[i];
        if (key < PH_KEY_INFEASIBLE) {
            best = ph_lesser(best, key);
            sum += key;
            count++;
        }
    }
    return (ph_standings){best, count ? sum / (double)count - best : 0.0};
}

/* Tournaments of two, drawn with replacement. The population is ranked, so the lower index wins. */
static void select_parents(ph_workspace *work, uint32_t *parents, size_t size)
{
    const uint64_t *bits = ph_workspace_draw(work, size);
    for (size_t i = 0; i < size; i++)
        parents[i] = (uint32_t)ph_min_size(ph_half_below(ph_low_half(bits[i]), size),
                                           ph_half_below(ph_high_half(bits[i]), size));
}

static void redraw_genes(ph_context *context, double *x, double rate, uint8_t *changed)
{
    const ph_box *box = &context->box;
    for (size_t j = 0; j < box->dim; j++)
        if (ph_rng_uniform(&context->rng) < rate) {
            x[j] =
                ph_box_clamp(box, j, box->lower[j] + box->width[j] * ph_rng_uniform(&context->rng));
            *changed = 1;
        }
}

static void mutate(ph_adaptive *adaptive, const ph_pop *population, const double *lags,
                   double *rows)
{
    ph_workspace *work = adaptive->work;
    ph_context *context = work->context;
    const size_t size = population->size;
    for (size_t i = 0; i < size; i++) {
        work->recipes[i].child = rows + i * population->stride;
        work->recipes[i].weight = ph_mutation_rate(adaptive, lags[i]);
    }
    if (adaptive->has_ga_operators)
        for (size_t i = 0; i < size; i++)
            redraw_genes(context, work->recipes[i].child, work->recipes[i].weight,
                         &adaptive->changed[i]);
    else
        ph_variation(work)->move_genes(&context->rng, &context->box, work->recipes, size,
                                       population->rows, size, adaptive->changed);
}

static void cross_in_place(ph_adaptive *adaptive, const double *lags, double *rows, size_t i,
                           size_t k)
{
    ph_context *context = adaptive->work->context;
    const ph_box *box = &context->box;
    if (!(ph_rng_uniform(&context->rng) < ph_crossover_rate(adaptive, ph_lesser(lags[i], lags[k]))))
        return;
    double *p = rows + i * box->stride, *q = rows + k * box->stride;
    const double weight = ph_rng_uniform(&context->rng);
    for (size_t j = 0; j < box->dim; j++) {
        const double x = p[j], y = q[j];
        if (adaptive->has_ga_operators) {
            p[j] = ph_box_clamp(box, j, y + weight * (x - y));
            q[j] = ph_box_clamp(box, j, x + weight * (y - x));
        } else if (ph_rng_uniform(&context->rng) < adaptive->swap_rate) {
            p[j] = y;
            q[j] = x;
        }
    }
    adaptive->changed[i] = adaptive->changed[k] = 1;
}

static void copy_parents(const ph_pop *population, const uint32_t *parents, double *rows)
{
    for (size_t i = 0; i < population->size; i++)
        ph_plan_copy(&population->work->recipes[i], rows + i * population->stride,
                     ph_pop_x(population, parents[i]));
    ph_workspace_copy(population->work, population->size);
}

/* Copies and crosses in one pass. With an odd size, the last pair's second child is dropped. */
static void swap_into(ph_adaptive *adaptive, const ph_pop population, const uint32_t *parents,
                      const double *lags, double *rows)
{
    ph_workspace *work = adaptive->work;
    const size_t size = population.size, pairs = (size + 1) / 2;
    const uint64_t *bits = ph_workspace_draw(work, pairs);
    for (size_t i = 0; i < size; i += 2) {
        const size_t k = ph_min_size(i + 1, size - 1);
        const double rate = ph_crossover_rate(adaptive, ph_lesser(lags[i], lags[k]));
        const bool crosses = (k != i) & (ph_half_uniform(ph_high_half(bits[i / 2])) < rate);
        work->recipes[i / 2] = (ph_recipe){
            .child = rows + i * population.stride,
            .parent = ph_pop_x(&population, parents[i]),
            .mate = ph_pop_x(&population, parents[k]),
            .weight = crosses * adaptive->swap_rate,
        };
        adaptive->changed[i] = adaptive->changed[i + 1] = crosses;
    }
    ph_variation(work)->swap_genes(&work->context->rng, &work->context->box, work->recipes, pairs);
}

size_t ph_select_cross_mutate(ph_adaptive *adaptive, ph_survival *survival, double *rows)
{
    const ph_pop *population = survival->population;
    const size_t size = population->size;
    const ph_standings among = ranked_standings(survival);
    uint32_t *parents = adaptive->work->order;
    double *lags = adaptive->work->keys;

    select_parents(adaptive->work, parents, size);
    for (size_t i = 0; i < size; i++)
        lags[i] = ph_lag(among, population->key[parents[i]]);
    if (adaptive->has_ga_operators) {
        memset(adaptive->changed, 0, size);
        copy_parents(population, parents, rows);
        for (size_t i = 0; i + 1 < size; i += 2)
            cross_in_place(adaptive, lags, rows, i, i + 1);
    } else {
        swap_into(adaptive, *population, parents, lags, rows);
    }
    mutate(adaptive, population, lags, rows);
    return ph_survival_set_clones_aside(survival, rows, parents, adaptive->changed);
}

void ph_mutate_cross(ph_adaptive *adaptive, const ph_pop *population, double *rows)
{
    const size_t size = population->size;
    const ph_standings among = ph_take_standings(population);
    uint32_t *order = adaptive->work->indices;
    double *lags = adaptive->work->keys;

    for (size_t i = 0; i < size; i++)
        lags[i] = ph_lag(among, population->key[i]);
    memset(adaptive->changed, 0, size);
    mutate(adaptive, population, lags, rows);
    ph_workspace_shuffle(adaptive->work, order, size);
    for (size_t i = 0; i + 1 < size; i += 2)
        cross_in_place(adaptive, lags, rows, order[i], order[i + 1]);
}

size_t ph_copy_mutate_cross(ph_adaptive *adaptive, ph_survival *survival, double *rows)
{
    const ph_pop *population = survival->population;
    uint32_t *parents = adaptive->work->order;
    for (size_t i = 0; i < population->size; i++)
        parents[i] = (uint32_t)i;
    copy_parents(population, parents, rows);
    ph_mutate_cross(adaptive, population, rows);
    return ph_survival_set_clones_aside(survival, rows, parents, adaptive->changed);
}
