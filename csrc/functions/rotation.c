/* A uniform orthogonal matrix grows by one row and column at a time: it is reflected so that its
 * new axis points in a random direction. */
#include "functions/rotation.h"

#include <math.h>
#include <string.h>

#include "base/simd/linear.h"

/* Multiplies the top left n x n of the matrix by the reflection along the padded row `normal`. */
static void reflect(const ph_linear_kernels *linear, double *matrix, size_t stride, size_t n,
                    const double *normal, double *image)
{
    const size_t length = ph_stride(n);
    const double scale = -2 / linear->dot(normal, normal, length);
    memset(image, 0, length * sizeof *image);
    for (size_t i = 0; i < n; i++)
        linear->blend(image, 1, matrix + i * stride, normal[i], length);
    for (size_t i = 0; i < n; i++)
        linear->blend(matrix + i * stride, 1, image, scale * normal[i], length);
}

void ph_draw_rotation(ph_rng *rng, size_t dim, double *matrix, double *work)
{
    const ph_linear_kernels *linear = rng->kernels->linear;
    const size_t stride = ph_stride(dim);
    double *direction = work, determinant = 1;
    matrix[0] = 1;
    for (size_t k = 1; k < dim; k++) {
        const size_t n = k + 1, length = ph_stride(n);
        rng->kernels->random->normal(rng, direction, length);
        memset(direction + n, 0, (length - n) * sizeof *direction);
        /* Starting from the end of the axis that is further away avoids cancellation. */
        const double sign = direction[k] < 0 ? -1 : 1;
        direction[k] += sign * sqrt(linear->dot(direction, direction, length));
        matrix[k * stride + k] = -sign;
        reflect(linear, matrix, stride, n, direction, work + stride);
        determinant *= sign;
    }
    for (size_t j = 0; j < dim; j++)
        matrix[j] *= determinant;
}
