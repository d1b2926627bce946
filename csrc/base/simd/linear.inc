#include "base/simd/linear.h"

static double linear_dot(const double *a, const double *b, size_t length)
{
    vec sum[PH_PARTS];
    for (int p = 0; p < PH_PARTS; p++)
        sum[p] = vec_all(0);
    for (size_t j = 0; j < length; j += PH_BLOCK)
        for (int p = 0; p < PH_PARTS; p++)
            sum[p] += vec_load(a + j + p * PH_LANES) * vec_load(b + j + p * PH_LANES);
    return block_sum(sum);
}

static void linear_blend(double *y, double keep, const double *x, double weight, size_t length)
{
    for (size_t j = 0; j < length; j += PH_LANES)
        vec_store(y + j, keep * vec_load(y + j) + weight * vec_load(x + j));
}

/* Several rows at once share each load of `b`, and hide the latency of the additions. */
#define PRODUCT_TILE 4

PH_INLINE void add_product_tile(double *out, ph_coefficients a, const double *b, int rows,
                                size_t inner, size_t length, size_t stride)
{
    for (size_t j = 0; j < length; j += PH_LANES) {
        vec sum[PRODUCT_TILE];
        for (int i = 0; i < rows; i++)
            sum[i] = vec_load(out + i * stride + j);
        for (size_t k = 0; k < inner; k++) {
            const vec term = vec_load(b + k * stride + j);
            for (int i = 0; i < rows; i++)
                sum[i] += a.at[i * a.row_step + k * a.column_step] * term;
        }
        for (int i = 0; i < rows; i++)
            vec_store(out + i * stride + j, sum[i]);
    }
}

static void linear_add_product(double *out, ph_coefficients a, const double *b, size_t rows,
                               size_t inner, size_t length, size_t stride)
{
    for (size_t i = 0; i < rows;) {
        const ph_coefficients tile = {a.at + i * a.row_step, a.row_step, a.column_step};
        if (rows - i >= PRODUCT_TILE) {
            add_product_tile(out + i * stride, tile, b, PRODUCT_TILE, inner, length, stride);
            i += PRODUCT_TILE;
        } else {
            add_product_tile(out + i * stride, tile, b, 1, inner, length, stride);
            i++;
        }
    }
}

static const ph_linear_kernels linear_kernels = {
    .dot = linear_dot,
    .blend = linear_blend,
    .add_product = linear_add_product,
};
