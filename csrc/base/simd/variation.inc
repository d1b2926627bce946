/* Crossover, mutation and flight. The box is copied to locals first, since a store to a row could
 * alias it. */
#include "base/simd/variation.h"

/* A weight or a chance needs no more than 32 bits, so one draw gives two. This is a half as a whole
 * number; times HALF_UNIT it is uniform in [0, 1). */
#define HALF_UNIT 0x1p-32
PH_INLINE vec half_to_number(vbits half)
{
    return vec_from_bits(half | vec_to_bits(vec_all(0x1p52))) - 0x1p52;
}

PH_INLINE vec low_half(vbits bits) { return half_to_number(bits & UINT32_MAX); }

/* The high half, as an index below `count`. */
PH_INLINE vbits high_half_below(vbits bits, vbits count)
{
#ifdef PH_X86
    typedef long long operand __attribute__((vector_size(sizeof(vbits))));
    return (vbits)PH_X86(mul_epu32)((operand)(bits >> 32), (operand)count) >> 32;
#else
    return (bits >> 32) * count >> 32;
#endif
}

/* Lane k gets gene k of the row that lane k of `row` names. */
PH_INLINE vec gather_genes(const double *genes, vbits row, size_t stride)
{
#if PH_LANES == 8
    const __m512i start = _mm512_mul_epu32((__m512i)row, _mm512_set1_epi64((long long)stride));
    return _mm512_i64gather_pd(start + _mm512_set_epi64(7, 6, 5, 4, 3, 2, 1, 0), genes, 8);
#elif PH_LANES == 4 /* four loads beat the gather instruction */
    uint64_t start[PH_LANES];
    vbits_store(start,
                (vbits)_mm256_mul_epu32((__m256i)row, _mm256_set1_epi64x((long long)stride)));
    __asm__("" : "+m"(start)); /* and through memory they beat extracting the lanes */
    return (vec){genes[start[0]], genes[start[1] + 1], genes[start[2] + 2], genes[start[3] + 3]};
#elif PH_LANES == 2
    return (vec){genes[row[0] * stride], genes[row[1] * stride + 1]};
#else
    return genes[row * stride];
#endif
}

PH_INLINE vec clamp_genes(vec x, const ph_box *box, size_t j)
{
    return vec_clamp(x, vec_load(box->lower + j), vec_load(box->upper + j));
}

/* The rows of a large population come from far away, and in no order that a processor can guess.
 * This is the number of the job whose rows to ask for while working on job `i`. */
PH_INLINE size_t upcoming(size_t i, size_t count, size_t stride)
{
    return ph_min_size(i + (stride > 8 * PH_BLOCK ? 1 : 4), count - 1);
}

/* Asks for the blocks at `a` and `b`, once for each block. */
PH_INLINE void prefetch(size_t part, const double *a, const double *b)
{
#if PH_LANES > 1
    if (part == 0) {
        __builtin_prefetch(a);
        __builtin_prefetch(b);
    }
#else
    (void)part, (void)a, (void)b;
#endif
}

#define NEARBY_GENES 8192 /* so few are in a near cache already */

