/* What a run has found, in a ledger; and how a method starts again from that alone. Points are the
 * user's. Three tables hold them:
 *
 *   waiting   a point that was asked for, and has no value yet
 *   kept      a point of the population or of the open batch, then its key (see base/batch.h)
 *   front     a point of the Pareto front, then its objectives and its constraint values */
#include <stdio.h>

#include "driver/saved.h"

static const char *joined(char name[64], const char *prefix, const char *suffix)
{
    snprintf(name, 64, "%s.%s", prefix, suffix);
    return name;
}

static void describe_incumbent(ph_optimizer *optimizer, const char *prefix, ph_incumbent *best,
                               ph_layout *ledger)
{
    const ph_context *context = &optimizer->context;
    char name[64];
    size_t member = best->member == PH_NO_MEMBER ? 0 : best->member + 1;
    bool has_outputs = best->has_outputs && ph_saves_outputs(context);
    ph_describe_flag(ledger, joined(name, prefix, "exists"), &best->exists);
    ph_describe_flag(ledger, joined(name, prefix, "rejected"), &best->is_rejected);
    ph_describe_score(ledger, joined(name, prefix, "score"), &best->score);
    ph_describe_points(ledger, joined(name, prefix, "x"), &best->x, &optimizer->space.user, 1, 1);
    ph_describe_count(ledger, joined(name, prefix, "member"), &member, 0, PH_MAX_MEMBERS);
    ph_describe_flag(ledger, joined(name, prefix, "has_outputs"), &has_outputs);
    ph_describe_inline_reals(ledger, joined(name, prefix, "outputs"), best->outputs,
                             has_outputs ? context->outputs : 0);
    if (ledger->pass == PH_LAYOUT_LOAD) {
        best->member = member ? member - 1 : PH_NO_MEMBER;
        best->has_outputs = has_outputs;
        for (size_t k = 0; k < ph_constraint_count(context); k++)
            best->constraints[k] = NAN; /* format 1 has none */
    }
    ph_describe_inline_reals(ledger, joined(name, prefix, "constraints"), best->constraints,
                             ph_constraint_count(context));
}

static void describe_answer_under_noise(ph_optimizer *optimizer, ph_layout *ledger)
{
    ph_race *race = &optimizer->race;
    describe_incumbent(optimizer, "winner", &race->winner, ledger);
    ph_describe_real(ledger, "winner.count", &race->fresh.count);
    ph_describe_real(ledger, "winner.mean", &race->fresh.mean);
    ph_describe_real(ledger, "winner.squares", &race->fresh.squares);
    ph_describe_word(ledger, "winner.at", &race->ended_at);
}

void ph_describe_tallies(ph_optimizer *optimizer, ph_layout *ledger)
{
    ph_context *context = &optimizer->context;
    context->is_unbounded |= optimizer->window.is_unbounded;
    ph_describe_word(ledger, "evaluations", &context->evaluations);
    ph_describe_word(ledger, "generation", &context->generation);
    ph_describe_flag(ledger, "generation_was_paid", &optimizer->generation_was_paid);
    ph_describe_real(ledger, "expected_budget", &context->budget);
    ph_describe_flag(ledger, "saw_finite_value", &optimizer->saw_finite_value);
    ph_describe_flag(ledger, "met_noise", &context->met_noise);
    ph_describe_flag(ledger, "converged", &context->has_converged);
    ph_describe_flag(ledger, "unbounded", &context->is_unbounded);
    ph_describe_word(ledger, "failures", &optimizer->failures);
    ph_describe_word(ledger, "rejections", &optimizer->rejections);
    ph_describe_word(ledger, "rejections_in_a_row", &optimizer->rejections_in_a_row);
    const size_t members =
        ph_open_table(ledger, "member_evaluations", PH_WORD, 1, optimizer->method->member_count);
    ph_transfer(ledger, optimizer->member_evaluations, ph_min_size(members, PH_MAX_MEMBERS),
                PH_WORD);
    ph_describe_count(ledger, "x0.used", &optimizer->start_used, 0, optimizer->start_count);
    describe_incumbent(optimizer, "best", &optimizer->best, ledger);
    if (context->is_noisy)
        describe_answer_under_noise(optimizer, ledger);
    ph_progress_describe(&optimizer->progress, ledger);
    (ledger->pass == PH_LAYOUT_SAVE ? ph_memo_save : ph_memo_load)(&optimizer->memo, context,
                                                                   ledger);
}

/* Each of these two writes its rows, and returns their number. */
static size_t write_waiting(ph_optimizer *optimizer, ph_layout *ledger)
{
    const ph_waiting_list *list = &optimizer->waiting;
    const ph_open_batch *open = &optimizer->open;
    size_t count = list->out;
    for (size_t index = list->first; index < list->end; index++)
        if (ph_waiting_is_out(list, index))
            ph_transfer(ledger, ph_waiting_point(list, index), list->dim, PH_REAL);
    /* Nobody has seen the other rows of a batch that goes out point by point. */
    const size_t end = optimizer->is_asynchronous && !open->was_offered ? 0 : open->rows;
    for (size_t row = open->handed; row < end; row++)
        if (ph_row_is_wanted(open, row)) {
            ph_transfer(ledger, ph_open_point(optimizer, row), list->dim, PH_REAL);
            count++;
        }
    return count;
}

static void write_kept_row(ph_optimizer *optimizer, ph_layout *ledger, const double *x, double key)
{
    if (ledger->out)
        ph_space_to_user(&optimizer->space, x, optimizer->single);
    ph_transfer(ledger, optimizer->single, ph_dim(optimizer), PH_REAL);
    ph_transfer(ledger, &key, 1, PH_REAL);
}

