/* Equation numbers are those of Hansen (2016). */
#include "solvers/cmaes.h"

#include <math.h>
#include <string.h>

#include "base/elementary.h"
#include "base/matrix.h"
#include "base/simd/sampling.h"
#include "base/sort.h"
#include "base/tuned.h"

#define ORTHOGONAL 8        /* samples in a group at right angles; the cost grows with this */
#define MOST_STALENESS 0.03 /* of C, before it is factored again */

size_t ph_cmaes_default_size(size_t dim) { return 4 + (size_t)(3 * ph_log((double)dim)); }

size_t ph_cmaes_most_size(size_t dim)
{
    return ph_min_size(128 * ph_min_size(dim + 1, 16), (1 << 20) / dim + 64);
}

size_t ph_cmaes_affordable_size(const ph_cmaes *es, double evaluations)
{
    const double generations = ph_tuned.run_generations * sqrt((double)es->context->box.dim);
    return (size_t)ph_clamp(evaluations / generations, PH_CMAES_LEAST_SIZE, (double)es->capacity);
}

void ph_cmaes_configure(ph_cmaes *es, ph_context *context, size_t capacity, bool is_diagonal)
{
    es->context = context;
    es->capacity = capacity;
    es->is_diagonal = is_diagonal;
    es->size = PH_CMAES_LEAST_SIZE;
}

static void describe_rates(ph_cmaes_rates *rates, ph_layout *layout)
{
    ph_describe_real(layout, "cma.mu_eff", &rates->selected);
    ph_describe_real(layout, "cma.c_1", &rates->rank_one);
    ph_describe_real(layout, "cma.c_mu", &rates->rank_mu);
    ph_describe_real(layout, "cma.c_c", &rates->path);
    ph_describe_real(layout, "cma.c_sigma", &rates->sigma_path);
    ph_describe_real(layout, "cma.d_sigma", &rates->damping);
    ph_describe_real(layout, "cma.weight_sum", &rates->weight_sum);
}

static void describe_watch(ph_cmaes_watch *watch, ph_layout *layout)
{
    ph_describe_inline_reals(layout, "cma.levels", watch->levels, PH_CMAES_WINDOW);
    ph_describe_real(layout, "cma.best_level", &watch->best_level);
    ph_describe_real(layout, "cma.best_key", &watch->best_key);
    ph_describe_word(layout, "cma.improved_at", &watch->improved_at);
    ph_describe_word(layout, "cma.flat_generations", &watch->flat_generations);
}

void ph_cmaes_describe(ph_cmaes *es, ph_layout *layout)
{
    const size_t n = es->context->box.dim, stride = ph_stride(n), room = es->capacity;
    const size_t rows = es->is_diagonal ? 1 : n;
    ph_describe_count(layout, "cma.size", &es->size, PH_CMAES_LEAST_SIZE, room);
    ph_describe_count(layout, "cma.sampled", &es->sampled, 0, es->size);
    ph_describe_word(layout, "cma.generation", &es->generation);
    ph_describe_flag(layout, "cma.done", &es->is_done);
    ph_describe_flag(layout, "cma.converged", &es->has_converged);
    ph_describe_real(layout, "cma.sigma", &es->sigma);
    ph_describe_real(layout, "cma.staleness", &es->staleness);
    ph_describe_rows(layout, "cma.mean", &es->mean, n, 1, 1);
    ph_describe_rows(layout, "cma.scale", &es->scale, n, 1, 1);
    ph_describe_rows(layout, "cma.margin", &es->margin, n, 1, 1);
    ph_describe_rows(layout, "cma.covariance", &es->covariance, n, rows, rows);
    ph_describe_rows(layout, "cma.factor", &es->factor, n, rows, rows);
    ph_describe_rows(layout, "cma.path", &es->path, n, 1, 1);
    ph_describe_rows(layout, "cma.sigma_path", &es->sigma_path, n, 1, 1);
    ph_describe_rows(layout, "cma.normals", &es->normals, n, room, es->sampled);
    /* The path joins the steps for the update of C. */
    ph_describe_rows(layout, "cma.steps", &es->steps, n, room + 1, es->sampled);
    ph_describe_some_reals(layout, "cma.weights", &es->weights, room, es->size);
    describe_rates(&es->rates, layout);
    describe_watch(&es->watch, layout);
    es->work = ph_describe_scratch(layout, es->work, stride, sizeof(double));
    es->weighted = ph_describe_scratch(layout, es->weighted, room + 1, stride * sizeof(double));
    es->coefficients = ph_describe_scratch(layout, es->coefficients, room + 1, sizeof(double));
    es->order = ph_describe_scratch(layout, es->order, room, sizeof *es->order);
    es->sort_scratch = ph_describe_scratch(layout, es->sort_scratch, ph_sort_scratch_size(room), 1);
}

