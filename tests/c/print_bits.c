/* Prints a hash of every method's runs and of every function's values. The output must be the same
 * for each compiler, processor and SIMD level, and .ci/same_bits.py repeats its last part in
 * Python. */
#include <inttypes.h>
#include <math.h>

#include "check.h"
#include "problems.h"

enum { POINTS = 19, DIM = 13 };

static void print_points_of_run(const char *method, const problem *p)
{
    ph_optimizer *optimizer;
    scorer s = {.problem = p};
    CHECK(create_for(&optimizer, method, p, 10000) == PH_OK && run_to_end(optimizer, &s) > 0);
    printf("  %016" PRIx64 "\n", s.hash);
    ph_destroy(optimizer);
}

static void print_values(const char *name, size_t dim)
{
    const uint64_t seed = 1;
    double points[POINTS * DIM], values[POINTS];
    ph_function *function;
    for (size_t i = 0; i < POINTS * dim; i++)
        points[i] = ldexp(1 / (i + 0.7), (int)(i / dim) * 2 - 12);
    CHECK(ph_function_create(&function, name, dim, &seed, &seed, NULL) == PH_OK);
    CHECK(ph_function_evaluate(function, POINTS, points, values, seed, 0) == PH_OK);
    printf("%s in %zu dimensions %016" PRIx64 "\n", name, dim, hash_numbers(0, values, POINTS));
    ph_function_destroy(function);
}

static void print_best_of_rastrigin(const char *method)
{
    const uint64_t seed = 1;
    double lower[DIM], upper[DIM], x[DIM];
    ph_function *function;
    ph_optimizer *optimizer;
    CHECK(ph_function_create(&function, "rastrigin", DIM, &seed, &seed, NULL) == PH_OK);
    ph_function_bounds(function, lower, upper);
    CHECK(ph_create(&optimizer, method, DIM, lower, upper, seed) == PH_OK);
    CHECK(ph_set_max_evals(optimizer, 5000) == PH_OK);
    CHECK(ph_run_function(optimizer, function, INFINITY, 0) == PH_STOP_MAX_EVALS);
    printf("best %s %a", method, ph_best(optimizer, x));
    for (size_t j = 0; j < DIM; j++)
        printf(" %a", x[j]);
    printf("\n");
    ph_destroy(optimizer);
    ph_function_destroy(function);
}

int main(void)
{
    fprintf(stderr, "SIMD level: %s\n", ph_simd_level());
    for_each_case(print_points_of_run);
    for (size_t i = 0; ph_formula_at(i); i++) {
        print_values(ph_formula_name(ph_formula_at(i)), 2);
        if (ph_formula_max_dim(ph_formula_at(i)) >= DIM)
            print_values(ph_formula_name(ph_formula_at(i)), DIM);
    }
    for (size_t m = 0; ph_method_at(m); m++)
        print_best_of_rastrigin(ph_method_name(ph_method_at(m)));
}
