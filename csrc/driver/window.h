/* Open bounds, and bounds that lie too far from the start point to say anything of its scale.
 *
 * A method always searches a finite box. For such variables that box is a window, which begins as
 * PH_WINDOW_REACH times the start's size either way. Between generations the driver sometimes
 * scores a few probes, each of which is the best point with one variable changed:
 *
 *   If the best point lies at an edge, and the window's middle is worse, the window grows. It
 *     grows again for as long as its new edge is better still.
 *   If a variable has no effect from one edge to the other, the window grows too.
 *   If a variable is tiny beside its window, yet its size matters, the window shrinks.
 *
 * The method then starts again in the new window, and is given the best point. The probes stay in
 * the window, so the objective meets a far point only after it has pointed that way. */
#ifndef PH_WINDOW_H
#define PH_WINDOW_H

#include "base/batch.h"
#include "driver/space.h"

typedef struct ph_window {
    ph_context *context;
    ph_space *space;
    ph_batch best; /* one row, as the method sees it */
    bool has_best;
    bool is_between_generations;
    bool is_unbounded; /* the value still fell, as far out as the search goes */
    uint64_t improved_at;

    size_t check;  /* the probes under way */
    size_t cursor; /* the next of them */
    double *base, base_key;
    uint8_t *findings; /* for each variable */
    double *sizes;     /* and the small size that it has shown, or 0 */

    uint64_t edge_due, edge_gap, survey_due; /* in evaluations */
    double growths;                          /* in a row */
    double last_key;                         /* at the last growth, or at the start */
} ph_window;

/* Describes the box too, so it comes before any point that is described as lying in it. */
void ph_window_describe(ph_window *window, ph_layout *layout);

/* Takes note of a scored point, whoever proposed it. */
void ph_window_see(ph_window *window, const ph_batch *batch, size_t row);

/* Writes probes to the batch and returns true, if any are due. */
bool ph_window_ask(ph_window *window, ph_batch *batch, size_t capacity);
static inline bool ph_window_is_probing(const ph_window *window) { return window->check != 0; }
/* Reads the probes. Returns true if the box has changed, so that the method must start again. */
bool ph_window_tell(ph_window *window, const ph_batch *batch);

#endif
