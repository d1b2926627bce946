/* The handle, and the calls between the files of the driver. */
#ifndef PH_OPTIMIZER_H
#define PH_OPTIMIZER_H

#include <string.h>

#include "driver/memo.h"
#include "driver/progress.h"
#include "driver/space.h"
#include "driver/throttle.h"
#include "driver/window.h"
#include "methods/method.h"

#define PH_NO_MEMBER PH_MAX_MEMBERS
#define PH_MAX_GUESTS 64

typedef struct ph_stops {
    uint64_t max_evals, max_iter, patience;
    double max_time, target;
    bool is_open_ended; /* the caller asked past the default stops */
    bool is_requested;
    double started_at;
    uint64_t evaluations_at_start;
} ph_stops;

typedef enum ph_row_state {
    PH_ROW_UNSCORED = 0,
    PH_ROW_SCORED = 1,
    PH_ROW_KNOWN = 2,   /* it has scores that cost no evaluation */
    PH_ROW_TWIN = 3,    /* it is the same point as an earlier row */
    PH_ROW_ALTERED = 4, /* unscored, but it holds the scores of a point told in its place */
    PH_ROW_STATES
} ph_row_state;

/* The batch that is being scored. Past the method's rows there may be one probe of the driver's. */
typedef struct ph_open_batch {
    ph_batch batch;
    size_t capacity;
    size_t rows; /* 0 between generations */
    bool holds_start_points;
    size_t scored;  /* rows that were evaluated */
    size_t settled; /* rows before this one have entered the record */
    double *points; /* as the user sees them, in padded rows */
    uint8_t *state;
    uint32_t *twin;
    double *value, *violation, *shortfall; /* each row's ph_score */
    uint64_t *tags;
    double *asked; /* what ph_ask hands out */
} ph_open_batch;

typedef struct ph_incumbent {
    ph_score score;
    double *x;
    size_t member;
    size_t row; /* 1 + its row in the open batch, else 0; the earlier row wins a tie */
} ph_incumbent;

struct ph_optimizer {
    const ph_method *method;
    uint64_t seed;
    double options[PH_MAX_OPTIONS];
    bool maximize;
    ph_space space;
    double *start_points;
    size_t start_count, start_used;
    unsigned char *note;
    size_t note_size;
    ph_stops stops;

    void *state, *block; /* the method's, and all the arrays; NULL until the run starts */
    ph_context context;
    ph_open_batch open;
    ph_batch guests; /* points from outside, which wait for the generation to end */
    ph_memo memo;
    ph_window window;
    ph_layout method_memory; /* where the method's arrays begin */
    ph_incumbent best;
    ph_progress progress;
    bool generation_was_paid; /* the current generation has cost an evaluation */
    bool saw_finite_value;
    uint64_t failures, member_evaluations[PH_MAX_MEMBERS];
    size_t rows_per_look; /* at the clock */
    ph_throttle throttle;
    char error[256];
};

/* Negates when maximizing, either way. */
static inline double ph_signed(const ph_optimizer *optimizer, double value)
{
    return optimizer->maximize ? -value : value;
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
#ifdef __GNUC__
__attribute__((format(printf, 3, 4)))
#endif
ph_status ph_fail(ph_optimizer *optimizer, ph_status status, const char *format, ...);

/* settings.c */
ph_status ph_check_points(ph_optimizer *optimizer, const char *what, size_t count,
                          const double *points);

/* start.c: everything that changes during a run. */
void ph_describe_run(void *optimizer, ph_layout *layout);
/* The method forgets all that it has learned. */
void ph_restart_method(ph_optimizer *optimizer);

/* stops.c */
double ph_now(void);
void ph_stops_start_clock(ph_optimizer *optimizer);
ph_status ph_stop_reason_but_time(const ph_optimizer *optimizer);
void ph_lift_default_stops(ph_optimizer *optimizer);
uint64_t ph_evaluations_left(const ph_optimizer *optimizer);
double ph_expected_budget(const ph_optimizer *optimizer);

/* cycle.c: opens a batch if none is; at least one of its rows is then wanted. */
void ph_open_batch_if_none(ph_optimizer *optimizer);
/* Takes the objective's values in `open.value`, and the constraints in `open.batch`, of some rows.
 */
void ph_take_rows(ph_optimizer *optimizer, size_t first, size_t count);
/* Enters what was taken into the record, and moves on if the batch is complete. */
void ph_settle(ph_optimizer *optimizer);
/* Gives the method a scored point that it did not ask for. */
void ph_adopt(ph_optimizer *optimizer, const ph_batch *batch, size_t row);
void ph_offer_best(ph_optimizer *optimizer, const ph_score *score, const double *point,
                   size_t member, size_t row);

/* guests.c */
void ph_take_guest(ph_optimizer *optimizer, const double *point, double value,
                   const double *constraints);
void ph_adopt_guests(ph_optimizer *optimizer);

#endif
