/* Random rotations. */
#ifndef PH_ROTATION_H
#define PH_ROTATION_H

#include "base/rng.h"

/* Draws a rotation, each as likely as any other, into `dim` padded rows of zeros. `work` has room
 * for two padded rows. */
void ph_draw_rotation(ph_rng *rng, size_t dim, double *matrix, double *work);

#endif
