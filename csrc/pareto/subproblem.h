/* Turns several objectives into one for a solver of `auto`. With y[k] = (f[k] - ideal[k]) /
 * range[k]:
 *
 *     minimize sum(weight[k] y[k])   subject to   y[k] <= limit[k]   and the user's constraints.
 *
 * This is the augmented epsilon-constraint method, which also reaches the concave parts of a front.
 * Mavrotas (2009), "Effective implementation of the epsilon-constraint method in multi-objective
 * mathematical programming problems", Appl. Math. Comput. 213(2). */
#ifndef PH_SUBPROBLEM_H
#define PH_SUBPROBLEM_H

#include "solvers/solver.h"

#define PH_SUBSOLVER_BYTES 4096

typedef struct ph_scales {
    double ideal[PH_MAX_OBJECTIVES];
    double per_range[PH_MAX_OBJECTIVES];
} ph_scales;

typedef struct ph_subproblem {
    ph_scales scales;
    double weights[PH_MAX_OBJECTIVES];
    double limits[PH_MAX_OBJECTIVES]; /* may be infinite */
} ph_subproblem;

/* A solver with a subproblem, and its current generation. */
typedef struct ph_subsolver {
    const ph_solver *solver;
    const ph_context *outer;
    bool has_limits; /* the solver sees the limits as constraints, and else as a penalty */
    size_t capacity; /* 0 if the solver does not suit the problem */
    ph_subproblem aim;
    ph_batch rows;

    ph_context context;
    ph_traits traits;
    ph_archive archive;
    ph_problem problem;
    union {
        unsigned char bytes[PH_SUBSOLVER_BYTES];
        double number;
        void *pointer;
    } state;
} ph_subsolver;

void ph_describe_scales(ph_layout *layout, ph_scales *scales);
void ph_describe_subproblem(ph_layout *layout, ph_subproblem *aim);

static inline double ph_scaled(const ph_scales *scales, size_t k, const double *objectives)
{
    return ph_clamp((objectives[k] - scales->ideal[k]) * scales->per_range[k], -1e100, 1e100);
}

void ph_subsolver_configure(ph_subsolver *sub, const ph_solver *solver, const ph_context *outer,
                            const ph_box *box, bool has_limits);
void ph_subsolver_describe(ph_subsolver *sub, ph_layout *layout);
/* Set `aim` first. */
void ph_subsolver_start(ph_subsolver *sub, const ph_plan *plan, uint64_t seed);
void ph_subsolver_ask(ph_subsolver *sub);
/* Scores a row of the generation. `objectives` is NULL if there are none. */
void ph_subsolver_score(ph_subsolver *sub, size_t row, const double *objectives,
                        const double *constraints);
/* Returns true if the run is over. */
bool ph_subsolver_tell(ph_subsolver *sub);

/* By how much a row of constraints is broken, in all. */
static inline double ph_total_violation(const ph_context *context, const double *constraints)
{
    double sum = 0;
    for (size_t i = 0; i < ph_constraint_count(context); i++)
        sum += ph_greater(i < context->inequalities ? constraints[i]
                                                    : fabs(constraints[i]) - context->tolerance,
                          0);
    return sum;
}

/* The subproblem's value, with a penalty on the limits. */
double ph_subproblem_value(const ph_subproblem *aim, size_t count, const double *objectives);

#endif
