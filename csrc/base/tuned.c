#include "base/tuned.h"

#define VALUE(name, value, least, most) .name = value,

#ifndef PH_TUNABLE
const
#endif
    ph_tuning ph_tuned = {PH_TUNED(VALUE)};
