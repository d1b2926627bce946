/* Minimizes f over a box by adaptive differential evolution with a shrinking population. A trial
 * takes each variable, with the chance CR, from x + F (leader - x) + F (a - b), where a and b are
 * other individuals, and replaces x if it is no worse. F and CR are drawn around recent winners'.
 *
 * Tanabe and Fukunaga (2014), "Improving the search performance of SHADE using linear population
 * size reduction", Proc. IEEE CEC, 1658-1665; Brest, Maucec and Boskovic (2017), "Single objective
 * real-parameter optimization: algorithm jSO", Proc. IEEE CEC, 1311-1318. */
#ifndef PH_DE_H
#define PH_DE_H

#include "base/batch.h"
#include "base/simd/sampling.h"

#define PH_DE_LEAST_SIZE 4
#define PH_DE_MEMORY 5

typedef struct ph_de {
    ph_context *context;
    size_t capacity;
    bool by_segments;
    size_t first_size, last_size;
    double planned, spent; /* evaluations */
    size_t size, filled;   /* the population is scored when these are equal */
    double *x, *key;
    size_t archived;
    double *archive; /* parents that lost their place */
    double weights[PH_DE_MEMORY], crossovers[PH_DE_MEMORY];
    size_t next_memory;
    double *trial_weight, *trial_crossover;
    bool is_done;

    ph_differential *recipes;
    double *cauchy, *normals;
    uint64_t *bits; /* two words for each trial */
    uint32_t *order;
    void *sort_scratch;
} ph_de;

/* With `by_segments`, a trial changes a few neighbouring variables, and no leader pulls it. That is
 * DE/rand/1/exp of Storn and Price (1997), J. Global Optim. 11: slow, and hard to deceive. */
void ph_de_configure(ph_de *de, ph_context *context, size_t capacity, bool by_segments);
void ph_de_describe(ph_de *de, ph_layout *layout);
/* The population shrinks from `first_size` to `last_size` over `planned` evaluations. */
void ph_de_start(ph_de *de, size_t first_size, size_t last_size, double planned);
size_t ph_de_ask(ph_de *de, double *trials);
/* The run gives up once it has no hope of beating the key `rival`. */
void ph_de_tell(ph_de *de, const ph_batch *batch, double rival);
/* Takes a point in, if there is room or it beats the worst. Not between ask and tell. */
void ph_de_adopt(ph_de *de, const double *x, double key);

#endif
