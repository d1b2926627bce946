/* The search for a Pareto front. The mainland is an island (island.h) that learns every point.
 * Several sources propose them:
 *
 *   moves.c   random moves from the members of the front, as in an evolutionary algorithm;
 *   guided.c  the move that a local model of the objectives and constraints likes best;
 *   runs.c    runs of `auto`'s solvers on scalarized problems;
 *   scouts.c  small islands that start afresh, to find what lies far from the front.
 *
 * sources.c shares the evaluations among them. Loshchilov and Glasmachers (2016), "Anytime
 * bi-objective optimization with a hybrid multi-objective CMA-ES", GECCO, is a hybrid of this kind.
 */
#ifndef PH_PARETO_SEARCH_H
#define PH_PARETO_SEARCH_H

#include "pareto/island.h"

/* X(id, name in the result, whether it explores). The moves come first, in their own order. */
/* clang-format off */
#define PH_SOURCES(X) \
    X(PH_FROM_BLEND, blend, false) \
    X(PH_FROM_DIFFERENCE, difference, false) \
    X(PH_FROM_NORMAL, normal, false) \
    X(PH_FROM_MUTATION, mutation, false) \
    X(PH_FROM_CROSSOVER, crossover, false) \
    X(PH_FROM_SCREEN, screen, false) \
    X(PH_FROM_MODEL, model, false) \
    X(PH_FROM_SAMPLE, sample, true) \
    X(PH_FROM_SCOUTS, scouts, true) \
    X(PH_FROM_ENDS, ends, true) \
    X(PH_FROM_GAPS, gaps, false) \
    X(PH_FROM_COORDINATE, coordinate, true) \
    X(PH_FROM_CMAES, cmaes, true)
/* clang-format on */
#define PH_SOURCE_ID(id, name, explores) id,
typedef enum { PH_SOURCES(PH_SOURCE_ID) PH_SOURCE_COUNT } ph_source;
enum { PH_FIRST_RUN = PH_FROM_ENDS, PH_RUN_COUNT = PH_SOURCE_COUNT - PH_FIRST_RUN };

typedef struct ph_source_account {
    double gain, trials; /* both fade with time */
    double share;
    double credit; /* the source with the most proposes next */
} ph_source_account;

/* A solver's run. Its generation goes out point by point, and is told once all are back. */
typedef struct ph_run_slot {
    ph_subsolver sub;
    bool is_running;
    size_t lent, returned;
    uint64_t generation; /* tells the tickets of this generation from stale ones */
    uint64_t lent_at;    /* the evaluations when the last point went out */
    double runs, spent, allowance;
    double least_key, gained_at;
} ph_run_slot;

#define PH_SCOUT_COUNT 4

typedef struct ph_scout {
    ph_island island;
    ph_subproblem aim;
    uint64_t life; /* tells the tickets of this life from stale ones */
    bool is_alive;
    double best, best_before; /* its least key, now and at the last review */
    uint64_t reviewed_at;
} ph_scout;

typedef struct ph_pareto {
    ph_context *context;
    size_t batch_size; /* or 0 to let it vary */
    size_t capacity;
    ph_island mainland;
    ph_guide guide;
    ph_source_account accounts[PH_SOURCE_COUNT];
    ph_run_slot runs[PH_RUN_COUNT];
    ph_scout scouts[PH_SCOUT_COUNT];
    uint64_t asked, shared_at, scouted;
    uint64_t *tickets; /* of the batch */
} ph_pareto;

/* runs.c and scouts.c. To lend a point gives the number by which it is taken back. */
void ph_runs_configure(ph_pareto *search);
void ph_runs_describe(ph_pareto *search, ph_layout *layout);
bool ph_run_has_a_point(const ph_pareto *search, ph_source source);
uint64_t ph_run_lend(ph_pareto *search, ph_source source, double *x);
void ph_run_take(ph_pareto *search, ph_source source, uint64_t number, const ph_batch *batch,
                 size_t row);

void ph_scouts_configure(ph_pareto *search);
void ph_scouts_describe(ph_pareto *search, ph_layout *layout);
uint64_t ph_scout_lend(ph_pareto *search, double *x);
void ph_scout_take(ph_pareto *search, uint64_t number, const ph_batch *batch, size_t row);

/* sources.c */
uint64_t ph_pareto_ask_one(ph_pareto *search, double *x, uint8_t *member);
void ph_pareto_tell_one(ph_pareto *search, uint64_t ticket, const ph_batch *batch, size_t row);

#endif
