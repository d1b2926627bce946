/* Fails each allocation in turn. The call must say so, and nothing may leak. */
#include <math.h>

#include "check.h"
#include "counted_heap.h"
#include "problems.h"

static ph_status save_and_load(ph_optimizer **optimizer)
{
    static unsigned char bytes[1 << 22];
    size_t size;
    const ph_status status = ph_save(*optimizer, bytes, sizeof bytes, &size);
    if (status != PH_OK)
        return status;
    ph_destroy(*optimizer);
    return ph_load(optimizer, bytes, size);
}

static ph_status use_an_optimizer(const char *method, const problem *p)
{
    ph_optimizer *optimizer;
    scorer s = {.problem = p};
    ph_status status = create_for(&optimizer, method, p, 1000);
    if (status >= 0)
        status = ask_and_tell_until(optimizer, &s, 100);
    if (status >= 0)
        status = save_and_load(&optimizer);
    if (status >= 0)
        status = run_to_end(optimizer, &s);
    if (status >= 0) {
        const size_t before = heap.requests;
        const double diversity = ph_measure(optimizer, PH_DIVERSITY);
        if (before < heap.failing_request && heap.failing_request <= heap.requests) {
            CHECK(isnan(diversity));
            status = PH_ERROR_MEMORY;
        }
    }
    ph_destroy(optimizer);
    return status;
}

static ph_status use_a_function(const char *method, const problem *p)
{
    const uint64_t seed = 1;
    double x[MOST_DIM] = {0}, value;
    ph_function *function;
    ph_optimizer *optimizer = NULL;
    ph_status status = ph_function_create(&function, "levy", p->dim, &seed, &seed, NULL);
    if (status >= 0)
        status = ph_function_evaluate(function, 1, x, &value, 0, 0);
    if (status >= 0)
        status = create_for(&optimizer, method, p, 100);
    if (status >= 0 && !p->is_constrained && ph_output_count(optimizer) == 1)
        status = ph_run_function(optimizer, function, INFINITY, 0);
    ph_destroy(optimizer);
    ph_function_destroy(function);
    return status;
}

static ph_status use_one_call(const char *method, const problem *p)
{
    const problem line = {.dim = 1, .low = p->low, .high = p->high};
    scorer s = {.problem = &line};
    double x, value;
    return ph_minimize(score_point, &s, 1, &p->low, &p->high, method, 100, 1, &x, &value);
}

/* A start that failed for want of memory can be tried again, and then gives the same run. */
static ph_status retry_a_start(const char *method, const problem *p)
{
    static uint64_t unbroken_hash;
    ph_optimizer *optimizer;
    scorer s = {.problem = p};
    ph_status status = create_for(&optimizer, method, p, 100);
    if (status == PH_OK) {
        status = ph_start(optimizer);
        CHECK(run_to_end(optimizer, &s) > 0);
        unbroken_hash = heap.failing_request ? unbroken_hash : s.hash;
        CHECK(s.hash == unbroken_hash);
    }
    ph_destroy(optimizer);
    return status;
}

static void fail_each_allocation(const char *method, const problem *p)
{
    ph_status (*const uses[])(const char *, const problem *) = {use_an_optimizer, use_a_function,
                                                                use_one_call, retry_a_start};
    for (size_t i = 0; i < COUNT_OF(uses); i++) {
        heap = (heap_counts){0};
        CHECK(uses[i](method, p) >= 0 && heap.live_blocks == 0 && heap.requests > 0);
        for (size_t failing = heap.requests; failing > 0; failing--) {
            heap = (heap_counts){.failing_request = failing};
            CHECK(uses[i](method, p) == PH_ERROR_MEMORY);
            CHECK(heap.live_blocks == 0);
        }
    }
}

int main(void) { for_each_case(fail_each_allocation); }
