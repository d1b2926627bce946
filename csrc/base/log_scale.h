/* A map of the box onto itself that makes equal ratios equal steps, in each variable that spans
 * decades. It leaves the others alone. */
#ifndef PH_LOG_SCALE_H
#define PH_LOG_SCALE_H

#include "base/box.h"

bool ph_has_decades(const ph_box *box);
/* Each maps padded rows in place. */
void ph_to_log_scale(const ph_box *box, double *points, size_t count);
void ph_from_log_scale(const ph_box *box, double *points, size_t count);

#endif
