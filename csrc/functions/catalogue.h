/* An entry of the catalogue of benchmark formulas. */
#ifndef PH_CATALOGUE_H
#define PH_CATALOGUE_H

#include "base/simd/formulas.h"
#include "pyhybrid.h"

struct ph_formula {
    const char *name, *summary;
    size_t min_dim, max_dim;
    double box[2];
    double x_opt, f_opt; /* x_opt is the same in each coordinate */
    bool is_noisy, is_negated;
    double (*weight)(size_t j,
                     size_t dim); /* the kernel's constant for coordinate j; may be NULL */
};

ph_formula_id ph_formula_id_of(const ph_formula *formula);

#endif
