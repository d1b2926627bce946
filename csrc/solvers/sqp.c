/* The course of a run: a gradient, a step, and the decision to go on. */
#include "solvers/sqp.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/sort.h"

#define CONVERGED 1e-13
#define MOST_ITERATIONS 400.0 /* and 30 for each dimension */

#define SETTLED 10 /* errors: what a run on an inexact objective leaves to gain, at the most */
#define MISJUDGED 5
#define MOST_MENDINGS 3
#define MOST_BLOCKED 3

/* Beyond these, the model is one of limited memory. */
#define MOST_DIM 400
#define MOST_JACOBIAN 4e6
#define PART 64 /* variables of such a gradient in one batch */

static size_t most_rows(const ph_sqp *sqp)
{
    const ph_box *box = &sqp->context->box;
    return 1 + 2 * ph_min_size(sqp->part, box->dim - box->integers);
}

static size_t configure(void *state, const ph_problem *problem)
{
    ph_sqp *sqp = state;
    ph_context *context = problem->context;
    const size_t n = context->box.dim;
    const double entries = (double)n * (double)ph_constraint_count(context);
    if (context->box.integers == n)
        return 0;
    sqp->traits = problem->traits;
    sqp->context = context;
    sqp->constraint_count = ph_constraint_count(context);
    sqp->qp = (ph_qp){.dim = n, .rows = sqp->constraint_count};
    sqp->is_limited = n > MOST_DIM || entries > MOST_JACOBIAN;
    sqp->part = n;
    if (sqp->is_limited) {
        const size_t wanted = ph_max_size(PART, 2 * problem->least_size);
        sqp->part = ph_min_size(wanted, ph_problem_most_size(problem) / 2);
        ph_sqp_configure_limited(sqp);
    }
    return most_rows(sqp);
}

static void describe_point(ph_sqp *sqp, ph_sqp_point *point, ph_layout *layout)
{
    ph_describe_points(layout, "sqp.x", &point->x, &sqp->context->box, 1, 1);
    ph_describe_reals(layout, "sqp.constraints", &point->constraints, sqp->constraint_count);
    ph_describe_real(layout, "sqp.key", &point->key);
    ph_describe_real(layout, "sqp.value", &point->value);
}

static void describe(void *state, ph_layout *layout)
{
    ph_sqp *sqp = state;
    const size_t n = sqp->context->box.dim, stride = ph_stride(n), m = sqp->constraint_count;
    describe_point(sqp, &sqp->at, layout);
    describe_point(sqp, &sqp->found, layout);
    ph_describe_count(layout, "sqp.draws", &sqp->draws, 0, SIZE_MAX);
    ph_describe_flag(layout, "sqp.scored", &sqp->is_scored);
    ph_describe_flag(layout, "sqp.has_curvature", &sqp->has_curvature);
    ph_describe_flag(layout, "sqp.searching", &sqp->is_searching);
    ph_describe_flag(layout, "sqp.done", &sqp->is_done);
    ph_describe_flag(layout, "sqp.converged", &sqp->has_converged);
    ph_describe_count(layout, "sqp.differences", &sqp->differences, PH_FORWARD, PH_COARSE);
    ph_describe_rows(layout, "sqp.gradient", &sqp->gradient, n, 1, 1);
    ph_describe_count(layout, "sqp.next", &sqp->next, 0, sqp->is_limited ? n - 1 : 0);
    if (sqp->is_limited) {
        ph_sqp_describe_limited(sqp, layout);
    } else {
        ph_describe_rows(layout, "sqp.jacobian", &sqp->jacobian, n, m, m);
        ph_describe_rows(layout, "sqp.hessian", &sqp->hessian, n, n, n);
        sqp->factor = ph_describe_scratch(layout, sqp->factor, n, stride * sizeof(double));
    }
    ph_describe_rows(layout, "sqp.stiffness", &sqp->stiffness, n, 1, 1);
    ph_describe_flag(layout, "sqp.measures", &sqp->measures_stiffness);
    ph_describe_rows(layout, "sqp.step", &sqp->step, n, 1, 1);
    ph_describe_rows(layout, "sqp.last_gradient", &sqp->last_gradient, n, 1, 1);
    ph_describe_rows(layout, "sqp.direction", &sqp->direction, n, 1, 1);
    ph_describe_reals(layout, "sqp.multipliers", &sqp->multipliers, m);
    ph_describe_reals(layout, "sqp.penalties", &sqp->penalties, m);
    ph_describe_flag(layout, "sqp.conjugate", &sqp->is_conjugate);
    ph_describe_real(layout, "sqp.misjudgement", &sqp->misjudgement);
    ph_describe_real(layout, "sqp.mendings", &sqp->mendings);
    ph_describe_real(layout, "sqp.merit", &sqp->merit);
    ph_describe_real(layout, "sqp.slope", &sqp->slope);
    ph_describe_real(layout, "sqp.length", &sqp->length);
    ph_describe_real(layout, "sqp.too_long", &sqp->too_long);
    ph_describe_real(layout, "sqp.least_value", &sqp->least_value);
    ph_describe_real(layout, "sqp.crossings", &sqp->crossings);
    ph_describe_real(layout, "sqp.found_merit", &sqp->found_merit);
    ph_describe_real(layout, "sqp.found_length", &sqp->found_length);
    ph_describe_word(layout, "sqp.blocked", &sqp->blocked);
    ph_describe_flag(layout, "sqp.failed", &sqp->has_failed);
    ph_describe_word(layout, "sqp.barred", &sqp->barred);
    ph_describe_word(layout, "sqp.trials", &sqp->trials);
    ph_describe_word(layout, "sqp.all_trials", &sqp->all_trials);
    ph_describe_word(layout, "sqp.iterations", &sqp->iterations);
    ph_describe_inline_reals(layout, "sqp.gains", sqp->gains, PH_SQP_WINDOW);
    ph_qp_describe(&sqp->qp, layout);
    sqp->work = ph_describe_scratch(layout, sqp->work, stride, sizeof(double));
    sqp->change = ph_describe_scratch(layout, sqp->change, stride, sizeof(double));
}

