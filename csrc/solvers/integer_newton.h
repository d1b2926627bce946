/* Newton's method for problems with whole numbers. A survey of single and paired steps gives a
 * quadratic model of the objective and a linear one of the constraints. Branch and bound finds the
 * model's best whole points in a trust region. It follows a narrow valley across the lattice, where
 * every change of one variable is a loss. Exler and Schittkowski (2007), "A trust region SQP
 * algorithm for mixed-integer nonlinear programming", Optim. Lett. 1(3), 269-280. */
#ifndef PH_INTEGER_NEWTON_H
#define PH_INTEGER_NEWTON_H

#include "base/qp.h"
#include "solvers/solver.h"

#define PH_INTEGER_NEWTON_CANDIDATES 8

typedef struct ph_integer_newton {
    ph_context *context;
    size_t constraint_count;
    double *centre, centre_key, *constraints;
    bool is_surveyed;
    double *gradient, *hessian, *jacobian; /* per unit of a whole number, per width of the others */
    double radius;                         /* in widths */
    uint64_t failures, rounds, leaps;
    double best_key; /* of the run */
    /* The model's favourite, if that did not beat the centre. Its real variables may be at fault.
     */
    double *hope;
    bool has_hope;
    bool is_done;

    ph_qp qp;
    double *factor, *slope;
    double *candidates,
        promises[PH_INTEGER_NEWTON_CANDIDATES]; /* steps, and the model's value of each */
    size_t found, nodes_left;
} ph_integer_newton;

/* integer_newton_branch.c: fills `candidates`, the best first. */
void ph_integer_newton_find_candidates(ph_integer_newton *lattice);

static inline double ph_integer_newton_unit(const ph_box *box, size_t j)
{
    return box->is_integer[j] ? 1 : box->width[j];
}

#endif
