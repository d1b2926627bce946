/* Creates a handle, and checks and keeps the settings that are fixed for a run. */
#include <stdlib.h>
#include <string.h>

#include "driver/optimizer.h"

static ph_status check_box(size_t dim, const double *lower, const double *upper)
{
    if (dim == 0 || !lower || !upper)
        return PH_ERROR_ARGUMENT;
    if (dim > PH_MAX_DIM)
        return PH_ERROR_LIMIT;
    for (size_t j = 0; j < dim; j++)
        if (!(lower[j] <= upper[j]) || lower[j] == INFINITY || upper[j] == -INFINITY)
            return PH_ERROR_BOUNDS;
    return PH_OK;
}

static void use_method(ph_optimizer *optimizer, const ph_method *method)
{
    optimizer->method = method;
    for (size_t i = 0; i < method->option_count; i++)
        optimizer->options[i] = method->options[i].default_value;
}

ph_status ph_create(ph_optimizer **optimizer, const char *method_name, size_t dim,
                    const double *lower, const double *upper, uint64_t seed)
{
    if (!optimizer)
        return PH_ERROR_ARGUMENT;
    *optimizer = NULL;
    const ph_method *method = method_name ? ph_method_find(method_name) : ph_method_at(0);
    const ph_status status = method ? check_box(dim, lower, upper) : PH_ERROR_NAME;
    if (status != PH_OK)
        return status;
    /* The box lies behind the handle, in the same block. */
    ph_optimizer *made = calloc(1, sizeof *made + dim * (3 * sizeof(double) + 2));
    if (!made)
        return PH_ERROR_MEMORY;
    double *box = (double *)(made + 1);
    made->space.user = (ph_box){.dim = dim,
                                .stride = ph_stride(dim),
                                .lower = memcpy(box, lower, dim * sizeof *box),
                                .upper = memcpy(box + dim, upper, dim * sizeof *box),
                                .is_integer = (uint8_t *)(box + 3 * dim),
                                .is_choice = (uint8_t *)(box + 3 * dim) + dim};
    made->space.spacing = box + 2 * dim;
    use_method(made, method);
    made->seed = seed;
    made->stops = (ph_stops){.max_evals = PH_UNLIMITED,
                             .max_iter = PH_UNLIMITED,
                             .patience = PH_UNLIMITED,
                             .max_time = INFINITY,
                             .target = NAN};
    made->context = (ph_context){.outputs = 1, .f_scale = 1};
    ph_reset(made);
    *optimizer = made;
    return PH_OK;
}

ph_status ph_reset(ph_optimizer *optimizer)
{
    const ph_context was = optimizer->context;
    const size_t run_at = offsetof(ph_optimizer, state);
    optimizer->stops.keeps_clock |= optimizer->block != NULL;
    free(optimizer->block);
    free(optimizer->state);
    free(optimizer->offered);
    ph_waiting_free(&optimizer->waiting);
    memset((char *)optimizer + run_at, 0, sizeof *optimizer - run_at);
    optimizer->context = (ph_context){.inequalities = was.inequalities,
                                      .equalities = was.equalities,
                                      .tolerance = was.tolerance,
                                      .output_kind = was.output_kind,
                                      .outputs = was.outputs,
                                      .loss = was.loss,
                                      .f_scale = was.f_scale,
                                      .is_noisy = was.is_noisy};
    ph_progress_init(&optimizer->progress);
    optimizer->best = (ph_incumbent){.score = optimizer->progress.best, .member = PH_NO_MEMBER};
    return PH_OK;
}

void ph_destroy(ph_optimizer *optimizer)
{
    if (!optimizer)
        return;
    ph_reset(optimizer);
    free(optimizer->start_values.numbers);
    free(optimizer->start_points);
    free(optimizer->note);
    free(optimizer);
}

static ph_status too_late(ph_optimizer *optimizer, const char *setting)
{
    return ph_fail(optimizer, PH_ERROR_STARTED, "%s cannot change once the run has started",
                   setting);
}

ph_status ph_set_option(ph_optimizer *optimizer, const char *name, double value)
{
    const ph_method *method = optimizer->method;
    if (optimizer->block)
        return too_late(optimizer, "options");
    for (size_t i = 0; name && i < method->option_count; i++) {
        const ph_option *option = &method->options[i];
        if (strcmp(name, option->name) != 0)
            continue;
        const bool is_whole = option->kind != PH_OPTION_REAL;
        if (!(value >= option->min && value <= option->max) || (is_whole && value != floor(value)))
            return ph_fail(optimizer, PH_ERROR_ARGUMENT,
                           "option %s of %s must be a %s from %.15g to %.15g; got %.15g", name,
                           method->name, is_whole ? "whole number" : "number", option->min,
                           option->max, value);
        optimizer->options[i] = value + 0.0;
        return PH_OK;
    }
    return ph_fail(optimizer, PH_ERROR_NAME, "%s has no option %.100s", method->name,
                   name ? name : "(null)");
}

