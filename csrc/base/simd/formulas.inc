/* The benchmark formulas, in terms of the offset z from the optimum. Each is arranged so that
 * nothing cancels there, mostly by 1 - cos(2a) = 2 sin^2(a). docs/functions.md has the usual forms.
 */
#include "base/elementary.h"
#include "base/simd/formulas.h"
#include "base/simd/sweep.inc"

PH_INLINE vec squared(vec x) { return x * x; }

/* ---- Functions of two variables ---- */

PH_INLINE vec martin_gaddy(vec x, vec y) { return squared(x - y) + squared(x + y) / 9.0; }

PH_INLINE vec bohachevsky(vec x, vec y)
{
    const vec ripples = 0.6 * vec_sin_pi_squared(1.5 * x) + 0.8 * vec_sin_pi_squared(2.0 * y);
    return drop_tiny(x * x + 2.0 * y * y + ripples);
}

PH_INLINE vec easom(vec x, vec y) { return -vec_cos(x) * vec_cos(y) * vec_exp(-(x * x + y * y)); }

PH_INLINE vec schaffer_f6(vec x, vec y)
{
    const vec square = x * x + y * y;
    return (squared(vec_sin(vec_sqrt(square))) - 0.5) / squared(1.0 + 0.001 * square) - 0.5;
}

PH_INLINE vec needle(vec x, vec y)
{
    const vec radius = vec_sqrt(x * x + y * y) + 2.71828;
    return -1.0 - vec_sin(radius) / radius;
}

/* ---- Functions of any dimension: a term for each coordinate, then a finish ---- */

PH_INLINE totals just(vec term) { return (totals){term, vec_all(0.0)}; }

PH_INLINE totals if_weighted(coordinate c, vec term)
{
    return just(vec_select(vec_less(vec_all(0.0), c.weight), term, vec_all(0.0)));
}

PH_INLINE totals sphere_term(coordinate c) { return just(c.z * c.z); }
PH_INLINE totals ellipsoid_term(coordinate c) { return just(c.weight * (c.z * c.z)); }
PH_INLINE totals quartic_term(coordinate c) { return just(c.weight * squared(c.z * c.z)); }

PH_INLINE vec offset_phase(coordinate c) { return c.z; }
PH_INLINE totals rastrigin_term(coordinate c) { return just(c.z * c.z + c.wave); }

PH_INLINE totals rosenbrock_term(coordinate c)
{
    return if_weighted(c, 100.0 * squared(c.z * (c.z + 2.0) - c.next) + c.z * c.z);
}

PH_INLINE vec griewank_phase(coordinate c) { return c.z * c.weight; }
PH_INLINE totals griewank_term(coordinate c) { return (totals){c.z * c.z, c.wave}; }

/* The product of cosines is carried as its shortfall from 1. */
PH_INLINE vec griewank_merge(vec a, vec b) { return a + b * (1.0 - a); }

PH_INLINE vec griewank_finish(totals t, row_ends ends)
{
    (void)ends;
    return t.sum / 4000.0 + t.other;
}

PH_INLINE totals ackley_term(coordinate c) { return (totals){c.z * c.z, c.wave}; }

PH_INLINE vec ackley_finish(totals t, row_ends ends)
{
    const double e = 2.718281828459045;
    return 20.0 * vec_one_minus_decay(0.2 * vec_sqrt(t.sum / ends.dim)) +
           e * vec_one_minus_decay(2.0 * t.other / ends.dim);
}

PH_INLINE totals schwefel_term(coordinate c)
{
    /* The Taylor series about the optimum, from z^2 up. */
    static const double series[] = {0.12618353108632185,    4.855353720209471e-05,
                                    -6.346454334940458e-06, 3.184960891514825e-09,
                                    1.2410554664910204e-10, -1.958400114734142e-13,
                                    -1.067130664199873e-15, 3.2109383192361074e-18,
                                    2.0956472399250335e-21, -2.0999856779076137e-23};
    const vec close = c.z * c.z * POLYNOMIAL(c.z, series);
    /* Past 500 the usual formula falls below its optimum, so there it gives way to a bowl. */
    const vec x = c.z + PH_SCHWEFEL_OPTIMUM, inside = vec_limit(x, -500.0, 500.0);
    const vec wave = 418.9828872724337 - inside * vec_sin(vec_sqrt(vec_abs(inside)));
    const vec distant = wave + 0.001 * squared(x - inside);
    return just(vec_select(vec_less(vec_abs(c.z), vec_all(8.0)), close, distant));
}

