/* The scheduler behind `auto`: a portfolio of solvers that fail in different ways, and share what
 * they find. Huberman, Lukose and Hogg (1997), "An economics approach to hard computational
 * problems", Science 275.
 *
 *   solvers.h   the table of solvers
 *   starts.c    the table of the ways to start a run, with hops.c
 *   opening.c   which runs come first
 *   fits.c      which come first if the problem has residuals
 *   turns.c     which run comes next, by the shares of shares.c
 *   slots.c     holds the runs
 *   batches.c   turns their generations into batches
 *   tickets.c   or into single points, for workers that never wait
 *   failures.c  finds the values that only mark a failure
 *   outcomes.c  learns from each run that ends, with optima.c and, under noise, beliefs.c
 */
#ifndef PH_SCHEDULER_H
#define PH_SCHEDULER_H

#include "auto/solvers.h"

#define PH_SOLVER_BYTES 4096 /* of a solver's struct; its arrays are apart from that */

typedef struct ph_scheduler ph_scheduler;

/* A slot holds one run at a time. The run's generation may be spread over several batches. */
typedef struct ph_slot {
    const ph_solver *solver;
    ph_solver_id solver_id;
    size_t capacity; /* 0 if the solver is switched off, or cannot work on this problem */
    ph_problem problem;

    uint64_t runs, generations; /* so far */
    bool is_running;
    bool is_urgent;   /* it is a short run that was queued or due, and goes before all others */
    bool is_separate; /* it did not start at the best point */
    size_t rule;      /* by which it started */
    double *best_point;
    double spent, first_key, best_key, record_before;
    double slice_start, slice_record, largest_gain;
    ph_batch rows;
    uint8_t *is_back;            /* for each row: it has its scores */
    size_t returned;             /* the first row that has none */
    size_t lent, lent_at;        /* rows in the open batch, and where */
    size_t handed;               /* rows that went out as single points, from the last */
    uint64_t stand_ins, retries; /* that were given for this generation */
    double out, handed_at; /* single points that are out, and the archive's count at the last */

    union {
        unsigned char bytes[PH_SOLVER_BYTES];
        double number;
        void *pointer;
    } state;
} ph_slot;

/* The rows of the table in starts.c. */
typedef enum {
    PH_START_SAMPLE,
    PH_START_WIDE,
    PH_START_EVOLVE,
    PH_START_SEGMENTS,
    PH_START_NARROW,
    PH_START_DESCEND,
    PH_START_NEARBY,
    PH_START_HOP,
    PH_START_LINES,
    PH_START_LATTICE,
    PH_START_POLISH,
    PH_START_PRECISION,
    PH_START_FIT,
    PH_START_TRUST,
    PH_START_BAYES,
    PH_START_CHOICES,
    PH_NAMED_RULES,
    PH_MOST_RULES = PH_NAMED_RULES + PH_SOLVER_COUNT,
    PH_NO_RULE = PH_MOST_RULES
} ph_rule_id;

/* A way to start a run. */
typedef struct ph_rule {
    ph_solver_id solver;
    size_t slot; /* which of the solver's; a short run takes any free one from there on */
    /* Changes what it wants in `plan`, which arrives with the queued point if there is one, else
     * with a random point for a global rule and the best point for any other. May be NULL. */
    void (*plan)(ph_scheduler *scheduler, ph_plan *plan);
    /* Its claim on the evaluations, by what the problem has shown. NULL for none: it runs only when
     * it is queued. */
    double (*weight)(const ph_scheduler *scheduler);
    /* What its next run is expected to cost. If NULL, what the last one did. */
    double (*cost)(const ph_scheduler *scheduler, ph_rule_id id);
    /* Called when its run has ended. May be NULL. */
    void (*learn)(ph_scheduler *scheduler, const ph_slot *slot);
    bool is_global;  /* it needs no best point */
    bool is_long;    /* its population runs for many turns, and fills up other runs' batches */
    bool is_short;   /* it runs to its end before any other */
    bool is_descent; /* it ends at a local optimum, to the last digit that it can reach */
    bool is_sharing; /* it builds on other runs' optima, which the user can forbid */
    bool is_coarse;  /* if queued, it need not wait for the precision to be measured */
} ph_rule;

/* What the runs of one rule have cost and brought. */
typedef struct ph_account {
    double spent, last_cost, runs;
    double best_key;
    double credit; /* for recent records, from 0 to 1 */
} ph_account;

/* The last time that a descent worked on the best point. */
typedef struct ph_polish {
    double record, evaluations; /* when it ended */
    double failures;            /* in a row, on a rough surface */
    bool has_converged;
    bool is_urgent; /* the best point came from outside */
} ph_polish;

/* The last time that the precision was measured. */
typedef struct ph_calibration {
    double evaluations, error; /* so far, and of the record as it was believed before */
    bool is_due;
} ph_calibration;

/* The values so far, for telling those that mark a failure. */
typedef struct ph_value_range {
    double lowest, second, highest; /* `second` is the highest but one */
    double mark;                    /* or NaN */
} ph_value_range;