ph_status ph_set_maximize(ph_optimizer *optimizer, bool maximize)
{
    if (optimizer->block)
        return too_late(optimizer, "the direction");
    optimizer->maximize = maximize;
    return PH_OK;
}

ph_status ph_set_integers(ph_optimizer *optimizer, const uint8_t *is_integer)
{
    ph_box *user = &optimizer->space.user;
    if (optimizer->block)
        return too_late(optimizer, "integrality");
    for (size_t j = 0; is_integer && j < user->dim; j++)
        if (is_integer[j] && ceil(user->lower[j]) > user->upper[j])
            return ph_fail(optimizer, PH_ERROR_BOUNDS,
                           "bounds[%zu] = (%.15g, %.15g) holds no integer, but integrality asks "
                           "for one",
                           j, user->lower[j], user->upper[j]);
    for (size_t j = 0; j < user->dim; j++)
        user->is_integer[j] = (is_integer && is_integer[j]) || user->is_choice[j];
    return PH_OK;
}

ph_status ph_set_choices(ph_optimizer *optimizer, const uint8_t *is_choice)
{
    ph_box *user = &optimizer->space.user;
    if (optimizer->block)
        return too_late(optimizer, "choices");
    for (size_t j = 0; is_choice && j < user->dim; j++)
        if (is_choice[j] &&
            !(ceil(user->lower[j]) <= user->upper[j] && isfinite(user->upper[j] - user->lower[j])))
            return ph_fail(optimizer, PH_ERROR_BOUNDS,
                           "bounds[%zu] = (%.15g, %.15g) must be finite and hold an integer, as it "
                           "numbers choices",
                           j, user->lower[j], user->upper[j]);
    for (size_t j = 0; j < user->dim; j++) {
        user->is_choice[j] = is_choice && is_choice[j];
        user->is_integer[j] |= user->is_choice[j];
    }
    return PH_OK;
}

ph_status ph_check_spacing(ph_optimizer *optimizer, size_t j, double spacing)
{
    ph_scale scale = ph_space_scale(&optimizer->space, j);
    scale.spacing = spacing;
    const char *complaint = ph_scale_complaint(scale);
    if (!complaint && spacing != 0 && optimizer->space.user.is_choice[j])
        complaint = "numbers choices, so it can have no log scale or step";
    if (!complaint)
        return PH_OK;
    return ph_fail(optimizer, PH_ERROR_BOUNDS, "bounds[%zu] = (%.15g, %.15g) %s", j, scale.lower,
                   scale.upper, complaint);
}

ph_status ph_set_log_scales(ph_optimizer *optimizer, const uint8_t *is_log)
{
    double *spacing = optimizer->space.spacing;
    if (optimizer->block)
        return too_late(optimizer, "log scales");
    for (size_t j = 0; is_log && j < ph_dim(optimizer); j++)
        if (is_log[j] && ph_check_spacing(optimizer, j, PH_LOG_SPACING) != PH_OK)
            return PH_ERROR_BOUNDS;
    for (size_t j = 0; j < ph_dim(optimizer); j++)
        spacing[j] = is_log && is_log[j] ? PH_LOG_SPACING : ph_greater(spacing[j], 0);
    return PH_OK;
}

ph_status ph_set_steps(ph_optimizer *optimizer, const double *steps)
{
    double *spacing = optimizer->space.spacing;
    if (optimizer->block)
        return too_late(optimizer, "steps");
    for (size_t j = 0; steps && j < ph_dim(optimizer); j++)
        if (ph_check_spacing(optimizer, j, steps[j] < 0 ? NAN : steps[j]) != PH_OK)
            return PH_ERROR_BOUNDS;
    for (size_t j = 0; j < ph_dim(optimizer); j++)
        spacing[j] = steps && steps[j] > 0 ? steps[j] : ph_lesser(spacing[j], 0);
    return PH_OK;
}

static ph_status set_outputs(ph_optimizer *optimizer, ph_output_kind kind, size_t count)
{
    const char *what = kind == PH_OUTPUT_RESIDUALS ? "residuals" : "objectives";
    const size_t most = kind == PH_OUTPUT_RESIDUALS ? PH_MAX_RESIDUALS : PH_MAX_OBJECTIVES;
    if (optimizer->block)
        return too_late(optimizer, what);
    if (count == 0 || count > most)
        return ph_fail(optimizer, count ? PH_ERROR_LIMIT : PH_ERROR_ARGUMENT,
                       "the number of %s must be from 1 to %zu; got %zu", what, most, count);
    optimizer->context.output_kind = kind;
    optimizer->context.outputs = count;
    optimizer->context.loss = PH_LOSS_LINEAR;
    optimizer->context.f_scale = 1;
    memset(optimizer->maximizes, 0, sizeof optimizer->maximizes);
    return PH_OK;
}

