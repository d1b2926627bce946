/* The fit of the Gaussian process, and of its parameters. With the covariance K and a = K^-1 y, the
 * slope of the evidence's logarithm is the sum of (a a' / variance - K^-1) times the slope of K
 * / 2. The parameters take a few steps for each new point, by the signs of those slopes: Riedmiller
 * and Braun (1993), "A direct adaptive method for faster backpropagation learning", IEEE ICNN. */
#include <string.h>

#include "base/matrix.h"
#include "base/sort.h"
#include "base/tuned.h"
#include "solvers/gaussian_process.h"

/* The usual sizes. Each is believed with a normal prior on its logarithm, of the given precision.
 */
#define NUGGET 2e-4
#define NOISY_NUGGET 0.02
#define NUGGET_PRECISION 0.05
#define TREND 0.25
#define TREND_PRECISION 0.1
#define LENGTH_PRECISION 1.0 /* of the lengths' mean */
#define WARP_PRECISION 0.8

#define LEAST_NUGGET 1e-8
#define WARP_STEP 0.5
#define LEAST_WARP -1.5
#define FIRST_STRIDE 0.3

void ph_process_forget(ph_process *process)
{
    for (size_t j = 0; j < process->context->box.dim + 2; j++)
        process->parameters[j] = process->strides[j] = 0;
    process->warp = 0;
}

static void read_parameters(ph_process *process)
{
    const size_t n = process->context->box.dim;
    const double *parameters = process->parameters, length = ph_tuned.process_length;
    const double nugget = process->context->is_noisy ? NOISY_NUGGET : NUGGET;
    for (size_t j = 0; j < n; j++)
        process->precisions[j] = ph_exp(-2 * parameters[j]) / (length * length * (double)n);
    process->nugget = nugget * ph_exp(parameters[n]) + LEAST_NUGGET;
    process->trend = TREND * ph_exp(parameters[n + 1]) / (double)n;
}

static const double *point_at(ph_process *process, size_t i)
{
    for (size_t j = 0; j < process->context->box.dim; j++)
        process->point[j] = process->columns[j * process->room + i];
    return process->point;
}

static bool invert_covariance(ph_process *process)
{
    const ph_kernels *kernels = process->context->kernels;
    const size_t count = process->count, length = ph_stride(count), room = process->room;
    memset(process->factor, 0, count * length * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        ph_process_covary(process, point_at(process, i), i, process->factor + i * length);
        process->factor[i * length + i] += process->nugget;
    }
    if (!ph_cholesky(kernels, process->factor, count, process->factor))
        return false;
    memset(process->inverse, 0, count * room * sizeof(double));
    for (size_t i = count; i-- > 0;) {
        const double *factor = process->factor + i * length;
        const size_t left = i - i % PH_BLOCK;
        double *row = process->inverse + i * room;
        for (size_t k = i + 1; k < count; k++) {
            const size_t from = k - k % PH_BLOCK;
            kernels->linear->blend(row + from, 1, process->inverse + k * room + from, factor[k],
                                   length - from);
        }
        row[i] = -1;
        kernels->linear->blend(row + left, -1 / factor[i], row + left, 0, length - left);
    }
    return true;
}

/* Centres `warped`, and makes it the output's scores. Returns the variance that they show. */
static double whiten(ph_process *process, size_t output)
{
    const ph_linear_kernels *linear = process->context->kernels->linear;
    const size_t count = process->count, length = ph_stride(count);
    double *whitened = process->whitened + output * process->room, mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += process->warped[i] / (double)count;
    for (size_t i = 0; i < count; i++)
        process->warped[i] -= mean;
    memset(whitened, 0, process->room * sizeof *whitened);
    linear->add_product(whitened, (ph_coefficients){process->warped, 0, 1}, process->inverse, 1,
                        count, length, process->room);
    process->offsets[output] = mean;
    return process->variances[output] =
               linear->dot(whitened, whitened, length) / (double)count + 1e-200;
}

/* log(1 + x), which keeps its digits near 0. */
static double log_of_one_plus(double x) { return x < 1e-5 ? x - x * x / 2 : ph_log(1 + x); }

/* Fits the values with this warp, and returns the negative logarithm of the evidence. */
static double try_warp(ph_process *process, double warp, double least, double height)
{
    const double count = (double)process->count, c = height * ph_exp(warp);
    for (size_t i = 0; i < process->count; i++)
        process->warped[i] = log_of_one_plus((process->scores[i] - least) / c);
    const double variance = whiten(process, 0);
    return count * (ph_log(variance) / 2 + process->offsets[0] + warp) +
           WARP_PRECISION * warp * warp / 2;
}

