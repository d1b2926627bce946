/* `pareto`: the options, batches and saved state of the search in pareto/. It takes the place of
 * the default method when there are several objectives. */
#include "methods/common.h"
#include "pareto/search.h"

#define MEMBERS 1024
#define BATCH_GROWTH 200 /* evaluations, for each point of a batch */
#define HISTORY 1024
#define LARGEST_BATCH 64
#define MOST_BATCH_NUMBERS (1 << 22)

enum { BATCH_SIZE };

static const ph_option options[] = {
    [BATCH_SIZE] =
        PH_WHOLE_OPTION("batch_size", 0, 0, 100000,
                        "Points in every batch, to fill that many workers; 0 lets the size vary."),
};

#define NAME(id, name, explores) [id] = #name,
static const char *const members[PH_SOURCE_COUNT] = {PH_SOURCES(NAME)};

static const char *configure(void *state, ph_context *context, const double *values,
                             size_t *capacity)
{
    ph_pareto *search = state;
    if (context->output_kind != PH_OUTPUT_OBJECTIVES)
        return "it needs two or more objectives";
    search->context = context;
    search->batch_size = (size_t)values[BATCH_SIZE];
    const size_t fitting =
        ph_min_size(LARGEST_BATCH, ph_stride(1 + MOST_BATCH_NUMBERS / context->box.stride));
    *capacity = search->capacity = search->batch_size ? search->batch_size : fitting;
    ph_island_configure(&search->mainland, context, MEMBERS, HISTORY);
    ph_guide_configure(&search->guide, &search->mainland);
    ph_scouts_configure(search);
    ph_runs_configure(search);
    return NULL;
}

static void describe(void *state, ph_layout *layout)
{
    ph_pareto *search = state;
    ph_island_describe(&search->mainland, layout);
    ph_guide_describe(&search->guide, &search->mainland, layout);
    for (ph_source_account *it = search->accounts; it < search->accounts + PH_SOURCE_COUNT; it++) {
        ph_describe_real(layout, "account.gain", &it->gain);
        ph_describe_real(layout, "account.trials", &it->trials);
        ph_describe_real(layout, "account.share", &it->share);
        ph_describe_real(layout, "account.credit", &it->credit);
    }
    ph_describe_word(layout, "pareto.asked", &search->asked);
    ph_describe_word(layout, "pareto.shared_at", &search->shared_at);
    ph_describe_words(layout, "pareto.tickets", &search->tickets, search->capacity);
    ph_runs_describe(search, layout);
    ph_scouts_describe(search, layout);
}

static void init(void *state) { ((ph_pareto *)state)->context->holds_box = true; }

/* Small batches learn sooner. Once one more point tells little, large ones fill more workers. */
static size_t batch_size(const ph_pareto *search)
{
    const size_t grown =
        (size_t)ph_lesser((double)search->mainland.told / BATCH_GROWTH, LARGEST_BATCH);
    const size_t size = ph_max_size(PH_WORKER_GROUP, grown - grown % PH_WORKER_GROUP);
    return search->batch_size ? search->batch_size : ph_min_size(size, search->capacity);
}

static void ask(void *state, ph_batch *batch)
{
    ph_pareto *search = state;
    const ph_box *box = &search->context->box;
    batch->count = batch_size(search);
    if (search->asked == 0 && search->mainland.told < PH_WORKER_GROUP) {
        search->asked = batch->count;
        ph_sample_evenly(&search->mainland, batch->x, batch->count);
        for (size_t row = 0; row < batch->count; row++)
            search->tickets[row] = batch->member[row] = PH_FROM_SAMPLE;
        return;
    }
    for (size_t row = 0; row < batch->count; row++)
        search->tickets[row] =
            ph_pareto_ask_one(search, batch->x + row * box->stride, batch->member + row);
}

static void tell(void *state, const ph_batch *batch)
{
    ph_pareto *search = state;
    for (size_t row = 0; row < batch->count; row++)
        ph_pareto_tell_one(search, search->tickets[row], batch, row);
}

static void adopt(void *state, const ph_batch *batch, size_t row)
{
    ph_pareto *search = state;
    ph_island_learn(&search->mainland, batch, row, ph_batch_outputs(search->context, batch, row));
}

static uint64_t ask_one(void *state, double *x, uint8_t *member, size_t out)
{
    (void)out;
    return ph_pareto_ask_one(state, x, member);
}

static void tell_one(void *state, uint64_t ticket, const ph_batch *batch, size_t row)
{
    ph_pareto_tell_one(state, ticket, batch, row);
}

static bool individual(const void *state, size_t index, ph_individual *out)
{
    const ph_front *front = &((const ph_pareto *)state)->mainland.front;
    if (index < front->count)
        *out = (ph_individual){ph_front_row(front, index),
                               ph_clamp(ph_front_value(front, index, 0), -1e100, 1e100), true};
    return index < front->count;
}

const ph_method ph_method_pareto = {
    .name = "pareto",
    .summary =
        "moves, local models and auto's solvers, which improve one front of several objectives",
    .options = options,
    .option_count = PH_COUNT_OF(options),
    .members = members,
    .member_count = PH_COUNT_OF(members),
    .state_size = sizeof(ph_pareto),
    .takes_objectives = true,
    .adopts_any_time = true,
    .configure = configure,
    .describe = describe,
    .init = init,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = individual,
    .ask_one = ask_one,
    .tell_one = tell_one,
};