ph_status ph_set_residuals(ph_optimizer *optimizer, size_t count, ph_loss loss, double f_scale)
{
    if ((unsigned)loss > PH_LOSS_ARCTAN)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "there is no loss number %d", (int)loss);
    if (!(f_scale > 0 && f_scale < INFINITY))
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "f_scale must be finite and above 0; got %g",
                       f_scale);
    const ph_status status = set_outputs(optimizer, PH_OUTPUT_RESIDUALS, count);
    if (status == PH_OK) {
        optimizer->context.loss = loss;
        optimizer->context.f_scale = f_scale;
    }
    return status;
}

ph_status ph_set_objectives(ph_optimizer *optimizer, size_t count, const uint8_t *maximize)
{
    const ph_status status = set_outputs(optimizer, PH_OUTPUT_OBJECTIVES, count);
    if (status != PH_OK)
        return status;
    if (optimizer->method == ph_method_at(0))
        use_method(optimizer, ph_method_find("pareto"));
    optimizer->maximize = maximize && maximize[0];
    for (size_t k = 1; k < PH_MAX_OBJECTIVES; k++)
        optimizer->maximizes[k] = k < count && maximize && maximize[k];
    return PH_OK;
}

ph_status ph_set_noisy(ph_optimizer *optimizer, bool is_noisy)
{
    if (optimizer->block)
        return too_late(optimizer, "noisy");
    optimizer->context.is_noisy = is_noisy;
    return PH_OK;
}

ph_status ph_set_constraints(ph_optimizer *optimizer, size_t inequalities, size_t equalities,
                             double tolerance)
{
    if (optimizer->block)
        return too_late(optimizer, "constraints");
    if (inequalities > PH_MAX_CONSTRAINTS || equalities > PH_MAX_CONSTRAINTS - inequalities)
        return ph_fail(optimizer, PH_ERROR_LIMIT, "the limit is %d constraints; got %zu and %zu",
                       PH_MAX_CONSTRAINTS, inequalities, equalities);
    if (!(tolerance >= 0 && tolerance < INFINITY))
        return ph_fail(optimizer, PH_ERROR_ARGUMENT,
                       "the constraints' tolerance must be finite and at least 0; got %g",
                       tolerance);
    optimizer->context.inequalities = inequalities;
    optimizer->context.equalities = equalities;
    optimizer->context.tolerance = equalities ? tolerance : 0;
    return PH_OK;
}

ph_status ph_check_points(ph_optimizer *optimizer, const char *what, size_t count,
                          const double *points)
{
    const ph_box *user = &optimizer->space.user;
    if (count && !points)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "%s is NULL", what);
    for (size_t i = 0; i < count; i++, points += user->dim) {
        const size_t j = ph_space_first_misfit(&optimizer->space, points);
        if (j < user->dim)
            return ph_fail(optimizer, PH_ERROR_ARGUMENT,
                           "%s: variable %zu of point %zu must be a %s within the bounds "
                           "(%.15g, %.15g); got %.17g",
                           what, j, i,
                           optimizer->space.spacing[j] > 0 ? "step"
                           : user->is_integer[j]           ? "whole number"
                                                           : "number",
                           user->lower[j], user->upper[j], points[j]);
    }
    return PH_OK;
}

/* Returns a copy of `from` and frees `old`, or returns NULL and leaves it. */
static void *replace_with_copy(void *old, const void *from, size_t size)
{
    void *copy = malloc(size + 1);
    if (!copy)
        return NULL;
    if (size)
        memcpy(copy, from, size);
    free(old);
    return copy;
}

ph_status ph_set_start_points(ph_optimizer *optimizer, size_t count, const double *points)
{
    const size_t point_size = optimizer->space.user.dim * sizeof *points;
    if (optimizer->block)
        return too_late(optimizer, "x0");
    if (count > PH_MAX_POP_SIZE || count > PH_MAX_STATE_BYTES / point_size)
        return ph_fail(optimizer, PH_ERROR_LIMIT, "x0 has too many points: %zu", count);
    const ph_status status = ph_check_points(optimizer, "x0", count, points);
    if (status != PH_OK)
        return status;
    double *copy = replace_with_copy(optimizer->start_points, points, count * point_size);
    if (!copy)
        return ph_fail(optimizer, PH_ERROR_MEMORY, "there is not enough memory for x0");
    optimizer->start_points = copy;
    optimizer->start_count = count;
    return PH_OK;
}

