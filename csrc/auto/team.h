/* The team behind `auto`: searches that fail in different ways, and what they know together.
 *
 *   seats.c    holds the members, and turns their generations into batches
 *   turns.c    decides who runs next, by the shares of shares.c
 *   tactics.c  begins each run, with sample.c and hops.c
 *   lessons.c  learns from each run that ends
 *
 * The constants were tuned together by stochastic approximation, on test suites and real problems.
 */
#ifndef PH_TEAM_H
#define PH_TEAM_H

#include "base/elite.h"
#include "solvers/brent_step.h"
#include "solvers/cmaes_model.h"
#include "solvers/de.h"
#include "solvers/integer_newton.h"
#include "solvers/sqp.h"

#define PH_SAMPLE_SIZE 8
#define PH_WORKER_GROUP 8 /* batches come in multiples of this, where that is free */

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

/* Who is named in the result. */
enum {
    PH_BY_SAMPLE,
    PH_BY_SQP,
    PH_BY_COORDINATE,
    PH_BY_LATTICE,
    PH_BY_CMAES,
    PH_BY_DE,
    PH_CREDITED
};

/* A tactic is a way to begin a run. Their order makes the groups below. */
typedef enum {
    PH_WIDE,      /* CMA-ES over much of the box, with a larger population each time */
    PH_EVOLVE,    /* differential evolution, longer each time */
    PH_SPLICE,    /* the same, changing a few neighbouring variables at a time */
    PH_NARROW,    /* CMA-ES with small steps from a random point */
    PH_DESCEND,   /* SQP from a random point */
    PH_NEARBY,    /* CMA-ES around the best point */
    PH_HOP,       /* SQP from a point some way off the best */
    PH_LINES,     /* coordinate search through the best point */
    PH_ROUND_OFF, /* Newton steps on the whole numbers, from the best point or near it */
    PH_POLISH,    /* SQP from the best point */
    PH_SAMPLE,    /* random points */
    PH_TACTICS
} ph_tactic;

/* How many tactics, from the first on, have a population that runs for long; need no best point;
 * and have a share of the budget. */
enum { PH_LONG_TACTICS = PH_NARROW, PH_GLOBAL_TACTICS = PH_NEARBY, PH_SHARING_TACTICS = PH_POLISH };

/* A run's generation may be spread over several batches. */
typedef struct ph_seat {
    size_t capacity; /* 0 if the member is switched off, or cannot work on this problem */
    bool is_running;
    bool is_logarithmic; /* the run sees variables that span decades by their logarithms */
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

/* What the runs so far have shown of the problem. */
typedef struct ph_lessons {
    bool is_separable, is_nearly_separable;
    bool is_noisy;
    bool prefers_logarithms;
    double roughness; /* from 0 to 1, by the trials that SQP's line searches take */
    double hop_reach; /* in widths: about the distance to the next optimum */
    ph_elite optima;  /* where descents have ended */
} ph_lessons;

/* The last time that SQP worked on the best point. */
typedef struct ph_polish {
    double record, evaluations; /* when it ended */
    double failures;            /* in a row, on a rough surface */
    bool has_converged;
    bool is_urgent; /* the best point came from outside */
} ph_polish;

typedef struct ph_team {
    ph_context *context;
    size_t capacity, batch_size, least_size;
    bool shares, models;

    ph_sqp sqp;
    ph_brent_step coordinate;
    ph_integer_newton lattice;
    ph_cmaes local, wide;
    ph_cmaes_model local_model, wide_model;
    ph_de de, segments;
    ph_seat seats[PH_SEATS];
    double idle_slots;

    ph_account accounts[PH_TACTICS];
    size_t lead;   /* the seat whose run has the turn */
    size_t errand; /* a tactic that goes before it, or PH_TACTICS */
    double *start; /* where the errand begins, if `has_start` */
    bool has_start;
    bool is_shaped_hop;
    double rounded_record; /* the record that the lattice search last began from */

    ph_elite elite;
    ph_lessons lessons;
    ph_polish polish;
    double *work;
} ph_team;

/* seats.c */
void ph_team_seat_members(ph_team *team, const bool *is_wanted);
void ph_team_describe_seats(ph_team *team, ph_layout *layout);
void ph_team_ask(ph_team *team, ph_batch *batch);
void ph_team_tell(ph_team *team, const ph_batch *batch);

/* turns.c: each returns a seat with a run. */
ph_seat_id ph_team_choose_lead(ph_team *team);
/* PH_SEATS if every seat that could help has rows in the batch already. */
ph_seat_id ph_team_choose_helper(ph_team *team);

/* shares.c */
bool ph_team_can(const ph_team *team, ph_tactic tactic);
/* The evaluations that the tactic's next run should plan for. */
double ph_team_allowance(const ph_team *team, ph_tactic tactic);
/* Of the first `candidates` tactics, the one that is furthest behind its share, or PH_SAMPLE. */
ph_tactic ph_team_most_due(const ph_team *team, size_t candidates);

/* tactics.c, sample.c and hops.c */
ph_seat_id ph_seat_of(ph_tactic tactic);
void ph_team_begin(ph_team *team, ph_tactic tactic);
bool ph_team_has_decades(const ph_team *team);
size_t ph_team_ask_sample(ph_team *team, double *points);
void ph_team_read_sample(ph_team *team, const ph_batch *batch);
/* Writes the start of a hop to `team->work`. */
void ph_team_place_hop(ph_team *team);

/* lessons.c */
void ph_team_check_for_noise(ph_team *team, const ph_batch *first_gradient);
bool ph_team_is_redundant(const ph_team *team, const ph_cmaes *run);
void ph_team_close_run(ph_team *team, ph_seat_id id);

static inline double ph_team_record(const ph_team *team) { return ph_elite_best_key(&team->elite); }
static inline const double *ph_team_best(const ph_team *team)
{
    return ph_elite_point(&team->elite, 0);
}
static inline double ph_team_dim(const ph_team *team) { return (double)team->context->box.dim; }

static inline bool ph_is_clearly_better(double key, double other)
{
    return key < other - 1e-11 * fabs(other);
}

static inline bool ph_spans_decades(const ph_box *box, size_t j)
{
    return box->lower[j] > 0 && box->upper[j] >= 500 * box->lower[j] && !box->is_integer[j];
}

static inline size_t ph_round_up(size_t count, size_t group)
{
    return (count + group - 1) / group * group;
}

#endif
