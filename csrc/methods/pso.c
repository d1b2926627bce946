/* pso: Kennedy and Eberhart's particle swarm, with Clerc's constriction:
 *   v = constriction * (v + c1 * r1 * (own best - x) + c2 * r2 * (neighbours' best - x)). */
#include <string.h>

#include "base/sort.h"
#include "methods/common.h"

typedef struct {
    ph_workspace work;
    ph_pop particles, bests; /* where each particle is, and the best place it has been */
    double constriction, own_factor, social_factor;
    bool is_ring;
    double *velocity;
    ph_flight *flights;
} pso_state;

enum { POP_SIZE, CONSTRICTION, C1, C2, NEIGHBORHOOD };
enum { GLOBAL, RING };

static const char *const neighborhoods[] = {[GLOBAL] = "global", [RING] = "ring"};

static const ph_option option_table[] = {
    PH_SIZE_OPTION(40, 2, "Particles."),
    PH_SHARE_OPTION("constriction", 0.7298, "Factor on the whole of each new velocity."),
    PH_FACTOR_OPTION("c1", 2.05, "Pull towards the particle's own best point."),
    PH_FACTOR_OPTION("c2", 2.05, "Pull towards the best point of its neighbourhood."),
    {"neighborhood", PH_OPTION_CHOICE, GLOBAL, GLOBAL, RING,
     "The whole swarm, or a particle and the two beside it on a ring.", neighborhoods},
};

static const char *configure(void *state, ph_context *context, const double *options,
                             size_t *capacity)
{
    pso_state *pso = state;
    const size_t size = *capacity = (size_t)options[POP_SIZE];
    ph_workspace_configure(&pso->work, context, size);
    ph_pop_configure(&pso->particles, &pso->work, size);
    ph_pop_configure(&pso->bests, &pso->work, size);
    pso->constriction = options[CONSTRICTION];
    pso->own_factor = options[CONSTRICTION] * options[C1];
    pso->social_factor = options[CONSTRICTION] * options[C2];
    pso->is_ring = options[NEIGHBORHOOD] == RING;
    return NULL;
}

static void describe(void *state, ph_layout *layout)
{
    pso_state *pso = state;
    const size_t size = pso->particles.size;
    ph_workspace_describe(&pso->work, layout);
    ph_pop_describe(&pso->particles, layout, PH_POP_NAMES("particles"));
    ph_pop_describe(&pso->bests, layout, PH_POP_NAMES("bests"));
    ph_describe_rows(layout, "particles.velocity", &pso->velocity, pso->work.context->box.dim, size,
                     size);
    pso->flights = ph_describe_scratch(layout, pso->flights, size, sizeof *pso->flights);
}

static void init(void *state)
{
    pso_state *pso = state;
    ph_pop_init(&pso->particles);
    ph_pop_init(&pso->bests);
}

static size_t best_on_ring(const ph_pop *bests, size_t i)
{
    const size_t before = (i > 0 ? i : bests->size) - 1, after = i + 1 < bests->size ? i + 1 : 0;
    const size_t best = bests->key[before] < bests->key[i] ? before : i;
    return bests->key[after] < bests->key[best] ? after : best;
}

static void ask(void *state, ph_batch *batch)
{
    pso_state *pso = state;
    const ph_pop particles = pso->particles, bests = pso->bests;
    ph_context *context = pso->work.context;
    if (!particles.started) {
        batch->count = ph_pop_sample(&pso->particles, batch->x);
        return;
    }
    const size_t leader = ph_argmin(context->kernels, bests.key, bests.size);
    for (size_t i = 0; i < particles.size; i++)
        pso->flights[i] = (ph_flight){
            .destination = batch->x + i * particles.stride,
            .velocity = pso->velocity + i * particles.stride,
            .x = ph_pop_x(&particles, i),
            .own_best = ph_pop_x(&bests, i),
            .social_best = ph_pop_x(&bests, pso->is_ring ? best_on_ring(&bests, i) : leader),
            .inertia = pso->constriction,
        };
    ph_variation(&pso->work)
        ->fly(&context->rng, &context->box, pso->flights, particles.size, pso->own_factor,
              pso->social_factor);
    batch->count = particles.size;
}

static void tell(void *state, const ph_batch *batch)
{
    pso_state *pso = state;
    ph_scored rows = ph_batch_rows(batch);
    if (pso->particles.started) {
        ph_pop_replace(&pso->particles, 0, rows);
        ph_pop_remember(&pso->bests, &pso->particles, NULL, rows.count);
    } else if (ph_pop_fill(&pso->particles, &rows)) {
        ph_pop_start_as(&pso->bests, &pso->particles);
    }
}

/* A point from outside starts a particle afresh, in place of the one whose best is worst. */
static void adopt(void *state, const ph_batch *batch, size_t row)
{
    pso_state *pso = state;
    const size_t stride = pso->particles.stride;
    if (!pso->particles.started) {
        ph_pop_adopt(&pso->particles, batch, row);
        return;
    }
    const size_t index = ph_pop_adopt(&pso->bests, batch, row);
    if (index == PH_NOBODY)
        return;
    ph_pop_replace(&pso->particles, index,
                   (ph_scored){batch->x + row * stride, batch->key + row, 1});
    memset(pso->velocity + index * stride, 0, stride * sizeof *pso->velocity);
}

static bool individual(const void *state, size_t index, ph_individual *out)
{
    return ph_show_individual(&((const pso_state *)state)->particles, index, out);
}

const ph_method ph_method_pso = {
    .name = "pso",
    .summary = "Particle swarm with constriction, and a global or a ring neighbourhood.",
    .options = option_table,
    .option_count = PH_COUNT_OF(option_table),
    .state_size = sizeof(pso_state),
    .configure = configure,
    .describe = describe,
    .init = init,
    .ask = ask,
    .tell = tell,
    .adopt = adopt,
    .individual = individual,
};
