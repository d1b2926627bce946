/* Jacobi's cyclic method: plane rotations, each of which clears one entry off the diagonal. It is
 * quick on a matrix that is nearly diagonal, and finds small eigenvalues to full relative accuracy.
 * Golub and Van Loan (2013), Matrix Computations, 4th edition, section 8.5. */
#include "base/eigen.h"

#define MOST_SWEEPS 30
#define NEGLIGIBLE 1e-9 /* of the geometric mean of the two entries on the diagonal */

static void rotate_rows(double *restrict a, double *restrict b, double cosine, double sine,
                        size_t length)
{
    for (size_t j = 0; j < length; j++) {
        const double first = a[j], second = b[j];
        a[j] = cosine * first - sine * second;
        b[j] = sine * first + cosine * second;
    }
}

/* Returns false if entry (p, q) is too small to need it. */
static bool clear_entry(double *matrix, size_t n, double *vectors, size_t p, size_t q)
{
    const size_t stride = ph_stride(n);
    double *upper = matrix + p * stride, *lower = matrix + q * stride;
    const double entry = upper[q], first = upper[p], second = lower[q];
    if (!(fabs(entry) > NEGLIGIBLE * sqrt(fabs(first)) * sqrt(fabs(second))))
        return false;
    const double cotangent = (second - first) / (2 * entry);
    const double tangent =
        copysign(1, cotangent) / (fabs(cotangent) + sqrt(1 + cotangent * cotangent));
    const double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine;
    rotate_rows(upper, lower, cosine, sine, n);
    rotate_rows(vectors + p * stride, vectors + q * stride, cosine, sine, n);
    upper[p] = first - tangent * entry;
    lower[q] = second + tangent * entry;
    upper[q] = lower[p] = 0;
    for (size_t j = 0; j < n; j++) {
        matrix[j * stride + p] = upper[j];
        matrix[j * stride + q] = lower[j];
    }
    return true;
}

void ph_diagonalize(double *matrix, size_t n, double *vectors)
{
    ph_set_diagonal(vectors, n, 1);
    bool has_turned = true;
    for (int sweep = 0; sweep < MOST_SWEEPS && has_turned; sweep++) {
        has_turned = false;
        for (size_t p = 0; p < n; p++)
            for (size_t q = p + 1; q < n; q++)
                has_turned |= clear_entry(matrix, n, vectors, p, q);
    }
}
