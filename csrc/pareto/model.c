#include "pareto/model.h"

#include <string.h>

#include "base/matrix.h"
#include "base/sort.h"
#include "pareto/tuned.h"

#define MOST_NUMBERS (1 << 15)
#define MOST_DIM 60
#define MOST_OUTPUTS 128
#define MOST_POINTS 128
#define SAME_PLACE 1e-10 /* a squared distance, as between the points of a finite difference */

double ph_squared_distance(const ph_box *box, const double *a, const double *b)
{
    double sum = 0;
    for (size_t j = 0; j < box->dim; j++) {
        const double offset = (a[j] - b[j]) / box->width[j];
        sum += offset * offset;
    }
    return sum;
}

void ph_ring_configure(ph_history_ring *ring, const ph_context *context, size_t most)
{
    ring->context = context;
    ring->width = context->outputs + ph_constraint_count(context);
    ring->capacity = ph_max_size(
        PH_BLOCK, ph_min_size(most, MOST_NUMBERS / (context->box.stride + ring->width)));
}

void ph_ring_describe(ph_history_ring *ring, ph_layout *layout)
{
    const size_t room = ring->capacity;
    ph_describe_count(layout, "history.count", &ring->count, 0, room);
    ph_describe_count(layout, "history.next", &ring->next, 0, ph_min_size(ring->count, room - 1));
    ph_describe_points(layout, "history.x", &ring->x, &ring->context->box, room, ring->count);
    ph_describe_some_reals(layout, "history.rows", &ring->rows, room * ring->width,
                           ring->count * ring->width);
}

void ph_ring_add(ph_history_ring *ring, const ph_batch *batch, size_t row, const double *objectives)
{
    const ph_context *context = ring->context;
    const size_t stride = context->box.stride, m = context->outputs, limits = ring->width - m;
    double *to = ring->rows + ring->next * ring->width;
    memcpy(ring->x + ring->next * stride, batch->x + row * stride, stride * sizeof(double));
    for (size_t k = 0; k < m; k++)
        to[k] = objectives ? objectives[k] : NAN;
    for (size_t i = 0; i < limits; i++)
        to[m + i] = batch->constraints[row * limits + i];
    ring->count = ph_max_size(ring->count, ring->next + 1);
    ring->next = (ring->next + 1) % ring->capacity;
}

void ph_model_configure(ph_model *model, const ph_history_ring *largest)
{
    const size_t n = largest->context->box.dim;
    if (n <= MOST_DIM && largest->width <= MOST_OUTPUTS)
        model->capacity = ph_stride(ph_min_size(
            MOST_POINTS,
            (size_t)(ph_pareto_tuned.model_base + ph_pareto_tuned.model_per_dim * (double)n)));
}

void ph_model_describe(ph_model *model, const ph_history_ring *largest, ph_layout *layout)
{
    const size_t room = model->capacity, stride = largest->context->box.stride;
    const size_t all = largest->capacity, width = largest->width;
    if (room == 0)
        return;
#define SCRATCH(field, count)                                                                      \
    model->field = ph_describe_scratch(layout, model->field, count, sizeof *model->field)
    SCRATCH(centre, stride);
    SCRATCH(spread, stride);
    SCRATCH(offsets, stride * room);
    SCRATCH(norms, room);
    SCRATCH(coefficients, width * room);
    SCRATCH(levels, width);
    SCRATCH(chosen, room);
    SCRATCH(failed, room);
    SCRATCH(order, all);
    SCRATCH(distances, all);
    SCRATCH(matrix, room * room);
    SCRATCH(basis, room);
    SCRATCH(u, stride);
#undef SCRATCH
    model->sort_scratch =
        ph_describe_scratch(layout, model->sort_scratch, ph_sort_scratch_size(all), 1);
}

static const double *point_of(const ph_model *model, size_t index)
{
    return model->history->x + index * model->history->context->box.stride;
}

/* Whether a point adds little to those chosen. They come nearest first, so only the last few can be
 * that close to it. */
static bool is_redundant(const ph_model *model, size_t index)
{
    const ph_box *box = &model->history->context->box;
    const double least = SAME_PLACE + ph_pareto_tuned.model_apart * ph_pareto_tuned.model_apart *
                                          model->distances[index];
    const double from = sqrt(model->distances[index]) - sqrt(least);
    for (size_t i = model->count; i-- > 0 && sqrt(model->distances[model->chosen[i]]) >= from;)
        if (ph_squared_distance(box, point_of(model, index), point_of(model, model->chosen[i])) <
            least)
            return true;
    return false;
}

static void choose_points(ph_model *model)
{
    const ph_history_ring *history = model->history;
    const ph_box *box = &history->context->box;
    for (size_t j = 0; j < box->dim; j++)
        model->u[j] = 1 / box->width[j];
    for (size_t i = 0; i < history->count; i++) {
        const double *x = point_of(model, i);
        double sum = 0;
        for (size_t j = 0; j < box->dim; j++) {
            const double offset = (x[j] - model->centre[j]) * model->u[j];
            sum += offset * offset;
        }
        model->distances[i] = sum;
    }
    ph_argsort(history->context->kernels, model->distances, history->count, model->order,
               model->sort_scratch);
    model->count = model->failures = 0;
    for (size_t i = 0; i < history->count && model->count < model->capacity; i++) {
        const uint32_t index = model->order[i];
        if (!isnan(history->rows[index * history->width])) {
            if (!is_redundant(model, index))
                model->chosen[model->count++] = index;
        } else if (model->failures < model->capacity) {
            model->failed[model->failures++] = index;
        }
    }
    model->work += (double)(history->count * (3 * box->dim + 50));
}

