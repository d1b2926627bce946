/* The search for a Pareto front. Several sources propose points, and share one archive:
 *
 *   moves.c   random moves from the members of the front, as in an evolutionary algorithm;
 *   guided.c  the move that a local model of the objectives and constraints likes best;
 *   runs.c    runs of `auto`'s solvers on scalarized problems.
 *
 * A point's margin is the least amount that, added to all its scaled objectives, would let a member
 * dominate it. It is large for a point that extends the front, fills a gap in it or pushes it
 * forward. Each source's share of the evaluations follows the margins that it has lately won. */
#ifndef PH_PARETO_SEARCH_H
#define PH_PARETO_SEARCH_H

#include "base/front.h"
#include "pareto/model.h"
#include "pareto/subproblem.h"
#include "pareto/tuned.h"

/* X(id, name in the result) */
/* clang-format off */
#define PH_SOURCES(X) \
    X(PH_FROM_SAMPLE, "sample") \
    X(PH_FROM_BLEND, "blend") \
    X(PH_FROM_DIFFERENCE, "difference") \
    X(PH_FROM_NORMAL, "normal") \
    X(PH_FROM_MUTATION, "mutation") \
    X(PH_FROM_CROSSOVER, "crossover") \
    X(PH_FROM_SCREEN, "screen") \
    X(PH_FROM_MODEL, "model") \
    X(PH_FROM_ENDS, "ends") \
    X(PH_FROM_GAPS, "gaps") \
    X(PH_FROM_COORDINATE, "coordinate") \
    X(PH_FROM_CMAES, "cmaes") \
    X(PH_FROM_DE, "de")
/* clang-format on */
#define PH_SOURCE_ID(id, name) id,
typedef enum { PH_SOURCES(PH_SOURCE_ID) PH_SOURCE_COUNT } ph_source;
enum { PH_FIRST_RUN = PH_FROM_ENDS, PH_RUN_COUNT = PH_SOURCE_COUNT - PH_FIRST_RUN };

/* What follows the padded point in a member's row. */
enum {
    PH_PROMISE, /* its margin on arrival, less a share for each time that it was a parent */
    PH_STEP,    /* the length, in widths, of the moves that are expected to succeed there */
    PH_MEMBER_FIELDS
};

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

typedef struct ph_pareto {
    ph_context *context;
    size_t batch_size; /* or 0 to let it vary */
    size_t capacity;
    ph_front front;
    ph_scales scales;
    uint32_t *ends; /* the best member in each objective, when last surveyed */
    ph_history_ring history;
    ph_elite nearest_feasible; /* the parents while there is no front */
    ph_source_account accounts[PH_SOURCE_COUNT];
    ph_run_slot runs[PH_RUN_COUNT];
    uint64_t asked, told;
    uint64_t surveyed_at, shared_at;
    double effort; /* spent on models, in multiplications */
    /* The predicted objectives of the latest guided points, which may still be out. */
    double *expected;
    size_t expected_count;
    uint64_t *tickets; /* of the batch */

    ph_model model;
    ph_subsolver inner; /* searches the model */
    double *parent, *trial, *normals, *prediction;
} ph_pareto;

/* Where a move begins. */
typedef struct ph_parent {
    const double *x;
    size_t member; /* or the front's count, if it is none */
    size_t neighbour;
    double step;
} ph_parent;

static inline double *ph_member_field(const ph_pareto *search, size_t member, size_t field)
{
    return ph_front_row(&search->front, member) + search->context->box.stride + field;
}

/* learning.c */
void ph_pareto_survey(ph_pareto *search);
/* Takes any scored point, and returns its gain. */
double ph_pareto_learn(ph_pareto *search, const ph_batch *batch, size_t row);

/* moves.c */
ph_parent ph_choose_parent(ph_pareto *search);
void ph_move(ph_pareto *search, ph_source move, const ph_parent *parent, double *x);
void ph_sample_evenly(ph_pareto *search, double *points, size_t count);
/* Sets a subproblem whose answer would improve the front near `parent`. */
void ph_aim_near(ph_pareto *search, const ph_parent *parent, ph_subproblem *aim);
void ph_aim_at_end(const ph_pareto *search, size_t objective, ph_subproblem *aim);

/* guided.c. Both return false if they have no point to offer. */
void ph_guided_configure(ph_pareto *search);
void ph_guided_describe(ph_pareto *search, ph_layout *layout);
bool ph_can_afford_model(const ph_pareto *search);
bool ph_screen_moves(ph_pareto *search, const ph_parent *parent, double *x);
bool ph_descend_on_model(ph_pareto *search, const ph_parent *parent, double *x);

/* runs.c */
void ph_runs_configure(ph_pareto *search);
void ph_runs_describe(ph_pareto *search, ph_layout *layout);
bool ph_run_has_a_point(const ph_pareto *search, ph_source source);
/* Returns the number by which ph_run_take knows the point. */
uint64_t ph_run_lend(ph_pareto *search, ph_source source, double *x);
void ph_run_take(ph_pareto *search, ph_source source, uint64_t number, const ph_batch *batch,
                 size_t row);

/* sources.c */
uint64_t ph_pareto_ask_one(ph_pareto *search, double *x, uint8_t *member);
void ph_pareto_tell_one(ph_pareto *search, uint64_t ticket, const ph_batch *batch, size_t row);

#endif
