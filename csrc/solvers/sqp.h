/* Minimizes a smooth f over a box, subject to c(x) <= 0 and h(x) = 0, by sequential quadratic
 * programming. A step d minimizes g'd + d'Bd / 2 within the linearized constraints, where g comes
 * from finite differences and B from damped BFGS updates. A line search on an exact penalty
 * follows. Derivatives and steps are for a box of unit widths. Whole numbers stay where they start.
 *
 * Nocedal and Wright (2006), Numerical Optimization, 2nd edition, Springer, chapter 18. */
#ifndef PH_SQP_H
#define PH_SQP_H

#include "base/qp.h"
#include "solvers/solver.h"

#define PH_SQP_WINDOW 8

/* Each is tried when the one before finds no way down. */
typedef enum { PH_FORWARD, PH_CENTRAL, PH_COARSE } ph_differences;

typedef struct ph_sqp_point {
    double *x, *constraints;
    double key, value;
} ph_sqp_point;

/* The model of a large problem. */
typedef struct ph_sqp_limited {
    size_t room, pairs, newest;
    double *steps, *changes, scale; /* H is `scale` over the stiffness, updated by these pairs */
    double *lagrangian;             /* its gradient, with the last step's multipliers */
    size_t rows;                    /* of `jacobian`: each is a weighted sum of constraints */
    uint32_t *row_of;               /* for each constraint; `rows` if it has none */
    double *weights, *norms;        /* for each constraint: its weight, and its gradient's length */
    double *is_free, *inner, *gaps, *levels, *duals;
    uint32_t *order;
    void *sorting;
} ph_sqp_limited;

typedef struct ph_sqp {
    ph_context *context;
    ph_traits *traits;
    size_t constraint_count;
    ph_sqp_point at;
    size_t draws;       /* random points that are yet to be tried as the start */
    bool is_scored;     /* `at` has its values */
    size_t differences; /* a ph_differences */
    double *gradient, *jacobian;
    size_t next, part;   /* a gradient is measured `part` variables at a time, from `next` on */
    bool is_conjugate;   /* the differences that are out go along conjugate directions */
    double misjudgement; /* the largest factor by which the last gradient mended a curvature */
    double mendings;     /* gradients that were taken again for that, since the last step */

    bool is_limited; /* it has `limited` in place of `hessian` and the whole Jacobian */
    ph_sqp_limited limited;
    double *hessian;
    double *stiffness; /* each variable's curvature, up to a factor: the shape of the first guess */
    bool measures_stiffness;
    bool has_curvature;           /* else the Hessian is still a guess */
    double *step, *last_gradient; /* the last move, and the Lagrangian's gradient before it */
    double *direction, *multipliers, *penalties;

    bool is_searching; /* along `direction`; else the next batch is a gradient */
    double merit, slope, length;
    double too_long; /* the shortest length that went past the least merit */
    ph_sqp_point found;
    double found_merit, found_length; /* the length is 0 until a trial is good enough */
    uint64_t blocked;                 /* searches in a row in which a trial failed */
    bool has_failed;                  /* one has in this search */
    uint64_t barred, trials, all_trials, iterations;
    double gains[PH_SQP_WINDOW];
    double least_value; /* of the run */
    double crossings;   /* steps that were forced over a kink, less a share for each true gain */
    bool is_done;
    bool has_converged; /* it ended with nothing left to gain, rather than stuck */

    ph_qp qp;
    double *factor, *work, *change;
} ph_sqp;

/* The Cholesky factor of the Hessian that was learned, or NULL. It lasts until the next call. */
const double *ph_sqp_hessian_factor(ph_sqp *sqp);

/* What the last few steps have gained. */
double ph_sqp_progress(const ph_sqp *sqp);

/* sqp_gradient.c */
size_t ph_sqp_ask_gradient(ph_sqp *sqp, double *points);
/* Returns true once the gradient is whole. */
bool ph_sqp_read_gradient(ph_sqp *sqp, const ph_batch *batch);
void ph_sqp_take_point(const ph_sqp *sqp, ph_sqp_point *point, const ph_batch *batch, size_t row);
/* A row of the batch, or the point itself where the row has no value. */
ph_sqp_point ph_sqp_side(const ph_sqp *sqp, const ph_batch *batch, size_t row);
/* The error of the merit near the point, beyond a double's rounding. */
double ph_sqp_error(const ph_sqp *sqp);
bool ph_sqp_is_inexact(const ph_sqp *sqp);

/* sqp_inexact.c. Both need the factor of the free variables' Hessian. */
size_t ph_sqp_ask_conjugate(ph_sqp *sqp, double *points);
void ph_sqp_read_conjugate(ph_sqp *sqp, const ph_batch *batch);

/* sqp_search.c */
typedef enum { PH_TRY_AGAIN, PH_STEP_FOUND, PH_NO_STEP } ph_sqp_verdict;
void ph_sqp_begin_search(ph_sqp *sqp);
ph_sqp_verdict ph_sqp_judge_trial(ph_sqp *sqp, const ph_batch *batch);
/* The least change of the merit that is more than rounding. */
double ph_sqp_rounding(const ph_sqp *sqp);

/* sqp_model.c */
void ph_sqp_learn_curvature(ph_sqp *sqp);
/* Sets `factor`, with no coupling between the variables that are held and the others. */
bool ph_sqp_factor_free_part(ph_sqp *sqp);
/* Sets the direction, the multipliers, the penalties, the merit and its slope. */
bool ph_sqp_find_direction(ph_sqp *sqp);
double ph_sqp_merit(const ph_sqp *sqp, double value, const double *constraints);
/* Bends the direction so that the trial `x` would meet the constraints, if it still goes down. */
bool ph_sqp_bend_direction(ph_sqp *sqp, const double *x, const double *constraints);
/* By how much this value of constraint i would miss its aim. */
double ph_sqp_excess(const ph_sqp *sqp, size_t i, double constraint);
/* The factor on the stiffness that gives the first step its length. */
double ph_sqp_first_curvature(const ph_sqp *sqp);
/* False if the last step was so short that its change of gradient is all error. */
bool ph_sqp_step_is_telling(const ph_sqp *sqp);

/* sqp_limited.c */
void ph_sqp_configure_limited(ph_sqp *sqp);
void ph_sqp_describe_limited(ph_sqp *sqp, ph_layout *layout);
/* Before a gradient, and for each of its variables with the constraints on both sides. */
void ph_sqp_choose_working_set(ph_sqp *sqp);
void ph_sqp_take_slopes(ph_sqp *sqp, size_t j, const double *a, const double *b, double per_step);
/* Learns the curvature too. */
bool ph_sqp_find_limited_direction(ph_sqp *sqp);

#endif
