/* Neither a very long run nor very many tiny ones make memory grow. */
#include <math.h>
#include <sys/resource.h>

#include "check.h"
#include "counted_heap.h"
#include "problems.h"

#define ALLOWED_GROWTH_KIB 1024

static long peak_kib(void)
{
    struct rusage usage;
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
    return usage.ru_maxrss;
}

static void run_long(const char *method, uint64_t evaluations)
{
    double lower[2], upper[2];
    ph_function *function;
    ph_optimizer *optimizer;
    CHECK(ph_function_create(&function, "quartic", 2, NULL, NULL, NULL) == PH_OK);
    ph_function_bounds(function, lower, upper);
    CHECK(ph_create(&optimizer, method, 2, lower, upper, 1) == PH_OK);
    CHECK(ph_set_max_evals(optimizer, evaluations) == PH_OK && ph_start(optimizer) == PH_OK);
    const size_t requests = heap.requests;
    CHECK(ph_run_function(optimizer, function, INFINITY, 0) == PH_STOP_MAX_EVALS);
    CHECK(ph_evaluations(optimizer) == evaluations && heap.requests == requests);
    ph_destroy(optimizer);
    ph_function_destroy(function);
}

static void run_tiny(uint64_t runs)
{
    const problem line = {.dim = 1, .low = -5, .high = 5};
    scorer s = {.problem = &line};
    for (uint64_t seed = 0; seed < runs; seed++)
        CHECK(ph_minimize(score_point, &s, 1, &line.low, &line.high, NULL, 20, seed, NULL, NULL) >
              0);
}

int main(void)
{
    for (size_t m = 0; ph_method_at(m); m++)
        run_long(ph_method_name(ph_method_at(m)), 1000000);
    run_tiny(100);
    const long before = peak_kib();
    run_long("pso", 100000000);
    run_tiny(100000);
    printf("peak: %ld KiB before, %ld KiB after\n", before, peak_kib());
    CHECK(heap.live_blocks == 0 && peak_kib() - before < ALLOWED_GROWTH_KIB);
}
