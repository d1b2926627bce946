/* A local model of every objective and constraint, through the scored points nearest to a centre.
 * With u the offset from the centre, each output is
 *
 *     s(u) = sum over the points i of a[i] K(u, u[i]),   K(u, v) = |u - v|^3 + A (1 + u'v) + B
 * (u'v)^2.
 *
 * This is a cubic radial basis function whose quadratic tail is penalized rather than solved for,
 * so it takes any number of points. All outputs share one factorization. Wild, Regis and Shoemaker
 * (2008), "ORBIT: optimization by radial basis function interpolation in trust-regions", SIAM J.
 * Sci. Comput. 30(6). */
#ifndef PH_PARETO_MODEL_H
#define PH_PARETO_MODEL_H

#include "base/batch.h"

/* The latest points, each with its objectives and then its constraints. Those of a point that
 * failed begin with NaN. */
typedef struct ph_history_ring {
    const ph_context *context;
    size_t capacity, width;
    size_t count, next;
    double *x, *rows;
} ph_history_ring;

void ph_ring_configure(ph_history_ring *ring, const ph_context *context, size_t most);
void ph_ring_describe(ph_history_ring *ring, ph_layout *layout);
void ph_ring_add(ph_history_ring *ring, const ph_batch *batch, size_t row,
                 const double *objectives);

/* All its memory is scratch. */
typedef struct ph_model {
    const ph_history_ring *history;
    size_t capacity; /* in points; 0 if the problem is too large to model */
    size_t count, failures;
    double *centre, *spread; /* u = (x - centre) / spread */
    double *offsets;         /* a row of the points' u for each variable */
    double *norms;           /* their squares */
    double *coefficients;    /* a row for each output */
    double *levels;          /* what was taken off each output */
    double work;             /* multiplications since it was last cleared */

    uint32_t *chosen, *failed, *order;
    double *distances, *matrix, *basis, *u;
    void *sort_scratch;
} ph_model;

void ph_model_configure(ph_model *model, const ph_history_ring *largest);
void ph_model_describe(ph_model *model, const ph_history_ring *largest, ph_layout *layout);
/* Returns false if there are too few points. */
bool ph_model_fit(ph_model *model, const ph_history_ring *history, const double *centre);
/* Writes the objectives and the constraints. */
void ph_model_predict(ph_model *model, const double *x, double *row);
/* Whether the nearest point to x is one that failed. */
bool ph_model_expects_failure(const ph_model *model, const double *x);

/* The square of the distance in widths, in which two choices are alike or not. */
double ph_squared_distance(const ph_box *box, const double *a, const double *b);

#endif
