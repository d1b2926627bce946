#include "solvers/cmaes_model.h"

#include <math.h>
#include <string.h>

#include "base/elementary.h"
#include "base/matrix.h"
#include "base/sort.h"
#include "base/tuned.h"

/* A fit costs the sixth power of the dimension. The effort is bounded too, so that the model serves
 * a run's first thousands of evaluations, and adds little to the time of a long run. */
#define MOST_DIM 12
#define MOST_EFFORT 7e7
#define POINTS_PER_TERM 2.5
#define SPARE_POINTS 8

#define MOST_SHIFTS 20

#define FORECASTS 32
#define MOST_SHAPE_RATE 0.7
#define LEAST_PIVOT 0.5 /* no step may grow more than twofold at once */

void ph_cmaes_model_configure(ph_cmaes_model *model, ph_cmaes *es, bool is_wanted)
{
    const size_t n = es->context->box.dim;
    model->es = es;
    if (is_wanted && !es->is_diagonal && n <= MOST_DIM)
        model->room = (size_t)(POINTS_PER_TERM * (double)ph_quadratic_terms(n)) + SPARE_POINTS;
}

void ph_cmaes_model_describe(ph_cmaes_model *model, ph_layout *layout)
{
    const ph_box *box = &model->es->context->box;
    const size_t room = model->room;
    if (room == 0)
        return;
    ph_describe_count(layout, "model.count", &model->count, 0, room);
    ph_describe_count(layout, "model.next", &model->next, 0, ph_min_size(model->count, room - 1));
    ph_describe_points(layout, "model.x", &model->x, box, room, model->count);
    ph_describe_some_reals(layout, "model.keys", &model->keys, room, model->count);
    ph_describe_count(layout, "model.forecast_count", &model->forecast_count, 0, FORECASTS);
    ph_describe_some_reals(layout, "model.forecasts", &model->forecasts, FORECASTS,
                           model->forecast_count);
    ph_describe_real(layout, "model.trust", &model->trust);
    ph_describe_real(layout, "model.effort", &model->effort);

    const size_t width = ph_stride(ph_quadratic_terms(box->dim) + 1);
    const size_t row_bytes = width * sizeof(double), point_bytes = box->stride * sizeof(double);
    model->basis = ph_describe_scratch(layout, model->basis, box->dim, point_bytes);
    model->coefficients = ph_describe_scratch(layout, model->coefficients, 1, row_bytes);
    model->design = ph_describe_scratch(layout, model->design, room, row_bytes);
    model->gram = ph_describe_scratch(layout, model->gram, width, row_bytes);
    model->hessian = ph_describe_scratch(layout, model->hessian, box->dim, point_bytes);
    model->z = ph_describe_scratch(layout, model->z, 1, point_bytes);
    model->step = ph_describe_scratch(layout, model->step, 1, point_bytes);
    model->order = ph_describe_scratch(layout, model->order, room, sizeof *model->order);
    model->sort_scratch =
        ph_describe_scratch(layout, model->sort_scratch, ph_sort_scratch_size(room), 1);
}

/* Factors shift * I + weight * (the model's Hessian), into `model->hessian`. */
static bool factor_hessian(ph_cmaes_model *model, double shift, double weight)
{
    const ph_context *context = model->es->context;
    const size_t n = context->box.dim, stride = context->box.stride;
    ph_set_diagonal(model->hessian, n, shift);
    for (size_t i = 0, k = ph_separable_terms(n); i < n; i++) {
        model->hessian[i * stride + i] += 2 * weight * model->coefficients[1 + n + i];
        for (size_t j = i + 1; j < n && k < model->terms; j++)
            model->hessian[i * stride + j] = weight * model->coefficients[k++];
    }
    return ph_cholesky(context->kernels, model->hessian, n, model->hessian);
}

/* Writes the model's optimum to `model->z`. Levenberg's shift keeps it within reach. */
static bool find_optimum(ph_cmaes_model *model)
{
    const ph_kernels *kernels = model->es->context->kernels;
    const size_t n = model->es->context->box.dim, stride = ph_stride(n);
    const double reach = ph_tuned.surrogate_reach * sqrt((double)n),
                 *slopes = model->coefficients + 1;
    double shift = 0, steepness = 0;
    for (size_t j = 0; j < n; j++)
        steepness += slopes[j] * slopes[j];
    for (int tries = 0; tries < MOST_SHIFTS; tries++) {
        if (factor_hessian(model, shift, 1)) {
            for (size_t j = 0; j < stride; j++)
                model->z[j] = j < n ? -slopes[j] : 0;
            ph_solve_transposed(kernels, model->hessian, n, model->z);
            ph_solve_upper(kernels, model->hessian, n, model->z);
            if (kernels->linear->dot(model->z, model->z, stride) < reach * reach)
                return true;
        }
        shift = fmax(2 * shift, sqrt(steepness) / reach / 8);
    }
    return false;
}

