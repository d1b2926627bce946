/* Minimizes f over a box by CMA-ES with the active update. A generation is drawn from a normal
 * distribution with mean m and covariance sigma^2 C, and its ranks move m, sigma and C. Samples
 * come in mirrored pairs, and a Cholesky factor of C takes the place of its eigenvectors.
 *
 * Hansen (2016), "The CMA evolution strategy: a tutorial", arXiv:1604.00772; the learning rates of
 * Akimoto and Hansen (2020), "Diagonal acceleration for covariance matrix adaptation evolution
 * strategies", Evol. Comput. 28(3), 405-435; Krause, Arbones and Igel (2016), "CMA-ES with optimal
 * covariance update and storage complexity", Proc. NIPS 29. */
#ifndef PH_CMAES_H
#define PH_CMAES_H

#include "base/batch.h"

#define PH_CMAES_LEAST_SIZE 2
#define PH_CMAES_WINDOW 128

typedef struct ph_cmaes_rates {
    double selected; /* mu_eff */
    double rank_one, rank_mu, path, sigma_path, damping, weight_sum;
} ph_cmaes_rates;

/* What tells that a run is over. */
typedef struct ph_cmaes_watch {
    double levels[PH_CMAES_WINDOW]; /* each recent generation's lower quartile */
    double best_level, best_key;
    uint64_t improved_at, flat_generations;
} ph_cmaes_watch;

typedef struct ph_cmaes {
    ph_context *context;
    size_t capacity;
    bool is_diagonal;
    size_t size; /* lambda */
    uint64_t generation;
    /* A point is mean + sigma * scale * step, folded into the box; step = U'z and C = U'U. */
    double sigma, *mean, *scale;
    double *covariance, *factor; /* a single row each in the diagonal form */
    double staleness;            /* the share of C that was learned since it was factored */
    double *path, *sigma_path;
    double *normals, *steps;
    size_t sampled; /* rows of these two that await their scores */
    double *weights;
    ph_cmaes_rates rates;
    ph_cmaes_watch watch;
    bool is_noisy; /* the ranks may be chance, so the usual reasons to stop do not hold */
    bool is_done, has_converged;

    double *margin, *work, *weighted, *coefficients;
    uint32_t *order;
    void *sort_scratch;
} ph_cmaes;

size_t ph_cmaes_default_size(size_t dim);
/* The largest population that restarts grow to, and the largest that converges in `evaluations`. */
size_t ph_cmaes_most_size(size_t dim);
size_t ph_cmaes_affordable_size(const ph_cmaes *es, double evaluations);

void ph_cmaes_configure(ph_cmaes *es, ph_context *context, size_t capacity, bool is_diagonal);
void ph_cmaes_describe(ph_cmaes *es, ph_layout *layout);

/* `sigma` is a share of the box's width. With no `x`, it starts anywhere but near an edge. */
void ph_cmaes_start(ph_cmaes *es, const double *x, double sigma, size_t size);
/* Moves the run to a good point. Its steps are then at most `sigma`. From far off, it starts
 * afresh. */
void ph_cmaes_follow(ph_cmaes *es, const double *x, double sigma);

size_t ph_cmaes_ask(ph_cmaes *es, double *points);
/* The run gives up once it has no hope of beating the key `rival`. */
void ph_cmaes_tell(ph_cmaes *es, const ph_batch *batch, double rival);

/* For a model of the objective; the full form only. Reshaping divides the steps by the upper
 * triangular R, so that C becomes U'(R'R)^-1 U. `work` has room for a matrix. */
void ph_cmaes_reshape(ph_cmaes *es, const double *root, double *work);
/* Replaces the last of the points just asked for by the one at `step`. */
void ph_cmaes_inject(ph_cmaes *es, const double *step, double *points);

/* Draws one more point from the distribution of the open generation. */
void ph_cmaes_draw(ph_cmaes *es, double *x);
/* Makes any point a row of the open generation. A step that is too long to be a sample is cut:
 * Hansen (2011), "Injecting external solutions into CMA-ES", INRIA RR-7748. */
void ph_cmaes_replace(ph_cmaes *es, size_t row, const double *x);

/* cmaes_stops.c; `es->order` ranks the keys. */
bool ph_cmaes_is_over(ph_cmaes *es, const double *keys, double rival);

/* The standard deviation of variable j. */
double ph_cmaes_deviation(const ph_cmaes *es, size_t j);

#endif