/* Where descents have ended, and other runs that converged. The arrays go by the points' rows. */
typedef struct ph_optimum_list {
    ph_elite points;
    uint64_t hits[PH_ELITE_SIZE];
    uint8_t is_confirmed[PH_ELITE_SIZE]; /* a run has converged there */
} ph_optimum_list;

/* The descents of a problem of residuals. */
typedef struct ph_fitting {
    ph_prior prior;
    double record;             /* when the last one ended */
    double misses, agreements; /* since that improved: all descents, and fresh ones that met it */
    double pattern;            /* the correlation of the best fit's neighbouring residuals */
    bool is_drawn;             /* the descent under way began at a fresh point */
    bool has_converged;        /* a descent has, at the best fit */
    bool has_settled;          /* the other solvers get their turns */
} ph_fitting;

/* Under noise: the point of an ended run whose true key is believed to be least. */
typedef struct ph_belief {
    double *point, estimate;
} ph_belief;

/* A run that goes before those that have shares. */
typedef struct ph_queue {
    size_t rule; /* or PH_NO_RULE */
    bool has_point;
    double *point;
} ph_queue;

/* The first part of a search, in which models choose each point. */
typedef struct ph_opening {
    bool is_on;
    bool has_start;        /* a point from outside was better than the sample */
    size_t last;           /* the rule that had the last turn, */
    double record;         /* and the record before it */
    double trusted_record; /* when the trust region last ended */
    double setbacks;       /* of the trust region, lately */
    double owed;           /* turns, to the global model */
} ph_opening;

struct ph_scheduler {
    ph_context *context;
    size_t capacity, batch_size, least_size;
    bool shares;
    ph_rule rules[PH_MOST_RULES];
    size_t rule_count;
    size_t first_slot[PH_SOLVER_COUNT];

    ph_archive archive;
    ph_traits traits;
    ph_value_range range;
    ph_optimum_list optima;
    ph_account accounts[PH_MOST_RULES];
    ph_belief belief;
    ph_polish polish;
    ph_calibration calibration;
    ph_fitting fitting;
    ph_queue queue;
    ph_opening opening;
    size_t starting;       /* the slot whose run is being planned */
    size_t lead;           /* the slot whose run has the turn */
    double idle_places;    /* in groups of workers, so far */
    double workers;        /* about how many single points are out at once */
    double hop_reach;      /* in widths: about the distance to the next optimum */
    bool is_shaped_hop;    /* the last hop went by `hop_reach` */
    double choices_record; /* the record when the options were last tried */
    double lattice_record; /* the record that the lattice search last began from */
    double *point, *work;  /* scratch: the point of a start, and a row for any use */
    double *screened_keys, *screened_values; /* scratch, for a batch */

    ph_slot slots[PH_SLOT_COUNT];
};

/* slots.c. `is_wanted` has a flag for each solver. */
void ph_configure_slots(ph_scheduler *scheduler, const bool *is_wanted, bool uses_models);
void ph_describe_slots(ph_scheduler *scheduler, ph_layout *layout);
/* Where the slot's run stands. Its point is in the box's own scale, and lasts as `work` does. */
ph_report ph_slot_report(ph_scheduler *scheduler, const ph_slot *slot);
/* Asks the run for a generation, unless it has one open. */
void ph_open_generation(ph_slot *slot);
/* Counts rows of a batch as the run's own. */
void ph_note_spending(ph_scheduler *scheduler, ph_slot *slot, const ph_batch *batch, size_t from,
                      size_t count);
/* Gives the scores of rows of a batch to the generation's, from `row` on. The last finishes it. */
void ph_return_rows(ph_scheduler *scheduler, ph_slot *slot, size_t row, const ph_batch *batch,
                    size_t from, size_t count);
void ph_finish_generation(ph_scheduler *scheduler, ph_slot *slot);

/* failures.c: some rows of a batch, with each mark of a failure made PH_KEY_WORST. */
ph_batch ph_screen_failures(ph_scheduler *scheduler, const ph_batch *batch, size_t first,
                            size_t count);

/* tickets.c */
uint64_t ph_scheduler_ask_one(ph_scheduler *scheduler, double *x, uint8_t *member, size_t out);
void ph_scheduler_tell_one(ph_scheduler *scheduler, uint64_t ticket, const ph_batch *batch,
                           size_t from);

/* batches.c */
void ph_scheduler_ask(ph_scheduler *scheduler, ph_batch *batch);
void ph_scheduler_tell(ph_scheduler *scheduler, const ph_batch *batch);

/* turns.c: each that returns a slot has a run in it. */
/* A run that is in the rule's slot goes on, on the rule's account. Else one starts. */
ph_slot *ph_give_turn(ph_scheduler *scheduler, ph_rule_id id, const double *point);
/* Starts a run that goes before those with shares, if one is due. Else NULL. */
ph_slot *ph_choose_urgent(ph_scheduler *scheduler);
bool ph_lead_keeps_turn(ph_scheduler *scheduler);
ph_slot *ph_choose_lead(ph_scheduler *scheduler);
/* NULL if every slot that could help has rows in the batch already. */
ph_slot *ph_choose_filler(ph_scheduler *scheduler);
/* `point` is copied, and may be NULL. */
void ph_queue_run(ph_scheduler *scheduler, ph_rule_id id, const double *point);