static void start(void *state, const ph_plan *plan)
{
    ph_sqp *sqp = state;
    const double *x = plan->x;
    const size_t bytes = sqp->context->box.stride * sizeof *x;
    memmove(sqp->at.x, x, bytes);
    memset(sqp->step, 0, bytes);
    memset(sqp->penalties, 0, sqp->constraint_count * sizeof(double));
    sqp->has_curvature &= plan->curvature == PH_CURVATURE_KEPT;
    sqp->measures_stiffness = plan->curvature == PH_CURVATURE_MEASURED;
    for (size_t j = 0; j < sqp->context->box.dim; j++)
        sqp->stiffness[j] = 1;
    sqp->is_scored = sqp->is_searching = sqp->is_done = sqp->has_converged = false;
    sqp->differences = PH_FORWARD;
    sqp->next = 0;
    sqp->draws = plan->draws;
    sqp->crossings = sqp->mendings = 0;
    sqp->least_value = INFINITY;
    sqp->iterations = sqp->all_trials = sqp->blocked = 0;
}

static size_t ask(void *state, double *points)
{
    ph_sqp *sqp = state;
    const ph_box *box = &sqp->context->box;
    if (sqp->draws > 0) {
        const size_t count = ph_min_size(sqp->draws, most_rows(sqp));
        ph_rng_points(&sqp->context->rng, box, points, count);
        return count;
    }
    if (!sqp->is_searching)
        return ph_sqp_ask_gradient(sqp, points);
    for (size_t j = 0; j < box->dim; j++) {
        const double x = sqp->at.x[j], move = sqp->length * sqp->direction[j] * box->width[j];
        /* A move that aims at a bound must land on it, rounding or not. */
        const double aim = ph_box_clamp(box, j, x + move * (1 + 1e-10));
        points[j] = aim == box->lower[j] || aim == box->upper[j] ? aim : x + move;
    }
    return 1;
}

/* No way down was found: measure the gradient more carefully, or give up. */
static void stumble(ph_sqp *sqp)
{
    /* A run that got going was not held back by noise in the last digits. */
    const size_t last = sqp->iterations < 2 ? PH_COARSE : PH_CENTRAL;
    sqp->is_searching = false;
    memset(sqp->step, 0, sqp->context->box.stride * sizeof(double));
    sqp->has_converged = sqp->iterations > 1 && sqp->at.key < PH_KEY_INFEASIBLE &&
                         -sqp->slope <= CONVERGED * fabs(sqp->merit);
    if (ph_sqp_is_inexact(sqp) && sqp->differences > PH_FORWARD) {
        sqp->has_converged = sqp->iterations > 1 && sqp->at.key < PH_KEY_INFEASIBLE &&
                             -sqp->slope <= SETTLED * ph_sqp_error(sqp);
        /* The differences were taken along the wrong lengths, and the next will be better. */
        if (sqp->misjudgement > MISJUDGED && ++sqp->mendings <= MOST_MENDINGS)
            return;
    }
    if (sqp->differences < last && !sqp->has_converged)
        sqp->differences++;
    else
        sqp->is_done = true;
}