static void fit_values(ph_process *process)
{
    const size_t count = process->count;
    const double *values = process->scores;
    ph_argsort(process->context->kernels, values, count, process->order, process->sort_scratch);
    const double least = values[process->order[0]];
    double height = 0;
    for (size_t rank = count / 2; rank < count && !(height > 0); rank++)
        height = values[process->order[rank]] - least;
    height = ph_greater(height, 1e-150);
    double best = 0, best_cost = INFINITY;
    for (int k = -1; k <= 1; k++) {
        const double warp = ph_greater(process->warp + WARP_STEP * k, LEAST_WARP);
        const double cost = try_warp(process, warp, least, height);
        best = cost < best_cost ? warp : best;
        best_cost = ph_lesser(cost, best_cost);
    }
    try_warp(process, process->warp = best, least, height);
    for (size_t i = 0; i < count; i++) {
        process->alpha[i] = process->context->kernels->linear->dot(
            process->inverse + i * process->room, process->whitened, ph_stride(count));
        process->fitted[i] =
            process->offsets[0] + process->warped[i] - process->nugget * process->alpha[i];
    }
}

/* A constraint is divided by its median size, and is compressed beyond that. Its zero stays. */
static void fit_constraint(ph_process *process, size_t output)
{
    const size_t count = process->count;
    const double *scores = process->scores + output * process->room;
    for (size_t i = 0; i < count; i++)
        process->warped[i] = fabs(scores[i]);
    ph_argsort(process->context->kernels, process->warped, count, process->order,
               process->sort_scratch);
    const double size = ph_greater(process->warped[process->order[3 * count / 4]], 1e-50);
    for (size_t i = 0; i < count; i++) {
        const double x = process->warped[i] / size;
        process->warped[i] = copysign(ph_log(x + sqrt(1 + x * x)), scores[i]);
    }
    whiten(process, output);
}

bool ph_process_fit(ph_process *process)
{
    read_parameters(process);
    if (!invert_covariance(process)) {
        ph_process_forget(process);
        return false;
    }
    fit_values(process);
    for (size_t output = 1; output < process->outputs; output++)
        fit_constraint(process, output);
    return true;
}

/* Adds the terms of point i with those from i on. */
static void add_slopes(ph_process *process, size_t i)
{
    const ph_box *box = &process->context->box;
    const ph_linear_kernels *linear = process->context->kernels->linear;
    const size_t n = box->dim, count = process->count, room = process->room;
    const double *u = point_at(process, i), scaled = process->alpha[i] / process->variances[0];
    double *weights = process->warped;
    ph_process_compare(process, u, i);
    for (size_t k = i; k < count; k++) {
        const size_t from = k - k % PH_BLOCK;
        const double inverse =
            linear->dot(process->inverse + i * room + from, process->inverse + k * room + from,
                        ph_stride(count) - from);
        const double weight = (scaled * process->alpha[k] - inverse) * (k == i ? 0.5 : 1);
        const double kernel = 1 / (1 + process->distances[k]);
        process->slopes[n] += k == i ? weight * process->nugget : 0;
        process->slopes[n + 1] += weight * process->trend * process->trends[k];
        weights[k] = 2 * weight * kernel * kernel;
    }
    for (size_t j = 0; j < n; j++) {
        const double *column = process->columns + j * room;
        double sum = 0;
        for (size_t k = i + 1; k < count; k++) {
            const double distance = box->is_choice[j] ? column[k] != u[j] : column[k] - u[j];
            sum += weights[k] * distance * distance;
        }
        process->slopes[j] += process->precisions[j] * sum;
    }
}

void ph_process_find_slopes(ph_process *process)
{
    memset(process->slopes, 0, (process->context->box.dim + 2) * sizeof(double));
    for (size_t i = 0; i < process->count; i++)
        add_slopes(process, i);
}

static void add_priors(ph_process *process)
{
    const size_t n = process->context->box.dim;
    const double *parameters = process->parameters;
    double mean = 0;
    for (size_t j = 0; j < n; j++)
        mean += parameters[j] / (double)n;
    for (size_t j = 0; j < n; j++)
        process->slopes[j] -=
            ph_tuned.lengths_alike * (parameters[j] - mean) + LENGTH_PRECISION * mean / (double)n;
    process->slopes[n] -= NUGGET_PRECISION * parameters[n];
    process->slopes[n + 1] -= TREND_PRECISION * parameters[n + 1];
}

void ph_process_learn(ph_process *process)
{
    const size_t n = process->context->box.dim;
    if (!ph_process_fit(process))
        return;
    ph_process_find_slopes(process);
    add_priors(process);
    for (size_t j = 0; j < n + 2; j++) {
        const double last = process->strides[j], slope = process->slopes[j];
        const double stride =
            last == 0 ? FIRST_STRIDE : fabs(last) * (last * slope > 0 ? 1.3 : 0.5);
        process->strides[j] = copysign(ph_clamp(stride, 0.03, j < n ? 0.4 : 1), slope);
        process->parameters[j] = ph_clamp(process->parameters[j] + process->strides[j], -12, 12);
    }
}
