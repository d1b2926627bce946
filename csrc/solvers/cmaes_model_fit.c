/* Fits the quadratic model by weighted least squares. */
#include <string.h>

#include "base/matrix.h"
#include "base/sort.h"
#include "solvers/cmaes_model.h"

#define RIDGE 1e-9
#define POINT_EFFORT 400.0 /* what a point costs beside its products */

static void set_basis(ph_cmaes_model *model)
{
    const ph_cmaes *es = model->es;
    const size_t n = es->context->box.dim, stride = ph_stride(n);
    memset(model->basis, 0, n * stride * sizeof(double));
    for (size_t j = 0; j < n; j++) {
        model->basis[j * stride + j] = 1 / (es->sigma * es->scale[j]);
        ph_solve_transposed(es->context->kernels, es->factor, n, model->basis + j * stride);
    }
}

/* Writes the terms at x, times `weight`, to a padded row with a place to spare. */
static void expand(ph_cmaes_model *model, const double *x, double weight, double *restrict row)
{
    const ph_cmaes *es = model->es;
    const size_t n = es->context->box.dim, stride = ph_stride(n), terms = model->terms;
    double *distances = row, *z = memset(model->z, 0, stride * sizeof *z);
    for (size_t j = 0; j < n; j++)
        distances[j] = x[j] - es->mean[j];
    es->context->kernels->linear->add_product(z, (ph_coefficients){distances, 0, 1}, model->basis,
                                              1, n, stride, stride);
    memset(row + ph_stride(terms + 1) - PH_BLOCK, 0, PH_BLOCK * sizeof *row);
    row[0] = weight;
    for (size_t j = 0; j < n; j++) {
        row[1 + j] = weight * z[j];
        row[1 + n + j] = weight * z[j] * z[j];
    }
    for (size_t i = 0, k = ph_separable_terms(n); k < terms; i++)
        for (size_t j = i + 1; j < n; j++)
            row[k++] = weight * z[i] * z[j];
}

/* By the normal equations. The keys are the design's last column, so the Cholesky factor's last
 * column is their right side, half solved. */
static bool solve_least_squares(ph_cmaes_model *model)
{
    const ph_kernels *kernels = model->es->context->kernels;
    const size_t terms = model->terms, size = terms + 1, width = ph_stride(size);
    double *gram = memset(model->gram, 0, size * width * sizeof *gram);
    for (size_t top = 0; top < size; top += PH_BLOCK) {
        const double *columns = model->design + top;
        kernels->linear->add_product(gram + top * width + top, (ph_coefficients){columns, 1, width},
                                     columns, ph_min_size(PH_BLOCK, size - top), model->count,
                                     width - top, width);
    }
    for (size_t k = 0; k < terms; k++)
        gram[k * width + k] *= 1 + RIDGE;
    gram[terms * width + terms] += 1; /* or a perfect fit would be singular */
    if (!ph_cholesky(kernels, gram, size, gram))
        return false;
    memset(model->coefficients, 0, width * sizeof *gram);
    model->coefficients[terms] = -gram[terms * width + terms];
    ph_solve_upper(kernels, gram, size, model->coefficients);
    return true;
}

bool ph_cmaes_model_fit(ph_cmaes_model *model)
{
    const ph_context *context = model->es->context;
    const size_t n = context->box.dim, count = model->count;
    model->terms = count > ph_quadratic_terms(n) ? ph_quadratic_terms(n) : ph_separable_terms(n);
    if (count <= model->terms)
        return false;
    ph_argsort(context->kernels, model->keys, count, model->order, model->sort_scratch);
    const double best = model->keys[model->order[0]], median = model->keys[model->order[count / 2]];
    if (!(best < median && median < PH_KEY_INFEASIBLE))
        return false;
    const size_t width = ph_stride(model->terms + 1);
    model->effort += (double)count * (POINT_EFFORT + (double)(width * width / 2));
    set_basis(model);
    for (size_t i = 0; i < count; i++) {
        /* The weight falls faster than the key rises, so a cliff or a failure bends nothing. */
        const double rise = ph_lesser((model->keys[i] - best) / (median - best), 1e30);
        const double weight = 1 / ((1 + rise) * (1 + rise));
        double *row = model->design + i * width;
        expand(model, model->x + i * context->box.stride, weight, row);
        row[model->terms] = weight * rise;
    }
    return solve_least_squares(model);
}

double ph_cmaes_model_forecast(ph_cmaes_model *model, const double *x)
{
    expand(model, x, 1, model->design);
    return model->es->context->kernels->linear->dot(model->design, model->coefficients,
                                                    ph_stride(model->terms + 1));
}
