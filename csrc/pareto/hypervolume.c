/* The volume that a set of points dominates, up to a reference point. With each point replaced by
 * its distances to the reference, that is the volume of a union of boxes with a corner at 0.
 *
 * The exact method is that of While, Bradstreet and Barone (2012), "A fast way of calculating exact
 * hypervolumes", IEEE Trans. Evol. Comput. 16(1). Its work grows exponentially with the number of
 * objectives. Past a limit, the part of each box that no larger box covers is sampled instead:
 * Karp, Luby and Madras (1989), "Monte-Carlo approximation algorithms for enumeration problems", J.
 * Algorithms 10(3). */
#include <stdlib.h>
#include <string.h>

#include "base/rng.h"

#define MOST_COMPARISONS 3e8 /* a few seconds */
#define SAMPLED_COMPARISONS 1e8

/* Shell's sort, the greatest first number first. qsort may allocate, and orders ties as it likes.
 */
static void sort_rows(double *rows, size_t count, size_t width)
{
    size_t gap = 1;
    while (gap < count / 3)
        gap = 3 * gap + 1;
    for (; gap > 0; gap /= 3)
        for (size_t i = gap; i < count; i++) {
            double row[PH_MAX_OBJECTIVES + 1];
            size_t place = i;
            memcpy(row, rows + i * width, width * sizeof *row);
            for (; place >= gap && rows[(place - gap) * width] < row[0]; place -= gap)
                memcpy(rows + place * width, rows + (place - gap) * width, width * sizeof *row);
            memcpy(rows + place * width, row, width * sizeof *row);
        }
}

static bool covers(const double *box, const double *other, size_t sides)
{
    bool all = true;
    for (size_t k = 0; k < sides; k++)
        all &= box[k] >= other[k];
    return all;
}

static double volume_of(const double *box, size_t sides)
{
    double volume = 1;
    for (size_t k = 0; k < sides; k++)
        volume *= box[k];
    return volume;
}

/* Adds the box that lies past the `count` in `boxes`, and drops any that is covered. */
static size_t add_box(double *boxes, size_t count, size_t sides)
{
    const double *box = boxes + count * sides;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (covers(boxes + i * sides, box, sides))
            return count;
    for (size_t i = 0; i <= count; i++)
        if (i == count || !covers(box, boxes + i * sides, sides))
            memmove(boxes + kept++ * sides, boxes + i * sides, sides * sizeof *box);
    return kept;
}

/* Sorts the boxes, and uses the memory after them. Gives up once `allowance` is spent. */
static double exact_volume(double *boxes, size_t count, size_t sides, double *allowance)
{
    sort_rows(boxes, count, sides);
    double total = 0, height = 0, *overlaps = boxes + count * sides;
    for (size_t i = 0; i < count && *allowance > 0; i++) {
        const double *box = boxes + i * sides;
        if (sides <= 2) {
            const double top = sides == 2 ? box[1] : 1;
            total += box[0] * ph_greater(top - height, 0);
            height = ph_greater(top, height);
            continue;
        }
        size_t found = 0;
        for (size_t j = i; j-- > 0;) {
            for (size_t k = 1; k < sides; k++)
                overlaps[found * (sides - 1) + k - 1] = ph_lesser(box[k], boxes[j * sides + k]);
            *allowance -= sides > 3 ? (double)found + 4 : 0;
            found = add_box(overlaps, found, sides - 1);
        }
        const double shared = found ? exact_volume(overlaps, found, sides - 1, allowance) : 0;
        total += box[0] * (volume_of(box + 1, sides - 1) - shared);
    }
    return total;
}

/* Each row of `boxes` holds a volume and then the sides. */
static double sampled_volume(double *boxes, size_t count, size_t sides, double *error)
{
    const size_t width = sides + 1;
    double point[PH_MAX_OBJECTIVES], total = 0, variance = 0, rounds = 0;
    ph_rng rng;
    ph_rng_seed(&rng, ph_kernels_select(), 0);
    sort_rows(boxes, count, width);
    for (double work = 0; work < SAMPLED_COMPARISONS || rounds < 8;) {
        double sum = 0;
        for (size_t i = 0; i < count; i++) {
            size_t j = 0;
            for (size_t k = 0; k < sides; k++)
                point[k] = boxes[i * width + 1 + k] * ph_rng_uniform(&rng);
            while (j < i && !covers(boxes + j * width + 1, point, sides))
                j++;
            sum += j == i ? boxes[i * width] : 0;
            work += (double)(j + sides);
        }
        const double change = sum - total;
        total += change / ++rounds;
        variance += change * (sum - total);
    }
    *error = sqrt(variance / (rounds - 1) / rounds);
    return total;
}

/* Writes the box of each point that beats the reference, in units near the longest side, and with
 * its volume in front if `lead` is 1. Returns how many there are. */
static size_t make_boxes(size_t count, size_t sides, const double *values, const double *reference,
                         double *units, size_t lead, double *boxes)
{
    size_t made = 0;
    memset(units, 0, sides * sizeof *units);
    for (size_t i = 0; i < count; i++) {
        double *box = boxes + made * (sides + lead) + lead;
        bool is_inside = true;
        for (size_t k = 0; k < sides; k++)
            is_inside &= (box[k] = reference[k] - values[i * sides + k]) > 0;
        for (size_t k = 0; is_inside && k < sides; k++)
            units[k] = ph_greater(box[k], units[k]);
        made += is_inside;
    }
    for (size_t k = 0; k < sides; k++)
        if (units[k] > 0 && units[k] < INFINITY)
            units[k] = ldexp(1, ilogb(units[k])); /* so that scaling rounds nothing */
    for (size_t i = 0; i < made; i++) {
        double *box = boxes + i * (sides + lead) + lead;
        for (size_t k = 0; k < sides; k++)
            box[k] = box[k] < INFINITY ? box[k] / units[k] : 1;
        if (lead)
            box[-1] = volume_of(box, sides);
    }
    return made;
}

ph_status ph_hypervolume(size_t count, size_t objectives, const double *values,
                         const double *reference, double *volume, double *error)
{
    if (objectives == 0 || (count && !values) || !reference || !volume)
        return PH_ERROR_ARGUMENT;
    if (objectives > PH_MAX_OBJECTIVES || count > PH_MAX_POP_SIZE)
        return PH_ERROR_LIMIT;
    double *boxes = malloc((count + 1) * (objectives + 1) * (objectives + 2) / 2 * sizeof *boxes);
    if (!boxes)
        return PH_ERROR_MEMORY;
    double units[PH_MAX_OBJECTIVES], allowance = MOST_COMPARISONS, spread = 0;
    size_t made = make_boxes(count, objectives, values, reference, units, 0, boxes);
    double share = exact_volume(boxes, made, objectives, &allowance);
    if (allowance <= 0) {
        made = make_boxes(count, objectives, values, reference, units, 1, boxes);
        share = sampled_volume(boxes, made, objectives, &spread);
    }
    free(boxes);
    const double unit = volume_of(units, objectives);
    *volume = unit < INFINITY ? share * unit : INFINITY;
    if (error)
        *error = spread > 0 ? spread * unit : 0;
    return PH_OK;
}
