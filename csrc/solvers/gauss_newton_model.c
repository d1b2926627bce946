/* The model of the loss: G and g from J, the reach of each variable, and the secant updates. */
#include <string.h>

#include "base/loss.h"
#include "solvers/gauss_newton.h"

#define CHUNK 512          /* residuals at a time, so that a long J is read from the cache */
#define LARGE_RESIDUAL 0.2 /* S is used only while an iteration gains less than this share */

typedef double (*weigher)(ph_loss loss, double scale, double residual);

static void multiply_columns(ph_gauss_newton *gn, weigher weight_of, double *gram)
{
    const ph_context *context = gn->context;
    const size_t n = gn->n, stride = context->box.stride, length = ph_stride(gn->m);
    const bool is_weighted = context->loss != PH_LOSS_LINEAR;
    double weights[CHUNK], weighted[CHUNK];
    memset(gram, 0, n * stride * sizeof *gram);
    for (size_t from = 0; from < length; from += CHUNK) {
        const size_t count = ph_min_size(CHUNK, length - from);
        for (size_t i = 0; is_weighted && i < count; i++)
            weights[i] = ph_greater(
                weight_of(context->loss, context->f_scale, gn->at.residuals[from + i]), 0);
        for (size_t j = 0; j < n; j++) {
            const double *column = ph_gn_column(gn, j) + from;
            for (size_t i = 0; is_weighted && i < count; i++)
                weighted[i] = weights[i] * column[i];
            for (size_t k = j; k < n; k++)
                gram[j * stride + k] += context->kernels->linear->dot(
                    is_weighted ? weighted : column, ph_gn_column(gn, k) + from, count);
        }
    }
    for (size_t j = 0; j < n; j++)
        for (size_t k = 0; k < j; k++)
            gram[j * stride + k] = gram[k * stride + j];
}

void ph_gn_project(ph_gauss_newton *gn, const double *residuals, double *gradient)
{
    const ph_context *context = gn->context;
    if (context->loss != PH_LOSS_LINEAR) {
        for (size_t i = 0; i < gn->m; i++)
            gn->long_work[i] =
                residuals[i] * ph_loss_weight(context->loss, context->f_scale, gn->at.residuals[i]);
        residuals = gn->long_work;
    }
    for (size_t j = 0; j < gn->n; j++)
        gradient[j] =
            context->kernels->linear->dot(ph_gn_column(gn, j), residuals, ph_stride(gn->m));
}

void ph_gn_form_model(ph_gauss_newton *gn)
{
    multiply_columns(gn, ph_loss_weight, gn->gram);
    ph_gn_project(gn, gn->at.residuals, gn->gradient);
}

static double median_of(const double *values, size_t count)
{
    size_t positive = 0;
    for (size_t j = 0; j < count; j++)
        positive += values[j] > 0;
    for (size_t j = 0; j < count; j++) {
        size_t below = 0, equal = 0;
        for (size_t k = 0; k < count; k++) {
            below += values[k] > 0 && values[k] < values[j];
            equal += values[k] == values[j];
        }
        if (values[j] > 0 && 2 * below < positive && 2 * (below + equal) >= positive)
            return values[j];
    }
    return INFINITY;
}

/* Steps that are relative to each variable's size keep it from running off to where it has no
 * effect. But a variable that is passing zero may move as far as it takes to matter, and one with a
 * far greater effect than the others, such as the place of a narrow peak, is held back. */
static void learn_reaches(ph_gauss_newton *gn)
{
    const ph_box *box = &gn->context->box;
    const double norm = ph_gn_norm(gn, gn->at.residuals);
    for (size_t j = 0; j < gn->n; j++) {
        const double usual = ph_prior_size(gn->problem->prior, j);
        gn->sizes[j] = ph_greater(fabs(gn->at.x[j]), ph_tuned.fit_size_memory * gn->sizes[j]);
        const double needed = ph_lesser(ph_tuned.fit_least_effect * norm / gn->norms[j], usual);
        gn->reaches[j] =
            ph_lesser(ph_greater(gn->sizes[j], needed), box->greatest[j] - box->least[j]);
        gn->work[j] = gn->reaches[j] * gn->norms[j];
    }
    const double most = ph_tuned.fit_most_effect * ph_greater(median_of(gn->work, gn->n), 0);
    for (size_t j = 0; j < gn->n; j++) {
        if (gn->work[j] > most)
            gn->reaches[j] *= ph_greater(most, ph_lesser(norm, gn->work[j])) / gn->work[j];
        if (box->is_integer[j])
            gn->reaches[j] = ph_greater(gn->reaches[j], 2);
    }
}

static double form(const ph_gauss_newton *gn, const double *matrix, const double *step,
                   double *product)
{
    const ph_linear_kernels *linear = gn->context->kernels->linear;
    const size_t stride = gn->context->box.stride;
    for (size_t j = 0; j < gn->n; j++)
        product[j] = linear->dot(matrix + j * stride, step, stride);
    return linear->dot(product, step, stride);
}

/* S is sized and updated to explain what G does not of the gradient's change. It is used if it
 * would have foretold the last iteration's gain better than G alone. */
