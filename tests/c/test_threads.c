/* Runs in several threads share a function, and do not disturb each other. */
#include <math.h>
#include <pthread.h>
#include <pyhybrid.h>

#include "check.h"

enum { DIM = 9, THREADS = 3 };

typedef struct {
    const ph_function *function;
    const char *method;
    double best, again;
} job;

static void *run_job(void *data)
{
    job *work = data;
    double lower[DIM], upper[DIM], x[DIM];
    ph_optimizer *optimizer;
    ph_function_bounds(work->function, lower, upper);
    CHECK(ph_create(&optimizer, work->method, DIM, lower, upper, 1) == PH_OK);
    CHECK(ph_set_max_evals(optimizer, 3000) == PH_OK);
    CHECK(ph_run_function(optimizer, work->function, INFINITY, 0) == PH_STOP_MAX_EVALS);
    work->best = ph_best(optimizer, x);
    CHECK(ph_function_evaluate(work->function, 1, x, &work->again, 0, 0) == PH_OK);
    ph_destroy(optimizer);
    return NULL;
}

int main(void)
{
    const uint64_t seed = 1;
    ph_function *function;
    CHECK(ph_function_create(&function, "rastrigin", DIM, &seed, &seed, NULL) == PH_OK);
    for (size_t m = 0; ph_method_at(m); m++) {
        job alone = {.function = function, .method = ph_method_name(ph_method_at(m))},
            jobs[THREADS];
        pthread_t threads[THREADS];
        for (int i = 0; i < THREADS; i++) {
            jobs[i] = alone;
            CHECK(pthread_create(&threads[i], NULL, run_job, &jobs[i]) == 0);
        }
        for (int i = 0; i < THREADS; i++)
            CHECK(pthread_join(threads[i], NULL) == 0);
        run_job(&alone);
        for (int i = 0; i < THREADS; i++)
            CHECK(jobs[i].best == alone.best && jobs[i].again == alone.best);
    }
    ph_function_destroy(function);
}
