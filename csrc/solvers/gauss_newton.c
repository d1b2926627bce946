/* The course of a run: measure J, take steps while they pay, and decide whether to go on. */
#include "solvers/gauss_newton.h"

#include <string.h>

#include "base/loss.h"

#define MOST_DIM 2000
#define MOST_JACOBIAN (1 << 28) /* numbers */
#define LEAST_ROWS 4            /* in a generation, however many the residuals are */
#define FIRST_NOISE_INTERVAL 1e-10
#define FAILURE_MARK                                                                               \
    1e6 /* a difference that raises the value this much is a program's way to fail */
#define MOST_JACOBIANS 300
#define MOST_BENDS 3
#define MOST_SECOND_LOOKS 4

/* Shares of the gain that the model promised. */
#define GOOD 0.7
#define POOR 0.25
#define EXACT 1e-3 /* missed by no more than this */

/* Shares of the value. */
#define NEGLIGIBLE 1e-14
#define SETTLED 1e-6
#define NEAR_RIVAL 1e-4
#define NEAR_ZERO 1e10 /* times the rounding of r */
#define VANISHED 1e-40 /* of the first value */

static size_t configure(void *state, const ph_problem *problem)
{
    ph_gauss_newton *gn = state;
    ph_context *context = problem->context;
    const size_t n = context->box.dim, m = context->outputs, limits = ph_constraint_count(context);
    if (context->output_kind != PH_OUTPUT_RESIDUALS || n > MOST_DIM || n == context->box.choices ||
        m + limits > MOST_JACOBIAN / n)
        return 0;
    *gn = (ph_gauss_newton){.problem = problem,
                            .context = context,
                            .n = n,
                            .m = m,
                            .constraint_count = limits,
                            .qp = {.dim = n, .rows = limits}};
    gn->capacity = ph_min_size(ph_max_size(n, 2 * PH_WORKER_GROUP),
                               ph_max_size(LEAST_ROWS, PH_MOST_SCORES / (m + limits)));
    return context->residual_rows = gn->capacity;
}

static void describe_point(ph_gauss_newton *gn, ph_gn_point *point, ph_layout *layout)
{
    ph_describe_points(layout, "gn.x", &point->x, &gn->context->box, 1, 1);
    ph_describe_rows(layout, "gn.residuals", &point->residuals, gn->m, 1,
                     ph_saves_outputs(gn->context));
    ph_describe_reals(layout, "gn.constraints", &point->constraints, gn->constraint_count);
    ph_describe_real(layout, "gn.key", &point->key);
    ph_describe_real(layout, "gn.value", &point->value);
    ph_describe_flag(layout, "gn.scored", &point->is_scored);
}

static void describe_scratch(ph_gauss_newton *gn, ph_layout *layout)
{
    const size_t bytes = ph_stride(gn->n) * sizeof(double);
    double **rows[] = {&gn->scales, &gn->slope, &gn->step, &gn->work, &gn->bent_gradient};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        *rows[i] = ph_describe_scratch(layout, *rows[i], 1, bytes);
    gn->scaled = ph_describe_scratch(layout, gn->scaled, gn->n, bytes);
    gn->factor = ph_describe_scratch(layout, gn->factor, gn->n, bytes);
    gn->scaled_constraints =
        ph_describe_scratch(layout, gn->scaled_constraints, gn->constraint_count, bytes);
    gn->long_work = ph_describe_scratch(layout, gn->long_work, ph_stride(gn->m), sizeof(double));
    ph_qp_describe(&gn->qp, layout);
}

