/* Measures how many digits the objective and the constraints have, and writes that to the traits.
 * Along a short line x + t d, a smooth function is a parabola in t, and what a fitted parabola
 * leaves over is error. More and Wild (2011), "Estimating computational noise", SIAM J. Sci.
 * Comput. 33(3), 1292-1314. The outputs are the constraints and then the value.
 *
 * Three points show that an output is exact. One that does not change there is rounded, or its
 * variables are, so the spacing grows until it does. Six more points then give the error. */
#include <string.h>

#include "solvers/solver.h"

#define FIRST_SPACING 1e-8 /* in widths */
#define MOST_SPACING 1e-3
#define GROWTH 30
#define STRAIGHT 1e-5 /* the share of an exact output's change that is not linear, at the most */
#define SURPRISE 3    /* an error this many times the expected one is of another kind */

/* Uneven, so that a staircase does not pass for a line. */
#define CHECKS 3
#define POINTS 6
static const double checks[CHECKS] = {0, 1, 2.3}, places[POINTS] = {1, 1.7, 2.9, 3.4, 4.6, 5.3};

enum { CHECKING, WIDENING, FITTING };
enum { EXACT, FLAT, INEXACT };

typedef struct {
    const ph_problem *problem;
    size_t outputs;
    double *x, *direction;
    double earlier_key; /* that `x` had, or NaN */
    double *at_x;       /* each output there */
    uint8_t *kinds;
    size_t stage;
    double spacing, fit_spacing;
    bool has_measured;
} precision_state;

static size_t configure(void *state, const ph_problem *problem)
{
    precision_state *probe = state;
    probe->problem = problem;
    probe->outputs = ph_constraint_count(problem->context) + 1;
    return problem->context->box.integers < problem->context->box.dim ? POINTS : 0;
}

static void describe(void *state, ph_layout *layout)
{
    precision_state *probe = state;
    const ph_box *box = &probe->problem->context->box;
    ph_describe_points(layout, "precision.x", &probe->x, box, 1, 1);
    ph_describe_rows(layout, "precision.direction", &probe->direction, box->dim, 1, 1);
    ph_describe_real(layout, "precision.earlier_key", &probe->earlier_key);
    ph_describe_reals(layout, "precision.at_x", &probe->at_x, probe->outputs);
    ph_describe_bytes(layout, "precision.kinds", &probe->kinds, probe->outputs, INEXACT + 1);
    ph_describe_count(layout, "precision.stage", &probe->stage, CHECKING, FITTING);
    ph_describe_real(layout, "precision.spacing", &probe->spacing);
    ph_describe_real(layout, "precision.fit_spacing", &probe->fit_spacing);
    ph_describe_flag(layout, "precision.measured", &probe->has_measured);
}

static void start(void *state, const ph_plan *plan)
{
    precision_state *probe = state;
    ph_context *context = probe->problem->context;
    const ph_box *box = &context->box;
    for (size_t j = 0; j < box->dim; j++) {
        const double u = 2 * ph_rng_uniform(&context->rng) - 1;
        const double move = box->is_integer[j] ? 0 : copysign(0.5 + fabs(u) / 2, u) * box->width[j];
        const double end = plan->x[j] + places[POINTS - 1] * GROWTH * MOST_SPACING * move;
        probe->x[j] = plan->x[j];
        probe->direction[j] = ph_box_clamp(box, j, end) == end ? move : -move;
    }
    probe->earlier_key = plan->key;
    probe->stage = CHECKING;
    probe->spacing = probe->fit_spacing = FIRST_SPACING;
}

static size_t ask(void *state, double *points)
{
    const precision_state *probe = state;
    const ph_box *box = &probe->problem->context->box;
    const size_t count = probe->stage == CHECKING ? CHECKS : probe->stage == FITTING ? POINTS : 1;
    const double spacing = probe->stage == FITTING ? probe->fit_spacing : probe->spacing;
    for (size_t k = 0; k < count; k++) {
        const double t = spacing * (probe->stage == CHECKING ? checks[k] : places[k]);
        for (size_t j = 0; j < box->dim; j++)
            points[k * box->stride + j] =
                ph_box_clamp(box, j, probe->x[j] + t * probe->direction[j]);
    }
    return count;
}

static double output_of(const precision_state *probe, const ph_batch *batch, size_t row, size_t i)
{
    const size_t m = probe->outputs - 1;
    return i < m ? batch->constraints[row * m + i] : batch->value[row];
}

static bool has_kind(const precision_state *probe, int kind)
{
    return memchr(probe->kinds, kind, probe->outputs) != NULL;
}

static void read_checks(precision_state *probe, const ph_batch *batch)
{
    const double key = batch->key[0], earlier = probe->earlier_key;
    if (key < PH_KEY_WORST && earlier < PH_KEY_WORST)
        probe->problem->traits->is_noisy |= fabs(key - earlier) > 1e-9 * fabs(key);
    probe->problem->context->met_noise |= probe->problem->traits->is_noisy;
    for (size_t i = 0; i < probe->outputs; i++) {
        const double at_x = probe->at_x[i] = output_of(probe, batch, 0, i);
        const double near = output_of(probe, batch, 1, i) - at_x;
        const double far = output_of(probe, batch, 2, i) - at_x;
        const bool is_straight =
            fabs(far - checks[2] * near) <= STRAIGHT * fabs(near) + 8 * DBL_EPSILON * fabs(at_x);
        probe->kinds[i] = near == 0 && far == 0 ? FLAT : is_straight ? EXACT : INEXACT;
    }
}

