/* SQP's model for problems that are too large for matrices. H, the inverse Hessian, is held as the
 * last few steps s and changes y of the gradient. Only a working set of the constraints has
 * gradients, the rows of A, and the step is d = -H(g + A'u) with the u that solves the dual
 * programme. Variables that press against a bound are held there.
 *
 * Liu and Nocedal (1989), "On the limited memory BFGS method for large scale optimization", Math.
 * Program. 45, 503-528; Schittkowski (2009), "An active set strategy for solving optimization
 * problems with up to 200,000,000 nonlinear constraints", Appl. Numer. Math. 59, 2999-3007. */
#include <string.h>

#include "base/matrix.h"
#include "base/sort.h"
#include "solvers/sqp.h"

#define LEAST_PAIRS 6
#define MOST_PAIRS 40
#define PAIR_NUMBERS (1 << 19)
#define MOST_WORKING 400
#define MOST_PRODUCTS 3e8 /* in A H A', so that no step keeps the caller waiting */
#define MOST_NUMBERS (1 << 22)
#define RIDGE 1e-7 /* on the dual's diagonal: limits that contradict each other are nearly met */
#define SECANTS 12
#define MOST_SWEEPS 20
#define SWEEP_WORK 2e6

void ph_sqp_configure_limited(ph_sqp *sqp)
{
    ph_sqp_limited *limited = &sqp->limited;
    const double n = (double)sqp->context->box.dim;
    const double most = fmin(fmin(MOST_WORKING, sqrt(MOST_PRODUCTS / n)), MOST_NUMBERS / n);
    limited->room = (size_t)ph_clamp(PAIR_NUMBERS / n, LEAST_PAIRS, MOST_PAIRS);
    limited->rows = ph_min_size(sqp->constraint_count, (size_t)most);
    sqp->qp = (ph_qp){.dim = limited->rows};
}

void ph_sqp_describe_limited(ph_sqp *sqp, ph_layout *layout)
{
    ph_sqp_limited *it = &sqp->limited;
    const size_t n = sqp->context->box.dim, m = sqp->constraint_count, k = it->rows;
    ph_describe_count(layout, "sqp.pairs", &it->pairs, 0, it->room);
    ph_describe_count(layout, "sqp.newest", &it->newest, 0, it->pairs - (it->pairs > 0));
    ph_describe_rows(layout, "sqp.steps", &it->steps, n, it->room, it->pairs);
    ph_describe_rows(layout, "sqp.changes", &it->changes, n, it->room, it->pairs);
    ph_describe_real(layout, "sqp.scale", &it->scale);
    ph_describe_rows(layout, "sqp.lagrangian", &it->lagrangian, n, 1, 1);
    ph_describe_rows(layout, "sqp.working", &sqp->jacobian, n, k, k);
    ph_describe_indices(layout, "sqp.row_of", &it->row_of, m, k + 1);
    ph_describe_reals(layout, "sqp.weights", &it->weights, m);
    ph_describe_reals(layout, "sqp.norms", &it->norms, m);
    it->is_free = ph_describe_scratch(layout, it->is_free, ph_stride(n), sizeof(double));
    it->inner = ph_describe_scratch(layout, it->inner, 2 * it->room, sizeof(double));
    it->gaps = ph_describe_scratch(layout, it->gaps, ph_stride(m), sizeof(double));
    it->levels = ph_describe_scratch(layout, it->levels, k, sizeof(double));
    it->duals = ph_describe_scratch(layout, it->duals, k, sizeof(double));
    it->order = ph_describe_scratch(layout, it->order, m, sizeof(uint32_t));
    it->sorting = ph_describe_scratch(layout, it->sorting, ph_sort_scratch_size(m), 1);
    sqp->factor = ph_describe_scratch(layout, sqp->factor, k, ph_stride(k) * sizeof(double));
}

/* The constraints that were active, and then those that are nearest to it, get a row each. If
 * there are too many, the others that are broken share the last row. */
