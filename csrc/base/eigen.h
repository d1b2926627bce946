/* The eigenvalues and eigenvectors of a small symmetric matrix. */
#ifndef PH_EIGEN_H
#define PH_EIGEN_H

#include "base/matrix.h"

/* `matrix` has n padded rows, with both triangles filled. It is left with the eigenvalues on its
 * diagonal, in no order, and row k of `vectors` is the unit eigenvector of the k-th. */
void ph_diagonalize(double *matrix, size_t n, double *vectors);

#endif
