/* Finite differences of the objective and the constraints: one batch, or several if large. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/elementary.h"
#include "base/matrix.h"
#include "solvers/sqp.h"

#define FIRST_STEP 1e-8 /* of the width, before the curvature is known */
#define LONGEST_STEP 1e-6
#define CENTRAL_STRETCH 2.0
#define INEXACT 100      /* times the error of rounding */
#define COARSE_STEP 1e-3 /* steps over noise in the last digits, as from single precision */

#define STIFF_MOST 12.0

void ph_sqp_take_point(const ph_sqp *sqp, ph_sqp_point *point, const ph_batch *batch, size_t row)
{
    const size_t stride = sqp->context->box.stride, m = sqp->constraint_count;
    memcpy(point->x, batch->x + row * stride, stride * sizeof(double));
    memcpy(point->constraints, batch->constraints + row * m, m * sizeof(double));
    point->key = batch->key[row];
    point->value = batch->value[row];
}

/* What rounding does to the value, directly and through the variables. */
static double rounding_error(const ph_sqp *sqp)
{
    const ph_box *box = &sqp->context->box;
    double size = fabs(sqp->at.value);
    for (size_t j = 0; j < box->dim; j++)
        size += fabs(sqp->gradient[j] * sqp->at.x[j]) / box->width[j];
    return DBL_EPSILON * size;
}

double ph_sqp_error(const ph_sqp *sqp)
{
    const ph_traits *traits = sqp->traits;
    const double *gradient = sqp->gradient;
    double error = traits->absolute_error + traits->relative_error * fabs(sqp->at.value);
    if (traits->resolution > 0)
        error +=
            traits->resolution *
            sqrt(sqp->context->kernels->linear->dot(gradient, gradient, sqp->context->box.stride));
    for (size_t i = 0; i < sqp->constraint_count; i++)
        error += fabs(sqp->multipliers[i]) * traits->constraint_errors[i];
    return error;
}

bool ph_sqp_is_inexact(const ph_sqp *sqp)
{
    return ph_sqp_error(sqp) > INEXACT * rounding_error(sqp);
}

/* With the curvature known, the step balances the errors of rounding and of truncation. */
static double difference_step(const ph_sqp *sqp, size_t j, double error)
{
    const ph_box *box = &sqp->context->box;
    const double size = fabs(sqp->at.x[j]) / box->width[j];
    const double curvature = sqp->is_limited ? sqp->stiffness[j] / sqp->limited.scale
                                             : sqp->hessian[j * box->stride + j];
    double step = FIRST_STEP * fmax(size, 1);
    if (sqp->has_curvature && sqp->iterations > 0 && sqp->constraint_count == 0)
        step = fmax(fmin(2 * sqrt(error / curvature), LONGEST_STEP), 1e-12 * size + 1e-20);
    else if (sqp->iterations > 0)
        step = FIRST_STEP * fmax(size, 1e-2);
    if (sqp->iterations == 0 || sqp->constraint_count > 0 || ph_sqp_is_inexact(sqp))
        step = fmax(step, sqp->traits->difference_step);
    if (sqp->differences == PH_CENTRAL)
        step *= CENTRAL_STRETCH;
    if (sqp->differences == PH_COARSE)
        step = fmax(step, COARSE_STEP * ph_clamp(size, 1e-2, 1));
    return ph_clamp(step, 0, 0.25) * box->width[j];
}

/* The end of the part that begins at `next`. It takes in the whole numbers that follow it. */
static size_t end_of_part(const ph_sqp *sqp)
{
    const ph_box *box = &sqp->context->box;
    size_t end = sqp->next;
    for (size_t taken = 0; end < box->dim && (taken < sqp->part || box->is_integer[end]); end++)
        taken += !box->is_integer[end];
    return end;
}

size_t ph_sqp_ask_gradient(ph_sqp *sqp, double *points)
{
    const ph_box *box = &sqp->context->box;
    const double *x = sqp->at.x, error = rounding_error(sqp);
    const size_t bytes = box->stride * sizeof *x;
    const size_t end = end_of_part(sqp);
    size_t count = 0;
    sqp->is_conjugate = !sqp->is_limited && sqp->is_scored && sqp->has_curvature &&
                        ph_sqp_is_inexact(sqp) && ph_sqp_factor_free_part(sqp);
    if (sqp->is_conjugate)
        return ph_sqp_ask_conjugate(sqp, points);
    if (!sqp->is_scored)
        memcpy(points + box->stride * count++, x, bytes);
    for (size_t j = sqp->next; j < end; j++) {
        if (box->is_integer[j])
            continue;
        double step = difference_step(sqp, j, error);
        if (x[j] + step > box->upper[j])
            step = -step;
        for (int side = 0; side < (sqp->differences == PH_FORWARD ? 1 : 2); side++, step = -step) {
            double *point = memcpy(points + box->stride * count++, x, bytes);
            point[j] = ph_box_clamp(box, j, x[j] + step);
        }
    }
    const bool measures = sqp->measures_stiffness && sqp->differences == PH_FORWARD;
    for (size_t j = sqp->next; measures && j < end; j++) {
        if (box->is_integer[j])
            continue;
        const double step = ph_tuned.curvature_step * box->width[j];
        double *point = memcpy(points + box->stride * count++, x, bytes);
        const bool is_high = x[j] > box->lower[j] + box->width[j] / 2;
        point[j] = ph_box_clamp(box, j, is_high ? x[j] - step : x[j] + step);
    }
    if (count == 0) /* only from a damaged file */
        memcpy(points + box->stride * count++, x, bytes);
    return count;
}

