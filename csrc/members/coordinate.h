/* A global search along every coordinate at once, for objectives that are nearly a sum of one term
 * for each variable. Each line is searched as in Brent-STEP: Baudis and Posik (2015), GECCO. */
#ifndef PH_COORDINATE_H
#define PH_COORDINATE_H

#include "base/batch.h"

typedef struct ph_coordinate {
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
} ph_coordinate;

/* Returns the largest batch. */
size_t ph_coordinate_configure(ph_coordinate *search, ph_context *context);
void ph_coordinate_describe(ph_coordinate *search, ph_layout *layout);
void ph_coordinate_start(ph_coordinate *search, const double *x, double key);
/* The search is done once `patience` rounds over all lines have brought nothing. */
void ph_coordinate_resume(ph_coordinate *search, double patience);
size_t ph_coordinate_ask(ph_coordinate *search, double *points);
void ph_coordinate_tell(ph_coordinate *search, const ph_batch *batch);

#endif
