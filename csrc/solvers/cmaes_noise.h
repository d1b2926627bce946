/* CMA-ES on an objective with random noise. Left alone, its steps shrink until the ranks are
 * chance. So each generation also scores one point twice, which gives the noise, and the steps are
 * kept so wide that the population's values differ by more than that. The mean then wanders about
 * the optimum, and its running average closes in.
 *
 * Hansen, Niederberger, Guzzella and Koumoutsakos (2009), "A method for handling uncertainty in
 * evolutionary optimization with an application to feedback control of combustion", IEEE Trans.
 * Evol. Comput. 13(1), 180-197; Polyak and Juditsky (1992), "Acceleration of stochastic
 * approximation by averaging", SIAM J. Control Optim. 30(4), 838-855. */
#ifndef PH_CMAES_NOISE_H
#define PH_CMAES_NOISE_H

#include "solvers/cmaes.h"

#define PH_CMAES_REPEATS 2 /* rows that follow the population, all at the average */

typedef struct ph_cmaes_noise {
    ph_cmaes *es;
    bool is_spoiled;       /* another point has taken the place of a repeat */
    double *average, span; /* of the mean, over about `span` generations */
    double share;          /* the noise's part of the population's variance */
    double deviation;      /* of the noise */
    double key, samples;   /* at the average, from about so many values */
    double least_key, improved_at;
} ph_cmaes_noise;

void ph_cmaes_noise_describe(ph_cmaes_noise *noise, ph_layout *layout);
/* Call each after the function of the same name in cmaes.h. */
void ph_cmaes_noise_start(ph_cmaes_noise *noise, bool is_noisy);
size_t ph_cmaes_noise_ask(ph_cmaes_noise *noise, double *points);
/* `keys` are the whole generation's. Returns true if the run is over. */
bool ph_cmaes_noise_tell(ph_cmaes_noise *noise, const double *keys, double rival);
/* Writes the average as a point of the box. */
void ph_cmaes_noise_point(const ph_cmaes_noise *noise, double *x);

#endif