/* shares.c */
bool ph_can_start(const ph_scheduler *scheduler, ph_rule_id id);
/* The rule's part of all evaluations, as things stand. */
double ph_share_of(const ph_scheduler *scheduler, ph_rule_id id);
/* A factor for a global rule, by how the best value that it has reached ranks among theirs. */
double ph_rank_factor(const ph_scheduler *scheduler, ph_rule_id id);
/* Of the rules that `admits`, or of all if that is NULL, the one that is furthest behind its share.
 * PH_START_SAMPLE if none can run. */
ph_rule_id ph_most_due(const ph_scheduler *scheduler,
                       bool (*admits)(const ph_scheduler *scheduler, ph_rule_id id));

/* starts.c and hops.c */
void ph_configure_rules(ph_scheduler *scheduler);
/* Starts a run by the rule, from `point` unless that is NULL. */
void ph_begin_run(ph_scheduler *scheduler, ph_rule_id id, const double *point);
void ph_plan_hop(ph_scheduler *scheduler, ph_plan *plan);
void ph_learn_from_hop(ph_scheduler *scheduler, const ph_slot *slot);

/* opening.c. The second is called whenever a run has ended, and may queue another. */
void ph_begin_opening(ph_scheduler *scheduler);
void ph_continue_opening(ph_scheduler *scheduler, const ph_slot *ended);
void ph_describe_opening(ph_opening *opening, ph_layout *layout);
void ph_plan_trust_region(ph_scheduler *scheduler, ph_plan *plan);
/* The run of a model whose turn it is, or NULL if the opening is over or has nothing to give. */
ph_slot *ph_choose_model(ph_scheduler *scheduler);

/* fits.c */
bool ph_is_fit(const ph_scheduler *scheduler);
void ph_describe_fitting(ph_scheduler *scheduler, ph_layout *layout);
void ph_plan_fit(ph_scheduler *scheduler, ph_plan *plan);
void ph_learn_from_fit(ph_scheduler *scheduler, const ph_slot *slot);
double ph_fit_weight(const ph_scheduler *scheduler);
bool ph_measured_curvature(const ph_scheduler *scheduler, ph_curvature_of_fit *out);

/* outcomes.c */
/* Whether the run is closing in on the optimum that a descent has reached already. */
bool ph_is_redundant(ph_scheduler *scheduler, const ph_slot *slot);
void ph_close_run(ph_scheduler *scheduler, ph_slot *slot);

/* beliefs.c */
void ph_note_estimate(ph_scheduler *scheduler, const ph_report *report);
/* Writes the point that is believed best under noise, unless no run has an estimate. */
bool ph_recommend(ph_scheduler *scheduler, double *x);

/* optima.c */
void ph_describe_optima(ph_optimum_list *optima, ph_layout *layout);
/* Whether two points have the same whole numbers, and the others within `radius` widths. */
bool ph_is_within(const ph_box *box, const double *a, const double *b, double radius);
void ph_note_optimum(ph_scheduler *scheduler, const ph_slot *slot, const ph_report *report);
/* The key that the slot's run must hope to beat, if it is to go on. */
double ph_rival_of(const ph_scheduler *scheduler, const ph_slot *slot);
bool ph_show_optimum(const ph_scheduler *scheduler, size_t index, const double **x, double *key,
                     uint64_t *hits);

static inline size_t ph_slot_index(const ph_scheduler *scheduler, size_t rule)
{
    const ph_rule *row = &scheduler->rules[rule];
    const ph_slot *slots = scheduler->slots;
    size_t k = scheduler->first_slot[row->solver] + row->slot;
    while (row->is_short && slots[k].is_running && k + 1 < PH_SLOT_COUNT &&
           slots[k + 1].solver_id == row->solver && slots[k + 1].capacity > 0)
        k++;
    return k;
}

/* The best key so far, and its point. */
static inline double ph_record(const ph_scheduler *scheduler)
{
    return ph_elite_best_key(&scheduler->archive.best);
}

static inline const double *ph_record_point(const ph_scheduler *scheduler)
{
    return ph_elite_point(&scheduler->archive.best, 0);
}

static inline double ph_dimension(const ph_scheduler *scheduler)
{
    return (double)scheduler->context->box.dim;
}

static inline bool ph_is_clearly_better(const ph_scheduler *scheduler, double key, double other)
{
    const double error = ph_traits_error(&scheduler->traits, other);
    return key < other - ph_greater(1e-11 * fabs(other), 3 * error);
}

static inline bool ph_set_a_record(const ph_scheduler *scheduler, const ph_slot *slot)
{
    return ph_is_clearly_better(scheduler, slot->best_key, slot->record_before);
}

static inline bool ph_by_chance(ph_scheduler *scheduler, double chance)
{
    return ph_rng_uniform(&scheduler->context->rng) < chance;
}

static inline size_t ph_round_up(size_t count, size_t group)
{
    return (count + group - 1) / group * group;
}

#endif
