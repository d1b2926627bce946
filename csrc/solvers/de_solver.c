/* Differential evolution, as a solver of `auto`. */
#include "solvers/de.h"
#include "solvers/solver.h"

static size_t configure(void *state, const ph_problem *problem)
{
    ph_de *de = state;
    const size_t capacity = ph_max_size(problem->least_size, ph_problem_most_size(problem) / 4);
    ph_de_configure(de, problem->context, capacity, false);
    return capacity;
}

static void describe(void *state, ph_layout *layout)
{
    ph_describe_flag(layout, "de.by_segments", &((ph_de *)state)->by_segments);
    ph_de_describe(state, layout);
}

static void start(void *state, const ph_plan *plan)
{
    ((ph_de *)state)->by_segments = plan->by_segments;
    ph_de_start(state, plan->size, plan->final_size, plan->evaluations);
}

static size_t ask(void *state, double *points) { return ph_de_ask(state, points); }

static bool tell(void *state, const ph_batch *batch, double rival)
{
    ph_de_tell(state, batch, rival);
    return ((ph_de *)state)->is_done;
}

const ph_solver ph_solver_de = {.state_size = sizeof(ph_de),
                                .configure = configure,
                                .describe = describe,
                                .start = start,
                                .ask = ask,
                                .tell = tell};
