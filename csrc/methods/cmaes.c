/* `cmaes`: active CMA-ES with restarts. IPOP doubles the population each time: Auger and Hansen
 * (2005), IEEE CEC. BIPOP gives half of the budget to small, narrow runs: Hansen (2009), GECCO. */
#include "solvers/cmaes.h"
#include "methods/common.h"

enum { POP_SIZE, SIGMA, RESTARTS, DIAGONAL };
enum { BIPOP, IPOP, SAME };

static const char *const restart_names[] = {[BIPOP] = "bipop", [IPOP] = "ipop", [SAME] = "same"};

static const ph_option options[] = {
    [POP_SIZE] =
        PH_SIZE_OPTION(PH_DERIVED, PH_CMAES_LEAST_SIZE,
                       "Samples in a generation of the first run; by default 4 + 3 ln(dim)."),
    [SIGMA] = PH_REAL_OPTION("sigma", 0.2, 1e-12, 1, "The first step size, as a share of the box."),
    [RESTARTS] = {"restarts", PH_OPTION_CHOICE, BIPOP, BIPOP, SAME,
                  "How the population changes when a run ends.", restart_names},
    [DIAGONAL] = PH_FLAG_OPTION(
        "diagonal", PH_DERIVED,
        "Learn each variable's scale but no correlations; by default above 200 dimensions."),
};

#define MOST_FULL_DIM 200
#define NEIGHBOURS 4 /* of a told point, that set the step size there */

typedef struct {
    ph_cmaes run;
    ph_elite elite;
    size_t first_size, restarts;
    double sigma;
    size_t large_size;
    bool is_small_run;
    bool has_news; /* the best point came from outside, and the run has not moved there yet */
    double spent_large, spent_small;
} cmaes_state;

static const char *configure(void *state, ph_context *context, const double *values,
                             size_t *capacity)
{
    cmaes_state *cma = state;
    const size_t dim = context->box.dim;
    cma->first_size =
        isnan(values[POP_SIZE]) ? ph_cmaes_default_size(dim) : (size_t)values[POP_SIZE];
    cma->restarts = (size_t)values[RESTARTS];
    cma->sigma = values[SIGMA];
    cma->elite.box = &context->box;
    *capacity = cma->restarts == SAME ? cma->first_size
                                      : ph_max_size(cma->first_size, ph_cmaes_most_size(dim));
    ph_cmaes_configure(&cma->run, context, *capacity,
                       isnan(values[DIAGONAL]) ? dim > MOST_FULL_DIM : values[DIAGONAL] != 0);
    return NULL;
}

static void describe(void *state, ph_layout *layout)
{
    cmaes_state *cma = state;
    ph_cmaes_describe(&cma->run, layout);
    ph_elite_describe(&cma->elite, layout);
    ph_describe_count(layout, "large_size", &cma->large_size, cma->first_size, cma->run.capacity);
    ph_describe_flag(layout, "small_run", &cma->is_small_run);
    ph_describe_flag(layout, "news", &cma->has_news);
    ph_describe_real(layout, "spent_large", &cma->spent_large);
    ph_describe_real(layout, "spent_small", &cma->spent_small);
}

static void init(void *state)
{
    cmaes_state *cma = state;
    cma->large_size = cma->first_size;
    ph_cmaes_start(&cma->run, NULL, cma->sigma, cma->first_size);
}

static void restart(cmaes_state *cma)
{
    ph_cmaes *run = &cma->run;
    ph_rng *rng = &run->context->rng;
    /* The first run counts as a small one. */
    cma->is_small_run = cma->restarts == BIPOP && cma->spent_small < cma->spent_large;
    if (cma->is_small_run) {
        const double u = ph_rng_uniform(rng), first = (double)cma->first_size;
        const double growth = ph_pow(fmax(1, (double)cma->large_size / (2 * first)), u * u);
        ph_cmaes_start(run, NULL, ph_rng_decades(rng, cma->sigma, 2), (size_t)(first * growth));
        return;
    }
    const size_t affordable = ph_cmaes_affordable_size(run, ph_evaluations_to_plan(run->context));
    cma->large_size = ph_max_size(cma->first_size, ph_min_size(2 * cma->large_size, affordable));
    ph_cmaes_start(run, NULL, cma->sigma, cma->large_size);
}

/* The root mean square distance, in widths, from the best point to the next few. */
static double spread_of_elite(const ph_elite *elite)
{
    const ph_box *box = elite->box;
    double squares = 0;
    for (size_t rank = 1; rank <= NEIGHBOURS; rank++)
        for (size_t j = 0; j < box->dim; j++) {
            const double distance =
                (ph_elite_point(elite, rank)[j] - ph_elite_point(elite, 0)[j]) / box->width[j];
            squares += distance * distance;
        }
    return sqrt(squares / (double)(NEIGHBOURS * box->dim));
}

static void ask(void *state, ph_batch *batch)
{
    cmaes_state *cma = state;
    if (cma->has_news) {
        const double spread = cma->elite.count > NEIGHBOURS ? spread_of_elite(&cma->elite) : 0;
        ph_cmaes_follow(&cma->run, ph_elite_point(&cma->elite, 0),
                        spread > 0 ? fmin(spread, cma->sigma) : cma->sigma);
        cma->has_news = false;
    }
    if (cma->run.is_done)
        restart(cma);
    batch->count = ph_cmaes_ask(&cma->run, batch->x);
}

static void tell(void *state, const ph_batch *batch)
{
    cmaes_state *cma = state;
    const bool is_small = cma->is_small_run || cma->large_size == cma->first_size;
    *(is_small ? &cma->spent_small : &cma->spent_large) += (double)batch->count;
    ph_cmaes_tell(&cma->run, batch, ph_elite_best_key(&cma->elite));
    for (size_t row = 0; row < batch->count; row++)
        ph_elite_offer(&cma->elite, batch, row);
}

/* The search moves to a point that is better than all before it. */
static void adopt(void *state, const ph_batch *batch, size_t row)
{
    cmaes_state *cma = state;
    cma->has_news |= batch->key[row] < ph_elite_best_key(&cma->elite);
    ph_elite_offer(&cma->elite, batch, row);
}

static bool individual(const void *state, size_t index, ph_individual *out)
{
    return ph_show_elite(&((const cmaes_state *)state)->elite, index, out);
}

const ph_method ph_method_cmaes = {
    .name = "cmaes",
    .summary = "CMA-ES with the active update and BIPOP or IPOP restarts",
    .options = options,
    .option_count = PH_COUNT_OF(options),
    .state_size = sizeof(cmaes_state),
    .configure = configure,
    .describe = describe,
    .init = init,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = individual,
};
