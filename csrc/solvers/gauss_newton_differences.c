/* Measures the errors in the residuals, and their Jacobian by differences that allow for them.
 * Moré and Wild (2012), "Estimating derivatives of noisy simulations", ACM Trans. Math. Softw.
 * 38(3). Many residuals give a good estimate of the noise from a single second difference. */
#include <string.h>

#include "solvers/gauss_newton.h"

/* The noise is read from points at 0, 1 and FAR times an interval along a line. With an irrational
 * ratio, values that are rounded to a grid cannot look like a straight line. */
#define FAR 2.618033988749895
#define FAR_NORM 3.236 /* of the second difference's coefficients */
#define NOISE_GROWTH 100.0
#define LONGEST_NOISE_INTERVAL 0.02
#define INEXACT 1e3 /* times the rounding error */

#define INTERVAL_GROWTH 1e3 /* at the most, from one Jacobian to the next */
#define VISIBLE 2.0         /* times the error: the least change that makes a column */

static double rounding_error(const ph_gauss_newton *gn)
{
    double squares = 0;
    for (size_t j = 0; j < gn->n; j++)
        squares += (gn->norms[j] * gn->at.x[j]) * (gn->norms[j] * gn->at.x[j]);
    return DBL_EPSILON / 2 * (sqrt(squares) + ph_gn_norm(gn, gn->at.residuals));
}

double ph_gn_error(const ph_gauss_newton *gn)
{
    return rounding_error(gn) + (gn->is_inexact ? gn->noise : 0);
}

double ph_gn_value_error(const ph_gauss_newton *gn, double value)
{
    if (!gn->at.is_scored || value >= PH_KEY_INFEASIBLE)
        return 0;
    const double error = ph_gn_error(gn);
    return error * (error + 2 * sqrt(fabs(value) / (double)gn->m));
}

/* `length`, with the sign that has more room if it does not fit upwards. */
static double fitting_move(const ph_box *box, size_t j, double x, double length)
{
    const double above = box->greatest[j] - x, below = x - box->least[j];
    return length <= above || above >= below ? ph_lesser(length, above) : -ph_lesser(length, below);
}

void ph_gn_begin_noise(ph_gauss_newton *gn, double interval)
{
    gn->phase = PH_GN_NOISE;
    gn->noise_interval = interval;
    gn->first_noise = 0;
}

size_t ph_gn_ask_noise(ph_gauss_newton *gn, double *points)
{
    const ph_box *box = &gn->context->box;
    for (size_t j = 0; j < gn->n; j++) {
        const double x = gn->at.x[j];
        const double length = box->is_integer[j] ? 0 : FAR * gn->noise_interval * gn->sizes[j];
        const double move = fitting_move(box, j, x, length);
        points[j] = ph_box_cover(box, j, x + move / FAR);
        points[box->stride + j] = ph_box_cover(box, j, x + move);
    }
    gn->trial.is_scored = gn->kept.is_scored = false;
    return 2;
}

/* The two points have come back as `trial` and `kept`. */
bool ph_gn_read_noise(ph_gauss_newton *gn)
{
    const ph_linear_kernels *linear = gn->context->kernels->linear;
    const size_t length = ph_stride(gn->m);
    const bool can_grow = gn->noise_interval * NOISE_GROWTH < LONGEST_NOISE_INTERVAL;
    if (!gn->trial.is_scored || !gn->kept.is_scored)
        return true;
    double *near = gn->trial.residuals, *far = gn->kept.residuals;
    linear->blend(near, 1, gn->at.residuals, -1, length);
    linear->blend(far, 1, gn->at.residuals, -1, length);
    const double signal = ph_gn_norm(gn, far) / FAR;
    linear->blend(far, 1, near, -FAR, length);
    double noise = ph_gn_norm(gn, far) / FAR_NORM;
    const double rate = signal / gn->noise_interval;
    const double rounding = DBL_EPSILON * (ph_gn_norm(gn, gn->at.residuals) + rate);
    /* Noise does not grow with the interval. Curvature does. */
    const bool is_curvature = gn->first_noise > 0 && noise > 10 * NOISE_GROWTH * gn->first_noise;
    if (is_curvature)
        noise = gn->first_noise;
    const bool is_unresolved = signal == 0 || (noise > INEXACT * rounding && noise > signal / 10);
    if (is_unresolved && !is_curvature && can_grow) {
        gn->first_noise = noise;
        gn->noise_interval *= NOISE_GROWTH;
        return false;
    }
    gn->noise = noise;
    gn->is_inexact = noise > INEXACT * rounding;
    gn->knows_noise = true;
    gn->value_at_noise = gn->at.value;
    /* Until the columns are measured, each variable is taken to have an equal part in the rate. */
    for (size_t j = 0; gn->is_inexact && gn->jacobians == 0 && j < gn->n; j++)
        gn->norms[j] = rate / sqrt((double)gn->n) / gn->sizes[j];
    return true;
}

/* Balances the error of r against that of truncation. */
static double interval_of(const ph_gauss_newton *gn, size_t j, double error)
{
    const double size = gn->sizes[j], last = fabs(gn->intervals[j]);
    const double span = gn->spans[j] > 0 ? ph_lesser(gn->spans[j], size) : size;
    if (gn->context->box.is_integer[j])
        return 1;
    if (last == 0 && !(gn->norms[j] > 0))
        return sqrt(DBL_EPSILON) * size;
    const double share = ph_clamp(3 * error / (gn->norms[j] * span), DBL_EPSILON, 1);
    const double interval = span * (gn->is_central ? ph_pow(share, 1.0 / 3) : sqrt(share));
    const double longest = last > 0 ? ph_lesser(INTERVAL_GROWTH * last, size / 4) : size / 4;
    return ph_greater(ph_lesser(interval, longest), 16 * DBL_EPSILON * fabs(gn->at.x[j]));
}

