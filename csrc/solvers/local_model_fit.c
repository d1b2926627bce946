/* The fit of the local model, by generalized least squares. K is the covariance of all that is not
 * linear in the points' values, and T has a row for each coordinate and one of ones. For values r,
 * the linear coefficients b solve (T K^-1 T') b = T K^-1 r. With the weights w = K^-1 (r - T'b),
 * the change of the Hessian is E = 2 sum(w[i] z[i] z[i]'). */
#include <string.h>

#include "base/eigen.h"
#include "base/tuned.h"
#include "solvers/local_model.h"

#define LEAST_VARIANCE 1e-5  /* of a value, so that points may coincide */
#define SLOPE_PRECISION 1e-8 /* that is assumed, so that points need not span the space */
#define SLOPE_SHARE 0.1      /* of the slope's part in the model's variation */
#define FIRST_STRETCH 0.9    /* of the way to equal curvatures, at the first fit */
#define LONGEST_AXIS 0.45    /* in widths */
#define POWER_ITERATIONS 6

/* Writes each output's rise above the centre to `weights`. The first is that of the Lagrangian,
 * less what the last Hessian explains. */
static void set_rises(ph_local_model *model, const double *multipliers)
{
    const size_t length = ph_stride(model->count), stride = ph_stride(model->dim);
    const double *at_centre = ph_local_model_scores(model, model->centre);
    memset(model->weights, 0, model->outputs * length * sizeof(double));
    for (size_t i = 0; i < model->count; i++) {
        const double *scores = ph_local_model_scores(model, i), *z = model->z + i * stride;
        double rise = scores[0] - at_centre[0], explained = 0;
        for (size_t c = 1; c < model->outputs; c++) {
            model->weights[c * length + i] = scores[c] - at_centre[c];
            rise += multipliers[c - 1] * (scores[c] - at_centre[c]);
        }
        for (size_t k = 0; k < model->dim; k++)
            explained += model->curvature[k] * z[k] * z[k];
        model->weights[i] = rise - explained * model->radius * model->radius / 2;
    }
}

static void set_columns(ph_local_model *model)
{
    const size_t n = model->dim, length = ph_stride(model->count), stride = ph_stride(n);
    memset(model->columns, 0, (n + 1) * length * sizeof(double));
    for (size_t i = 0; i < model->count; i++) {
        for (size_t k = 0; k < n; k++)
            model->columns[k * length + i] = model->z[i * stride + k];
        model->columns[n * length + i] = 1;
    }
}

/* A point counts for less if it is far, and if its value is far from the last model's. */
static double own_variance(const ph_local_model *model, size_t i, double error)
{
    const double squares = model->distances[i], rise = model->weights[i];
    double variance = LEAST_VARIANCE +
                      squares * squares * (ph_tuned.square_error + ph_tuned.cubic_error * squares);
    if (model->variation > 0) {
        const double surprise = rise / model->variation, noise = error / model->variation;
        variance += ph_lesser(ph_tuned.surprise_error * surprise * surprise + noise * noise, 1e100);
    }
    return variance;
}

static bool factor_kernel(ph_local_model *model, double error)
{
    const ph_kernels *kernels = model->context->kernels;
    const size_t count = model->count, length = ph_stride(count), stride = ph_stride(model->dim);
    const double cubic = ph_tuned.cubic_variance;
    memset(model->kernel, 0, count * length * sizeof(double));
    for (size_t top = 0; top < count; top += PH_BLOCK)
        kernels->linear->add_product(model->kernel + top * length + top,
                                     (ph_coefficients){model->z + top * stride, stride, 1},
                                     model->columns + top, ph_min_size(PH_BLOCK, count - top),
                                     model->dim, length - top, length);
    for (size_t i = 0; i < count; i++) {
        double *row = model->kernel + i * length;
        for (size_t j = i; j < count; j++)
            row[j] = row[j] * row[j] * (1 + cubic * row[j]);
        row[i] = (1 + 1e-12) * row[i] + own_variance(model, i, error);
    }
    return ph_cholesky(kernels, model->kernel, count, model->kernel);
}