static void describe(void *state, ph_layout *layout)
{
    ph_gauss_newton *gn = state;
    const ph_box *box = &gn->context->box;
    const size_t n = gn->n, limits = gn->constraint_count;
    bool *flags[] = {&gn->is_under_way,    &gn->has_converged,  &gn->is_lost,
                     &gn->is_central,      &gn->knows_noise,    &gn->is_inexact,
                     &gn->has_last,        &gn->is_fresh,       &gn->has_best,
                     &gn->uses_correction, &gn->is_linear_only, &gn->is_exact_fit,
                     &gn->has_met_rival};
    double *reals[] = {&gn->noise,      &gn->noise_interval, &gn->value_at_noise, &gn->first_noise,
                       &gn->last_value, &gn->radius,         &gn->start_value,    &gn->promise,
                       &gn->length,     &gn->first_promise,  &gn->largest_gain,   &gn->last_gain,
                       &gn->scans_left, &gn->candidate_gain, &gn->best_key,       &gn->rival};
    uint64_t *words[] = {&gn->bends, &gn->stumbles, &gn->jacobians, &gn->second_looks};
    double **points[] = {&gn->last_x, &gn->candidate, &gn->best_x};
    double **rows[] = {&gn->norms,   &gn->intervals, &gn->spans,         &gn->sizes,
                       &gn->reaches, &gn->gradient,  &gn->last_gradient, &gn->best_errors};
    double **matrices[] = {&gn->gram, &gn->correction, &gn->last_gram, &gn->best_gram,
                           &gn->scan_factor};
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++)
        ph_describe_flag(layout, "gn.flag", flags[i]);
    for (size_t i = 0; i < sizeof reals / sizeof *reals; i++)
        ph_describe_real(layout, "gn.real", reals[i]);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        ph_describe_word(layout, "gn.count", words[i]);
    for (size_t i = 0; i < sizeof points / sizeof *points; i++)
        ph_describe_points(layout, "gn.point", points[i], box, 1, 1);
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        ph_describe_rows(layout, "gn.row", rows[i], n, 1, 1);
    for (size_t i = 0; i < sizeof matrices / sizeof *matrices; i++)
        ph_describe_rows(layout, "gn.matrix", matrices[i], n, n, gn->has_best ? n : 0);
    ph_describe_count(layout, "gn.phase", &gn->phase, PH_GN_START, PH_GN_SCAN);
    describe_point(gn, &gn->at, layout);
    describe_point(gn, &gn->trial, layout);
    describe_point(gn, &gn->kept, layout);
    ph_describe_rows(layout, "gn.jacobian", &gn->jacobian, gn->m, n,
                     ph_saves_outputs(gn->context) ? n : 0);
    ph_describe_rows(layout, "gn.constraint_jacobian", &gn->constraint_jacobian, n, limits, limits);
    ph_describe_reals(layout, "gn.penalties", &gn->penalties, limits);
    ph_describe_bytes(layout, "gn.needs", &gn->needs, n, PH_GN_NEEDS);
    ph_describe_bytes(layout, "gn.shapes", &gn->shapes, n, PH_GN_SHAPES);
    ph_describe_count(layout, "gn.asked_count", &gn->asked_count, 0, gn->capacity);
    ph_describe_indices(layout, "gn.asked", &gn->asked, gn->capacity, n);
    ph_describe_reals(layout, "gn.asked_values", &gn->asked_values, gn->capacity);
    describe_scratch(gn, layout);
    if (layout->pass == PH_LAYOUT_LOAD && !ph_saves_outputs(gn->context)) {
        gn->is_lost = gn->is_under_way;
        gn->at.is_scored = false;
    }
}

static void take_point(ph_gauss_newton *gn, ph_gn_point *point, const ph_batch *batch, size_t row)
{
    const size_t stride = gn->context->box.stride, limits = gn->constraint_count;
    const double *residuals = ph_batch_outputs(gn->context, batch, row);
    memcpy(point->x, batch->x + row * stride, stride * sizeof(double));
    point->key = batch->key[row];
    point->value = batch->value[row];
    point->is_scored = residuals && point->key < PH_KEY_WORST;
    if (residuals) {
        memcpy(point->residuals, residuals, gn->m * sizeof(double));
        memcpy(point->constraints, batch->constraints + row * limits, limits * sizeof(double));
    }
}

static void swap_points(ph_gn_point *a, ph_gn_point *b)
{
    const ph_gn_point first = *a;
    *a = *b;
    *b = first;
}

static bool knows_linear_variables(const ph_gauss_newton *gn)
{
    size_t linear = 0;
    for (size_t j = 0; j < gn->n; j++)
        linear += gn->shapes[j] == PH_GN_LINEAR;
    return linear > 0 && linear < gn->n;
}

