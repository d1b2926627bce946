/* The choice of the next point: the best of a few blocks of random candidates, and then of a few
 * more that close in on that one. */
#include <string.h>

#include "base/normal.h"
#include "base/sort.h"
#include "solvers/bayes.h"

#define SCATTERED_BLOCKS 3
#define CLOSING_BLOCKS 3

/* The chances of each kind of candidate. The rest begin at some point of the better half. */
#define ANYWHERE 0.125
#define FROM_INCUMBENT 0.75
#define FEW_VARIABLES 0.33

/* The longest steps, in the model's coordinates. Each is drawn from one decade. */
#define SCATTERED_STEP 0.6
#define CLOSING_STEP 0.2
#define FEW_VARIABLES_FACTOR 2.5

#define EQUALITY_BAND 0.05 /* in a constraint's usual size: what counts as near enough */

void ph_bayes_find_incumbent(ph_bayes *run)
{
    ph_process *process = &run->process;
    const size_t n = process->context->box.dim;
    double *keys = process->warped, mean = 0;
    for (size_t i = 0; i < process->valued; i++) {
        const double key = run->kept.key[run->rows[i]];
        keys[i] = key < PH_KEY_INFEASIBLE ? process->fitted[i] : key;
    }
    ph_argsort(process->context->kernels, keys, process->valued, process->order,
               process->sort_scratch);
    const size_t best = process->order[0];
    run->threshold = keys[best] < PH_KEY_INFEASIBLE ? keys[best] : INFINITY;
    /* Steps are longer in the variables that matter less. */
    for (size_t j = 0; j < n; j++)
        mean += process->parameters[j] / (double)n;
    for (size_t j = 0; j < n; j++)
        run->shape[j] = ph_exp((process->parameters[j] - mean) / 2);
}

static double any_value(ph_context *context, size_t j)
{
    const ph_box *box = &context->box;
    return ph_bayes_coordinate(box, j,
                               box->lower[j] + ph_rng_uniform(&context->rng) * box->width[j]);
}

/* A whole number is rounded at random, so that short steps move it too. */
static double moved(ph_context *context, size_t j, double u, double step)
{
    const ph_box *box = &context->box;
    if (box->is_choice[j])
        return ph_rng_uniform(&context->rng) < fabs(step) ? any_value(context, j) : u;
    if (!box->is_integer[j])
        return ph_clamp(u + step, -1, 1);
    const double levels = step * box->width[j] / 2 + ph_rng_uniform(&context->rng) - 0.5;
    return ph_bayes_coordinate(box, j, ph_bayes_variable(box, j, u) + levels);
}

static void perturb(ph_bayes *run, const double *from, double longest, double *u)
{
    ph_context *context = run->problem->context;
    ph_rng *rng = &context->rng;
    const size_t n = context->box.dim, certain = ph_rng_below(rng, n);
    const bool is_sparse = ph_rng_uniform(rng) < FEW_VARIABLES;
    const double step = ph_rng_decades(rng, longest, 1) * (is_sparse ? FEW_VARIABLES_FACTOR : 1);
    context->kernels->random->normal(rng, run->work, context->box.stride);
    for (size_t j = 0; j < n; j++) {
        const bool moves = !is_sparse || j == certain || ph_rng_below(rng, n) == 0;
        u[j] = moves ? moved(context, j, from[j], step * run->shape[j] * run->work[j]) : from[j];
    }
}

static void scatter(ph_bayes *run, double *u)
{
    ph_context *context = run->problem->context;
    const double kind = ph_rng_uniform(&context->rng);
    if (kind < ANYWHERE) {
        for (size_t j = 0; j < context->box.dim; j++)
            u[j] = any_value(context, j);
        return;
    }
    const size_t rank = kind < ANYWHERE + FROM_INCUMBENT
                            ? 0
                            : ph_rng_below(&context->rng, (run->process.valued + 1) / 2);
    const size_t row = run->rows[run->process.order[rank]];
    perturb(run, run->kept.x + row * context->box.stride, SCATTERED_STEP, u);
}

/* The logarithm of what a candidate is worth. */
static double worth_of(const ph_bayes *run, const ph_forecast *forecast, size_t k)
{
    const ph_process *process = &run->process;
    if (!(forecast->success[k] > 0))
        return -INFINITY;
    double worth = ph_tuned.failure_aversion * ph_log(forecast->success[k]);
    const double deviation =
        ph_tuned.process_doubt * sqrt(process->variances[0] * forecast->spread[k]);
    if (run->threshold < INFINITY)
        worth +=
            ph_log(deviation) +
            ph_log_expected_gain((run->threshold - ph_process_mean(process, 0, k)) / deviation);
    for (size_t c = 1; c < process->outputs; c++) {
        const double mean = ph_process_mean(process, c, k);
        const double room = c > process->context->inequalities ? EQUALITY_BAND - fabs(mean) : -mean;
        worth += ph_log_chance_below(room / sqrt(process->variances[c] * forecast->spread[k]));
    }
    return worth;
}

void ph_bayes_choose(ph_bayes *run)
{
    ph_context *context = run->problem->context;
    const size_t stride = context->box.stride;
    double best = -INFINITY, step = CLOSING_STEP;
    for (size_t j = 0; j < context->box.dim; j++)
        run->chosen[j] = any_value(context, j);
    for (int block = 0; block < SCATTERED_BLOCKS + CLOSING_BLOCKS; block++) {
        for (size_t k = 0; k < PH_PROCESS_BLOCK; k++) {
            if (block < SCATTERED_BLOCKS)
                scatter(run, run->candidates + k * stride);
            else
                perturb(run, run->chosen, step, run->candidates + k * stride);
        }
        step *= block < SCATTERED_BLOCKS ? 1 : 0.6;
        ph_forecast forecast;
        ph_process_predict(&run->process, run->candidates, &forecast);
        for (size_t k = 0; k < PH_PROCESS_BLOCK; k++) {
            const double worth = worth_of(run, &forecast, k);
            if (worth > best) {
                best = worth;
                memcpy(run->chosen, run->candidates + k * stride, stride * sizeof(double));
            }
        }
    }
}