/* Writes the run's step to the model's optimum to `model->step`. */
static bool find_step(ph_cmaes_model *model)
{
    const ph_cmaes *es = model->es;
    const size_t n = es->context->box.dim, stride = ph_stride(n);
    if (!find_optimum(model))
        return false;
    memset(model->step, 0, stride * sizeof(double));
    es->context->kernels->linear->add_product(model->step, (ph_coefficients){model->z, 0, 1},
                                              es->factor, 1, n, stride, stride);
    return true;
}

/* Moves the covariance some way towards the inverse of the Hessian, at the same volume. */
static void reshape(ph_cmaes_model *model)
{
    ph_cmaes *es = model->es;
    const size_t n = es->context->box.dim, stride = ph_stride(n);
    const double news = sqrt((double)es->size / (double)ph_quadratic_terms(n));
    const double trust = (model->trust - ph_tuned.surrogate_trust) / (1 - ph_tuned.surrogate_trust);
    const double rate = fmin(ph_tuned.shape_rate * news * trust, MOST_SHAPE_RATE);
    double curvature = 0, volume = 0, *root = model->hessian;
    for (size_t j = 0; j < n; j++)
        curvature += fabs(2 * model->coefficients[1 + n + j]) / (double)n;
    if (!(trust > 0) || !factor_hessian(model, 1 - rate, rate / curvature))
        return;
    for (size_t j = 0; j < n; j++) {
        if (root[j * stride + j] < LEAST_PIVOT)
            return;
        volume += ph_log(root[j * stride + j]) / (double)n;
    }
    es->context->kernels->linear->blend(root, ph_exp(-volume), root, 0, n * stride);
    ph_cmaes_reshape(es, root, model->design);
}

static bool is_at_work(const ph_cmaes_model *model)
{
    return model->room > 0 && model->effort < MOST_EFFORT;
}

size_t ph_cmaes_model_ask(ph_cmaes_model *model, double *points)
{
    ph_cmaes *es = model->es;
    model->forecast_count = 0;
    if (es->generation == 0) {
        model->count = model->next = 0;
        model->trust = 0;
    }
    if (!is_at_work(model) || !ph_cmaes_model_fit(model))
        return ph_cmaes_ask(es, points);
    const bool has_step = find_step(model);
    reshape(model);
    const size_t count = ph_cmaes_ask(es, points), stride = es->context->box.stride;
    if (has_step)
        ph_cmaes_inject(es, model->step, points);
    model->forecast_count = ph_min_size(count, FORECASTS);
    for (size_t i = 0; i < model->forecast_count; i++)
        model->forecasts[i] = ph_cmaes_model_forecast(model, points + i * stride);
    return count;
}

/* Of the pairs that have forecasts in `a`; `otherwise` if there is none. */
static double kendall_tau(const double *a, const double *b, size_t count, double otherwise)
{
    double agreement = 0, pairs = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < i; k++)
            if (!isnan(a[i] - a[k])) {
                agreement += (a[i] < a[k]) == (b[i] < b[k]) ? 1 : -1;
                pairs++;
            }
    return pairs > 0 ? agreement / pairs : otherwise;
}

void ph_cmaes_model_tell(ph_cmaes_model *model, const ph_batch *batch)
{
    if (!is_at_work(model))
        return;
    const size_t stride = model->es->context->box.stride;
    const size_t checked = ph_min_size(model->forecast_count, batch->count);
    if (checked > 1)
        model->trust +=
            ph_tuned.surrogate_rate *
            (kendall_tau(model->forecasts, batch->key, checked, model->trust) - model->trust);
    for (size_t i = 0; i < batch->count; i++) {
        memcpy(model->x + model->next * stride, batch->x + i * stride, stride * sizeof(double));
        model->keys[model->next++] = batch->key[i];
        model->count = ph_max_size(model->count, model->next);
        model->next %= model->room;
    }
}