static void set_size(ph_cmaes *es, size_t size)
{
    es->size = size = ph_min_size(ph_max_size(size, PH_CMAES_LEAST_SIZE), es->capacity);
    const double n = (double)es->context->box.dim, lambda = (double)size;
    double sum[2] = {0}, squares[2] = {0}; /* of the positive and the negative weights */
    for (size_t i = 0; i < size; i++) {
        const double weight = es->weights[i] = ph_log((lambda + 1) / (2 * (double)(i + 1)));
        sum[weight < 0] += fabs(weight);
        squares[weight < 0] += weight * weight;
    }
    ph_cmaes_rates *rates = &es->rates;
    const double mu = rates->selected = sum[0] * sum[0] / squares[0];
    const double freedom = es->is_diagonal ? 1 : (n + 1) / 2; /* parameters for each variable */
    const double c_1 = rates->rank_one = 1 / (2 * (freedom + 1) * ph_pow(n + 1, 0.75) + mu / 2);
    const double c_mu = rates->rank_mu =
        fmin(c_1 * (mu + 1 / mu - 2 + lambda / (2 * lambda + 10)), 1 - c_1);
    rates->path = sqrt(mu * c_1) / 2;
    rates->sigma_path = (mu + 2) / (n + mu + 3);
    rates->damping = 1 + rates->sigma_path + 2 * fmax(0, sqrt((mu - 1) / (n + 1)) - 1);
    /* Eqs. 50-53. The last bound keeps C positive definite. */
    const double negative =
        fmin(fmin(1 + c_1 / c_mu, 1 + 2 * sum[1] * sum[1] / squares[1] / (mu + 2)),
             (1 - c_1 - c_mu) / (n * c_mu));
    for (size_t i = 0; i < size; i++)
        es->weights[i] *= es->weights[i] < 0 ? negative / sum[1] : 1 / sum[0];
    rates->weight_sum = 1 - negative;
}

/* The inverse of the fold. */
static void unfold(const ph_cmaes *es, const double *x, double *out)
{
    const ph_box *box = &es->context->box;
    for (size_t j = 0; j < box->dim; j++) {
        const double margin = es->margin[j];
        const double above = x[j] - box->lower[j], below = box->upper[j] - x[j];
        out[j] = above < margin   ? box->lower[j] - margin + 2 * sqrt(margin * above)
                 : below < margin ? box->upper[j] + margin - 2 * sqrt(margin * below)
                                  : x[j];
    }
}

static size_t diagonal_step(const ph_cmaes *es)
{
    return es->is_diagonal ? 1 : es->context->box.stride + 1;
}

static void reset_shape(ph_cmaes *es)
{
    const ph_box *box = &es->context->box;
    const size_t bytes = (es->is_diagonal ? 1 : box->dim) * box->stride * sizeof(double);
    memset(es->covariance, 0, bytes);
    for (size_t j = 0; j < box->dim; j++)
        es->covariance[j * diagonal_step(es)] = 1;
    memcpy(es->factor, es->covariance, bytes);
}

void ph_cmaes_start(ph_cmaes *es, const double *x, double sigma, size_t size)
{
    const ph_box *box = &es->context->box;
    for (size_t j = 0; j < box->dim; j++) {
        es->margin[j] = box->is_integer[j] ? 0 : ph_tuned.fold_margin * box->width[j];
        es->scale[j] = box->width[j];
        es->path[j] = es->sigma_path[j] = 0;
    }
    if (x)
        unfold(es, x, es->mean);
    for (size_t j = 0; !x && j < box->dim; j++)
        es->mean[j] =
            box->lower[j] + (0.1 + 0.8 * ph_rng_uniform(&es->context->rng)) * box->width[j];
    set_size(es, size);
    reset_shape(es);
    es->sigma = sigma;
    es->generation = es->sampled = 0;
    es->staleness = 0;
    es->watch = (ph_cmaes_watch){.best_level = INFINITY, .best_key = INFINITY};
    es->is_done = es->has_converged = false;
}