/* Forgets what held for the last place, but not what is known of the problem. */
static void begin_descent(ph_gauss_newton *gn, bool is_far)
{
    const size_t bytes = gn->context->box.stride * sizeof(double);
    for (size_t j = 0; j < gn->n; j++)
        gn->sizes[j] = gn->at.x[j] != 0 ? ph_greater(fabs(gn->at.x[j]),
                                                     1e-3 * ph_prior_size(gn->problem->prior, j))
                                        : ph_prior_size(gn->problem->prior, j);
    memset(gn->norms, 0, bytes);
    memset(gn->intervals, 0, bytes);
    memset(gn->spans, 0, bytes);
    memset(gn->correction, 0, gn->n * bytes);
    memset(gn->penalties, 0, gn->constraint_count * sizeof(double));
    gn->is_central = gn->has_last = gn->uses_correction = false;
    gn->has_converged = gn->has_met_rival = false;
    gn->is_linear_only = is_far && knows_linear_variables(gn);
    gn->jacobians = gn->second_looks = 0;
    gn->last_gain = gn->first_promise = INFINITY;
    gn->radius = ph_tuned.fit_radius * sqrt((double)gn->n);
    gn->phase = PH_GN_START;
}

static bool measure(ph_gauss_newton *gn)
{
    const bool has_aged = gn->jacobians == 0 || gn->at.value < 0.01 * gn->value_at_noise;
    if (gn->context->box.integers == gn->n || (gn->knows_noise && !(gn->is_inexact && has_aged)))
        return ph_gn_begin_jacobian(gn);
    ph_gn_begin_noise(gn, gn->knows_noise ? gn->noise_interval / 10 : FIRST_NOISE_INTERVAL);
    return true;
}

static bool leave_start(ph_gauss_newton *gn)
{
    gn->start_value = gn->at.value;
    return gn->at.is_scored && measure(gn);
}

static void start(void *state, const ph_plan *plan)
{
    ph_gauss_newton *gn = state;
    const size_t bytes = gn->context->box.stride * sizeof(double);
    gn->at.is_scored &= memcmp(gn->at.x, plan->x, bytes) == 0;
    memmove(gn->at.x, plan->x, bytes);
    for (size_t j = 0; j < gn->n; j++)
        gn->at.x[j] = ph_box_snap(&gn->context->box, j, gn->at.x[j]);
    gn->is_under_way = true;
    gn->is_lost = false;
    gn->scans_left = plan->scans;
    gn->rival = plan->rival;
    begin_descent(gn, isnan(plan->key));
    if (!leave_start(gn))
        gn->phase = PH_GN_START;
}

static size_t ask(void *state, double *points)
{
    ph_gauss_newton *gn = state;
    if (gn->phase == PH_GN_NOISE)
        return ph_gn_ask_noise(gn, points);
    if (gn->phase == PH_GN_JACOBIAN)
        return ph_gn_ask_jacobian(gn, points);
    if (gn->phase == PH_GN_SCAN)
        return ph_gn_ask_scan(gn, points);
    gn->trial.is_scored = false;
    memcpy(points, gn->phase == PH_GN_START ? gn->at.x : gn->trial.x,
           gn->context->box.stride * sizeof *points);
    return 1;
}

static void take_row(void *state, size_t index, const ph_batch *batch, size_t row)
{
    ph_gauss_newton *gn = state;
    const double *residuals = ph_batch_outputs(gn->context, batch, row);
    if (gn->is_lost)
        return;
    const bool is_near = gn->phase == PH_GN_NOISE || gn->phase == PH_GN_JACOBIAN;
    if (is_near && batch->value[row] > FAILURE_MARK * ph_greater(gn->start_value, 1))
        residuals = NULL;
    if (gn->phase == PH_GN_START)
        take_point(gn, &gn->at, batch, row);
    else if (gn->phase == PH_GN_TRIAL || (gn->phase == PH_GN_NOISE && residuals))
        take_point(gn, index == 0 ? &gn->trial : &gn->kept, batch, row);
    else if (gn->phase == PH_GN_NOISE || index >= gn->asked_count)
        return;
    else if (gn->phase == PH_GN_JACOBIAN)
        ph_gn_take_column(gn, index, residuals, batch->constraints + row * gn->constraint_count);
    else
        ph_gn_take_scan(gn, index, residuals);
}