/* Scales each variable by the points' spread in it, and all so that the farthest point is at 1. */
static void place_points(ph_model *model)
{
    const ph_box *box = &model->history->context->box;
    const size_t n = model->count, length = ph_stride(n);
    const double radius = sqrt(model->distances[model->chosen[n - 1]] / (double)box->dim);
    memset(model->offsets, 0, box->dim * length * sizeof(double));
    memset(model->norms, 0, length * sizeof(double));
    for (size_t j = 0; j < box->dim; j++) {
        double *row = model->offsets + j * length, squares = 0;
        for (size_t i = 0; i < n; i++) {
            row[i] = (point_of(model, model->chosen[i])[j] - model->centre[j]) / box->width[j];
            squares += row[i] * row[i];
        }
        const double spread = sqrt(squares / (double)n) + ph_pareto_tuned.model_round * radius;
        model->spread[j] = spread * box->width[j];
        for (size_t i = 0; i < n; i++) {
            row[i] /= spread;
            model->norms[i] += row[i] * row[i];
        }
    }
    double farthest = 0;
    for (size_t i = 0; i < n; i++)
        farthest = ph_greater(model->norms[i], farthest);
    for (size_t i = 0; i < n; i++)
        model->norms[i] /= farthest;
    farthest = sqrt(farthest);
    for (size_t j = 0; j < box->dim; j++) {
        model->spread[j] *= farthest;
        for (size_t i = 0; i < n; i++)
            model->offsets[j * length + i] /= farthest;
    }
}

/* Writes K(u, u[i]) for each point. */
static void fill_basis(const ph_model *model, ph_coefficients u, double norm,
                       double *restrict basis)
{
    const ph_context *context = model->history->context;
    const size_t length = ph_stride(model->count);
    const double *restrict norms = model->norms, linear = ph_pareto_tuned.model_linear,
                           quadratic = ph_pareto_tuned.model_quadratic;
    memset(basis, 0, length * sizeof *basis);
    context->kernels->linear->add_product(basis, u, model->offsets, 1, context->box.dim, length,
                                          length);
    for (size_t i = 0; i < length; i++) {
        const double product = basis[i], square = fabs(norm + norms[i] - 2 * product);
        basis[i] = square * sqrt(square) + linear * (1 + product) + quadratic * product * product;
    }
    memset(basis + model->count, 0, (length - model->count) * sizeof *basis);
}

static bool factor(ph_model *model, double nugget)
{
    const size_t n = model->count, length = ph_stride(n);
    for (size_t i = 0; i < n; i++) {
        const double norm = model->norms[i];
        fill_basis(model, (ph_coefficients){model->offsets + i, 0, length}, norm,
                   model->matrix + i * length);
        model->matrix[i * length + i] += nugget + ph_pareto_tuned.model_smooth * norm * norm;
    }
    model->work += (double)(n * n * (n / 6 + model->history->context->box.dim + 10));
    return ph_cholesky(model->history->context->kernels, model->matrix, n, model->matrix);
}

bool ph_model_fit(ph_model *model, const ph_history_ring *history, const double *centre)
{
    model->history = history;
    const ph_context *context = history->context;
    memcpy(model->centre, centre, context->box.stride * sizeof *centre);
    choose_points(model);
    const size_t n = model->count, length = ph_stride(n);
    if (n < 4)
        return false;
    place_points(model);
    if (!factor(model, ph_pareto_tuned.model_nugget) && !factor(model, 1e-3))
        return false;
    for (size_t k = 0; k < history->width; k++) {
        double *a = memset(model->coefficients + k * length, 0, length * sizeof *a);
        model->levels[k] = history->rows[model->chosen[0] * history->width + k];
        for (size_t i = 0; i < n; i++)
            a[i] = history->rows[model->chosen[i] * history->width + k] - model->levels[k];
        ph_solve_transposed(context->kernels, model->matrix, n, a);
        ph_solve_upper(context->kernels, model->matrix, n, a);
    }
    model->work += (double)(2 * n * n * history->width);
    return true;
}

void ph_model_predict(ph_model *model, const double *x, double *row)
{
    const ph_context *context = model->history->context;
    const size_t length = ph_stride(model->count), width = model->history->width;
    double norm = 0;
    for (size_t j = 0; j < context->box.dim; j++) {
        model->u[j] = (x[j] - model->centre[j]) / model->spread[j];
        norm += model->u[j] * model->u[j];
    }
    fill_basis(model, (ph_coefficients){model->u, 0, 1}, norm, model->basis);
    for (size_t k = 0; k < width; k++)
        row[k] = model->levels[k] + context->kernels->linear->dot(model->coefficients + k * length,
                                                                  model->basis, length);
    model->work += (double)(length * (context->box.dim + width + 10));
}

static double nearest(const ph_model *model, const uint32_t *indices, size_t count, const double *x)
{
    double least = INFINITY;
    for (size_t i = 0; i < count; i++)
        least = ph_lesser(
            ph_squared_distance(&model->history->context->box, x, point_of(model, indices[i])),
            least);
    return least;
}

bool ph_model_expects_failure(const ph_model *model, const double *x)
{
    return model->failures && nearest(model, model->failed, model->failures, x) <
                                  nearest(model, model->chosen, model->count, x);
}
