#include "driver/window.h"

#include <string.h>

#include "driver/score.h"

#define EDGE 0.05         /* of the width */
#define TINY 1e-4         /* of the width: a variable of this size is poorly resolved */
#define MATTERS 1e-3      /* a relative change of the value */
#define GRADUAL_GROWTHS 6 /* each twice the last, and then */
#define LEAP 1e10
#define PLUNGE 1e20 /* a value that falls by this factor is about to overflow */
#define FLAT_GROWTH 100.0
#define FLAT_REACH 1e12  /* of the start's size: a flat variable is looked at this far, */
#define MEANT_BOUND 1e15 /* and a bound up to this far is no stand-in for infinity */
#define ENDLESS 1e100    /* a variable this far out, or a value this low, ends the run */

/* Evaluations for each variable. */
#define FIRST_SURVEY 30
#define PAUSE 5        /* without a gain, before a survey */
#define LONG_PAUSE 500 /* and before the window opens to the bounds */

/* In widths: the values that are tried, with either sign, for a variable that is zero. */
static const double nudges[] = {1e-9, 1e-21, 1e-33};

enum { NO_CHECK, EDGE_CHECK, ONWARD_CHECK, SURVEY };
enum { TO_LOWER, TO_UPPER, TO_SMALL, PROBES_EACH = TO_SMALL + 2 * sizeof nudges / sizeof *nudges };
enum { PRESSES = 1, IS_FLAT = 2, HAS_EFFECT = 4, FINDINGS = 8 };

void ph_window_describe(ph_window *window, ph_layout *layout)
{
    ph_box *box = &window->context->box;
    if (!window->space->has_window)
        return;
    ph_space_describe_window(window->space, box, layout);
    ph_describe_points(layout, "window.best.x", &window->best.x, box, 1, 1);
    ph_describe_scores(layout, PH_SCORE_NAMES("window.best"), window->context, &window->best, 1, 1);
    ph_describe_flag(layout, "window.has_best", &window->has_best);
    ph_describe_flag(layout, "window.between", &window->is_between_generations);
    ph_describe_flag(layout, "window.unbounded", &window->is_unbounded);
    ph_describe_flag(layout, "window.held", &window->context->holds_box);
    ph_describe_word(layout, "window.improved_at", &window->improved_at);
    ph_describe_count(layout, "window.check", &window->check, NO_CHECK, SURVEY);
    ph_describe_count(layout, "window.cursor", &window->cursor, 0, PROBES_EACH * box->dim);
    ph_describe_points(layout, "window.base", &window->base, box, 1, 1);
    ph_describe_real(layout, "window.base_key", &window->base_key);
    ph_describe_bytes(layout, "window.findings", &window->findings, box->dim, FINDINGS);
    ph_describe_reals(layout, "window.sizes", &window->sizes, box->dim);
    ph_describe_word(layout, "window.edge_due", &window->edge_due);
    ph_describe_word(layout, "window.edge_gap", &window->edge_gap);
    ph_describe_word(layout, "window.survey_due", &window->survey_due);
    ph_describe_real(layout, "window.growths", &window->growths);
    ph_describe_real(layout, "window.last_key", &window->last_key);
}

void ph_window_see(ph_window *window, const ph_batch *batch, size_t row)
{
    const size_t stride = window->context->box.stride;
    if (window->has_best && !(batch->key[row] < window->best.key[0]))
        return;
    if (!window->has_best)
        window->last_key = batch->value[row];
    if (!window->has_best || window->best.key[0] - batch->key[row] > 1e-9 * fabs(batch->key[row]))
        window->improved_at = window->context->evaluations;
    window->has_best = true;
    memcpy(window->best.x, batch->x + row * stride, stride * sizeof(double));
    ph_copy_scores(window->context, &window->best, 0, batch, row);
}

static bool is_at_edge(const ph_window *window, size_t k, double x)
{
    const ph_box *box = &window->context->box;
    const double margin = EDGE * box->width[k];
    return (x < box->lower[k] + margin && ph_space_goes_on(window->space, box, k, false)) ||
           (x > box->upper[k] - margin && ph_space_goes_on(window->space, box, k, true));
}

/* The value of variable k in one of its probes, or NaN if there is no call for that probe. */
static double probe_value(const ph_window *window, size_t k, size_t kind)
{
    const ph_box *box = &window->context->box;
    const double x = window->base[k], width = box->width[k];
    if (window->space->start_size[k] == 0)
        return NAN;
    if (window->check == EDGE_CHECK)
        return kind == 0 && is_at_edge(window, k, x) ? box->lower[k] + width / 2 : NAN;
    if (kind == TO_LOWER || kind == TO_UPPER) {
        const double edge = kind == TO_UPPER ? box->upper[k] : box->lower[k];
        return ph_space_goes_on(window->space, box, k, kind == TO_UPPER) ? edge : NAN;
    }
    if (window->check == ONWARD_CHECK || box->is_integer[k] || fabs(x) > TINY * width)
        return NAN;
    if (x == 0)
        return (kind % 2 ? -width : width) * nudges[(kind - TO_SMALL) / 2];
    return kind == TO_SMALL ? x / 2 : NAN;
}

