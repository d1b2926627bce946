/* The search for a problem of residuals. Gauss-Newton descents come before everything else: from
 * the user's guess, then in turn from a scan through the best fit and from a fresh draw. Once they
 * have settled, a run on the default stops ends, and any other shares its budget among all solvers.
 *
 * The search has settled when fresh draws have led to the best fit again and again, or when a long
 * row of descents has found nothing better. */
#include <string.h>

#include "auto/scheduler.h"
#include "solvers/gauss_newton.h"

#define SAME_FIT 1e-6 /* of the value */

static ph_slot *fit_slot(ph_scheduler *scheduler)
{
    return &scheduler->slots[ph_slot_index(scheduler, PH_START_FIT)];
}

bool ph_is_fit(const ph_scheduler *scheduler)
{
    return scheduler->slots[ph_slot_index(scheduler, PH_START_FIT)].capacity > 0;
}

void ph_describe_fitting(ph_scheduler *scheduler, ph_layout *layout)
{
    ph_fitting *fitting = &scheduler->fitting;
    if (!ph_is_fit(scheduler))
        return;
    ph_prior_describe(&fitting->prior, layout);
    ph_describe_real(layout, "fit.record", &fitting->record);
    ph_describe_real(layout, "fit.misses", &fitting->misses);
    ph_describe_real(layout, "fit.agreements", &fitting->agreements);
    ph_describe_real(layout, "fit.pattern", &fitting->pattern);
    ph_describe_flag(layout, "fit.drawn", &fitting->is_drawn);
    ph_describe_flag(layout, "fit.converged", &fitting->has_converged);
    ph_describe_flag(layout, "fit.settled", &fitting->has_settled);
}

static bool improves_on(const ph_scheduler *scheduler, double key, double other)
{
    const ph_slot *slot = &scheduler->slots[ph_slot_index(scheduler, PH_START_FIT)];
    const double error = ph_gn_value_error((const ph_gauss_newton *)&slot->state, key);
    return key < other - SAME_FIT * fabs(other) - 10 * error;
}

void ph_plan_fit(ph_scheduler *scheduler, ph_plan *plan)
{
    ph_fitting *fitting = &scheduler->fitting;
    const double record = ph_record(scheduler), runs = scheduler->accounts[PH_START_FIT].runs;
    if (runs == 0) {
        const bool has_guess = scheduler->archive.best.count > 0;
        ph_prior_start(&fitting->prior, has_guess ? ph_record_point(scheduler) : NULL);
        fitting->record = PH_KEY_WORST;
    }
    const bool is_new = record < fitting->record && improves_on(scheduler, record, fitting->record);
    const bool scans = !is_new && record < PH_KEY_INFEASIBLE &&
                       ph_gn_can_scan((const ph_gauss_newton *)&fit_slot(scheduler)->state) &&
                       (fitting->is_drawn || fitting->misses == 0 ||
                        ph_by_chance(scheduler, ph_tuned.fit_scan_again));
    fitting->is_drawn = !is_new && !scans;
    scheduler->context->holds_box = true;
    plan->rival = is_new ? PH_KEY_WORST : record;
    plan->scans = scans ? ph_tuned.fit_scan * (ph_dimension(scheduler) + 1) : 0;
    if (fitting->is_drawn)
        ph_prior_draw(&fitting->prior, scheduler->point);
    else
        plan->x = ph_record_point(scheduler);
}

/* Residuals that run in long waves suggest that a better fit exists, so they buy a longer search.
 */
static bool has_settled(const ph_scheduler *scheduler)
{
    const ph_fitting *fitting = &scheduler->fitting;
    const double doubt = fitting->pattern > 0.5 ? ph_tuned.fit_doubt : 1;
    return fitting->misses >= doubt * ph_tuned.fit_misses ||
           (fitting->agreements >= doubt * ph_tuned.fit_agreements &&
            2 * fitting->agreements >= ph_tuned.fit_agreeing_share * fitting->misses);
}

void ph_learn_from_fit(ph_scheduler *scheduler, const ph_slot *slot)
{
    ph_fitting *fitting = &scheduler->fitting;
    const ph_gauss_newton *gn = (const ph_gauss_newton *)&slot->state;
    const double record = ph_record(scheduler);
    const bool is_at_best = gn->has_met_rival || !improves_on(scheduler, record, slot->best_key);
    if (improves_on(scheduler, record, fitting->record)) {
        fitting->misses = fitting->agreements = 0;
        fitting->has_converged = false;
    } else {
        fitting->misses++;
        fitting->agreements += fitting->is_drawn && is_at_best && record < PH_KEY_INFEASIBLE;
    }
    if (gn->at.is_scored && !improves_on(scheduler, record, gn->at.key)) {
        fitting->has_converged |= gn->has_converged;
        fitting->pattern = ph_gn_pattern(gn);
    }
    fitting->record = record;
    const bool is_exact = record < PH_KEY_INFEASIBLE && fitting->has_converged && gn->is_exact_fit;
    /* Where descents agree, the other solvers could only find twins of the best fit. */
    fitting->has_settled =
        has_settled(scheduler) &&
        !(fitting->has_converged && fitting->agreements >= ph_tuned.fit_agreements) && !is_exact;
    scheduler->context->has_converged =
        fitting->has_converged && (is_exact || has_settled(scheduler));
    scheduler->context->holds_box = !fitting->has_settled;
}

double ph_fit_weight(const ph_scheduler *scheduler)
{
    return scheduler->fitting.has_converged ? ph_tuned.fit_weight : 1;
}

bool ph_measured_curvature(const ph_scheduler *scheduler, ph_curvature_of_fit *out)
{
    const ph_slot *slot = &scheduler->slots[ph_slot_index(scheduler, PH_START_FIT)];
    const ph_gauss_newton *gn = (const ph_gauss_newton *)&slot->state;
    if (!ph_is_fit(scheduler) || !gn->has_best)
        return false;
    *out = (ph_curvature_of_fit){gn->best_x, gn->best_gram, gn->best_errors};
    return true;
}