void ph_sqp_choose_working_set(ph_sqp *sqp)
{
    ph_sqp_limited *it = &sqp->limited;
    const size_t m = sqp->constraint_count, own = it->rows - (it->rows < m);
    if (m == 0)
        return;
    for (size_t i = 0; i < m; i++) {
        const double c = sqp->at.constraints[i];
        const bool is_equality = i >= sqp->context->inequalities;
        it->weights[i] = (is_equality && c < 0 ? -1 : 1) / (it->norms[i] > 0 ? it->norms[i] : 1);
        const double depth = c * it->weights[i];
        const bool is_active = is_equality || sqp->multipliers[i] != 0;
        it->gaps[i] = is_active ? -1 - fabs(depth) : ph_clamp(-depth, -1, PH_KEY_WORST);
    }
    ph_argsort(sqp->context->kernels, it->gaps, m, it->order, it->sorting);
    for (size_t rank = 0; rank < m; rank++) {
        const size_t i = it->order[rank];
        const bool is_broken = ph_sqp_excess(sqp, i, sqp->at.constraints[i]) > 0;
        it->row_of[i] = (uint32_t)(rank < own ? rank : is_broken ? own : it->rows);
    }
    memset(sqp->jacobian, 0, it->rows * sqp->context->box.stride * sizeof(double));
    memset(it->norms, 0, m * sizeof(double));
}

void ph_sqp_take_slopes(ph_sqp *sqp, size_t j, const double *a, const double *b, double per_step)
{
    ph_sqp_limited *it = &sqp->limited;
    double lagrangian = sqp->gradient[j];
    for (size_t i = 0; i < sqp->constraint_count; i++) {
        const double slope = (a[i] - b[i]) * per_step;
        it->norms[i] += slope * slope; /* the root is taken when the gradient is whole */
        lagrangian -= sqp->multipliers[i] * slope;
        if (it->row_of[i] < it->rows)
            sqp->jacobian[it->row_of[i] * sqp->context->box.stride + j] += it->weights[i] * slope;
    }
    it->lagrangian[j] = lagrangian;
}

static double *pair_row(const ph_sqp *sqp, double *rows, size_t age)
{
    const ph_sqp_limited *it = &sqp->limited;
    return rows + (it->newest + it->pairs - age) % it->pairs * sqp->context->box.stride;
}

static void learn_pair(ph_sqp *sqp)
{
    const ph_linear_kernels *linear = sqp->context->kernels->linear;
    const size_t stride = sqp->context->box.stride, bytes = stride * sizeof(double);
    ph_sqp_limited *it = &sqp->limited;
    double *change = memcpy(sqp->change, it->lagrangian, bytes);
    linear->blend(change, 1, sqp->last_gradient, -1, stride);
    const double seen = linear->dot(sqp->step, change, stride);
    if (!ph_sqp_step_is_telling(sqp))
        return;
    if (!(seen > 0 && seen < INFINITY)) {
        it->scale *= 2; /* the surface is flatter than the model */
        return;
    }
    it->newest = it->pairs == 0 ? 0 : (it->newest + 1) % it->room;
    it->pairs += it->pairs < it->room;
    memcpy(pair_row(sqp, it->steps, 0), sqp->step, bytes);
    memcpy(pair_row(sqp, it->changes, 0), change, bytes);
    sqp->has_curvature = true;
}

/* Sets each pair's 1 / s'y on the free variables, and the scale of the first guess at H. */
static void weigh_pairs(ph_sqp *sqp)
{
    ph_sqp_limited *it = &sqp->limited;
    for (size_t age = it->pairs; age-- > 0;) {
        const double *s = pair_row(sqp, it->steps, age), *y = pair_row(sqp, it->changes, age);
        double seen = 0, squares = 0;
        for (size_t j = 0; j < sqp->context->box.dim; j++) {
            seen += it->is_free[j] * s[j] * y[j];
            squares += it->is_free[j] * y[j] * y[j] / sqp->stiffness[j];
        }
        it->inner[age] = seen > 0 && squares > 0 ? 1 / seen : 0;
        if (it->inner[age] > 0)
            it->scale = seen / squares;
    }
}