static bool direction_is_negligible(const ph_sqp *sqp)
{
    const ph_box *box = &sqp->context->box;
    for (size_t j = 0; j < box->dim; j++)
        if (fabs(sqp->direction[j]) > DBL_EPSILON * fabs(sqp->at.x[j]) / box->width[j] + 1e-18)
            return false;
    return true;
}

static void tell_gradient(ph_sqp *sqp, const ph_batch *batch)
{
    const bool is_whole = ph_sqp_read_gradient(sqp, batch);
    sqp->is_done = sqp->at.key >= PH_KEY_WORST;
    if (sqp->is_done || !is_whole)
        return;
    if (sqp->iterations > 0 && !sqp->is_limited &&
        sqp->gains[sqp->iterations % PH_SQP_WINDOW] < 1e100)
        ph_sqp_learn_curvature(sqp);
    if (!(sqp->is_limited ? ph_sqp_find_limited_direction(sqp) : ph_sqp_find_direction(sqp)) ||
        !(sqp->slope < INFINITY)) {
        sqp->is_done = true;
        return;
    }
    const bool is_feasible = sqp->at.key < PH_KEY_INFEASIBLE;
    if (direction_is_negligible(sqp) || (is_feasible && -sqp->slope <= ph_sqp_rounding(sqp))) {
        sqp->is_done = sqp->has_converged =
            is_feasible && sqp->iterations > 0 && !ph_sqp_is_inexact(sqp);
        if (!sqp->is_done)
            stumble(sqp);
        return;
    }
    ph_sqp_begin_search(sqp);
}

double ph_sqp_progress(const ph_sqp *sqp)
{
    const uint64_t window = sqp->iterations < PH_SQP_WINDOW ? sqp->iterations : PH_SQP_WINDOW;
    double progress = 0;
    for (uint64_t k = 0; k < window; k++)
        progress += sqp->gains[(sqp->iterations - k) % PH_SQP_WINDOW];
    return progress;
}

static bool is_hopeless(const ph_sqp *sqp, double rival)
{
    const double progress = ph_sqp_progress(sqp);
    const double last = sqp->gains[sqp->iterations % PH_SQP_WINDOW];
    const double value = sqp->constraint_count ? sqp->at.value : sqp->least_value;
    const double gap = rival < PH_KEY_INFEASIBLE ? value - rival : 0;
    return ph_tuned.sqp_hope * progress < gap || ph_tuned.sqp_last_hope * last < gap;
}

static void accept(ph_sqp *sqp, double rival)
{
    const ph_box *box = &sqp->context->box;
    const double gain = sqp->merit - sqp->found_merit;
    for (size_t j = 0; j < box->dim; j++)
        sqp->step[j] = (sqp->found.x[j] - sqp->at.x[j]) / box->width[j];
    const ph_batch found = {.x = sqp->found.x,
                            .constraints = sqp->found.constraints,
                            .key = &sqp->found.key,
                            .value = &sqp->found.value};
    ph_sqp_take_point(sqp, &sqp->at, &found, 0);
    sqp->gains[++sqp->iterations % PH_SQP_WINDOW] = fabs(gain);
    sqp->is_searching = false;
    if (gain > SETTLED * ph_sqp_error(sqp))
        sqp->mendings = 0;
    if (sqp->at.value < sqp->least_value) {
        sqp->least_value = sqp->at.value;
        sqp->crossings = fmax(0, sqp->crossings - ph_tuned.cross_refund);
    }
    const double allowed =
        ph_tuned.sqp_most_trials * (double)sqp->iterations + ph_tuned.sqp_spare_trials;
    const double most_iterations = MOST_ITERATIONS + 30 * (double)box->dim;
    sqp->is_done = is_hopeless(sqp, rival) || (double)sqp->all_trials > allowed ||
                   (double)sqp->iterations > most_iterations;
    if (fabs(gain) <= ph_sqp_rounding(sqp) && sqp->at.key < PH_KEY_INFEASIBLE)
        stumble(sqp);
}

