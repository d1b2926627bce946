/* Runs of `auto`'s solvers on subproblems: where each starts, and when it ends. */
#include <string.h>

#include "pareto/search.h"

#define ROW_BITS 20
#define PATIENCE_FOR_A_POINT 2000 /* evaluations, after which one that is out counts as lost */

extern const ph_solver ph_solver_sqp, ph_solver_brent_step, ph_solver_cmaes;

/* Each sets the subproblem and the allowance, and completes the plan. */
typedef void (*starter)(ph_pareto *search, ph_run_slot *run, ph_plan *plan);

static double uniform(ph_pareto *search) { return ph_rng_uniform(&search->context->rng); }

static const double *any_point(ph_pareto *search)
{
    const ph_box *box = &search->context->box;
    ph_rng_points(&search->context->rng, box, search->mainland.parent, 1);
    for (size_t j = 0; j < box->dim; j++)
        search->mainland.parent[j] = ph_box_snap(box, j, search->mainland.parent[j]);
    return search->mainland.parent;
}

/* The member that suits the subproblem best. Its key goes into the plan. */
static void start_at_best(ph_pareto *search, const ph_subproblem *aim, ph_plan *plan)
{
    const ph_front *front = &search->mainland.front;
    const ph_box *box = &search->context->box;
    double least = INFINITY;
    const size_t best = ph_best_for(&search->mainland, aim, &least);
    const double *x =
        best < front->count ? ph_front_row(front, best) : ph_choose_parent(&search->mainland).x;
    plan->key = least;
    for (size_t j = 0; j < box->dim; j++)
        search->mainland.parent[j] = ph_box_snap(box, j, x[j]);
    plan->x = search->mainland.parent;
}

/* Each end in turn, and then a compromise. */
static void aim_in_turn(ph_pareto *search, ph_run_slot *run, size_t first)
{
    const size_t m = search->mainland.front.objectives,
                 turn = (first + ph_to_count(run->runs)) % (m + 1);
    ph_aim_at_end(&search->mainland, turn, &run->sub.aim);
    for (size_t k = 0; turn == m && k < m; k++)
        run->sub.aim.weights[k] = 0.2 + uniform(search);
}

static void start_ends(ph_pareto *search, ph_run_slot *run, ph_plan *plan)
{
    aim_in_turn(search, run, 0);
    start_at_best(search, &run->sub.aim, plan);
    if (run->runs >= (double)search->mainland.front.objectives &&
        uniform(search) < ph_pareto_tuned.ends_anywhere)
        plan->x = any_point(search);
    plan->key = NAN;
    run->allowance = ph_pareto_tuned.ends_cost * ((double)search->context->box.dim + 2);
}

static void start_gaps(ph_pareto *search, ph_run_slot *run, ph_plan *plan)
{
    const ph_parent parent = ph_choose_parent(&search->mainland);
    ph_aim_near(&search->mainland, &parent, &run->sub.aim);
    plan->x = parent.x;
    plan->curvature = PH_CURVATURE_KEPT;
    run->allowance = ph_pareto_tuned.gaps_cost * ((double)search->context->box.dim + 2);
}

static void start_coordinate(ph_pareto *search, ph_run_slot *run, ph_plan *plan)
{
    aim_in_turn(search, run, search->mainland.front.objectives);
    start_at_best(search, &run->sub.aim, plan);
    plan->patience = ph_pareto_tuned.lines_patience;
    if (!(plan->key < INFINITY))
        plan->key = PH_KEY_WORST;
    run->allowance = ph_pareto_tuned.lines_cost * (double)search->context->box.dim;
}

static void start_cmaes(ph_pareto *search, ph_run_slot *run, ph_plan *plan)
{
    const double n = (double)search->context->box.dim;
    if (uniform(search) < ph_pareto_tuned.cma_gap) {
        const ph_parent parent = ph_choose_parent(&search->mainland);
        ph_aim_near(&search->mainland, &parent, &run->sub.aim);
    } else {
        aim_in_turn(search, run, search->mainland.front.objectives);
    }
    start_at_best(search, &run->sub.aim, plan);
    plan->key = NAN;
    plan->radius = ph_rng_decades(&search->context->rng, ph_pareto_tuned.cma_radius,
                                  ph_pareto_tuned.cma_decades);
    plan->size = (size_t)ph_clamp(ph_pareto_tuned.cma_size * sqrt(1 + run->runs), 8,
                                  (double)run->sub.capacity);
    run->allowance = plan->evaluations = ph_pareto_tuned.cma_cost * n * (double)plan->size;
}

