/* `auto`: the options and the saved state of the team in team/. */
#include "auto/team.h"
#include "methods/common.h"

enum {
    POP_SIZE,
    BATCH_SIZE,
    USE_SQP,
    USE_COORDINATE,
    USE_LATTICE,
    USE_CMAES,
    USE_DE,
    SHARE,
    SURROGATE
};

static const ph_option options[] = {
    [POP_SIZE] = PH_WHOLE_OPTION(
        "pop_size", PH_DERIVED, PH_DE_LEAST_SIZE, 100000,
        "The smallest population of its CMA-ES and DE; by default 8 to 48, by dimension."),
    [BATCH_SIZE] =
        PH_WHOLE_OPTION("batch_size", 0, 0, 100000,
                        "Points in every batch, to fill that many workers; 0 lets the size vary."),
    [USE_SQP] = PH_FLAG_OPTION("sqp", 1, "Use the gradient search (SQP)."),
    [USE_COORDINATE] = PH_FLAG_OPTION("coordinate", 1, "Use the coordinate search."),
    [USE_LATTICE] = PH_FLAG_OPTION("lattice", 1, "Use Newton steps on whole numbers."),
    [USE_CMAES] = PH_FLAG_OPTION("cmaes", 1, "Use CMA-ES."),
    [USE_DE] = PH_FLAG_OPTION("de", 1, "Use differential evolution."),
    [SHARE] = PH_FLAG_OPTION("share", 1, "Let SQP and CMA-ES build on the optima found so far."),
    [SURROGATE] =
        PH_FLAG_OPTION("surrogate", 1, "Guide CMA-ES by a quadratic model of its latest points."),
};

static const char *const members[PH_CREDITED] = {
    [PH_BY_SAMPLE] = "sample",   [PH_BY_SQP] = "sqp",     [PH_BY_COORDINATE] = "coordinate",
    [PH_BY_LATTICE] = "lattice", [PH_BY_CMAES] = "cmaes", [PH_BY_DE] = "de"};

#define FIRST_HOP_REACH 0.1

static const char *configure(void *state, ph_context *context, const double *values,
                             size_t *capacity)
{
    ph_team *team = state;
    const size_t usual = ph_round_up(ph_cmaes_default_size(context->box.dim) - 3, PH_WORKER_GROUP);
    const bool is_wanted[PH_CREDITED] = {[PH_BY_SQP] = values[USE_SQP] != 0,
                                         [PH_BY_COORDINATE] = values[USE_COORDINATE] != 0,
                                         [PH_BY_LATTICE] = values[USE_LATTICE] != 0,
                                         [PH_BY_CMAES] = values[USE_CMAES] != 0,
                                         [PH_BY_DE] = values[USE_DE] != 0};
    team->context = context;
    team->elite.box = team->lessons.optima.box = &context->box;
    team->shares = values[SHARE] != 0;
    team->models = values[SURROGATE] != 0;
    team->batch_size = (size_t)values[BATCH_SIZE];
    team->least_size = isnan(values[POP_SIZE]) ? ph_max_size(usual, team->batch_size / 2)
                                               : (size_t)values[POP_SIZE];
    ph_team_seat_members(team, is_wanted);
    *capacity = team->capacity;
    return is_wanted[PH_BY_CMAES] || is_wanted[PH_BY_DE] ? NULL : "cmaes and de cannot both be off";
}

static void describe_account(ph_account *account, ph_layout *layout)
{
    ph_describe_real(layout, "account.spent", &account->spent);
    ph_describe_real(layout, "account.last_cost", &account->last_cost);
    ph_describe_real(layout, "account.runs", &account->runs);
    ph_describe_real(layout, "account.best_key", &account->best_key);
    ph_describe_real(layout, "account.credit", &account->credit);
}

static void describe_lessons(ph_lessons *lessons, ph_layout *layout)
{
    ph_describe_flag(layout, "lessons.separable", &lessons->is_separable);
    ph_describe_flag(layout, "lessons.nearly_separable", &lessons->is_nearly_separable);
    ph_describe_flag(layout, "lessons.noisy", &lessons->is_noisy);
    ph_describe_flag(layout, "lessons.logarithms", &lessons->prefers_logarithms);
    ph_describe_real(layout, "lessons.roughness", &lessons->roughness);
    ph_describe_real(layout, "lessons.hop_reach", &lessons->hop_reach);
    ph_elite_describe(&lessons->optima, layout);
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
    ph_team *team = state;
    const ph_box *box = &team->context->box;
    ph_team_describe_seats(team, layout);
    for (size_t tactic = 0; tactic < PH_TACTICS; tactic++)
        describe_account(&team->accounts[tactic], layout);
    ph_describe_count(layout, "lead", &team->lead, 0, PH_SEATS - 1);
    ph_describe_count(layout, "errand", &team->errand, 0, PH_TACTICS);
    ph_describe_points(layout, "start", &team->start, box, 1, 1);
    ph_describe_flag(layout, "has_start", &team->has_start);
    ph_describe_flag(layout, "shaped_hop", &team->is_shaped_hop);
    ph_describe_real(layout, "rounded_record", &team->rounded_record);
    ph_elite_describe(&team->elite, layout);
    describe_lessons(&team->lessons, layout);
    describe_polish(&team->polish, layout);
    team->work = ph_describe_scratch(layout, team->work, box->stride, sizeof *team->work);
}

static void init(void *state)
{
    ph_team *team = state;
    for (size_t tactic = 0; tactic < PH_TACTICS; tactic++)
        team->accounts[tactic].best_key = PH_KEY_WORST;
    team->polish.record = team->rounded_record = PH_KEY_WORST;
    team->lessons.hop_reach = FIRST_HOP_REACH;
    team->errand = PH_SAMPLE;
}

static void ask(void *state, ph_batch *batch) { ph_team_ask(state, batch); }

static void tell(void *state, const ph_batch *batch) { ph_team_tell(state, batch); }

/* A new record from outside is polished at once, and is then the centre of the local tactics. */
static void adopt(void *state, const ph_batch *batch, size_t row)
{
    ph_team *team = state;
    team->polish.is_urgent |= batch->key[row] < ph_team_record(team);
    ph_elite_offer(&team->elite, batch, row);
}

static bool individual(const void *state, size_t index, ph_individual *out)
{
    return ph_show_elite(&((const ph_team *)state)->elite, index, out);
}

const ph_method ph_method_auto = {
    .name = "auto",
    .summary = "SQP, coordinate search, CMA-ES and DE, sharing what they learn under a scheduler",
    .options = options,
    .option_count = PH_COUNT_OF(options),
    .members = members,
    .member_count = PH_COUNT_OF(members),
    .state_size = sizeof(ph_team),
    .configure = configure,
    .describe = describe,
    .init = init,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = individual,
};