/* Leaves `columns` divided by the kernel's factor. */
static bool factor_normal_matrix(ph_local_model *model)
{
    const ph_kernels *kernels = model->context->kernels;
    const size_t terms = model->dim + 1, length = ph_stride(model->count);
    for (size_t k = 0; k < terms; k++)
        ph_solve_transposed(kernels, model->kernel, model->count, model->columns + k * length);
    memset(model->normal, 0, terms * ph_stride(terms) * sizeof(double));
    for (size_t k = 0; k < terms; k++) {
        double *row = model->normal + k * ph_stride(terms);
        for (size_t l = k; l < terms; l++)
            row[l] = kernels->linear->dot(model->columns + k * length, model->columns + l * length,
                                          length);
        row[k] = (1 + 1e-13) * row[k] + SLOPE_PRECISION;
    }
    return ph_cholesky(kernels, model->normal, terms, model->normal);
}

static void solve_normal(const ph_local_model *model, double *row)
{
    ph_solve_transposed(model->context->kernels, model->normal, model->dim + 1, row);
    ph_solve_upper(model->context->kernels, model->normal, model->dim + 1, row);
}

/* Turns an output's rises into its slope and its weights. */
static void fit_output(ph_local_model *model, size_t output)
{
    const ph_kernels *kernels = model->context->kernels;
    const size_t n = model->dim, length = ph_stride(model->count);
    double *weights = model->weights + output * length, *linear = model->row;
    ph_solve_transposed(kernels, model->kernel, model->count, weights);
    memset(linear, 0, ph_stride(n + 1) * sizeof *linear);
    for (size_t k = 0; k <= n; k++)
        linear[k] = kernels->linear->dot(model->columns + k * length, weights, length);
    solve_normal(model, linear);
    for (size_t k = 0; k <= n; k++)
        kernels->linear->blend(weights, 1, model->columns + k * length, -linear[k], length);
    ph_solve_upper(kernels, model->kernel, model->count, weights);
    for (size_t k = 0; k < n; k++)
        model->slopes[output * ph_stride(n) + k] = linear[k] / model->radius;
}

/* The power method, on the covariance of the slope. */
static void find_weakest(ph_local_model *model)
{
    const ph_linear_kernels *linear = model->context->kernels->linear;
    const size_t n = model->dim, stride = ph_stride(n + 1);
    double *direction = model->weakest;
    memset(direction, 0, stride * sizeof *direction);
    for (size_t k = 0; k < n; k++)
        direction[k] = ph_rng_uniform(&model->context->rng) - 0.5;
    for (int iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
        solve_normal(model, direction);
        direction[n] = 0;
        model->weakness = sqrt(linear->dot(direction, direction, stride));
        linear->blend(direction, 1 / model->weakness, direction, 0, stride);
    }
}

static void set_hessian(ph_local_model *model)
{
    const size_t n = model->dim, stride = ph_stride(n), length = ph_stride(model->count);
    const double factor = 2 / (model->radius * model->radius);
    for (size_t i = 0; i < model->count; i++)
        for (size_t k = 0; k < n; k++)
            model->columns[k * length + i] = factor * model->weights[i] * model->z[i * stride + k];
    memset(model->hessian, 0, n * stride * sizeof(double));
    model->context->kernels->linear->add_product(model->hessian,
                                                 (ph_coefficients){model->columns, length, 1},
                                                 model->z, n, model->count, stride, stride);
    for (size_t k = 0; k < n; k++) {
        model->hessian[k * stride + k] += model->curvature[k];
        for (size_t l = 0; l < k; l++)
            model->hessian[k * stride + l] = model->hessian[l * stride + k];
    }
}

/* Multiplies a matrix with a row for each axis by `turn`. */
static void turn_rows(ph_local_model *model, double *rows)
{
    const size_t n = model->dim, stride = model->context->box.stride;
    memset(model->product, 0, n * stride * sizeof *rows);
    model->context->kernels->linear->add_product(model->product,
                                                 (ph_coefficients){model->turn, ph_stride(n), 1},
                                                 rows, n, n, stride, stride);
    memcpy(rows, model->product, n * stride * sizeof *rows);
}

