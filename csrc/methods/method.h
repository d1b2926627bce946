/* The table of functions that makes a method. A method only proposes and learns: the driver
 * evaluates, counts, ranks, rounds integers, keeps the best point and stops. */
#ifndef PH_METHOD_H
#define PH_METHOD_H

#include <math.h>

#include "base/batch.h"
#include "base/layout.h"
#include "pyhybrid.h"

#define PH_MAX_OPTIONS 24
#define PH_MAX_MEMBERS 16
#define PH_DERIVED NAN /* as a default: `configure` derives it from the problem */
#define PH_COUNT_OF(array) (sizeof(array) / sizeof *(array))

struct ph_option {
    const char *name;
    ph_option_kind kind;
    double default_value, min, max;
    const char *summary;
    const char *const *choices; /* max + 1 names, for PH_OPTION_CHOICE */
};

/* One scored individual, as the instruments see it. */
typedef struct ph_individual {
    const double *x;
    double key;
    bool alive;
} ph_individual;

/* A distinct local optimum, and the number of separately started searches that ended there. */
typedef struct ph_optimum {
    const double *x;
    double key;
    uint64_t hits;
} ph_optimum;

struct ph_method {
    const char *name, *summary;
    const ph_option *options;
    size_t option_count;
    const char *const *members; /* the parts whose work is reported, if any */
    size_t member_count;
    size_t state_size; /* the state starts zeroed */
    /* Raise it when saved fields change their meaning. State that does not fit what `describe`
     * names counts as another revision too. A run of another revision starts again from its best
     * points. */
    uint32_t revision;
    bool takes_objectives; /* several at once */
    bool adopts_any_time;  /* also between ask and tell, so that no point waits or is dropped */

    /* Takes the options, each in range and in the table's order, and sets `capacity` to the largest
     * batch. Returns NULL, or a sentence that names the options that do not fit together. It sets
     * only what follows from the settings, since a load runs it too. `context` outlives the state.
     */
    const char *(*configure)(void *state, ph_context *context, const double *options,
                             size_t *capacity);
    /* Names every array and every field that changes. A save can fall between ask and tell. */
    ph_describer describe;
    /* Starts a new run. May be NULL. */
    void (*init)(void *state);
    void (*ask)(void *state, ph_batch *batch);
    /* The batch is as ask left it, with the scores added. */
    void (*tell)(void *state, const ph_batch *batch);
    /* Learns from a scored point that it did not ask for. That comes between generations, and can
     * come before the first ask, any number of times. */
    void (*adopt)(void *state, const ph_batch *batch, size_t row);
    /* Returns false past the last scored individual. `out->alive` arrives true. */
    bool (*individual)(const void *state, size_t index, ph_individual *out);
    /* The rates in force and the living share, or NaN. May be NULL. */
    double (*measure)(const void *state, ph_instrument instrument);

    /* The rest may be NULL too. */

    /* Under noise: writes the point that is believed best, evaluated or not, or returns false. */
    bool (*recommend)(const void *state, double *x);
    /* Returns false past the last optimum. The best comes first. */
    bool (*optimum)(const void *state, size_t index, ph_optimum *out);
    /* For residuals: what it measured nearest to the best point. Returns false if nothing. */
    bool (*curvature)(const void *state, ph_curvature_of_fit *out);
    /* For a method that is asynchronous by itself. Writes one point to the padded row `x` while
     * `out` others await their values, and returns a ticket; with PH_NO_TICKET, the driver makes up
     * a point, which comes back through `adopt`. No ticket is out between ask and tell, but `adopt`
     * may come at any time. */
    uint64_t (*ask_one)(void *state, double *x, uint8_t *member, size_t out);
    /* Takes the scored point of a ticket. Tickets come back in any order, late or never, and a
     * loaded one can be any number. */
    void (*tell_one)(void *state, uint64_t ticket, const ph_batch *batch, size_t row);
};

#endif
