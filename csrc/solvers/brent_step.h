/* A global search along every coordinate at once, for objectives that are nearly a sum of one term
 * for each variable. Each line is searched as in Brent-STEP: Baudis and Posik (2015), GECCO. */
#ifndef PH_BRENT_STEP_H
#define PH_BRENT_STEP_H

#include "base/batch.h"

typedef struct ph_brent_step {
    ph_context *context;
    size_t room;     /* points that each line can hold */
    size_t capacity; /* of a batch */
    double *base, base_key;
    bool base_is_scored; /* else it joins several moves, and is a hope */
    double *best, best_key;
    /* For each line, its points in order: their places, and their keys less the base's. */
    uint32_t *counts;
    size_t longest;
    double *places, *rises;
    size_t next_line, asked;
    uint32_t *lines; /* the line of each row that was asked for */
    uint64_t rounds, improved_at;
    double patience;
    bool is_done;
} ph_brent_step;

/* Returns the largest batch. */
size_t ph_brent_step_configure(ph_brent_step *search, ph_context *context);
void ph_brent_step_describe(ph_brent_step *search, ph_layout *layout);
void ph_brent_step_start(ph_brent_step *search, const double *x, double key);
/* The search is done once `patience` rounds over all lines have brought nothing. */
void ph_brent_step_resume(ph_brent_step *search, double patience);
size_t ph_brent_step_ask(ph_brent_step *search, double *points);
void ph_brent_step_tell(ph_brent_step *search, const ph_batch *batch);

#endif
