#include "problems.h"

#include <math.h>
#include <string.h>

#include "check.h"

static const problem problems[] = {
    {"plain", .dim = 3, .low = -5, .high = 5},
    {"long", .dim = MOST_DIM, .low = -5, .high = 5, .has_start_point = true},
    {"constrained", .dim = 4, .low = -5, .high = 5, .is_constrained = true},
    {"mixed", .dim = 4, .low = -5, .high = 5, .integers = 2, .is_constrained = true},
    {"discrete", .dim = 3, .low = -3, .high = 3, .integers = 3, .has_start_point = true},
    {"rough", .dim = 2, .low = -1e300, .high = 1e300, .has_bad_values = true},
    {"line", .dim = 1, .low = 0, .high = 1e-300},
};

static const problem problems_of_auto[] = {
    {"brief", .dim = 3, .low = -5, .high = 5, .budget = 140},
    {"brief_mixed", .dim = 4, .low = -5, .high = 5, .integers = 2, .is_constrained = true,
     .budget = 140},
    {"open", .dim = 3, .high = 5, .is_open = true, .has_start_point = true},
    {"choice", .dim = 3, .low = 0, .high = 5, .integers = 2, .has_choice = true},
    {"noisy", .dim = 2, .low = -5, .high = 5, .is_noisy = true},
    {"fit", .dim = 3, .low = -5, .high = 5, .residuals = MOST_OUTPUTS},
    {"front", .dim = 4, .low = -5, .high = 5, .objectives = 2, .is_constrained = true},
    {"three_aims", .dim = 3, .low = -5, .high = 5, .objectives = 3, .integers = 1},
};

static void visit_each(void (*visit)(const char *method, const problem *p), const char *method,
                       const problem *list, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        printf("%s on %s\n", method, list[i].name);
        fflush(stdout);
        visit(method, &list[i]);
    }
}

void for_each_case(void (*visit)(const char *method, const problem *p))
{
    for (size_t m = 0; ph_method_at(m); m++)
        visit_each(visit, ph_method_name(ph_method_at(m)), problems, COUNT_OF(problems));
    visit_each(visit, "auto", problems_of_auto, COUNT_OF(problems_of_auto));
}

ph_status create_for(ph_optimizer **optimizer, const char *method, const problem *p,
                     uint64_t max_evals)
{
    double lower[MOST_DIM], upper[MOST_DIM], start[MOST_DIM];
    uint8_t is_integer[MOST_DIM];
    for (size_t j = 0; j < MOST_DIM; j++) {
        lower[j] = p->is_open ? -INFINITY : p->low;
        upper[j] = p->is_open ? INFINITY : p->high;
        start[j] = p->high;
        is_integer[j] = j < p->integers;
    }
    ph_status status = ph_create(optimizer, method, p->dim, lower, upper, 1);
    if (status == PH_OK)
        status = ph_set_integers(*optimizer, is_integer);
    if (status == PH_OK && p->is_constrained)
        status = ph_set_constraints(*optimizer, 1, 1, 1e-3);
    if (status == PH_OK && p->has_start_point)
        status = ph_set_start_points(*optimizer, 1, start);
    if (status == PH_OK && p->has_choice)
        status = ph_set_choices(*optimizer, (const uint8_t[MOST_DIM]){1});
    if (status == PH_OK && p->is_noisy)
        status = ph_set_noisy(*optimizer, true);
    if (status == PH_OK && p->residuals)
        status = ph_set_residuals(*optimizer, p->residuals, PH_LOSS_LINEAR, 1);
    if (status == PH_OK && p->objectives)
        status = ph_set_objectives(*optimizer, p->objectives, NULL);
    if (p->budget && p->budget < max_evals)
        max_evals = p->budget;
    if (status == PH_OK)
        status = ph_set_note(*optimizer, p->name, strlen(p->name));
    return status == PH_OK ? ph_set_max_evals(*optimizer, max_evals) : status;
}

uint64_t hash_numbers(uint64_t hash, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &numbers[i], sizeof bits);
        hash = (hash ^ bits) * UINT64_C(0x9e3779b97f4a7c15) + 1;
        hash ^= hash >> 32;
    }
    return hash;
}

/* A tilted bowl with a sawtooth, from exactly rounded operations alone. */
double score_point(size_t dim, const double *x, void *data)
{
    scorer *s = data;
    const problem *p = s->problem;
    double sum = 0, previous = 0;
    CHECK(dim == p->dim);
    for (size_t j = 0; j < dim; j++) {
        CHECK(p->is_open ? isfinite(x[j]) : x[j] >= p->low && x[j] <= p->high);
        CHECK(j >= p->integers || x[j] == floor(x[j]));
        const double z = 5 * (x[j] / p->high) - 1.3;
        sum += (z + 0.5 * previous) * (z + 0.5 * previous) + fabs(z - round(z));
        previous = z;
    }
    s->hash = hash_numbers(s->hash, x, dim);
    if (p->has_bad_values && x[0] < 0)
        return x[1] < 0 ? NAN : INFINITY;
    return p->has_bad_values ? sum * 1e300 : sum;
}

void constrain_point(size_t dim, const double *x, double *values, void *data)
{
    (void)dim, (void)data;
    values[0] = x[0] * x[0] + x[3] * x[3] - 2;
    values[1] = x[1] + x[2] - 0.5;
}

static size_t output_count(const problem *p)
{
    return p->residuals ? p->residuals : p->objectives ? p->objectives : 1;
}

void score_row(size_t dim, const double *x, double *row, void *data)
{
    const problem *p = ((scorer *)data)->problem;
    row[0] = score_point(dim, x, data);
    for (size_t i = 1; i < output_count(p); i++)
        row[i] = (x[i % dim] + 2) * (x[i % dim] + 2) + x[0] / i;
    if (p->is_constrained)
        constrain_point(dim, x, row + output_count(p), data);
}

ph_status run_to_end(ph_optimizer *optimizer, scorer *s)
{
    if (output_count(s->problem) > 1)
        return ph_run_rows(optimizer, score_row, s, INFINITY, 0);
    const ph_constraints constraints = s->problem->is_constrained ? constrain_point : NULL;
    return ph_run(optimizer, score_point, constraints, s, INFINITY, 0);
}

ph_status ask_and_tell_until(ph_optimizer *optimizer, scorer *s, uint64_t evaluations)
{
    const size_t dim = s->problem->dim;
    while (ph_evaluations(optimizer) < evaluations) {
        const double *x;
        size_t count;
        const ph_status status = ph_ask(optimizer, &x, &count);
        if (status != PH_OK)
            return status;
        CHECK(count > 0);
        for (; count > 0 && ph_evaluations(optimizer) < evaluations; count--, x += dim) {
            double row[MOST_OUTPUTS + MOST_CONSTRAINTS] = {0};
            score_row(dim, x, row, s);
            CHECK(ph_tell(optimizer, 1, x, row, row + output_count(s->problem)) == PH_OK);
        }
    }
    return PH_OK;
}

unsigned char *saved_bytes(ph_optimizer *optimizer, size_t *size)
{
    CHECK(ph_save(optimizer, NULL, 0, size) == PH_OK);
    unsigned char *bytes = malloc(*size);
    CHECK(bytes && ph_save(optimizer, bytes, *size, size) == PH_OK);
    return bytes;
}