/* Between runs, the best point's residuals save the next run an evaluation. */
static void adopt(void *state, const ph_batch *batch, size_t row)
{
    ph_gauss_newton *gn = state;
    if (!gn->is_under_way && (!gn->at.is_scored || batch->key[row] < gn->at.key))
        take_point(gn, &gn->at, batch, row);
}

static double value_error(const ph_gauss_newton *gn) { return ph_gn_value_error(gn, gn->at.value); }

static double merit_of(const ph_gauss_newton *gn, const ph_gn_point *point)
{
    return point->is_scored ? ph_gn_merit(gn, point->value, point->constraints) : INFINITY;
}

/* Returns false if the model has no step that is worth an evaluation. */
static bool plan_trial(ph_gauss_newton *gn)
{
    gn->promise = 0;
    if (!ph_gn_find_step(gn, gn->gradient, gn->at.constraints, gn->trial.x))
        return false;
    gn->promise = ph_gn_promise(gn, gn->trial.x);
    gn->length = ph_gn_distance(gn, gn->trial.x, gn->at.x);
    gn->bends = 0;
    gn->kept.is_scored = false;
    gn->phase = PH_GN_TRIAL;
    const bool is_feasible = gn->at.key < PH_KEY_INFEASIBLE;
    const double least = is_feasible ? NEGLIGIBLE * gn->at.value + 0.1 * value_error(gn) : 0;
    return gn->promise > least && gn->length > DBL_EPSILON;
}

/* The run is about to reach the rival's value. It stops short, or it might win by a rounding error
 * with a twin of the rival that the user did not mean, such as two peaks in the other order. */
static bool meets_rival(ph_gauss_newton *gn)
{
    const double gap = gn->at.value - gn->rival, error = 10 * value_error(gn);
    const double near_zero = gn->is_inexact ? 0 : NEAR_ZERO * ph_gn_error(gn);
    gn->has_met_rival = gn->at.key < PH_KEY_INFEASIBLE && gap > -error && !gn->is_linear_only &&
                        gap <= NEAR_RIVAL * gn->rival + near_zero * near_zero + error &&
                        fabs(gap - gn->promise) <= SETTLED * gn->rival + 0.1 * gap + error;
    return gn->has_met_rival;
}

/* A fresh model has no step left. Looks again with more care if that could matter. */
static bool look_again(ph_gauss_newton *gn)
{
    const bool is_promise_kept = gn->first_promise <= SETTLED * gn->at.value + 10 * value_error(gn);
    gn->has_converged = is_promise_kept && gn->at.key < PH_KEY_INFEASIBLE;
    if (gn->at.key > 2 * gn->rival || gn->second_looks++ >= MOST_SECOND_LOOKS ||
        gn->at.value <= 10 * value_error(gn))
        return false;
    const bool was_central = gn->is_central;
    gn->is_central |= gn->is_inexact || !is_promise_kept;
    gn->has_last = gn->uses_correction = false;
    gn->radius = ph_greater(gn->radius, 0.1);
    if (!is_promise_kept && !was_central && gn->context->box.integers < gn->n) {
        ph_gn_begin_noise(gn, ph_greater(gn->noise_interval, 1e-7));
        return true;
    }
    return (gn->is_central != was_central || !is_promise_kept || ph_gn_has_hidden_column(gn)) &&
           ph_gn_begin_jacobian(gn);
}

