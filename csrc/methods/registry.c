/* The list of methods, and what the public header tells of them. */
#include "base/names.h"
#include "methods/method.h"

/* One line for each method. The first is the default. */
/* clang-format off */
#define EACH_METHOD(X) \
    X(ph_method_auto) \
    X(ph_method_gaabc) \
    X(ph_method_aga_pso) \
    X(ph_method_hcga) \
    X(ph_method_ga) \
    X(ph_method_aga) \
    X(ph_method_ga_pso) \
    X(ph_method_cga) \
    X(ph_method_abc) \
    X(ph_method_pso) \
    X(ph_method_de) \
    X(ph_method_cmaes)
/* clang-format on */

#define DECLARE(method) extern const ph_method method;
#define ADDRESS(method) &method,
EACH_METHOD(DECLARE)
DECLARE(ph_method_pareto) /* not listed, as it needs several objectives */
static const ph_method *const registry[] = {EACH_METHOD(ADDRESS)};

const ph_method *ph_method_at(size_t index)
{
    return index < PH_COUNT_OF(registry) ? registry[index] : NULL;
}

const ph_method *ph_method_find(const char *name)
{
    for (size_t i = 0; name && i < PH_COUNT_OF(registry); i++)
        if (ph_same_name(name, registry[i]->name))
            return registry[i];
    return name && ph_same_name(name, ph_method_pareto.name) ? &ph_method_pareto : NULL;
}

const char *ph_method_name(const ph_method *method) { return method->name; }
const char *ph_method_summary(const ph_method *method) { return method->summary; }

const ph_option *ph_method_option(const ph_method *method, size_t index)
{
    return index < method->option_count ? &method->options[index] : NULL;
}

const char *ph_option_name(const ph_option *option) { return option->name; }
const char *ph_option_summary(const ph_option *option) { return option->summary; }
ph_option_kind ph_option_type(const ph_option *option) { return option->kind; }
double ph_option_default(const ph_option *option) { return option->default_value; }
double ph_option_min(const ph_option *option) { return option->min; }
double ph_option_max(const ph_option *option) { return option->max; }

const char *ph_option_choice(const ph_option *option, size_t index)
{
    return option->choices && (double)index <= option->max ? option->choices[index] : NULL;
}
