/* The best whole points of the model, by branch and bound: Dakin (1965), Comput. J. 8. */
#include <math.h>
#include <string.h>

#include "base/matrix.h"
#include "solvers/integer_newton.h"

#define NODES_PER_INTEGER 12
#define CHEAP_BUDGET 1e4 /* for each dimension */
#define MOST_EFFORT 30
#define MOST_WORK 5e6
#define WHOLE 1e-6 /* the distance from a whole number that counts as none */

/* About the curvature that a variable of two values needs, to make up for its couplings. */
static double coupling_of(const ph_integer_newton *lattice, size_t j)
{
    const ph_box *box = &lattice->context->box;
    double most = 0;
    for (size_t k = 0; k < box->dim; k++) {
        const double mixed = fabs(lattice->hessian[j * box->stride + k]);
        const double own = fabs(lattice->hessian[k * box->stride + k]);
        most = ph_greater(own > 0 ? mixed * mixed / own : ph_box_is_binary(box, k) * mixed, most);
    }
    return most;
}

/* Stiffens the model by `share` of each variable's own curvature and slope. A variable of two
 * values gets `binary_share` of its coupling too: its slope makes up for that, so both values stay
 * exact. */
static bool factor_stiffened(ph_integer_newton *lattice, double share, double binary_share)
{
    const ph_box *box = &lattice->context->box;
    const size_t n = box->dim, stride = box->stride;
    double mean_fall = 1e-100;
    for (size_t j = 0; j < n; j++)
        mean_fall +=
            fabs(lattice->gradient[j]) * box->width[j] / ph_integer_newton_unit(box, j) / (double)n;
    memcpy(lattice->factor, lattice->hessian, n * stride * sizeof(double));
    for (size_t j = 0; j < n; j++) {
        const double span = box->width[j] / ph_integer_newton_unit(box, j);
        double *curvature = lattice->factor + j * stride + j;
        const bool is_binary = ph_box_is_binary(box, j);
        const double added = share * (fabs(*curvature) + mean_fall / (span * span)) +
                             (is_binary ? binary_share * coupling_of(lattice, j) : 0);
        *curvature += added;
        lattice->slope[j] = lattice->gradient[j] -
                            is_binary * copysign(added / 2, box->lower[j] + 1 - lattice->centre[j]);
    }
    return ph_cholesky(lattice->context->kernels, lattice->factor, n, lattice->factor);
}

static bool factor_convex(ph_integer_newton *lattice)
{
    for (double share = 1e-9; share < 1e6; share = fmax(4 * share, 1e-4))
        for (double binary_share = 0.5; binary_share < 1000; binary_share *= 2)
            if (factor_stiffened(lattice, share, binary_share))
                return true;
    return false;
}

static void set_limits(ph_integer_newton *lattice)
{
    const ph_context *context = lattice->context;
    const ph_box *box = &context->box;
    ph_qp *qp = &lattice->qp;
    for (size_t j = 0; j < box->dim; j++) {
        const double x = lattice->centre[j], unit = ph_integer_newton_unit(box, j);
        const double reach = box->is_choice[j] ? 0 : lattice->radius * box->width[j];
        const double move = box->is_integer[j] ? ceil(reach) : reach;
        qp->lower[j] = (ph_box_snap(box, j, x - move) - x) / unit;
        qp->upper[j] = (ph_box_snap(box, j, x + move) - x) / unit;
    }
    for (size_t i = 0; i < lattice->constraint_count; i++) {
        const bool is_equality = i >= context->inequalities;
        const double allowed = is_equality ? context->tolerance / 2 : 0;
        qp->lower[box->dim + i] = is_equality ? -allowed - lattice->constraints[i] : -INFINITY;
        double margin = 0; /* keeps real variables inside, rounding or not */
        for (size_t j = 0; !is_equality && j < box->dim; j++)
            margin += box->is_integer[j] ? 0 : 1e-9 * fabs(lattice->jacobian[i * box->stride + j]);
        qp->upper[box->dim + i] = allowed - margin - lattice->constraints[i];
    }
}

static double model_value(const ph_integer_newton *lattice, const double *step)
{
    const ph_linear_kernels *linear = lattice->context->kernels->linear;
    const size_t n = lattice->context->box.dim, stride = ph_stride(n);
    double value = linear->dot(lattice->slope, step, stride);
    for (size_t j = 0; j < n; j++) {
        const double root = linear->dot(lattice->factor + j * stride, step, stride);
        value += root * root / 2;
    }
    return value;
}

static void keep_candidate(ph_integer_newton *lattice, const double *step, double promise)
{
    const size_t stride = lattice->context->box.stride;
    lattice->found += lattice->found < PH_INTEGER_NEWTON_CANDIDATES;
    size_t rank = lattice->found - 1;
    for (; rank > 0 && promise < lattice->promises[rank - 1]; rank--) {
        lattice->promises[rank] = lattice->promises[rank - 1];
        memcpy(lattice->candidates + rank * stride, lattice->candidates + (rank - 1) * stride,
               stride * sizeof *step);
    }
    lattice->promises[rank] = promise;
    memcpy(lattice->candidates + rank * stride, step, stride * sizeof *step);
}

/* The whole-number variable that is furthest from whole, or `dim` if there is none. */
static size_t most_fractional(const ph_box *box, const double *step)
{
    size_t chosen = box->dim;
    double furthest = WHOLE;
    for (size_t j = 0; j < box->dim; j++) {
        const double distance = box->is_integer[j] ? fabs(step[j] - round(step[j])) : 0;
        if (distance > furthest) {
            furthest = distance;
            chosen = j;
        }
    }
    return chosen;
}

/* Depth first, and the nearer side first. */
static void branch(ph_integer_newton *lattice)
{
    ph_qp *qp = &lattice->qp;
    if (lattice->nodes_left == 0)
        return;
    lattice->nodes_left--;
    if (!ph_qp_solve(qp, lattice->factor, lattice->slope, lattice->jacobian))
        return;
    const double bound = model_value(lattice, qp->step);
    if (lattice->found == PH_INTEGER_NEWTON_CANDIDATES &&
        !(bound < lattice->promises[lattice->found - 1]))
        return;
    const size_t j = most_fractional(&lattice->context->box, qp->step);
    if (j == qp->dim) {
        keep_candidate(lattice, qp->step, bound);
        return;
    }
    const double below = floor(qp->step[j]);
    bool goes_up = qp->step[j] - below > 0.5;
    for (int side = 0; side < 2; side++, goes_up = !goes_up) {
        double *limit = goes_up ? &qp->lower[j] : &qp->upper[j];
        const double before = *limit;
        *limit = below + goes_up;
        if (qp->lower[j] <= qp->upper[j])
            branch(lattice);
        *limit = before;
    }
}

/* A small budget means a costly objective, which is worth a longer search of its model. */
static double effort(const ph_context *context)
{
    const double n = (double)context->box.dim, cheap = CHEAP_BUDGET * n;
    const double most = ph_clamp(MOST_WORK / (n * n * n * n), 1, MOST_EFFORT);
    return context->budget > 0 ? ph_clamp(cheap / context->budget, 1, most) : 1;
}

void ph_integer_newton_find_candidates(ph_integer_newton *lattice)
{
    lattice->found = 0;
    lattice->qp.kernels = lattice->context->kernels;
    if (!factor_convex(lattice))
        return;
    set_limits(lattice);
    lattice->nodes_left = (size_t)(NODES_PER_INTEGER * effort(lattice->context)) *
                          (lattice->context->box.integers + 4);
    branch(lattice);
}
