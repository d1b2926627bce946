/* CMA-ES and its quadratic model, as a solver of `auto`. */
#include <string.h>

#include "solvers/cmaes_model.h"
#include "solvers/cmaes_noise.h"
#include "solvers/solver.h"

#define MOST_FULL_DIM 100 /* a full covariance takes too long to learn beyond this */
#define PLATEAU 1e-2      /* a run that stalls with a wider radius has found no optimum */

typedef struct {
    const ph_problem *problem;
    ph_cmaes es;
    ph_cmaes_model model;
    ph_cmaes_noise noise;
    double *origin; /* whose choices the run keeps, as a normal distribution cannot search them */
} cmaes_state;

static size_t configure(void *state, const ph_problem *problem)
{
    cmaes_state *cma = state;
    const size_t capacity = ph_problem_most_size(problem);
    cma->problem = problem;
    ph_cmaes_configure(&cma->es, problem->context, capacity,
                       problem->context->box.dim > MOST_FULL_DIM);
    ph_cmaes_model_configure(&cma->model, &cma->es, problem->uses_models);
    cma->noise.es = &cma->es;
    return capacity + PH_CMAES_REPEATS;
}

static void describe(void *state, ph_layout *layout)
{
    cmaes_state *cma = state;
    ph_cmaes_describe(&cma->es, layout);
    ph_cmaes_model_describe(&cma->model, layout);
    ph_cmaes_noise_describe(&cma->noise, layout);
    ph_describe_points(layout, "cma.origin", &cma->origin, &cma->es.context->box, 1, 1);
}

static void keep_choices(const cmaes_state *cma, double *points, size_t count)
{
    const ph_box *box = &cma->es.context->box;
    for (size_t j = 0; box->choices && j < box->dim; j++)
        for (size_t row = 0; box->is_choice[j] && row < count; row++)
            points[row * box->stride + j] = cma->origin[j];
}

static void start(void *state, const ph_plan *plan)
{
    cmaes_state *cma = state;
    size_t size = ph_min_size(plan->size, ph_cmaes_affordable_size(&cma->es, plan->evaluations));
    size = ph_max_size(cma->problem->least_size, size - size % PH_WORKER_GROUP);
    memcpy(cma->origin, plan->x, cma->es.context->box.stride * sizeof(double));
    const bool is_noisy = cma->problem->traits->is_noisy;
    ph_cmaes_start(&cma->es, plan->x, plan->radius,
                   size - (is_noisy && size > PH_WORKER_GROUP ? PH_CMAES_REPEATS : 0));
    ph_cmaes_noise_start(&cma->noise, is_noisy);
}

static size_t ask(void *state, double *points)
{
    cmaes_state *cma = state;
    const size_t size = ph_cmaes_model_ask(&cma->model, points);
    const size_t repeats =
        ph_cmaes_noise_ask(&cma->noise, points + size * cma->es.context->box.stride);
    keep_choices(cma, points, size + repeats);
    return size + repeats;
}

static bool tell(void *state, const ph_batch *batch, double rival)
{
    cmaes_state *cma = state;
    ph_batch population = *batch;
    population.count = ph_min_size(batch->count, cma->es.size);
    ph_cmaes_model_tell(&cma->model, &population);
    ph_cmaes_tell(&cma->es, &population, rival);
    if (cma->es.is_noisy && batch->count == cma->es.size + PH_CMAES_REPEATS)
        return ph_cmaes_noise_tell(&cma->noise, batch->key, rival);
    return cma->es.is_done;
}

static void report(const void *state, ph_report *report)
{
    const ph_cmaes *es = &((const cmaes_state *)state)->es;
    const ph_box *box = &es->context->box;
    report->radius = 0;
    for (size_t j = 0; j < box->dim; j++) {
        es->work[j] = ph_box_clamp(box, j, es->mean[j]);
        if (!box->is_integer[j])
            report->radius = ph_greater(ph_cmaes_deviation(es, j) / box->width[j], report->radius);
    }
    report->x = es->work;
    if (es->is_noisy) {
        const ph_cmaes_noise *noise = &((const cmaes_state *)state)->noise;
        ph_cmaes_noise_point(noise, es->work);
        report->estimate = noise->key + noise->deviation / sqrt(noise->samples);
    }
    keep_choices(state, es->work, 1);
    report->has_converged = es->has_converged && report->radius < PLATEAU;
}

static void stand_in(void *state, size_t row, double *x)
{
    ph_cmaes *es = &((cmaes_state *)state)->es;
    if (row < es->size)
        ph_cmaes_draw(es, x);
    keep_choices(state, x, 1);
}

static void replace(void *state, size_t row, const double *x)
{
    cmaes_state *cma = state;
    if (row >= cma->es.size) {
        cma->noise.is_spoiled = true;
        return;
    }
    ph_cmaes_replace(&cma->es, row, x);
    if (row < cma->model.forecast_count)
        cma->model.forecasts[row] = NAN;
}

const ph_solver ph_solver_cmaes = {.state_size = sizeof(cmaes_state),
                                   .configure = configure,
                                   .describe = describe,
                                   .start = start,
                                   .ask = ask,
                                   .tell = tell,
                                   .report = report,
                                   .stand_in = stand_in,
                                   .replace = replace,
                                   .takes_late_points = true};