bool ph_gn_begin_jacobian(ph_gauss_newton *gn)
{
    const ph_box *box = &gn->context->box;
    const double error = ph_gn_error(gn);
    for (size_t j = 0; j < gn->n; j++) {
        gn->needs[j] = ph_gn_moves(gn, j) ? PH_GN_FIRST : PH_GN_MEASURED;
        if (ph_gn_moves(gn, j))
            gn->intervals[j] = fitting_move(box, j, gn->at.x[j], interval_of(gn, j, error));
        else
            memset(ph_gn_column(gn, j), 0, gn->m * sizeof(double));
    }
    gn->phase = PH_GN_JACOBIAN;
    return !ph_gn_read_jacobian(gn);
}

size_t ph_gn_ask_jacobian(ph_gauss_newton *gn, double *points)
{
    const ph_box *box = &gn->context->box;
    size_t count = 0;
    for (size_t j = 0; j < gn->n && count < gn->capacity; j++) {
        if (gn->needs[j] == PH_GN_MEASURED && (count > 0 || j + 1 < gn->n))
            continue;
        const double x = gn->at.x[j], interval = gn->intervals[j];
        double moved = gn->needs[j] == PH_GN_FIRST ? x + interval : x - interval;
        if (gn->needs[j] == PH_GN_SECOND && !(moved >= box->least[j] && moved <= box->greatest[j]))
            moved = x + interval / 2;
        double *point = memcpy(points + count * box->stride, gn->at.x, box->stride * sizeof x);
        point[j] = ph_box_snap(box, j, ph_box_cover(box, j, moved));
        gn->asked_values[count] = point[j];
        gn->asked[count++] = (uint32_t)j;
    }
    return gn->asked_count = count;
}

static void take_first_difference(ph_gauss_newton *gn, size_t j, double interval,
                                  const double *residuals, const double *constraints)
{
    double *column = ph_gn_column(gn, j);
    for (size_t i = 0; i < gn->m; i++)
        column[i] = (residuals[i] - gn->at.residuals[i]) * (1 / interval);
    for (size_t i = 0; i < gn->constraint_count; i++)
        gn->constraint_jacobian[i * gn->context->box.stride + j] =
            (constraints[i] - gn->at.constraints[i]) / interval;
    gn->intervals[j] = interval;
}

/* Two slopes give the derivative of the parabola, and their difference shows the span. */
static void take_second_difference(ph_gauss_newton *gn, size_t j, double interval,
                                   const double *residuals)
{
    const ph_linear_kernels *linear = gn->context->kernels->linear;
    const double first = gn->intervals[j];
    double *column = ph_gn_column(gn, j), *bend = gn->long_work;
    for (size_t i = 0; i < gn->m; i++)
        bend[i] = (residuals[i] - gn->at.residuals[i]) * (1 / interval) - column[i];
    const double change = ph_gn_norm(gn, bend), slope = ph_gn_norm(gn, column);
    linear->blend(column, 1, bend, first / (first - interval), ph_stride(gn->m));
    if (change * fabs(interval) > 10 * ph_gn_error(gn))
        gn->spans[j] = fabs(first - interval) / 2 * ph_lesser(slope / change, 1 / DBL_EPSILON);
}

void ph_gn_take_column(ph_gauss_newton *gn, size_t index, const double *residuals,
                       const double *constraints)
{
    const size_t j = gn->asked[index], need = gn->needs[j];
    const double interval = gn->asked_values[index] - gn->at.x[j];
    const bool has_slope = residuals && interval != 0;
    gn->needs[j] = PH_GN_MEASURED;
    if (need == PH_GN_SECOND) {
        if (has_slope && interval != gn->intervals[j])
            take_second_difference(gn, j, interval, residuals);
    } else if (has_slope) {
        take_first_difference(gn, j, interval, residuals, constraints);
        if (gn->is_central && need == PH_GN_FIRST && !gn->context->box.is_integer[j])
            gn->needs[j] = PH_GN_SECOND;
    } else if (need == PH_GN_FIRST) {
        gn->needs[j] = PH_GN_OTHER_SIDE;
    } else {
        memset(ph_gn_column(gn, j), 0, gn->m * sizeof(double));
        gn->intervals[j] /= INTERVAL_GROWTH * INTERVAL_GROWTH;
    }
}

void ph_gn_measure_columns(ph_gauss_newton *gn)
{
    for (size_t j = 0; j < gn->n; j++) {
        const double norm = ph_gn_norm(gn, ph_gn_column(gn, j));
        gn->norms[j] = !ph_gn_moves(gn, j) ? gn->norms[j] : norm < INFINITY ? norm : 0;
    }
    const double visible = gn->is_inexact ? VISIBLE * gn->noise : 0;
    for (size_t j = 0; j < gn->n; j++)
        if (!(gn->norms[j] * fabs(gn->intervals[j]) > visible))
            memset(ph_gn_column(gn, j), 0, gn->m * sizeof(double));
}

bool ph_gn_read_jacobian(const ph_gauss_newton *gn)
{
    for (size_t j = 0; j < gn->n; j++)
        if (gn->needs[j] != PH_GN_MEASURED)
            return false;
    return true;
}

bool ph_gn_has_hidden_column(const ph_gauss_newton *gn)
{
    const double error = ph_gn_error(gn);
    for (size_t j = 0; j < gn->n; j++)
        if (ph_gn_moves(gn, j) && interval_of(gn, j, error) > 100 * fabs(gn->intervals[j]))
            return true;
    return false;
}
