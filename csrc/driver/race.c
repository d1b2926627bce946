/* Under noise the least value seen is a lucky draw. So before a run ends, a few promising points
 * race: each heat evaluates them all again, and drops the worse half. The winner is then measured
 * afresh, so that its mean owes nothing to its having won.
 *
 * Karnin, Koren and Somekh (2013), "Almost optimal exploration in multi-armed bandits", Proc. ICML,
 * for the halving. */
#include "driver/optimizer.h"

#define SIZE_FACTOR 2.0 /* times the root of a run's evaluations: those of its race */
#define MOST_SHARE (1 / 3.0)
#define LEAST_DRAWS 2 /* of each rival in each heat */
/* A method's own estimate rests on far more values than a race has. So it loses only by this many
 * standard errors. */
#define FAVOUR 2.5

void ph_describe_race(ph_optimizer *optimizer, ph_layout *layout)
{
    ph_race *race = &optimizer->race;
    if (!optimizer->context.is_noisy)
        return;
    ph_describe_count(layout, "race.stage", &race->stage, PH_SEARCHING, PH_MEASURED);
    ph_describe_count(layout, "race.rivals", &race->rivals, race->stage != PH_SEARCHING,
                      PH_MOST_RIVALS);
    ph_describe_points(layout, "race.points", &race->points, &optimizer->space.user,
                       PH_MOST_RIVALS + 1, race->rivals);
    ph_describe_reals(layout, "race.favour", &race->favour, PH_MOST_RIVALS);
    for (ph_sample *sample = race->samples; sample < race->samples + race->rivals; sample++) {
        ph_describe_real(layout, "race.count", &sample->count);
        ph_describe_real(layout, "race.mean", &sample->mean);
        ph_describe_real(layout, "race.squares", &sample->squares);
    }
    ph_describe_real(layout, "race.heat", &race->heat);
    ph_describe_real(layout, "race.heat_size", &race->heat_size);
    ph_describe_real(layout, "race.final_size", &race->final_size);
    ph_describe_word(layout, "race.handed", &race->handed);
}

const ph_incumbent *ph_answer(const ph_optimizer *optimizer)
{
    return optimizer->race.winner.exists ? &optimizer->race.winner : &optimizer->best;
}

double ph_best_stderr(const ph_optimizer *optimizer)
{
    const ph_sample *fresh = &optimizer->race.fresh;
    return fresh->count >= 2 ? sqrt(fresh->squares / (fresh->count - 1) / fresh->count) : NAN;
}

static bool can_race(const ph_optimizer *optimizer)
{
    return optimizer->best.score.shortfall < INFINITY &&
           optimizer->context.output_kind != PH_OUTPUT_OBJECTIVES;
}

bool ph_race_is_owed(const ph_optimizer *optimizer)
{
    return optimizer->race.stage != PH_MEASURED && can_race(optimizer);
}

static double race_size(double evaluations)
{
    return floor(fmin(SIZE_FACTOR * sqrt(evaluations), MOST_SHARE * evaluations));
}

uint64_t ph_evaluations_before_race(const ph_optimizer *optimizer)
{
    const double budget = ph_hard_budget(optimizer);
    if (budget == INFINITY || !can_race(optimizer))
        return PH_UNLIMITED;
    const double promised = (double)optimizer->context.evaluations + (double)optimizer->waiting.out;
    return ph_to_count(fmax(budget - race_size(budget) - promised, 0));
}

static double *rival_point(const ph_optimizer *optimizer, size_t i)
{
    return optimizer->race.points + i * optimizer->space.user.stride;
}

static size_t find_rival(const ph_optimizer *optimizer, const double *point)
{
    size_t i = 0;
    while (i < optimizer->race.rivals &&
           !ph_same_point(rival_point(optimizer, i), point, ph_dim(optimizer)))
        i++;
    return i;
}

/* Takes the point that has been written behind the last rival, unless it is one already. */
static void enter(ph_optimizer *optimizer, size_t room, double favour)
{
    ph_race *race = &optimizer->race;
    const size_t i = race->rivals;
    if (i >= room || find_rival(optimizer, rival_point(optimizer, i)) < i)
        return;
    race->samples[i] = (ph_sample){0};
    race->favour[race->rivals++] = favour;
}