/* Moves the cursor to the next probe, and returns that probe's value, or NaN past the last. */
static double find_probe(ph_window *window)
{
    const ph_box *box = &window->context->box;
    for (; window->cursor < PROBES_EACH * box->dim; window->cursor++) {
        const size_t k = window->cursor / PROBES_EACH;
        const double x = probe_value(window, k, window->cursor % PROBES_EACH);
        if (!isnan(x) && ph_box_clamp(box, k, x) != window->base[k])
            return ph_box_clamp(box, k, x);
    }
    return NAN;
}

static uint64_t for_each_variable(const ph_window *window, uint64_t evaluations)
{
    return evaluations * (window->context->box.dim + 1);
}

static bool has_paused(const ph_window *window, uint64_t evaluations)
{
    return window->context->evaluations - window->improved_at >=
           for_each_variable(window, evaluations);
}

static size_t due_check(const ph_window *window)
{
    const ph_context *context = window->context;
    if (!window->is_between_generations || context->holds_box || !window->has_best ||
        window->best.key[0] >= PH_KEY_WORST)
        return NO_CHECK;
    for (size_t k = 0; context->evaluations >= window->edge_due && k < context->box.dim; k++)
        if (is_at_edge(window, k, window->best.x[k]))
            return EDGE_CHECK;
    const uint64_t due = window->survey_due + for_each_variable(window, FIRST_SURVEY);
    return context->evaluations >= due && has_paused(window, PAUSE) ? SURVEY : NO_CHECK;
}

static void begin_check(ph_window *window, size_t check)
{
    const ph_box *box = &window->context->box;
    window->check = check;
    window->cursor = 0;
    window->base_key = window->best.key[0];
    memcpy(window->base, window->best.x, box->stride * sizeof(double));
    memset(window->findings, 0, box->dim);
    memset(window->sizes, 0, box->dim * sizeof(double));
}

bool ph_window_ask(ph_window *window, ph_batch *batch, size_t capacity)
{
    const ph_box *box = &window->context->box;
    const size_t bytes = box->stride * sizeof(double);
    if (window->check == NO_CHECK) {
        const size_t check = due_check(window);
        if (check == NO_CHECK)
            return false;
        begin_check(window, check);
    }
    batch->count = 0;
    batch->ends_generation = false;
    for (double x; batch->count < capacity && !isnan(x = find_probe(window)); window->cursor++) {
        double *probe = memcpy(batch->x + batch->count++ * box->stride, window->base, bytes);
        probe[window->cursor / PROBES_EACH] = x;
    }
    return true;
}

static bool has_best_constraints(const ph_window *window, const ph_batch *batch, size_t row)
{
    const size_t count = ph_constraint_count(window->context);
    for (size_t i = 0; i < count; i++)
        if (batch->constraints[row * count + i] != window->best.constraints[i])
            return false;
    return true;
}

static void read_probe(ph_window *window, const ph_batch *batch, size_t row)
{
    const ph_box *box = &window->context->box;
    const double *x = batch->x + row * box->stride, change = batch->key[row] - window->base_key;
    size_t k = 0;
    while (k + 1 < box->dim && x[k] == window->base[k])
        k++;
    const double base = window->base[k];
    uint8_t *found = &window->findings[k];
    if (window->check == EDGE_CHECK) {
        *found |= change > 0 ? PRESSES : 0;
    } else if (x[k] == box->lower[k] || x[k] == box->upper[k]) {
        const bool is_flat = change == 0 && has_best_constraints(window, batch, row);
        *found |= change < 0 ? PRESSES : is_flat ? IS_FLAT : HAS_EFFECT;
    } else if (base == 0 ? change < 0 : change > MATTERS * fabs(window->base_key)) {
        window->sizes[k] = fmax(window->sizes[k], fabs(x[k]) + fabs(base));
    } else if (change < -MATTERS * fabs(window->base_key)) {
        /* A variable that only tends to zero shows no scale of its own. */
        const double usual = fmin(window->space->start_size[k], 1);
        window->sizes[k] = fmax(fabs(base), ldexp(usual, -window->space->exponent[k]));
    }
}

/* One variable of the best point and its window, before they are scaled for the method. */
typedef struct {
    double x, lower, upper;
} interval;

