/* One run of a Gauss-Newton method with a trust region, for the least of f(x) = |r(x)|^2 or of a
 * robust loss of the m residuals r. With J the Jacobian of r, W the loss's weights, g = J'Wr and
 * G = J'WJ, a step d minimizes the model
 *
 *     f + 2 g'd + d'(G + S) d   subject to   |d / reach| <= radius,
 *
 * within the bounds and the linearized constraints. J is measured by differences, and then serves
 * for as many steps as it can. S stands for the residuals' own curvature, and is used while they
 * stay large. A variable's reach is about its size, so that steps are relative changes.
 *
 * Moré (1978), "The Levenberg-Marquardt algorithm: implementation and theory", Lecture Notes in
 * Mathematics 630. Dennis, Gay and Welsch (1981), "An adaptive nonlinear least-squares algorithm",
 * ACM Trans. Math. Softw. 7(3), for S. Broyden (1965), "A class of methods for solving nonlinear
 * simultaneous equations", Math. Comp. 19, for the updates of J. Transtrum and Sethna (2012),
 * "Improvements to the Levenberg-Marquardt algorithm for nonlinear least-squares minimization",
 * arXiv:1201.5885, for steps that bend with a valley. */
#ifndef PH_GAUSS_NEWTON_H
#define PH_GAUSS_NEWTON_H

#include "base/qp.h"
#include "base/simd/linear.h"
#include "solvers/solver.h"

/* What the next generation is for. */
typedef enum { PH_GN_START, PH_GN_NOISE, PH_GN_JACOBIAN, PH_GN_TRIAL, PH_GN_SCAN } ph_gn_phase;

/* What a column of J waits for. */
typedef enum {
    PH_GN_MEASURED,
    PH_GN_FIRST,
    PH_GN_OTHER_SIDE,
    PH_GN_SECOND,
    PH_GN_NEEDS
} ph_gn_need;

typedef enum { PH_GN_UNTRIED, PH_GN_LINEAR, PH_GN_NONLINEAR, PH_GN_SHAPES } ph_gn_shape;

typedef struct ph_gn_point {
    double *x, *residuals, *constraints;
    double key, value;
    bool is_scored; /* it has residuals */
} ph_gn_point;

typedef struct ph_gauss_newton {
    const ph_problem *problem;
    ph_context *context;
    size_t n, m, constraint_count, capacity;
    size_t phase;
    ph_gn_point at;
    ph_gn_point trial, kept; /* the latest trial, and the best of this step's */
    bool is_under_way, has_converged, has_met_rival;
    bool is_exact_fit; /* nothing is left of the residuals but their errors */
    double rival;      /* the best key before the run */
    bool is_lost;      /* a checkpoint has left the residuals out */

    /* gauss_newton_differences.c. Row j of `jacobian` is column j of J. */
    double *jacobian, *constraint_jacobian;
    double *norms, *intervals; /* of each column, and its last difference */
    double *spans;             /* the distance over which a column changes, or 0 if unknown */
    uint8_t *needs;
    uint32_t *asked; /* the variable that each row of the generation changes */
    double *asked_values;
    size_t asked_count;
    bool is_central;
    double noise, noise_interval, value_at_noise; /* the norm of the residuals' errors */
    double first_noise;                           /* at a shorter interval */
    bool knows_noise, is_inexact;

    /* gauss_newton_model.c */
    double *sizes, *reaches;
    double *gram, *gradient, *correction, *penalties;
    double *last_x, *last_gram, *last_gradient, last_value; /* at the last measured J */
    bool has_last, uses_correction;
    double radius;

    /* gauss_newton.c */
    bool is_fresh;       /* J was measured at `at` */
    bool is_linear_only; /* only variables that r is linear in move */
    double start_value, promise, first_promise, length, largest_gain, last_gain;
    uint64_t bends, stumbles, jacobians, second_looks;

    /* gauss_newton_scan.c */
    uint8_t *shapes;
    double scans_left;
    double *scan_factor; /* of G, in reaches */
    double *candidate, candidate_gain;

    /* G as it was measured nearest to the best point, for the fit's covariance. */
    double *best_x, *best_gram, *best_errors, best_key;
    bool has_best;

    ph_qp qp;
    double *scaled, *factor, *scaled_constraints, *scales, *slope, *step, *bent_gradient, *work,
        *long_work;
} ph_gauss_newton;

