/* `auto`: the options and the saved state of the scheduler in auto/. */
#include "auto/scheduler.h"
#include "base/log_scale.h"
#include "methods/common.h"
#include "solvers/cmaes.h"
#include "solvers/de.h"

/* The switch of each solver but the first follows BATCH_SIZE. */
enum { POP_SIZE, BATCH_SIZE, SHARE = BATCH_SIZE + PH_SOLVER_COUNT, SURROGATE };

#define SWITCH(id, solver, name, slots, summary)                                                   \
    [BATCH_SIZE + id] = PH_FLAG_OPTION(name, 1, summary),
#define NAME(id, solver, name, slots, summary) [id] = name,

static const ph_option options[] = {
    [POP_SIZE] = PH_WHOLE_OPTION(
        "pop_size", PH_DERIVED, PH_DE_LEAST_SIZE, 100000,
        "The smallest population of its CMA-ES and DE; by default 8 to 48, by dimension."),
    [BATCH_SIZE] =
        PH_WHOLE_OPTION("batch_size", 0, 0, 100000,
                        "Points in every batch, to fill that many workers; 0 lets the size vary."),
    [SHARE] = PH_FLAG_OPTION("share", 1, "Let SQP and CMA-ES build on the optima found so far."),
    [SURROGATE] =
        PH_FLAG_OPTION("surrogate", 1, "Guide CMA-ES by a quadratic model of its latest points."),
    PH_SOLVERS(SWITCH)};

static const char *const members[PH_SOLVER_COUNT] = {PH_ALL_SOLVERS(NAME)};

#define FIRST_HOP_REACH 0.1

static const char *configure(void *state, ph_context *context, const double *values,
                             size_t *capacity)
{
    ph_scheduler *scheduler = state;
    const size_t fitting = PH_MOST_SCORES / context->box.dim;
    const size_t usual = ph_round_up(
        ph_min_size(ph_cmaes_default_size(context->box.dim) - 3, fitting), PH_WORKER_GROUP);
    bool is_wanted[PH_SOLVER_COUNT];
    for (size_t id = 0; id < PH_SOLVER_COUNT; id++)
        is_wanted[id] = id == PH_SAMPLE || values[BATCH_SIZE + id] != 0;
    scheduler->optima.points.box = &context->box;
    scheduler->context = scheduler->fitting.prior.context = context;
    scheduler->shares = values[SHARE] != 0;
    scheduler->batch_size = (size_t)values[BATCH_SIZE];
    scheduler->least_size = isnan(values[POP_SIZE]) ? ph_max_size(usual, scheduler->batch_size / 2)
                                                    : (size_t)values[POP_SIZE];
    ph_archive_configure(&scheduler->archive, context);
    ph_configure_rules(scheduler);
    ph_configure_slots(scheduler, is_wanted, values[SURROGATE] != 0);
    *capacity = scheduler->capacity;
    return is_wanted[PH_CMAES] || is_wanted[PH_DE] ? NULL : "cmaes and de cannot both be off";
}

static void describe_account(ph_account *account, ph_layout *layout)
{
    ph_describe_real(layout, "account.spent", &account->spent);
    ph_describe_real(layout, "account.last_cost", &account->last_cost);
    ph_describe_real(layout, "account.runs", &account->runs);
    ph_describe_real(layout, "account.best_key", &account->best_key);
    ph_describe_real(layout, "account.credit", &account->credit);
}

static void describe_polish(ph_polish *polish, ph_layout *layout)
{
    ph_describe_real(layout, "polish.record", &polish->record);
    ph_describe_real(layout, "polish.evaluations", &polish->evaluations);
    ph_describe_real(layout, "polish.failures", &polish->failures);
    ph_describe_flag(layout, "polish.converged", &polish->has_converged);
    ph_describe_flag(layout, "polish.urgent", &polish->is_urgent);
}

