/* Hands out new points while earlier ones still await their values.
 *
 * A method with `ask_one` does that by itself. For any other, the rows of its batch go out first.
 * While the last of them are awaited, the driver makes up spare points by a step of differential
 * evolution on the method's population, and the method adopts them when its generation ends. See
 * Storn and Price (1997), "Differential evolution: a simple and efficient heuristic for global
 * optimization over continuous spaces", J. Global Optim. 11, 341-359. */
#include <string.h>

#include "driver/optimizer.h"

#define TOURNAMENT 4
#define CROSSOVER 0.9
#define LEAST_GENERATION 8 /* single points that count as a generation */
#define TRIES 32 /* at a point that is neither known nor out, for each way of making one */

static ph_individual draw_individual(ph_optimizer *optimizer, size_t size)
{
    ph_individual drawn;
    optimizer->method->individual(optimizer->state, ph_rng_below(&optimizer->context.rng, size),
                                  &drawn);
    return drawn;
}

/* Returns false if the step leads nowhere. */
static bool breed(ph_optimizer *optimizer, size_t size, double *x)
{
    const ph_box *box = &optimizer->context.box;
    ph_rng *rng = &optimizer->context.rng;
    ph_individual base = draw_individual(optimizer, size);
    for (int round = 1; round < TOURNAMENT; round++) {
        const ph_individual rival = draw_individual(optimizer, size);
        base = rival.key < base.key ? rival : base;
    }
    const double *a = draw_individual(optimizer, size).x, *b = draw_individual(optimizer, size).x;
    const double weight = 0.3 + 0.6 * ph_rng_uniform(rng);
    for (size_t j = 0; j < box->dim; j++) {
        const double step = box->is_choice[j] ? a[j] - base.x[j] : weight * (a[j] - b[j]);
        x[j] = ph_box_clamp(box, j, base.x[j] + (ph_rng_uniform(rng) < CROSSOVER ? step : 0));
    }
    return !ph_same_point(x, base.x, box->dim);
}

/* Writes the scores to `arrival`, if the memo has them. */
static bool recall(ph_optimizer *optimizer, const double *point)
{
    const ph_memo *memo = &optimizer->memo;
    return memo->slots &&
           ph_memo_recall(memo, &optimizer->context, ph_memo_tag(memo, &optimizer->space, point),
                          &optimizer->arrival, 0);
}

/* Under noise, a second value at the same point is worth having. */
static bool is_out(const ph_optimizer *optimizer, const double *point)
{
    const ph_waiting_list *list = &optimizer->waiting;
    return !optimizer->context.is_noisy && ph_waiting_find(list, list->first, point) < list->end;
}

/* In a small box of whole numbers: moves the point on to one that is neither known nor out. */
static bool find_new_point(ph_optimizer *optimizer, double *point)
{
    const ph_memo *memo = &optimizer->memo;
    for (size_t tried = 0; tried <= optimizer->waiting.out; tried++) {
        ph_memo_find_unscored(memo, &optimizer->space, point, tried > 0);
        if (!recall(optimizer, point) && !is_out(optimizer, point))
            return true;
    }
    return false;
}

static bool add_spare_point(ph_optimizer *optimizer)
{
    const size_t population = ph_population_size(optimizer);
    ph_context *context = &optimizer->context;
    ph_waiting_list *list = &optimizer->waiting;
    double *x = optimizer->arrival.x, *point = ph_waiting_point(list, list->end);
    bool is_new = false;
    for (int tried = 0; !is_new && tried < 2 * TRIES; tried++) {
        if (population < TOURNAMENT || tried >= TRIES)
            ph_rng_points(&context->rng, &context->box, x, 1);
        else if (!breed(optimizer, population, x))
            continue;
        ph_space_to_user(&optimizer->space, x, point);
        is_new = !recall(optimizer, point) && !is_out(optimizer, point);
    }
    if (!is_new && optimizer->memo.holds_all && !find_new_point(optimizer, point))
        return false;
    ph_waiting_add(list, PH_FROM_DRIVER);
    return true;
}

static bool add_next_row(ph_optimizer *optimizer)
{
    ph_open_batch *open = &optimizer->open;
    ph_waiting_list *list = &optimizer->waiting;
    while (open->handed < open->rows) {
        const size_t row = open->handed++;
        const double *point = ph_open_point(optimizer, row);
        if (!ph_row_is_wanted(open, row))
            continue;
        /* A point that is out already serves this row too, when it comes back. */
        if (is_out(optimizer, point))
            continue;
        memcpy(ph_waiting_point(list, list->end), point, list->dim * sizeof *point);
        ph_waiting_add(list, PH_FROM_BATCH);
        return true;
    }
    return false;
}

static void tell_one(ph_optimizer *optimizer, size_t index)
{
    const ph_waiting_list *list = &optimizer->waiting;
    ph_batch *arrival = &optimizer->arrival;
    memcpy(arrival->x, ph_waiting_row(list, index), list->stride * sizeof(double));
    arrival->member[0] = list->member[index];
    if (optimizer->space.has_window)
        ph_window_see(&optimizer->window, arrival, 0);
    optimizer->method->tell_one(optimizer->state, list->ticket[index], arrival, 0);
}

