/* Random moves from the members of the front. */
#include <string.h>

#include "pareto/island.h"

static double uniform(ph_island *island) { return ph_rng_uniform(&island->context->rng); }
static size_t below(ph_island *island, size_t n) { return ph_rng_below(&island->context->rng, n); }

/* The nearest member that is worse in objective k, or `member` if none is. */
static size_t next_along(const ph_island *island, size_t member, size_t k)
{
    const ph_front *front = &island->front;
    const double *weights = island->scales.per_range;
    const size_t m = front->objectives;
    double values[PH_MAX_OBJECTIVES], least = INFINITY;
    size_t nearest = member;
    ph_front_read(front, member, values);
    for (size_t first = 0; first < front->count; first += PH_BLOCK) {
        const double *block = front->values + first * m;
        double squares[PH_BLOCK] = {0};
        for (size_t j = 0; j < m; j++)
            for (size_t lane = 0; lane < PH_BLOCK; lane++) {
                const double offset = weights[j] * (block[j * PH_BLOCK + lane] - values[j]);
                squares[lane] += offset * offset;
            }
        for (size_t lane = 0; lane < PH_BLOCK; lane++)
            if (squares[lane] < least && block[k * PH_BLOCK + lane] > values[k] &&
                first + lane < front->count)
                least = squares[lane], nearest = first + lane;
    }
    return nearest;
}

static size_t most_promising(ph_island *island)
{
    const size_t count = island->front.count;
    const size_t draws =
        1 + (size_t)(uniform(island) * ph_lesser(ph_pareto_tuned.tournament,
                                                 ph_pareto_tuned.tournament_share * (double)count));
    size_t best = below(island, count);
    for (size_t i = 1; i < draws; i++) {
        const size_t rival = below(island, count);
        if (*ph_member_field(island, rival, PH_PROMISE) >
            *ph_member_field(island, best, PH_PROMISE))
            best = rival;
    }
    return best;
}

/* A recent point that is near the front, though perhaps behind it. They keep the search diverse. */
static const double *recent_point(ph_island *island)
{
    const ph_history_ring *history = &island->history;
    const size_t stride = island->context->box.stride, m = island->front.objectives;
    size_t best = below(island, history->count);
    double least = INFINITY;
    const size_t k = below(island, m);
    for (size_t i = 0; i < (size_t)ph_pareto_tuned.recent_draws; i++) {
        const size_t row = below(island, history->count);
        const double *values = history->rows + row * history->width;
        if (values[k] < least)
            least = values[k], best = row;
    }
    return history->x + best * stride;
}

ph_parent ph_choose_parent(ph_island *island)
{
    const ph_front *front = &island->front;
    const ph_box *box = &island->context->box;
    const ph_elite *elite = &island->nearest_feasible;
    ph_parent parent = {island->parent, front->count, front->count, ph_pareto_tuned.first_step};
    if (front->count == 0 && ph_elite_best_key(elite) >= PH_KEY_WORST) {
        ph_rng_points(&island->context->rng, box, island->parent, 1);
        return parent;
    }
    const double *x;
    if (front->count == 0) {
        x = ph_elite_point(elite, below(island, 1 + below(island, elite->count)));
        parent.step = ph_rng_decades(&island->context->rng, 0.5, 3);
    } else {
        const size_t m = front->objectives;
        parent.member = uniform(island) < ph_pareto_tuned.end_chance
                            ? island->ends[below(island, m)] % front->count
                            : most_promising(island);
        const size_t k = below(island, m);
        parent.neighbour = parent.member;
        for (size_t i = 0; i < m && parent.neighbour == parent.member; i++)
            parent.neighbour = next_along(island, parent.member, (k + i) % m);
        double *step = ph_member_field(island, parent.member, PH_STEP);
        parent.step = *step;
        *step = *step > ph_pareto_tuned.least_step ? ph_pareto_tuned.step_decay * *step
                                                   : ph_pareto_tuned.first_step;
        *ph_member_field(island, parent.member, PH_PROMISE) *= ph_pareto_tuned.promise_decay;
        x = ph_front_row(front, parent.member);
    }
    for (size_t j = 0; j < box->dim; j++)
        island->parent[j] = ph_box_snap(box, j, x[j]);
    return parent;
}

