/* The covariance of the Gaussian process, and its predictions. */
#include "solvers/gaussian_process.h"

#include <string.h>

#include "base/simd/linear.h"
#include "base/sort.h"

#define MOST_POINTS 160 /* a fit takes time with their cube */
#define BOWL 0.25       /* the weight in the trend of a curvature that all variables share */

void ph_process_configure(ph_process *process, const ph_context *context, size_t spare)
{
    process->context = context;
    process->outputs = 1 + ph_constraint_count(context);
    process->capacity = ph_min_size(24 * (context->box.dim + 1), MOST_POINTS);
    process->room = ph_stride(process->capacity + spare);
}

static void describe_scratch(ph_layout *layout, double **field, size_t rows, size_t columns)
{
    *field = ph_describe_scratch(layout, *field, rows, ph_stride(columns) * sizeof **field);
}

void ph_process_describe(ph_process *process, ph_layout *layout)
{
    const size_t n = process->context->box.dim, room = process->room;
    ph_describe_reals(layout, "process.parameters", &process->parameters, n + 2);
    ph_describe_reals(layout, "process.strides", &process->strides, n + 2);
    ph_describe_real(layout, "process.warp", &process->warp);

    describe_scratch(layout, &process->columns, n, room);
    describe_scratch(layout, &process->scores, process->outputs, room);
    describe_scratch(layout, &process->whitened, process->outputs, room);
    describe_scratch(layout, &process->offsets, 1, process->outputs);
    describe_scratch(layout, &process->variances, 1, process->outputs);
    describe_scratch(layout, &process->inverse, room, room);
    describe_scratch(layout, &process->factor, process->capacity, process->capacity);
    describe_scratch(layout, &process->cross, PH_PROCESS_BLOCK, room);
    describe_scratch(layout, &process->projected, PH_PROCESS_BLOCK, room);
    double **per_point[] = {&process->fitted,    &process->warped, &process->squares,
                            &process->distances, &process->trends, &process->alpha};
    for (size_t i = 0; i < sizeof per_point / sizeof *per_point; i++)
        describe_scratch(layout, per_point[i], 1, room);
    describe_scratch(layout, &process->precisions, 1, n);
    describe_scratch(layout, &process->slopes, 1, n + 2);
    describe_scratch(layout, &process->point, 1, n);
    process->order = ph_describe_scratch(layout, process->order, room, sizeof *process->order);
    process->sort_scratch =
        ph_describe_scratch(layout, process->sort_scratch, ph_sort_scratch_size(room), 1);
}

static double square_of(const ph_box *box, const double *u)
{
    double sum = 0;
    for (size_t j = 0; j < box->dim; j++)
        sum += box->is_choice[j] ? 0 : u[j] * u[j];
    return sum;
}

static void place(ph_process *process, const double *u)
{
    const ph_box *box = &process->context->box;
    for (size_t j = 0; j < box->dim; j++)
        process->columns[j * process->room + process->count] = u[j];
    process->squares[process->count++] = square_of(box, u);
}

void ph_process_add(ph_process *process, const double *u, double value, const double *constraints)
{
    process->scores[process->count] = value;
    for (size_t c = 1; c < process->outputs; c++)
        process->scores[c * process->room + process->count] = constraints[c - 1];
    place(process, u);
    process->valued = process->known = process->count;
}

void ph_process_compare(ph_process *process, const double *u, size_t from)
{
    const ph_box *box = &process->context->box;
    const size_t count = process->count;
    double *restrict distances = process->distances, *restrict trends = process->trends;
    const double bowl = BOWL * square_of(box, u);
    for (size_t i = from; i < count; i++) {
        distances[i] = 0;
        trends[i] = bowl * process->squares[i];
    }
    for (size_t j = 0; j < box->dim; j++) {
        const double *restrict column = process->columns + j * process->room;
        const double x = u[j], precision = process->precisions[j];
        if (box->is_choice[j]) {
            for (size_t i = from; i < count; i++) {
                distances[i] += column[i] == x ? 0 : precision;
                trends[i] += column[i] == x ? 1 : 0;
            }
        } else {
            for (size_t i = from; i < count; i++) {
                distances[i] += precision * (column[i] - x) * (column[i] - x);
                trends[i] += x * column[i] * (1 + x * column[i]);
            }
        }
    }
}