PH_INLINE vec levy_phase(coordinate c) { return 0.25 * c.z + 1 / PH_PI; }

PH_INLINE totals levy_term(coordinate c)
{
    return if_weighted(c, squared(0.25 * c.z) * (1.0 + c.wave));
}

PH_INLINE vec levy_finish(totals t, row_ends ends)
{
    const vec u = 0.25 * ends.last;
    return vec_sin_pi_squared(0.25 * ends.first) + t.sum +
           u * u * (1.0 + vec_sin_pi_squared(2.0 * u));
}

/* ---- The kernels ---- */

#define PLANE_KERNEL(name)                                                                         \
    static void name##_rows(size_t dim, const double *weights, size_t count,                       \
                            const double *offsets, double *values)                                 \
    {                                                                                              \
        (void)dim, (void)weights;                                                                  \
        sweep_plane(count, offsets, values, name);                                                 \
    }

#define KERNEL(name, ...)                                                                          \
    static void name##_rows(size_t dim, const double *weights, size_t count,                       \
                            const double *offsets, double *values)                                 \
    {                                                                                              \
        sweep((formula_parts){__VA_ARGS__}, dim, weights, count, offsets, values);                 \
    }

PLANE_KERNEL(martin_gaddy)
PLANE_KERNEL(easom)
PLANE_KERNEL(schaffer_f6)
PLANE_KERNEL(needle)
KERNEL(sphere, .term = sphere_term)
KERNEL(ellipsoid, .term = ellipsoid_term)
KERNEL(quartic, .term = quartic_term)
KERNEL(rastrigin, .phase = offset_phase, .amplitude = sqrt(20), .term = rastrigin_term)
KERNEL(rosenbrock, .term = rosenbrock_term)
KERNEL(griewank, .phase = griewank_phase, .amplitude = sqrt(2), .term = griewank_term,
       .merge = griewank_merge, .finish = griewank_finish)
KERNEL(ackley, .phase = offset_phase, .amplitude = 1, .term = ackley_term, .finish = ackley_finish)
KERNEL(schwefel, .term = schwefel_term)
KERNEL(levy, .phase = levy_phase, .amplitude = sqrt(10), .term = levy_term, .finish = levy_finish)

static void bohachevsky_rows(size_t dim, const double *weights, size_t count, const double *offsets,
                             double *values)
{
    (void)dim, (void)weights;
    const unsigned mode = flush_subnormals();
    sweep_plane(count, offsets, values, bohachevsky);
    restore_mode(mode);
}

static void shift_rows(size_t dim, const double *origin, size_t count, const double *rows,
                       double *offsets)
{
    const size_t stride = ph_stride(dim);
    for (size_t i = 0; i < count; i++, rows += stride, offsets += stride)
        for (size_t j = 0; j < stride; j += PH_LANES)
            vec_store(offsets + j, vec_load(rows + j) - vec_load(origin + j));
}

static const ph_formula_kernels formula_kernels = {
    .evaluate =
        {
            [PH_MARTIN_GADDY] = martin_gaddy_rows,
            [PH_ROSENBROCK] = rosenbrock_rows,
            [PH_BOHACHEVSKY] = bohachevsky_rows,
            [PH_EASOM] = easom_rows,
            [PH_SCHAFFER_F6] = schaffer_f6_rows,
            [PH_NEEDLE] = needle_rows,
            [PH_GRIEWANK] = griewank_rows,
            [PH_SPHERE] = sphere_rows,
            [PH_QUARTIC] = quartic_rows,
            [PH_RASTRIGIN] = rastrigin_rows,
            [PH_ACKLEY] = ackley_rows,
            [PH_SCHWEFEL] = schwefel_rows,
            [PH_LEVY] = levy_rows,
            [PH_ELLIPSOID] = ellipsoid_rows,
        },
    .shift = shift_rows,
};
