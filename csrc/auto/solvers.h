/* The table of `auto`'s solvers. A row gives a solver its place in the scheduler, its name in the
 * result, and the option that switches it off. Unless starts.c names it, it is started from the
 * best point, and gets a share of the evaluations like the others. */
#ifndef PH_SOLVERS_H
#define PH_SOLVERS_H

#include "solvers/solver.h"

/* X(id, solver, name, runs that it can hold side by side, the option's summary) */
/* clang-format off */
#define PH_SOLVERS(X) \
    X(PH_SQP, ph_solver_sqp, "sqp", 4, "Use the gradient search (SQP).") \
    X(PH_COORDINATE, ph_solver_brent_step, "coordinate", 1, "Use the coordinate search.") \
    X(PH_LATTICE, ph_solver_integer_newton, "lattice", 1, "Use Newton steps on whole numbers.") \
    X(PH_CMAES, ph_solver_cmaes, "cmaes", 2, "Use CMA-ES.") \
    X(PH_DE, ph_solver_de, "de", 2, "Use differential evolution.") \
    X(PH_PRECISION, ph_solver_precision, "precision", 1, "Measure the objective's precision.") \
    X(PH_GAUSS_NEWTON, ph_solver_gauss_newton, "gauss_newton", 1, "Use Gauss-Newton steps on residuals.") \
    X(PH_TRUST, ph_solver_trust_region, "trust_region", 1, "Use the trust-region search.") \
    X(PH_BAYES, ph_solver_bayes, "bayes", 1, "Use Bayesian optimization on small budgets.") \
    X(PH_CHOICES, ph_solver_choices, "choices", 1, "Try the other options of unordered choices.") \
    /* The end of the table. */

/* Random points come first, and cannot be switched off. */
#define PH_ALL_SOLVERS(X) X(PH_SAMPLE, ph_solver_sample, "sample", 1, "") PH_SOLVERS(X)

#define PH_SOLVER_DECLARATION(id, solver, name, slots, summary) extern const ph_solver solver;
#define PH_SOLVER_ID(id, solver, name, slots, summary) id,
#define PH_SOLVER_SLOTS(id, solver, name, slots, summary) + slots

PH_ALL_SOLVERS(PH_SOLVER_DECLARATION)
typedef enum { PH_ALL_SOLVERS(PH_SOLVER_ID) PH_SOLVER_COUNT } ph_solver_id;
enum { PH_SLOT_COUNT = 0 PH_ALL_SOLVERS(PH_SOLVER_SLOTS) };
/* clang-format on */

#endif
