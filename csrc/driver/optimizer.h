/* The handle, and the calls between the files of the driver. */
#ifndef PH_OPTIMIZER_H
#define PH_OPTIMIZER_H

#include <string.h>

#include "base/front.h"
#include "driver/clock.h"
#include "driver/memo.h"
#include "driver/progress.h"
#include "driver/space.h"
#include "driver/throttle.h"
#include "driver/waiting.h"
#include "driver/window.h"
#include "methods/method.h"

#define PH_NO_MEMBER PH_MAX_MEMBERS
#define PH_MAX_UNASKED 64

typedef struct ph_stops {
    uint64_t max_evals, max_iter, patience;
    double max_time, target;
    bool is_open_ended; /* the caller asked past the default stops */
    bool is_requested;
    bool keeps_clock; /* through the next start */
    double started_at;
    uint64_t evaluations_at_start;
} ph_stops;

typedef enum ph_row_state {
    PH_ROW_UNSCORED = 0,
    PH_ROW_SCORED = 1,
    PH_ROW_KNOWN = 2,   /* it has scores that cost no evaluation */
    PH_ROW_TWIN = 3,    /* it is the same point as an earlier row */
    PH_ROW_ALTERED = 4, /* unscored, but it holds the scores of a point told in its place */
    PH_ROW_REJECTED = 5,
    PH_ROW_STATES
} ph_row_state;

/* The batch that is being scored. Past the method's rows there may be one probe of the driver's. */
typedef struct ph_open_batch {
    ph_batch batch;
    size_t capacity;
    size_t rows;             /* 0 between generations */
    bool holds_start_points; /* or those of a race: points that the method did not choose */
    size_t scored;           /* rows that were evaluated */
    size_t settled;          /* rows before this one have entered the record */
    size_t handed;           /* and rows before this one have gone out through ph_ask_more */
    bool was_offered;        /* by ph_ask */
    double *points;          /* as the user sees them, in padded rows */
    uint8_t *state;
    uint32_t *twin;
    double *value, *violation, *shortfall; /* each row's ph_score */
    uint64_t *tags;
    double *asked; /* what ph_ask hands out */
} ph_open_batch;

typedef struct ph_incumbent {
    bool exists, is_rejected, has_outputs;
    ph_score score;
    double *x, *outputs, *constraints;
    size_t member;
    size_t row; /* 1 + its row in the open batch, else 0; the earlier row wins a tie */
} ph_incumbent;

#define PH_MOST_RIVALS 8

typedef enum ph_race_stage { PH_SEARCHING, PH_CHOOSING, PH_MEASURING, PH_MEASURED } ph_race_stage;

/* The count, the mean and the sum of squared deviations of some values. */
typedef struct ph_sample {
    double count, mean, squares;
} ph_sample;

/* Under noise: the choice of the answer, and then its measurement. */
typedef struct ph_race {
    size_t stage;
    size_t rivals; /* that are still in, the most promising first */
    double *points, *favour;
    ph_sample samples[PH_MOST_RIVALS];
    double heat, heat_size, final_size; /* evaluations: of this stage so far, and planned */
    uint64_t handed, ended_at;
    ph_incumbent winner;
    ph_sample fresh; /* the winner's values since it was chosen */
} ph_race;

/* What a caller says of a point. `outputs` is NULL, or starts with ph_rejected, if it has none. */
typedef struct ph_told {
    const double *outputs, *constraints;
} ph_told;

/* Earlier results for the first start points. */
typedef struct ph_start_values {
    size_t count, outputs, constraints;
    double *numbers; /* the outputs of all, then the constraints of all; NULL in a loaded run */
    uint64_t digest;
} ph_start_values;

struct ph_optimizer {
    const ph_method *method;
    uint64_t seed;
    double options[PH_MAX_OPTIONS];
    bool maximize;
    uint8_t maximizes[PH_MAX_OBJECTIVES]; /* for each objective past the first */
    ph_space space;
    double *start_points;
    size_t start_count;
    ph_start_values start_values;
    unsigned char *note;
    size_t note_size;
    ph_stops stops;
    char error[256];

