/* The front of a run with several objectives, as the user sees it. A member's row holds its point
 * and then its constraint values. */
#include <float.h>

#include "driver/optimizer.h"

void ph_describe_front(ph_optimizer *optimizer, ph_layout *layout)
{
    const ph_context *context = &optimizer->context;
    if (context->output_kind != PH_OUTPUT_OBJECTIVES)
        return;
    const size_t width = ph_dim(optimizer) + ph_constraint_count(context);
    ph_front_configure(&optimizer->front, context, width, PH_MAX_FRONT, true);
    ph_front_describe(&optimizer->front, layout);
}

/* The objectives of a row that is feasible and has them, or NULL. */
static const double *feasible_values(const ph_context *context, const ph_batch *batch, size_t row)
{
    return batch->key[row] < PH_KEY_INFEASIBLE ? ph_batch_outputs(context, batch, row) : NULL;
}

void ph_offer_to_front(ph_optimizer *optimizer, const double *point, const ph_batch *batch,
                       size_t row)
{
    const ph_context *context = &optimizer->context;
    if (context->output_kind != PH_OUTPUT_OBJECTIVES)
        return;
    const size_t dim = ph_dim(optimizer), limits = ph_constraint_count(context);
    const double *values = feasible_values(context, batch, row);
    if (!values || !ph_front_admits(&optimizer->front, values))
        return;
    double *member = ph_front_add(&optimizer->front, values);
    memcpy(member, point, dim * sizeof *point);
    if (limits)
        memcpy(member + dim, batch->constraints + row * limits, limits * sizeof *member);
    optimizer->progress.landmark_at = optimizer->progress.entered;
}

/* An infinitely good value is kept as the largest finite one. */
static double signed_value(const ph_optimizer *optimizer, size_t k, double value)
{
    value = value == -DBL_MAX ? -INFINITY : value;
    return ph_objective_is_maximized(optimizer, k) ? -value : value;
}

/* A row that was told ahead of its turn has not entered the front yet, but is shown with it. */
static const double *early_values(const ph_optimizer *optimizer, size_t row)
{
    const ph_open_batch *open = &optimizer->open;
    return open->state[row] == PH_ROW_SCORED
               ? feasible_values(&optimizer->context, &open->batch, row)
               : NULL;
}

/* Whether an early row dominates `values`. One before row `place` also wins a tie. */
static bool loses_to_early_row(const ph_optimizer *optimizer, const double *values, size_t place)
{
    for (size_t row = optimizer->open.settled; row < optimizer->open.rows; row++) {
        const double *rival = early_values(optimizer, row);
        bool is_no_worse = rival != NULL, is_better = row < place;
        for (size_t k = 0; is_no_worse && k < optimizer->context.outputs; k++) {
            is_no_worse = rival[k] <= values[k];
            is_better |= rival[k] < values[k];
        }
        if (is_no_worse && is_better)
            return true;
    }
    return false;
}

typedef struct listing {
    double *points, *values, *constraints;
    size_t count;
    ph_layout *ledger;
} listing;

static void list(const ph_optimizer *optimizer, listing *out, const double *point,
                 const double *values, const double *constraints)
{
    const size_t dim = ph_dim(optimizer), m = optimizer->context.outputs;
    const size_t limits = ph_constraint_count(&optimizer->context), i = out->count++;
    if (out->ledger) {
        double row[PH_MAX_OBJECTIVES];
        for (size_t k = 0; k < m; k++)
            row[k] = signed_value(optimizer, k, values[k]);
        ph_transfer(out->ledger, (double *)point, dim, PH_REAL);
        ph_transfer(out->ledger, row, m, PH_REAL);
        ph_transfer(out->ledger, (double *)constraints, limits, PH_REAL);
    }
    if (out->points)
        memcpy(out->points + i * dim, point, dim * sizeof *point);
    for (size_t k = 0; out->values && k < m; k++)
        out->values[i * m + k] = signed_value(optimizer, k, values[k]);
    if (out->constraints && limits)
        memcpy(out->constraints + i * limits, constraints, limits * sizeof *constraints);
}

static size_t list_all(const ph_optimizer *optimizer, listing out)
{
    const ph_front *front = &optimizer->front;
    const ph_open_batch *open = &optimizer->open;
    const size_t limits = ph_constraint_count(&optimizer->context);
    if (!optimizer->block || optimizer->context.output_kind != PH_OUTPUT_OBJECTIVES)
        return 0;
    const bool has_early_rows = open->scored > 0;
    for (size_t i = 0; i < front->count; i++) {
        const double *member = ph_front_row(front, i);
        double own[PH_MAX_OBJECTIVES];
        ph_front_read(front, i, own);
        if (!has_early_rows || !loses_to_early_row(optimizer, own, 0))
            list(optimizer, &out, member, own, member + ph_dim(optimizer));
    }
    for (size_t row = open->settled; row < open->rows; row++) {
        const double *own = early_values(optimizer, row);
        if (own && ph_front_admits(front, own) && !loses_to_early_row(optimizer, own, row))
            list(optimizer, &out, ph_open_point(optimizer, row), own,
                 open->batch.constraints + row * limits);
    }
    return out.count;
}

size_t ph_pareto_front(const ph_optimizer *optimizer, double *points, double *values,
                       double *constraints)
{
    return list_all(optimizer, (listing){points, values, constraints, 0, NULL});
}

void ph_write_front(const ph_optimizer *optimizer, ph_layout *ledger)
{
    list_all(optimizer, (listing){.ledger = ledger});
}