static void learn_correction(ph_gauss_newton *gn)
{
    const ph_linear_kernels *linear = gn->context->kernels->linear;
    const size_t n = gn->n, stride = gn->context->box.stride;
    double *step = gn->step, *change = gn->slope, *missing = gn->scales, *product = gn->work;
    for (size_t j = 0; j < n; j++) {
        step[j] = gn->at.x[j] - gn->last_x[j];
        missing[j] = change[j] = gn->gradient[j] - gn->last_gradient[j];
    }
    form(gn, gn->gram, step, product);
    linear->blend(missing, 1, product, -0.5, stride);
    const double promise =
        -2 * linear->dot(gn->last_gradient, step, stride) - form(gn, gn->last_gram, step, product);
    linear->blend(missing, 1, product, -0.5, stride);
    const double gain = gn->last_value - gn->at.value, error = fabs(promise - gain);
    const double known = form(gn, gn->correction, step, product);
    gn->uses_correction = gain < LARGE_RESIDUAL * gn->last_value && error > 0.02 * gain &&
                          fabs(promise - known - gain) <= error;
    const double sizing = ph_lesser(fabs(linear->dot(missing, step, stride) / known), 1);
    linear->blend(missing, 1, product, -sizing, stride);
    if (!(linear->dot(change, step, stride) > 0))
        for (size_t j = 0; j < n; j++)
            change[j] = step[j] / (gn->reaches[j] * gn->reaches[j]);
    const double along = linear->dot(change, step, stride);
    const double excess = linear->dot(missing, step, stride) / along;
    if (!(along > 0 && fabs(excess) < INFINITY))
        return;
    linear->blend(missing, 1, change, -excess / 2, stride);
    for (size_t j = 0; j < n; j++) {
        double *row = gn->correction + j * stride;
        linear->blend(row, sizing, change, missing[j] / along, stride);
        linear->blend(row, 1, missing, change[j] / along, stride);
    }
}

void ph_gn_renew_model(ph_gauss_newton *gn)
{
    const size_t bytes = gn->context->box.stride * sizeof(double);
    ph_gn_measure_columns(gn);
    ph_gn_form_model(gn);
    learn_reaches(gn);
    if (gn->has_last)
        learn_correction(gn);
    gn->has_last = !gn->is_linear_only;
    gn->last_value = gn->at.value;
    memcpy(gn->last_x, gn->at.x, bytes);
    memcpy(gn->last_gradient, gn->gradient, bytes);
    memcpy(gn->last_gram, gn->gram, gn->n * bytes);
}

void ph_gn_add_change(ph_gauss_newton *gn, const double *x, double weight, ph_gn_point *point)
{
    const ph_linear_kernels *linear = gn->context->kernels->linear;
    const size_t stride = gn->context->box.stride;
    for (size_t j = 0; j < gn->n; j++) {
        gn->work[j] = weight * (x[j] - gn->at.x[j]);
        linear->blend(point->residuals, 1, ph_gn_column(gn, j), gn->work[j], ph_stride(gn->m));
    }
    for (size_t i = 0; i < gn->constraint_count; i++)
        point->constraints[i] +=
            linear->dot(gn->constraint_jacobian + i * stride, gn->work, stride);
}

/* Of all changes of J that fit, this is the least in reaches. */
void ph_gn_update_jacobian(ph_gauss_newton *gn, double weight)
{
    const ph_linear_kernels *linear = gn->context->kernels->linear;
    const size_t stride = gn->context->box.stride, length = ph_stride(gn->m);
    const double distance = ph_gn_distance(gn, gn->kept.x, gn->at.x);
    ph_gn_point *error = &gn->trial;
    for (size_t i = 0; i < gn->m; i++)
        error->residuals[i] = gn->kept.residuals[i] - gn->at.residuals[i];
    for (size_t i = 0; i < gn->constraint_count; i++)
        error->constraints[i] = gn->kept.constraints[i] - gn->at.constraints[i];
    ph_gn_add_change(gn, gn->kept.x, -1, error);
    /* A shorter step than the differences' own would only add noise. */
    if (!(ph_gn_norm(gn, error->residuals) > 3 * ph_gn_error(gn)) && gn->constraint_count == 0)
        return;
    for (size_t j = 0; j < gn->n; j++) {
        const double scale = gn->reaches[j] * distance;
        const double share = weight * (gn->kept.x[j] - gn->at.x[j]) / scale / scale;
        linear->blend(ph_gn_column(gn, j), 1, error->residuals, share, length);
        for (size_t i = 0; i < gn->constraint_count; i++)
            gn->constraint_jacobian[i * stride + j] += share * error->constraints[i];
    }
}

static double column_error(const ph_gauss_newton *gn, size_t j, double error)
{
    return error / (gn->norms[j] * fabs(gn->intervals[j]));
}

/* A descent's first differences can be too short for inexact residuals. */
static bool is_blurred(const ph_gauss_newton *gn)
{
    const double error = ph_gn_error(gn);
    for (size_t j = 0; j < gn->n; j++)
        if (column_error(gn, j, error) > 10 * gn->best_errors[j] + 0.01)
            return true;
    return false;
}

void ph_gn_keep_for_covariance(ph_gauss_newton *gn)
{
    const size_t bytes = gn->context->box.stride * sizeof(double);
    const bool is_as_before = gn->at.key > gn->best_key * (1 - 1 / (double)gn->m);
    if (gn->is_linear_only ||
        (gn->has_best && (gn->at.key > gn->best_key || (is_as_before && is_blurred(gn)))))
        return;
    gn->has_best = true;
    gn->best_key = gn->at.key;
    memcpy(gn->best_x, gn->at.x, bytes);
    if (gn->context->loss == PH_LOSS_LINEAR)
        memcpy(gn->best_gram, gn->gram, gn->n * bytes);
    else
        multiply_columns(gn, ph_loss_curvature, gn->best_gram);
    const double error = ph_gn_error(gn);
    for (size_t j = 0; j < gn->n; j++)
        gn->best_errors[j] = column_error(gn, j, error);
}
