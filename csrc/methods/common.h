/* What the population methods say in the same way: option rows, and answers to the driver. */
#ifndef PH_COMMON_H
#define PH_COMMON_H

#include "base/elite.h"
#include "methods/method.h"
#include "operators/population.h"

/* clang-format off */
#define PH_REAL_OPTION(name, value, min, max, summary) \
    {name, PH_OPTION_REAL, value, min, max, summary, NULL}
#define PH_WHOLE_OPTION(name, value, min, max, summary) \
    {name, PH_OPTION_INTEGER, value, min, max, summary, NULL}
#define PH_FLAG_OPTION(name, value, summary) {name, PH_OPTION_FLAG, value, 0, 1, summary, NULL}
/* The first of `names` is the default. */
#define PH_CHOICE_OPTION(name, names, summary) \
    {name, PH_OPTION_CHOICE, 0, 0, PH_COUNT_OF(names) - 1, summary, names}
/* clang-format on */
#define PH_SHARE_OPTION(name, value, summary) PH_REAL_OPTION(name, value, 0, 1, summary)
#define PH_SIZE_OPTION(value, min, summary)                                                        \
    PH_WHOLE_OPTION("pop_size", value, min, PH_MAX_POP_SIZE, summary)
#define PH_FACTOR_OPTION(name, value, summary) PH_REAL_OPTION(name, value, 0, 10, summary)
#define PH_LIMIT_OPTION                                                                            \
    PH_WHOLE_OPTION("limit", PH_DERIVED, 0, 1e15,                                                  \
                    "Failures above which a source is abandoned; by default pop_size x dim.")

static inline bool ph_show_individual(const ph_pop *population, size_t index, ph_individual *out)
{
    if (index >= population->filled)
        return false;
    out->x = ph_pop_x(population, index);
    out->key = population->key[index];
    return true;
}

static inline bool ph_show_elite(const ph_elite *elite, size_t index, ph_individual *out)
{
    if (index < elite->count)
        *out = (ph_individual){ph_elite_point(elite, index), elite->keys[index], true};
    return index < elite->count;
}

static inline double ph_show_rate(ph_instrument instrument, double crossover, double mutation)
{
    return instrument == PH_CROSSOVER_RATE  ? crossover
           : instrument == PH_MUTATION_RATE ? mutation
                                            : NAN;
}

#endif