    /* The run. ph_reset clears all from here on, but for the settings in the context. */
    void *state, *block; /* the method's, and all the arrays; NULL until the run starts */
    void *method_memory; /* the method's part of the block */
    ph_context context;
    ph_open_batch open;
    size_t start_used;
    ph_batch arrival; /* one scored point that is no row of the open batch */
    ph_batch unasked; /* such points, which wait for the generation to end */
    ph_waiting_list waiting;
    double *offered;           /* what ph_ask hands out while there are waiting points */
    bool waiting_were_offered; /* by ph_ask */
    bool is_asynchronous;      /* ph_ask_more has been used */
    size_t singles_told;       /* in this generation */
    double *spare_outputs;     /* a padded row, for outputs that no batch keeps */
    double *single;            /* a padded row, for a waiting point that a run evaluates */
    double *gathered;          /* where a run's objective writes; see ph_gathered_rows */
    ph_memo memo;
    ph_window window;
    ph_incumbent best;
    ph_race race;
    ph_front front; /* with several objectives */
    ph_progress progress;
    bool generation_was_paid; /* the current generation has cost an evaluation */
    bool saw_finite_value;
    uint64_t rejections, rejections_in_a_row;
    uint64_t failures, member_evaluations[PH_MAX_MEMBERS];
    size_t rows_per_look; /* at the clock */
    ph_throttle throttle;
};

/* Negates when maximizing, either way. */
static inline double ph_signed(const ph_optimizer *optimizer, double value)
{
    return optimizer->maximize ? -value : value;
}

static inline bool ph_was_rejected(ph_told told)
{
    return !told.outputs || (isnan(told.outputs[0]) && ph_is_rejected(told.outputs[0]));
}

/* The i-th of several points that are told together. */
static inline ph_told ph_told_at(const ph_context *context, ph_told all, size_t i)
{
    return (ph_told){all.outputs ? all.outputs + i * context->outputs : NULL,
                     all.constraints ? all.constraints + i * ph_constraint_count(context) : NULL};
}

static inline void ph_count_rejection(ph_optimizer *optimizer, bool is_rejected)
{
    optimizer->rejections += is_rejected;
    optimizer->rejections_in_a_row = is_rejected ? optimizer->rejections_in_a_row + 1 : 0;
}

/* The most points whose outputs a run holds at once. */
static inline size_t ph_gathered_rows(const ph_optimizer *optimizer)
{
    const size_t most_numbers = (size_t)1 << 20;
    return ph_min_size(optimizer->open.capacity + 1,
                       ph_max_size(most_numbers / optimizer->context.outputs, 1));
}

static inline double *ph_open_point(const ph_optimizer *optimizer, size_t row)
{
    return optimizer->open.points + row * optimizer->space.user.stride;
}

static inline bool ph_row_is_wanted(const ph_open_batch *open, size_t row)
{
    return open->state[row] == PH_ROW_UNSCORED || open->state[row] == PH_ROW_ALTERED;
}

/* The first row from `row` up to `end` that is not in `state`, or `end`. */
static inline size_t ph_skip_rows(const ph_open_batch *open, size_t row, size_t end,
                                  ph_row_state state)
{
    const uint64_t eight = UINT64_C(0x0101010101010101) * state;
    while (row + sizeof eight <= end && memcmp(open->state + row, &eight, sizeof eight) == 0)
        row += sizeof eight;
    while (row < end && open->state[row] == state)
        row++;
    return row;
}

/* messages.c: keeps the text for ph_error_message, and returns `status`. */
#if defined(__GNUC__) && !defined(_WIN32) /* MinGW would check for the formats of C89 */
__attribute__((format(printf, 3, 4)))
#endif
ph_status ph_fail(ph_optimizer *optimizer, ph_status status, const char *format, ...);

/* settings.c */
/* Whether variable j can have this spacing; see scale.h. */
ph_status ph_check_spacing(ph_optimizer *optimizer, size_t j, double spacing);
ph_status ph_check_points(ph_optimizer *optimizer, const char *what, size_t count,
                          const double *points);

/* start.c: the state of the search, as against the ledger: see saved.h. */
void ph_describe_search(ph_optimizer *optimizer, ph_layout *layout);
/* Starts the method afresh. Whatever awaits a value still does, and
 * will be adopted. No batch may be open. */
