#include "driver/space.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Sizes within 2^-100 and 2^100 stay as they are: products of a few of them cannot overflow. */
#define ORDINARY_EXPONENT 100
/* A bound this many times the start's size away, or this far if that is under 1, is as if open. */
#define FAR_BOUND 1e5
/* But positive bounds within this ratio name the decades to search. */
#define MOST_DECADES 1e15

static double least_value(const ph_space *space, size_t j)
{
    return ph_scale_least(ph_space_scale(space, j));
}

static double greatest_value(const ph_space *space, size_t j)
{
    return ph_scale_greatest(ph_space_scale(space, j));
}

static bool is_whole(const ph_space *space, size_t j)
{
    return ph_scale_has_whole_coordinate(ph_space_scale(space, j));
}

double ph_space_levels(const ph_space *space, size_t j)
{
    const ph_scale scale = ph_scale_of_levels(ph_space_scale(space, j));
    return ph_scale_greatest(scale) - ph_scale_least(scale) + 1;
}

double ph_space_level_of(const ph_space *space, size_t j, double x)
{
    const ph_scale scale = ph_scale_of_levels(ph_space_scale(space, j));
    return ph_scale_coordinate(scale, x) - ph_scale_least(scale);
}

double ph_space_value_at(const ph_space *space, size_t j, double level)
{
    const ph_scale scale = ph_scale_of_levels(ph_space_scale(space, j));
    return ph_scale_value(scale, ph_scale_least(scale) + level);
}

static double coordinate(const ph_space *space, size_t j, const double *point)
{
    return space->has_scales ? ph_scale_coordinate(ph_space_scale(space, j), point[j]) : point[j];
}

static bool is_free(const ph_space *space, size_t j)
{
    return least_value(space, j) < greatest_value(space, j);
}

static bool is_choice(const ph_space *space, size_t j)
{
    return space->user.is_choice && space->user.is_choice[j] && is_whole(space, j);
}

static int scale_exponent(double lower, double upper)
{
    int exponent;
    frexp(fmax(fabs(lower), fabs(upper)), &exponent);
    return exponent > ORDINARY_EXPONENT || exponent < -ORDINARY_EXPONENT ? exponent : 0;
}

/* The part of a variable's range that the method sees first. */
typedef struct {
    double lower, upper;
    double start_size; /* 0 if that is the whole range */
} first_range;

static first_range first_range_of(const ph_space *space, size_t j)
{
    const bool is_plain = space->spacing[j] == 0;
    const double lower = is_plain ? space->user.lower[j] : least_value(space, j);
    const double upper =
        is_plain || isinf(space->user.upper[j]) ? space->user.upper[j] : greatest_value(space, j);
    double least = INFINITY, greatest = -INFINITY;
    for (size_t i = 0; i < space->start_count; i++) {
        const double start = coordinate(space, j, space->start_points + i * space->user.dim);
        least = ph_lesser(start, least);
        greatest = ph_greater(start, greatest);
    }
    const double largest = ph_greater(-least, greatest), size = largest > 0 ? largest : 1;
    const double far = ph_lesser(FAR_BOUND * ph_greater(size, 1), DBL_MAX);
    const bool counts_decades = lower > 0 && upper < MOST_DECADES * lower;
    const bool is_far = least - lower > far || upper - greatest > far;
    if (space->start_count == 0 || !is_far || counts_decades || is_choice(space, j))
        return (first_range){lower, upper, 0};
    const double reach = PH_WINDOW_REACH * size;
    return (first_range){ph_greater(least - reach, least_value(space, j)),
                         ph_lesser(greatest + reach, greatest_value(space, j)), size};
}

void ph_space_plan(ph_space *space, ph_box *box, size_t start_count, const double *start_points)
{
    space->start_count = start_count;
    space->start_points = start_points;
    space->free = space->recast_count = box->integers = box->choices = 0;
    space->has_window = space->has_scales = false;
    for (size_t j = 0; j < space->user.dim; j++)
        space->has_scales |= space->spacing[j] != 0;
    space->is_identity = !space->has_scales;
    space->is_discrete = true;
    for (size_t j = 0; j < space->user.dim; j++) {
        const bool free = is_free(space, j), whole = is_whole(space, j);
        const first_range range = first_range_of(space, j);
        space->free += free;
        const bool rescaled = scale_exponent(range.lower, range.upper) != 0;
        box->integers += free && whole && !rescaled;
        box->choices += free && is_choice(space, j) && !rescaled;
        space->is_discrete &= !free || (whole ? !rescaled : space->user.is_integer[j]);
        space->has_window |= range.start_size > 0;
        if (!free || whole || rescaled || space->has_window)
            space->is_identity = false;
    }
    /* With nothing free, a method gets one variable that leads nowhere. */
    box->dim = ph_max_size(space->free, 1);
    box->stride = ph_stride(box->dim);
}

