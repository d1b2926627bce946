#include "solvers/de.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/sort.h"
#include "base/tuned.h"

#define LEARNED_MEMORY (PH_DE_MEMORY - 1) /* the last cell stays at 0.9, as in jSO */
#define CR_FLOOR 0.5 /* as a share of jSO's early floor on the crossover rate */
#define F_FIRST 0.3
#define CR_FIRST 0.8
#define LEADERS 0.25  /* the share of the population that pulls; half of it by the end */
#define MOST_SCANS 16 /* for the worst individual; to drop more, one sort is quicker */

void ph_de_configure(ph_de *de, ph_context *context, size_t capacity, bool by_segments)
{
    de->by_segments = by_segments;
    de->context = context;
    de->capacity = capacity;
    de->size = de->first_size = de->last_size = PH_DE_LEAST_SIZE;
}

void ph_de_describe(ph_de *de, ph_layout *layout)
{
    const ph_box *box = &de->context->box;
    const size_t room = de->capacity, least = PH_DE_LEAST_SIZE;
    ph_describe_count(layout, "de.first_size", &de->first_size, least, room);
    ph_describe_count(layout, "de.last_size", &de->last_size, least, de->first_size);
    ph_describe_count(layout, "de.size", &de->size, de->last_size, de->first_size);
    ph_describe_count(layout, "de.filled", &de->filled, 0, de->size);
    ph_describe_count(layout, "de.archived", &de->archived, 0, de->size);
    ph_describe_real(layout, "de.planned", &de->planned);
    ph_describe_real(layout, "de.spent", &de->spent);
    ph_describe_flag(layout, "de.done", &de->is_done);
    ph_describe_points(layout, "de.x", &de->x, box, room, de->filled);
    ph_describe_some_reals(layout, "de.key", &de->key, room, de->filled);
    ph_describe_points(layout, "de.archive", &de->archive, box, room, de->archived);
    ph_describe_inline_reals(layout, "de.weights", de->weights, PH_DE_MEMORY);
    ph_describe_inline_reals(layout, "de.crossovers", de->crossovers, PH_DE_MEMORY);
    ph_describe_count(layout, "de.next_memory", &de->next_memory, 0, LEARNED_MEMORY - 1);
    ph_describe_some_reals(layout, "de.trial_weight", &de->trial_weight, room, de->filled);
    ph_describe_some_reals(layout, "de.trial_crossover", &de->trial_crossover, room, de->filled);
    de->recipes = ph_describe_scratch(layout, de->recipes, room, sizeof *de->recipes);
    de->cauchy = ph_describe_scratch(layout, de->cauchy, ph_stride(room), sizeof *de->cauchy);
    de->normals = ph_describe_scratch(layout, de->normals, ph_stride(room), sizeof *de->normals);
    de->bits = ph_describe_scratch(layout, de->bits, ph_stride(2 * room), sizeof *de->bits);
    de->order = ph_describe_scratch(layout, de->order, room, sizeof *de->order);
    de->sort_scratch = ph_describe_scratch(layout, de->sort_scratch, ph_sort_scratch_size(room), 1);
}

void ph_de_start(ph_de *de, size_t first_size, size_t last_size, double planned)
{
    de->size = de->first_size =
        ph_min_size(ph_max_size(first_size, PH_DE_LEAST_SIZE), de->capacity);
    de->last_size = ph_min_size(ph_max_size(last_size, PH_DE_LEAST_SIZE), de->size);
    de->planned = planned;
    de->spent = 0;
    de->filled = de->archived = de->next_memory = 0;
    de->is_done = false;
    for (size_t k = 0; k < PH_DE_MEMORY; k++) {
        de->weights[k] =
            k < LEARNED_MEMORY ? (de->by_segments ? ph_tuned.segment_f : F_FIRST) : 0.9;
        de->crossovers[k] =
            k < LEARNED_MEMORY ? (de->by_segments ? ph_tuned.segment_cr : CR_FIRST) : 0.9;
    }
}

static double *row_of(const ph_de *de, double *rows, size_t i)
{
    return rows + i * de->context->box.stride;
}

static void put(ph_de *de, size_t i, const double *x, double key)
{
    memmove(row_of(de, de->x, i), x, de->context->box.stride * sizeof *x);
    de->key[i] = key;
}

static size_t worst_of(const ph_de *de)
{
    size_t worst = 0;
    for (size_t i = 1; i < de->filled; i++)
        if (de->key[i] > de->key[worst])
            worst = i;
    return worst;
}

void ph_de_adopt(ph_de *de, const double *x, double key)
{
    if (de->filled < de->size) {
        put(de, de->filled++, x, key);
        return;
    }
    const size_t worst = worst_of(de);
    if (key < de->key[worst])
        put(de, worst, x, key);
}

static double stage_of(const ph_de *de) { return ph_clamp(de->spent / de->planned, 0, 1); }

