#include "pareto/tuned.h"

#define VALUE(name, value, least, most) .name = value,

#ifndef PH_TUNABLE
const
#endif
    ph_pareto_tuning ph_pareto_tuned = {PH_PARETO_TUNED(VALUE)};
