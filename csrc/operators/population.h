/* Scored points of the box. Individuals change places by swapping slots, so rows seldom move. */
#ifndef PH_POPULATION_H
#define PH_POPULATION_H

#include "operators/workspace.h"

#define PH_NOBODY SIZE_MAX

typedef struct ph_pop {
    ph_workspace *work;
    size_t size, stride;
    size_t row_count; /* the size, unless the owner keeps spare rows */
    size_t filled;    /* the individuals that have a score */
    bool started;     /* the first generation has been told, so all have one */
    double *rows;
    uint32_t *slot; /* individual i is row slot[i] */
    double *key;
} ph_pop;

typedef struct ph_pop_names {
    const char *started, *filled, *rows, *slot, *key;
} ph_pop_names;

/* The names under which a population is saved. */
#define PH_POP_NAMES(prefix)                                                                       \
    ((ph_pop_names){prefix ".started", prefix ".filled", prefix ".rows", prefix ".slot",           \
                    prefix ".key"})

void ph_pop_configure(ph_pop *population, ph_workspace *work, size_t size);
void ph_pop_describe(ph_pop *population, ph_layout *layout, ph_pop_names names);
void ph_pop_init(ph_pop *population);

static inline double *ph_pop_x(const ph_pop *population, size_t index)
{
    return population->rows + population->slot[index] * population->stride;
}

static inline size_t ph_pop_vacancies(const ph_pop *population)
{
    return population->size - population->filled;
}

/* Writes a uniform point for each vacancy, and returns their number. */
size_t ph_pop_sample(const ph_pop *population, double *rows);

/* The individuals from `first` on become `rows`. */
void ph_pop_replace(ph_pop *population, size_t first, ph_scored rows);

/* Takes a row off `rows` for each vacancy. Returns true if that starts the population. */
bool ph_pop_fill(ph_pop *population, ph_scored *rows);

/* A point from outside takes a vacancy, or else the place of the worst individual if it is better.
 * Returns its index, or PH_NOBODY. */
size_t ph_pop_adopt(ph_pop *population, const ph_batch *batch, size_t row);

/* Starts `memory` as a copy of `population`, which is as large. */
void ph_pop_start_as(ph_pop *memory, const ph_pop *population);

/* `memory` holds the best point that each individual has been. Updates it for the `count`
 * individuals that `indices` lists, or for the first `count` if that is NULL. */
void ph_pop_remember(ph_pop *memory, const ph_pop *population, const uint32_t *indices,
                     size_t count);

#endif