/* A member of the front or, now and then and while there are few, another good point. */
static const double *any_partner(ph_island *island)
{
    const ph_front *front = &island->front;
    const ph_elite *elite = &island->nearest_feasible;
    if (island->history.count == 0)
        return island->parent;
    if (front->count == 0 && elite->count)
        return ph_elite_point(elite, below(island, elite->count));
    if (uniform(island) < ph_pareto_tuned.recent_chance + 2 / ((double)front->count + 1))
        return recent_point(island);
    return ph_front_row(front, below(island, front->count));
}

static const double *neighbour_of(ph_island *island, const ph_parent *parent)
{
    return parent->neighbour == parent->member ? any_partner(island)
                                               : ph_front_row(&island->front, parent->neighbour);
}

/* Between the parent and its neighbour, or past the parent. */
static void blend(ph_island *island, const ph_parent *parent, double *x)
{
    const ph_box *box = &island->context->box;
    const double *other = uniform(island) < ph_pareto_tuned.blend_far
                              ? any_partner(island)
                              : neighbour_of(island, parent);
    const double share = uniform(island) < ph_pareto_tuned.blend_inside
                             ? (uniform(island) + uniform(island)) / 2
                             : -ph_rng_decades(&island->context->rng, 2, 1);
    for (size_t j = 0; j < box->dim; j++)
        if (!box->is_choice[j])
            x[j] += share * (other[j] - x[j]);
        else if (uniform(island) < share)
            x[j] = other[j];
}

/* Storn and Price (1997), "Differential evolution", J. Global Optim. 11. */
static void add_difference(ph_island *island, const ph_parent *parent, double *x)
{
    const ph_box *box = &island->context->box;
    const double *a = any_partner(island), *b = any_partner(island);
    const double weight =
        ph_rng_decades(&island->context->rng, 1, ph_pareto_tuned.difference_decades);
    const double rate = uniform(island) < ph_pareto_tuned.difference_whole ? 1 : uniform(island);
    (void)parent;
    for (size_t j = 0; j < box->dim; j++)
        if (rate == 1 || uniform(island) < rate)
            x[j] = box->is_choice[j] ? (a[j] == b[j] ? x[j] : a[j]) : x[j] + weight * (a[j] - b[j]);
}

static void add_normal(ph_island *island, const ph_parent *parent, double *x)
{
    ph_context *context = island->context;
    const ph_box *box = &context->box;
    const double length = parent->step * ph_rng_decades(&context->rng, ph_pareto_tuned.normal_most,
                                                        ph_pareto_tuned.normal_decades);
    const double sigma = ph_lesser(length / sqrt((double)box->dim), 0.3);
    context->kernels->random->normal(&context->rng, island->normals, box->stride);
    for (size_t j = 0; j < box->dim; j++) {
        const bool is_at_bound = x[j] == box->lower[j] || x[j] == box->upper[j];
        if (!box->is_choice[j] && !(is_at_bound && uniform(island) < ph_pareto_tuned.bound_stays))
            x[j] += sigma * box->width[j] * island->normals[j];
    }
}

/* Changes one variable for certain, by a step of any size. */
static void mutate(ph_island *island, double *x)
{
    const ph_box *box = &island->context->box;
    const size_t j = below(island, box->dim);
    const double old = x[j];
    double step =
        box->width[j] * ph_rng_decades(&island->context->rng, ph_pareto_tuned.mutation_most,
                                       ph_pareto_tuned.mutation_decades * uniform(island));
    if (box->is_integer[j])
        step = ph_greater(round(step), 1);
    if (below(island, 2))
        step = -step;
    if (box->is_choice[j] || uniform(island) < ph_pareto_tuned.mutation_anywhere)
        step = box->lower[j] + uniform(island) * box->width[j] - old;
    x[j] = ph_box_snap(box, j, old + step);
    if (x[j] == old)
        x[j] = ph_box_snap(box, j, old - step);
}

