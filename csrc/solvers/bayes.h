/* The state of a run of Bayesian optimization, which bayes.c describes. */
#ifndef PH_BAYES_H
#define PH_BAYES_H

#include "solvers/gaussian_process.h"
#include "solvers/solver.h"

/* Its points are in the model's coordinates. */
typedef struct ph_bayes {
    const ph_problem *problem;
    double *widths; /* of the box, which another solver may widen */
    double *first;  /* the start point, in the box, */
    bool has_first; /* until it has been asked for */
    ph_process process;
    ph_batch kept;
    uint64_t seen;    /* of the archive */
    size_t unlearned; /* points since the model's parameters last moved */
    double *out;      /* points that were asked for, and have no scores yet */
    size_t out_count;

    /* Scratch. */
    uint32_t *rows;   /* of `kept`, for each of the model's points */
    double threshold; /* the warped value to improve on; infinite if no point is feasible */
    double *candidates, *chosen, *shape, *work;
} ph_bayes;

/* bayes_choice.c. Both need a fitted model; the second writes to `chosen`. */
void ph_bayes_find_incumbent(ph_bayes *run);
void ph_bayes_choose(ph_bayes *run);

/* From a variable to the model's coordinate, and back. A choice keeps its number. */
static inline double ph_bayes_coordinate(const ph_box *box, size_t j, double x)
{
    x = ph_box_snap(box, j, x);
    return box->is_choice[j] ? x : 2 * (x - box->lower[j]) / box->width[j] - 1;
}

static inline double ph_bayes_variable(const ph_box *box, size_t j, double u)
{
    return ph_box_snap(box, j, box->is_choice[j] ? u : box->lower[j] + (u + 1) / 2 * box->width[j]);
}

#endif