static void copy_rows(const ph_box *box, const ph_recipe *recipes, size_t count)
{
    const size_t stride = box->stride;
    if (count * stride <= NEARBY_GENES) {
        for (size_t i = 0; i < count; i++) {
            const ph_recipe r = recipes[i];
            FOR_EACH_VECTOR (j, p, stride)
                vec_store(r.child + j, vec_load(r.parent + j));
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const ph_recipe r = recipes[i], next = recipes[upcoming(i, count, stride)];
        FOR_EACH_VECTOR (j, p, stride) {
            prefetch(p, next.parent + j, next.child + j);
            vec_store(r.child + j, vec_load(r.parent + j));
        }
    }
}

static void blend_rows(const ph_box *shared_box, const ph_recipe *recipes, size_t count)
{
    const ph_box box = *shared_box;
    for (size_t i = 0; i < count; i++) {
        const ph_recipe r = recipes[i], next = recipes[upcoming(i, count, box.stride)];
        FOR_EACH_VECTOR (j, p, box.stride) {
            prefetch(p, next.parent + j, next.child + j);
            const vec mate = vec_load(r.mate + j);
            const vec x = mate + r.weight * (vec_load(r.parent + j) - mate);
            vec_store(r.child + j, clamp_genes(x, &box, j));
        }
    }
}

static void blend_genes(ph_rng *rng, const ph_box *shared_box, const ph_recipe *recipes,
                        size_t count)
{
    const ph_box box = *shared_box;
    streams s;
    streams_open(&s, rng);
    for (size_t i = 0; i < count; i++) {
        const ph_recipe r = recipes[i], next = recipes[upcoming(i, count, box.stride)];
        FOR_EACH_VECTOR (j, p, box.stride) {
            prefetch(p, next.parent + j, next.mate + j);
            prefetch(p, next.child + j, next.child + box.stride + j);
            const vec parent = vec_load(r.parent + j), mate = vec_load(r.mate + j);
            const vec step = draw_share(&s, (int)p, block) * (parent - mate);
            vec_store(r.child + j, clamp_genes(mate + step, &box, j));
            vec_store(r.child + box.stride + j, clamp_genes(parent - step, &box, j));
        }
    }
    streams_close(&s, rng);
}

static void swap_genes(ph_rng *rng, const ph_box *box, const ph_recipe *recipes, size_t count)
{
    const size_t stride = box->stride;
    streams s;
    streams_open(&s, rng);
    for (size_t i = 0; i < count; i++) {
        const ph_recipe r = recipes[i], next = recipes[upcoming(i, count, stride)];
        FOR_EACH_VECTOR (j, p, stride) {
            prefetch(p, next.parent + j, next.mate + j);
            prefetch(p, next.child + j, next.child + stride + j);
            const vec parent = vec_load(r.parent + j), mate = vec_load(r.mate + j);
            const vmask swaps = vec_less(draw_share(&s, (int)p, block), vec_all(r.weight));
            vec_store(r.child + j, vec_select(swaps, mate, parent));
            vec_store(r.child + stride + j, vec_select(swaps, parent, mate));
        }
    }
    streams_close(&s, rng);
}

static void perturb_rows(const ph_box *shared_box, const ph_recipe *recipes, size_t count,
                         const double *normals)
{
    const ph_box box = *shared_box;
    for (size_t i = 0; i < count; i++, normals += box.stride) {
        const ph_recipe r = recipes[i];
        FOR_EACH_VECTOR (j, p, box.stride) {
            const vec x = vec_load(r.child + j) + r.weight * vec_load(normals + j);
            vec_store(r.child + j, clamp_genes(x, &box, j));
        }
    }
}

static void move_genes(ph_rng *rng, const ph_box *shared_box, const ph_recipe *recipes,
                       size_t count, const double *others, size_t other_count, uint8_t *changed)
{
    const ph_box box = *shared_box;
    const vbits choices = (vbits){0} + (uint64_t)other_count;
    streams s;
    streams_open(&s, rng);
    for (size_t i = 0; i < count; i++) {
        const ph_recipe r = recipes[i];
        const double chance = r.weight / HALF_UNIT, stretch = 2.0 / chance;
        vec moved[PH_PARTS] = {0}; /* the widths of the genes that moved: the padding's are 0 */
        FOR_EACH_VECTOR (j, p, box.stride) {
            const vbits bits = draw_bits(&s, (int)p);
            const vec x = vec_load(r.child + j), u = low_half(bits);
            const vmask moves = vec_less(u, vec_all(chance));
            /* The genes that stay all read row 0, which is then in the cache. */
            const vbits row = vec_to_bits(vec_select(moves, vec_from_bits(bits), vec_all(0.0)));
            const vec other = gather_genes(others + j, high_half_below(row, choices), box.stride);
            /* Given that the gene moves, u is uniform below the chance, so it also serves as r. */
            const vec target = clamp_genes(PH_BEE_MOVE(x, u * stretch - 1.0, other), &box, j);
            vec_store(r.child + j, vec_select(moves, target, x));
            moved[p] = vec_select(moves, moved[p] + vec_load(box.width + j), moved[p]);
        }
        changed[i] |= block_sum(moved) > 0.0;
    }
    streams_close(&s, rng);
}

/* The velocity of a particle at rest would decay into subnormal numbers, which are very slow. This
 * changes nothing above 1e-254 in size. */
PH_INLINE vec round_off_tiny(vec x) { return x + 0x1p-900 - 0x1p-900; }

static void fly_particles(ph_rng *rng, const ph_box *shared_box, const ph_flight *flights,
                          size_t count, double own_factor, double social_factor)
{
    const ph_box box = *shared_box;
    streams s;
    streams_open(&s, rng);
    for (size_t i = 0; i < count; i++) {
        const ph_flight f = flights[i], next = flights[upcoming(i, count, box.stride)];
        FOR_EACH_VECTOR (j, p, box.stride) {
            prefetch(p, next.x + j, next.velocity + j);
            prefetch(p, next.destination + j, next.own_best + j);
            const vbits bits = draw_leading_bits(&s, (int)p, block, 32);
            const vec x = vec_load(f.x + j);
            const vec velocity = round_off_tiny(PH_VELOCITY(
                f.inertia, vec_load(f.velocity + j), x, own_factor * bits_to_uniform(bits),
                vec_load(f.own_best + j), social_factor * bits_to_uniform(bits << 16),
                vec_load(f.social_best + j)));
            vec_store(f.velocity + j, velocity);
            vec_store(f.destination + j, clamp_genes(x + velocity, &box, j));
        }
    }
    streams_close(&s, rng);
}

/* An exponential number from half a word, so at most 23. The logarithm is as precise as the draw:
 * with x = m 2^k and s = (m - 1) / (m + 1), log m = 2 atanh(s), by its series. */
PH_INLINE vec exponential(vbits half)
{
    static const double series[] = {-2.0, -2.0 / 3, -2.0 / 5, -2.0 / 7, -2.0 / 9};
    const vec x = vec_from_bits(half | vec_to_bits(vec_all(0x1p20))) - (0x1p20 - 0x1p-33);
    vec k;
    const vec m = split_power_of_two(x, &k), s = (m - 1.0) / (m + 1.0);
    return s * POLYNOMIAL(s * s, series) - k * 0.6931471805599453;
}

static void draw_waits(ph_rng *rng, double mean, double *out, size_t count)
{
    streams s;
    streams_open(&s, rng);
    FOR_EACH_VECTOR (j, p, count) {
        const vbits half = draw_leading_bits(&s, (int)p, block, 32) >> 32;
        vec_store(out + j, vec_min(mean * exponential(half), vec_all(0x1p52)));
    }
    streams_close(&s, rng);
}

static const ph_variation_kernels variation_kernels = {
    .copy = copy_rows,
    .blend = blend_rows,
    .blend_genes = blend_genes,
    .swap_genes = swap_genes,
    .perturb = perturb_rows,
    .move_genes = move_genes,
    .fly = fly_particles,
    .waits = draw_waits,
};
