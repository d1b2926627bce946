/* The kernels of the benchmark functions. */
#ifndef PH_FORMULAS_H
#define PH_FORMULAS_H

#include <stddef.h>

typedef enum ph_formula_id {
    PH_MARTIN_GADDY,
    PH_ROSENBROCK,
    PH_BOHACHEVSKY,
    PH_EASOM,
    PH_SCHAFFER_F6,
    PH_NEEDLE,
    PH_GRIEWANK,
    PH_SPHERE,
    PH_QUARTIC,
    PH_RASTRIGIN,
    PH_ACKLEY,
    PH_SCHWEFEL,
    PH_LEVY,
    PH_ELLIPSOID,
    PH_FORMULA_COUNT
} ph_formula_id;

#define PH_SCHWEFEL_OPTIMUM 420.96874635998205

/* A formula takes padded rows of offsets from its optimum, so it is least at zero. `weights` is a
 * padded row of its constants, one for each coordinate. It may read one block past the last row. */
typedef void (*ph_formula_kernel)(size_t dim, const double *weights, size_t count,
                                  const double *offsets, double *values);

typedef struct ph_formula_kernels {
    ph_formula_kernel evaluate[PH_FORMULA_COUNT];
    /* offsets = rows - origin */
    void (*shift)(size_t dim, const double *origin, size_t count, const double *rows,
                  double *offsets);
} ph_formula_kernels;

#endif
