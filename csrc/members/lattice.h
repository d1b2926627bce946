/* Newton's method for problems with whole numbers. A survey of single and paired steps gives a
 * quadratic model of the objective and a linear one of the constraints. Branch and bound finds the
 * model's best whole points in a trust region. It follows a narrow valley across the lattice, where
 * every change of one variable is a loss. After Exler and Schittkowski (2007), Optim. Lett. 1. */
#ifndef PH_LATTICE_H
#define PH_LATTICE_H

#include "base/batch.h"
#include "members/quadratic.h"

#define PH_LATTICE_CANDIDATES 8

typedef struct ph_lattice {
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

    ph_quadratic qp;
    double *factor, *slope;
    double *candidates, promises[PH_LATTICE_CANDIDATES]; /* steps, and the model's value of each */
    size_t found, nodes_left;
} ph_lattice;

/* Returns the largest batch. */
size_t ph_lattice_configure(ph_lattice *lattice, ph_context *context);
void ph_lattice_describe(ph_lattice *lattice, ph_layout *layout);
void ph_lattice_start(ph_lattice *lattice, const double *x);
size_t ph_lattice_ask(ph_lattice *lattice, double *points);
void ph_lattice_tell(ph_lattice *lattice, const ph_batch *batch);

/* lattice_model.c: fills `candidates`, the best first. */
void ph_lattice_find_candidates(ph_lattice *lattice);

static inline double ph_lattice_unit(const ph_box *box, size_t j)
{
    return box->is_integer[j] ? 1 : box->width[j];
}

#endif
