/* Minimizes f(x) over the box by a global search along every coordinate at once, for an objective
 * that is nearly a sum of one term for each variable. The lines cross at the base, and a point's
 * rise is its key less the base's. Each line takes turns between Brent's parabolas and the
 * bisection of STEP. Baudis and Posik (2015), "Global line search algorithm hybridized with
 * quadratic interpolation and its extension to separable functions", Proc. GECCO, 257-264. */
#include <string.h>

#include "solvers/solver.h"

#define MOST_POINTS 400 /* on a line */
#define MOST_NUMBERS (1 << 21)
#define MOST_LINES_AT_ONCE 255
#define LOCAL_PERIOD 6.0 /* rounds between refinements of a dip that does not promise the best */

typedef struct ph_brent_step {
    ph_context *context;
    const ph_traits *traits;
    size_t room;     /* points that each line can hold */
    size_t capacity; /* of a batch */
    double *base, base_key;
    bool base_is_scored; /* else it joins several moves, and is a hope */
    double *best, best_key;
    /* For each line, its points in order: their places, and their keys less the base's. */
    uint32_t *counts;
    size_t longest;
    double *places, *rises;
    size_t next_line, asked;
    uint32_t *lines; /* the line of each row that was asked for */
    uint64_t rounds, improved_at;
    double patience;
} ph_brent_step;

static size_t configure(void *state, const ph_problem *problem)
{
    ph_brent_step *search = state;
    ph_context *context = problem->context;
    search->traits = problem->traits;
    const size_t n = context->box.dim;
    if (context->box.choices == n)
        return 0;
    search->context = context;
    search->room = ph_max_size(8, ph_min_size(MOST_POINTS, MOST_NUMBERS / n));
    return search->capacity =
               1 + ph_min_size(ph_min_size(n, MOST_LINES_AT_ONCE), ph_problem_most_size(problem));
}

static void describe(void *state, ph_layout *layout)
{
    ph_brent_step *search = state;
    const ph_box *box = &search->context->box;
    const size_t n = box->dim, numbers = n * search->room;
    ph_describe_points(layout, "coordinate.base", &search->base, box, 1, 1);
    ph_describe_real(layout, "coordinate.base_key", &search->base_key);
    ph_describe_flag(layout, "coordinate.base_scored", &search->base_is_scored);
    ph_describe_points(layout, "coordinate.best", &search->best, box, 1, 1);
    ph_describe_real(layout, "coordinate.best_key", &search->best_key);
    ph_describe_count(layout, "coordinate.longest", &search->longest, 0, search->room);
    ph_describe_indices(layout, "coordinate.counts", &search->counts, n, search->longest + 1);
    const size_t used = search->longest ? numbers : 0;
    ph_describe_some_reals(layout, "coordinate.places", &search->places, numbers, used);
    ph_describe_some_reals(layout, "coordinate.rises", &search->rises, numbers, used);
    ph_describe_count(layout, "coordinate.next_line", &search->next_line, 0, n - 1);
    ph_describe_count(layout, "coordinate.asked", &search->asked, 0, search->capacity - 1);
    ph_describe_indices(layout, "coordinate.lines", &search->lines, search->capacity, n);
    ph_describe_word(layout, "coordinate.rounds", &search->rounds);
    ph_describe_word(layout, "coordinate.improved_at", &search->improved_at);
    ph_describe_real(layout, "coordinate.patience", &search->patience);
}

typedef struct {
    double *place, *rise;
    size_t count;
} line;

static line line_of(const ph_brent_step *search, size_t j)
{
    return (line){search->places + j * search->room, search->rises + j * search->room,
                  search->counts[j]};
}

static void add_point(ph_brent_step *search, size_t j, double place, double rise)
{
    const line l = line_of(search, j);
    size_t k = l.count;
    if (k == search->room)
        return;
    for (; k > 0 && l.place[k - 1] > place; k--) {
        l.place[k] = l.place[k - 1];
        l.rise[k] = l.rise[k - 1];
    }
    l.place[k] = place;
    l.rise[k] = rise;
    search->longest = ph_max_size(search->longest, ++search->counts[j]);
}

