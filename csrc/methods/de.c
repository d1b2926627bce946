/* `de`: adaptive differential evolution, planned for the budget and restarted when it converges. */
#include "solvers/de.h"
#include "base/elementary.h"
#include "methods/common.h"

enum { POP_SIZE, FINAL_POP_SIZE };

static const ph_option options[] = {
    [POP_SIZE] = PH_SIZE_OPTION(
        PH_DERIVED, PH_DE_LEAST_SIZE,
        "Individuals at the start; by default 25 sqrt(dim) ln(dim) within 30 to 1,000, "
        "and fewer on a small budget."),
    [FINAL_POP_SIZE] =
        PH_WHOLE_OPTION("final_pop_size", PH_DE_LEAST_SIZE, PH_DE_LEAST_SIZE, PH_MAX_POP_SIZE,
                        "Individuals at the end of the budget, at most pop_size."),
};

#define LEAST_GENERATIONS 50 /* at the default first size */

typedef struct {
    ph_de run;
    size_t final_size;
    bool is_size_given;
} de_state;

static const char *configure(void *state, ph_context *context, const double *values,
                             size_t *capacity)
{
    de_state *de = state;
    const double dim = (double)context->box.dim;
    de->is_size_given = !isnan(values[POP_SIZE]);
    de->final_size = (size_t)values[FINAL_POP_SIZE];
    *capacity =
        de->is_size_given
            ? (size_t)values[POP_SIZE]
            : ph_max_size(de->final_size, (size_t)ph_clamp(25 * sqrt(dim) * ph_log(dim), 30, 1000));
    ph_de_configure(&de->run, context, *capacity, false);
    return de->final_size > *capacity ? "final_pop_size must not exceed pop_size" : NULL;
}

static void describe(void *state, ph_layout *layout)
{
    ph_de_describe(&((de_state *)state)->run, layout);
}

static void start(void *state)
{
    de_state *de = state;
    const double left = ph_evaluations_to_plan(de->run.context);
    const double most = (double)de->run.capacity;
    const size_t size =
        (size_t)(de->is_size_given ? most : ph_clamp(left / LEAST_GENERATIONS, 10, most));
    ph_de_start(&de->run, ph_max_size(size, de->final_size), de->final_size, left);
}

static void ask(void *state, ph_batch *batch)
{
    ph_de *run = &((de_state *)state)->run;
    if (run->is_done)
        start(state);
    if (run->context->budget > 0)
        run->planned = run->spent + ph_evaluations_to_plan(run->context);
    /* Given points may have filled the first population. */
    const bool is_filled_first = run->context->generation == 0 && run->filled == run->size;
    batch->count = is_filled_first ? 0 : ph_de_ask(run, batch->x);
}

static void tell(void *state, const ph_batch *batch)
{
    ph_de_tell(&((de_state *)state)->run, batch, PH_KEY_WORST);
}

static void adopt(void *state, const ph_batch *batch, size_t row)
{
    ph_de *run = &((de_state *)state)->run;
    if (run->is_done)
        start(state);
    ph_de_adopt(run, batch->x + row * run->context->box.stride, batch->key[row]);
}

static bool individual(const void *state, size_t index, ph_individual *out)
{
    const ph_de *run = &((const de_state *)state)->run;
    if (index >= run->filled)
        return false;
    out->x = run->x + index * run->context->box.stride;
    out->key = run->key[index];
    return true;
}

const ph_method ph_method_de = {
    .name = "de",
    .summary = "adaptive differential evolution with a shrinking population (L-SHADE, jSO)",
    .options = options,
    .option_count = PH_COUNT_OF(options),
    .state_size = sizeof(de_state),
    .configure = configure,
    .describe = describe,
    .init = start,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = individual,
};
