/* `auto`: a team of searches that fail in different ways. auto.c turns their work into batches,
 * auto_plan.c decides whose turn it is, and auto_tactics.c how each run begins. */
#ifndef PH_AUTO_H
#define PH_AUTO_H

#include "members/coordinate.h"
#include "members/elite.h"
#include "members/evolution.h"
#include "members/lattice.h"
#include "members/sqp.h"
#include "members/strategy.h"

/* A seat holds one run at a time. */
typedef enum {
    PH_SEAT_SAMPLE,
    PH_SEAT_SQP,
    PH_SEAT_COORDINATE,
    PH_SEAT_LATTICE,
    PH_SEAT_LOCAL, /* CMA-ES with a small population */
    PH_SEAT_WIDE,  /* and with a large one */
    PH_SEAT_DE,
    PH_SEAT_SEGMENTS,
    PH_SEATS
} ph_seat_id;

/* A tactic is a way to begin a run. The first four do not look at the best point. */
typedef enum {
    PH_WIDE,      /* CMA-ES over the whole box, with a larger population each time */
    PH_EVOLVE,    /* differential evolution, longer each time */
    PH_SPLICE,    /* differential evolution that changes a few variables at a time */
    PH_NARROW,    /* CMA-ES with small steps from a random point */
    PH_DESCEND,   /* SQP from a random point */
    PH_NEARBY,    /* CMA-ES around the best point */
    PH_HOP,       /* SQP from the best point, with some variables changed */
    PH_LINES,     /* coordinate search through the best point */
    PH_ROUND_OFF, /* Newton steps on the whole numbers, from the best point or near it */
    PH_POLISH,    /* SQP from the best point */
    PH_SAMPLE,    /* random points */
    PH_TACTICS
} ph_tactic;

/* A run's generation may be spread over several batches. */
typedef struct ph_seat {
    size_t capacity; /* 0 if the member is switched off, or cannot work on this problem */
    bool is_running;
    bool is_logarithmic;
    size_t tactic;
    double spent, best_key, record_before; /* of the run */
    double slice_start, slice_record, largest_gain;
    ph_batch rows;
    size_t returned;      /* rows that have their scores */
    size_t lent, lent_at; /* rows in the open batch, and where */
} ph_seat;

typedef struct ph_account {
    double spent, last_cost, runs;
    double best_key;
    double credit; /* for recent records, from 0 to 1 */
} ph_account;

typedef struct ph_auto {
    ph_context *context;
    size_t capacity, batch_size, least_size;
    bool shares;

    ph_sqp sqp;
    ph_coordinate coordinate;
    ph_lattice lattice;
    ph_strategy local, wide;
    ph_evolution de, segments;
    ph_seat seats[PH_SEATS];
    ph_account accounts[PH_TACTICS];
    size_t lead; /* the seat whose run has the turn */
    ph_elite elite;
    double *start;
    bool has_start; /* `start` is where the first descent begins */
    bool is_separable;
    double rounded_key;
    bool is_noisy;
    bool is_following_lattice, is_lattice_due;
    bool has_decades, prefers_decades;
    double polished_key, polished_at; /* the record, and the evaluations, after the last polish */
    bool polish_converged;
    double hop_reach;
    double roughness; /* of the surface as SQP has met it, from 0 to 1 */
    double polish_failures;
    bool is_nearly_separable;
    ph_elite optima; /* where descents have ended */
    bool is_shaped_hop;
    double idle_slots;
    size_t wide_size;
    double *work;
} ph_auto;

static inline double ph_auto_record(const ph_auto *team) { return ph_elite_best_key(&team->elite); }

/* auto_plan.c: each returns a seat with a run. */
ph_seat_id ph_auto_choose_lead(ph_auto *team);
/* PH_SEATS if every seat that could help has rows in the batch already. */
ph_seat_id ph_auto_choose_helper(ph_auto *team);
bool ph_auto_is_redundant(const ph_auto *team, const ph_strategy *run);
void ph_auto_close_run(ph_auto *team, ph_seat_id id);

/* auto_tactics.c */
ph_seat_id ph_auto_seat_of(ph_tactic tactic);
void ph_auto_begin(ph_auto *team, ph_tactic tactic, double allowance);
size_t ph_auto_ask_sample(ph_auto *team, double *points);
void ph_auto_read_sample(ph_auto *team, const ph_batch *batch);

#define PH_SAMPLE_SIZE 8
#define PH_WORKER_GROUP 8 /* batches come in multiples of this, where that is free */

static inline size_t ph_round_up(size_t count, size_t group)
{
    return (count + group - 1) / group * group;
}

#endif
