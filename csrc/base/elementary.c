/* The kernels' elementary functions, one number at a time. */
#include "base/elementary.h"

#define PH_LANES 1
#include "base/simd/elementary.inc"

double ph_exp(double x) { return vec_exp(x); }
double ph_log(double x) { return vec_log(x); }
