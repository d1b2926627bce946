/* The settings in a ledger. Loading gives them to a new handle through the checks that a caller's
 * pass. */
#include <stdio.h>
#include <stdlib.h>

#include "driver/saved.h"

typedef struct {
    char method[PH_NAME_SIZE];
    size_t dim, inequalities, equalities, start_count, note_size, output_kind, outputs, loss;
    uint64_t seed, y0_digest;
    bool maximize, is_noisy;
    uint8_t maximizes[PH_MAX_OBJECTIVES];
    double tolerance, f_scale;
    double *lower, *upper, *spacing, *start_points;
    uint8_t *is_integer, *is_choice, *note;
} settings;

static void describe_outline(settings *s, ph_layout *ledger)
{
    ph_describe_inline_bytes(ledger, "method", (uint8_t *)s->method, PH_NAME_SIZE, 128);
    ph_describe_count(ledger, "dim", &s->dim, 1, PH_MAX_DIM);
    ph_describe_word(ledger, "seed", &s->seed);
    ph_describe_flag(ledger, "maximize", &s->maximize);
    ph_describe_flag(ledger, "noisy", &s->is_noisy);
    ph_describe_count(ledger, "output_kind", &s->output_kind, 0, PH_OUTPUT_OBJECTIVES);
    ph_describe_count(ledger, "outputs", &s->outputs, 1, PH_MAX_RESIDUALS);
    if (s->output_kind == PH_OUTPUT_OBJECTIVES)
        ph_describe_inline_bytes(ledger, "maximizes", s->maximizes,
                                 ph_min_size(s->outputs, PH_MAX_OBJECTIVES), 2);
    ph_describe_count(ledger, "loss", &s->loss, 0, PH_LOSS_ARCTAN);
    ph_describe_real(ledger, "f_scale", &s->f_scale);
    ph_describe_count(ledger, "inequalities", &s->inequalities, 0, PH_MAX_CONSTRAINTS);
    ph_describe_count(ledger, "equalities", &s->equalities, 0, PH_MAX_CONSTRAINTS);
    ph_describe_real(ledger, "tolerance", &s->tolerance);
    ph_describe_count(ledger, "x0.count", &s->start_count, 0, PH_MAX_POP_SIZE);
    ph_describe_word(ledger, "y0.digest", &s->y0_digest);
    ph_describe_count(ledger, "note.size", &s->note_size, 0, PH_MAX_NOTE_BYTES);
}

static void describe_arrays(void *state, ph_layout *ledger)
{
    settings *s = state;
    ph_describe_reals(ledger, "lower", &s->lower, s->dim);
    ph_describe_reals(ledger, "upper", &s->upper, s->dim);
    ph_describe_reals(ledger, "spacing", &s->spacing, s->dim);
    ph_describe_bytes(ledger, "is_integer", &s->is_integer, s->dim, 2);
    ph_describe_bytes(ledger, "is_choice", &s->is_choice, s->dim, 2);
    ph_describe_reals(ledger, "x0", &s->start_points, s->start_count * s->dim);
    ph_describe_bytes(ledger, "note", &s->note, s->note_size, 256);
}

static void describe_option(const ph_option *option, double *value, ph_layout *ledger)
{
    char name[256];
    snprintf(name, sizeof name, "option.%s", option->name);
    ph_describe_real(ledger, name, value);
}

static void describe_stops(ph_stops *stops, ph_layout *ledger)
{
    ph_describe_word(ledger, "max_evals", &stops->max_evals);
    ph_describe_word(ledger, "max_iter", &stops->max_iter);
    ph_describe_real(ledger, "max_time", &stops->max_time);
    ph_describe_real(ledger, "target", &stops->target);
    ph_describe_word(ledger, "patience", &stops->patience);
    ph_describe_flag(ledger, "open_ended", &stops->is_open_ended);
}

