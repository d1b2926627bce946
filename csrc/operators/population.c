#include "operators/population.h"

#include <string.h>

void ph_pop_configure(ph_pop *population, ph_workspace *work, size_t size)
{
    population->work = work;
    population->size = population->row_count = size;
    population->stride = work->context->box.stride;
}

void ph_pop_describe(ph_pop *population, ph_layout *layout, ph_pop_names names)
{
    const size_t size = population->size, row_count = population->row_count;
    ph_describe_flag(layout, names.started, &population->started);
    ph_describe_count(layout, names.filled, &population->filled, population->started ? size : 0,
                      size);
    ph_describe_points(layout, names.rows, &population->rows, &population->work->context->box,
                       row_count, row_count);
    ph_describe_indices(layout, names.slot, &population->slot, size, row_count);
    ph_describe_reals(layout, names.key, &population->key, size);
}

void ph_pop_init(ph_pop *population)
{
    const size_t stride = population->stride;
    /* Unused rows are points of the box too, so that loading has nothing to clamp. */
    for (size_t i = 0; i < population->row_count; i++)
        memcpy(population->rows + i * stride, population->work->context->box.lower,
               stride * sizeof(double));
    for (size_t i = 0; i < population->size; i++)
        population->slot[i] = (uint32_t)i;
}

size_t ph_pop_sample(const ph_pop *population, double *rows)
{
    ph_context *context = population->work->context;
    const size_t count = ph_pop_vacancies(population);
    ph_rng_points(&context->rng, &context->box, rows, count);
    return count;
}

void ph_pop_replace(ph_pop *population, size_t first, ph_scored rows)
{
    for (size_t i = 0; i < rows.count; i++)
        ph_plan_copy(&population->work->recipes[i], ph_pop_x(population, first + i),
                     rows.x + i * population->stride);
    ph_workspace_copy(population->work, rows.count);
    memcpy(population->key + first, rows.key, rows.count * sizeof *rows.key);
}

bool ph_pop_fill(ph_pop *population, ph_scored *rows)
{
    const ph_scored taken = ph_scored_take(rows, ph_pop_vacancies(population), population->stride);
    ph_pop_replace(population, population->filled, taken);
    population->filled += taken.count;
    population->started = population->filled == population->size;
    return population->started;
}

static size_t last_worst(const ph_pop *population)
{
    size_t worst = 0;
    for (size_t i = 1; i < population->size; i++)
        if (population->key[i] >= population->key[worst])
            worst = i;
    return worst;
}

size_t ph_pop_adopt(ph_pop *population, const ph_batch *batch, size_t row)
{
    const bool has_room = population->filled < population->size;
    const size_t index = has_room ? population->filled++ : last_worst(population);
    if (!has_room && !(batch->key[row] < population->key[index]))
        return PH_NOBODY;
    ph_pop_replace(population, index,
                   (ph_scored){batch->x + row * population->stride, batch->key + row, 1});
    return index;
}

void ph_pop_start_as(ph_pop *memory, const ph_pop *population)
{
    for (size_t i = 0; i < memory->size; i++)
        ph_pop_replace(memory, i, (ph_scored){ph_pop_x(population, i), population->key + i, 1});
    memory->filled = memory->size;
    memory->started = true;
}

void ph_pop_remember(ph_pop *memory, const ph_pop *population, const uint32_t *indices,
                     size_t count)
{
    ph_workspace *work = memory->work;
    uint32_t *improved = work->order;
    size_t improvements = 0;
    for (size_t k = 0; k < count; k++) {
        const size_t i = indices ? indices[k] : k;
        improved[improvements] = (uint32_t)i;
        improvements += population->key[i] < memory->key[i];
    }
    for (size_t k = 0; k < improvements; k++) {
        const size_t i = improved[k];
        memory->key[i] = population->key[i];
        ph_plan_copy(&work->recipes[k], ph_pop_x(memory, i), ph_pop_x(population, i));
    }
    ph_workspace_copy(work, improvements);
}
