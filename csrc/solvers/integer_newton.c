/* The course of a run: a survey, the model's candidates, and the decision to go on. */
#include "solvers/integer_newton.h"

#include <math.h>
#include <string.h>

#include "base/sort.h"

#define SURVEY_STEP 1e-3 /* of the width */
#define MOST_FAILURES 3
#define MOST_LEAPS 4
#define MOST_ROUNDS 12
#define MOST_DIM 64

static size_t configure(void *state, const ph_problem *problem)
{
    ph_integer_newton *lattice = state;
    ph_context *context = problem->context;
    const size_t n = context->box.dim;
    if (context->box.integers == context->box.choices || n > MOST_DIM ||
        n * n * (ph_constraint_count(context) + 1) > PH_MOST_SCORES)
        return 0;
    lattice->context = context;
    lattice->constraint_count = ph_constraint_count(context);
    lattice->qp = (ph_qp){.dim = n, .rows = lattice->constraint_count};
    return ph_max_size((n + 1) * (n + 2) / 2, PH_INTEGER_NEWTON_CANDIDATES);
}

static void describe(void *state, ph_layout *layout)
{
    ph_integer_newton *lattice = state;
    const ph_box *box = &lattice->context->box;
    const size_t n = box->dim, m = lattice->constraint_count, row = box->stride * sizeof(double);
    ph_describe_points(layout, "lattice.centre", &lattice->centre, box, 1, 1);
    ph_describe_real(layout, "lattice.centre_key", &lattice->centre_key);
    ph_describe_reals(layout, "lattice.constraints", &lattice->constraints, m);
    ph_describe_flag(layout, "lattice.surveyed", &lattice->is_surveyed);
    ph_describe_rows(layout, "lattice.gradient", &lattice->gradient, n, 1, 1);
    ph_describe_rows(layout, "lattice.hessian", &lattice->hessian, n, n, n);
    ph_describe_rows(layout, "lattice.jacobian", &lattice->jacobian, n, m, m);
    ph_describe_real(layout, "lattice.radius", &lattice->radius);
    ph_describe_word(layout, "lattice.failures", &lattice->failures);
    ph_describe_word(layout, "lattice.leaps", &lattice->leaps);
    ph_describe_real(layout, "lattice.best_key", &lattice->best_key);
    ph_describe_word(layout, "lattice.rounds", &lattice->rounds);
    ph_describe_points(layout, "lattice.hope", &lattice->hope, box, 1, 1);
    ph_describe_flag(layout, "lattice.has_hope", &lattice->has_hope);
    ph_describe_flag(layout, "lattice.done", &lattice->is_done);
    ph_qp_describe(&lattice->qp, layout);
    lattice->factor = ph_describe_scratch(layout, lattice->factor, n, row);
    lattice->slope = ph_describe_scratch(layout, lattice->slope, 1, row);
    lattice->candidates =
        ph_describe_scratch(layout, lattice->candidates, PH_INTEGER_NEWTON_CANDIDATES, row);
}

static void start(void *state, const ph_plan *plan)
{
    ph_integer_newton *lattice = state;
    const ph_box *box = &lattice->context->box;
    for (size_t j = 0; j < box->dim; j++)
        lattice->centre[j] = ph_box_snap(box, j, plan->x[j]);
    lattice->radius = 1;
    lattice->failures = lattice->rounds = lattice->leaps = 0;
    lattice->best_key = PH_KEY_WORST;
    lattice->is_surveyed = lattice->has_hope = lattice->is_done = false;
}

/* The survey's row with a step in variable j. Choices are held, and have none. */
static size_t single_row(const ph_box *box, size_t j)
{
    size_t row = 1;
    for (size_t k = 0; k < j; k++)
        row += !box->is_choice[k];
    return row;
}

/* The centre; a step in each variable; each pair of these steps; and a second step in each variable
 * that has more than two values. */