/* The run is slowing down above the rival, or has come to the rival's own optimum. */
static bool is_hopeless(ph_gauss_newton *gn, double gain)
{
    const double rival = gn->rival;
    if (gn->at.key >= PH_KEY_INFEASIBLE || rival >= PH_KEY_INFEASIBLE ||
        !(gn->at.value > rival + 3 * value_error(gn)))
        return false;
    const double gap = gn->at.value - rival, hope = ph_greater(gain, gn->last_gain);
    gn->has_converged = gn->first_promise <= SETTLED * gn->at.value;
    return gn->has_converged ||
           (gap > ph_tuned.fit_hope * ph_greater(hope, ph_tuned.fit_promise * gn->first_promise));
}

static bool use_fresh_jacobian(ph_gauss_newton *gn)
{
    const double gain = gn->has_last ? gn->last_value - gn->at.value : INFINITY;
    ph_gn_renew_model(gn);
    ph_gn_keep_for_covariance(gn);
    gn->jacobians++;
    gn->is_fresh = true;
    gn->stumbles = 0;
    gn->largest_gain = 0;
    if (gn->scans_left > 0) {
        gn->phase = PH_GN_SCAN;
        gn->candidate_gain = 0;
        const bool is_factored = ph_gn_factor_gram(gn);
        memcpy(gn->scan_factor, gn->factor, gn->n * ph_stride(gn->n) * sizeof(double));
        gn->has_converged = true;
        return is_factored;
    }
    const double widest = ph_tuned.fit_widest_radius * sqrt((double)gn->n);
    gn->radius = gn->is_linear_only ? ph_tuned.fit_linear_radius : ph_lesser(gn->radius, widest);
    const bool has_step = plan_trial(gn);
    gn->first_promise = gn->promise;
    if (gn->is_linear_only && !has_step) {
        begin_descent(gn, false);
        return ph_gn_begin_jacobian(gn);
    }
    if (meets_rival(gn) || is_hopeless(gn, gain) || gn->jacobians > MOST_JACOBIANS)
        return false;
    gn->last_gain = gain;
    return has_step || look_again(gn);
}

/* A trial shows how far r bends away from its linear model. The step is found again as if that bend
 * were there already, which keeps it in a curved valley. Returns true if it is worth a trial. */
static bool bend_trial(ph_gauss_newton *gn)
{
    const ph_context *context = gn->context;
    ph_gn_point *model = &gn->trial;
    memcpy(model->residuals, gn->kept.residuals, gn->m * sizeof(double));
    memcpy(model->constraints, gn->kept.constraints, gn->constraint_count * sizeof(double));
    ph_gn_add_change(gn, gn->kept.x, -1, model);
    ph_gn_project(gn, model->residuals, gn->bent_gradient);
    if (!ph_gn_find_step(gn, gn->bent_gradient, model->constraints, model->x))
        return false;
    ph_gn_add_change(gn, model->x, 1, model);
    const double value =
        ph_loss_sum(context->kernels, context->loss, context->f_scale, model->residuals, gn->m);
    const double merit = ph_gn_merit(gn, value, model->constraints);
    return ph_gn_distance(gn, model->x, gn->kept.x) <= gn->length &&
           merit_of(gn, &gn->at) - merit > ph_tuned.fit_bend_gain * gn->promise &&
           merit_of(gn, &gn->kept) - merit > ph_tuned.fit_bend_excess * gn->promise;
}

static void adapt_radius(ph_gauss_newton *gn, double ratio)
{
    if (ratio > GOOD) {
        const double growth = fabs(ratio - 1) < EXACT ? 10
                              : gn->bends < 2         ? ph_tuned.fit_growth
                                                      : 1.5;
        gn->radius = ph_greater(gn->radius, growth * gn->length);
    } else if (ratio < POOR && gn->is_fresh) {
        gn->radius = ph_lesser(gn->radius, gn->length) * (ratio > 0     ? 0.5
                                                          : ratio > -10 ? 0.4
                                                                        : 0.2);
    }
}

/* An old J goes on while its steps promise a fair part of what a fresh one's have brought. */
static bool goes_on_with_old_jacobian(ph_gauss_newton *gn, double ratio)
{
    if (gn->uses_correction || (ratio < POOR && gn->stumbles++ >= (uint64_t)ph_tuned.fit_stumbles))
        return false;
    ph_gn_form_model(gn);
    const double worth = ph_tuned.fit_worth / (double)(gn->n + 1);
    return plan_trial(gn) &&
           gn->promise >= worth * gn->largest_gain * gn->at.value / gn->last_value;
}

