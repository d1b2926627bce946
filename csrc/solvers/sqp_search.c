/* The line search, one trial at a time. On a kink it steps across, as only a gradient from the far
 * side teaches BFGS the kink: Lewis and Overton (2013), Math. Program. 141. */
#include <float.h>
#include <math.h>

#include "solvers/sqp.h"

#define SUFFICIENT 1e-4 /* Armijo's share of the promised descent */
#define MOST_BARRED 40  /* trials that cost no evaluation */

double ph_sqp_rounding(const ph_sqp *sqp)
{
    return 4 * DBL_EPSILON * fabs(sqp->merit) + ph_tuned.descent_stall * ph_sqp_error(sqp);
}

void ph_sqp_begin_search(ph_sqp *sqp)
{
    sqp->is_searching = true;
    sqp->has_failed = false;
    sqp->length = 1;
    sqp->too_long = INFINITY;
    sqp->found_length = 0;
    sqp->found_merit = sqp->merit;
    sqp->trials = sqp->barred = 0;
}

/* The minimum of the parabola through the start, with its slope, and the last trial. */
static double parabola_length(const ph_sqp *sqp, double merit)
{
    const double promised = -sqp->slope * sqp->length, bend = merit - sqp->merit + promised;
    return bend > 0 ? sqp->length * promised / (2 * bend) : INFINITY;
}

static bool is_good(const ph_sqp *sqp, double key, double merit)
{
    /* The last step into the feasible region can be too small to show in the merit. */
    if (sqp->at.key > PH_KEY_INFEASIBLE && key < PH_KEY_INFEASIBLE &&
        merit <= sqp->merit + ph_sqp_rounding(sqp))
        return true;
    return merit < sqp->found_merit && merit <= sqp->merit + SUFFICIENT * sqp->length * sqp->slope;
}

static void keep_trial(ph_sqp *sqp, const ph_batch *batch, double merit)
{
    ph_sqp_take_point(sqp, &sqp->found, batch, 0);
    sqp->found_merit = merit;
    sqp->found_length = sqp->length;
}

static ph_sqp_verdict try_length(ph_sqp *sqp, double length)
{
    sqp->length = length;
    return PH_TRY_AGAIN;
}

/* A step that goes down is in hand. Returns whether to look for a better one. */
static ph_sqp_verdict improve_step(ph_sqp *sqp, bool is_new, double ideal)
{
    const double found = sqp->found_length, too_long = sqp->too_long, trials = (double)sqp->trials;
    /* Constraints were linearized for the whole step, and no other. */
    if (sqp->constraint_count > 0)
        return PH_STEP_FOUND;
    const bool is_straight =
        sqp->merit - sqp->found_merit > -ph_tuned.line_straight * sqp->slope * found;
    if (is_straight && too_long < INFINITY && trials < ph_tuned.kink_trials)
        return try_length(sqp,
                          too_long > 3 * found ? sqrt(too_long * found) : (found + too_long) / 2);
    const bool may_refine = is_new && trials < ph_tuned.line_trials &&
                            (found >= 1 || ideal < found) && ideal <= too_long;
    return may_refine && fabs(ideal / found - 1) > ph_tuned.line_refine
               ? try_length(sqp, fmin(ideal, 10 * found))
               : PH_STEP_FOUND;
}

/* When no trial goes down, the point is on a kink, and a short step up is taken. */
static bool may_cross(const ph_sqp *sqp, double merit)
{
    return sqp->constraint_count == 0 && (double)sqp->trials >= ph_tuned.cross_trials &&
           (double)sqp->iterations >= ph_tuned.cross_after && sqp->crossings < ph_tuned.crossings &&
           merit - sqp->merit < ph_tuned.cross_rise * ph_sqp_progress(sqp);
}

ph_sqp_verdict ph_sqp_judge_trial(ph_sqp *sqp, const ph_batch *batch)
{
    if (ph_is_barred(batch, 0) && sqp->at.value >= PH_KEY_WORST && batch->key[0] < sqp->at.key) {
        keep_trial(sqp, batch, sqp->merit);
        return PH_STEP_FOUND;
    }
    if (ph_is_barred(batch, 0) && sqp->found_length == 0 && ++sqp->barred < MOST_BARRED) {
        const bool bends =
            sqp->barred % 4 && ph_sqp_bend_direction(sqp, batch->x, batch->constraints);
        return try_length(sqp, bends ? sqp->length : sqp->length / 2);
    }
    const double merit = ph_sqp_merit(sqp, batch->value[0], batch->constraints);
    const double length = sqp->length, ideal = parabola_length(sqp, merit);
    const bool is_kept = is_good(sqp, batch->key[0], merit);
    sqp->trials++;
    sqp->all_trials += sqp->found_length == 0;
    if (is_kept)
        keep_trial(sqp, batch, merit);
    else if (length > sqp->found_length)
        sqp->too_long = length;
    if (sqp->found_length > 0)
        return improve_step(sqp, is_kept, ideal);
    if (may_cross(sqp, merit)) {
        sqp->crossings++;
        keep_trial(sqp, batch, merit);
        return PH_STEP_FOUND;
    }
    if ((double)sqp->trials >= ph_tuned.line_trials || -sqp->slope * length <= ph_sqp_rounding(sqp))
        return PH_NO_STEP;
    const bool has_value = batch->key[0] < PH_KEY_WORST;
    return try_length(sqp, has_value ? ph_clamp(ideal, 0.03 * length, 0.5 * length) : 0.3 * length);
}