static void enter_row(ph_optimizer *optimizer, const double *x, size_t room, double favour)
{
    ph_space_to_user(&optimizer->space, x, rival_point(optimizer, optimizer->race.rivals));
    enter(optimizer, room, favour);
}

static void enter_point(ph_optimizer *optimizer, const double *point, size_t room)
{
    memcpy(rival_point(optimizer, optimizer->race.rivals), point,
           ph_dim(optimizer) * sizeof *point);
    enter(optimizer, room, 0);
}

/* Writes the best individuals of the population, in order, and returns their number. */
static size_t find_leaders(const ph_optimizer *optimizer, ph_individual leaders[PH_MOST_RIVALS + 1])
{
    size_t count = 0;
    ph_individual one;
    for (size_t i = 0; optimizer->method->individual(optimizer->state, i, &one); i++) {
        size_t place = count;
        for (; place > 0 && one.key < leaders[place - 1].key; place--)
            leaders[place] = leaders[place - 1];
        leaders[place] = one;
        count += count < PH_MOST_RIVALS;
    }
    return count;
}

static void gather_rivals(ph_optimizer *optimizer, size_t room)
{
    const ph_box *box = &optimizer->context.box;
    ph_individual leaders[PH_MOST_RIVALS + 1];
    const size_t count = find_leaders(optimizer, leaders);
    double *x = optimizer->arrival.x;
    optimizer->race.rivals = 0;
    if (room > 1 && optimizer->method->recommend &&
        optimizer->method->recommend(optimizer->state, x)) {
        enter_row(optimizer, x, room, FAVOUR);
    } else if (room > 1 && count > 1) {
        /* The leaders' errors of place partly cancel in their mean. */
        for (size_t k = 0; k < box->dim; k++) {
            double mean = 0;
            for (size_t i = 0; i < count; i++)
                mean += leaders[box->is_choice[k] ? 0 : i].x[k] / (double)count;
            x[k] = ph_box_clamp(box, k, mean);
        }
        enter_row(optimizer, x, room, 0);
    }
    enter_point(optimizer, optimizer->best.x, room);
    if (optimizer->race.winner.exists)
        enter_point(optimizer, optimizer->race.winner.x, room);
    for (size_t i = 0; i < count; i++)
        enter_row(optimizer, leaders[i].x, room, 0);
}

static void begin_stage(ph_race *race)
{
    race->stage = race->rivals > 1 ? PH_CHOOSING : PH_MEASURING;
    race->heat = 0;
    race->handed = 0;
}

/* Half of the evaluations choose, and half measure. */
static void begin_race(ph_optimizer *optimizer, double size)
{
    ph_race *race = &optimizer->race;
    size_t room = 1, heats = 0;
    for (; room < PH_MOST_RIVALS && (double)(2 * room * LEAST_DRAWS * (heats + 1)) <= size / 2;
         room *= 2)
        heats++;
    gather_rivals(optimizer, room);
    race->heat_size = heats ? floor(size / 2 / (double)heats) : 0;
    race->final_size = fmax(size - race->heat_size * (double)heats, 2);
    begin_stage(race);
}

size_t ph_race_demand(ph_optimizer *optimizer)
{
    ph_race *race = &optimizer->race;
    const double spent = (double)optimizer->context.evaluations;
    const bool is_last = ph_evaluations_before_race(optimizer) == 0;
    if (race->stage == PH_MEASURED)
        return is_last ? (size_t)ph_clamp(race->final_size, 1, PH_MAX_POP_SIZE) : 0;
    if (race->stage == PH_SEARCHING) {
        const bool may_be_there = ph_meets_target(optimizer, &optimizer->best.score) &&
                                  spent >= 1.5 * (double)race->ended_at;
        if (!can_race(optimizer) || !(is_last || may_be_there || ph_soft_stop(optimizer) != PH_OK))
            return 0;
        const double left = (double)ph_evaluations_left(optimizer) - (double)optimizer->waiting.out;
        begin_race(optimizer, fmin(race_size(is_last ? ph_hard_budget(optimizer) : spent), left));
    }
    const double size = race->stage == PH_CHOOSING ? race->heat_size : race->final_size;
    return (size_t)ph_clamp(size - race->heat, 1, PH_MAX_POP_SIZE);
}

const double *ph_race_next_point(ph_optimizer *optimizer)
{
    ph_race *race = &optimizer->race;
    if (race->rivals == 0)
        return ph_answer(optimizer)->x;
    return rival_point(optimizer, (size_t)(race->handed++ % race->rivals));
}