static void turn_vector(ph_local_model *model, double *vector)
{
    const size_t n = model->dim, stride = ph_stride(n);
    for (size_t k = 0; k < n; k++)
        model->row[k] =
            model->context->kernels->linear->dot(model->turn + k * stride, vector, stride);
    memcpy(vector, model->row, n * sizeof *vector);
}

static void turn_to_eigenvectors(ph_local_model *model)
{
    const size_t n = model->dim, stride = ph_stride(n);
    ph_diagonalize(model->hessian, n, model->turn);
    for (size_t k = 0; k < n; k++)
        model->curvature[k] = model->hessian[k * stride + k];
    turn_rows(model, model->axes);
    turn_rows(model, model->duals);
    turn_vector(model, model->weakest);
    for (size_t output = 0; output < model->outputs; output++)
        turn_vector(model, model->slopes + output * stride);
}

static void stretch_axis(ph_local_model *model, size_t k, double factor)
{
    const ph_box *box = &model->context->box;
    for (size_t j = 0; j < box->dim; j++) {
        model->axes[k * box->stride + j] *= factor;
        model->duals[k * box->stride + j] /= factor;
    }
    for (size_t output = 0; output < model->outputs; output++)
        model->slopes[output * ph_stride(model->dim) + k] *= factor;
    model->curvature[k] *= factor * factor;
    model->stretches[k] = factor;
}

/* A curvature that is small beside the slope says little of the valley's shape, so the slope is
 * added to each. */
static void stretch_axes(ph_local_model *model)
{
    const size_t n = model->dim, stride = ph_stride(n);
    const double radius = model->radius;
    const double slope =
        sqrt(model->context->kernels->linear->dot(model->slopes, model->slopes, stride));
    const double rate = model->variation > 0 ? ph_tuned.stretch_rate : FIRST_STRETCH;
    double *logarithms = model->row, mean = 0;
    for (size_t k = 0; k < n; k++) {
        const double size = fabs(model->curvature[k]) + ph_tuned.stretch_damping * slope / radius;
        logarithms[k] = ph_log(size + 1e-300);
        mean += logarithms[k] / (double)n;
    }
    model->variation = SLOPE_SHARE * slope * radius;
    for (size_t k = 0; k < n; k++) {
        const double wanted = ph_exp(rate * (mean - logarithms[k]) / 2);
        stretch_axis(model, k,
                     ph_lesser(wanted, LONGEST_AXIS / ph_local_model_axis_length(model, k)));
        model->variation += fabs(model->curvature[k]) * radius * radius / (double)n;
    }
}

bool ph_local_model_fit(ph_local_model *model, const double *multipliers, double error)
{
    const ph_linear_kernels *linear = model->context->kernels->linear;
    const size_t stride = ph_stride(model->dim);
    for (size_t k = 0; k < model->dim; k++)
        model->curvature[k] *= ph_tuned.curvature_memory;
    ph_local_model_measure(model);
    set_rises(model, multipliers);
    set_columns(model);
    if (!factor_kernel(model, error) || !factor_normal_matrix(model))
        return false;
    for (size_t output = 0; output < model->outputs; output++)
        fit_output(model, output);
    for (size_t c = 1; c < model->outputs; c++)
        linear->blend(model->slopes, 1, model->slopes + c * stride, -multipliers[c - 1], stride);
    find_weakest(model);
    set_hessian(model);
    turn_to_eigenvectors(model);
    stretch_axes(model);
    return isfinite(model->variation) && isfinite(model->weakness);
}

double ph_local_model_bend(const ph_local_model *model, size_t output, const double *step)
{
    const ph_linear_kernels *linear = model->context->kernels->linear;
    const size_t n = model->dim, stride = ph_stride(n);
    const double *weights = model->weights + output * ph_stride(model->count);
    /* The weights belong to the coordinates as they were before the fit turned them. */
    memset(model->row, 0, stride * sizeof *step);
    for (size_t k = 0; k < n; k++)
        linear->blend(model->row, 1, model->turn + k * stride,
                      step[k] * model->stretches[k] / model->radius, stride);
    double bend = 0;
    for (size_t i = 0; i < model->count; i++) {
        const double product = linear->dot(model->z + i * stride, model->row, stride);
        bend += weights[i] * product * product;
    }
    return bend;
}