/* gauss_newton_differences.c. Each `read` returns true once its measurement is complete. */
void ph_gn_begin_noise(ph_gauss_newton *gn, double interval);
size_t ph_gn_ask_noise(ph_gauss_newton *gn, double *points);
bool ph_gn_read_noise(ph_gauss_newton *gn);
/* The norm of the errors in r, rounding included. */
double ph_gn_error(const ph_gauss_newton *gn);
/* The least change of a value of this size that stands out from those errors. */
double ph_gn_value_error(const ph_gauss_newton *gn, double value);
/* Returns false if no variable can move. */
bool ph_gn_begin_jacobian(ph_gauss_newton *gn);
size_t ph_gn_ask_jacobian(ph_gauss_newton *gn, double *points);
void ph_gn_take_column(ph_gauss_newton *gn, size_t index, const double *residuals,
                       const double *constraints);
bool ph_gn_read_jacobian(const ph_gauss_newton *gn);
/* Sets `norms`, and clears the columns that are only noise. */
void ph_gn_measure_columns(ph_gauss_newton *gn);
/* Whether a longer difference might yet show an effect of a variable that seems to have none. */
bool ph_gn_has_hidden_column(const ph_gauss_newton *gn);

/* gauss_newton_model.c */
void ph_gn_form_model(ph_gauss_newton *gn);
/* Forms the model for a J that was just measured, and learns the reaches and S from it. */
void ph_gn_renew_model(ph_gauss_newton *gn);
/* Writes J'W `residuals` to the padded row `gradient`. */
void ph_gn_project(ph_gauss_newton *gn, const double *residuals, double *gradient);
/* Adds `weight` J (x - at.x) to `point`'s residuals, and likewise for its constraints. */
void ph_gn_add_change(ph_gauss_newton *gn, const double *x, double weight, ph_gn_point *point);
/* Makes J fit the trial that was kept. `weight` is 1 for the secant, or 2 for the tangent there. */
void ph_gn_update_jacobian(ph_gauss_newton *gn, double weight);
void ph_gn_keep_for_covariance(ph_gauss_newton *gn);

/* gauss_newton_step.c */
/* Writes the end of the best step to `x`, for a model with this gradient and these constraints'
 * values. Returns false if there is none. */
bool ph_gn_find_step(ph_gauss_newton *gn, const double *gradient, const double *constraints,
                     double *x);
/* What the model expects the merit to fall by on the way to `x`. */
double ph_gn_promise(ph_gauss_newton *gn, const double *x);
/* The value, plus a penalty on violated constraints. */
double ph_gn_merit(const ph_gauss_newton *gn, double value, const double *constraints);
/* In reaches. */
double ph_gn_distance(const ph_gauss_newton *gn, const double *a, const double *b);
/* Factors G, in reaches and with a small shift, into `factor`. */
bool ph_gn_factor_gram(ph_gauss_newton *gn);

/* gauss_newton_scan.c */
size_t ph_gn_ask_scan(ph_gauss_newton *gn, double *points);
void ph_gn_take_scan(ph_gauss_newton *gn, size_t index, const double *residuals);
/* Whether r is not known to be linear in every variable. */
bool ph_gn_can_scan(const ph_gauss_newton *gn);
/* The correlation of neighbouring residuals at `at`. */
double ph_gn_pattern(const ph_gauss_newton *gn);
/* Whether `candidate` is worth a descent. */
bool ph_gn_has_candidate(const ph_gauss_newton *gn);

static inline double *ph_gn_column(const ph_gauss_newton *gn, size_t j)
{
    return gn->jacobian + j * ph_stride(gn->m);
}

static inline double ph_gn_norm(const ph_gauss_newton *gn, const double *residuals)
{
    return sqrt(gn->context->kernels->linear->dot(residuals, residuals, ph_stride(gn->m)));
}

static inline bool ph_gn_moves(const ph_gauss_newton *gn, size_t j)
{
    return !gn->context->box.is_choice[j] && (!gn->is_linear_only || gn->shapes[j] == PH_GN_LINEAR);
}

#endif
