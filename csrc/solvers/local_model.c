/* The points and the coordinates of the local model. */
#include "solvers/local_model.h"

#include <string.h>

#include "base/matrix.h"

/* A fit takes time with the cube of the points. Beyond this many it gains little. */
#define MOST_POINTS 104

void ph_local_model_configure(ph_local_model *model, ph_context *context)
{
    const size_t n = context->box.dim - context->box.integers;
    const size_t coefficients = (n + 1) * (n + 2) / 2;
    model->context = context;
    model->dim = n;
    model->outputs = 1 + ph_constraint_count(context);
    model->capacity = ph_max_size(ph_min_size(3 * coefficients / 2 + 4, MOST_POINTS), 3 * n);
}

static void describe_scratch(ph_layout *layout, double **field, size_t rows, size_t columns)
{
    *field = ph_describe_scratch(layout, *field, rows, ph_stride(columns) * sizeof **field);
}

void ph_local_model_describe(ph_local_model *model, ph_layout *layout)
{
    const ph_box *box = &model->context->box;
    const size_t n = model->dim, room = model->capacity;
    ph_describe_count(layout, "local.count", &model->count, 0, room);
    ph_describe_count(layout, "local.centre", &model->centre, 0, room - 1);
    ph_describe_points(layout, "local.points", &model->points, box, room, model->count);
    ph_describe_some_reals(layout, "local.scores", &model->scores, room * model->outputs,
                           model->count * model->outputs);
    ph_describe_rows(layout, "local.axes", &model->axes, box->dim, n, n);
    ph_describe_rows(layout, "local.duals", &model->duals, box->dim, n, n);
    ph_describe_rows(layout, "local.curvature", &model->curvature, n, 1, 1);
    ph_describe_real(layout, "local.radius", &model->radius);
    ph_describe_real(layout, "local.variation", &model->variation);

    describe_scratch(layout, &model->slopes, model->outputs, n);
    describe_scratch(layout, &model->weakest, 1, n + 1);
    describe_scratch(layout, &model->z, room + 1, n);
    describe_scratch(layout, &model->distances, 1, room + 1);
    describe_scratch(layout, &model->weights, model->outputs, room);
    describe_scratch(layout, &model->columns, n + 1, room);
    describe_scratch(layout, &model->kernel, room, room);
    describe_scratch(layout, &model->normal, n + 1, n + 1);
    describe_scratch(layout, &model->hessian, n, n);
    describe_scratch(layout, &model->turn, n, n);
    describe_scratch(layout, &model->product, n, box->dim);
    describe_scratch(layout, &model->stretches, 1, n);
    describe_scratch(layout, &model->row, 1, box->dim + 1);
}

void ph_local_model_reset(ph_local_model *model, const double *steps)
{
    const ph_box *box = &model->context->box;
    memset(model->axes, 0, model->dim * box->stride * sizeof(double));
    memset(model->duals, 0, model->dim * box->stride * sizeof(double));
    for (size_t j = 0, k = 0; j < box->dim; j++) {
        if (box->is_integer[j])
            continue;
        model->axes[k * box->stride + j] = steps[j];
        model->duals[k * box->stride + j] = 1 / steps[j];
        model->curvature[k++] = 0;
    }
    model->radius = 1;
    model->variation = 0;
}

double ph_local_model_axis_length(const ph_local_model *model, size_t k)
{
    const ph_box *box = &model->context->box;
    double squares = 0;
    for (size_t j = 0; j < box->dim; j++) {
        const double share = model->axes[k * box->stride + j] / box->width[j];
        squares += share * share;
    }
    return model->radius * sqrt(squares);
}

double ph_local_model_reach(const ph_local_model *model)
{
    double longest = 0;
    for (size_t k = 0; k < model->dim; k++)
        longest = ph_greater(longest, ph_local_model_axis_length(model, k));
    return longest;
}

/* Writes row i of `z`, and its distance. */
static void locate(ph_local_model *model, const double *x, size_t i)
{
    const ph_linear_kernels *linear = model->context->kernels->linear;
    const ph_box *box = &model->context->box;
    const double *centre = ph_local_model_point(model, model->centre);
    const double per_radius = 1 / model->radius;
    double *z = model->z + i * ph_stride(model->dim);
    for (size_t j = 0; j < box->stride; j++)
        model->row[j] = (x[j] - centre[j]) * per_radius;
    for (size_t k = 0; k < model->dim; k++)
        z[k] = linear->dot(model->duals + k * box->stride, model->row, box->stride);
    model->distances[i] = linear->dot(z, z, ph_stride(model->dim));
}

void ph_local_model_measure(ph_local_model *model)
{
    for (size_t i = 0; i < model->count; i++)
        locate(model, ph_local_model_point(model, i), i);
}

bool ph_local_model_holds(const ph_local_model *model, const double *x)
{
    const size_t dim = model->context->box.dim;
    for (size_t i = 0; i < model->count; i++) {
        const double *known = ph_local_model_point(model, i);
        size_t j = 0;
        while (j < dim && fabs(x[j] - known[j]) <= 1e-13 * fabs(x[j]))
            j++;
        if (j == dim)
            return true;
    }
    return false;
}

static size_t farthest(const ph_local_model *model)
{
    size_t found = model->centre == 0;
    for (size_t i = 0; i < model->count; i++)
        if (i != model->centre && model->distances[i] > model->distances[found])
            found = i;
    return found;
}

size_t ph_local_model_add(ph_local_model *model, const double *x, double value,
                          const double *constraints, bool is_needed)
{
    const size_t spare = model->capacity;
    const bool is_full = model->count == model->capacity;
    const size_t i = is_full ? farthest(model) : model->count++;
    if (is_full && !is_needed) {
        locate(model, x, spare);
        if (model->distances[spare] > model->distances[i])
            return spare;
    }
    memcpy(ph_local_model_point(model, i), x, model->context->box.stride * sizeof *x);
    double *scores = ph_local_model_scores(model, i);
    scores[0] = value;
    for (size_t c = 1; c < model->outputs; c++)
        scores[c] = constraints[c - 1];
    locate(model, x, i);
    return i;
}