void ph_space_describe(ph_space *space, ph_box *box, ph_layout *layout)
{
    box->lower = ph_describe_scratch(layout, box->lower, box->stride, sizeof(double));
    box->upper = ph_describe_scratch(layout, box->upper, box->stride, sizeof(double));
    box->width = ph_describe_scratch(layout, box->width, box->stride, sizeof(double));
    box->least = ph_describe_scratch(layout, box->least, box->stride, sizeof(double));
    box->greatest = ph_describe_scratch(layout, box->greatest, box->stride, sizeof(double));
    box->is_integer = ph_describe_scratch(layout, box->is_integer, box->stride, 1);
    box->is_choice = ph_describe_scratch(layout, box->is_choice, box->stride, 1);
    space->source = ph_describe_scratch(layout, space->source, box->dim, sizeof *space->source);
    space->exponent = ph_describe_scratch(layout, space->exponent, box->dim, sizeof(int));
    space->recast = ph_describe_scratch(layout, space->recast, box->dim, sizeof *space->recast);
    space->lowest = ph_describe_scratch(layout, space->lowest, box->dim, sizeof(double));
    space->highest = ph_describe_scratch(layout, space->highest, box->dim, sizeof(double));
    space->start_size = ph_describe_scratch(layout, space->start_size, box->dim, sizeof(double));
    space->least = ph_describe_scratch(layout, space->least, space->user.dim, sizeof(double));
    space->greatest = ph_describe_scratch(layout, space->greatest, space->user.dim, sizeof(double));
}

/* Sets what follows from the box's `lower` and `upper`, and the exponent. */
static void complete_variable(const ph_space *space, ph_box *box, size_t k)
{
    const double ordinary = ldexp(1, ORDINARY_EXPONENT);
    box->least[k] =
        ph_clamp(ldexp(space->lowest[k], -space->exponent[k]), -ordinary, box->lower[k]);
    box->greatest[k] =
        ph_clamp(ldexp(space->highest[k], -space->exponent[k]), box->upper[k], ordinary);
    box->width[k] = box->upper[k] - box->lower[k];
}

void ph_space_set_window(ph_space *space, ph_box *box, size_t k, double lower, double upper)
{
    if (box->is_integer[k]) {
        lower = ceil(lower) - 0.5;
        upper = floor(upper) + 0.5;
    }
    lower = ph_greater(lower, space->lowest[k]);
    upper = ph_lesser(upper, space->highest[k]);
    if (!(lower < upper))
        return;
    space->exponent[k] = box->is_integer[k] ? 0 : scale_exponent(lower, upper);
    box->lower[k] = ldexp(lower, -space->exponent[k]);
    box->upper[k] = ldexp(upper, -space->exponent[k]);
    complete_variable(space, box, k);
}

void ph_space_fill(ph_space *space, ph_box *box)
{
    box->upper[0] = box->greatest[0] = box->width[0] = 1;
    for (size_t j = 0, k = 0; j < space->user.dim; j++) {
        space->least[j] = least_value(space, j);
        space->greatest[j] = greatest_value(space, j);
        if (!is_free(space, j))
            continue;
        const first_range range = first_range_of(space, j);
        const bool whole = is_whole(space, j);
        const bool rescaled = scale_exponent(range.lower, range.upper) != 0;
        box->is_integer[k] = whole && !rescaled;
        box->is_choice[k] = box->is_integer[k] && is_choice(space, j);
        const double margin = whole ? 0.5 : 0;
        const double most = box->is_integer[k] ? ldexp(1, ORDINARY_EXPONENT) : DBL_MAX;
        space->source[k] = (uint32_t)j;
        space->start_size[k] = range.start_size;
        space->lowest[k] = ph_greater(space->least[j] - margin, -most);
        space->highest[k] = ph_lesser(space->greatest[j] + margin, most);
        ph_space_set_window(space, box, k, range.lower, range.upper);
        if (whole || rescaled || range.start_size > 0)
            space->recast[space->recast_count++] = (uint32_t)k;
        k++;
    }
}

