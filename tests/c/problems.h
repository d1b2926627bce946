/* Small problems that between them reach every feature of the driver. */
#ifndef PROBLEMS_H
#define PROBLEMS_H

#include <pyhybrid.h>

#define MOST_DIM 11
#define MOST_CONSTRAINTS 2
#define MOST_OUTPUTS 4

typedef struct {
    const char *name;
    size_t dim;
    double low, high;
    size_t integers; /* the first so many variables */
    size_t residuals, objectives;
    uint64_t budget; /* if not 0, it replaces a larger one */
    bool is_constrained, has_start_point, has_bad_values;
    bool is_open;    /* the optimizer is not told of the bounds */
    bool has_choice; /* the first variable is one */
    bool is_noisy;   /* so the optimizer is told */
} problem;

/* Calls `visit` with every method and problem, and prints their names first. */
void for_each_case(void (*visit)(const char *method, const problem *p));

/* Leaves a handle to destroy, or NULL, even if it fails. */
ph_status create_for(ph_optimizer **optimizer, const char *method, const problem *p,
                     uint64_t max_evals);

/* Scores points, checks that they are allowed, and keeps a hash of them in order. */
typedef struct {
    const problem *problem;
    uint64_t hash;
} scorer;

double score_point(size_t dim, const double *x, void *data);
void constrain_point(size_t dim, const double *x, double *values, void *data);
/* Writes the outputs, and then the constraints. */
void score_row(size_t dim, const double *x, double *row, void *data);

ph_status run_to_end(ph_optimizer *optimizer, scorer *s);
/* Tells one point at a time, until the run has that many evaluations or ends. */
ph_status ask_and_tell_until(ph_optimizer *optimizer, scorer *s, uint64_t evaluations);

uint64_t hash_numbers(uint64_t hash, const double *numbers, size_t count);

/* The caller frees the bytes. */
unsigned char *saved_bytes(ph_optimizer *optimizer, size_t *size);

#endif
