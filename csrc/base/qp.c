/* With u = Ud the problem is to find the allowed point nearest to the free minimum. The normals of
 * the active limits are kept as `triangle` (lower) times `basis` (orthonormal rows). */
#include "base/qp.h"

#include <math.h>
#include <string.h>

#include "base/matrix.h"

#define SLACK 1e-12 /* a limit may be missed by this share of the step's length */
#define SUSPECT 0.6
#define FEW_ROWS 500     /* up to this many, all limits are suspects from the start */
#define DEPENDENCE 1e-20 /* of a normal's squared length, when it lies in the active ones' span */

void ph_qp_describe(ph_qp *qp, ph_layout *layout)
{
    const size_t stride = ph_stride(qp->dim), limits = qp->dim + qp->rows;
    double **per_limit[] = {&qp->lower, &qp->upper, &qp->multipliers, &qp->norms};
    double **rows[] = {&qp->step, &qp->signs, &qp->duals, &qp->position, &qp->normal, &qp->ratios};
    for (size_t i = 0; i < sizeof per_limit / sizeof *per_limit; i++)
        *per_limit[i] = ph_describe_scratch(layout, *per_limit[i], limits, sizeof(double));
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        *rows[i] = ph_describe_scratch(layout, *rows[i], stride, sizeof(double));
    qp->active = ph_describe_scratch(layout, qp->active, qp->dim, sizeof *qp->active);
    qp->is_suspect = ph_describe_scratch(layout, qp->is_suspect, limits, 1);
    qp->basis = ph_describe_scratch(layout, qp->basis, qp->dim, stride * sizeof(double));
    qp->triangle = ph_describe_scratch(layout, qp->triangle, qp->dim + 1, stride * sizeof(double));
}

typedef struct {
    size_t index;
    double sign, amount; /* the limited quantity must move this far, this way */
} breach;

/* Among the suspects, or among all, which makes suspects of those that come near to the worst so
 * far. `multipliers` marks the active limits while the search lasts. */
static breach worst_breach(ph_qp *qp, const double *matrix, bool of_all)
{
    const ph_linear_kernels *linear = qp->kernels->linear;
    const size_t stride = ph_stride(qp->dim);
    double deepest = SLACK * sqrt(linear->dot(qp->step, qp->step, stride));
    breach worst = {0};
    for (size_t i = 0; i < qp->dim + qp->rows; i++) {
        if (!(of_all || qp->is_suspect[i]) || qp->multipliers[i] != 0 || !(qp->norms[i] > 0))
            continue;
        const double value = i < qp->dim
                                 ? qp->step[i]
                                 : linear->dot(matrix + (i - qp->dim) * stride, qp->step, stride);
        const double under = qp->lower[i] - value, over = value - qp->upper[i];
        const double amount = under > over ? under : over;
        qp->is_suspect[i] |= amount > SUSPECT * deepest * qp->norms[i];
        if (amount > deepest * qp->norms[i]) {
            deepest = amount / qp->norms[i];
            worst = (breach){i, under > over ? 1 : -1, amount};
        }
    }
    return worst;
}

static void rotate(double *a, double *b, double cosine, double sine)
{
    const double first = *a;
    *a = cosine * first + sine * *b;
    *b = cosine * *b - sine * first;
}

static void release(ph_qp *qp, size_t place)
{
    const size_t stride = ph_stride(qp->dim), count = --qp->active_count;
    qp->multipliers[qp->active[place]] = 0;
    for (size_t k = place; k < count; k++) {
        qp->active[k] = qp->active[k + 1];
        qp->signs[k] = qp->signs[k + 1];
        qp->duals[k] = qp->duals[k + 1];
        memcpy(qp->triangle + k * stride, qp->triangle + (k + 1) * stride,
               (k + 2) * sizeof(double));
    }
    for (size_t k = place; k < count; k++) {
        const double *pair = qp->triangle + k * stride + k;
        const double length = sqrt(pair[0] * pair[0] + pair[1] * pair[1]);
        const double cosine = pair[0] / length, sine = pair[1] / length;
        for (double *row = qp->triangle + k * stride; row < qp->triangle + count * stride;
             row += stride)
            rotate(row + k, row + k + 1, cosine, sine);
        for (double *x = qp->basis + k * stride; x < qp->basis + (k + 1) * stride; x++)
            rotate(x, x + stride, cosine, sine);
    }
}

/* Leaves in `normal` the part of the limit's normal that is outside the active ones' span, and in
 * `ratios` the rest as a sum of those. Returns the squared length of that part, or 0 if none. */