static size_t ask_survey(const ph_integer_newton *lattice, double *points)
{
    const ph_box *box = &lattice->context->box;
    const size_t n = box->dim, stride = box->stride, bytes = stride * sizeof *points;
    const double *x = lattice->centre;
    double *point = memcpy(points, x, bytes);
    for (size_t j = 0; j < n; j++) {
        if (box->is_choice[j])
            continue;
        const double share = SURVEY_STEP * box->width[j];
        const double step = box->is_integer[j] ? ceil(share) : share;
        point = memcpy(point + stride, x, bytes);
        point[j] = ph_box_snap(box, j, x[j] + step <= box->upper[j] ? x[j] + step : x[j] - step);
    }
    for (size_t j = 0; j < n; j++)
        for (size_t k = j + 1; k < n; k++) {
            if (box->is_choice[j] || box->is_choice[k])
                continue;
            point = memcpy(point + stride, points + single_row(box, j) * stride, bytes);
            point[k] = points[single_row(box, k) * stride + k];
        }
    for (size_t j = 0; j < n; j++) {
        if (ph_box_is_binary(box, j) || box->is_choice[j])
            continue;
        const double step = points[single_row(box, j) * stride + j] - x[j];
        const bool fits = ph_box_clamp(box, j, x[j] - step) == x[j] - step;
        point = memcpy(point + stride, x, bytes);
        point[j] = ph_box_snap(box, j, fits ? x[j] - step : x[j] + 2 * step);
    }
    return (size_t)(point - points) / stride + 1;
}

static size_t ask(void *state, double *points)
{
    ph_integer_newton *lattice = state;
    const ph_box *box = &lattice->context->box;
    if (!lattice->is_surveyed)
        return ask_survey(lattice, points);
    ph_integer_newton_find_candidates(lattice);
    memcpy(points, lattice->centre, box->stride * sizeof *points);
    for (size_t i = 0; i < lattice->found; i++) {
        const double *step = lattice->candidates + i * box->stride;
        for (size_t j = 0; j < box->dim; j++)
            points[i * box->stride + j] =
                ph_box_snap(box, j, lattice->centre[j] + step[j] * ph_integer_newton_unit(box, j));
    }
    return ph_max_size(lattice->found, 1);
}

static double step_of(const ph_integer_newton *lattice, const ph_batch *batch, size_t row, size_t j)
{
    const ph_box *box = &lattice->context->box;
    return (batch->x[row * box->stride + j] - lattice->centre[j]) / ph_integer_newton_unit(box, j);
}

/* Fits a parabola to each quantity along variable j, through the centre and two rows. */
static void read_line(ph_integer_newton *lattice, const ph_batch *batch, size_t j, size_t second)
{
    const size_t stride = lattice->context->box.stride, m = lattice->constraint_count;
    const size_t first = single_row(&lattice->context->box, j);
    const double a = step_of(lattice, batch, first, j), b = step_of(lattice, batch, second, j);
    for (size_t i = 0; i <= m; i++) {
        const double *values = i < m ? batch->constraints + i : batch->value;
        const size_t spacing = i < m ? m : 1;
        const double slope_a = (values[first * spacing] - values[0]) / a;
        const double slope_b = (values[second * spacing] - values[0]) / b;
        const double bend = a == b ? 0 : (slope_a - slope_b) / (a - b);
        (i < m ? lattice->jacobian + i * stride : lattice->gradient)[j] = slope_a - bend * a;
        if (i == m)
            lattice->hessian[j * stride + j] = 2 * bend;
    }
}

