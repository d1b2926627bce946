/* The search box, and the shape of a row. */
#ifndef PH_BOX_H
#define PH_BOX_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A row is padded with zeros to whole blocks, so that no kernel has a tail loop. */
#define PH_BLOCK 8

static inline size_t ph_stride(size_t dim) { return (dim + PH_BLOCK - 1) / PH_BLOCK * PH_BLOCK; }

/* The driver hides fixed variables and rescales extreme ones, so a method may count on
 * lower < upper, and may square any width. `lower`, `upper` and `width` are padded rows. */
typedef struct ph_box {
    size_t dim, stride;
    double *lower, *upper, *width;
    uint8_t *is_integer; /* such a variable reaches half a unit past its end values */
    size_t integers;     /* how many there are */
    uint8_t *is_choice;  /* a whole number that names a choice, so that its order means nothing */
    size_t choices;
    /* Where the user's bounds are open or far off, the box is only a window (driver/window.h), and
     * a method may widen it as far as these. Elsewhere they are `lower` and `upper`. */
    double *least, *greatest;
} ph_box;

/* A window begins as this many times the start's size either way. */
#define PH_WINDOW_REACH 10.0

/* NaN goes to `lower`. */
static inline double ph_clamp(double x, double lower, double upper)
{
    x = x > lower ? x : lower;
    return x < upper ? x : upper;
}

static inline double ph_box_clamp(const ph_box *box, size_t j, double x)
{
    return ph_clamp(x, box->lower[j], box->upper[j]);
}

/* Widens the box to hold x with some room to spare, as far as it may. Returns x, or the limit. */
static inline double ph_box_cover(const ph_box *box, size_t j, double x)
{
    x = ph_clamp(x, box->least[j], box->greatest[j]);
    const double room = box->is_integer[j] ? ceil(fabs(x)) + 0.5 : fabs(x);
    if (x < box->lower[j])
        box->lower[j] = ph_clamp(x - room, box->least[j], x);
    if (x > box->upper[j])
        box->upper[j] = ph_clamp(x + room, x, box->greatest[j]);
    box->width[j] = box->upper[j] - box->lower[j];
    return x;
}

/* The nearest value that variable j can take. */
static inline double ph_box_snap(const ph_box *box, size_t j, double x)
{
    return box->is_integer[j] ? ph_clamp(round(x), box->lower[j] + 0.5, box->upper[j] - 0.5)
                              : ph_box_clamp(box, j, x);
}

/* For a choice: any option but `x`, by a `share` from 0 to 1. */
static inline double ph_other_option(const ph_box *box, size_t j, double x, double share)
{
    const double option = ph_box_snap(box, j, box->lower[j] + share * (box->width[j] - 1));
    return ph_box_snap(box, j, option + (option >= ph_box_snap(box, j, x)));
}

static inline bool ph_box_is_binary(const ph_box *box, size_t j)
{
    return box->is_integer[j] && box->width[j] < 3;
}

static inline bool ph_same_point(const double *a, const double *b, size_t dim)
{
    size_t j = 0;
    while (j < dim && a[j] == b[j])
        j++;
    return j == dim;
}

/* A cast that is defined for every double. */
static inline uint64_t ph_to_count(double x) { return (uint64_t)ph_clamp(x, 0, 0x1p63); }

/* Each compiles to one instruction, where fmin and fmax are calls. NaN in either gives `b`. */
static inline double ph_lesser(double a, double b) { return a < b ? a : b; }
static inline double ph_greater(double a, double b) { return a > b ? a : b; }

static inline size_t ph_min_size(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t ph_max_size(size_t a, size_t b) { return a > b ? a : b; }

#endif