static double split_normal(ph_qp *qp, const double *factor, const double *matrix, breach b)
{
    const ph_linear_kernels *linear = qp->kernels->linear;
    const size_t stride = ph_stride(qp->dim), count = qp->active_count;
    double *along = qp->triangle + count * stride;
    memset(qp->normal, 0, stride * sizeof(double));
    if (b.index < qp->dim)
        qp->normal[b.index] = b.sign;
    else
        linear->blend(qp->normal, 1, matrix + (b.index - qp->dim) * stride, b.sign, stride);
    ph_solve_transposed(qp->kernels, factor, qp->dim, qp->normal);
    const double whole = linear->dot(qp->normal, qp->normal, stride);
    memset(along, 0, count * sizeof *along);
    for (int pass = 0; pass < 2; pass++) /* once is not enough when little is left */
        for (size_t k = 0; k < count; k++) {
            const double part = linear->dot(qp->basis + k * stride, qp->normal, stride);
            linear->blend(qp->normal, 1, qp->basis + k * stride, -part, stride);
            along[k] += part;
        }
    memcpy(qp->ratios, along, count * sizeof *along);
    for (size_t k = count; k-- > 0;) {
        const double *row = qp->triangle + k * stride, ratio = qp->ratios[k] /= row[k];
        for (size_t j = 0; j < k; j++)
            qp->ratios[j] -= ratio * row[j];
    }
    const double outside = linear->dot(qp->normal, qp->normal, stride);
    return count < qp->dim && outside > DEPENDENCE * whole ? outside : 0;
}

/* Moves until the limit holds, releasing those whose multipliers reach 0 on the way. */
static bool enforce(ph_qp *qp, const double *factor, const double *matrix, breach b)
{
    const ph_linear_kernels *linear = qp->kernels->linear;
    const size_t stride = ph_stride(qp->dim);
    for (double dual = 0;;) {
        const size_t count = qp->active_count;
        const double outside = split_normal(qp, factor, matrix, b);
        double move = outside > 0 ? b.amount / outside : INFINITY;
        size_t blocking = count;
        for (size_t k = 0; k < count; k++)
            if (qp->ratios[k] > 0 && qp->duals[k] < move * qp->ratios[k]) {
                move = qp->duals[k] / qp->ratios[k];
                blocking = k;
            }
        if (!(move < INFINITY))
            return false;
        if (outside > 0)
            linear->blend(qp->position, 1, qp->normal, move, stride);
        for (size_t k = 0; k < count; k++)
            qp->duals[k] -= move * qp->ratios[k];
        dual += move;
        b.amount -= move * outside;
        if (blocking < count) {
            release(qp, blocking);
            continue;
        }
        const double length = qp->triangle[count * stride + count] = sqrt(outside);
        for (size_t j = 0; j < stride; j++)
            qp->basis[count * stride + j] = qp->normal[j] / length;
        qp->active[count] = (uint32_t)b.index;
        qp->signs[count] = qp->multipliers[b.index] = b.sign;
        qp->duals[qp->active_count++] = dual;
        return true;
    }
}

bool ph_qp_solve(ph_qp *qp, const double *factor, const double *gradient, const double *matrix)
{
    const size_t n = qp->dim, stride = ph_stride(n), limits = n + qp->rows;
    for (size_t i = 0; i < limits; i++) {
        const double *row = matrix + (i < n ? 0 : i - n) * stride;
        qp->norms[i] = i < n ? 1 : sqrt(qp->kernels->linear->dot(row, row, stride));
        qp->multipliers[i] = 0;
        qp->is_suspect[i] = i < n || qp->rows <= FEW_ROWS;
    }
    for (size_t j = 0; j < stride; j++)
        qp->position[j] = -gradient[j];
    ph_solve_transposed(qp->kernels, factor, n, qp->position);
    qp->active_count = 0;
    for (size_t round = 0; round < (qp->rows <= FEW_ROWS ? 3 : 12) * n + 30; round++) {
        memcpy(qp->step, qp->position, stride * sizeof(double));
        ph_solve_upper(qp->kernels, factor, n, qp->step);
        breach b = worst_breach(qp, matrix, false);
        if (b.sign == 0 && qp->rows > FEW_ROWS)
            b = worst_breach(qp, matrix, true);
        if (b.sign == 0) {
            for (size_t k = 0; k < qp->active_count; k++)
                qp->multipliers[qp->active[k]] = qp->signs[k] * qp->duals[k];
            return true;
        }
        if (!enforce(qp, factor, matrix, b))
            break;
    }
    return false;
}
