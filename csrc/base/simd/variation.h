/* The kernels that make new rows from old ones. Every row is padded, and every child is in the box
 * if its parents are. */
#ifndef PH_VARIATION_H
#define PH_VARIATION_H

#include <stdbool.h>

#include "base/rng.h"

/* The particle swarm's velocity update, for numbers or vectors. Each pull is a learning factor
 * times a draw from U(0, 1). Eq. (1) of Yun and Gen, Eq. (2) of Li, Lu and Jie. */
#define PH_VELOCITY(inertia, velocity, x, own_pull, own_best, social_pull, social_best)            \
    ((inertia) * (velocity) + (own_pull) * ((own_best) - (x)) +                                    \
     (social_pull) * ((social_best) - (x)))

/* The bee's move, for numbers or vectors, with r from U(-1, 1). Eq. (1) of Pan. */
#define PH_BEE_MOVE(x, r, other) ((x) + (r) * ((x) - (other)))

/* How to make one child. A kernel that makes two puts the second in the row after `child`. */
typedef struct ph_recipe {
    double *child;
    const double *parent, *mate;
    double weight;
} ph_recipe;

/* One particle's step. The velocity is updated in place. */
typedef struct ph_flight {
    double *destination, *velocity;
    const double *x, *own_best, *social_best;
    double inertia;
} ph_flight;

typedef struct ph_variation_kernels {
    /* child = parent, one recipe after the other. */
    void (*copy)(const ph_box *box, const ph_recipe *recipes, size_t count);
    /* child = weight * parent + (1 - weight) * mate. */
    void (*blend)(const ph_box *box, const ph_recipe *recipes, size_t count);
    /* Two children, a * parent + (1 - a) * mate and its mirror, with a fresh a for each gene. */
    void (*blend_genes)(ph_rng *rng, const ph_box *box, const ph_recipe *recipes, size_t count);
    /* Two children, copies of parent and mate that swap each gene with probability `weight`. */
    void (*swap_genes)(ph_rng *rng, const ph_box *box, const ph_recipe *recipes, size_t count);
    /* child += weight * N(0, 1) in each gene, from a padded row of `normals` for each recipe. */
    void (*perturb)(const ph_box *box, const ph_recipe *recipes, size_t count,
                    const double *normals);
    /* Each gene of the child, with probability `weight`, makes the bee's move against that gene of
     * a random row of `others`. Sets the flag in `changed` of each child in which a gene did. */
    void (*move_genes)(ph_rng *rng, const ph_box *box, const ph_recipe *recipes, size_t count,
                       const double *others, size_t other_count, uint8_t *changed);
    /* PH_VELOCITY with fresh draws for each gene, then destination = x + velocity. */
    void (*fly)(ph_rng *rng, const ph_box *box, const ph_flight *flights, size_t count,
                double own_factor, double social_factor);
    /* Exponential draws with the given mean, capped at 2^52. `count` is a multiple of PH_BLOCK. */
    void (*waits)(ph_rng *rng, double mean, double *out, size_t count);
} ph_variation_kernels;

#endif
