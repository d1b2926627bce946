/* One run of adaptive differential evolution with a shrinking population.
 * Tanabe and Fukunaga (2014), L-SHADE, and Brest, Maucec and Boskovic (2017), jSO; both IEEE CEC.
 */
#ifndef PH_EVOLUTION_H
#define PH_EVOLUTION_H

#include "base/batch.h"
#include "base/simd/sampling.h"

#define PH_EVOLUTION_LEAST_SIZE 4
#define PH_EVOLUTION_MEMORY 5

typedef struct ph_evolution {
    ph_context *context;
    size_t capacity;
    bool by_segments;
    size_t first_size, last_size;
    double planned, spent; /* evaluations */
    size_t size, filled;   /* the population is scored when these are equal */
    double *x, *key;
    size_t archived;
    double *archive; /* parents that lost their place */
    double weights[PH_EVOLUTION_MEMORY], crossovers[PH_EVOLUTION_MEMORY];
    size_t next_memory;
    double *trial_weight, *trial_crossover;
    bool is_done;

    ph_differential *recipes;
    double *normals;
    uint32_t *order;
    void *sort_scratch;
} ph_evolution;

/* With `by_segments`, a trial changes a few neighbouring variables, and no leader pulls it. That is
 * DE/rand/1/exp of Storn and Price (1997), J. Global Optim. 11: slow, and hard to deceive. */
void ph_evolution_configure(ph_evolution *de, ph_context *context, size_t capacity,
                            bool by_segments);
void ph_evolution_describe(ph_evolution *de, ph_layout *layout);
/* The population shrinks from `first_size` to `last_size` over `planned` evaluations. */
void ph_evolution_start(ph_evolution *de, size_t first_size, size_t last_size, double planned);
size_t ph_evolution_ask(ph_evolution *de, double *trials);
/* The run gives up once it has no hope of beating the key `rival`. */
void ph_evolution_tell(ph_evolution *de, const ph_batch *batch, double rival);
/* Takes a point in, if there is room or it beats the worst. Not between ask and tell. */
void ph_evolution_adopt(ph_evolution *de, const double *x, double key);

#endif
