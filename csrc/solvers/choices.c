/* Minimizes f over the unordered choices, with all else held. It tries the other options of each
 * choice in a random order, and keeps every gain. An option may need other values of the rest to
 * shine, so the best that lost is offered as the start of a descent. This is the poll and the
 * extended poll of Audet and Dennis (2001), "Pattern search algorithms for mixed variable
 * programming", SIAM J. Optim. 11(3), 573-594. */
#include <string.h>

#include "base/sort.h"
#include "solvers/solver.h"

#define MOST_TRIED 32 /* options of one choice in a run */

typedef struct {
    ph_context *context;
    double *x, key;
    double *runner_up, runner_up_key;
    size_t variable; /* the next to be polled */
    size_t left;     /* polls, if none of them gains */
} choices_state;

static size_t configure(void *state, const ph_problem *problem)
{
    ((choices_state *)state)->context = problem->context;
    return problem->context->box.choices ? MOST_TRIED : 0;
}

static void describe(void *state, ph_layout *layout)
{
    choices_state *poll = state;
    const ph_box *box = &poll->context->box;
    ph_describe_points(layout, "choices.x", &poll->x, box, 1, 1);
    ph_describe_real(layout, "choices.key", &poll->key);
    ph_describe_points(layout, "choices.runner_up", &poll->runner_up, box, 1, 1);
    ph_describe_real(layout, "choices.runner_up_key", &poll->runner_up_key);
    ph_describe_count(layout, "choices.variable", &poll->variable, 0, box->dim - 1);
    ph_describe_count(layout, "choices.left", &poll->left, 0, box->choices);
}

static void start(void *state, const ph_plan *plan)
{
    choices_state *poll = state;
    const ph_box *box = &poll->context->box;
    assert(!isnan(plan->key));
    memcpy(poll->x, plan->x, box->stride * sizeof(double));
    poll->key = plan->key;
    poll->runner_up_key = PH_KEY_WORST;
    poll->left = box->choices;
}

/* Each option is taken with the chance that fills the generation exactly. */
static size_t ask(void *state, double *points)
{
    choices_state *poll = state;
    const ph_box *box = &poll->context->box;
    size_t j = poll->variable, count = 0;
    while (!box->is_choice[j])
        j = (j + 1) % box->dim;
    poll->variable = (j + 1) % box->dim;
    const double held = ph_box_snap(box, j, poll->x[j]);
    double others = box->width[j] - 1;
    for (double option = box->lower[j] + 0.5; others > 0 && count < MOST_TRIED; option++) {
        if (option == held)
            continue;
        if (ph_rng_uniform(&poll->context->rng) * others-- < (double)(MOST_TRIED - count)) {
            double *x = memcpy(points + count++ * box->stride, poll->x, box->stride * sizeof *x);
            x[j] = option;
        }
    }
    assert(count > 0);
    return count;
}

static bool tell(void *state, const ph_batch *batch, double rival)
{
    choices_state *poll = state;
    const ph_box *box = &poll->context->box;
    const size_t best = ph_argmin(poll->context->kernels, batch->key, batch->count);
    const double *x = batch->x + best * box->stride, key = batch->key[best];
    (void)rival;
    if (key < poll->key) {
        memcpy(poll->x, x, box->stride * sizeof *x);
        poll->key = key;
        poll->runner_up_key = PH_KEY_WORST;
        poll->left = box->choices;
    } else if (key < poll->runner_up_key) {
        memcpy(poll->runner_up, x, box->stride * sizeof *x);
        poll->runner_up_key = key;
    }
    poll->left -= poll->left > 0;
    return poll->left == 0;
}

static void report(const void *state, ph_report *report)
{
    const choices_state *poll = state;
    report->lead = poll->runner_up_key < PH_KEY_WORST ? poll->runner_up : NULL;
}

const ph_solver ph_solver_choices = {.state_size = sizeof(choices_state),
                                     .configure = configure,
                                     .describe = describe,
                                     .start = start,
                                     .ask = ask,
                                     .tell = tell,
                                     .report = report};
