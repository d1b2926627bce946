#include "operators/colony.h"

#include "operators/roulette.h"

void ph_colony_configure(ph_colony *colony, ph_workspace *work, size_t size, double limit)
{
    ph_pop_configure(&colony->sources, work, size);
    colony->limit = isnan(limit) ? (uint64_t)size * work->context->box.dim : (uint64_t)limit;
}

void ph_colony_describe(ph_colony *colony, ph_layout *layout)
{
    const size_t size = colony->sources.size;
    ph_pop_describe(&colony->sources, layout, PH_POP_NAMES("colony"));
    ph_describe_count(layout, "colony.phase", &colony->phase, PH_EMPLOYED, PH_SCOUT);
    ph_describe_words(layout, "colony.failures", &colony->failures, size);
    ph_describe_indices(layout, "colony.visited", &colony->visited, size, size);
}

/* Eq. (1): each bee tries its source with one random gene moved against another source. */
static size_t search_nearby(const ph_colony *colony, double *trials)
{
    const ph_pop sources = colony->sources;
    ph_workspace *work = sources.work;
    const ph_box box = work->context->box;
    for (size_t bee = 0; bee < sources.size; bee++)
        ph_plan_copy(&work->recipes[bee], trials + bee * box.stride,
                     ph_pop_x(&sources, colony->visited[bee]));
    ph_workspace_copy(work, sources.size);

    const uint64_t *bits = ph_workspace_draw(work, 2 * sources.size);
    for (size_t bee = 0; bee < sources.size; bee++, bits += 2) {
        const size_t j = ph_half_below(ph_low_half(bits[0]), box.dim);
        size_t k = ph_half_below(ph_high_half(bits[0]), sources.size - 1);
        k += k >= colony->visited[bee];
        const double r = (double)(int64_t)bits[1] * 0x1p-63, x = work->recipes[bee].parent[j];
        trials[bee * box.stride + j] =
            ph_box_clamp(&box, j, PH_BEE_MOVE(x, r, ph_pop_x(&sources, k)[j]));
    }
    return sources.size;
}

/* Eq. (3): the source with the most failures, if it is past the limit, is drawn again. */
static size_t scout(ph_colony *colony, double *row)
{
    ph_context *context = colony->sources.work->context;
    uint64_t most = colony->limit;
    for (size_t i = 0; i < colony->sources.size; i++)
        if (colony->failures[i] > most) {
            most = colony->failures[i];
            colony->visited[0] = (uint32_t)i;
        }
    if (most == colony->limit)
        return 0;
    ph_rng_points(&context->rng, &context->box, row, 1);
    return 1;
}

void ph_colony_ask(ph_colony *colony, ph_batch *batch)
{
    const ph_pop *sources = &colony->sources;
    batch->ends_generation = colony->phase == PH_SCOUT;
    if (colony->phase == PH_SCOUT) {
        batch->count = scout(colony, batch->x);
        return;
    }
    if (colony->phase == PH_ONLOOKERS)
        ph_roulette(sources->work, sources->key, sources->size, colony->visited); /* Eq. (2) */
    else
        for (size_t i = 0; i < sources->size; i++)
            colony->visited[i] = (uint32_t)i;
    batch->count = search_nearby(colony, batch->x);
}

/* In order, a trial replaces its source if it is better, and else adds a failure. */
static void keep_better(const ph_colony *colony, ph_scored trials)
{
    const ph_pop sources = colony->sources;
    ph_recipe *recipes = sources.work->recipes;
    size_t successes = 0;
    for (size_t bee = 0; bee < trials.count; bee++) {
        const size_t i = colony->visited[bee];
        const double tried = trials.key[bee], known = sources.key[i];
        const uint64_t is_better = tried < known;
        sources.key[i] = ph_lesser(tried, known);
        colony->failures[i] = (colony->failures[i] + 1) & (is_better - 1);
        ph_plan_copy(&recipes[successes], ph_pop_x(&sources, i), trials.x + bee * sources.stride);
        successes += is_better;
    }
    ph_workspace_copy(sources.work, successes);
}

void ph_colony_tell(ph_colony *colony, ph_scored *rows)
{
    ph_pop *sources = &colony->sources;
    if (colony->phase != PH_SCOUT) {
        keep_better(colony, ph_scored_take(rows, sources->size, sources->stride));
        colony->phase++;
        return;
    }
    if (rows->count > 0) {
        ph_pop_replace(sources, colony->visited[0], ph_scored_take(rows, 1, sources->stride));
        colony->failures[colony->visited[0]] = 0;
    }
    colony->phase = PH_EMPLOYED;
}

void ph_colony_adopt(ph_colony *colony, const ph_batch *batch, size_t row)
{
    const size_t index = ph_pop_adopt(&colony->sources, batch, row);
    if (index != PH_NOBODY)
        colony->failures[index] = 0;
}
