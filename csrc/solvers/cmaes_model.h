/* A quadratic model of a CMA-ES run's latest points, after Hansen (2019), GECCO. Its optimum joins
 * each generation. As far as it ranks new points rightly, its curvature also shapes the covariance.
 * Every point is still scored by the objective. */
#ifndef PH_CMAES_MODEL_H
#define PH_CMAES_MODEL_H

#include "solvers/cmaes.h"

typedef struct ph_cmaes_model {
    ph_cmaes *es;
    size_t room;      /* 0 if the model is switched off */
    double *x, *keys; /* a ring of the latest points */
    size_t count, next;
    double *forecasts; /* for the first points of the open generation */
    size_t forecast_count;
    double trust;  /* Kendall's tau of forecasts and keys, smoothed over generations */
    double effort; /* in all, counted in multiplications */

    /* The fit. Its variables z are the run's normals, as they were when it was made. */
    double *basis; /* z is the sum of these rows, each times a variable's distance from the mean */
    size_t terms;  /* 1, each z_j, each z_j^2 and, if there are enough points, each z_i z_j */
    double *coefficients;
    double *design, *gram, *hessian, *z, *step;
    uint32_t *order;
    void *sort_scratch;
} ph_cmaes_model;

void ph_cmaes_model_configure(ph_cmaes_model *model, ph_cmaes *es, bool is_wanted);
void ph_cmaes_model_describe(ph_cmaes_model *model, ph_layout *layout);

/* Asks the run for a generation, with the model's help where it can give any. */
size_t ph_cmaes_model_ask(ph_cmaes_model *model, double *points);
/* Call this beside ph_cmaes_tell. */
void ph_cmaes_model_tell(ph_cmaes_model *model, const ph_batch *batch);

/* cmaes_model_fit.c. The fit fails if too few points have values that differ. */
bool ph_cmaes_model_fit(ph_cmaes_model *model);
double ph_cmaes_model_forecast(ph_cmaes_model *model, const double *x);

static inline size_t ph_separable_terms(size_t n) { return 2 * n + 1; }
static inline size_t ph_quadratic_terms(size_t n) { return (n + 1) * (n + 2) / 2; }

#endif