static void cross_lines_at(ph_brent_step *search, const double *x, double key)
{
    const ph_box *box = &search->context->box;
    for (size_t j = 0; j < box->dim; j++) {
        search->base[j] = search->best[j] = ph_box_snap(box, j, x[j]);
        search->counts[j] = 0;
        add_point(search, j, search->base[j], 0);
    }
    search->base_key = search->best_key = key;
    search->base_is_scored = true;
}

static void start(void *state, const ph_plan *plan)
{
    ph_brent_step *search = state;
    /* What is known of the lines holds while their crossing is the best point. */
    if (search->longest == 0 ||
        !(ph_traits_is_separable(search->traits) || search->best_key <= plan->key))
        cross_lines_at(search, plan->x, plan->key);
    search->rounds = search->improved_at = 0;
    search->patience = plan->patience;
}

/* The least change of a key that is more than its error. */
static double rounding_at(const ph_brent_step *search, double key)
{
    return 64 * DBL_EPSILON * fabs(key) + 3 * ph_traits_error(search->traits, key);
}

/* Brent's part: the vertex of the parabola over the dip that promises most, or NaN. A dip that is
 * not expected to beat the base counts only if `any_dip`. */
static double place_by_parabola(const ph_brent_step *search, size_t j, line l, bool any_dip)
{
    const ph_box *box = &search->context->box;
    const double least_gain = rounding_at(search, search->best_key) + DBL_MIN;
    double place = NAN, lowest = any_dip ? INFINITY : -least_gain;
    for (size_t k = 1; k + 1 < l.count; k++) {
        if (!(l.rise[k] < l.rise[k - 1] && l.rise[k] <= l.rise[k + 1]))
            continue;
        const double left = l.place[k] - l.place[k - 1], right = l.place[k + 1] - l.place[k];
        const double fall = (l.rise[k - 1] - l.rise[k]) / left;
        const double climb = (l.rise[k + 1] - l.rise[k]) / right;
        const double bend = (fall + climb) / (left + right);
        double move = (fall * right - climb * left) / (2 * (fall + climb));
        const double gain = bend * move * move;
        if (!(l.rise[k] - gain < lowest && gain > least_gain))
            continue;
        /* A far end that stays put would slow the parabolas to a crawl. */
        if (left > 10 * right || right > 10 * left) {
            const double reach = sqrt(left * right);
            move = left > right ? -fmax(fmin(-move, reach), right) : fmax(fmin(move, reach), left);
        }
        const double vertex = ph_box_snap(box, j, l.place[k] + move);
        if (vertex > l.place[k - 1] && vertex < l.place[k + 1] && vertex != l.place[k]) {
            lowest = l.rise[k] - gain;
            place = vertex;
        }
    }
    return place;
}

/* STEP's part: the middle of the gap that needs the least curvature to hide a better point. */
static double place_by_difficulty(const ph_box *box, size_t j, line l)
{
    double lowest = 0, sum = 0, place = NAN, easiest = INFINITY;
    for (size_t k = 0; k < l.count; k++) {
        lowest = l.rise[k] < lowest ? l.rise[k] : lowest;
        sum += l.rise[k] < PH_KEY_INFEASIBLE ? sqrt(fabs(l.rise[k])) : 0;
    }
    const double typical = sum / (double)l.count;
    const double goal = lowest - ph_tuned.lines_depth * typical * typical - DBL_MIN;
    double before = sqrt(l.rise[0] - goal);
    for (size_t k = 1; k < l.count; k++) {
        const double after = sqrt(l.rise[k] - goal), gap = l.place[k] - l.place[k - 1];
        if (before + after < easiest * gap) {
            const double middle = ph_box_snap(box, j, l.place[k - 1] + gap / 2);
            if (middle > l.place[k - 1] && middle < l.place[k]) {
                easiest = (before + after) / gap;
                place = middle;
            }
        }
        before = after;
    }
    return place;
}

