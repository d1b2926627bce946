/* The course of a trust-region run: its first points, its radius, its centre and its end. */
#include "solvers/trust_region.h"

#include <string.h>

#include "base/matrix.h"

#define MOST_DIM 40
#define MOST_CONSTRAINTS 64

#define LEAST_REACH 1e-11   /* in widths */
#define WINDOW_STEP 0.25    /* of the start's size: the first step where the box is a window */
#define NEIGHBOUR_SHARE 0.8 /* of the distance to its neighbours: the radius at a new centre */
#define MOST_REFITS 3

static size_t configure(void *state, const ph_problem *problem)
{
    ph_trust_region *run = state;
    const ph_box *box = &problem->context->box;
    const size_t constraints = ph_constraint_count(problem->context);
    if (!problem->uses_models || box->integers == box->dim || box->dim > MOST_DIM ||
        constraints > MOST_CONSTRAINTS)
        return 0;
    run->problem = problem;
    ph_local_model_configure(&run->model, problem->context);
    ph_trust_step_configure(&run->step, run->model.dim, box->dim + constraints);
    return 2 * run->model.dim + 1;
}

static void describe(void *state, ph_layout *layout)
{
    ph_trust_region *run = state;
    const ph_box *box = &run->problem->context->box;
    const size_t m = run->model.outputs - 1;
    ph_local_model_describe(&run->model, layout);
    ph_trust_step_describe(&run->step, layout);
    ph_describe_points(layout, "trust.origin", &run->origin, box, 1, 1);
    ph_describe_real(layout, "trust.centre_key", &run->centre_key);
    ph_describe_real(layout, "trust.best_key", &run->best_key);
    ph_describe_flag(layout, "trust.follows_record", &run->follows_record);
    ph_describe_word(layout, "trust.seen", &run->seen);
    ph_describe_count(layout, "trust.move", &run->move, 0, PH_TRUST_GEOMETRY);
    ph_describe_flag(layout, "trust.disappointed", &run->has_disappointed);
    ph_describe_real(layout, "trust.length", &run->length);
    ph_describe_real(layout, "trust.promised", &run->promised);
    ph_describe_real(layout, "trust.weakness", &run->weakness);
    ph_describe_real(layout, "trust.idle", &run->idle);
    ph_describe_flag(layout, "trust.done", &run->is_done);
    ph_describe_flag(layout, "trust.converged", &run->has_converged);
    ph_describe_reals(layout, "trust.multipliers", &run->multipliers, m);
    ph_describe_reals(layout, "trust.penalties", &run->penalties, m);
    ph_describe_reals(layout, "trust.predictions", &run->predictions, m);
    ph_describe_reals(layout, "trust.margins", &run->margins, m);
    run->bends = ph_describe_scratch(layout, run->bends, m, sizeof(double));
    double **rows[] = {&run->direction, &run->flat, &run->work};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        *rows[i] = ph_describe_scratch(layout, *rows[i], box->stride, sizeof(double));
}

/* ---- Points ---- */

static double centre_merit(const ph_trust_region *run)
{
    const double *scores = ph_local_model_scores(&run->model, run->model.centre);
    return ph_trust_region_merit(run, scores[0], scores + 1);
}

static double value_error(const ph_trust_region *run)
{
    return ph_traits_error(run->problem->traits,
                           ph_local_model_scores(&run->model, run->model.centre)[0]);
}

/* A gain is not worth an evaluation if it is lost in the error, or is tiny beside the value. */
static double least_gain(const ph_trust_region *run)
{
    return value_error(run) + ph_tuned.trust_settled * fabs(centre_merit(run));
}

static const double *constraints_of(const ph_trust_region *run, const ph_batch *batch, size_t row)
{
    return batch->constraints + row * (run->model.outputs - 1);
}

static bool has_origins_integers(const ph_trust_region *run, const double *x)
{
    const ph_box *box = &run->problem->context->box;
    for (size_t j = 0; box->integers && j < box->dim; j++)
        if (box->is_integer[j] && ph_box_snap(box, j, x[j]) != ph_box_snap(box, j, run->origin[j]))
            return false;
    return true;
}

/* Until there are penalties, points are compared by their keys. */
static void take_point(ph_trust_region *run, const double *x, const ph_batch *batch, size_t row,
                       bool is_own)
{
    ph_local_model *model = &run->model;
    if (!ph_has_scores(batch, row) || !has_origins_integers(run, x))
        return;
    const double *constraints = constraints_of(run, batch, row);
    const bool is_better =
        model->count == 0 ||
        (is_own && model->variation > 0
             ? ph_trust_region_merit(run, batch->value[row], constraints) < centre_merit(run)
             : batch->key[row] < run->best_key);
    const size_t i =
        ph_local_model_add(model, x, batch->value[row], constraints, is_own || is_better);
    run->best_key = ph_lesser(batch->key[row], run->best_key);
    if (!is_better)
        return;
    model->centre = i;
    run->centre_key = batch->key[row];
    ph_local_model_measure(model);
}