/* Equal numbers have equal digests on every platform, and so have all NaNs. */
static uint64_t digest_of(const double *numbers, size_t count)
{
    uint64_t digest = 0;
    for (size_t i = 0; i < count; i++) {
        const double number = numbers[i] + 0.0;
        uint64_t bits = UINT64_MAX;
        if (!isnan(number))
            memcpy(&bits, &number, sizeof bits);
        digest = ph_mix(digest + bits + PH_GOLDEN_GAMMA);
    }
    return digest;
}

ph_status ph_set_start_values(ph_optimizer *optimizer, size_t count, const double *values,
                              const double *constraints)
{
    const size_t outputs = optimizer->context.outputs, m = ph_constraint_count(&optimizer->context);
    if (optimizer->block)
        return too_late(optimizer, "y0");
    if (count > optimizer->start_count)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "y0 has %zu results, but x0 only %zu points",
                       count, optimizer->start_count);
    if (count && (!values || (m && !constraints)))
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "y0 needs the %s of its points",
                       values ? "constraint values" : "values");
    const uint64_t size = (uint64_t)count * (outputs + m) * sizeof(double);
    if (size > PH_MAX_STATE_BYTES || size >= SIZE_MAX)
        return ph_fail(optimizer, PH_ERROR_LIMIT, "y0 has too many results: %zu", count);
    double *numbers = malloc((size_t)size + 1);
    if (!numbers)
        return ph_fail(optimizer, PH_ERROR_MEMORY, "there is not enough memory for y0");
    if (count)
        memcpy(numbers, values, count * outputs * sizeof *numbers);
    if (count && m)
        memcpy(numbers + count * outputs, constraints, count * m * sizeof *numbers);
    free(optimizer->start_values.numbers);
    optimizer->start_values =
        (ph_start_values){count, outputs, m, numbers, digest_of(numbers, count * (outputs + m))};
    return PH_OK;
}

ph_status ph_set_note(ph_optimizer *optimizer, const void *note, size_t size)
{
    if (size > PH_MAX_NOTE_BYTES)
        return ph_fail(optimizer, PH_ERROR_LIMIT, "the limit on a note is %d bytes; got %zu",
                       PH_MAX_NOTE_BYTES, size);
    if (size && !note)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "the note is NULL");
    unsigned char *copy = replace_with_copy(optimizer->note, note, size);
    if (!copy)
        return ph_fail(optimizer, PH_ERROR_MEMORY, "there is not enough memory for the note");
    optimizer->note = copy;
    optimizer->note_size = size;
    return PH_OK;
}

const void *ph_note(const ph_optimizer *optimizer, size_t *size)
{
    *size = optimizer->note_size;
    return optimizer->note;
}

/* A derived default is NaN, and equals itself. */
static bool are_same(const double *a, const double *b, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (a[i] != b[i] && !(isnan(a[i]) && isnan(b[i])))
            return false;
    return true;
}

const char *ph_differing_setting(const ph_optimizer *a, const ph_optimizer *b)
{
    const ph_box *box = &a->space.user, *other = &b->space.user;
    if (box->dim != other->dim)
        return "dimension";
    if (!are_same(box->lower, other->lower, box->dim) ||
        !are_same(box->upper, other->upper, box->dim))
        return "bounds";
    if (a->method != b->method)
        return "method";
    if (a->maximize != b->maximize || memcmp(a->maximizes, b->maximizes, sizeof a->maximizes) != 0)
        return "direction";
    if (memcmp(box->is_integer, other->is_integer, box->dim) != 0)
        return "integrality";
    if (memcmp(box->is_choice, other->is_choice, box->dim) != 0)
        return "choices";
    if (!are_same(a->space.spacing, b->space.spacing, box->dim))
        return "scales";
    if (a->context.output_kind != b->context.output_kind ||
        a->context.outputs != b->context.outputs)
        return "outputs";
    if (a->context.loss != b->context.loss || a->context.f_scale != b->context.f_scale)
        return "loss";
    if (a->context.is_noisy != b->context.is_noisy)
        return "noisy";
    if (a->context.inequalities != b->context.inequalities ||
        a->context.equalities != b->context.equalities ||
        a->context.tolerance != b->context.tolerance)
        return "constraints";
    if (!are_same(a->options, b->options, a->method->option_count))
        return "options";
    if (a->start_count != b->start_count ||
        !are_same(a->start_points, b->start_points, a->start_count * box->dim))
        return "x0";
    if (a->start_values.digest != b->start_values.digest)
        return "y0";
    return a->seed != b->seed ? "seed" : NULL;
}