void ph_process_covary(ph_process *process, const double *u, size_t from, double *restrict row)
{
    const double *restrict distances = process->distances, *restrict trends = process->trends;
    const double trend = process->trend;
    const size_t count = process->count;
    ph_process_compare(process, u, from);
    for (size_t i = from; i < count; i++)
        row[i] = 1 / (1 + distances[i]) + trend * trends[i] + 1;
}

static double prior_variance(const ph_process *process, const double *u)
{
    const ph_box *box = &process->context->box;
    const double square = square_of(box, u);
    double trend = BOWL * square * square;
    for (size_t j = 0; j < box->dim; j++)
        trend += box->is_choice[j] ? 1 : u[j] * u[j] * (1 + u[j] * u[j]);
    return 2 + process->trend * trend;
}

/* Multiplies the first rows of `cross` by `inverse`, which is upper triangular. */
static void project(ph_process *process, size_t rows)
{
    const size_t room = process->room;
    memset(process->projected, 0, rows * room * sizeof(double));
    for (size_t left = 0; left < process->count; left += PH_BLOCK)
        process->context->kernels->linear->add_product(
            process->projected + left, (ph_coefficients){process->cross, room, 1},
            process->inverse + left, rows, ph_min_size(left + PH_BLOCK, process->count), PH_BLOCK,
            room);
}

static double spread_at(const ph_process *process, const double *u, size_t row)
{
    const double *projected = process->projected + row * process->room;
    const double explained =
        process->context->kernels->linear->dot(projected, projected, ph_stride(process->count));
    return ph_greater(prior_variance(process, u) - explained, 1e-12);
}

double ph_process_mean(const ph_process *process, size_t output, size_t point)
{
    return process->offsets[output] +
           process->context->kernels->linear->dot(process->projected + point * process->room,
                                                  process->whitened + output * process->room,
                                                  ph_stride(process->valued));
}

double ph_process_assume(ph_process *process, const double *u, bool has_failed)
{
    const size_t count = process->count, room = process->room;
    ph_process_covary(process, u, 0, process->cross);
    project(process, 1);
    const double mean = ph_process_mean(process, 0, 0);
    if (count == room)
        return mean;
    /* The inverse gains a column. */
    const double diagonal = 1 / sqrt(spread_at(process, u, 0) + process->nugget);
    for (size_t i = 0; i < count; i++) {
        double *row = process->inverse + i * room;
        row[count] = -diagonal * process->context->kernels->linear->dot(row, process->projected,
                                                                        ph_stride(count));
    }
    memset(process->inverse + count * room, 0, room * sizeof(double));
    process->inverse[count * room + count] = diagonal;
    place(process, u);
    process->known += has_failed;
    return mean;
}

/* Shepard's interpolation of success and failure, at the point that was last compared. */
static double chance_of_success(const ph_process *process)
{
    const double *distances = process->distances;
    for (size_t i = process->context->is_noisy ? process->valued : 0; i < process->count; i++)
        if (distances[i] == 0)
            return 0;
    if (process->known == process->valued)
        return 1;
    double good = 0, all = 0;
    for (size_t i = 0; i < process->known; i++) {
        const double nearness = 1 / (distances[i] + 1e-30);
        all += nearness * nearness * nearness;
        good = i < process->valued ? all : good;
    }
    return good / all;
}

void ph_process_predict(ph_process *process, const double *points, ph_forecast *forecast)
{
    const size_t stride = process->context->box.stride;
    for (size_t k = 0; k < PH_PROCESS_BLOCK; k++) {
        ph_process_covary(process, points + k * stride, 0, process->cross + k * process->room);
        forecast->success[k] = chance_of_success(process);
    }
    project(process, PH_PROCESS_BLOCK);
    for (size_t k = 0; k < PH_PROCESS_BLOCK; k++)
        forecast->spread[k] = spread_at(process, points + k * stride, k);
}
