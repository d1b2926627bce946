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
    vec wave; /* (amplitude sin(pi phase))^2, for a formula that has a phase */
} coordinate;

typedef struct {
    vec first, last;
    double dim;
} row_ends;

/* All but the term may be left out. They are inlined, so what is not used costs nothing. */
typedef struct {
    vec (*phase)(coordinate c);
    double amplitude;
    totals (*term)(coordinate c);
    vec (*merge)(vec other, vec more);      /* by default, addition */
    vec (*finish)(totals t, row_ends ends); /* by default, the sum */
} formula_parts;

PH_INLINE totals no_totals(void) { return (totals){vec_all(0.0), vec_all(0.0)}; }

/* A run that converges on the origin settles among subnormal squares, which are very slow on x86.
 * So there they are flushed to zero. A total that is small enough to show that is dropped on every
 * platform. */
#ifdef PH_X86
PH_INLINE unsigned flush_subnormals(void)
{
    const unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
    __asm__ volatile("" ::: "memory");
    return mode;
}

PH_INLINE void restore_mode(unsigned mode)
{
    __asm__ volatile("" ::: "memory");
    _mm_setcsr(mode);
}
#else
PH_INLINE unsigned flush_subnormals(void) { return 0; }
PH_INLINE void restore_mode(unsigned mode) { (void)mode; }
#endif

