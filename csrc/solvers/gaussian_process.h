/* A Gaussian process: a model of the objective over the whole box that also knows its own doubt.
 * Rasmussen and Williams (2006), Gaussian Processes for Machine Learning, chapters 2, 4 and 5.
 *
 * Each variable is mapped to [-1, 1]. The covariance of the values at u and v is, up to a factor,
 *
 *     1 / (1 + sum((u[j] - v[j])^2 / length[j]^2))  +  trend * q(u, v)  +  1  +  nugget * [same],
 *
 * where q is the covariance of a random quadratic without cross terms. The first term is the
 * rational quadratic kernel, as in Acerbi and Ma (2017), "Practical Bayesian optimization for model
 * fitting with Bayesian adaptive direct search", NeurIPS 30. Two choices are at distance 1 unless
 * they are the same. The nugget takes up noise, and ripples too fine to resolve.
 *
 * What is modelled is log(1 + (value - least) / c), so that a few huge values do not hide the rest:
 * Snelson, Rasmussen and Ghahramani (2004), "Warped Gaussian processes", NeurIPS 16. The lengths,
 * the trend, the nugget and c follow the evidence. Constraints are modelled with the same
 * covariance. */
#ifndef PH_GAUSSIAN_PROCESS_H
#define PH_GAUSSIAN_PROCESS_H

#include "base/batch.h"

#define PH_PROCESS_BLOCK 32 /* points that are predicted at once */

typedef struct ph_process {
    const ph_context *context;
    size_t outputs;  /* of a point: its value, then its constraints */
    size_t capacity; /* of points */
    size_t room;     /* for those and the ones without values; the stride of the arrays below */

    /* The logarithms of the lengths, the nugget and the trend, over their usual sizes; and the last
     * step that each took. */
    double *parameters, *strides;
    double warp; /* the logarithm of c, over the median's height above the least value */

    /* The rest is scratch. A fit takes the first `valued` points. */
    size_t valued, known, count; /* then come failures, up to `known`, and points that are out */
    double *columns;             /* a row for each variable */
    double *scores;              /* a row for each output */
    double *offsets;             /* of each output: what its centring took away, */
    double *variances;           /* and the factor on its covariance */
    double *whitened;            /* a row for each output: its scores times `inverse` */
    double *inverse;             /* of the covariance's Cholesky factor */
    double *fitted;              /* the mean of the value at each point */
    double *precisions, nugget, trend;
    double *factor, *warped, *squares, *distances, *trends, *alpha, *slopes, *point, *cross,
        *projected;
    uint32_t *order;
    void *sort_scratch;
} ph_process;

/* Predictions for a block of points. */
typedef struct ph_forecast {
    double spread[PH_PROCESS_BLOCK]; /* a variance, to be multiplied by that of an output */
    /* The share of the points nearby that have values, or 0 at a point that is there already. */
    double success[PH_PROCESS_BLOCK];
} ph_forecast;

void ph_process_configure(ph_process *process, const ph_context *context, size_t spare);
void ph_process_describe(ph_process *process, ph_layout *layout);
void ph_process_forget(ph_process *process);

/* A fit goes: clear, add each point, learn any number of times, and fit. */
static inline void ph_process_clear(ph_process *process)
{
    process->valued = process->known = process->count = 0;
}
void ph_process_add(ph_process *process, const double *u, double value, const double *constraints);
/* Moves the parameters one step towards the greatest evidence. */
void ph_process_learn(ph_process *process);
/* Needs two points. Returns false if the numbers overflow. */
bool ph_process_fit(ph_process *process);

/* Adds a point that has failed or is still out, as if its value were the predicted one: the doubt
 * around it shrinks, and the mean stays. Ginsbourger, Le Riche and Carraro (2010), "Kriging is
 * well-suited to parallelize optimization", in Computational Intelligence in Expensive
 * Optimization Problems. Failures come first. Returns the predicted value. */
double ph_process_assume(ph_process *process, const double *u, bool has_failed);

/* `points` are PH_PROCESS_BLOCK padded rows. ph_process_mean then reads an output at one of them.
 */
void ph_process_predict(ph_process *process, const double *points, ph_forecast *forecast);
double ph_process_mean(const ph_process *process, size_t output, size_t point);

/* These serve the fit. The first sets `distances` and `trends`, and the second also writes the
 * covariances, of u with each point from `from` on. The third sets `slopes` to those of the
 * evidence's logarithm, after a fit. */
void ph_process_compare(ph_process *process, const double *u, size_t from);
void ph_process_covary(ph_process *process, const double *u, size_t from, double *row);
void ph_process_find_slopes(ph_process *process);

#endif