/* NaN if the line has no more to show. */
static double next_place(const ph_brent_step *search, size_t j)
{
    const ph_box *box = &search->context->box;
    const line l = line_of(search, j);
    const double first = ph_box_snap(box, j, box->lower[j]),
                 last = ph_box_snap(box, j, box->upper[j]);
    if (l.count == 0 || l.count == search->room || box->is_choice[j])
        return NAN;
    if (l.place[0] > first)
        return first;
    if (l.place[l.count - 1] < last)
        return last;
    const double place = place_by_parabola(search, j, l, l.count % (size_t)LOCAL_PERIOD == 0);
    return isnan(place) ? place_by_difficulty(box, j, l) : place;
}

static size_t ask(void *state, double *points)
{
    ph_brent_step *search = state;
    const ph_box *box = &search->context->box;
    const size_t bytes = box->stride * sizeof *points;
    search->asked = 0;
    for (size_t tried = 0; tried < box->dim && search->asked + 1 < search->capacity; tried++) {
        const size_t j = search->next_line;
        const double place = next_place(search, j);
        search->next_line = (j + 1) % box->dim;
        search->rounds += search->next_line == 0;
        if (isnan(place))
            continue;
        double *point = memcpy(points + search->asked * box->stride, search->base, bytes);
        point[j] = place;
        search->lines[search->asked++] = (uint32_t)j;
    }
    if (search->base_is_scored && search->asked > 0)
        return search->asked;
    memcpy(points + search->asked * box->stride, search->base, bytes);
    return search->asked + 1;
}

static void move_base(ph_brent_step *search, size_t j, double place, double rise)
{
    const line l = line_of(search, j);
    search->base[j] = place;
    for (size_t k = 0; k < l.count; k++)
        l.rise[k] -= rise;
}

/* The moves did not add up, so return to the best point that was scored. */
static void retreat(ph_brent_step *search)
{
    for (size_t j = 0; j < search->context->box.dim; j++) {
        const line l = line_of(search, j);
        for (size_t k = 0; k < l.count && search->base[j] != search->best[j]; k++)
            if (l.place[k] == search->best[j])
                move_base(search, j, l.place[k], l.rise[k]);
        search->base[j] = search->best[j];
    }
    search->base_key = search->best_key;
    search->base_is_scored = true;
}

static bool tell(void *state, const ph_batch *batch, double rival)
{
    ph_brent_step *search = state;
    (void)rival;
    const size_t stride = search->context->box.stride;
    const size_t asked = ph_min_size(search->asked, batch->count);
    if (asked < batch->count)
        search->base_key = batch->key[asked];
    const double base_key = search->base_key, earlier_best = search->best_key;
    const double rounding = rounding_at(search, earlier_best);
    for (size_t i = 0; i < batch->count; i++)
        if (batch->key[i] < search->best_key) {
            search->best_key = batch->key[i];
            memcpy(search->best, batch->x + i * stride, stride * sizeof(double));
        }
    if (search->best_key < earlier_best - rounding)
        search->improved_at = search->rounds;
    size_t moves = 0;
    for (size_t i = 0; i < asked; i++) {
        const size_t j = search->lines[i];
        const double place = batch->x[i * stride + j], rise = batch->key[i] - base_key;
        add_point(search, j, place, rise);
        if (rise < 0) {
            move_base(search, j, place, rise);
            search->base_key = batch->key[i];
            moves++;
        }
    }
    search->base_is_scored = moves < 2;
    if (base_key > earlier_best + rounding)
        retreat(search);
    return asked == 0 || !((double)(search->rounds - search->improved_at) < search->patience);
}

const ph_solver ph_solver_brent_step = {.state_size = sizeof(ph_brent_step),
                                        .configure = configure,
                                        .describe = describe,
                                        .start = start,
                                        .ask = ask,
                                        .tell = tell};