/* Takes a number below n out of 32 random bits, and leaves the unspent ones. */
static inline size_t take_below(uint32_t *bits, size_t n)
{
    const uint64_t product = (uint64_t)*bits * n;
    *bits = (uint32_t)product;
    return (size_t)(product >> 32);
}

static inline size_t take_other(uint32_t bits, size_t n, size_t excluded)
{
    const size_t k = take_below(&bits, n - 1);
    return k + (k >= excluded);
}

/* Draws trial i's weight and crossover rate around one cell of the memory. A weight that is not
 * positive is mirrored. */
static inline void draw_settings(const ph_de *de, size_t i, size_t cell, double most_weight,
                                 double least_crossover)
{
    const double weight = fabs(de->weights[cell] + 0.1 * de->cauchy[i]);
    const double crossover = de->crossovers[cell] + 0.1 * de->normals[i];
    de->trial_weight[i] = ph_clamp(weight, 1e-3, most_weight);
    de->trial_crossover[i] = ph_clamp(crossover, least_crossover, 1);
}

/* The crossover rate is the chance that the segment goes on to the next variable. */
static void cross_segment(ph_de *de, size_t i, double *trial)
{
    const ph_box *box = &de->context->box;
    ph_rng *rng = &de->context->rng;
    draw_settings(de, i, ph_rng_below(rng, PH_DE_MEMORY), 1, 0);
    const size_t other = ph_rng_below(rng, de->size);
    const double *base = row_of(de, de->x, ph_rng_other(rng, de->size, i));
    const double *plus = row_of(de, de->x, other);
    const double *minus = row_of(de, de->x, ph_rng_other(rng, de->size, other));
    const double draw = ph_rng_uniform(rng);
    double chance = 1;
    memcpy(trial, row_of(de, de->x, i), box->stride * sizeof *trial);
    for (size_t k = 0, j = ph_rng_below(rng, box->dim); k < box->dim && draw < chance; k++) {
        const double free = base[j] + de->trial_weight[i] * (plus[j] - minus[j]);
        const double held = ph_box_clamp(box, j, free);
        trial[j] = held == free ? free : (trial[j] + held) / 2;
        j = j + 1 < box->dim ? j + 1 : 0;
        chance *= de->trial_crossover[i];
    }
}

/* With the schedules of jSO: early on, high crossover, a capped weight and a weak pull. */
static void follow_leaders(ph_de *de, double *trials)
{
    ph_context *context = de->context;
    ph_rng *rng = &context->rng;
    const size_t size = de->size;
    const double stage = stage_of(de);
    const double least_crossover = CR_FLOOR * (stage < 0.25 ? 0.7 : stage < 0.5 ? 0.6 : 0);
    const double most_weight = stage < 0.6 ? 0.7 : 1;
    const double pull = stage < 0.2 ? 0.7 : stage < 0.4 ? 0.8 : 1.2;
    const size_t leaders = ph_max_size(2, (size_t)(LEADERS * (1 - 0.5 * stage) * (double)size));
    ph_argsort(context->kernels, de->key, size, de->order, de->sort_scratch);
    context->kernels->random->bits(rng, de->bits, ph_stride(2 * size));
    const size_t stride = context->box.stride, dim = context->box.dim, donors = size + de->archived;
    const double *const pools[] = {de->x, de->archive};
    for (size_t i = 0; i < size; i++) {
        const uint64_t first = de->bits[2 * i], second = de->bits[2 * i + 1];
        uint32_t for_leader = (uint32_t)second, for_gene = (uint32_t)(second >> 32);
        const size_t plus = take_other((uint32_t)first, size, i);
        const size_t minus = take_other((uint32_t)(first >> 32), donors, plus);
        const size_t is_archived = minus >= size;
        draw_settings(de, i, take_below(&for_leader, PH_DE_MEMORY), most_weight, least_crossover);
        de->recipes[i] = (ph_differential){
            .parent = pools[0] + i * stride,
            .leader = pools[0] + de->order[take_below(&for_leader, leaders)] * stride,
            .plus = pools[0] + plus * stride,
            .minus = pools[is_archived] + (minus - is_archived * size) * stride,
            .pull = pull * de->trial_weight[i],
            .weight = de->trial_weight[i],
            .crossover = de->trial_crossover[i],
            .forced = take_below(&for_gene, dim)};
    }
    context->kernels->sampling->differential(rng, &context->box, de->recipes, size, trials);
}

/* Options have no differences. A trial takes another's option, or now and then any at all. */
static void cross_choices(ph_de *de, size_t i, double *trial)
{
    const ph_box *box = &de->context->box;
    ph_rng *rng = &de->context->rng;
    const double *parent = row_of(de, de->x, i);
    const double *a = row_of(de, de->x, ph_rng_other(rng, de->size, i));
    const double *b = de->by_segments ? a : de->recipes[i].leader;
    for (size_t j = 0; j < box->dim; j++) {
        if (!box->is_choice[j])
            continue;
        const bool is_crossed = ph_rng_uniform(rng) < de->trial_crossover[i];
        trial[j] = (!is_crossed ? parent : ph_rng_uniform(rng) < ph_tuned.option_pull ? b : a)[j];
        if (ph_rng_uniform(rng) * (double)box->dim < ph_tuned.option_mutations)
            trial[j] = ph_other_option(box, j, trial[j], ph_rng_uniform(rng));
    }
}

