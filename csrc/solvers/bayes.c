/* Bayesian optimization: each point is where the model of gaussian_process.h expects the greatest
 * improvement, times the chance that the point is feasible and does not fail. The model learns from
 * every point of the archive. A run never ends by itself.
 *
 * Jones, Schonlau and Welch (1998), "Efficient global optimization of expensive black-box
 * functions", J. Global Optim. 13; Schonlau, Welch and Jones (1998), "Global versus local search in
 * constrained optimization of computer models", IMS Lecture Notes 34. The candidates change a few
 * variables of a good point, or all: Regis and Shoemaker (2013), "Combining radial basis function
 * surrogates and dynamic coordinate search in high-dimensional expensive black-box optimization",
 * Eng. Optim. 45(5). */
#include "solvers/bayes.h"

#include <string.h>

#define MOST_DIM 40
#define MOST_CONSTRAINTS 64
#define MOST_OUT 64
#define SAME_PLACE 0.003 /* in each variable: points that are closer tell the model nothing new */
#define MOST_LESSONS 3   /* steps of the parameters, before one point is chosen */
#define FEW_POINTS 60    /* with more, the parameters take steps only now and then */

static size_t configure(void *state, const ph_problem *problem)
{
    ph_bayes *run = state;
    if (!problem->uses_models || problem->context->box.dim > MOST_DIM ||
        ph_constraint_count(problem->context) > MOST_CONSTRAINTS)
        return 0;
    run->problem = problem;
    ph_process_configure(&run->process, problem->context, MOST_OUT);
    return MOST_OUT;
}

static void describe(void *state, ph_layout *layout)
{
    ph_bayes *run = state;
    const ph_box *box = &run->problem->context->box;
    const size_t room = run->process.capacity, m = run->process.outputs - 1;
    ph_batch *kept = &run->kept;
    ph_process_describe(&run->process, layout);
    ph_describe_rows(layout, "bayes.widths", &run->widths, box->dim, 1, 1);
    ph_describe_points(layout, "bayes.first", &run->first, box, 1, 1);
    ph_describe_flag(layout, "bayes.has_first", &run->has_first);
    ph_describe_word(layout, "bayes.seen", &run->seen);
    ph_describe_count(layout, "bayes.unlearned", &run->unlearned, 0, room);
    ph_describe_count(layout, "bayes.count", &kept->count, 0, room);
    ph_describe_rows(layout, "bayes.points", &kept->x, box->dim, room, kept->count);
    ph_describe_some_reals(layout, "bayes.key", &kept->key, room, kept->count);
    ph_describe_some_reals(layout, "bayes.value", &kept->value, room, kept->count);
    ph_describe_some_reals(layout, "bayes.constraints", &kept->constraints, room * m,
                           kept->count * m);
    ph_describe_count(layout, "bayes.out_count", &run->out_count, 0, MOST_OUT);
    ph_describe_rows(layout, "bayes.out", &run->out, box->dim, MOST_OUT, run->out_count);
    const size_t row_size = box->stride * sizeof(double);
    run->candidates = ph_describe_scratch(layout, run->candidates, PH_PROCESS_BLOCK, row_size);
    run->chosen = ph_describe_scratch(layout, run->chosen, 1, row_size);
    run->shape = ph_describe_scratch(layout, run->shape, 1, row_size);
    run->work = ph_describe_scratch(layout, run->work, 1, row_size);
    run->rows = ph_describe_scratch(layout, run->rows, room, sizeof *run->rows);
}

static void forget(ph_bayes *run)
{
    const ph_box *box = &run->problem->context->box;
    memcpy(run->widths, box->width, box->stride * sizeof(double));
    ph_process_forget(&run->process);
    run->seen = run->unlearned = run->kept.count = run->out_count = 0;
}

static void start(void *state, const ph_plan *plan)
{
    ph_bayes *run = state;
    forget(run);
    memcpy(run->first, plan->x, run->problem->context->box.stride * sizeof(double));
    run->has_first = isnan(plan->key);
}

/* ---- The points that are kept ---- */

/* The first of `count` rows that is within `distance` of u in every variable, or `count`. Whole
 * numbers must be the same. */
static size_t find_near(const ph_box *box, const double *rows, size_t count, const double *u,
                        double distance)
{
    size_t i = 0;
    for (size_t j = 0; i < count && j < box->dim;) {
        const bool is_near =
            fabs(rows[i * box->stride + j] - u[j]) <= (box->is_integer[j] ? 0 : distance);
        i += !is_near;
        j = is_near ? j + 1 : 0;
    }
    return i;
}

static void drop_from_out(ph_bayes *run, size_t i)
{
    const size_t stride = run->problem->context->box.stride;
    memmove(run->out + i * stride, run->out + (i + 1) * stride,
            (--run->out_count - i) * stride * sizeof *run->out);
}

/* The worst point that has values, unless failures fill a quarter of the room. */
static size_t least_useful(ph_bayes *run)
{
    ph_context *context = run->problem->context;
    const ph_batch *kept = &run->kept;
    size_t worst = kept->count, failures = 0;
    for (size_t i = 0; i < kept->count; i++) {
        if (!ph_has_scores(kept, i))
            run->rows[failures++] = (uint32_t)i;
        else if (worst == kept->count || kept->key[i] > kept->key[worst])
            worst = i;
    }
    return 4 * failures > kept->count ? run->rows[ph_rng_below(&context->rng, failures)] : worst;
}