void ph_restart_method(ph_optimizer *optimizer);

/* front.c: each does nothing unless there are several objectives. */
void ph_describe_front(ph_optimizer *optimizer, ph_layout *layout);
void ph_offer_to_front(ph_optimizer *optimizer, const double *point, const ph_batch *batch,
                       size_t row);
/* For each point of ph_pareto_front: the point, its objectives and its constraint values. */
void ph_write_front(const ph_optimizer *optimizer, ph_layout *ledger);

/* race.c: each does nothing unless the user has said that values are random. */
void ph_describe_race(ph_optimizer *optimizer, ph_layout *layout);
/* The point that the user is given. */
const ph_incumbent *ph_answer(const ph_optimizer *optimizer);
/* Whether the search has gone on since the last race, or one is under way. */
bool ph_race_is_owed(const ph_optimizer *optimizer);
/* The evaluations that the search may use before the last race must begin. */
uint64_t ph_evaluations_before_race(const ph_optimizer *optimizer);
/* Begins a race if one is due, and returns how many points it wants next, or 0. */
size_t ph_race_demand(ph_optimizer *optimizer);
const double *ph_race_next_point(ph_optimizer *optimizer);
void ph_race_see(ph_optimizer *optimizer, const double *point, const ph_score *score,
                 const double *constraints);

/* instruments.c */
size_t ph_population_size(const ph_optimizer *optimizer);

/* outputs.c: writes the scores and the outputs of a row. */
ph_score ph_score_told(ph_optimizer *optimizer, ph_batch *batch, size_t row, ph_told told);
void ph_keep_best_row(ph_optimizer *optimizer, const double *outputs, const double *constraints);

/* ask_tell.c: starts the run if need be, and returns PH_OK if it goes on. */
ph_status ph_prepare_to_ask(ph_optimizer *optimizer);
/* Takes one point, which is in the box. */
void ph_tell_point(ph_optimizer *optimizer, const double *point, ph_told told);

/* ask_more.c: takes `point` as the answer to a waiting entry. */
void ph_take_waiting(ph_optimizer *optimizer, size_t index, const double *point, ph_told told);

/* stops.c */
void ph_stops_start_clock(ph_optimizer *optimizer);
ph_status ph_stop_reason_but_time(const ph_optimizer *optimizer);
void ph_lift_default_stops(ph_optimizer *optimizer);
uint64_t ph_evaluations_left(const ph_optimizer *optimizer);
double ph_expected_budget(const ph_optimizer *optimizer);
/* The same, by the limits on evaluations and time alone. */
double ph_hard_budget(const ph_optimizer *optimizer);
/* Why the search would end, of the reasons that leave evaluations to spare, or PH_OK. */
ph_status ph_soft_stop(const ph_optimizer *optimizer);
bool ph_meets_target(const ph_optimizer *optimizer, const ph_score *score);

/* cycle.c: opens a batch if none is; at least one of its rows is then wanted. */
void ph_open_batch_if_none(ph_optimizer *optimizer);
/* The same, but only for start points and the window's probes, if any are due. */
void ph_open_own_batch(ph_optimizer *optimizer);
void ph_take_rows(ph_optimizer *optimizer, size_t first, size_t count, ph_told told);
/* Enters what was taken into the record, and moves on if the batch is complete. */
void ph_settle(ph_optimizer *optimizer);
/* Gives the method a scored point that it did not ask for. */
void ph_adopt(ph_optimizer *optimizer, const ph_batch *batch, size_t row);
/* Returns true if the point is the new best. */
bool ph_offer_best(ph_optimizer *optimizer, const ph_score *score, const double *point,
                   size_t member, size_t row);

/* unasked.c: scores a point into `arrival`, and enters it into the record. */
void ph_take_arrival(ph_optimizer *optimizer, const double *point, ph_told told, size_t member,
                     bool is_evaluation);
/* Has the method adopt it, now or when the generation ends. */
void ph_pass_on_arrival(ph_optimizer *optimizer);
void ph_adopt_unasked(ph_optimizer *optimizer);

#endif