void ph_write_settings(ph_optimizer *optimizer, ph_layout *ledger)
{
    const ph_box *user = &optimizer->space.user;
    const ph_context *context = &optimizer->context;
    settings s = {.dim = user->dim,
                  .inequalities = context->inequalities,
                  .equalities = context->equalities,
                  .start_count = optimizer->start_count,
                  .note_size = optimizer->note_size,
                  .output_kind = context->output_kind,
                  .outputs = context->outputs,
                  .loss = context->loss,
                  .seed = optimizer->seed,
                  .y0_digest = optimizer->start_values.digest,
                  .maximize = optimizer->maximize,
                  .is_noisy = context->is_noisy,
                  .tolerance = context->tolerance,
                  .f_scale = context->f_scale,
                  .lower = user->lower,
                  .upper = user->upper,
                  .spacing = optimizer->space.spacing,
                  .start_points = optimizer->start_points,
                  .is_integer = user->is_integer,
                  .is_choice = user->is_choice,
                  .note = optimizer->note};
    snprintf(s.method, sizeof s.method, "%s", optimizer->method->name);
    for (size_t k = 0; k < PH_MAX_OBJECTIVES; k++)
        s.maximizes[k] = ph_objective_is_maximized(optimizer, k);
    describe_outline(&s, ledger);
    describe_arrays(&s, ledger);
    for (size_t i = 0; i < optimizer->method->option_count; i++)
        describe_option(&optimizer->method->options[i], &optimizer->options[i], ledger);
    describe_stops(&optimizer->stops, ledger);
}

static ph_status apply(ph_optimizer *optimizer, const settings *s)
{
    ph_set_maximize(optimizer, s->maximize);
    ph_set_noisy(optimizer, s->is_noisy);
    ph_status status = ph_set_integers(optimizer, s->is_integer);
    if (status == PH_OK)
        status = ph_set_choices(optimizer, s->is_choice);
    for (size_t j = 0; j < s->dim && status == PH_OK; j++)
        status = ph_check_spacing(optimizer, j, optimizer->space.spacing[j] = s->spacing[j]);
    if (status == PH_OK && s->output_kind == PH_OUTPUT_RESIDUALS)
        status = ph_set_residuals(optimizer, s->outputs, (ph_loss)s->loss, s->f_scale);
    if (status == PH_OK && s->output_kind == PH_OUTPUT_OBJECTIVES)
        status = ph_set_objectives(optimizer, s->outputs, s->maximizes);
    if (status == PH_OK)
        status = ph_set_constraints(optimizer, s->inequalities, s->equalities, s->tolerance);
    if (status == PH_OK)
        status = ph_set_start_points(optimizer, s->start_count, s->start_points);
    optimizer->start_values.digest = s->y0_digest;
    return status == PH_OK ? ph_set_note(optimizer, s->note, s->note_size) : status;
}

static ph_status read_problem(ph_optimizer **optimizer, ph_layout *ledger)
{
    settings s = {.dim = 1, .outputs = 1, .f_scale = 1};
    describe_outline(&s, ledger);
    /* Allocate no more than the data can fill. */
    if (ledger->failed || !s.method[0] || s.method[PH_NAME_SIZE - 1] ||
        ((uint64_t)s.start_count + 2) * s.dim > ledger->end / sizeof(double))
        return PH_ERROR_DAMAGED;
    void *arrays;
    ph_status status = ph_layout_allocate(describe_arrays, &s, &arrays);
    if (status != PH_OK)
        return status;
    describe_arrays(&s, ledger);
    status = ledger->failed ? PH_ERROR_DAMAGED
                            : ph_create(optimizer, s.method, s.dim, s.lower, s.upper, s.seed);
    if (status == PH_OK)
        status = apply(*optimizer, &s);
    free(arrays);
    return status;
}

ph_status ph_read_settings(ph_optimizer **optimizer, ph_layout *ledger)
{
    const ph_status status = read_problem(optimizer, ledger);
    if (status != PH_OK)
        return status;
    const ph_method *method = (*optimizer)->method;
    for (size_t i = 0; i < method->option_count; i++) {
        double value = NAN;
        describe_option(&method->options[i], &value, ledger);
        if (!isnan(value) && ph_set_option(*optimizer, method->options[i].name, value) != PH_OK)
            return PH_ERROR_DAMAGED;
    }
    describe_stops(&(*optimizer)->stops, ledger);
    return ledger->failed ? PH_ERROR_DAMAGED : ph_start(*optimizer);
}
