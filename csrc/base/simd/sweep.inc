/* Runs a formula over a batch of padded rows, PH_LANES points at a time. Vectors run along the
 * rows, or across the points where rows are short. That choice follows the dimension alone, so a
 * point has the same value in any batch. */
#include "base/simd/vec.h"

#define LONGEST_SHORT_ROW 6

/* What a formula gathers over the coordinates. Zeros leave both unchanged. */
typedef struct {
    vec sum, other;
} totals;

typedef struct {
    vec z, next, weight;
} coordinate;

typedef struct {
    vec first, last;
    double dim;
} row_ends;

/* The parts of a formula. They are all inlined, so what it does not use costs nothing. */
typedef totals (*term_part)(coordinate c);
typedef vec (*merge_part)(vec other, vec more);
typedef vec (*finish_part)(totals t, row_ends ends);

/* Converging runs would otherwise settle among subnormal squares, which are very slow. */
PH_INLINE vec flush_tiny(vec z)
{
    return vec_select(vec_less(vec_abs(z), vec_all(0x1p-490)), vec_all(0.0), z);
}

/* Lists f(0), f(1), ... for as many lanes as there are. */
#if PH_LANES == 8
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#elif PH_LANES == 4
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#elif PH_LANES == 2
#define EACH_LANE(f) f(0), f(1)
#else
#define EACH_LANE(f) f(0)
#endif

/* Coordinate j of `live` rows. The spare lanes repeat the last row. */
PH_INLINE vec load_column(const double *rows, size_t stride, size_t live, size_t j)
{
#define ITEM(lane) rows[ph_min_size(lane, live - 1) * stride + j]
    return flush_tiny((vec){EACH_LANE(ITEM)});
#undef ITEM
}

PH_INLINE void store_live(double *values, size_t live, vec v)
{
    double lanes[PH_LANES];
    if (live == PH_LANES) {
        vec_store(values, v);
        return;
    }
    vec_store(lanes, v);
    for (size_t k = 0; k < live; k++)
        values[k] = lanes[k];
}

/* The even and the odd lanes of `a` followed by `b`. */
#define EVEN(lane) (2 * lane)
#define ODD(lane) (2 * lane + 1)
#if PH_LANES == 1
#define PICK(a, b, place) (place(0) ? b : a)
#elif defined(__clang__)
#define PICK(a, b, place) __builtin_shufflevector(a, b, EACH_LANE(place))
#else
#define PICK(a, b, place) __builtin_shuffle(a, b, (vbits){EACH_LANE(place)})
#endif

PH_INLINE totals merge_totals(totals a, totals b, merge_part merge)
{
    return (totals){a.sum + b.sum, merge(a.other, b.other)};
}

PH_INLINE totals merge_neighbours(totals a, totals b, merge_part merge)
{
    const totals even = {PICK(a.sum, b.sum, EVEN), PICK(a.other, b.other, EVEN)};
    const totals odd = {PICK(a.sum, b.sum, ODD), PICK(a.other, b.other, ODD)};
    return merge_totals(even, odd, merge);
}

PH_INLINE totals term_at(const double *row, const double *weights, size_t j, term_part term)
{
    return term((coordinate){flush_tiny(vec_load(row + j)), flush_tiny(vec_load(row + j + 1)),
                             vec_load(weights + j)});
}

PH_INLINE totals along_rows(size_t stride, const double *weights, const double *rows, size_t live,
                            term_part term, merge_part merge)
{
    /* One block of partial totals for each row, which three rounds merge into one lane. */
    vec sum[PH_BLOCK], other[PH_BLOCK];
    for (size_t k = 0; k < live * PH_PARTS; k++) {
        const double *row = rows + k / PH_PARTS * stride;
        const size_t start = k % PH_PARTS * PH_LANES;
        totals t = term_at(row, weights, start, term);
        for (size_t j = start + PH_BLOCK; j < stride; j += PH_BLOCK)
            t = merge_totals(t, term_at(row, weights, j, term), merge);
        sum[k] = t.sum;
        other[k] = t.other;
    }
    for (size_t k = live * PH_PARTS; k < PH_BLOCK; k++)
        sum[k] = other[k] = vec_all(0.0);
#define PAIR(k)                                                                                    \
    merge_neighbours((totals){sum[k], other[k]}, (totals){sum[k + 1], other[k + 1]}, merge)
    return merge_neighbours(merge_neighbours(PAIR(0), PAIR(2), merge),
                            merge_neighbours(PAIR(4), PAIR(6), merge), merge);
#undef PAIR
}

PH_INLINE totals across_points(size_t dim, const double *weights, const double *rows, size_t live,
                               term_part term, merge_part merge)
{
    totals t = {vec_all(0.0), vec_all(0.0)};
    for (size_t j = 0; j < dim; j++) {
        const coordinate c = {load_column(rows, PH_BLOCK, live, j),
                              load_column(rows, PH_BLOCK, live, j + 1), vec_all(weights[j])};
        t = merge_totals(t, term(c), merge);
    }
    return t;
}

PH_INLINE void sweep(size_t dim, const double *weights, size_t count, const double *rows,
                     double *values, term_part term, merge_part merge, finish_part finish)
{
    const size_t stride = ph_stride(dim);
    for (size_t i = 0; i < count; i += PH_LANES) {
        const double *group = rows + i * stride;
        const size_t live = ph_min_size(count - i, PH_LANES);
        const totals t = dim <= LONGEST_SHORT_ROW
                             ? across_points(dim, weights, group, live, term, merge)
                             : along_rows(stride, weights, group, live, term, merge);
        const row_ends ends = {load_column(group, stride, live, 0),
                               load_column(group, stride, live, dim - 1), (double)dim};
        store_live(values + i, live, finish(t, ends));
    }
}

PH_INLINE void sweep_plane(size_t count, const double *rows, double *values,
                           vec (*formula)(vec x, vec y))
{
    for (size_t i = 0; i < count; i += PH_LANES) {
        const double *group = rows + i * PH_BLOCK;
        const size_t live = ph_min_size(count - i, PH_LANES);
        const vec x = load_column(group, PH_BLOCK, live, 0);
        store_live(values + i, live, formula(x, load_column(group, PH_BLOCK, live, 1)));
    }
}
