#include "base/loss.h"

#include "base/box.h"
#include "base/elementary.h"
#include "base/simd/linear.h"

/* log(1 + z), with all its digits where z is small. */
static double log_one_plus(double z)
{
    const double sum = 1 + z;
    return sum == 1 ? z : ph_log(sum) * (z / (sum - 1));
}

/* For z >= 0. Three halvings of the angle leave a series that converges in a few terms. */
static double arc_tangent(double z)
{
    double t = z > 1 ? 1 / z : z, series = 0;
    for (int halving = 0; halving < 3; halving++)
        t /= 1 + sqrt(1 + t * t);
    for (int power = 17; power > 0; power -= 2)
        series = 1.0 / power - t * t * series;
    return z > 1 ? PH_PI / 2 - 8 * t * series : 8 * t * series;
}

static double rho(ph_loss loss, double z)
{
    switch (loss) {
    case PH_LOSS_SOFT_L1:
        return 2 * z / (1 + sqrt(1 + z));
    case PH_LOSS_HUBER:
        return z <= 1 ? z : 2 * sqrt(z) - 1;
    case PH_LOSS_CAUCHY:
        return log_one_plus(z);
    default:
        return arc_tangent(z);
    }
}

double ph_loss_sum(const ph_kernels *kernels, ph_loss loss, double scale, const double *row,
                   size_t count)
{
    if (loss == PH_LOSS_LINEAR)
        return kernels->linear->dot(row, row, ph_stride(count));
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        const double size = row[i] / scale, z = size * size;
        sum += z < INFINITY ? rho(loss, z) : z;
    }
    return sum * scale * scale;
}

double ph_loss_weight(ph_loss loss, double scale, double residual)
{
    const double size = residual / scale, z = size * size;
    switch (loss) {
    case PH_LOSS_SOFT_L1:
        return 1 / sqrt(1 + z);
    case PH_LOSS_HUBER:
        return z <= 1 ? 1 : 1 / fabs(size);
    case PH_LOSS_CAUCHY:
        return 1 / (1 + z);
    case PH_LOSS_ARCTAN:
        return 1 / (1 + z * z);
    default:
        return 1;
    }
}

double ph_loss_curvature(ph_loss loss, double scale, double residual)
{
    const double weight = ph_loss_weight(loss, scale, residual);
    switch (loss) {
    case PH_LOSS_SOFT_L1:
        return weight * weight * weight;
    case PH_LOSS_HUBER:
        return weight == 1;
    case PH_LOSS_CAUCHY:
        return weight * (2 * weight - 1);
    case PH_LOSS_ARCTAN:
        return weight * (4 * weight - 3);
    default:
        return 1;
    }
}
