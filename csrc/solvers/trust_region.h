/* One run of a trust-region method without derivatives. Each step goes to the least point of the
 * model of local_model.h within a radius, and costs one evaluation. If a step disappoints, either
 * the radius shrinks, or the next point is placed where the model is least certain.
 *
 * Conn, Scheinberg and Vicente (2009), Introduction to Derivative-Free Optimization, chapter 10;
 * Powell (2009), "The BOBYQA algorithm for bound constrained optimization without derivatives",
 * report DAMTP 2009/NA06, Cambridge. Constraints are linearized in the step, which is judged by an
 * exact penalty. Whole numbers stay where they start. */
#ifndef PH_TRUST_REGION_H
#define PH_TRUST_REGION_H

#include "solvers/local_model.h"
#include "solvers/solver.h"
#include "solvers/trust_step.h"

/* What the first point of a generation is for. */
typedef enum { PH_TRUST_DESIGN, PH_TRUST_STEP, PH_TRUST_GEOMETRY } ph_trust_move;

typedef struct ph_trust_region {
    const ph_problem *problem;
    ph_local_model model;
    double *origin; /* where the run began */
    double centre_key, best_key;
    /* A run from the best point learns from every point of the archive, and moves to each record.
     */
    bool follows_record;
    uint64_t seen;

    size_t move; /* a ph_trust_move */
    bool has_disappointed;
    double length, promised; /* of the last step, and the gain that the model gave it */
    double weakness;         /* of that model */
    double idle;             /* evaluations since the last gain */
    bool is_done, has_converged;

    /* For each constraint. A step aims inside by the margin: the error of the last prediction. */
    double *multipliers, *penalties, *predictions, *margins;

    ph_trust_step step;
    double *direction, *flat, *bends, *work;
} ph_trust_region;

/* trust_region_moves.c. These need a model that has just been fitted. */
/* Leaves the step in `step.step` and returns the gain in merit that it promises. */
double ph_trust_region_find_step(ph_trust_region *run, double radius);
/* Leaves in `step.step` a move that goes far along the unit vector `direction`, or against it. */
void ph_trust_region_find_probe(ph_trust_region *run, double radius);
/* Writes the point that `step.step` leads to. */
void ph_trust_region_place(ph_trust_region *run, double *x);

double ph_trust_region_merit(const ph_trust_region *run, double value, const double *constraints);

/* The limits of a variable. A run may leave a window, unless it sees that on a logarithmic scale.
 */
static inline const double *ph_trust_region_least(const ph_trust_region *run)
{
    const ph_box *box = &run->problem->context->box;
    return run->problem->is_logarithmic ? box->lower : box->least;
}

static inline const double *ph_trust_region_greatest(const ph_trust_region *run)
{
    const ph_box *box = &run->problem->context->box;
    return run->problem->is_logarithmic ? box->upper : box->greatest;
}

/* The nearest value within the limits. The box is widened to hold it. */
static inline double ph_trust_region_admit(const ph_trust_region *run, size_t j, double x)
{
    const ph_box *box = &run->problem->context->box;
    return run->problem->is_logarithmic ? ph_box_clamp(box, j, x) : ph_box_cover(box, j, x);
}

#endif
