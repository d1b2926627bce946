/* Finite differences of an inexact objective. Along the axes, an error e in the values leaves a gap
 * to the minimum of e times the Hessian's condition number. So the steps go along the columns of
 * U^-1, where U'U is the BFGS matrix: the model's curvature is 1 along each, and the gap is about
 * e. Central differences then measure the true curvatures, and the matrix is scaled to match.
 *
 * Coope (1987), "A conjugate direction implementation of the BFGS algorithm with automatic
 * scaling", J. Austral. Math. Soc. B 31; Shi, Xie, Xuan and Nocedal (2022), "Adaptive
 * finite-difference interval estimation for noisy derivative-free optimization", SIAM J. Sci.
 * Comput. 44(4). */
#include <string.h>

#include "base/matrix.h"
#include "solvers/sqp.h"

#define LONGEST_STEP 0.2 /* in widths */

/* A step of this length along a column raises the model by half its square. */
static double step_length(const ph_sqp *sqp)
{
    const double factor = sqp->differences == PH_FORWARD   ? ph_tuned.forward_step
                          : sqp->differences == PH_CENTRAL ? ph_tuned.central_step
                                                           : 8 * ph_tuned.central_step;
    return factor * sqrt(ph_sqp_error(sqp));
}

size_t ph_sqp_ask_conjugate(ph_sqp *sqp, double *points)
{
    const ph_box *box = &sqp->context->box;
    const size_t n = box->dim, stride = box->stride;
    const double *x = sqp->at.x, wanted = step_length(sqp);
    double *direction = sqp->work;
    size_t count = 0;
    for (size_t k = 0; k < n; k++) {
        if (box->is_integer[k])
            continue;
        memset(direction, 0, stride * sizeof *direction);
        direction[k] = 1;
        ph_solve_upper(sqp->context->kernels, sqp->factor, n, direction);
        double longest = 0;
        for (size_t j = 0; j <= k; j++)
            longest = ph_greater(fabs(direction[j]), longest);
        /* Variable k must move, since no earlier column has it. */
        double length = ph_lesser(wanted, LONGEST_STEP / longest);
        if (x[k] + length * direction[k] * box->width[k] > box->upper[k])
            length = -length;
        for (int side = 0; side < (sqp->differences == PH_FORWARD ? 1 : 2); side++) {
            double *point = memcpy(points + stride * count++, x, stride * sizeof *x);
            for (size_t j = 0; j <= k; j++)
                point[j] = ph_box_clamp(box, j, x[j] + length * direction[j] * box->width[j]);
            length = -length;
        }
    }
    return count;
}

/* Writes the move to a row, in widths, and returns the model's curvature along it. A row with no
 * value counts as a move that changed nothing. */
static double read_move(const ph_sqp *sqp, const ph_batch *batch, size_t row, double *move,
                        ph_sqp_point *point)
{
    const ph_box *box = &sqp->context->box;
    const ph_linear_kernels *linear = sqp->context->kernels->linear;
    memset(move, 0, box->stride * sizeof *move);
    *point = ph_sqp_side(sqp, batch, row);
    for (size_t j = 0; j < box->dim && row < batch->count; j++)
        move[j] = (batch->x[row * box->stride + j] - sqp->at.x[j]) / box->width[j];
    double bend = 0;
    for (size_t j = 0; j < box->dim && point->x != sqp->at.x; j++) {
        const double term = linear->dot(sqp->factor + j * box->stride, move, box->stride);
        bend += term * term;
    }
    return bend;
}

/* The moves make a triangular system, even where the box has cut them short. */
static void solve_for_slope(const ph_sqp *sqp, double *slopes, const double *move, size_t k,
                            double change)
{
    slopes[k] = 0;
    const double known = sqp->context->kernels->linear->dot(slopes, move, sqp->context->box.stride);
    slopes[k] = move[k] != 0 ? (change - known) / move[k] : 0;
}

/* Row k of U is the only one that sees column k of its inverse. */
static void scale_curvature(ph_sqp *sqp, size_t k, double ratio)
{
    const size_t n = sqp->context->box.dim, stride = ph_stride(n);
    const double *row = sqp->factor + k * stride;
    for (size_t j = k; j < n; j++)
        sqp->context->kernels->linear->blend(sqp->hessian + j * stride, 1, row,
                                             (ratio - 1) * row[j], stride);
    sqp->misjudgement = fmax(sqp->misjudgement, fmax(ratio, 1 / ratio));
}

void ph_sqp_read_conjugate(ph_sqp *sqp, const ph_batch *batch)
{
    const ph_box *box = &sqp->context->box;
    const size_t stride = box->stride, m = sqp->constraint_count;
    const double error = ph_sqp_error(sqp);
    double *move = sqp->work, *back = sqp->change;
    for (size_t k = 0, row = 0; k < box->dim; k++) {
        if (box->is_integer[k])
            continue;
        ph_sqp_point a, b;
        const double ahead = read_move(sqp, batch, row++, move, &a);
        const double behind =
            read_move(sqp, batch, sqp->differences == PH_FORWARD ? batch->count : row++, back, &b);
        sqp->context->kernels->linear->blend(move, 1, back, -1, stride);
        /* With constraints the matrix is the Lagrangian's, and says nothing of the value alone. */
        solve_for_slope(sqp, sqp->gradient, move, k,
                        a.value - b.value - (m ? 0 : (ahead - behind) / 2));
        double rise = a.value + b.value - 2 * sqp->at.value;
        for (size_t i = 0; i < m; i++) {
            solve_for_slope(sqp, sqp->jacobian + i * stride, move, k,
                            a.constraints[i] - b.constraints[i]);
            rise -= sqp->multipliers[i] *
                    (a.constraints[i] + b.constraints[i] - 2 * sqp->at.constraints[i]);
        }
        if (ahead > 0 && fabs(ahead - behind) < 1e-3 * ahead)
            scale_curvature(sqp, k, ph_clamp(fmax(fabs(rise), 2 * error) / ahead, 1e-2, 1e3));
    }
}