void ph_space_describe_window(ph_space *space, ph_box *box, ph_layout *layout)
{
    for (size_t k = 0; layout->pass >= PH_LAYOUT_SAVE && k < space->free; k++) {
        if (space->start_size[k] == 0)
            continue;
        double saved[] = {box->lower[k], box->upper[k], space->exponent[k]};
        ph_describe_inline_reals(layout, "window", saved, 3);
        if (layout->pass == PH_LAYOUT_SAVE)
            continue;
        const double ordinary = ldexp(1, ORDINARY_EXPONENT);
        layout->failed |= !(-ordinary <= saved[0] && saved[0] < saved[1] && saved[1] <= ordinary &&
                            fabs(saved[2]) <= 2 * DBL_MAX_EXP);
        if (layout->failed)
            return;
        box->lower[k] = saved[0];
        box->upper[k] = saved[1];
        space->exponent[k] = (int)saved[2];
        complete_variable(space, box, k);
    }
}

size_t ph_space_first_open(const ph_space *space)
{
    size_t j = 0;
    while (j < space->user.dim && isfinite(space->user.lower[j]) && isfinite(space->user.upper[j]))
        j++;
    return j;
}

bool ph_space_is_open(const ph_space *space, size_t k, bool upwards)
{
    return isinf((upwards ? space->user.upper : space->user.lower)[space->source[k]]);
}

bool ph_space_goes_on(const ph_space *space, const ph_box *box, size_t k, bool upwards)
{
    if (space->start_size[k] == 0)
        return false;
    return ph_space_is_open(space, k, upwards) ||
           (upwards ? ldexp(box->upper[k], space->exponent[k]) < space->highest[k]
                    : ldexp(box->lower[k], space->exponent[k]) > space->lowest[k]);
}

double ph_space_distance(const ph_space *space, const ph_box *box, const double *a, const double *b,
                         double limit)
{
    double distance = 0;
    for (size_t k = 0; k < space->free && distance <= limit; k++) {
        const size_t j = space->source[k];
        if (a[j] == b[j])
            continue;
        const double half = fabs(coordinate(space, j, a) / 2 - coordinate(space, j, b) / 2);
        distance = ph_greater(ldexp(half, 1 - space->exponent[k]) / box->width[k], distance);
    }
    return distance;
}

/* As round(x) + 0.0, without a call. */
static double nearest_whole(double x)
{
    const double under_half = 0x1.fffffffffffffp-2;
    return fabs(x) < 0x1p52 ? (double)(int64_t)(x + copysign(under_half, x)) : x;
}

void ph_space_to_user(const ph_space *shared_space, const double *row, double *point)
{
    const ph_space space = *shared_space;
    if (space.free < space.user.dim)
        memcpy(point, space.least, space.user.dim * sizeof *point);
    for (size_t k = 0; k < space.free; k++)
        point[space.source[k]] = row[k];
    for (size_t i = 0; i < space.recast_count; i++) {
        const size_t k = space.recast[i], j = space.source[k];
        const double x = space.exponent[k] ? ldexp(row[k], space.exponent[k]) : row[k];
        point[j] =
            ph_clamp(is_whole(&space, j) ? nearest_whole(x) : x, space.least[j], space.greatest[j]);
    }
    for (size_t j = 0; space.has_scales && j < space.user.dim; j++)
        point[j] = ph_scale_value(ph_space_scale(&space, j), point[j]);
}

void ph_space_to_method(const ph_space *space, const ph_box *box, const double *point, double *row)
{
    for (size_t k = 0; k < space->free; k++)
        row[k] = ph_box_cover(
            box, k, ldexp(coordinate(space, space->source[k], point), -space->exponent[k]));
}

size_t ph_space_first_misfit(const ph_space *space, const double *point)
{
    const ph_box *user = &space->user;
    size_t j = 0;
    while (j < user->dim && isfinite(point[j]) && point[j] >= user->lower[j] &&
           point[j] <= user->upper[j] &&
           (!(user->is_integer[j] || space->spacing[j] > 0) ||
            ph_scale_allows(ph_space_scale(space, j), point[j])))
        j++;
    return j;
}
