#include "base/front.h"

#include <string.h>

#include "base/simd/ranking.h"
#include "base/sort.h"

#define LEAST_CAPACITY 32
#define MOST_NUMBERS (1 << 20)

static const double ones[PH_MAX_OBJECTIVES] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
static const double minus_ones[PH_MAX_OBJECTIVES] = {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1};

void ph_front_configure(ph_front *front, const ph_context *context, size_t width, size_t most,
                        bool has_corners)
{
    const size_t fitting = ph_max_size(LEAST_CAPACITY, MOST_NUMBERS / ph_stride(width));
    front->context = context;
    front->objectives = context->outputs;
    front->capacity = ph_stride(ph_min_size(most, fitting));
    front->width = width;
    front->has_corners = has_corners;
}

void ph_front_describe(ph_front *front, ph_layout *layout)
{
    const size_t room = front->capacity, m = front->objectives;
    ph_describe_count(layout, "front.count", &front->count, 0, room);
    const size_t used = ph_stride(front->count) * m;
    ph_describe_some_reals(layout, "front.values", &front->values, room * m, used);
    if (front->has_corners)
        ph_describe_some_reals(layout, "front.corners", &front->corners, room * m, used);
    ph_describe_rows(layout, "front.rows", &front->rows, front->width, room, front->count);
    front->gaps = ph_describe_scratch(layout, front->gaps, room, sizeof(double));
    front->keys = ph_describe_scratch(layout, front->keys, room, sizeof(double));
    front->codes = ph_describe_scratch(layout, front->codes, room, sizeof(uint64_t));
    front->order = ph_describe_scratch(layout, front->order, room, sizeof(uint32_t));
    front->pairs = ph_describe_scratch(layout, front->pairs, room, sizeof(uint32_t));
    front->marks = ph_describe_scratch(layout, front->marks, room, 1);
    front->sort_scratch =
        ph_describe_scratch(layout, front->sort_scratch, ph_sort_scratch_size(room), 1);
}

void ph_front_read(const ph_front *front, size_t member, double *values)
{
    for (size_t k = 0; k < front->objectives; k++)
        values[k] = ph_front_value(front, member, k);
}

static double gaps_to(const ph_front *front, const double *blocks, const double *values,
                      const double *weights)
{
    return front->context->kernels->ranking->gaps(blocks, front->count, front->objectives, values,
                                                  weights, front->gaps);
}

double ph_front_gaps(const ph_front *front, const double *values, const double *weights)
{
    return gaps_to(front, front->values, values, weights);
}

bool ph_front_admits(const ph_front *front, const double *values)
{
    if (front->has_corners && gaps_to(front, front->corners, values, ones) > 0)
        return true;
    if (gaps_to(front, front->values, values, ones) <= 0)
        return false;
    /* Behind a corner, only a point that dominates a member is known to be undominated. */
    return !front->has_corners || gaps_to(front, front->values, values, minus_ones) <= 0;
}

static void put(ph_front *front, size_t member, const double *values, const double *corner)
{
    for (size_t k = 0; k < front->objectives; k++) {
        front->values[ph_front_place(front, member, k)] = values[k];
        if (front->has_corners)
            front->corners[ph_front_place(front, member, k)] = corner[k];
    }
}

void ph_front_remove(ph_front *front, size_t member)
{
    const size_t last = --front->count;
    /* The places past the last member are zero, so that equal sets are saved alike. */
    for (size_t k = 0; k < front->objectives; k++) {
        const size_t to = ph_front_place(front, member, k), from = ph_front_place(front, last, k);
        front->values[to] = front->values[from];
        front->values[from] = 0;
        if (front->has_corners) {
            front->corners[to] = front->corners[from];
            front->corners[from] = 0;
        }
    }
    memmove(ph_front_row(front, member), ph_front_row(front, last), front->width * sizeof(double));
}

double *ph_front_add(ph_front *front, const double *values)
{
    double corner[PH_MAX_OBJECTIVES];
    memcpy(corner, values, front->objectives * sizeof *values);
    if (gaps_to(front, front->values, values, minus_ones) <= 0)
        for (size_t i = front->count; i-- > 0;) {
            if (!(front->gaps[i] <= 0))
                continue;
            for (size_t k = 0; front->has_corners && k < front->objectives; k++)
                corner[k] = ph_lesser(front->corners[ph_front_place(front, i, k)], corner[k]);
            ph_front_remove(front, i);
        }
    if (front->count == front->capacity)
        ph_front_thin(front);
    put(front, front->count, values, corner);
    return ph_front_row(front, front->count++);
}
