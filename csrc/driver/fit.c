/* Answers questions about a fit: above all its curvature, in the user's variables. */
#include <stdlib.h>

#include "base/loss.h"
#include "driver/optimizer.h"

#define NUDGE 1e-6 /* of the width */

/* Writes the slope of each of the method's variables against the user's, or 0 for one that moves in
 * steps. `work` holds two of the user's points. */
static void find_slopes(const ph_optimizer *optimizer, const double *row, double *slopes,
                        double *work)
{
    const ph_space *space = &optimizer->space;
    const ph_box *box = &optimizer->context.box;
    double *below = work, *above = work + space->user.stride;
    for (int side = -1; side <= 1; side += 2) {
        for (size_t k = 0; k < box->dim; k++)
            slopes[k] = ph_box_clamp(box, k, row[k] + side * NUDGE * box->width[k]);
        ph_space_to_user(space, slopes, side < 0 ? below : above);
    }
    for (size_t k = 0; k < space->free; k++) {
        const size_t j = space->source[k];
        const double run = slopes[k] - ph_box_clamp(box, k, row[k] - NUDGE * box->width[k]);
        slopes[k] = box->is_integer[k] || above[j] == below[j] ? 0 : run / (above[j] - below[j]);
    }
}

bool ph_fit_curvature(const ph_optimizer *optimizer, double *x, double *matrix, double *errors)
{
    const ph_space *space = &optimizer->space;
    const size_t dim = space->user.dim, stride = optimizer->context.box.stride;
    ph_curvature_of_fit found;
    if (!optimizer->block || !optimizer->method->curvature ||
        !optimizer->method->curvature(optimizer->state, &found))
        return false;
    if (!x || !matrix || !errors)
        return true;
    double *slopes = calloc(stride + 2 * space->user.stride, sizeof *slopes);
    if (!slopes)
        return false;
    find_slopes(optimizer, found.x, slopes, slopes + stride);
    ph_space_to_user(space, found.x, x);
    memset(matrix, 0, dim * dim * sizeof *matrix);
    memset(errors, 0, dim * sizeof *errors);
    for (size_t k = 0; k < space->free; k++) {
        errors[space->source[k]] = found.errors[k];
        for (size_t l = 0; l < space->free; l++)
            matrix[space->source[k] * dim + space->source[l]] =
                found.gram[k * stride + l] * slopes[k] * slopes[l];
    }
    free(slopes);
    return true;
}

bool ph_moves_in_steps(const ph_optimizer *optimizer, size_t index)
{
    const ph_space *space = &optimizer->space;
    return index < space->user.dim && (space->user.is_integer[index] || space->spacing[index] > 0);
}

double ph_value_of_residuals(const ph_optimizer *optimizer, const double *residuals)
{
    const ph_context *context = &optimizer->context;
    double *row = calloc(ph_stride(context->outputs), sizeof *row), value = NAN;
    if (row && residuals && context->output_kind == PH_OUTPUT_RESIDUALS) {
        memcpy(row, residuals, context->outputs * sizeof *row);
        value = ph_loss_sum(ph_kernels_select(), context->loss, context->f_scale, row,
                            context->outputs);
    }
    free(row);
    return value;
}