/* Takes the points of the archive that are new to the run, the best first. */
static void read_archive(ph_trust_region *run)
{
    const ph_archive *archive = run->problem->archive;
    const size_t count = ph_archive_news(archive, &run->seen);
    if (count == 0)
        return;
    size_t best = ph_archive_row(archive, 0);
    for (size_t age = 1; age < count; age++)
        if (archive->rows.key[ph_archive_row(archive, age)] < archive->rows.key[best])
            best = ph_archive_row(archive, age);
    const size_t centre = run->model.centre;
    ph_local_model_measure(&run->model);
    for (size_t age = 0; age <= count; age++) {
        const size_t row = age == 0 ? best : ph_archive_row(archive, age - 1);
        const double *x = ph_problem_point(run->problem, ph_archive_point(archive, row), run->work);
        if ((age == 0 || row != best) && !ph_local_model_holds(&run->model, x))
            take_point(run, x, &archive->rows, row, false);
    }
    /* Another solver's long step shows that the radius may be longer too. */
    if (run->model.variation > 0 && run->model.centre != centre)
        run->model.radius *= ph_greater(sqrt(run->model.distances[centre]) / 2, 1);
}

/* ---- The start ---- */

/* As far as the nearest points that could span the space, but no farther than it is. */
static void fit_radius_to_neighbours(ph_local_model *model)
{
    double bound = 0;
    for (size_t rank = 0; rank < model->dim && bound < INFINITY; rank++) {
        double next = INFINITY;
        for (size_t i = 0; i < model->count; i++)
            if (model->distances[i] > bound)
                next = ph_lesser(model->distances[i], next);
        bound = next;
    }
    model->radius = ph_clamp(NEIGHBOUR_SHARE * sqrt(bound), 0.003, 1);
}

static void start(void *state, const ph_plan *plan)
{
    ph_trust_region *run = state;
    const ph_box *box = &run->problem->context->box;
    memcpy(run->origin, plan->x, box->stride * sizeof(double));
    for (size_t j = 0; j < box->dim; j++) {
        const bool is_window = box->least[j] < box->lower[j] || box->greatest[j] > box->upper[j];
        const double most = is_window ? WINDOW_STEP / (2 * PH_WINDOW_REACH) : 1;
        run->work[j] = ph_lesser(plan->radius, most) * box->width[j];
    }
    ph_local_model_reset(&run->model, run->work);
    run->model.count = run->model.centre = 0;
    run->centre_key = run->best_key = PH_KEY_WORST;
    run->follows_record = true;
    run->has_converged = false;
    run->seen = 0;
    run->move = plan->curvature == PH_CURVATURE_MEASURED ? PH_TRUST_DESIGN : PH_TRUST_GEOMETRY;
    run->has_disappointed = run->is_done = false;
    run->idle = 0;
    for (size_t c = 0; c + 1 < run->model.outputs; c++)
        run->multipliers[c] = run->penalties[c] = run->margins[c] = 0;
    if (!isnan(plan->key))
        read_archive(run);
    /* The archive may have let go of the record. */
    if (run->centre_key > plan->key) {
        run->follows_record = false;
        run->model.count = run->model.centre = 0;
        run->centre_key = run->best_key = PH_KEY_WORST;
    }
    if (run->move != PH_TRUST_DESIGN)
        fit_radius_to_neighbours(&run->model);
}

/* The origin unless it is known, and two points along each variable: one either way if there is
 * room. */
static size_t ask_design(ph_trust_region *run, double *points)
{
    const ph_box *box = &run->problem->context->box;
    const size_t n = run->model.dim, first = run->model.count == 0, count = first + 2 * n;
    for (size_t i = 0; i < count; i++)
        memcpy(points + i * box->stride, run->origin, box->stride * sizeof *points);
    for (size_t j = 0, k = 0; j < box->dim; j++) {
        if (box->is_integer[j])
            continue;
        const double x = run->origin[j], step = run->model.axes[k * box->stride + j];
        const double above = ph_lesser(ph_trust_region_greatest(run)[j] - x, 2 * step);
        const double below = ph_lesser(x - ph_trust_region_least(run)[j], 2 * step);
        const double up =
            above < step / 2 ? -below : ph_lesser(above, below < step / 2 ? above / 2 : step);
        const double down =
            below < step / 2 ? above : -ph_lesser(below, above < step / 2 ? below / 2 : step);
        points[(first + k) * box->stride + j] = ph_trust_region_admit(run, j, x + up);
        points[(first + n + k++) * box->stride + j] = ph_trust_region_admit(run, j, x + down);
    }
    run->move = PH_TRUST_DESIGN;
    return count;
}

/* ---- Steps ---- */

static double step_length(const ph_trust_region *run)
{
    const double *step = run->step.step;
    return sqrt(run->model.context->kernels->linear->dot(step, step, ph_stride(run->model.dim)));
}

