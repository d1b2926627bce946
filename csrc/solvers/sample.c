/* Random points of the box, drawn so that they also test whether the objective is separable: a sum
 * of one term for each variable. They come in fours: a and b, and the two that come of swapping
 * some of their variables. For a separable objective both pairs have the same sum of values.
 * Omidvar, Li, Mei and Yao (2014), "Cooperative co-evolution with differential grouping for large
 * scale optimization", IEEE Trans. Evol. Comput. 18(3). */
#include "solvers/solver.h"

#define SIZE 8
#define EXACTLY 1e-9 /* the part of the values' spread that does not add up */

typedef struct {
    const ph_problem *problem;
} sample_state;

static size_t configure(void *state, const ph_problem *problem)
{
    ((sample_state *)state)->problem = problem;
    return SIZE;
}

static void describe(void *state, ph_layout *layout) { (void)state, (void)layout; }

static void start(void *state, const ph_plan *plan) { (void)state, (void)plan; }

static size_t ask(void *state, double *points)
{
    ph_context *context = ((sample_state *)state)->problem->context;
    const size_t n = context->box.dim, stride = context->box.stride;
    ph_rng_points(&context->rng, &context->box, points, SIZE);
    for (size_t first = 0; n > 1 && first < SIZE; first += 4) {
        double *a = points + first * stride, *b = a + stride;
        const size_t kept = ph_rng_below(&context->rng, n);
        const size_t swapped = ph_rng_other(&context->rng, n, kept);
        for (size_t j = 0; j < n; j++) {
            const bool swaps = j == swapped || (j != kept && ph_rng_below(&context->rng, 2));
            a[2 * stride + j] = swaps ? b[j] : a[j];
            b[2 * stride + j] = swaps ? a[j] : b[j];
        }
    }
    return SIZE;
}

static bool tell(void *state, const ph_batch *batch, double rival)
{
    const ph_problem *problem = ((sample_state *)state)->problem;
    ph_traits *traits = problem->traits;
    size_t tests = 0, passed = 0;
    (void)rival;
    traits->interaction = traits->sampled_value = 0;
    for (size_t first = 0; problem->context->box.dim > 1 && first + 4 <= batch->count; first += 4) {
        const double *key = batch->key + first;
        const double worst = fmax(fmax(key[0], key[1]), fmax(key[2], key[3]));
        const double spread = fabs(key[0] - key[2]) + fabs(key[0] - key[3]);
        const double interaction = fabs(key[0] + key[1] - key[2] - key[3]);
        if (worst >= PH_KEY_WORST)
            continue;
        tests++;
        passed += worst < PH_KEY_INFEASIBLE && interaction < ph_tuned.nearly_separable * spread;
        traits->interaction = fmax(traits->interaction, interaction - EXACTLY * spread);
        traits->sampled_value = fmax(traits->sampled_value, fmax(fabs(worst), fabs(key[0])));
    }
    traits->is_nearly_separable = problem->context->box.dim == 1 || (tests > 0 && passed == tests);
    return true;
}

const ph_solver ph_solver_sample = {.state_size = sizeof(sample_state),
                                    .configure = configure,
                                    .describe = describe,
                                    .start = start,
                                    .ask = ask,
                                    .tell = tell};
