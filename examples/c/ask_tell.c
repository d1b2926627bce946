/* Your own loop: ask for points, tell their values, and halfway move the run through a buffer.
 * Prints: f(1.0000, 2.0000, 3.0000) = 0.000000 */
#include <pyhybrid.h>
#include <stdio.h>
#include <stdlib.h>

enum { DIM = 3 };

static void check(ph_status status, const ph_optimizer *optimizer)
{
    if (status >= 0)
        return;
    fprintf(stderr, "%s\n", optimizer ? ph_error_message(optimizer) : ph_status_message(status));
    exit(1);
}

/* Least at (1, 2, 3). */
static double measure(const double *x)
{
    double sum = 0;
    for (int j = 0; j < DIM; j++)
        sum += (x[j] - (j + 1)) * (x[j] - (j + 1));
    return sum;
}

static void run_until(ph_optimizer *optimizer, uint64_t evaluations)
{
    const double *points;
    size_t count;
    ph_status status = PH_OK;
    while (ph_evaluations(optimizer) < evaluations &&
           (status = ph_ask(optimizer, &points, &count)) == PH_OK)
        for (size_t i = 0; i < count; i++) {
            const double value = measure(points + i * DIM);
            check(ph_tell(optimizer, 1, points + i * DIM, &value, NULL), optimizer);
        }
    check(status, optimizer);
}

static ph_optimizer *save_and_load(ph_optimizer *optimizer)
{
    size_t size;
    check(ph_save(optimizer, NULL, 0, &size), optimizer);
    void *buffer = malloc(size);
    check(buffer ? PH_OK : PH_ERROR_MEMORY, NULL);
    check(ph_save(optimizer, buffer, size, &size), optimizer);
    ph_destroy(optimizer);
    check(ph_load(&optimizer, buffer, size), NULL);
    free(buffer);
    return optimizer;
}

int main(void)
{
    const double lower[DIM] = {-10, -10, -10}, upper[DIM] = {10, 10, 10};
    ph_optimizer *optimizer;
    check(ph_create(&optimizer, "de", DIM, lower, upper, /*seed=*/1), NULL);
    check(ph_set_option(optimizer, "pop_size", 30), optimizer);
    check(ph_set_max_evals(optimizer, 4000), optimizer);

    run_until(optimizer, 2000);
    optimizer = save_and_load(optimizer);
    run_until(optimizer, 4000);

    double x[DIM];
    const double value = ph_best(optimizer, x);
    printf("f(%.4f, %.4f, %.4f) = %.6f\n", x[0], x[1], x[2], value);
    ph_destroy(optimizer);
    return 0;
}