static bool factor_covariance(ph_cmaes *es)
{
    const size_t n = es->context->box.dim;
    es->staleness = 0;
    if (!es->is_diagonal)
        return ph_cholesky(es->context->kernels, es->covariance, n, es->factor);
    for (size_t j = 0; j < n; j++)
        es->factor[j] = sqrt(es->covariance[j]);
    return true;
}

double ph_cmaes_deviation(const ph_cmaes *es, size_t j)
{
    return es->sigma * fabs(es->scale[j]) * sqrt(es->covariance[j * diagonal_step(es)]);
}

void ph_cmaes_follow(ph_cmaes *es, const double *x, double sigma)
{
    const ph_box *box = &es->context->box;
    double widths = 0, deviations = 0, widest = 0;
    memcpy(es->work, es->mean, box->stride * sizeof *x);
    unfold(es, x, es->mean);
    for (size_t j = 0; j < box->dim; j++) {
        const double distance = fabs(es->mean[j] - es->work[j]),
                     deviation = ph_cmaes_deviation(es, j);
        widths = fmax(widths, distance / box->width[j]);
        deviations = fmax(deviations, distance / deviation);
        widest = fmax(widest, deviation / box->width[j]);
    }
    if (es->generation == 0)
        ph_cmaes_start(es, x, sigma, es->size);
    else if (es->is_done || deviations > 10)
        ph_cmaes_start(es, x, ph_clamp(widths / 4, 1e-12, sigma), es->size);
    else
        es->sigma *= fmin(1, sigma / widest);
}

/* No variable spreads far past the box, and no whole number freezes on its plateau. */
static void limit_deviations(ph_cmaes *es)
{
    const ph_box *box = &es->context->box;
    /* About the deviation at which a sample leaves its plateau with the wanted chance. */
    const double least =
        box->integers
            ? 0.5 / (sqrt(2 * ph_log((double)(box->integers + 1) / ph_tuned.integer_moves)) - 0.5)
            : 0;
    for (size_t j = 0; j < box->dim; j++) {
        const double size = es->sigma * es->scale[j],
                     most = ph_tuned.most_deviation * box->width[j];
        if (box->is_integer[j] ||
            size * size * es->covariance[j * diagonal_step(es)] > most * most) {
            const double deviation = ph_cmaes_deviation(es, j);
            es->scale[j] *= ph_clamp(deviation, box->is_integer[j] * least, most) / deviation;
        }
    }
}

/* Normal vectors, at right angles within each group. Their lengths stay as drawn. */
static void draw_normals(ph_cmaes *es, size_t count)
{
    const ph_linear_kernels *linear = es->context->kernels->linear;
    const size_t n = es->context->box.dim, stride = ph_stride(n);
    const size_t group = ph_min_size(n, ORTHOGONAL);
    double *squares = es->coefficients;
    es->context->kernels->random->normal(&es->context->rng, es->normals, count * stride);
    for (size_t i = 0; i < count; i++) {
        double *z = es->normals + i * stride;
        memset(z + n, 0, (stride - n) * sizeof *z);
        double left = squares[i] = linear->dot(z, z, stride);
        for (size_t k = i - i % group; k < i; k++) {
            const double overlap = linear->dot(z, es->normals + k * stride, stride);
            linear->blend(z, 1, es->normals + k * stride, -overlap / squares[k], stride);
            left -= overlap * overlap / squares[k];
        }
        if (left > 0 && left < squares[i])
            linear->blend(z, sqrt(squares[i] / left), z, 0, stride);
    }
}

/* The second half of the steps mirrors the first: Wang, Emmerich and Back (2014), ACM SAC. */
static void draw_steps(ph_cmaes *es)
{
    const ph_linear_kernels *linear = es->context->kernels->linear;
    const size_t n = es->context->box.dim, stride = ph_stride(n), drawn = (es->size + 1) / 2;
    draw_normals(es, drawn);
    if (es->is_diagonal) {
        for (size_t i = 0; i < drawn; i++)
            for (size_t j = 0; j < stride; j++)
                es->steps[i * stride + j] = es->normals[i * stride + j] * es->factor[j];
    } else {
        memset(es->steps, 0, drawn * stride * sizeof(double));
        for (size_t j = 0; j < stride; j += PH_BLOCK)
            linear->add_product(es->steps + j, (ph_coefficients){es->normals, stride, 1},
                                es->factor + j, drawn, ph_min_size(j + PH_BLOCK, n), PH_BLOCK,
                                stride);
    }
    for (size_t k = 0; k < (es->size - drawn) * stride; k++) {
        es->normals[drawn * stride + k] = -es->normals[k];
        es->steps[drawn * stride + k] = -es->steps[k];
    }
}

