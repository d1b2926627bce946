/* A quadratic model of the objective around a centre, fitted to whatever points lie near it.
 *
 * The model has its own coordinates z, with x = centre + sum(z[k] axes[k]). The axes are the
 * eigenvectors of its Hessian, and are stretched a little at each fit towards equal curvatures. So
 * a ball in z takes the shape of the valley, however badly the variables are scaled.
 *
 * With z in units of the radius, the values are taken to be
 *
 *     f(z) = a + g'z + z'(H + E)z / 2 + (a cubic) + (an error that grows with |z|),
 *
 * where H is the last Hessian, and E is as small as the points allow. Without the last two terms
 * this is the least change in the Frobenius norm of Powell (2006), "The NEWUOA software for
 * unconstrained optimization without derivatives", in Large-Scale Nonlinear Optimization. With them
 * it is a regression, which takes any number of points in any position, and also tells how well
 * they determine the gradient: Rasmussen and Williams (2006), Gaussian Processes for Machine
 * Learning, section 2.7. With constraints f is the Lagrangian, as in Ragonneau (2022), Model-Based
 * Derivative-Free Optimization Methods and Software, The Hong Kong Polytechnic University. */
#ifndef PH_LOCAL_MODEL_H
#define PH_LOCAL_MODEL_H

#include "base/batch.h"

typedef struct ph_local_model {
    ph_context *context;
    size_t dim;      /* of z: the variables that are not whole numbers */
    size_t outputs;  /* of a point: its value, then its constraints */
    size_t capacity; /* of points */

    size_t count, centre;
    double *points, *scores;
    double *axes, *duals; /* a padded row of x for each z[k], with z[k] = duals[k]'(x - centre) */
    double *curvature;    /* along each axis */
    double radius;
    double variation; /* of the model within the radius; 0 until it has been fitted */

    /* What a fit finds. It is scratch. */
    double *slopes;        /* a padded row in z for each output */
    double *weakest;       /* the direction in which the gradient is least certain, */
    double weakness;       /* and its variance there, in that of E */
    double *z, *distances; /* of each point, in radii, and its squared length */
    double *weights;       /* of the points in each output's Hessian */
    double *columns, *kernel, *normal, *hessian, *turn, *product, *row, *stretches;
} ph_local_model;

void ph_local_model_configure(ph_local_model *model, ph_context *context);
void ph_local_model_describe(ph_local_model *model, ph_layout *layout);

static inline double *ph_local_model_point(const ph_local_model *model, size_t i)
{
    return model->points + i * model->context->box.stride;
}

static inline double *ph_local_model_scores(const ph_local_model *model, size_t i)
{
    return model->scores + i * model->outputs;
}

/* Forgets the curvature. The radius becomes 1, and reaches as far as `steps` in each variable. */
void ph_local_model_reset(ph_local_model *model, const double *steps);
/* How far the radius reaches along axis k, and along the longest, in widths. */
double ph_local_model_axis_length(const ph_local_model *model, size_t k);
double ph_local_model_reach(const ph_local_model *model);

/* Whether it has the point already, but for rounding. */
bool ph_local_model_holds(const ph_local_model *model, const double *x);
/* Sets `z` and `distances`. */
void ph_local_model_measure(ph_local_model *model);
/* Keeps the point, in place of the farthest if the model is full, and returns its index. Unless it
 * `is_needed`, one that is farther still is dropped, and the index is `capacity`. The points must
 * have been measured. */
size_t ph_local_model_add(ph_local_model *model, const double *x, double value,
                          const double *constraints, bool is_needed);

/* local_model_fit.c. `multipliers` weigh the constraints in the Lagrangian, and `error` is the
 * standard deviation of a value. Returns false if the numbers overflow. */
bool ph_local_model_fit(ph_local_model *model, const double *multipliers, double error);
/* What a constraint's curvature adds to its slope's prediction for a step in z, after a fit. */
double ph_local_model_bend(const ph_local_model *model, size_t output, const double *step);

#endif