static void read_wider_point(precision_state *probe, const ph_batch *batch)
{
    for (size_t i = 0; i < probe->outputs && batch->key[0] < PH_KEY_WORST; i++)
        if (probe->kinds[i] == FLAT && output_of(probe, batch, 0, i) != probe->at_x[i]) {
            probe->kinds[i] = INEXACT;
            probe->fit_spacing = probe->spacing;
        }
}

/* Returns the deviation of output i about its parabola, and writes its slope for each width. */
static double fit_parabola(const precision_state *probe, const ph_batch *batch, size_t i,
                           double *slope)
{
    double t[POINTS + 1] = {0}, left[POINTS + 1] = {0}, basis[3][POINTS + 1], shares[3];
    size_t count = 1;
    for (size_t row = 0; row < ph_min_size(batch->count, POINTS); row++)
        if (batch->key[row] < PH_KEY_WORST) {
            t[count] = places[row];
            left[count++] = output_of(probe, batch, row, i) - probe->at_x[i];
        }
    if (count <= 3)
        return *slope = 0;
    /* Each orthogonal polynomial in turn takes its part of the values. */
    double squares[3] = {0}, error = 0;
    for (size_t degree = 0; degree < 3; degree++) {
        double *p = basis[degree], overlap = 0;
        for (size_t k = 0; k < count; k++)
            p[k] = degree == 0 ? 1 : t[k] * basis[degree - 1][k];
        for (size_t lower = 0; lower < degree; lower++) {
            double common = 0;
            for (size_t k = 0; k < count; k++)
                common += p[k] * basis[lower][k] / squares[lower];
            for (size_t k = 0; k < count; k++)
                p[k] -= common * basis[lower][k];
        }
        for (size_t k = 0; k < count; k++) {
            squares[degree] += p[k] * p[k];
            overlap += p[k] * left[k];
        }
        shares[degree] = overlap / squares[degree];
        for (size_t k = 0; k < count; k++)
            left[k] -= shares[degree] * p[k];
    }
    for (size_t k = 0; k < count; k++)
        error += left[k] * left[k];
    *slope = fabs(shares[1]) / probe->fit_spacing;
    return sqrt(error / (double)(count - 3));
}

/* An error is first taken to shrink with the value, as that of rounding does. If it then turns out
 * far greater than expected, the rest is a floor. */
static void note_value_error(ph_traits *traits, double value, double error, bool is_first)
{
    const double expected = ph_traits_error(traits, value);
    if (is_first && error < fabs(value)) {
        traits->relative_error = error / fabs(value);
    } else if (error > SURPRISE * expected) {
        traits->absolute_error += error - expected;
    } else if (expected > 0) {
        const double ratio = error / expected,
                     factor = ratio < 1.0 / SURPRISE ? ratio : sqrt(ratio);
        traits->absolute_error *= factor;
        traits->relative_error *= factor;
    }
}

/* The step at which the errors of rounding and of truncation balance, if the curvature is what the
 * output's spread over the archive suggests. */
static double step_for(const precision_state *probe, size_t i, double error)
{
    const ph_batch *rows = &probe->problem->archive->rows;
    double spread = 0, count = 0;
    for (size_t row = 0; row < rows->count; row++) {
        const double change = fabs(output_of(probe, rows, row, i) - probe->at_x[i]);
        if (rows->key[row] < PH_KEY_WORST && change > 10 * error) {
            spread += sqrt(change);
            count++;
        }
    }
    return count > 0 ? sqrt(error) / (spread / count) : error > 0 ? 0.1 : 0;
}

/* `batch` is NULL if no output needed a fit. */
static void conclude(precision_state *probe, const ph_batch *batch)
{
    ph_traits *traits = probe->problem->traits;
    double step = 0, resolution = 0;
    for (size_t i = 0; i < probe->outputs; i++) {
        double slope = 0;
        const double error =
            batch && probe->kinds[i] == INEXACT ? fit_parabola(probe, batch, i, &slope) : 0;
        if (i + 1 < probe->outputs) {
            traits->constraint_errors[i] = error;
        } else if (probe->kinds[i] != FLAT) {
            note_value_error(traits, probe->at_x[i], error, !probe->has_measured);
            if (probe->fit_spacing > FIRST_SPACING && error > 0)
                resolution = ph_lesser(error / slope, probe->fit_spacing);
        }
        if (error > 0)
            step = ph_greater(step_for(probe, i, error), step);
    }
    /* Near an optimum the slope vanishes, so a later line cannot show a coarser resolution. */
    traits->resolution = probe->has_measured ? fmin(resolution, traits->resolution) : resolution;
    if (!probe->has_measured || traits->difference_step == 0)
        traits->difference_step = step;
    probe->has_measured = true;
}

static bool tell(void *state, const ph_batch *batch, double rival)
{
    precision_state *probe = state;
    (void)rival;
    if (probe->stage == FITTING) {
        conclude(probe, batch);
        return true;
    }
    if (probe->stage == WIDENING)
        read_wider_point(probe, batch);
    else if (batch->count == CHECKS && batch->key[0] < PH_KEY_WORST)
        read_checks(probe, batch);
    else
        return true;
    if (has_kind(probe, FLAT) && probe->spacing >= FIRST_SPACING && probe->spacing < MOST_SPACING) {
        probe->stage = WIDENING;
        probe->spacing *= GROWTH;
    } else if (has_kind(probe, INEXACT)) {
        probe->stage = FITTING;
    } else {
        conclude(probe, NULL);
        return true;
    }
    return false;
}

const ph_solver ph_solver_precision = {.state_size = sizeof(precision_state),
                                       .configure = configure,
                                       .describe = describe,
                                       .start = start,
                                       .ask = ask,
                                       .tell = tell};