static bool add_ticket(ph_optimizer *optimizer)
{
    ph_waiting_list *list = &optimizer->waiting;
    double *x = optimizer->arrival.x;
    optimizer->context.budget = ph_expected_budget(optimizer);
    for (int tried = 0; tried < TRIES && ph_waiting_reserve(list, 2) == PH_OK; tried++) {
        const size_t index = list->end;
        double *point = ph_waiting_point(list, index);
        list->member[index] = 0;
        list->ticket[index] =
            optimizer->method->ask_one(optimizer->state, x, &list->member[index], list->out);
        if (list->ticket[index] == PH_NO_TICKET)
            break;
        memcpy(ph_waiting_row(list, index), x, list->stride * sizeof *x);
        ph_space_to_user(&optimizer->space, x, point);
        if (recall(optimizer, point)) {
            tell_one(optimizer, index);
        } else if (is_out(optimizer, point)) {
            ph_waiting_add(list, PH_FROM_TWIN);
        } else {
            ph_waiting_add(list, PH_FROM_TICKET);
            return true;
        }
    }
    return false;
}

/* The new entry is the last of the list. */
static bool add_point(ph_optimizer *optimizer)
{
    const ph_open_batch *open = &optimizer->open;
    const bool gives_tickets = optimizer->method->ask_one != NULL;
    if (optimizer->context.is_noisy && ph_race_demand(optimizer)) {
        ph_waiting_list *list = &optimizer->waiting;
        memcpy(ph_waiting_point(list, list->end), ph_race_next_point(optimizer),
               list->dim * sizeof(double));
        ph_waiting_add(list, PH_FROM_DRIVER);
        return true;
    }
    optimizer->race.stage = PH_SEARCHING;
    if (gives_tickets)
        ph_open_own_batch(optimizer);
    else
        ph_open_batch_if_none(optimizer);
    if (add_next_row(optimizer))
        return true;
    const bool awaits_tell =
        open->rows && !open->holds_start_points && !ph_window_is_probing(&optimizer->window);
    if (gives_tickets && !awaits_tell && add_ticket(optimizer))
        return true;
    return ph_waiting_reserve(&optimizer->waiting, 1) == PH_OK && add_spare_point(optimizer);
}

ph_status ph_ask_more(ph_optimizer *optimizer, size_t wanted, double *points, size_t *count)
{
    ph_waiting_list *list = &optimizer->waiting;
    ph_open_batch *open = &optimizer->open;
    if (!count || (wanted && !points))
        return ph_fail(optimizer, PH_ERROR_ARGUMENT,
                       "ph_ask_more needs somewhere to put its answer");
    *count = 0;
    ph_status status = ph_prepare_to_ask(optimizer);
    if (status != PH_OK)
        return status;
    if (wanted > ph_evaluations_left(optimizer))
        wanted = (size_t)ph_evaluations_left(optimizer);
    if (wanted > PH_MAX_WAITING - ph_min_size(list->out, PH_MAX_WAITING))
        return ph_fail(
            optimizer, PH_ERROR_LIMIT,
            "at most %d points can await their values; %zu do, and %zu more are asked for",
            PH_MAX_WAITING, list->out, wanted);
    if ((status = ph_waiting_reserve(list, wanted + (open->was_offered ? open->rows : 0))) != PH_OK)
        return ph_fail(optimizer, status, "%zu more points need too much memory", wanted);
    while (open->was_offered && add_next_row(optimizer))
        continue;
    optimizer->is_asynchronous = true;
    optimizer->waiting_were_offered = open->was_offered = false;
    for (; *count < wanted && ph_waiting_reserve(list, 1) == PH_OK; ++*count) {
        if (!add_point(optimizer))
            break;
        memcpy(points + *count * list->dim, ph_waiting_point(list, list->end - 1),
               list->dim * sizeof *points);
    }
    return PH_OK;
}

size_t ph_waiting(const ph_optimizer *optimizer, double *points)
{
    const ph_waiting_list *list = &optimizer->waiting;
    for (size_t index = list->first; points && index < list->end; index++)
        if (ph_waiting_is_out(list, index)) {
            memcpy(points, ph_waiting_point(list, index), list->dim * sizeof *points);
            points += list->dim;
        }
    return list->out;
}

static void count_towards_generation(ph_optimizer *optimizer)
{
    if (++optimizer->singles_told < ph_max_size(LEAST_GENERATION, optimizer->waiting.out))
        return;
    optimizer->singles_told = 0;
    optimizer->context.generation++;
    optimizer->window.is_between_generations = true;
}

static bool holds_ticket(const ph_optimizer *optimizer, size_t index)
{
    return optimizer->waiting.source[index] >= PH_FROM_TICKET && optimizer->method->tell_one;
}

void ph_take_waiting(ph_optimizer *optimizer, size_t index, const double *point, ph_told told)
{
    ph_waiting_list *list = &optimizer->waiting;
    const double *asked = ph_waiting_point(list, index);
    const bool has_member = holds_ticket(optimizer, index) && optimizer->method->member_count;
    ph_take_arrival(optimizer, point, told, has_member ? list->member[index] : PH_NO_MEMBER, true);
    if (!holds_ticket(optimizer, index))
        ph_pass_on_arrival(optimizer);
    for (; index < list->end; index = ph_waiting_find(list, index + 1, asked)) {
        if (holds_ticket(optimizer, index))
            tell_one(optimizer, index);
        ph_waiting_remove(list, index);
        if (optimizer->context.is_noisy)
            break;
    }
    if (optimizer->method->ask_one && optimizer->open.rows == 0)
        count_towards_generation(optimizer);
}