static void cross(ph_island *island, double *x)
{
    const double *other = any_partner(island), rate = ph_pareto_tuned.cross_rate * uniform(island);
    const size_t n = island->context->box.dim, certain = below(island, n);
    for (size_t j = 0; j < n; j++)
        if (j == certain || uniform(island) < rate)
            x[j] = other[j];
}

void ph_move(ph_island *island, ph_move_kind move, const ph_parent *parent, double *x)
{
    const ph_box *box = &island->context->box;
    memcpy(x, parent->x, box->stride * sizeof *x);
    if (move == PH_BLEND)
        blend(island, parent, x);
    else if (move == PH_DIFFERENCE)
        add_difference(island, parent, x);
    else if (move == PH_NORMAL)
        add_normal(island, parent, x);
    else if (move == PH_CROSSOVER)
        cross(island, x);
    bool has_moved = false;
    for (size_t j = 0; j < box->dim; j++) {
        x[j] = ph_box_snap(box, j, x[j]);
        has_moved |= x[j] != parent->x[j];
    }
    if (has_moved)
        return;
    do
        mutate(island, x);
    while (uniform(island) < ph_pareto_tuned.mutation_more);
}

/* A Latin hypercube: McKay, Beckman and Conover (1979), Technometrics 21(2). */
void ph_sample_evenly(ph_island *island, double *points, size_t count)
{
    const ph_box *box = &island->context->box;
    memset(points, 0, count * box->stride * sizeof *points);
    for (size_t j = 0; j < box->dim; j++)
        for (size_t i = 0; i < count; i++) {
            const size_t other = below(island, i + 1);
            const double share = ((double)i + uniform(island)) / (double)count;
            points[i * box->stride + j] = points[other * box->stride + j];
            points[other * box->stride + j] =
                ph_box_snap(box, j, box->lower[j] + share * box->width[j]);
        }
}

void ph_aim_at_end(const ph_island *island, size_t objective, ph_subproblem *aim)
{
    aim->scales = island->scales;
    for (size_t k = 0; k < island->front.objectives; k++) {
        aim->weights[k] = k == objective ? 1 : ph_pareto_tuned.augmentation;
        aim->limits[k] = INFINITY;
    }
}

/* Limits that fall between the parent and its neighbour, on all objectives but the one in which the
 * two differ least. */
void ph_aim_near(ph_island *island, const ph_parent *parent, ph_subproblem *aim)
{
    const ph_front *front = &island->front;
    const size_t m = front->objectives;
    size_t free = below(island, m);
    for (size_t k = 0; k < m && front->count; k++)
        if (island->ends[(free + k) % m] == parent->member &&
            uniform(island) < ph_pareto_tuned.end_aim) {
            ph_aim_at_end(island, (free + k) % m, aim);
            return;
        }
    ph_aim_at_end(island, free, aim);
    if (parent->member >= front->count)
        return;
    const double share = 0.3 + 0.4 * uniform(island);
    double least = INFINITY;
    for (size_t k = 0; k < m; k++) {
        const double a = ph_front_value(front, parent->member, k),
                     per_range = aim->scales.per_range[k];
        const double difference = (ph_front_value(front, parent->neighbour, k) - a) * per_range;
        const double size = fabs(difference) * uniform(island);
        aim->limits[k] = (a - aim->scales.ideal[k]) * per_range + share * difference;
        aim->weights[k] = ph_pareto_tuned.augmentation;
        if (size < least && parent->neighbour != parent->member)
            least = size, free = k;
    }
    aim->weights[free] = 1;
    aim->limits[free] = INFINITY;
}

size_t ph_best_for(const ph_island *island, const ph_subproblem *aim, double *least)
{
    const ph_front *front = &island->front;
    size_t best = front->count;
    for (size_t i = 0; i < front->count; i++) {
        double values[PH_MAX_OBJECTIVES];
        ph_front_read(front, i, values);
        const double value = ph_subproblem_value(aim, front->objectives, values);
        if (value < *least)
            *least = value, best = i;
    }
    return best;
}