/* A point in a random direction, for a worker that would stand idle. */
static void place_at_random(ph_trust_region *run, double *x)
{
    ph_context *context = run->problem->context;
    const size_t n = run->model.dim, stride = ph_stride(n);
    double *step = run->step.step;
    context->kernels->random->normal(&context->rng, step, stride);
    memset(step + n, 0, (stride - n) * sizeof *step);
    context->kernels->linear->blend(step, run->model.radius / step_length(run), step, 0, stride);
    ph_trust_region_place(run, x);
}

/* Returns false if the model promises nothing, although the points determine it well. */
static bool choose_move(ph_trust_region *run)
{
    ph_local_model *model = &run->model;
    const bool is_doubted = run->has_disappointed && run->move == PH_TRUST_STEP;
    run->promised = ph_trust_region_find_step(run, model->radius);
    run->length = step_length(run);
    if (model->weakness <= (is_doubted ? ph_tuned.doubted_weakness : ph_tuned.most_weakness)) {
        run->move = PH_TRUST_STEP;
        return run->promised > least_gain(run);
    }
    memcpy(run->direction, model->weakest, model->dim * sizeof(double));
    ph_trust_region_find_probe(run, model->radius);
    run->move = PH_TRUST_GEOMETRY;
    return true;
}

static size_t ask(void *state, double *points)
{
    ph_trust_region *run = state;
    ph_local_model *model = &run->model;
    const size_t stride = model->context->box.stride;
    if (run->move == PH_TRUST_DESIGN || model->count == 0)
        return ask_design(run, points);
    if (run->follows_record)
        read_archive(run);
    for (int refits = 1;; refits++) {
        if (!ph_local_model_fit(model, run->multipliers, value_error(run))) {
            run->is_done = true;
            place_at_random(run, points);
            return 1;
        }
        if (choose_move(run))
            break;
        if ((run->is_done = run->has_converged = refits == MOST_REFITS))
            break;
        model->radius *= ph_tuned.most_shrinkage;
    }
    run->weakness = model->weakness;
    ph_trust_region_place(run, points);
    const size_t count = 1 + ph_min_size(run->problem->places / 3, model->dim);
    for (size_t i = 1; i < count; i++)
        place_at_random(run, points + i * stride);
    return count;
}

/* A poor step shrinks the radius only if the points were good enough to trust the model. */
static void adapt_radius(ph_trust_region *run, double ratio)
{
    const double radius = run->model.radius;
    run->has_disappointed = !(ratio > ph_tuned.fair_ratio);
    if (!run->has_disappointed)
        run->model.radius =
            ph_greater(ph_tuned.radius_decay * radius,
                       (ratio > ph_tuned.good_ratio ? ph_tuned.radius_growth : 1) * run->length);
    else if (run->weakness <= ph_tuned.doubted_weakness)
        run->model.radius = ph_clamp(run->length, ph_tuned.most_shrinkage * radius,
                                     ph_tuned.least_shrinkage * radius);
}

static void judge_move(ph_trust_region *run, const ph_batch *batch)
{
    /* A failure teaches the model nothing, so the same point would be asked for again. */
    if (!ph_has_scores(batch, 0)) {
        const double length = run->move == PH_TRUST_STEP ? run->length : INFINITY;
        run->model.radius = ph_tuned.least_shrinkage * ph_lesser(length, run->model.radius);
        return;
    }
    if (run->move != PH_TRUST_STEP)
        return;
    const double merit = ph_trust_region_merit(run, batch->value[0], batch->constraints);
    adapt_radius(run, (centre_merit(run) - merit) / run->promised);
    for (size_t c = 0; c + 1 < run->model.outputs; c++)
        run->margins[c] = fabs(batch->constraints[c] - run->predictions[c]) / 2;
}

static bool tell(void *state, const ph_batch *batch, double rival)
{
    ph_trust_region *run = state;
    ph_local_model *model = &run->model;
    const size_t stride = model->context->box.stride;
    const double before = model->count ? centre_merit(run) : INFINITY;
    (void)rival;
    if (run->move == PH_TRUST_DESIGN)
        run->move = PH_TRUST_GEOMETRY;
    else
        judge_move(run, batch);
    ph_local_model_measure(model);
    for (size_t row = 0; row < batch->count; row++)
        take_point(run, batch->x + row * stride, batch, row, true);
    if (model->count == 0)
        return true;
    run->idle = centre_merit(run) < before - least_gain(run) ? 0 : run->idle + 1;
    const double least = ph_greater(LEAST_REACH, run->problem->traits->resolution);
    return run->is_done |= run->idle > ph_tuned.trust_patience * (double)(model->dim + 4) ||
                           !(ph_local_model_reach(model) > least);
}

static void report(const void *state, ph_report *report)
{
    const ph_trust_region *run = state;
    if (run->model.count == 0)
        return;
    report->x = ph_local_model_point(&run->model, run->model.centre);
    report->key = run->centre_key;
    report->has_converged = run->has_converged;
    report->radius = ph_local_model_reach(&run->model);
}

const ph_solver ph_solver_trust_region = {.state_size = sizeof(ph_trust_region),
                                          .configure = configure,
                                          .describe = describe,
                                          .start = start,
                                          .ask = ask,
                                          .tell = tell,
                                          .report = report};