static bool tell(void *state, const ph_batch *batch, double rival)
{
    ph_sqp *sqp = state;
    if (sqp->draws > 0) {
        const size_t best = ph_argmin(sqp->context->kernels, batch->key, batch->count);
        if (!sqp->is_scored || batch->key[best] < sqp->at.key)
            ph_sqp_take_point(sqp, &sqp->at, batch, best);
        sqp->is_scored = true;
        sqp->draws -= ph_min_size(sqp->draws, batch->count);
        return false;
    }
    if (!sqp->is_searching) {
        tell_gradient(sqp, batch);
        return sqp->is_done;
    }
    const ph_sqp_verdict verdict = ph_sqp_judge_trial(sqp, batch);
    sqp->has_failed |= batch->key[0] >= PH_KEY_WORST;
    if (verdict == PH_TRY_AGAIN)
        return false;
    if (verdict == PH_STEP_FOUND)
        accept(sqp, rival);
    else
        stumble(sqp);
    /* At the edge of a region that fails, each step would point into it again. */
    sqp->blocked = sqp->has_failed ? sqp->blocked + 1 : 0;
    sqp->is_done |= sqp->blocked >= MOST_BLOCKED;
    return sqp->is_done;
}

static void report(const void *state, ph_report *report)
{
    const ph_sqp *sqp = state;
    const double trials = (double)sqp->all_trials / ((double)sqp->iterations + 1);
    report->x = sqp->at.x;
    report->key = sqp->at.key;
    report->radius = 0;
    for (size_t j = 0; j < sqp->context->box.dim; j++)
        report->radius = ph_greater(fabs(sqp->step[j]), report->radius);
    report->roughness = ph_clamp((trials - ph_tuned.smooth_trials) / ph_tuned.rough_trials, 0, 1);
    report->has_converged = sqp->has_converged;
    report->is_blocked = sqp->blocked >= MOST_BLOCKED;
    report->roughness = report->is_blocked ? 1 : report->roughness;
}

/* A difference or a trial of about the same length. */
static void stand_in(void *state, size_t row, double *x)
{
    ph_sqp *sqp = state;
    const ph_box *box = &sqp->context->box;
    const double factor = 0.85 + 0.3 * ph_rng_uniform(&sqp->context->rng);
    if (sqp->draws > 0 || (row == 0 && !sqp->is_scored))
        return;
    for (size_t j = 0; j < box->dim; j++)
        x[j] = ph_box_clamp(box, j, sqp->at.x[j] + factor * (x[j] - sqp->at.x[j]));
}

/* A difference that failed is taken on the other side, or nearer if it has a twin there. */
static bool retry(void *state, size_t row, double *x)
{
    ph_sqp *sqp = state;
    const ph_box *box = &sqp->context->box;
    const double size = 0.7 + 0.2 * ph_rng_uniform(&sqp->context->rng);
    if (sqp->is_searching || sqp->draws > 0 || (row == 0 && !sqp->is_scored))
        return false;
    for (size_t j = 0; j < box->dim; j++) {
        const double move = size * (x[j] - sqp->at.x[j]), back = sqp->at.x[j] - move;
        const bool turns = sqp->differences == PH_FORWARD && ph_box_clamp(box, j, back) == back;
        x[j] = turns ? back : ph_box_clamp(box, j, sqp->at.x[j] + move);
    }
    return true;
}

static void replace(void *state, size_t row, const double *x)
{
    ph_sqp *sqp = state;
    const ph_box *box = &sqp->context->box;
    double moved = 0, squares = 0;
    (void)row;
    for (size_t j = 0; j < box->dim; j++) {
        moved += sqp->direction[j] * (x[j] - sqp->at.x[j]) / box->width[j];
        squares += sqp->direction[j] * sqp->direction[j];
    }
    if (sqp->is_searching && moved > 0)
        sqp->length = moved / squares;
}

static const double *hessian_factor(void *state) { return ph_sqp_hessian_factor(state); }

const ph_solver ph_solver_sqp = {.state_size = sizeof(ph_sqp),
                                 .configure = configure,
                                 .describe = describe,
                                 .start = start,
                                 .ask = ask,
                                 .tell = tell,
                                 .report = report,
                                 .hessian_factor = hessian_factor,
                                 .stand_in = stand_in,
                                 .retry = retry,
                                 .replace = replace};
