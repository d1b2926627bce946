/* Looks from a local optimum for a better basin, one variable at a time.
 *
 * A far move of one variable changes the residuals by some v. Its value alone says little, as the
 * other variables no longer suit it. So the move is judged by how much of r it could explain if its
 * strength were free and the others followed: (u'r)^2 / u'u, with u the part of v that J cannot
 * make. For a frequency that is a periodogram, and for the place of a peak a matched filter. See
 * Mallat and Zhang (1993), "Matching pursuits with time-frequency dictionaries", IEEE Trans. Signal
 * Process. 41(12). A move that J explains in full shows a variable that r is linear in. */
#include <string.h>

#include "base/loss.h"
#include "base/matrix.h"
#include "solvers/gauss_newton.h"

#define LINEAR 1e-4    /* of v: what a straight line may miss */
#define LEAST_NEW 1e-6 /* of v'v: below this, u is made of errors */
#define BY_CHANCE 10.0 /* times a residual's mean square: what a move may explain of pure noise */

static size_t choose_variable(ph_gauss_newton *gn, size_t row)
{
    const size_t first = ph_rng_below(&gn->context->rng, gn->n);
    for (size_t j = 0, untried = 0; j < gn->n; j++)
        if (gn->shapes[j] == PH_GN_UNTRIED && untried++ == row)
            return j;
    size_t j = first;
    for (size_t draw = 0; draw < 4 * gn->n && gn->shapes[j] == PH_GN_LINEAR; draw++)
        j = ph_rng_below(&gn->context->rng, gn->n);
    return j;
}

size_t ph_gn_ask_scan(ph_gauss_newton *gn, double *points)
{
    const ph_box *box = &gn->context->box;
    gn->asked_count = (size_t)ph_clamp(gn->scans_left, 1, (double)gn->capacity);
    gn->scans_left -= (double)gn->asked_count;
    for (size_t row = 0; row < gn->asked_count; row++) {
        const size_t j = choose_variable(gn, row);
        double *x = memcpy(points + row * box->stride, gn->at.x, box->stride * sizeof *x);
        x[j] = gn->asked_values[row] = ph_prior_move(gn->problem->prior, j, x[j]);
        gn->asked[row] = (uint32_t)j;
    }
    return gn->asked_count;
}

static double weighted_dot(const ph_gauss_newton *gn, const double *a, const double *b)
{
    const ph_context *context = gn->context;
    if (context->loss == PH_LOSS_LINEAR)
        return context->kernels->linear->dot(a, b, ph_stride(gn->m));
    double sum = 0;
    for (size_t i = 0; i < gn->m; i++)
        sum += a[i] * b[i] * ph_loss_weight(context->loss, context->f_scale, gn->at.residuals[i]);
    return sum;
}

static void learn_shape(ph_gauss_newton *gn, size_t j, double move, const double *change)
{
    double *miss = memcpy(gn->long_work, change, gn->m * sizeof *change);
    gn->context->kernels->linear->blend(miss, 1, ph_gn_column(gn, j), -move, ph_stride(gn->m));
    const double allowed = LINEAR + 3 * ph_gn_error(gn) / (gn->norms[j] * fabs(gn->intervals[j]));
    const bool is_linear =
        ph_gn_norm(gn, miss) < ph_lesser(allowed, 0.03) * ph_gn_norm(gn, change) &&
        !gn->context->box.is_integer[j];
    gn->shapes[j] = is_linear && gn->shapes[j] != PH_GN_NONLINEAR ? PH_GN_LINEAR : PH_GN_NONLINEAR;
}

void ph_gn_take_scan(ph_gauss_newton *gn, size_t index, const double *residuals)
{
    const ph_kernels *kernels = gn->context->kernels;
    const size_t j = gn->asked[index], stride = gn->context->box.stride;
    if (!residuals) {
        gn->shapes[j] = gn->shapes[j] == PH_GN_UNTRIED ? PH_GN_NONLINEAR : gn->shapes[j];
        return;
    }
    double *change = gn->trial.residuals, *made = gn->step, *slope = gn->slope;
    for (size_t i = 0; i < gn->m; i++)
        change[i] = residuals[i] - gn->at.residuals[i];
    learn_shape(gn, j, gn->asked_values[index] - gn->at.x[j], change);
    ph_gn_project(gn, change, made);
    for (size_t k = 0; k < gn->n; k++) {
        made[k] *= gn->reaches[k];
        slope[k] = gn->gradient[k] * gn->reaches[k];
    }
    ph_solve_transposed(kernels, gn->scan_factor, gn->n, made);
    ph_solve_transposed(kernels, gn->scan_factor, gn->n, slope);
    const double whole = weighted_dot(gn, change, change);
    const double novel = whole - kernels->linear->dot(made, made, stride);
    const double along =
        weighted_dot(gn, change, gn->at.residuals) - kernels->linear->dot(made, slope, stride);
    const double gain = along * along / (novel + LEAST_NEW * whole);
    if (novel > 0 && gain > gn->candidate_gain) {
        gn->candidate_gain = gain;
        memcpy(gn->candidate, gn->at.x, stride * sizeof(double));
        gn->candidate[j] = gn->asked_values[index];
    }
}

bool ph_gn_has_candidate(const ph_gauss_newton *gn)
{
    const double squares = weighted_dot(gn, gn->at.residuals, gn->at.residuals);
    return gn->candidate_gain > ph_lesser(BY_CHANCE / (double)gn->m, 0.1) * squares;
}

bool ph_gn_can_scan(const ph_gauss_newton *gn)
{
    for (size_t j = 0; j < gn->n; j++)
        if (gn->shapes[j] != PH_GN_LINEAR)
            return true;
    return false;
}

double ph_gn_pattern(const ph_gauss_newton *gn)
{
    const double *residuals = gn->at.residuals, norm = ph_gn_norm(gn, residuals);
    double sum = 0;
    for (size_t i = 1; i < gn->m; i++)
        sum += residuals[i - 1] * residuals[i];
    return norm > 0 ? fabs(sum) / norm / norm : 0;
}
