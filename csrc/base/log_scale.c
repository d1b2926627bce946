#include "base/log_scale.h"

#include "base/elementary.h"

#define LEAST_RATIO 500 /* of the bounds */

static bool spans_decades(const ph_box *box, size_t j)
{
    return box->lower[j] > 0 && box->upper[j] >= LEAST_RATIO * box->lower[j] && !box->is_integer[j];
}

bool ph_has_decades(const ph_box *box)
{
    for (size_t j = 0; j < box->dim; j++)
        if (spans_decades(box, j))
            return true;
    return false;
}

void ph_to_log_scale(const ph_box *box, double *points, size_t count)
{
    for (size_t j = 0; j < box->dim; j++) {
        if (!spans_decades(box, j))
            continue;
        const double least = ph_log(box->lower[j]), span = ph_log(box->upper[j]) - least;
        for (double *x = points + j; x < points + count * box->stride; x += box->stride)
            *x = ph_box_clamp(box, j, box->lower[j] + (ph_log(*x) - least) / span * box->width[j]);
    }
}

void ph_from_log_scale(const ph_box *box, double *points, size_t count)
{
    for (size_t j = 0; j < box->dim; j++) {
        if (!spans_decades(box, j))
            continue;
        const double least = ph_log(box->lower[j]), span = ph_log(box->upper[j]) - least;
        for (double *x = points + j; x < points + count * box->stride; x += box->stride)
            *x = ph_box_clamp(box, j, ph_exp(least + span * (*x - box->lower[j]) / box->width[j]));
    }
}