static void add_to_free(const ph_sqp *sqp, double *v, const double *row, double weight)
{
    for (size_t j = 0; j < sqp->context->box.stride; j++)
        v[j] += sqp->limited.is_free[j] * weight * row[j];
}

/* Writes H times the row to `work`, by the two-loop recursion. */
static double *times_inverse(ph_sqp *sqp, const double *row)
{
    const ph_linear_kernels *linear = sqp->context->kernels->linear;
    const size_t stride = sqp->context->box.stride;
    ph_sqp_limited *it = &sqp->limited;
    double *v = memset(sqp->work, 0, stride * sizeof *v), *parts = it->inner + it->room;
    add_to_free(sqp, v, row, 1);
    for (size_t age = 0; age < it->pairs; age++) {
        parts[age] = it->inner[age] * linear->dot(pair_row(sqp, it->steps, age), v, stride);
        add_to_free(sqp, v, pair_row(sqp, it->changes, age), -parts[age]);
    }
    for (size_t j = 0; j < sqp->context->box.dim; j++)
        v[j] *= it->scale / sqp->stiffness[j];
    for (size_t age = it->pairs; age-- > 0;) {
        const double part =
            it->inner[age] * linear->dot(pair_row(sqp, it->changes, age), v, stride);
        add_to_free(sqp, v, pair_row(sqp, it->steps, age), parts[age] - part);
    }
    return v;
}

/* Sets each row's level, which a step must bring down to 0, and its u from the last step. */
static void read_levels(ph_sqp *sqp)
{
    ph_sqp_limited *it = &sqp->limited;
    const size_t k = it->rows, m = sqp->constraint_count;
    for (size_t row = 0; row < k; row++) {
        it->levels[row] = it->duals[row] = sqp->qp.lower[row] = 0;
        sqp->qp.upper[row] = INFINITY;
    }
    for (size_t i = 0; i < m; i++) {
        const size_t row = it->row_of[i];
        const bool is_equality = i >= sqp->context->inequalities;
        if (row == k)
            continue;
        const double margin = is_equality ? 0 : 2 * ph_sqp_excess(sqp, i, 0);
        it->levels[row] += it->weights[i] * (sqp->at.constraints[i] + margin);
        it->duals[row] = -sqp->multipliers[i] / it->weights[i];
        if (is_equality && row + (k < m) < k)
            sqp->qp.lower[row] = -INFINITY;
    }
}

/* Sets u. `direction` holds the moves of the variables that are held, and 0 for the others. */
static bool solve_dual(ph_sqp *sqp)
{
    const ph_kernels *kernels = sqp->qp.kernels = sqp->context->kernels;
    ph_sqp_limited *it = &sqp->limited;
    const size_t stride = sqp->context->box.stride, k = it->rows;
    double *slopes = memset(it->gaps, 0, ph_stride(k) * sizeof *slopes);
    memset(sqp->factor, 0, k * ph_stride(k) * sizeof(double));
    for (size_t row = 0; row < k; row++) {
        const double *normal = sqp->jacobian + row * stride, *v = times_inverse(sqp, normal);
        double *products = sqp->factor + row * ph_stride(k);
        for (size_t other = row; other < k; other++)
            products[other] = kernels->linear->dot(sqp->jacobian + other * stride, v, stride);
        /* The ridge pulls towards the last u, so it does no harm once that has settled. */
        const double ridge = products[row] > 0 ? RIDGE * products[row] : it->scale;
        products[row] += ridge;
        slopes[row] = kernels->linear->dot(sqp->gradient, v, stride) - it->levels[row] -
                      kernels->linear->dot(normal, sqp->direction, stride) - ridge * it->duals[row];
    }
    if (!ph_cholesky(kernels, sqp->factor, k, sqp->factor) ||
        !ph_qp_solve(&sqp->qp, sqp->factor, slopes, sqp->factor))
        return false;
    memcpy(it->duals, sqp->qp.step, k * sizeof(double));
    return true;
}

static void set_lagrangian(ph_sqp *sqp)
{
    const size_t stride = sqp->context->box.stride;
    memcpy(sqp->last_gradient, sqp->gradient, stride * sizeof(double));
    for (size_t row = 0; row < sqp->limited.rows; row++)
        sqp->context->kernels->linear->blend(sqp->last_gradient, 1, sqp->jacobian + row * stride,
                                             sqp->limited.duals[row], stride);
}