static bool judge_trial(ph_gauss_newton *gn)
{
    if (merit_of(gn, &gn->trial) < merit_of(gn, &gn->kept)) {
        swap_points(&gn->trial, &gn->kept);
        if (merit_of(gn, &gn->at) - merit_of(gn, &gn->kept) < GOOD * gn->promise &&
            gn->bends < MOST_BENDS && bend_trial(gn)) {
            gn->bends++;
            return true;
        }
    }
    const double gain = merit_of(gn, &gn->at) - merit_of(gn, &gn->kept), ratio = gain / gn->promise;
    adapt_radius(gn, ratio);
    if (gn->is_linear_only) {
        if (gain > 0)
            swap_points(&gn->at, &gn->kept);
        begin_descent(gn, false);
        return ph_gn_begin_jacobian(gn);
    }
    if (!(gain > 0) && gn->is_fresh)
        return plan_trial(gn) || look_again(gn);
    if (gn->kept.is_scored)
        ph_gn_update_jacobian(gn, gn->is_fresh ? 2 : 1);
    if (gain > 0) {
        swap_points(&gn->at, &gn->kept);
        gn->largest_gain = ph_greater(gain, gn->largest_gain);
    }
    gn->is_fresh = false;
    if (gn->at.value <= VANISHED * gn->start_value && gn->at.key < PH_KEY_INFEASIBLE)
        return !(gn->has_converged = true);
    return goes_on_with_old_jacobian(gn, ratio) ? !meets_rival(gn) : measure(gn);
}

static bool leave_scan(ph_gauss_newton *gn)
{
    if (gn->scans_left > 0)
        return true;
    if (!ph_gn_has_candidate(gn))
        return false;
    memcpy(gn->at.x, gn->candidate, gn->context->box.stride * sizeof(double));
    gn->at.is_scored = false;
    begin_descent(gn, true);
    return true;
}

static bool goes_on(ph_gauss_newton *gn)
{
    if (gn->is_lost) {
        gn->is_lost = false;
        begin_descent(gn, false);
        return true;
    }
    switch (gn->phase) {
    case PH_GN_START:
        return leave_start(gn);
    case PH_GN_NOISE:
        return !ph_gn_read_noise(gn) || ph_gn_begin_jacobian(gn);
    case PH_GN_JACOBIAN:
        return !ph_gn_read_jacobian(gn) || use_fresh_jacobian(gn);
    case PH_GN_TRIAL:
        return judge_trial(gn);
    default:
        return leave_scan(gn);
    }
}

static bool tell(void *state, const ph_batch *batch, double rival)
{
    ph_gauss_newton *gn = state;
    (void)batch;
    (void)rival; /* that may be one of the run's own points */
    gn->is_under_way = goes_on(gn);
    gn->is_exact_fit = gn->at.is_scored && gn->at.key < PH_KEY_INFEASIBLE &&
                       gn->at.key <= gn->rival &&
                       gn->at.value <= ph_greater(VANISHED * gn->start_value,
                                                  gn->is_inexact ? 0 : 100 * value_error(gn));
    return !gn->is_under_way;
}

static void report(const void *state, ph_report *report)
{
    const ph_gauss_newton *gn = state;
    if (!gn->at.is_scored || gn->phase == PH_GN_SCAN)
        return;
    if (gn->at.key >= PH_KEY_INFEASIBLE && gn->at.value < gn->rival)
        report->lead = gn->at.x;
    report->has_converged = gn->has_converged || gn->has_met_rival;
    if (report->has_converged || gn->is_under_way) {
        report->x = gn->at.x;
        report->key = gn->at.key;
    }
}

const ph_solver ph_solver_gauss_newton = {
    .state_size = sizeof(ph_gauss_newton),
    .configure = configure,
    .describe = describe,
    .start = start,
    .ask = ask,
    .tell = tell,
    .report = report,
    .take_row = take_row,
    .adopt = adopt,
};
