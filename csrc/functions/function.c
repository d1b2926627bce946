/* A benchmark function is formula((x - optimum) rotation) + noise. */
#include "functions/function.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/layout.h"
#include "base/simd/linear.h"
#include "functions/catalogue.h"
#include "functions/rotation.h"

/* Rows are transformed in chunks of about this many numbers, which stay in the fastest cache. */
#define CHUNK_SIZE 1024

/* A run that is given the same seed as the function must not draw the same numbers. */
enum { SHIFT_STREAM = 1, ROTATION_STREAM = 2, NOISE_STREAM = 3 };

struct ph_function {
    const ph_formula *formula;
    const ph_kernels *kernels;
    size_t dim, stride;
    size_t chunk; /* in rows */
    double low, high;
    bool is_rotated, is_transformed;
    double *optimum, *weights, *rotation, *rotation_work;
    void *memory;
};

static uint64_t stream_seed(uint64_t seed, uint64_t stream)
{
    return ph_mix(ph_mix(seed) + stream);
}

static void describe(void *state, ph_layout *layout)
{
    ph_function *f = state;
    const size_t row = f->stride * sizeof(double);
    f->optimum = ph_describe_scratch(layout, f->optimum, 1, row);
    f->weights = ph_describe_scratch(layout, f->weights, 1, row);
    if (f->is_rotated) {
        f->rotation = ph_describe_scratch(layout, f->rotation, f->dim, row);
        f->rotation_work = ph_describe_scratch(layout, f->rotation_work, 2, row);
    }
}

static ph_status check(const ph_formula *formula, size_t dim, bool shifted, bool rotated,
                       const double box[2])
{
    if (dim > PH_MAX_DIM)
        return PH_ERROR_LIMIT;
    if (dim < formula->min_dim || dim > formula->max_dim)
        return PH_ERROR_ARGUMENT;
    if (rotated && dim > PH_MAX_ROTATED_DIM)
        return PH_ERROR_LIMIT;
    if (!(isfinite(box[0]) && isfinite(box[1]) && box[0] <= box[1]))
        return PH_ERROR_BOUNDS;
    const bool holds_optimum = box[0] <= formula->x_opt && formula->x_opt <= box[1];
    return shifted || holds_optimum ? PH_OK : PH_ERROR_BOUNDS;
}

static void draw_optimum(ph_function *f, uint64_t seed)
{
    ph_rng rng;
    ph_rng_seed(&rng, f->kernels, stream_seed(seed, SHIFT_STREAM));
    for (size_t j = 0; j < f->dim; j++) {
        const double share = 0.1 + 0.8 * ph_rng_uniform(&rng);
        f->optimum[j] = ph_clamp((1 - share) * f->low + share * f->high, f->low, f->high);
    }
}

static void fill(ph_function *f, const uint64_t *shift, const uint64_t *rotate)
{
    for (size_t j = 0; j < f->dim; j++) {
        f->optimum[j] = f->formula->x_opt;
        f->weights[j] = f->formula->weight ? f->formula->weight(j, f->dim) : 0;
    }
    if (shift)
        draw_optimum(f, *shift);
    if (rotate) {
        ph_rng rng;
        ph_rng_seed(&rng, f->kernels, stream_seed(*rotate, ROTATION_STREAM));
        ph_draw_rotation(&rng, f->dim, f->rotation, f->rotation_work);
    }
}

ph_status ph_function_create(ph_function **function, const char *name, size_t dim,
                             const uint64_t *shift, const uint64_t *rotate, const double *box)
{
    if (!function)
        return PH_ERROR_ARGUMENT;
    *function = NULL;
    const ph_formula *formula = ph_formula_find(name);
    if (!formula)
        return PH_ERROR_NAME;
    box = box ? box : formula->box;
    ph_status status = check(formula, dim, shift != NULL, rotate != NULL, box);
    if (status != PH_OK)
        return status;

    ph_function *f = malloc(sizeof *f);
    if (!f)
        return PH_ERROR_MEMORY;
    const size_t stride = ph_stride(dim);
    *f = (ph_function){
        .formula = formula,
        .kernels = ph_kernels_select(),
        .dim = dim,
        .stride = stride,
        /* Whole blocks of rows fill every lane, and share the passes over a rotation. */
        .chunk = ph_stride(1 + (CHUNK_SIZE - 1) / stride),
        .low = box[0],
        .high = box[1],
        .is_rotated = rotate != NULL,
        .is_transformed = shift || rotate || formula->x_opt != 0,
    };
    status = ph_layout_allocate(describe, f, &f->memory);
    if (status != PH_OK) {
        free(f);
        return status;
    }
    fill(f, shift, rotate);
    *function = f;
    return PH_OK;
}

