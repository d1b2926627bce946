#include "driver/progress.h"

#include <float.h>

/* Entries lie 1% apart in evaluations, so this many reach past 2^64. */
#define MOST_ENTRIES 4200
#define ROUNDING (16 * DBL_EPSILON)

void ph_progress_init(ph_progress *progress)
{
    progress->best = progress->landmark = (ph_score){NAN, NAN, INFINITY};
}

void ph_describe_score(ph_layout *layout, const char *name, ph_score *score)
{
    double numbers[] = {score->value, score->violation, score->shortfall};
    ph_describe_inline_reals(layout, name, numbers, 3);
    *score = (ph_score){numbers[0], numbers[1], numbers[2]};
}

void ph_progress_describe(ph_progress *progress, ph_layout *layout)
{
    ph_describe_word(layout, "progress.entered", &progress->entered);
    ph_describe_score(layout, "progress.best", &progress->best);
    ph_describe_score(layout, "progress.landmark", &progress->landmark);
    ph_describe_word(layout, "progress.landmark_at", &progress->landmark_at);
    ph_describe_word(layout, "progress.target_at", &progress->target_at);
    ph_describe_count(layout, "history.length", &progress->length, 0, MOST_ENTRIES);
    ph_describe_word(layout, "history.entry_end", &progress->entry_end);
    ph_describe_some_reals(layout, "history", &progress->history, PH_HISTORY_COLUMNS * MOST_ENTRIES,
                           PH_HISTORY_COLUMNS * progress->length);
}

static bool is_clearly_less(double a, double b)
{
    return a < b - ROUNDING * fmin(fabs(b), DBL_MAX);
}

static void extend_history(ph_progress *progress, double value, uint64_t generation)
{
    const bool is_new = progress->length == 0 || progress->entered > progress->entry_end;
    if (is_new && progress->length < MOST_ENTRIES) {
        progress->length++;
        progress->entry_end = progress->entered + progress->entered / 100;
    }
    double *entry = progress->history + PH_HISTORY_COLUMNS * (progress->length - 1);
    entry[PH_HISTORY_EVALUATION] = (double)progress->entered;
    entry[PH_HISTORY_GENERATION] = (double)generation;
    entry[PH_HISTORY_VALUE] = value;
}

void ph_progress_improve(ph_progress *progress, const ph_score *score, uint64_t generation,
                         double target)
{
    progress->best = *score;
    if (is_clearly_less(score->shortfall, progress->landmark.shortfall) ||
        (score->shortfall == 0 && is_clearly_less(score->value, progress->landmark.value))) {
        progress->landmark = *score;
        progress->landmark_at = progress->entered;
    }
    if (score->shortfall > 0)
        return;
    extend_history(progress, score->value, generation);
    if (!progress->target_at && score->value <= target)
        progress->target_at = progress->entered;
}

void ph_progress_retarget(ph_progress *progress, double target)
{
    progress->target_at = 0;
    for (size_t i = 0; i < progress->length && !progress->target_at; i++) {
        const double *entry = progress->history + PH_HISTORY_COLUMNS * i;
        if (entry[PH_HISTORY_VALUE] <= target)
            progress->target_at = ph_to_count(entry[PH_HISTORY_EVALUATION]);
    }
}