static void describe(void *state, ph_layout *layout)
{
    ph_scheduler *scheduler = state;
    const ph_box *box = &scheduler->context->box;
    ph_archive_describe(&scheduler->archive, layout);
    ph_traits_describe(&scheduler->traits, scheduler->context, layout);
    ph_describe_real(layout, "range.lowest", &scheduler->range.lowest);
    ph_describe_real(layout, "range.second", &scheduler->range.second);
    ph_describe_real(layout, "range.highest", &scheduler->range.highest);
    ph_describe_real(layout, "range.mark", &scheduler->range.mark);
    ph_describe_optima(&scheduler->optima, layout);
    for (size_t id = 0; id < scheduler->rule_count; id++)
        describe_account(&scheduler->accounts[id], layout);
    ph_describe_points(layout, "belief.point", &scheduler->belief.point, box, 1, 1);
    ph_describe_real(layout, "belief.estimate", &scheduler->belief.estimate);
    describe_polish(&scheduler->polish, layout);
    ph_describe_real(layout, "calibration.evaluations", &scheduler->calibration.evaluations);
    ph_describe_real(layout, "calibration.error", &scheduler->calibration.error);
    ph_describe_flag(layout, "calibration.due", &scheduler->calibration.is_due);
    ph_describe_count(layout, "queue.rule", &scheduler->queue.rule, 0, PH_NO_RULE);
    ph_describe_flag(layout, "queue.has_point", &scheduler->queue.has_point);
    ph_describe_points(layout, "queue.point", &scheduler->queue.point, box, 1, 1);
    ph_describe_opening(&scheduler->opening, layout);
    ph_describe_count(layout, "lead", &scheduler->lead, 0, PH_SLOT_COUNT - 1);
    ph_describe_real(layout, "idle_places", &scheduler->idle_places);
    ph_describe_real(layout, "workers", &scheduler->workers);
    ph_describe_real(layout, "hop_reach", &scheduler->hop_reach);
    ph_describe_flag(layout, "shaped_hop", &scheduler->is_shaped_hop);
    ph_describe_real(layout, "choices_record", &scheduler->choices_record);
    ph_describe_real(layout, "lattice_record", &scheduler->lattice_record);
    ph_describe_fitting(scheduler, layout);
    ph_describe_slots(scheduler, layout);
    scheduler->point = ph_describe_scratch(layout, scheduler->point, box->stride, sizeof(double));
    scheduler->screened_keys =
        ph_describe_scratch(layout, scheduler->screened_keys, scheduler->capacity, sizeof(double));
    scheduler->screened_values = ph_describe_scratch(layout, scheduler->screened_values,
                                                     scheduler->capacity, sizeof(double));
    scheduler->work = ph_describe_scratch(layout, scheduler->work, box->stride, sizeof(double));
}

static void init(void *state)
{
    ph_scheduler *scheduler = state;
    for (size_t id = 0; id < scheduler->rule_count; id++)
        scheduler->accounts[id].best_key = PH_KEY_WORST;
    scheduler->polish.record = scheduler->lattice_record = scheduler->belief.estimate =
        PH_KEY_WORST;
    scheduler->choices_record = PH_KEY_WORST;
    scheduler->traits.is_noisy = scheduler->context->is_noisy;
    scheduler->traits.has_decades = ph_has_decades(&scheduler->context->box);
    scheduler->traits.prefers_logarithms = true;
    scheduler->range = (ph_value_range){INFINITY, -INFINITY, -INFINITY, NAN};
    scheduler->hop_reach = FIRST_HOP_REACH;
    scheduler->calibration.is_due = true;
    scheduler->queue.rule = PH_NO_RULE;
    if (!ph_is_fit(scheduler))
        ph_begin_opening(scheduler);
}

static void ask(void *state, ph_batch *batch) { ph_scheduler_ask(state, batch); }

static void tell(void *state, const ph_batch *batch) { ph_scheduler_tell(state, batch); }

/* A new record from outside is polished at once, and is then the centre of the local searches. */
static void adopt(void *state, const ph_batch *batch, size_t row)
{
    ph_scheduler *scheduler = state;
    const ph_batch point = ph_screen_failures(scheduler, batch, row, 1);
    scheduler->polish.is_urgent |= point.key[0] < ph_record(scheduler);
    ph_archive_add(&scheduler->archive, &point, 0, 1);
    for (ph_slot *slot = scheduler->slots; slot < scheduler->slots + PH_SLOT_COUNT; slot++)
        if (slot->capacity && slot->solver->adopt)
            slot->solver->adopt(&slot->state, &point, 0);
}

static uint64_t ask_one(void *state, double *x, uint8_t *member, size_t out)
{
    return ph_scheduler_ask_one(state, x, member, out);
}

static void tell_one(void *state, uint64_t ticket, const ph_batch *batch, size_t row)
{
    ph_scheduler_tell_one(state, ticket, batch, row);
}

static bool recommend(const void *state, double *x)
{
    return ph_recommend((ph_scheduler *)state, x);
}

static bool optimum(const void *state, size_t index, ph_optimum *out)
{
    return ph_show_optimum(state, index, &out->x, &out->key, &out->hits);
}

static bool curvature(const void *state, ph_curvature_of_fit *out)
{
    return ph_measured_curvature(state, out);
}

static bool individual(const void *state, size_t index, ph_individual *out)
{
    return ph_show_elite(&((const ph_scheduler *)state)->archive.best, index, out);
}

const ph_method ph_method_auto = {
    .name = "auto",
    .summary = "models, SQP, CMA-ES, DE and others, sharing what they learn under a scheduler",
    .options = options,
    .option_count = PH_COUNT_OF(options),
    .members = members,
    .member_count = PH_COUNT_OF(members),
    .state_size = sizeof(ph_scheduler),
    .revision = 1,
    .adopts_any_time = true,
    .configure = configure,
    .describe = describe,
    .init = init,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = individual,
    .recommend = recommend,
    .optimum = optimum,
    .ask_one = ask_one,
    .tell_one = tell_one,
    .curvature = curvature,
};
