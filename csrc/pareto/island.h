/* An island is a population that evolves by itself. It keeps a front, and the latest points.
 *
 * A point's margin is the least amount that, added to all its scaled objectives, would let a member
 * dominate it. It is large for a point that extends the front, fills a gap in it or pushes it
 * forward. Members that arrived with a large margin become parents most often. */
#ifndef PH_PARETO_ISLAND_H
#define PH_PARETO_ISLAND_H

#include "base/elite.h"
#include "base/front.h"
#include "pareto/model.h"
#include "pareto/subproblem.h"
#include "pareto/tuned.h"

/* What follows the padded point in a member's row. */
enum {
    PH_PROMISE, /* its margin on arrival, less a share for each time that it was a parent */
    PH_STEP,    /* the length, in widths, of the moves that are expected to succeed there */
    PH_MEMBER_FIELDS
};

typedef struct ph_island {
    ph_context *context;
    ph_front front;
    ph_scales scales;
    uint32_t *ends; /* the best member in each objective, when last surveyed */
    ph_history_ring history;
    ph_elite nearest_feasible; /* the parents while there is no front */
    uint64_t told, surveyed_at;
    /* The predicted objectives of the latest guided points, which may still be out. */
    double *expected;
    size_t expected_count;
    double *parent, *normals;
} ph_island;

/* Where a move begins. */
typedef struct ph_parent {
    const double *x;
    size_t member; /* or the front's count, if it is none */
    size_t neighbour;
    double step;
} ph_parent;

static inline double *ph_member_field(const ph_island *island, size_t member, size_t field)
{
    return ph_front_row(&island->front, member) + island->context->box.stride + field;
}

#define PH_MOST_EXPECTED 16

/* island.c */
void ph_island_configure(ph_island *island, ph_context *context, size_t members, size_t history);
void ph_island_describe(ph_island *island, ph_layout *layout);
void ph_island_clear(ph_island *island);
/* Brings the scales and the ends up to date, if they may have changed much. */
void ph_island_refresh(ph_island *island);
/* Takes any scored point, with `values` as its objectives or NULL. Returns its margin, or 0. */
double ph_island_learn(ph_island *island, const ph_batch *batch, size_t row, const double *values);

/* moves.c */
typedef enum { PH_BLEND, PH_DIFFERENCE, PH_NORMAL, PH_MUTATION, PH_CROSSOVER } ph_move_kind;
ph_parent ph_choose_parent(ph_island *island);
void ph_move(ph_island *island, ph_move_kind move, const ph_parent *parent, double *x);
void ph_sample_evenly(ph_island *island, double *points, size_t count);
/* Sets a subproblem whose answer would improve the front near `parent`. */
void ph_aim_near(ph_island *island, const ph_parent *parent, ph_subproblem *aim);
void ph_aim_at_end(const ph_island *island, size_t objective, ph_subproblem *aim);
/* Returns the member that suits the aim best and lowers `least` to its value, or returns the count.
 */
size_t ph_best_for(const ph_island *island, const ph_subproblem *aim, double *least);

/* guided.c. One guide serves all islands. */
typedef struct ph_guide {
    ph_model model;
    ph_subsolver inner; /* searches the model */
    double effort;      /* spent so far, in multiplications */
    double *trial, *prediction;
} ph_guide;

void ph_guide_configure(ph_guide *guide, const ph_island *largest);
void ph_guide_describe(ph_guide *guide, const ph_island *largest, ph_layout *layout);
bool ph_guide_is_affordable(const ph_guide *guide, uint64_t evaluations);
/* Both return false if they have no point to offer. */
bool ph_screen_moves(ph_guide *guide, ph_island *island, const ph_parent *parent, double *x);
bool ph_descend_on_model(ph_guide *guide, ph_island *island, const ph_parent *parent, double *x);

#endif