ph_sqp_point ph_sqp_side(const ph_sqp *sqp, const ph_batch *batch, size_t row)
{
    if (row >= batch->count || batch->key[row] >= PH_KEY_WORST)
        return sqp->at;
    const bool has_values = sqp->at.value < PH_KEY_WORST && !ph_is_barred(batch, row);
    return (ph_sqp_point){.x = batch->x + row * sqp->context->box.stride,
                          .constraints = batch->constraints + row * sqp->constraint_count,
                          .value = has_values ? batch->value[row] : sqp->at.value};
}

/* Writes the part's curvatures to `stiffness`. */
static void read_bends(ph_sqp *sqp, const ph_batch *batch, size_t row, size_t end)
{
    const ph_box *box = &sqp->context->box;
    for (size_t j = sqp->next; j < end; j++) {
        sqp->stiffness[j] = 0;
        if (box->is_integer[j])
            continue;
        const ph_sqp_point a = ph_sqp_side(sqp, batch, row++);
        const double step = (a.x[j] - sqp->at.x[j]) / box->width[j];
        const double bend = fabs(2 * ((a.value - sqp->at.value) / step - sqp->gradient[j]) / step) +
                            ph_tuned.stiff_slope * fabs(sqp->gradient[j]);
        sqp->stiffness[j] = bend < INFINITY ? bend : 0;
    }
}

/* Divides them by their geometric mean, and shrinks them towards 1 if they are alike. */
static void scale_stiffness(ph_sqp *sqp)
{
    const ph_box *box = &sqp->context->box;
    double sum = 0, count = 0;
    for (size_t j = 0; j < box->dim; j++) {
        sqp->work[j] = NAN;
        if (sqp->stiffness[j] > 0) {
            sum += sqp->work[j] = ph_log(sqp->stiffness[j]);
            count++;
        }
    }
    double squares = 0;
    for (size_t j = 0; j < box->dim; j++) {
        sqp->work[j] = isnan(sqp->work[j]) ? 0 : sqp->work[j] - sum / count;
        squares += sqp->work[j] * sqp->work[j];
    }
    const double trust = fmax(0, 1 - ph_tuned.stiff_slack * ph_tuned.stiff_slack * count / squares);
    for (size_t j = 0; j < box->dim; j++)
        sqp->stiffness[j] = ph_exp(ph_clamp(trust * sqp->work[j], -STIFF_MOST, STIFF_MOST));
}

bool ph_sqp_read_gradient(ph_sqp *sqp, const ph_batch *batch)
{
    const ph_box *box = &sqp->context->box;
    const size_t end = end_of_part(sqp);
    size_t row = 0;
    sqp->misjudgement = 1;
    if (sqp->is_conjugate && !sqp->is_limited && ph_sqp_factor_free_part(sqp)) {
        ph_sqp_read_conjugate(sqp, batch);
        return true;
    }
    if (!sqp->is_scored)
        ph_sqp_take_point(sqp, &sqp->at, batch, row++);
    sqp->is_scored = true;
    if (sqp->is_limited && sqp->next == 0)
        ph_sqp_choose_working_set(sqp);
    for (size_t j = sqp->next; j < end; j++) {
        if (box->is_integer[j])
            continue;
        const ph_sqp_point a = ph_sqp_side(sqp, batch, row++);
        const ph_sqp_point b =
            sqp->differences == PH_FORWARD ? sqp->at : ph_sqp_side(sqp, batch, row++);
        const double per_step = a.x[j] == b.x[j] ? 0 : box->width[j] / (a.x[j] - b.x[j]);
        sqp->gradient[j] = (a.value - b.value) * per_step;
        if (sqp->is_limited)
            ph_sqp_take_slopes(sqp, j, a.constraints, b.constraints, per_step);
        for (size_t i = 0; i < sqp->constraint_count && !sqp->is_limited; i++)
            sqp->jacobian[i * box->stride + j] = (a.constraints[i] - b.constraints[i]) * per_step;
    }
    if (sqp->measures_stiffness)
        read_bends(sqp, batch, row, end);
    sqp->next = end % box->dim;
    if (sqp->measures_stiffness && sqp->next == 0) {
        scale_stiffness(sqp);
        sqp->measures_stiffness = false;
    }
    return sqp->next == 0;
}
