#include "driver/space.h"

#include <math.h>
#include <string.h>

/* Sizes within 2^-100 and 2^100 stay as they are: products of a few of them cannot overflow. */
#define ORDINARY_EXPONENT 100

static double least_value(const ph_space *space, size_t j)
{
    return space->user.is_integer[j] ? ceil(space->user.lower[j]) + 0.0 : space->user.lower[j];
}

static double greatest_value(const ph_space *space, size_t j)
{
    return space->user.is_integer[j] ? floor(space->user.upper[j]) + 0.0 : space->user.upper[j];
}

double ph_space_levels(const ph_space *space, size_t j)
{
    return greatest_value(space, j) - least_value(space, j) + 1;
}

static bool is_free(const ph_space *space, size_t j)
{
    return least_value(space, j) < greatest_value(space, j);
}

static bool is_choice(const ph_space *space, size_t j)
{
    return space->user.is_choice && space->user.is_choice[j] && space->user.is_integer[j];
}

static int scale_exponent(const ph_space *space, size_t j)
{
    int exponent;
    frexp(fmax(fabs(space->user.lower[j]), fabs(space->user.upper[j])), &exponent);
    return exponent > ORDINARY_EXPONENT || exponent < -ORDINARY_EXPONENT ? exponent : 0;
}

void ph_space_plan(ph_space *space, ph_box *box)
{
    space->free = space->recast_count = box->integers = box->choices = 0;
    space->is_identity = true;
    for (size_t j = 0; j < space->user.dim; j++) {
        const bool free = is_free(space, j), whole = space->user.is_integer[j];
        space->free += free;
        const bool rescaled = scale_exponent(space, j) != 0;
        box->integers += free && whole && !rescaled;
        box->choices += free && is_choice(space, j) && !rescaled;
        if (!free || whole || rescaled)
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
    box->is_integer = ph_describe_scratch(layout, box->is_integer, box->stride, 1);
    box->is_choice = ph_describe_scratch(layout, box->is_choice, box->stride, 1);
    space->source = ph_describe_scratch(layout, space->source, box->dim, sizeof *space->source);
    space->exponent = ph_describe_scratch(layout, space->exponent, box->dim, sizeof(int));
    space->recast = ph_describe_scratch(layout, space->recast, box->dim, sizeof *space->recast);
    space->least = ph_describe_scratch(layout, space->least, space->user.dim, sizeof(double));
    space->greatest = ph_describe_scratch(layout, space->greatest, space->user.dim, sizeof(double));
}

void ph_space_fill(ph_space *space, ph_box *box)
{
    box->upper[0] = box->width[0] = 1;
    for (size_t j = 0, k = 0; j < space->user.dim; j++) {
        space->least[j] = least_value(space, j);
        space->greatest[j] = greatest_value(space, j);
        if (!is_free(space, j))
            continue;
        const double margin = space->user.is_integer[j] ? 0.5 : 0;
        space->source[k] = (uint32_t)j;
        space->exponent[k] = scale_exponent(space, j);
        box->is_integer[k] = space->user.is_integer[j] && space->exponent[k] == 0;
        box->is_choice[k] = box->is_integer[k] && is_choice(space, j);
        box->lower[k] = ldexp(space->least[j] - margin, -space->exponent[k]);
        box->upper[k] = ldexp(space->greatest[j] + margin, -space->exponent[k]);
        box->width[k] = box->upper[k] - box->lower[k];
        if (space->user.is_integer[j] || space->exponent[k])
            space->recast[space->recast_count++] = (uint32_t)k;
        k++;
    }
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
        point[j] = ph_clamp(space.user.is_integer[j] ? nearest_whole(x) : x, space.least[j],
                            space.greatest[j]);
    }
}

void ph_space_to_method(const ph_space *space, const ph_box *box, const double *point, double *row)
{
    for (size_t k = 0; k < space->free; k++)
        row[k] = ph_box_clamp(box, k, ldexp(point[space->source[k]], -space->exponent[k]));
}

size_t ph_space_first_misfit(const ph_space *space, const double *point)
{
    const ph_box *user = &space->user;
    size_t j = 0;
    while (j < user->dim && point[j] >= user->lower[j] && point[j] <= user->upper[j] &&
           (!user->is_integer[j] || point[j] == floor(point[j])))
        j++;
    return j;
}
