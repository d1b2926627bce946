/* The course of a run. Evaluations enter in the order in which they were asked for, so the record
 * does not depend on the order in which they were told. */
#ifndef PH_PROGRESS_H
#define PH_PROGRESS_H

#include "base/layout.h"
#include "driver/score.h"

typedef struct ph_progress {
    uint64_t entered; /* evaluations */
    ph_score best;
    ph_score landmark;    /* the best score when it last improved beyond rounding */
    uint64_t landmark_at; /* and the evaluation that did so */
    uint64_t target_at;   /* the first evaluation that met the target, or 0 */
    size_t length;        /* of the history */
    uint64_t entry_end;   /* improvements up to this evaluation share the last entry */
    double *history;      /* for each entry: evaluation, generation, value */
} ph_progress;

void ph_progress_init(ph_progress *progress);
void ph_progress_describe(ph_progress *progress, ph_layout *layout);
void ph_progress_improve(ph_progress *progress, const ph_score *score, uint64_t generation,
                         double target);
/* Finds the first evaluation that met a new target, as well as the history can tell. */
void ph_progress_retarget(ph_progress *progress, double target);

static inline void ph_progress_enter(ph_progress *progress, const ph_score *score,
                                     uint64_t generation, double target)
{
    progress->entered++;
    if (ph_score_beats(score, &progress->best))
        ph_progress_improve(progress, score, generation, target);
}

enum { PH_HISTORY_EVALUATION, PH_HISTORY_GENERATION, PH_HISTORY_VALUE, PH_HISTORY_COLUMNS };

void ph_describe_score(ph_layout *layout, const char *name, ph_score *score);

#endif