/* The part of a move that the box allows. */
static double allowed(const ph_sqp *sqp, size_t j, double move)
{
    const ph_box *box = &sqp->context->box;
    const double x = sqp->at.x[j];
    return box->is_integer[j] ? 0
                              : ph_clamp(move, (box->lower[j] - x) / box->width[j],
                                         (box->upper[j] - x) / box->width[j]);
}

/* The row's level after the step of a model without pairs, if its u were `more` larger. */
static double plain_level(const ph_sqp *sqp, size_t row, double more)
{
    const double *normal = sqp->jacobian + row * sqp->context->box.stride;
    double level = sqp->limited.levels[row];
    for (size_t j = 0; j < sqp->context->box.dim; j++) {
        const double slope = sqp->last_gradient[j] + more * normal[j];
        level += normal[j] * allowed(sqp, j, -slope * sqp->limited.scale / sqp->stiffness[j]);
    }
    return level;
}

/* The level falls as u grows. Secant steps, which may be no more than tenfold, find its root. */
static double balance_row(const ph_sqp *sqp, size_t row)
{
    const size_t stride = sqp->context->box.stride;
    const double *normal = sqp->jacobian + row * stride;
    const double least = sqp->qp.lower[row] - sqp->limited.duals[row];
    const double bend =
        sqp->limited.scale * sqp->context->kernels->linear->dot(normal, normal, stride);
    double near = 0, level = plain_level(sqp, row, 0), far = ph_greater(level / bend, least);
    const double enough = 1e-6 * fabs(level);
    for (int round = 0; round < SECANTS && far != near && fabs(far) < INFINITY; round++) {
        const double there = plain_level(sqp, row, far), share = level / (level - there);
        const double next = near + (far - near) * (share > 0 && share < 10 ? share : 10);
        if (fabs(there) <= enough)
            return far;
        if ((there > 0) == (level > 0))
            near = far, level = there;
        far = ph_greater(next, least);
    }
    return near;
}

/* A model without pairs is simple enough to show which bounds go with the constraints. Leaves its
 * step in `change`, and holds the variables that this takes to a bound. */
static void find_bounds(ph_sqp *sqp)
{
    const ph_box *box = &sqp->context->box;
    ph_sqp_limited *it = &sqp->limited;
    const double work = (double)it->rows * (double)box->dim;
    for (double sweep = 0; sweep < ph_clamp(SWEEP_WORK / work, 1, MOST_SWEEPS); sweep++)
        for (size_t row = 0; row < it->rows; row++) {
            const double more = balance_row(sqp, row);
            it->duals[row] += more;
            sqp->context->kernels->linear->blend(
                sqp->last_gradient, 1, sqp->jacobian + row * box->stride, more, box->stride);
        }
    for (size_t j = 0; j < box->dim; j++) {
        const double move = -sqp->last_gradient[j] * it->scale / sqp->stiffness[j];
        sqp->change[j] = allowed(sqp, j, move);
        it->is_free[j] = sqp->change[j] == move && !box->is_integer[j];
        sqp->direction[j] = it->is_free[j] != 0 ? 0 : sqp->change[j];
    }
}

/* Adds the free variables' moves to `direction`. */
static bool move_free(ph_sqp *sqp)
{
    weigh_pairs(sqp);
    if (sqp->limited.rows > 0 && !solve_dual(sqp))
        return false;
    set_lagrangian(sqp);
    add_to_free(sqp, sqp->direction, times_inverse(sqp, sqp->last_gradient), -1);
    return true;
}

