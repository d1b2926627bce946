/* One call: the minimum of Rosenbrock's function, which is 0 at (1, 1).
 * Prints: f(1.0000, 1.0000) = 0.000000 */
#include <pyhybrid.h>
#include <stdio.h>

static double rosenbrock(size_t dim, const double *x, void *data)
{
    (void)dim, (void)data;
    const double valley = x[1] - x[0] * x[0], slope = 1 - x[0];
    return 100 * valley * valley + slope * slope;
}

int main(void)
{
    const double lower[] = {-5, -5}, upper[] = {10, 10};
    const uint64_t max_evals = 50000, seed = 1;
    double x[2], value;
    const ph_status status =
        ph_minimize(rosenbrock, NULL, 2, lower, upper, NULL, max_evals, seed, x, &value);
    if (status < 0) {
        fprintf(stderr, "%s\n", ph_status_message(status));
        return 1;
    }
    printf("f(%.4f, %.4f) = %.6f\n", x[0], x[1], value);
    return 0;
}