static size_t write_kept(ph_optimizer *optimizer, ph_layout *ledger)
{
    const ph_open_batch *open = &optimizer->open;
    const ph_batch *unasked = &optimizer->unasked;
    const size_t stride = optimizer->context.box.stride;
    size_t count = 0;
    for (ph_individual one; optimizer->method->individual(optimizer->state, count, &one); count++)
        write_kept_row(optimizer, ledger, one.x, one.key);
    for (size_t row = 0; row < unasked->count; row++, count++)
        write_kept_row(optimizer, ledger, unasked->x + row * stride, unasked->key[row]);
    for (size_t row = 0; row < open->rows; row++)
        if (open->state[row] == PH_ROW_SCORED) {
            write_kept_row(optimizer, ledger, open->batch.x + row * stride, open->batch.key[row]);
            count++;
        }
    return count;
}

static size_t open_front(const ph_optimizer *optimizer, ph_layout *ledger)
{
    const ph_context *context = &optimizer->context;
    return ph_open_table(ledger, "front", PH_REAL,
                         ph_dim(optimizer) + context->outputs + ph_constraint_count(context),
                         ph_pareto_front(optimizer, NULL, NULL, NULL));
}

void ph_write_points(ph_optimizer *optimizer, ph_layout *ledger)
{
    const size_t dim = ph_dim(optimizer);
    ph_layout counter = {.pass = PH_LAYOUT_SAVE};
    ph_open_table(ledger, "waiting", PH_REAL, dim, write_waiting(optimizer, &counter));
    write_waiting(optimizer, ledger);
    if (optimizer->context.output_kind == PH_OUTPUT_OBJECTIVES) {
        open_front(optimizer, ledger);
        ph_write_front(optimizer, ledger);
    } else {
        ph_open_table(ledger, "kept", PH_REAL, dim + 1, write_kept(optimizer, &counter));
        write_kept(optimizer, ledger);
    }
}

static bool read_point(const ph_optimizer *optimizer, ph_layout *ledger, double *point)
{
    ph_transfer(ledger, point, ph_dim(optimizer), PH_REAL);
    ledger->failed |= ph_space_first_misfit(&optimizer->space, point) < ph_dim(optimizer);
    return !ledger->failed;
}

static void adopt(ph_optimizer *optimizer, const double *point, double key)
{
    ph_batch *arrival = &optimizer->arrival;
    ph_space_to_method(&optimizer->space, &optimizer->context.box, point, arrival->x);
    arrival->key[0] = arrival->value[0] = fabs(key) < PH_KEY_WORST ? key : PH_KEY_WORST;
    arrival->outputs[0] = NAN;
    memset(arrival->constraints, 0, ph_constraint_count(&optimizer->context) * sizeof(double));
    ph_adopt(optimizer, arrival, 0);
}

static void adopt_kept(ph_optimizer *optimizer, ph_layout *ledger)
{
    const ph_incumbent *best = &optimizer->best;
    const size_t dim = ph_dim(optimizer);
    double *point = optimizer->single, key = PH_KEY_WORST;
    bool lacks_best = best->exists && best->score.shortfall == 0;
    for (size_t left = ph_open_table(ledger, "kept", PH_REAL, dim + 1, 0);
         left > 0 && read_point(optimizer, ledger, point); left--) {
        ph_transfer(ledger, &key, 1, PH_REAL);
        adopt(optimizer, point, key);
        lacks_best &= !ph_same_point(point, best->x, dim);
    }
    if (lacks_best)
        adopt(optimizer, best->x, ph_value_to_key(best->score.value));
}

static void adopt_front(ph_optimizer *optimizer, ph_layout *ledger)
{
    const ph_context *context = &optimizer->context;
    double *point = optimizer->single, *row = optimizer->gathered;
    const uint64_t landmark_at = optimizer->progress.landmark_at;
    for (size_t left = open_front(optimizer, ledger);
         left > 0 && read_point(optimizer, ledger, point); left--) {
        ph_transfer(ledger, row, context->outputs + ph_constraint_count(context), PH_REAL);
        ph_take_arrival(optimizer, point, (ph_told){row, row + context->outputs}, PH_NO_MEMBER,
                        false);
        ph_pass_on_arrival(optimizer);
    }
    optimizer->progress.landmark_at = landmark_at;
}

ph_status ph_start_from_points(ph_optimizer *optimizer, ph_layout ledger)
{
    ph_context *context = &optimizer->context;
    ph_progress *progress = &optimizer->progress;
    ph_waiting_list *list = &optimizer->waiting;
    const bool has_converged = context->has_converged;
    /* Values that were told ahead of their turn have not entered the record. */
    progress->entered = context->evaluations;
    if (ph_score_beats(&optimizer->best.score, &progress->best))
        ph_progress_improve(progress, &optimizer->best.score, context->generation,
                            ph_signed(optimizer, optimizer->stops.target));
    ph_rng_seed(&context->rng, context->kernels, optimizer->seed + ph_mix(context->evaluations));
    ph_restart_method(optimizer);
    (context->output_kind == PH_OUTPUT_OBJECTIVES ? adopt_front : adopt_kept)(optimizer, &ledger);
    context->has_converged = has_converged;
    if (optimizer->race.winner.exists && optimizer->race.ended_at == context->evaluations)
        optimizer->race.stage = PH_MEASURED;
    size_t left = ph_open_table(&ledger, "waiting", PH_REAL, list->dim, 0);
    const ph_status status = ph_waiting_reserve(list, left);
    if (status != PH_OK)
        return status;
    for (; left > 0 && read_point(optimizer, &ledger, ph_waiting_point(list, list->end)); left--)
        ph_waiting_add(list, PH_FROM_DRIVER);
    return ledger.failed ? PH_ERROR_DAMAGED : PH_OK;
}
