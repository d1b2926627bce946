/* Random numbers. A kernel opens the streams, draws from part p for part p of each block, and
 * closes them, so that a gene gets the same number at every width. */
#include "base/elementary.h"
#include "base/rng.h"

typedef struct {
    vbits word[PH_PARTS][4];
    vbits unspent[PH_PARTS]; /* of the last draw_leading_bits */
} streams;

PH_INLINE void streams_open(streams *s, const ph_rng *rng)
{
    for (int p = 0; p < PH_PARTS; p++) {
        for (int w = 0; w < 4; w++)
            s->word[p][w] = vbits_load(rng->state[w] + p * PH_LANES);
        s->unspent[p] = (vbits){0};
    }
}

PH_INLINE void streams_close(const streams *s, ph_rng *rng)
{
    for (int p = 0; p < PH_PARTS; p++)
        for (int w = 0; w < 4; w++)
            vbits_store(rng->state[w] + p * PH_LANES, s->word[p][w]);
}

PH_INLINE vbits rotate_left(vbits x, int k) { return (x << k) | (x >> (64 - k)); }

PH_INLINE vbits draw_bits(streams *s, int part)
{
    vbits *w = s->word[part];
    const vbits result = rotate_left(w[0] + w[3], 23) + w[0], shifted = w[1] << 17;
    w[2] ^= w[0];
    w[3] ^= w[1];
    w[1] ^= w[2];
    w[0] ^= w[3];
    w[2] ^= shifted;
    w[3] = rotate_left(w[3], 45);
    return result;
}

/* A weight or a chance needs only the `width` leading bits of a word. So one word serves several
 * blocks of a row in turn, moved up each time. `block` is the block's first gene. */
PH_INLINE vbits draw_leading_bits(streams *s, int part, size_t block, unsigned width)
{
    const bool is_spent = block % (64 / width * PH_BLOCK) == 0;
    if (is_spent)
        return s->unspent[part] = draw_bits(s, part);
    return s->unspent[part] <<= width;
}

/* The top 52 bits, as a fraction in [0, 1). */
PH_INLINE vec bits_to_uniform(vbits bits)
{
    return vec_from_bits((bits >> 12) | UINT64_C(0x3ff0000000000000)) - 1.0;
}

PH_INLINE vec draw_uniform(streams *s, int part) { return bits_to_uniform(draw_bits(s, part)); }

/* A number for each gene, uniform in [0, 1) to 16 bits at least. */
PH_INLINE vec draw_share(streams *s, int part, size_t block)
{
    return bits_to_uniform(draw_leading_bits(s, part, block, 16));
}

/* Runs over a row: `j` is the first gene of a vector, and `p` its part of the `block`. */
/* clang-format off */
#define FOR_EACH_VECTOR(j, p, stride) \
    for (size_t block = 0; block < (stride); block += PH_BLOCK) \
        PH_UNROLLED for (size_t p = 0, j = block; p < PH_PARTS; p++, j += PH_LANES)
/* clang-format on */

static void fill_bits(ph_rng *rng, uint64_t *out, size_t count)
{
    streams s;
    streams_open(&s, rng);
    for (size_t j = 0; j < count; j += PH_BLOCK)
        for (int p = 0; p < PH_PARTS; p++)
            vbits_store(out + j + p * PH_LANES, draw_bits(&s, p));
    streams_close(&s, rng);
}

static void fill_uniform(ph_rng *rng, double *out, size_t count)
{
    streams s;
    streams_open(&s, rng);
    for (size_t j = 0; j < count; j += PH_BLOCK)
        for (int p = 0; p < PH_PARTS; p++)
            vec_store(out + j + p * PH_LANES, draw_uniform(&s, p));
    streams_close(&s, rng);
}

/* Two independent normal numbers (Box and Muller). The angle is drawn in the right-hand quarter of
 * the circle, where it needs no reduction, and two spare bits mirror it into the others. */
PH_INLINE void draw_normals(streams *s, int part, vec *first, vec *second)
{
    const vec length = vec_sqrt(-2.0 * scaled_log(1.0 - draw_uniform(s, part), vec_all(0.0)));
    const vbits bits = draw_bits(s, part);
    const vec radius = negate_if_odd(bits >> 1, length);
    const vec angle = (bits_to_uniform(bits) - 0.5) * (PH_PI / 2);
    const vec x = radius * small_cos(angle), y = radius * small_sin(angle);
    *first = select_if_odd(bits, y, x);
    *second = select_if_odd(bits, x, y);
}

static void fill_normal(ph_rng *rng, double *out, size_t count)
{
    streams s;
    streams_open(&s, rng);
    for (size_t j = 0; j < count; j += 2 * PH_BLOCK)
        for (int p = 0; p < PH_PARTS; p++) {
            vec first, second;
            draw_normals(&s, p, &first, &second);
            vec_store(out + j + p * PH_LANES, first);
            if (j + PH_BLOCK < count)
                vec_store(out + j + PH_BLOCK + p * PH_LANES, second);
        }
    streams_close(&s, rng);
}

/* The tangent of a uniform angle, which is drawn as for the normal numbers. */
static void fill_cauchy(ph_rng *rng, double *out, size_t count)
{
    streams s;
    streams_open(&s, rng);
    FOR_EACH_VECTOR (j, p, count) {
        const vbits bits = draw_bits(&s, (int)p);
        const vec angle = (bits_to_uniform(bits | 0x1000) - 0.5) * (PH_PI / 2); /* never 0 */
        const vec x = small_cos(angle), y = small_sin(angle);
        vec_store(out + j, select_if_odd(bits, x, y) / select_if_odd(bits, y, x));
    }
    streams_close(&s, rng);
}

static void fill_points(ph_rng *rng, const ph_box *box, double *rows, size_t row_count)
{
    streams s;
    streams_open(&s, rng);
    for (size_t i = 0; i < row_count; i++, rows += box->stride)
        for (size_t block = 0; block < box->stride; block += PH_BLOCK)
            for (int p = 0; p < PH_PARTS; p++) {
                const size_t j = block + p * PH_LANES;
                const vec x =
                    vec_load(box->lower + j) + draw_uniform(&s, p) * vec_load(box->width + j);
                vec_store(rows + j, vec_min(x, vec_load(box->upper + j)));
            }
    streams_close(&s, rng);
}

static const ph_random_kernels random_kernels = {
    .bits = fill_bits,
    .uniform = fill_uniform,
    .normal = fill_normal,
    .cauchy = fill_cauchy,
    .points = fill_points,
};
