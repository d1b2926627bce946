#ifndef PH_CLOCK_H
#define PH_CLOCK_H

/* Seconds from an arbitrary moment. */
double ph_now(void);

#endif
