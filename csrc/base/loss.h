/* The value of a row of residuals r: the sum of s^2 rho((r / s)^2), for a loss rho and a scale s.
 * The losses are those of SciPy's `least_squares`. See Triggs, McLauchlan, Hartley and Fitzgibbon
 * (2000), "Bundle adjustment: a modern synthesis", Lecture Notes in Computer Science 1883. */
#ifndef PH_LOSS_H
#define PH_LOSS_H

#include "base/simd/kernels.h"
#include "pyhybrid.h"

/* `row` is padded. A NaN among the residuals gives NaN, and an infinite one gives no finite sum. */
double ph_loss_sum(const ph_kernels *kernels, ph_loss loss, double scale, const double *row,
                   size_t count);

/* rho'(z) at z = (residual / scale)^2: the weight of the residual in the gradient. */
double ph_loss_weight(ph_loss loss, double scale, double residual);
/* rho'(z) + 2 z rho''(z): its weight in the curvature, which is negative for some outliers. */
double ph_loss_curvature(ph_loss loss, double scale, double residual);

#endif
