/* abc: the artificial bee colony, Pan's baseline. Its Eqs. (1) to (3) are in operators/colony.c. */
#include "methods/common.h"
#include "operators/colony.h"

typedef struct {
    ph_workspace work;
    ph_colony colony;
} abc_state;

enum { POP_SIZE, LIMIT };

static const ph_option option_table[] = {
    PH_SIZE_OPTION(50, 2, "Food sources; there are as many employed bees and as many onlookers."),
    PH_LIMIT_OPTION,
};

static const char *configure(void *state, ph_context *context, const double *options,
                             size_t *capacity)
{
    abc_state *abc = state;
    *capacity = (size_t)options[POP_SIZE];
    ph_workspace_configure(&abc->work, context, *capacity);
    ph_colony_configure(&abc->colony, &abc->work, *capacity, options[LIMIT]);
    return NULL;
}

static void describe(void *state, ph_layout *layout)
{
    abc_state *abc = state;
    ph_workspace_describe(&abc->work, layout);
    ph_colony_describe(&abc->colony, layout);
}

static void init(void *state) { ph_pop_init(&((abc_state *)state)->colony.sources); }

static void ask(void *state, ph_batch *batch)
{
    ph_colony *colony = &((abc_state *)state)->colony;
    if (colony->sources.started)
        ph_colony_ask(colony, batch);
    else
        batch->count = ph_pop_sample(&colony->sources, batch->x);
}

static void tell(void *state, const ph_batch *batch)
{
    ph_colony *colony = &((abc_state *)state)->colony;
    ph_scored rows = ph_batch_rows(batch);
    if (colony->sources.started)
        ph_colony_tell(colony, &rows);
    else
        ph_pop_fill(&colony->sources, &rows);
}

static void adopt(void *state, const ph_batch *batch, size_t row)
{
    ph_colony_adopt(&((abc_state *)state)->colony, batch, row);
}

static bool individual(const void *state, size_t index, ph_individual *out)
{
    return ph_show_individual(&((const abc_state *)state)->colony.sources, index, out);
}

const ph_method ph_method_abc = {
    .name = "abc",
    .summary =
        "Artificial bee colony: employed bees, onlookers and a scout move one gene at a time.",
    .options = option_table,
    .option_count = PH_COUNT_OF(option_table),
    .state_size = sizeof(abc_state),
    .configure = configure,
    .describe = describe,
    .init = init,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = individual,
};