static bool find_step(ph_sqp *sqp)
{
    const ph_box *box = &sqp->context->box;
    double *move = memset(sqp->direction, 0, box->stride * sizeof *move), share = 1;
    bool is_cut = false;
    read_levels(sqp);
    if (!move_free(sqp))
        return false;
    for (size_t j = 0; j < box->dim; j++) {
        is_cut |= allowed(sqp, j, move[j]) != move[j];
        move[j] = allowed(sqp, j, move[j]);
    }
    if (!is_cut || sqp->limited.rows == 0)
        return true;
    /* A step that is cut would miss the constraints. Both of these meet them, and so does a blend.
     */
    find_bounds(sqp);
    if (!move_free(sqp))
        return false;
    for (size_t j = 0; j < box->dim; j++)
        if (allowed(sqp, j, move[j]) != move[j])
            share = ph_lesser(
                (allowed(sqp, j, move[j]) - sqp->change[j]) / (move[j] - sqp->change[j]), share);
    for (size_t j = 0; j < box->dim; j++)
        move[j] = allowed(sqp, j, sqp->change[j] + share * (move[j] - sqp->change[j]));
    return true;
}

/* Sets the multipliers, the penalties and the merit's slope. A constraint outside the working set
 * gets a penalty too, or the step could break it for nothing. */
static void weigh_constraints(ph_sqp *sqp)
{
    const ph_linear_kernels *linear = sqp->context->kernels->linear;
    const ph_sqp_limited *it = &sqp->limited;
    const size_t stride = sqp->context->box.stride, m = sqp->constraint_count;
    const double steepness = sqrt(linear->dot(sqp->gradient, sqp->gradient, stride));
    double *moves = it->gaps, sharing = 0;
    sqp->slope = linear->dot(sqp->gradient, sqp->direction, stride);
    for (size_t row = 0; row < it->rows; row++)
        moves[row] = linear->dot(sqp->jacobian + row * stride, sqp->direction, stride);
    for (size_t i = 0; it->rows < m && i < m; i++)
        sharing += it->row_of[i] == it->rows - 1 ? it->weights[i] * sqp->at.constraints[i] : 0;
    for (size_t i = 0; i < m; i++) {
        const size_t row = it->row_of[i];
        const double now = sqp->at.constraints[i];
        sqp->multipliers[i] = row < it->rows ? -it->duals[row] * it->weights[i] : 0;
        const double needed = row < it->rows     ? 1.5 * fabs(sqp->multipliers[i])
                              : it->norms[i] > 0 ? steepness / it->norms[i] / (double)it->rows
                                                 : 0;
        sqp->penalties[i] = fmax(needed, (sqp->penalties[i] + needed) / 2);
        if (row == it->rows)
            continue;
        const bool shares = it->rows < m && row == it->rows - 1 && sharing > 0;
        const double then = now + moves[row] * (shares ? now / sharing : 1 / it->weights[i]);
        sqp->slope +=
            sqp->penalties[i] * (ph_sqp_excess(sqp, i, then) - ph_sqp_excess(sqp, i, now));
    }
}

bool ph_sqp_find_limited_direction(ph_sqp *sqp)
{
    const ph_box *box = &sqp->context->box;
    ph_sqp_limited *it = &sqp->limited;
    for (size_t i = 0; i < sqp->constraint_count; i++)
        it->norms[i] = sqrt(it->norms[i]);
    if (sqp->iterations > 0)
        learn_pair(sqp);
    /* Bounds can bend the model's step uphill. The gradient's own they cannot. */
    for (int attempt = 0; attempt < 2; attempt++) {
        if (attempt > 0 || !sqp->has_curvature)
            it->pairs = it->newest = 0;
        if (!sqp->has_curvature && sqp->iterations == 0)
            it->scale = 1 / ph_sqp_first_curvature(sqp);
        memset(it->is_free, 0, box->stride * sizeof(double));
        for (size_t j = 0; j < box->dim; j++) {
            const double x = sqp->at.x[j], slope = it->lagrangian[j];
            it->is_free[j] = !(box->is_integer[j] || (x == box->lower[j] && slope > 0) ||
                               (x == box->upper[j] && slope < 0));
        }
        if (!find_step(sqp))
            continue;
        weigh_constraints(sqp);
        sqp->merit = ph_sqp_merit(sqp, sqp->at.value, sqp->at.constraints);
        if (sqp->slope < 0 || it->pairs == 0)
            return true;
    }
    return false;
}
