/* A uniform orthogonal matrix grows by one row and column at a time: it is reflected so that its
 * new axis points in a random direction. */
#include "functions/rotation.h"

#include <math.h>
#include <string.h>

static void add_multiple(double *restrict to, double factor, const double *restrict from, size_t n)
{
    for (size_t j = 0; j < n; j++)
        to[j] += factor * from[j];
}

/* Multiplies the top left n x n of the matrix by the reflection along `normal`. */
static void reflect(double *matrix, size_t stride, size_t n, const double *normal, double *image)
{
    double square = 0;
    memset(image, 0, n * sizeof *image);
    for (size_t i = 0; i < n; i++) {
        square += normal[i] * normal[i];
        add_multiple(image, normal[i], matrix + i * stride, n);
    }
    for (size_t i = 0; i < n; i++)
        add_multiple(matrix + i * stride, -2 * normal[i] / square, image, n);
}

void ph_draw_rotation(ph_rng *rng, size_t dim, double *matrix, double *work)
{
    const size_t stride = ph_stride(dim);
    double *direction = work, determinant = 1;
    matrix[0] = 1;
    for (size_t k = 1; k < dim; k++) {
        rng->kernels->random->normal(rng, direction, ph_stride(k + 1));
        double square = 0;
        for (size_t j = 0; j <= k; j++)
            square += direction[j] * direction[j];
        /* Starting from the end of the axis that is further away avoids cancellation. */
        const double sign = direction[k] < 0 ? -1 : 1;
        direction[k] += sign * sqrt(square);
        matrix[k * stride + k] = -sign;
        reflect(matrix, stride, k + 1, direction, work + stride);
        determinant *= sign;
    }
    for (size_t j = 0; j < dim; j++)
        matrix[j] *= determinant;
}
