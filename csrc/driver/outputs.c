/* Turns the outputs of an evaluation into a score, and keeps those that the method wants. */
#include <float.h>
#include <string.h>

#include "base/loss.h"
#include "driver/optimizer.h"

#define REJECTED_BITS UINT64_C(0x7ff872656a656374) /* a quiet NaN that no arithmetic makes */

double ph_rejected(void)
{
    const uint64_t bits = REJECTED_BITS;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

bool ph_is_rejected(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits << 1 == REJECTED_BITS << 1; /* a caller may have negated it */
}

static double take_residuals(const ph_context *context, const double *given, double *row)
{
    memcpy(row, given, context->outputs * sizeof *row);
    return ph_loss_sum(context->kernels, context->loss, context->f_scale, row, context->outputs);
}

/* The first objective, unless another has failed. */
static double take_objectives(const ph_optimizer *optimizer, const double *given, double *row)
{
    double value = ph_signed(optimizer, given[0]);
    for (size_t k = 0; k < optimizer->context.outputs; k++) {
        const double objective = ph_objective_is_maximized(optimizer, k) ? -given[k] : given[k];
        if (!(objective < INFINITY) && value < INFINITY)
            value = objective;
        row[k] = ph_clamp(objective, -DBL_MAX, DBL_MAX); /* the front reports these */
    }
    return value;
}

ph_score ph_score_told(ph_optimizer *optimizer, ph_batch *batch, size_t row, ph_told told)
{
    const ph_context *context = &optimizer->context;
    double *kept = row < batch->output_rows ? batch->outputs + row * ph_stride(context->outputs)
                                            : optimizer->spare_outputs;
    if (ph_was_rejected(told)) {
        kept[0] = NAN;
        return ph_score_rejected_row(context, batch, row, told.constraints);
    }
    const double value = context->output_kind == PH_OUTPUT_RESIDUALS
                             ? take_residuals(context, told.outputs, kept)
                         : context->output_kind == PH_OUTPUT_OBJECTIVES
                             ? take_objectives(optimizer, told.outputs, kept)
                             : ph_signed(optimizer, told.outputs[0]);
    if (!(value < INFINITY))
        kept[0] = NAN;
    return ph_score_row(context, batch, row, value, told.constraints);
}

void ph_keep_best_row(ph_optimizer *optimizer, const double *outputs, const double *constraints)
{
    const ph_context *context = &optimizer->context;
    ph_incumbent *best = &optimizer->best;
    best->has_outputs = outputs && !ph_is_rejected(outputs[0]);
    if (best->has_outputs)
        memcpy(best->outputs, outputs, context->outputs * sizeof *outputs);
    memcpy(best->constraints, constraints, ph_constraint_count(context) * sizeof *constraints);
}

bool ph_best_outputs(const ph_optimizer *optimizer, double *outputs)
{
    const ph_incumbent *best = ph_answer(optimizer);
    if (optimizer->context.output_kind == PH_OUTPUT_VALUE) {
        *outputs = ph_best(optimizer, NULL);
        return best->exists && !best->is_rejected;
    }
    for (size_t k = 0; k < optimizer->context.outputs; k++)
        outputs[k] = best->has_outputs ? best->outputs[k] : NAN;
    return best->has_outputs;
}

void ph_best_constraints(const ph_optimizer *optimizer, double *constraints)
{
    const ph_incumbent *best = ph_answer(optimizer);
    for (size_t k = 0; k < ph_constraint_count(&optimizer->context); k++) {
        const double g = best->exists ? best->constraints[k] : NAN;
        constraints[k] = fabs(g) >= PH_ORDINARY_VALUE ? copysign(INFINITY, g) : g;
    }
}
