#include "solvers/solver.h"

#include <string.h>

#include "base/log_scale.h"
#include "solvers/cmaes.h"

const double *ph_problem_point(const ph_problem *problem, const double *x, double *work)
{
    const ph_box *box = &problem->context->box;
    if (!problem->is_logarithmic)
        return x;
    ph_to_log_scale(box, memmove(work, x, box->stride * sizeof *x), 1);
    return work;
}

size_t ph_problem_most_size(const ph_problem *problem)
{
    const size_t most_rows =
        PH_MOST_SCORES / (ph_constraint_count(problem->context) + problem->context->box.dim);
    const size_t most = ph_min_size(ph_cmaes_most_size(problem->context->box.dim), most_rows);
    return ph_max_size(problem->least_size, most);
}
