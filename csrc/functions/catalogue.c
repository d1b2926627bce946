/* The benchmark formulas: their names, boxes and optima. The arithmetic is in simd/formulas.inc. */
#include "functions/catalogue.h"

#include <math.h>

#include "base/elementary.h"
#include "base/names.h"

static double all_but_last(size_t j, size_t dim) { return j + 1 < dim; }

static double position(size_t j, size_t dim)
{
    (void)dim;
    return (double)(j + 1);
}

static double griewank_frequency(size_t j, size_t dim)
{
    return 1 / (2 * PH_PI * sqrt(position(j, dim)));
}

static double up_to_a_million(size_t j, size_t dim)
{
    if (j == 0)
        return 1;
    return j + 1 == dim ? 1e6 : ph_pow(1e6, (double)j / (double)(dim - 1));
}

#define PLANE .min_dim = 2, .max_dim = 2
#define FROM_DIM(least) .min_dim = least, .max_dim = PH_MAX_DIM

/* clang-format off */
static const ph_formula catalogue[PH_FORMULA_COUNT] = {
    [PH_MARTIN_GADDY] = {
        .name = "martin_gaddy", .summary = "A tilted quadratic bowl (Yun and Gen, F1)",
        PLANE, .box = {0, 10}, .x_opt = 5},
    [PH_ROSENBROCK] = {
        .name = "rosenbrock", .summary = "A narrow, curved valley (Yun and Gen, F2)",
        FROM_DIM(2), .box = {-5, 10}, .x_opt = 1, .weight = all_but_last},
    [PH_BOHACHEVSKY] = {
        .name = "bohachevsky", .summary = "A bowl with ripples at the bottom (Yun and Gen, F3)",
        PLANE, .box = {-100, 100}},
    [PH_EASOM] = {
        .name = "easom", .summary = "One small hole in a flat plain (Yun and Gen, F4)",
        PLANE, .box = {-100, 100}, .x_opt = PH_PI, .f_opt = -1},
    [PH_SCHAFFER_F6] = {
        .name = "schaffer_f6", .summary = "Rings of near optima, negated (Li, Lu and Jie, F1)",
        PLANE, .box = {-10, 10}, .f_opt = -1, .is_negated = true},
    [PH_NEEDLE] = {
        .name = "needle", .summary = "A needle inside broad rings, negated (Li, Lu and Jie, F2)",
        PLANE, .box = {0, 100}, .x_opt = 50, .f_opt = -1.1511187065241055, .is_negated = true},
    [PH_GRIEWANK] = {
        .name = "griewank", .summary = "A wide bowl with coupled ripples (Li, Lu and Jie, F3; Pan)",
        FROM_DIM(1), .box = {-600, 600}, .weight = griewank_frequency},
    [PH_SPHERE] = {
        .name = "sphere", .summary = "The sum of squares (Li, Lu and Jie, F4; Pan)",
        FROM_DIM(1), .box = {-100, 100}},
    [PH_QUARTIC] = {
        .name = "quartic", .summary = "A flat-bottomed bowl with uniform noise (Pan)",
        FROM_DIM(1), .box = {-2, 2}, .is_noisy = true, .weight = position},
    [PH_RASTRIGIN] = {
        .name = "rastrigin", .summary = "A bowl with a grid of deep local minima (Pan)",
        FROM_DIM(1), .box = {-8, 8}},
    [PH_ACKLEY] = {
        .name = "ackley", .summary = "A funnel in a rippled plateau",
        FROM_DIM(1), .box = {-32.768, 32.768}},
    [PH_SCHWEFEL] = {
        .name = "schwefel", .summary = "Deceptive: the next best minima lie far from the best",
        FROM_DIM(1), .box = {-500, 500}, .x_opt = PH_SCHWEFEL_OPTIMUM},
    [PH_LEVY] = {
        .name = "levy", .summary = "Ripples that grow away from the optimum",
        FROM_DIM(1), .box = {-10, 10}, .x_opt = 1, .weight = all_but_last},
    [PH_ELLIPSOID] = {
        .name = "ellipsoid", .summary = "A quadratic bowl with condition number 1e6",
        FROM_DIM(1), .box = {-5, 5}, .weight = up_to_a_million},
};
/* clang-format on */

ph_formula_id ph_formula_id_of(const ph_formula *formula)
{
    return (ph_formula_id)(formula - catalogue);
}

const ph_formula *ph_formula_at(size_t index)
{
    return index < PH_FORMULA_COUNT ? &catalogue[index] : NULL;
}

const ph_formula *ph_formula_find(const char *name)
{
    for (size_t i = 0; name && i < PH_FORMULA_COUNT; i++)
        if (ph_same_name(name, catalogue[i].name))
            return &catalogue[i];
    return NULL;
}

const char *ph_formula_name(const ph_formula *formula) { return formula->name; }
const char *ph_formula_summary(const ph_formula *formula) { return formula->summary; }
size_t ph_formula_min_dim(const ph_formula *formula) { return formula->min_dim; }
size_t ph_formula_max_dim(const ph_formula *formula) { return formula->max_dim; }
bool ph_formula_is_noisy(const ph_formula *formula) { return formula->is_noisy; }
bool ph_formula_is_negated(const ph_formula *formula) { return formula->is_negated; }
