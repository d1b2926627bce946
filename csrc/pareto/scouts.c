/* Scouts: small islands that start from random points and know nothing of the mainland, so that
 * they settle in other basins, or other feasible regions. Each seeks one end of the front or one
 * compromise. It starts again once its progress gives no hope of beating the mainland there. */
#include "pareto/search.h"

#define MEMBERS 32
#define HISTORY 160

void ph_scouts_configure(ph_pareto *search)
{
    for (ph_scout *scout = search->scouts; scout < search->scouts + PH_SCOUT_COUNT; scout++)
        ph_island_configure(&scout->island, search->context, MEMBERS, HISTORY);
}

void ph_scouts_describe(ph_pareto *search, ph_layout *layout)
{
    ph_describe_word(layout, "scouts.asked", &search->scouted);
    for (ph_scout *scout = search->scouts; scout < search->scouts + PH_SCOUT_COUNT; scout++) {
        ph_island_describe(&scout->island, layout);
        ph_describe_subproblem(layout, &scout->aim);
        ph_describe_word(layout, "scout.life", &scout->life);
        ph_describe_flag(layout, "scout.alive", &scout->is_alive);
        ph_describe_real(layout, "scout.best", &scout->best);
        ph_describe_real(layout, "scout.best_before", &scout->best_before);
        ph_describe_word(layout, "scout.reviewed_at", &scout->reviewed_at);
    }
}

static double sample_size(const ph_pareto *search)
{
    return 2 + ph_pareto_tuned.scout_sample * (double)search->context->box.dim;
}

static void start(ph_pareto *search, ph_scout *scout)
{
    ph_rng *rng = &search->context->rng;
    const size_t m = search->context->outputs;
    ph_aim_at_end(&search->mainland, ph_rng_below(rng, m), &scout->aim);
    if (ph_rng_uniform(rng) > ph_pareto_tuned.scout_at_end)
        for (size_t k = 0; k < m; k++)
            scout->aim.weights[k] = (0.2 + ph_rng_uniform(rng)) / (0.7 * (double)m);
    ph_island_clear(&scout->island);
    scout->life++;
    scout->is_alive = true;
    scout->best = scout->best_before = PH_KEY_WORST;
    scout->reviewed_at = 0;
}

uint64_t ph_scout_lend(ph_pareto *search, double *x)
{
    static const ph_move_kind moves[] = {PH_NORMAL, PH_DIFFERENCE, PH_MUTATION, PH_BLEND};
    const size_t index = search->scouted++ % PH_SCOUT_COUNT;
    ph_scout *scout = &search->scouts[index];
    ph_island *island = &scout->island;
    ph_rng *rng = &search->context->rng;
    if (!scout->is_alive)
        start(search, scout);
    if ((double)island->told < sample_size(search)) {
        ph_sample_evenly(island, x, 1);
    } else {
        ph_island_refresh(island);
        const ph_parent parent = ph_choose_parent(island);
        const bool is_guided = ph_guide_is_affordable(&search->guide, search->asked) &&
                               ph_rng_uniform(rng) < ph_pareto_tuned.scout_guided;
        if (!is_guided || !ph_screen_moves(&search->guide, island, &parent, x))
            ph_move(island, moves[ph_rng_below(rng, sizeof moves / sizeof *moves)], &parent, x);
    }
    return (uint32_t)scout->life * (uint64_t)PH_SCOUT_COUNT + index;
}

/* Whether the scout, at its latest pace, would soon gain on the mainland's best for its aim. */
static bool has_hope(const ph_pareto *search, const ph_scout *scout)
{
    const ph_island *mainland = &search->mainland;
    const double progress = scout->best_before - scout->best;
    if (scout->best > PH_KEY_INFEASIBLE)
        return progress > ph_pareto_tuned.scout_repair * scout->best;
    double rival = INFINITY;
    const size_t member = ph_best_for(mainland, &scout->aim, &rival);
    if (member < mainland->front.count && scout->island.front.count) {
        const double apart = ph_pareto_tuned.scout_apart;
        if (rival < scout->best &&
            ph_squared_distance(&search->context->box, ph_front_row(&mainland->front, member),
                                ph_front_row(&scout->island.front, 0)) <
                apart * apart * (double)search->context->box.dim)
            return false;
    }
    return ph_pareto_tuned.scout_hope * progress >
           ph_greater(scout->best - rival, 0) + ph_pareto_tuned.scout_gain;
}

void ph_scout_take(ph_pareto *search, uint64_t number, const ph_batch *batch, size_t row)
{
    const size_t m = search->context->outputs;
    ph_scout *scout = &search->scouts[number % PH_SCOUT_COUNT];
    ph_island *island = &scout->island;
    if (number / PH_SCOUT_COUNT != (uint32_t)scout->life)
        return;
    /* Each objective that the scout sees is mostly its aim, so its front stays short. */
    const double *values = ph_batch_outputs(search->context, batch, row);
    const double value = values ? ph_subproblem_value(&scout->aim, m, values) : PH_KEY_WORST;
    double blended[PH_MAX_OBJECTIVES];
    for (size_t k = 0; values && k < m; k++)
        blended[k] =
            value + ph_pareto_tuned.scout_breadth * ph_scaled(&scout->aim.scales, k, values);
    ph_island_learn(island, batch, row, values ? blended : NULL);
    island->expected_count = 0;
    scout->best =
        ph_lesser(batch->key[row] > PH_KEY_INFEASIBLE ? batch->key[row] : value, scout->best);

    const double wait = scout->reviewed_at
                            ? ph_pareto_tuned.scout_review * ((double)search->context->box.dim + 2)
                            : sample_size(search);
    if ((double)(island->told - scout->reviewed_at) < wait)
        return;
    scout->is_alive = has_hope(search, scout) || !scout->reviewed_at;
    scout->best_before = scout->best;
    scout->reviewed_at = island->told;
}
