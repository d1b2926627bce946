/* Answers questions about a run. */
#include <string.h>

#include "driver/optimizer.h"

const ph_method *ph_get_method(const ph_optimizer *optimizer) { return optimizer->method; }
size_t ph_dim(const ph_optimizer *optimizer) { return optimizer->space.user.dim; }
uint64_t ph_seed(const ph_optimizer *optimizer) { return optimizer->seed; }
bool ph_is_maximizing(const ph_optimizer *optimizer) { return optimizer->maximize; }
size_t ph_inequality_count(const ph_optimizer *optimizer)
{
    return optimizer->context.inequalities;
}
double ph_constraint_tolerance(const ph_optimizer *optimizer)
{
    return optimizer->context.tolerance;
}

size_t ph_equality_count(const ph_optimizer *optimizer) { return optimizer->context.equalities; }
bool ph_is_noisy(const ph_optimizer *optimizer) { return optimizer->context.is_noisy; }
bool ph_met_noise(const ph_optimizer *optimizer) { return optimizer->context.met_noise; }
size_t ph_output_count(const ph_optimizer *optimizer) { return optimizer->context.outputs; }
ph_output_kind ph_output_type(const ph_optimizer *optimizer)
{
    return optimizer->context.output_kind;
}
uint64_t ph_rejections(const ph_optimizer *optimizer) { return optimizer->rejections; }
uint64_t ph_evaluations(const ph_optimizer *optimizer) { return optimizer->context.evaluations; }
bool ph_saw_finite_value(const ph_optimizer *optimizer) { return optimizer->saw_finite_value; }
uint64_t ph_failures(const ph_optimizer *optimizer) { return optimizer->failures; }
uint64_t ph_target_evaluation(const ph_optimizer *optimizer)
{
    return optimizer->progress.target_at;
}
double ph_best_violation(const ph_optimizer *optimizer)
{
    return ph_answer(optimizer)->score.violation;
}

ph_loss ph_get_loss(const ph_optimizer *optimizer, double *f_scale)
{
    if (f_scale)
        *f_scale = optimizer->context.f_scale;
    return optimizer->context.loss;
}

bool ph_objective_is_maximized(const ph_optimizer *optimizer, size_t index)
{
    return index ? index < PH_MAX_OBJECTIVES && optimizer->maximizes[index] : optimizer->maximize;
}

void ph_bounds(const ph_optimizer *optimizer, double *lower, double *upper)
{
    const ph_box *user = &optimizer->space.user;
    memcpy(lower, user->lower, user->dim * sizeof *lower);
    memcpy(upper, user->upper, user->dim * sizeof *upper);
}

uint64_t ph_generations(const ph_optimizer *optimizer)
{
    return optimizer->context.generation - (optimizer->context.generation > 0);
}

double ph_best(const ph_optimizer *optimizer, double *x)
{
    const ph_incumbent *best = ph_answer(optimizer);
    for (size_t j = 0; x && j < optimizer->space.user.dim; j++)
        x[j] = best->exists ? best->x[j] : NAN;
    return ph_signed(optimizer, best->score.value);
}

bool ph_best_is_feasible(const ph_optimizer *optimizer)
{
    const ph_score *score = &ph_answer(optimizer)->score;
    return score->shortfall == 0 || score->violation == 0;
}

size_t ph_history(const ph_optimizer *optimizer, uint64_t *evaluations, uint64_t *generations,
                  double *values)
{
    const ph_progress *progress = &optimizer->progress;
    const ph_score *best = &optimizer->best.score;
    /* A best point that was told ahead of earlier rows is not in the record yet. */
    const double pending[] = {(double)optimizer->context.evaluations,
                              (double)optimizer->context.generation, best->value};
    const size_t length =
        progress->length + (best->shortfall == 0 && ph_score_beats(best, &progress->best));
    for (size_t i = 0; i < length; i++) {
        const double *entry =
            i < progress->length ? progress->history + PH_HISTORY_COLUMNS * i : pending;
        if (evaluations)
            evaluations[i] = ph_to_count(entry[PH_HISTORY_EVALUATION]);
        if (generations)
            generations[i] = ph_to_count(entry[PH_HISTORY_GENERATION]);
        if (values)
            values[i] = ph_signed(optimizer, entry[PH_HISTORY_VALUE]);
    }
    return length;
}

const char *ph_member_name(const ph_optimizer *optimizer, size_t index)
{
    return index < optimizer->method->member_count ? optimizer->method->members[index] : NULL;
}

uint64_t ph_member_evaluations(const ph_optimizer *optimizer, size_t index)
{
    return index < optimizer->method->member_count ? optimizer->member_evaluations[index] : 0;
}

const char *ph_best_member(const ph_optimizer *optimizer)
{
    return ph_member_name(optimizer, ph_answer(optimizer)->member);
}