static const struct {
    const ph_solver *solver;
    starter start;
    bool has_limits;
} kinds[PH_RUN_COUNT] = {
    [PH_FROM_ENDS - PH_FIRST_RUN] = {&ph_solver_sqp, start_ends, false},
    [PH_FROM_GAPS - PH_FIRST_RUN] = {&ph_solver_sqp, start_gaps, true},
    [PH_FROM_COORDINATE - PH_FIRST_RUN] = {&ph_solver_brent_step, start_coordinate, false},
    [PH_FROM_CMAES - PH_FIRST_RUN] = {&ph_solver_cmaes, start_cmaes, false},
};

void ph_runs_configure(ph_pareto *search)
{
    for (size_t i = 0; i < PH_RUN_COUNT; i++)
        ph_subsolver_configure(&search->runs[i].sub, kinds[i].solver, search->context,
                               &search->context->box, kinds[i].has_limits);
}

void ph_runs_describe(ph_pareto *search, ph_layout *layout)
{
    for (ph_run_slot *run = search->runs; run < search->runs + PH_RUN_COUNT; run++) {
        run->sub.context.box = search->context->box;
        ph_subsolver_describe(&run->sub, layout);
        const size_t count = run->sub.rows.count;
        ph_describe_flag(layout, "run.running", &run->is_running);
        ph_describe_count(layout, "run.lent", &run->lent, 0, count);
        ph_describe_count(layout, "run.returned", &run->returned, 0, run->lent);
        ph_describe_word(layout, "run.generation", &run->generation);
        ph_describe_word(layout, "run.lent_at", &run->lent_at);
        ph_describe_real(layout, "run.runs", &run->runs);
        ph_describe_real(layout, "run.spent", &run->spent);
        ph_describe_real(layout, "run.allowance", &run->allowance);
        ph_describe_real(layout, "run.least_key", &run->least_key);
        ph_describe_real(layout, "run.gained_at", &run->gained_at);
    }
}

static bool is_stranded(const ph_pareto *search, const ph_run_slot *run)
{
    return search->mainland.told - run->lent_at > PATIENCE_FOR_A_POINT + search->capacity;
}

bool ph_run_has_a_point(const ph_pareto *search, ph_source source)
{
    const ph_run_slot *run = &search->runs[source - PH_FIRST_RUN];
    const size_t count = run->sub.rows.count;
    return run->sub.capacity && (count == 0 || run->lent < count || is_stranded(search, run));
}

static void start(ph_pareto *search, size_t kind)
{
    ph_run_slot *run = &search->runs[kind];
    ph_plan plan = {.key = NAN, .radius = 0.1, .size = PH_WORKER_GROUP};
    kinds[kind].start(search, run, &plan);
    ph_subsolver_start(&run->sub, &plan, ph_rng_bits(&search->context->rng));
    run->is_running = true;
    run->runs++;
    run->spent = run->gained_at = 0;
    run->least_key = PH_KEY_WORST;
}

uint64_t ph_run_lend(ph_pareto *search, ph_source source, double *x)
{
    ph_run_slot *run = &search->runs[source - PH_FIRST_RUN];
    const ph_box *box = &search->context->box;
    if (run->lent == run->sub.rows.count) {
        if (!run->is_running || run->lent > 0)
            start(search, source - PH_FIRST_RUN);
        ph_subsolver_ask(&run->sub);
        run->lent = run->returned = 0;
        run->generation++;
    }
    memcpy(x, run->sub.rows.x + run->lent * box->stride, box->stride * sizeof *x);
    run->lent_at = search->mainland.told;
    return (uint32_t)run->generation * (UINT64_C(1) << ROW_BITS) + run->lent++;
}

void ph_run_take(ph_pareto *search, ph_source source, uint64_t number, const ph_batch *batch,
                 size_t row)
{
    const ph_context *context = search->context;
    ph_run_slot *run = &search->runs[source - PH_FIRST_RUN];
    const size_t place = (size_t)(number % (UINT64_C(1) << ROW_BITS));
    if (number >> ROW_BITS != (uint32_t)run->generation || place >= run->lent ||
        run->returned == run->lent)
        return;
    ph_subsolver_score(&run->sub, place, ph_batch_outputs(context, batch, row),
                       batch->key[row] < PH_KEY_WORST
                           ? batch->constraints + row * ph_constraint_count(context)
                           : NULL);
    run->spent++;
    const double key = run->sub.rows.key[place];
    if (key < run->least_key - (key > PH_KEY_INFEASIBLE ? 0.01 * key : ph_pareto_tuned.run_gain))
        run->least_key = key, run->gained_at = run->spent;
    if (++run->returned < run->sub.rows.count)
        return;
    const bool is_over = ph_subsolver_tell(&run->sub);
    run->is_running = !is_over && run->spent < run->allowance &&
                      run->spent - run->gained_at < ph_pareto_tuned.run_stall * run->allowance;
    run->lent = run->returned = 0;
}
