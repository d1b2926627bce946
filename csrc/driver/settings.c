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
    ph_optimizer *made = calloc(1, sizeof *made + dim * (2 * sizeof(double) + 1));
    if (!made)
        return PH_ERROR_MEMORY;
    double *box = (double *)(made + 1);
    made->space.user = (ph_box){.dim = dim,
                                .stride = ph_stride(dim),
                                .lower = memcpy(box, lower, dim * sizeof *box),
                                .upper = memcpy(box + dim, upper, dim * sizeof *box),
                                .is_integer = (uint8_t *)(box + 2 * dim)};
    made->method = method;
    made->seed = seed;
    for (size_t i = 0; i < method->option_count; i++)
        made->options[i] = method->options[i].default_value;
    made->stops = (ph_stops){.max_evals = PH_UNLIMITED,
                             .max_iter = PH_UNLIMITED,
                             .patience = PH_UNLIMITED,
                             .max_time = INFINITY,
                             .target = NAN};
    ph_progress_init(&made->progress);
    made->best = (ph_incumbent){.score = made->progress.best, .member = PH_NO_MEMBER};
    *optimizer = made;
    return PH_OK;
}

void ph_destroy(ph_optimizer *optimizer)
{
    if (!optimizer)
        return;
    free(optimizer->block);
    free(optimizer->state);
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
        user->is_integer[j] = is_integer && is_integer[j];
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
                           what, j, i, user->is_integer[j] ? "whole number" : "number",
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
    if (a->maximize != b->maximize)
        return "direction";
    if (memcmp(box->is_integer, other->is_integer, box->dim) != 0)
        return "integrality";
    if (a->context.inequalities != b->context.inequalities ||
        a->context.equalities != b->context.equalities ||
        a->context.tolerance != b->context.tolerance)
        return "constraints";
    if (!are_same(a->options, b->options, a->method->option_count))
        return "options";
    if (a->start_count != b->start_count ||
        !are_same(a->start_points, b->start_points, a->start_count * box->dim))
        return "x0";
    return a->seed != b->seed ? "seed" : NULL;
}