static void add_value(ph_sample *sample, double value)
{
    const double deviation = value - sample->mean;
    sample->mean += deviation / ++sample->count;
    sample->squares += deviation * (value - sample->mean);
}

static void swap_rivals(ph_optimizer *optimizer, size_t a, size_t b)
{
    ph_race *race = &optimizer->race;
    const size_t bytes = ph_dim(optimizer) * sizeof(double);
    const ph_sample sample = race->samples[a];
    const double favour = race->favour[a];
    memcpy(rival_point(optimizer, PH_MOST_RIVALS), rival_point(optimizer, a), bytes);
    memcpy(rival_point(optimizer, a), rival_point(optimizer, b), bytes);
    memcpy(rival_point(optimizer, b), rival_point(optimizer, PH_MOST_RIVALS), bytes);
    race->samples[a] = race->samples[b];
    race->samples[b] = sample;
    race->favour[a] = race->favour[b];
    race->favour[b] = favour;
}

/* A rival whose draws mostly failed, or broke a constraint, comes last. */
static double standing(const ph_race *race, size_t i)
{
    const ph_sample *sample = &race->samples[i];
    double most = 0;
    for (size_t k = 0; k < race->rivals; k++)
        most = fmax(most, race->samples[k].count);
    if (!(sample->count > 0 && 2 * sample->count >= most))
        return INFINITY;
    const double variance = sample->squares / fmax(sample->count - 1, 1);
    return sample->mean - race->favour[i] * sqrt(2 * variance / sample->count);
}

static void end_heat(ph_optimizer *optimizer)
{
    ph_race *race = &optimizer->race;
    for (size_t i = 1; i < race->rivals; i++)
        for (size_t k = i; k > 0 && standing(race, k) < standing(race, k - 1); k--)
            swap_rivals(optimizer, k, k - 1);
    if (standing(race, 0) == INFINITY) {
        race->rivals = 0;
        enter_point(optimizer, optimizer->best.x, 1);
    }
    race->rivals = (race->rivals + 1) / 2;
    begin_stage(race);
}

/* The winner is judged by the means of its value and of its constraints. */
static void measure(ph_optimizer *optimizer, const double *point, double value,
                    const double *constraints)
{
    const ph_context *context = &optimizer->context;
    ph_race *race = &optimizer->race;
    ph_incumbent *winner = &race->winner;
    /* A point that wins again has had its old values count towards that. */
    if (race->stage == PH_MEASURING && race->samples[0].count >= 0) {
        race->samples[0].count = -1;
        race->fresh = (ph_sample){0};
        memset(winner->constraints, 0, ph_constraint_count(context) * sizeof *constraints);
        memcpy(winner->x, point, ph_dim(optimizer) * sizeof *point);
        winner->member = ph_same_point(point, optimizer->best.x, ph_dim(optimizer))
                             ? optimizer->best.member
                             : PH_NO_MEMBER;
        winner->exists = true;
    }
    add_value(&race->fresh, value);
    for (size_t k = 0; k < ph_constraint_count(context); k++)
        winner->constraints[k] += (constraints[k] - winner->constraints[k]) / race->fresh.count;
    ph_batch row = {.key = &value, .value = &value, .constraints = winner->constraints};
    winner->score = ph_score_row(context, &row, 0, race->fresh.mean, winner->constraints);
}

void ph_race_see(ph_optimizer *optimizer, const double *point, const ph_score *score,
                 const double *constraints)
{
    ph_race *race = &optimizer->race;
    if (race->stage == PH_SEARCHING)
        return;
    const size_t i = find_rival(optimizer, point);
    if (race->stage == PH_CHOOSING) {
        if (i < race->rivals && score->shortfall == 0 && isfinite(score->value))
            add_value(&race->samples[i], score->value);
        /* Points from before the race may still come in, and count for nothing. */
        if (i < race->rivals && !(++race->heat < race->heat_size))
            end_heat(optimizer);
        return;
    }
    if (i < race->rivals && isfinite(score->value))
        measure(optimizer, point, score->value, constraints);
    if (i < race->rivals && !(++race->heat < race->final_size))
        race->stage = PH_MEASURED;
    race->ended_at = optimizer->context.evaluations;
}