size_t ph_cmaes_ask(ph_cmaes *es, double *points)
{
    ph_context *context = es->context;
    const ph_kernels *kernels = context->kernels;
    const size_t stride = context->box.stride, size = es->size;
    draw_steps(es);
    limit_deviations(es);
    for (size_t j = 0; j < stride; j++)
        es->work[j] = es->sigma * es->scale[j];
    kernels->sampling->fold(&context->box, es->margin, es->mean, es->work, es->steps, size, points);
    return es->sampled = size;
}

void ph_cmaes_reshape(ph_cmaes *es, const double *root, double *work)
{
    const ph_kernels *kernels = es->context->kernels;
    const size_t n = es->context->box.dim, stride = ph_stride(n);
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < stride; i++)
            work[j * stride + i] = i < n ? es->factor[i * stride + j] : 0;
        ph_solve_transposed(kernels, root, n, work + j * stride);
        for (size_t i = 0; i <= j; i++)
            es->covariance[i * stride + j] =
                kernels->linear->dot(work + i * stride, work + j * stride, stride);
    }
    if (!factor_covariance(es))
        reset_shape(es);
}

void ph_cmaes_inject(ph_cmaes *es, const double *step, double *points)
{
    const ph_box *box = &es->context->box;
    const ph_kernels *kernels = es->context->kernels;
    const size_t last = (es->size - 1) * box->stride;
    memcpy(es->steps + last, step, box->stride * sizeof *step);
    memcpy(es->normals + last, step, box->stride * sizeof *step);
    ph_solve_transposed(kernels, es->factor, box->dim, es->normals + last);
    kernels->sampling->fold(box, es->margin, es->mean, es->work, step, 1, points + last);
}

void ph_cmaes_draw(ph_cmaes *es, double *x)
{
    ph_context *context = es->context;
    const size_t n = context->box.dim, stride = context->box.stride;
    double *z = es->weighted, *step = memset(z + stride, 0, stride * sizeof *z);
    context->kernels->random->normal(&context->rng, z, stride);
    if (!es->is_diagonal)
        context->kernels->linear->add_product(step, (ph_coefficients){z, 0, 1}, es->factor, 1, n,
                                              stride, stride);
    for (size_t j = 0; j < stride; j++) {
        step[j] += es->is_diagonal ? z[j] * es->factor[j] : 0;
        es->work[j] = es->sigma * es->scale[j];
    }
    context->kernels->sampling->fold(&context->box, es->margin, es->mean, es->work, step, 1, x);
}

void ph_cmaes_replace(ph_cmaes *es, size_t row, const double *x)
{
    const ph_kernels *kernels = es->context->kernels;
    const size_t n = es->context->box.dim, stride = ph_stride(n);
    double *step = es->steps + row * stride, *z = es->normals + row * stride;
    unfold(es, x, step);
    for (size_t j = 0; j < n; j++) {
        step[j] = (step[j] - es->mean[j]) / (es->sigma * es->scale[j]);
        z[j] = es->is_diagonal ? step[j] / es->factor[j] : step[j];
    }
    if (!es->is_diagonal)
        ph_solve_transposed(kernels, es->factor, n, z);
    const double most = sqrt((double)n) + 2 * (double)n / ((double)n + 2);
    const double cut = ph_clamp(most / sqrt(kernels->linear->dot(z, z, stride)), 0, 1);
    kernels->linear->blend(step, cut, step, 0, stride);
    kernels->linear->blend(z, cut, z, 0, stride);
}

/* The weighted mean of the better half of `rows`, in `es->work`. */
static const double *recombine(ph_cmaes *es, const double *rows)
{
    const size_t stride = es->context->box.stride;
    memset(es->work, 0, stride * sizeof(double));
    es->context->kernels->linear->add_product(es->work, (ph_coefficients){es->coefficients, 0, 1},
                                              rows, 1, es->size, stride, stride);
    return es->work;
}