PH_INLINE vec drop_tiny(vec total)
{
    return vec_select(vec_less(vec_abs(total), vec_all(0x1p-800)), vec_all(0.0), total);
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
#define OWN_ROW(lane) rows[lane * stride + j]
#define LIVE_ROW(lane) rows[ph_min_size(lane, live - 1) * stride + j]
    return live == PH_LANES ? (vec){EACH_LANE(OWN_ROW)} : (vec){EACH_LANE(LIVE_ROW)};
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

/* Of `a` followed by `b`, the first or the second half of each group of lanes. */
#define FIRST_OF_8(lane) (lane / 4 * 4 + lane)
#define SECOND_OF_8(lane) (FIRST_OF_8(lane) + 4)
#define FIRST_OF_4(lane) (lane / 2 * 2 + lane)
#define SECOND_OF_4(lane) (FIRST_OF_4(lane) + 2)
#define FIRST_OF_2(lane) (2 * lane)
#define SECOND_OF_2(lane) (2 * lane + 1)
#ifdef __clang__
#define PICK(a, b, place) __builtin_shufflevector(a, b, EACH_LANE(place))
#else
#define PICK(a, b, place) __builtin_shuffle(a, b, (vbits){EACH_LANE(place)})
#endif

PH_INLINE totals merge_totals(formula_parts f, totals a, totals b)
{
    return (totals){a.sum + b.sum, f.merge ? f.merge(a.other, b.other) : a.other + b.other};
}

#define MERGE_HALVES(f, a, b, group)                                                               \
    merge_totals(                                                                                  \
        f,                                                                                         \
        (totals){PICK(a.sum, b.sum, FIRST_OF_##group), PICK(a.other, b.other, FIRST_OF_##group)},  \
        (totals){PICK(a.sum, b.sum, SECOND_OF_##group),                                            \
                 PICK(a.other, b.other, SECOND_OF_##group)})

/* Each row has a block of totals. They are merged in the order of block_sum, which leaves one lane
 * for each row. */
PH_INLINE totals merge_blocks(formula_parts f, const totals t[PH_BLOCK])
{
    totals halves[4], quarters[2];
    UNROLLED
    for (size_t k = 0; k < 4; k++) {
#if PH_LANES == 8
        halves[k] = MERGE_HALVES(f, t[2 * k], t[2 * k + 1], 8);
#else
        const size_t apart = 4 / PH_LANES, first = k / apart * apart + k;
        halves[k] = merge_totals(f, t[first], t[first + apart]);
#endif
    }
    UNROLLED
    for (size_t k = 0; k < 2; k++) {
#if PH_LANES >= 4
        quarters[k] = MERGE_HALVES(f, halves[2 * k], halves[2 * k + 1], 4);
#else
        const size_t apart = 2 / PH_LANES, first = k / apart * apart + k;
        quarters[k] = merge_totals(f, halves[first], halves[first + apart]);
#endif
    }
#if PH_LANES >= 2
    return MERGE_HALVES(f, quarters[0], quarters[1], 2);
#else
    return merge_totals(f, quarters[0], quarters[1]);
#endif
}

PH_INLINE void add_terms(formula_parts f, size_t ways, coordinate *c, totals *t)
{
    vec wave[WAYS];
    UNROLLED
    for (size_t w = 0; w < ways; w++)
        wave[w] = f.phase ? f.phase(c[w]) : vec_all(0.0);
    if (f.phase)
        sin_pi_squared_each(wave, ways, f.amplitude);
    UNROLLED
    for (size_t w = 0; w < ways; w++) {
        c[w].wave = wave[w];
        t[w] = merge_totals(f, t[w], f.term(c[w]));
    }
}

/* Strand k is part k % PH_PARTS of every block of row k / PH_PARTS. Returns how many it summed. */
PH_INLINE size_t sum_strands(formula_parts f, size_t ways, size_t first, size_t stride,
                             const double *weights, const double *rows, totals *strands)
{
    totals t[WAYS];
    UNROLLED
    for (size_t w = 0; w < ways; w++)
        t[w] = no_totals();
    for (size_t block = 0; block < stride; block += PH_BLOCK) {
        coordinate c[WAYS];
        UNROLLED
        for (size_t w = 0; w < ways; w++) {
            const size_t j = block + (first + w) % PH_PARTS * PH_LANES;
            const double *z = rows + (first + w) / PH_PARTS * stride + j;
            c[w] = (coordinate){
                .z = vec_load(z), .next = vec_load(z + 1), .weight = vec_load(weights + j)};
        }
        add_terms(f, ways, c, t);
    }
    UNROLLED
    for (size_t w = 0; w < ways; w++)
        strands[first + w] = t[w];
    return ways;
}

PH_INLINE totals along_rows(formula_parts f, size_t stride, const double *weights,
                            const double *rows, size_t live)
{
    totals t[PH_BLOCK];
    const size_t strands = live * PH_PARTS;
    for (size_t k = 0; k < PH_BLOCK;) {
        if (k + WAYS <= strands)
            k += sum_strands(f, WAYS, k, stride, weights, rows, t);
        else if (k < strands)
            k += sum_strands(f, PH_LANES == 4 ? 2 : 1, k, stride, weights, rows, t);
        else
            t[k++] = no_totals();
    }
    return merge_blocks(f, t);
}

PH_INLINE totals across_points(formula_parts f, size_t dim, const double *weights,
                               const double *rows, size_t live)
{
    totals t = no_totals();
    for (size_t j = 0; j < dim; j++) {
        coordinate c = {.z = load_column(rows, PH_BLOCK, live, j),
                        .next = load_column(rows, PH_BLOCK, live, j + 1),
                        .weight = vec_all(weights[j])};
        add_terms(f, 1, &c, &t);
    }
    return t;
}

PH_INLINE void sweep(formula_parts f, size_t dim, const double *weights, size_t count,
                     const double *rows, double *values)
{
    const size_t stride = ph_stride(dim);
    const unsigned mode = flush_subnormals();
    for (size_t i = 0; i < count; i += PH_LANES) {
        const double *group = rows + i * stride;
        const size_t live = ph_min_size(count - i, PH_LANES);
        totals t = dim <= LONGEST_SHORT_ROW ? across_points(f, dim, weights, group, live)
                                            : along_rows(f, stride, weights, group, live);
        t = (totals){drop_tiny(t.sum), drop_tiny(t.other)};
        const row_ends ends = {load_column(group, stride, live, 0),
                               load_column(group, stride, live, dim - 1), (double)dim};
        store_live(values + i, live, f.finish ? drop_tiny(f.finish(t, ends)) : t.sum);
    }
    restore_mode(mode);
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