size_t ph_de_ask(ph_de *de, double *trials)
{
    ph_context *context = de->context;
    if (de->filled < de->size) {
        ph_rng_points(&context->rng, &context->box, trials, de->size - de->filled);
        return de->size - de->filled;
    }
    context->kernels->random->cauchy(&context->rng, de->cauchy, ph_stride(de->size));
    context->kernels->random->normal(&context->rng, de->normals, ph_stride(de->size));
    if (de->by_segments)
        for (size_t i = 0; i < de->size; i++)
            cross_segment(de, i, row_of(de, trials, i));
    else
        follow_leaders(de, trials);
    for (size_t i = 0; context->box.choices && i < de->size; i++)
        cross_choices(de, i, row_of(de, trials, i));
    return de->size;
}

static void archive_parent(ph_de *de, size_t i)
{
    const size_t place =
        de->archived < de->size ? de->archived++ : ph_rng_below(&de->context->rng, de->archived);
    memcpy(row_of(de, de->archive, place), row_of(de, de->x, i),
           de->context->box.stride * sizeof(double));
}

/* Keeps the trials that are no worse, and moves one cell of the memory towards the Lehmer mean of
 * the settings that won, weighted by their gains. */
static void select_and_learn(ph_de *de, const ph_batch *batch, size_t count)
{
    double weights = 0, squared_weights = 0, crossovers = 0, squared_crossovers = 0;
    size_t winners = 0;
    for (size_t i = 0; i < count; i++) {
        de->order[winners] = (uint32_t)i;
        winners += batch->key[i] <= de->key[i];
    }
    for (size_t k = 0; k < winners; k++) {
        const size_t i = de->order[k];
        /* A step out of failure or infeasibility has no size that compares with the others. */
        const bool same_kind = de->key[i] < PH_KEY_INFEASIBLE ||
                               (de->key[i] < PH_KEY_WORST && batch->key[i] > PH_KEY_INFEASIBLE);
        const double gain = same_kind ? de->key[i] - batch->key[i] : 0;
        const double weight = de->trial_weight[i], crossover = de->trial_crossover[i];
        weights += gain * weight;
        squared_weights += gain * weight * weight;
        crossovers += gain * crossover;
        squared_crossovers += gain * crossover * crossover;
        if (gain > 0 && !de->by_segments)
            archive_parent(de, i);
        put(de, i, row_of(de, batch->x, i), batch->key[i]);
    }
    if (!(weights > 0))
        return;
    const size_t cell = de->next_memory;
    de->weights[cell] = (de->weights[cell] + squared_weights / weights) / 2;
    de->crossovers[cell] =
        (de->crossovers[cell] + (crossovers > 0 ? squared_crossovers / crossovers : 0)) / 2;
    de->next_memory = (cell + 1) % LEARNED_MEMORY;
}

static void keep_best(ph_de *de, size_t size)
{
    ph_argsort(de->context->kernels, de->key, de->size, de->order, de->sort_scratch);
    const uint32_t *dropped = de->order + size;
    for (const uint32_t *kept = de->order; kept < de->order + size; kept++) {
        if (*kept < size)
            continue;
        while (*dropped >= size)
            dropped++;
        put(de, *dropped++, row_of(de, de->x, *kept), de->key[*kept]);
    }
    de->filled = de->size = size;
}

static void shrink(ph_de *de)
{
    const double range = (double)(de->first_size - de->last_size);
    const size_t size = de->first_size - (size_t)(stage_of(de) * range + 0.5);
    if (de->size > size + MOST_SCANS)
        keep_best(de, size);
    for (; de->size > size; de->filled = --de->size)
        put(de, worst_of(de), row_of(de, de->x, de->size - 1), de->key[de->size - 1]);
    de->archived = ph_min_size(de->archived, de->size);
}

static bool has_converged(const ph_de *de, double rival)
{
    const double gap = de->key[0] < PH_KEY_INFEASIBLE ? de->key[0] - rival : 0;
    const double tolerance = fmax(16 * DBL_EPSILON * fabs(de->key[0]), gap / ph_tuned.de_hope);
    for (size_t i = 1; i < de->size; i++)
        if (fabs(de->key[i] - de->key[0]) > tolerance)
            return false;
    return true;
}

void ph_de_tell(ph_de *de, const ph_batch *batch, double rival)
{
    de->spent += (double)batch->count;
    if (de->filled < de->size) {
        for (size_t i = 0; i < batch->count; i++)
            ph_de_adopt(de, row_of(de, batch->x, i), batch->key[i]);
        return;
    }
    select_and_learn(de, batch, ph_min_size(batch->count, de->size));
    shrink(de);
    de->is_done = has_converged(de, rival) || de->spent >= de->planned;
}