/* Eq. 47. `lost` is the variance that a stalled path failed to bring. */
static void update_covariance(ph_cmaes *es, double lost)
{
    const ph_linear_kernels *linear = es->context->kernels->linear;
    const ph_cmaes_rates *rates = &es->rates;
    const size_t n = es->context->box.dim, stride = ph_stride(n), terms = es->size + 1;
    const double keep = 1 - rates->rank_one * (1 - lost) - rates->rank_mu * rates->weight_sum;
    for (size_t rank = 0; rank < es->size; rank++) {
        const double *z = es->normals + es->order[rank] * stride;
        double weight = es->weights[rank];
        if (weight < 0)
            weight *= (double)n / (linear->dot(z, z, stride) + 1e-100); /* Eq. 46 */
        es->coefficients[es->order[rank]] = rates->rank_mu * weight;
    }
    memcpy(es->steps + es->size * stride, es->path, stride * sizeof(double));
    es->coefficients[es->size] = rates->rank_one;
    for (size_t k = 0; k < terms; k++)
        for (size_t j = k * stride; j < (k + 1) * stride; j++)
            es->weighted[j] = es->coefficients[k] * es->steps[j];
    if (es->is_diagonal) {
        linear->blend(es->covariance, keep, es->covariance, 0, stride);
        for (size_t k = 0; k < terms; k++)
            for (size_t j = 0; j < stride; j++)
                es->covariance[j] += es->weighted[k * stride + j] * es->steps[k * stride + j];
        return;
    }
    linear->blend(es->covariance, keep, es->covariance, 0, n * stride);
    for (size_t top = 0; top < n; top += PH_BLOCK)
        linear->add_product(es->covariance + top * stride + top,
                            (ph_coefficients){es->weighted + top, 1, stride}, es->steps + top,
                            ph_min_size(PH_BLOCK, n - top), terms, stride - top, stride);
}

/* Eq. 42. A mean that passes the fold's edge is mirrored with its steps: the same points. */
static void move_mean(ph_cmaes *es, const double *step)
{
    const ph_box *box = &es->context->box;
    for (size_t j = 0; j < box->dim; j++) {
        const double mean = es->mean[j] + es->sigma * es->scale[j] * step[j];
        const double edge =
            ph_clamp(mean, box->lower[j] - es->margin[j], box->upper[j] + es->margin[j]);
        es->mean[j] = edge + (edge - mean);
        es->scale[j] = edge == mean ? es->scale[j] : -es->scale[j];
    }
}

void ph_cmaes_tell(ph_cmaes *es, const ph_batch *batch, double rival)
{
    const ph_box *box = &es->context->box;
    const ph_linear_kernels *linear = es->context->kernels->linear;
    const ph_cmaes_rates *rates = &es->rates;
    const double n = (double)box->dim, c_s = rates->sigma_path, c_c = rates->path;
    if (batch->count != es->size)
        return;
    ph_argsort(es->context->kernels, batch->key, es->size, es->order, es->sort_scratch);
    for (size_t rank = 0; rank < es->size; rank++)
        es->coefficients[es->order[rank]] = es->weights[rank] > 0 ? es->weights[rank] : 0;
    es->generation++;
    es->sampled = 0;

    /* Mirrored steps partly cancel in the mean, which alone would shrink sigma. */
    const double selected =
        rates->selected / (1 - ph_tuned.mirror_relief * rates->selected / (double)es->size);
    linear->blend(es->sigma_path, 1 - c_s, recombine(es, es->normals),
                  sqrt(c_s * (2 - c_s) * selected), box->stride); /* Eq. 43 */
    const double squared_length = linear->dot(es->sigma_path, es->sigma_path, box->stride);
    const bool is_stalled = squared_length > n * (2 + 4 / (n + 1));
    const double *step = recombine(es, es->steps);
    linear->blend(es->path, 1 - c_c, step, is_stalled ? 0 : sqrt(c_c * (2 - c_c) * rates->selected),
                  box->stride); /* Eq. 45 */
    move_mean(es, step);
    update_covariance(es, is_stalled ? c_c * (2 - c_c) : 0);
    const double expected_length = sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
    es->sigma *= ph_exp(
        fmin(1, c_s / rates->damping * (sqrt(squared_length) / expected_length - 1))); /* Eq. 44 */

    es->staleness += rates->rank_one + rates->rank_mu;
    es->is_done = (es->staleness >= MOST_STALENESS && !factor_covariance(es)) ||
                  ph_cmaes_is_over(es, batch->key, rival);
}
