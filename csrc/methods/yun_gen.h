/* The options that ga, aga, ga-pso and aga-pso share. Each group is a run of rows in a table. */
#ifndef PH_YUN_GEN_H
#define PH_YUN_GEN_H

#include "methods/common.h"
#include "operators/genetic.h"
#include "operators/split.h"

#define PH_4N_SIZE_OPTION PH_SIZE_OPTION(PH_DERIVED, 2, "Individuals; by default max(20, 4 x dim).")

static inline size_t ph_read_4n_size(double option, const ph_context *context)
{
    return isnan(option) ? ph_max_size(20, 4 * context->box.dim) : (size_t)option;
}

enum { PH_RATE_CROSSOVER, PH_RATE_MUTATION, PH_RATE_OPTION_COUNT };

#define PH_RATE_OPTIONS                                                                            \
    PH_SHARE_OPTION("crossover_rate", 0.5, "Chance that a pair of parents crosses."),              \
        PH_SHARE_OPTION("mutation_rate", 0.05, "Chance that a gene is drawn again in the box.")

static inline void ph_read_rate_options(ph_genetic *genetic, const double *options)
{
    genetic->crossover_rate = options[PH_RATE_CROSSOVER];
    genetic->mutation_rate = options[PH_RATE_MUTATION];
}

enum {
    PH_ADAPTATION_THRESHOLD,
    PH_ADAPTATION_CROSSOVER,
    PH_ADAPTATION_MUTATION,
    PH_ADAPTATION_OFFSPRING
};

static const char *const ph_offspring_names[] = {"survivors", "children"};

#define PH_ADAPTATION_OPTIONS                                                                      \
    PH_REAL_OPTION("progress_threshold", 0.1, 0, 100,                                              \
                   "Relative fall of the mean value at which the rates rise."),                    \
        PH_SHARE_OPTION("crossover_step", 0.01, "Rise of the crossover rate."),                    \
        PH_SHARE_OPTION("mutation_step", 0.005, "Rise of the mutation rate."),                     \
        PH_CHOICE_OPTION(                                                                          \
            "offspring", ph_offspring_names,                                                       \
            "Whose mean is held against the parents'; with children, rates also fall.")

static inline void ph_read_adaptation_options(ph_genetic *genetic, const double *options)
{
    genetic->progress_threshold = options[PH_ADAPTATION_THRESHOLD];
    genetic->crossover_step = options[PH_ADAPTATION_CROSSOVER];
    genetic->mutation_step = options[PH_ADAPTATION_MUTATION];
    genetic->judges_children = options[PH_ADAPTATION_OFFSPRING] != 0;
}

enum {
    PH_SPLIT_SIZE,
    PH_SPLIT_GA_SHARE,
    PH_SPLIT_C1,
    PH_SPLIT_C2,
    PH_SPLIT_INERTIA_MIN,
    PH_SPLIT_INERTIA_MAX,
    PH_SPLIT_OPTION_COUNT
};

#define PH_SPLIT_OPTIONS                                                                           \
    PH_4N_SIZE_OPTION,                                                                             \
        PH_SHARE_OPTION("ga_share", 0.5, "Share of the population that breeds; the rest flies."),  \
        PH_FACTOR_OPTION("c1", 2, "Pull towards the best point of the generation."),               \
        PH_FACTOR_OPTION("c2", 2, "Pull towards the best point ever."),                            \
        PH_SHARE_OPTION("inertia_min", 0.5, "Low end of a particle's random inertia."),            \
        PH_SHARE_OPTION("inertia_max", 1, "High end of a particle's random inertia.")

/* Does the work of `configure` for these options. */
static inline const char *ph_read_split_options(ph_split *split, ph_context *context,
                                                const double *options, size_t *capacity)
{
    *capacity = ph_read_4n_size(options[PH_SPLIT_SIZE], context);
    ph_split_configure(split, context, *capacity, options[PH_SPLIT_GA_SHARE]);
    split->own_factor = options[PH_SPLIT_C1];
    split->social_factor = options[PH_SPLIT_C2];
    split->inertia_min = options[PH_SPLIT_INERTIA_MIN];
    split->inertia_max = options[PH_SPLIT_INERTIA_MAX];
    return split->inertia_min > split->inertia_max ? "inertia_min must not exceed inertia_max"
                                                   : NULL;
}

/* Entries of the table, for a method whose state starts with its ph_split. */
static inline void ph_split_method_init(void *state)
{
    ph_pop_init(&((ph_split *)state)->population);
}

static inline void ph_split_method_adopt(void *state, const ph_batch *batch, size_t row)
{
    ph_split_adopt(state, batch, row);
}

static inline bool ph_split_method_individual(const void *state, size_t index, ph_individual *out)
{
    return ph_show_individual(&((const ph_split *)state)->population, index, out);
}

#endif