static interval interval_of(const ph_window *window, size_t k)
{
    const ph_box *box = &window->context->box;
    const int exponent = window->space->exponent[k];
    return (interval){ldexp(window->best.x[k], exponent), ldexp(box->lower[k], exponent),
                      ldexp(box->upper[k], exponent)};
}

static void set_interval(ph_window *window, size_t k, interval to)
{
    ph_box *box = &window->context->box;
    ph_space_set_window(window->space, box, k, to.lower, to.upper);
    window->best.x[k] = ph_box_clamp(box, k, ldexp(to.x, -window->space->exponent[k]));
}

static interval around(double x, double reach) { return (interval){x, x - reach, x + reach}; }

static bool is_out_of_reach(const ph_window *window, size_t k, double x)
{
    const double size = fmax(window->space->start_size[k], 1);
    const double farthest = window->context->box.is_integer[k] ? 0x1p64 : ENDLESS * size;
    return ph_space_is_open(window->space, k, x > 0) &&
           (fabs(x) >= fmin(farthest, 1e300) ||
            (window->best.key[0] <= -ENDLESS && window->last_key > -ENDLESS));
}

/* Variables that did not press get some room too, as they often follow those that did. */
static bool follow_pressure(ph_window *window)
{
    const ph_context *context = window->context;
    const double key = window->best.key[0];
    bool presses = false;
    for (size_t k = 0; k < context->box.dim; k++) {
        presses |= (window->findings[k] & PRESSES);
        window->is_unbounded |=
            (window->findings[k] & PRESSES) && is_out_of_reach(window, k, interval_of(window, k).x);
    }
    if (window->check == EDGE_CHECK)
        window->edge_gap = presses ? 0 : 2 * window->edge_gap + for_each_variable(window, 1);
    window->edge_due = context->evaluations + window->edge_gap + 1;
    if (!presses || window->is_unbounded)
        return false;
    window->growths++;
    const double growth = key < -PLUNGE * fmax(1, fabs(window->last_key)) ? 0.5
                          : window->growths <= GRADUAL_GROWTHS
                              ? ldexp(2, (int)ph_clamp(window->growths, 0, GRADUAL_GROWTHS))
                              : LEAP;
    window->last_key = window->best.value[0];
    for (size_t k = 0; k < context->box.dim; k++) {
        if (window->space->start_size[k] == 0)
            continue;
        const interval now = interval_of(window, k), near = around(now.x, 2 * fabs(now.x));
        set_interval(
            window, k,
            (window->findings[k] & PRESSES)
                ? around(now.x, growth * (now.upper - now.lower))
                : (interval){now.x, fmin(now.lower, near.lower), fmax(now.upper, near.upper)});
    }
    return true;
}

static interval surveyed_interval(const ph_window *window, size_t k, interval now)
{
    const ph_space *space = window->space;
    const double size = space->start_size[k], width = now.upper - now.lower;
    const uint8_t found = window->findings[k];
    const double small = ldexp(window->sizes[k], space->exponent[k]);
    if (small > 0 && small <= 2 * TINY * width)
        return around(now.x, PH_WINDOW_REACH * small);
    if (found == IS_FLAT && width < FLAT_REACH * fmax(size, 1))
        return around(now.x, FLAT_GROWTH * width);
    if (has_paused(window, LONG_PAUSE)) {
        const double meant = MEANT_BOUND * fmax(size, 1);
        now.lower = space->lowest[k] > -meant ? space->lowest[k] : now.lower;
        now.upper = space->highest[k] < meant ? space->highest[k] : now.upper;
    }
    return now;
}

static bool follow_survey(ph_window *window)
{
    const ph_context *context = window->context;
    bool has_changed = false, is_all_flat = true;
    for (size_t k = 0; k < context->box.dim; k++) {
        if (window->space->start_size[k] == 0)
            continue;
        const interval now = interval_of(window, k), next = surveyed_interval(window, k, now);
        is_all_flat &= window->findings[k] == IS_FLAT;
        if (next.lower != now.lower || next.upper != now.upper) {
            set_interval(window, k, next);
            has_changed = true;
        }
    }
    window->survey_due = (has_changed && is_all_flat ? 1 : 2) * context->evaluations;
    window->edge_due = window->edge_gap = 0;
    window->growths = 0;
    return has_changed;
}

bool ph_window_tell(ph_window *window, const ph_batch *batch)
{
    for (size_t row = 0; row < batch->count; row++)
        read_probe(window, batch, row);
    for (size_t row = 0; row < batch->count; row++)
        ph_window_see(window, batch, row);
    if (!isnan(find_probe(window)))
        return false;
    window->is_between_generations = false;
    if (follow_pressure(window)) {
        begin_check(window, ONWARD_CHECK);
        return true;
    }
    const bool has_changed = window->check == SURVEY && follow_survey(window);
    window->check = NO_CHECK;
    return has_changed;
}
