/* A seed gives one run, however it is driven and wherever it is saved and loaded. */
#include <math.h>

#include "check.h"
#include "problems.h"

#define BUDGET 2500

static ph_optimizer *reloaded(ph_optimizer *optimizer)
{
    size_t size;
    unsigned char *bytes = saved_bytes(optimizer, &size);
    ph_destroy(optimizer);
    CHECK(ph_load(&optimizer, bytes, size) == PH_OK);
    free(bytes);
    return optimizer;
}

static void check_best_is_a_scored_point(const ph_optimizer *optimizer, const problem *p)
{
    double x[MOST_DIM], row[MOST_OUTPUTS + MOST_CONSTRAINTS];
    scorer s = {.problem = p};
    const double value = ph_best(optimizer, x);
    score_row(p->dim, x, row, &s);
    const double expected = p->residuals ? ph_value_of_residuals(optimizer, row) : row[0];
    /* Under noise it is a mean of equal values, which rounds. */
    CHECK(fabs(value - expected) <= (p->is_noisy ? 1e-12 * expected : 0));
}

static void compare_ways_of_running(const char *method, const problem *p)
{
    ph_optimizer *straight, *broken;
    scorer first = {.problem = p}, second = first;
    CHECK(create_for(&straight, method, p, BUDGET) == PH_OK);
    const ph_status reason = run_to_end(straight, &first);
    CHECK(reason == (p->integers == p->dim ? PH_STOP_EXHAUSTED : PH_STOP_MAX_EVALS));
    check_best_is_a_scored_point(straight, p);

    CHECK(create_for(&broken, method, p, BUDGET) == PH_OK);
    for (uint64_t pause = 0; ask_and_tell_until(broken, &second, pause) == PH_OK; pause += 37)
        broken = reloaded(broken);
    CHECK(ph_stop_reason(broken) == reason);
    CHECK(first.hash == second.hash);
    CHECK(ph_best(straight, NULL) == ph_best(broken, NULL));
    CHECK(ph_evaluations(straight) == ph_evaluations(broken));
    CHECK(ph_generations(straight) == ph_generations(broken));
    ph_destroy(straight);
    ph_destroy(broken);
}

int main(void) { for_each_case(compare_ways_of_running); }
