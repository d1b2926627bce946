/* The core's own elementary functions. Those of libm differ in their last bits from one platform to
 * the next, and a seed must give the same run everywhere. */
#ifndef PH_ELEMENTARY_H
#define PH_ELEMENTARY_H

#define PH_PI 3.14159265358979323846

double ph_exp(double x);
double ph_log(double x);
/* For base > 0. */
static inline double ph_pow(double base, double power) { return ph_exp(power * ph_log(base)); }

#endif