void ph_function_destroy(ph_function *function)
{
    if (function)
        free(function->memory);
    free(function);
}

size_t ph_function_dim(const ph_function *function) { return function->dim; }

void ph_function_bounds(const ph_function *function, double *lower, double *upper)
{
    for (size_t j = 0; j < function->dim; j++) {
        lower[j] = function->low;
        upper[j] = function->high;
    }
}

double ph_function_optimum(const ph_function *function, double *x)
{
    if (x)
        memcpy(x, function->optimum, function->dim * sizeof *x);
    return function->formula->f_opt;
}

/* Room for the offsets of `count` rows, their rotation, and the block that a kernel may read. */
static size_t scratch_for(const ph_function *f, size_t count)
{
    return f->is_transformed ? (f->is_rotated ? 2 : 1) * count * f->stride + PH_BLOCK : 0;
}

size_t ph_function_scratch_size(const ph_function *function)
{
    return scratch_for(function, function->chunk);
}

static const double *transform(const ph_function *f, const ph_kernels *kernels, size_t count,
                               const double *rows, double *scratch)
{
    kernels->formulas->shift(f->dim, f->optimum, count, rows, scratch);
    if (!f->is_rotated)
        return scratch;
    double *turned = scratch + count * f->stride;
    memset(turned, 0, count * f->stride * sizeof *turned);
    kernels->linear->add_product(turned, (ph_coefficients){scratch, f->stride, 1}, f->rotation,
                                 count, f->dim, f->stride, f->stride);
    return turned;
}

/* Number i of a SplitMix64 stream needs none of those before it. */
static void add_noise(size_t count, double *values, uint64_t seed, uint64_t first_index)
{
    const uint64_t start = stream_seed(seed, NOISE_STREAM);
    for (size_t i = 0; i < count; i++)
        values[i] += (double)(ph_mix(start + (first_index + i) * PH_GOLDEN_GAMMA) >> 11) * 0x1p-53;
}

void ph_function_rows(const ph_function *f, const ph_kernels *kernels, size_t count,
                      const double *rows, double *values, uint64_t noise_seed, uint64_t first_index,
                      double *scratch)
{
    const ph_formula_kernel evaluate = kernels->formulas->evaluate[ph_formula_id_of(f->formula)];
    if (!f->is_transformed)
        evaluate(f->dim, f->weights, count, rows, values);
    else
        for (size_t i = 0; i < count; i += f->chunk) {
            const size_t n = ph_min_size(f->chunk, count - i);
            const double *offsets = transform(f, kernels, n, rows + i * f->stride, scratch);
            evaluate(f->dim, f->weights, n, offsets, values + i);
        }
    if (f->formula->is_noisy)
        add_noise(count, values, noise_seed, first_index);
}

ph_status ph_function_evaluate(const ph_function *f, size_t count, const double *points,
                               double *values, uint64_t noise_seed, uint64_t first_index)
{
    if (!f || (count && (!points || !values)))
        return PH_ERROR_ARGUMENT;
    const size_t chunk = ph_min_size(f->chunk, count), padded = chunk * f->stride + PH_BLOCK;
    double *rows = calloc(padded + scratch_for(f, chunk), sizeof *rows);
    if (!rows)
        return PH_ERROR_MEMORY;
    for (size_t i = 0; i < count; i += chunk) {
        const size_t n = ph_min_size(chunk, count - i);
        for (size_t k = 0; k < n; k++)
            memcpy(rows + k * f->stride, points + (i + k) * f->dim, f->dim * sizeof *rows);
        ph_function_rows(f, f->kernels, n, rows, values + i, noise_seed, first_index + i,
                         rows + padded);
    }
    free(rows);
    return PH_OK;
}