static void keep(ph_bayes *run, const double *u, const ph_batch *batch, size_t row)
{
    const ph_context *context = run->problem->context;
    const size_t stride = context->box.stride, m = run->process.outputs - 1;
    ph_batch *kept = &run->kept;
    size_t i = context->is_noisy ? kept->count
                                 : find_near(&context->box, kept->x, kept->count, u, SAME_PLACE);
    if (i < kept->count && batch->key[row] >= kept->key[i])
        return;
    if (i == run->process.capacity)
        i = least_useful(run);
    kept->count += i == kept->count;
    memcpy(kept->x + i * stride, u, stride * sizeof *u);
    kept->key[i] = batch->key[row];
    kept->value[i] = batch->value[row];
    for (size_t c = 0; c < m; c++)
        kept->constraints[i * m + c] = batch->constraints[row * m + c];
    run->unlearned += run->unlearned < run->process.capacity;
}

static void read_archive(ph_bayes *run)
{
    const ph_archive *archive = run->problem->archive;
    const ph_box *box = &run->problem->context->box;
    double *u = run->chosen;
    if (!ph_same_point(run->widths, box->width, box->dim))
        forget(run);
    for (size_t age = ph_archive_news(archive, &run->seen); age-- > 0;) {
        const size_t row = ph_archive_row(archive, age);
        const double *x = ph_problem_point(run->problem, ph_archive_point(archive, row), run->work);
        for (size_t j = 0; j < box->dim; j++)
            u[j] = ph_bayes_coordinate(box, j, x[j]);
        const size_t out = find_near(box, run->out, run->out_count, u, 1e-9);
        if (out < run->out_count)
            drop_from_out(run, out);
        keep(run, u, &archive->rows, row);
    }
}

/* ---- Proposals ---- */

/* Fits the model to the points with values, and tells it of the failures. */
static bool fit(ph_bayes *run)
{
    const ph_context *context = run->problem->context;
    const size_t stride = context->box.stride, m = run->process.outputs - 1;
    const ph_batch *kept = &run->kept;
    ph_process *process = &run->process;
    ph_process_clear(process);
    for (size_t i = 0; i < kept->count; i++) {
        if (!ph_has_scores(kept, i))
            continue;
        run->rows[process->count] = (uint32_t)i;
        ph_process_add(process, kept->x + i * stride, kept->value[i], kept->constraints + i * m);
    }
    if (process->count < 2)
        return false;
    if (process->count <= FEW_POINTS || run->unlearned > MOST_LESSONS) {
        for (size_t k = ph_min_size(run->unlearned, MOST_LESSONS); k > 0; k--)
            ph_process_learn(process);
        run->unlearned = 0;
    }
    if (!ph_process_fit(process))
        return false;
    for (size_t i = 0; i < kept->count; i++)
        if (!ph_has_scores(kept, i))
            ph_process_assume(process, kept->x + i * stride, true);
    ph_bayes_find_incumbent(run);
    return true;
}

/* Without constraints, a point that is out may be the one to improve on. */
static void expect(ph_bayes *run, const double *u)
{
    const double mean = ph_process_assume(&run->process, u, false);
    if (run->process.outputs == 1)
        run->threshold = ph_lesser(mean, run->threshold);
}

static size_t propose(ph_bayes *run, double *points, size_t count)
{
    ph_context *context = run->problem->context;
    const ph_box *box = &context->box;
    read_archive(run);
    if (!fit(run)) {
        ph_rng_points(&context->rng, box, points, count);
        return count;
    }
    for (size_t i = 0; i < run->out_count; i++)
        expect(run, run->out + i * box->stride);
    for (double *x = points; x < points + count * box->stride; x += box->stride) {
        ph_bayes_choose(run);
        memset(x, 0, box->stride * sizeof *x);
        for (size_t j = 0; j < box->dim; j++)
            x[j] = ph_bayes_variable(box, j, run->chosen[j]);
        expect(run, run->chosen);
        if (run->out_count == MOST_OUT)
            drop_from_out(run, 0);
        memcpy(run->out + run->out_count++ * box->stride, run->chosen, box->stride * sizeof *x);
    }
    return count;
}

static size_t ask(void *state, double *points)
{
    ph_bayes *run = state;
    const size_t stride = run->problem->context->box.stride, given = run->has_first;
    const size_t count = ph_max_size(ph_min_size(run->problem->places, MOST_OUT), 1);
    memcpy(points, run->first, stride * sizeof *points);
    run->has_first = false;
    return count == given ? 1 : given + propose(run, points + given * stride, count - given);
}

static void stand_in(void *state, size_t row, double *x)
{
    (void)row;
    propose(state, x, 1);
}

/* The scores come by way of the archive. */
static bool tell(void *state, const ph_batch *batch, double rival)
{
    (void)state, (void)batch, (void)rival;
    return false;
}

const ph_solver ph_solver_bayes = {.state_size = sizeof(ph_bayes),
                                   .configure = configure,
                                   .describe = describe,
                                   .start = start,
                                   .ask = ask,
                                   .tell = tell,
                                   .stand_in = stand_in};