static void read_survey(ph_integer_newton *lattice, const ph_batch *batch)
{
    const ph_box *box = &lattice->context->box;
    const size_t n = box->dim, stride = box->stride;
    const double *f = batch->value;
    size_t row = single_row(box, n);
    for (size_t j = 0; j < n; j++)
        for (size_t k = j + 1; k < n && !box->is_choice[j]; k++) {
            if (box->is_choice[k])
                continue;
            lattice->hessian[j * stride + k] = lattice->hessian[k * stride + j] =
                ((f[row] - f[single_row(box, j)]) - (f[single_row(box, k)] - f[0])) /
                (step_of(lattice, batch, row, j) * step_of(lattice, batch, row, k));
            row++;
        }
    for (size_t j = 0; j < n; j++)
        if (!box->is_choice[j])
            read_line(lattice, batch, j, ph_box_is_binary(box, j) ? single_row(box, j) : row++);
    memcpy(lattice->constraints, batch->constraints, lattice->constraint_count * sizeof(double));
    lattice->centre_key = batch->key[0];
    lattice->is_surveyed = true;
    for (size_t i = 0; i < batch->count; i++)
        lattice->is_done |= f[i] >= PH_KEY_WORST;
}

/* The longest move from the centre to x, in widths; 0 if no whole number moves. */
static double reach_of(const ph_integer_newton *lattice, const double *x)
{
    const ph_box *box = &lattice->context->box;
    double reach = 0;
    bool is_new = false;
    for (size_t j = 0; j < box->dim; j++) {
        reach = ph_greater(fabs(x[j] - lattice->centre[j]) / box->width[j], reach);
        is_new |= box->is_integer[j] && x[j] != lattice->centre[j];
    }
    return is_new ? reach : 0;
}

static void move_to(ph_integer_newton *lattice, const double *x)
{
    lattice->radius = fmax(lattice->radius, 2 * reach_of(lattice, x));
    memcpy(lattice->centre, x, lattice->context->box.stride * sizeof *x);
    lattice->is_surveyed = false;
    lattice->failures = 0;
    lattice->is_done = ++lattice->rounds >= MOST_ROUNDS;
}

/* A move to a whole point that is infeasible, but promising, is a leap: the constraints are curved,
 * and the next survey can mend that. */
static bool is_worth_a_leap(const ph_integer_newton *lattice, const ph_batch *batch, size_t row)
{
    return lattice->leaps < MOST_LEAPS && batch->key[row] > PH_KEY_INFEASIBLE &&
           batch->value[row] < lattice->best_key;
}

static void read_candidates(ph_integer_newton *lattice, const ph_batch *batch)
{
    const size_t stride = lattice->context->box.stride;
    const size_t best = ph_argmin(lattice->context->kernels, batch->key, batch->count);
    if (batch->key[best] < lattice->centre_key && reach_of(lattice, batch->x + best * stride) > 0) {
        move_to(lattice, batch->x + best * stride);
        return;
    }
    size_t row = 0;
    while (row + 1 < batch->count && reach_of(lattice, batch->x + row * stride) == 0 &&
           lattice->centre_key < PH_KEY_INFEASIBLE)
        row++;
    const double *favourite = batch->x + row * stride, reach = reach_of(lattice, favourite);
    if (reach > 0 || lattice->centre_key > PH_KEY_INFEASIBLE) {
        memcpy(lattice->hope, favourite, stride * sizeof(double));
        lattice->has_hope = true;
    }
    if (reach > 0 && is_worth_a_leap(lattice, batch, row)) {
        lattice->leaps++;
        move_to(lattice, favourite);
        return;
    }
    lattice->radius = reach / 4;
    lattice->is_done = reach == 0 || ++lattice->failures >= MOST_FAILURES;
}

static bool tell(void *state, const ph_batch *batch, double rival)
{
    ph_integer_newton *lattice = state;
    (void)rival;
    for (size_t row = 0; row < batch->count; row++)
        lattice->best_key = ph_lesser(batch->key[row], lattice->best_key);
    if (lattice->is_surveyed)
        read_candidates(lattice, batch);
    else
        read_survey(lattice, batch);
    return lattice->is_done;
}

static void report(const void *state, ph_report *report)
{
    const ph_integer_newton *lattice = state;
    report->lead = lattice->has_hope ? lattice->hope : NULL;
}

const ph_solver ph_solver_integer_newton = {.state_size = sizeof(ph_integer_newton),
                                            .configure = configure,
                                            .describe = describe,
                                            .start = start,
                                            .ask = ask,
                                            .tell = tell,
                                            .report = report};
