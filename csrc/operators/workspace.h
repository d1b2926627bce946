/* What the operators of one method share: the context, and scratch that lasts for one call. */
#ifndef PH_WORKSPACE_H
#define PH_WORKSPACE_H

#include "base/batch.h"
#include "base/layout.h"
#include "base/simd/variation.h"

typedef struct ph_workspace {
    ph_context *context;
    size_t size; /* the items in each array */
    ph_recipe *recipes;
    uint64_t *bits; /* two for each item */
    double *keys;
    uint32_t *indices, *order;
    void *sort_scratch;
} ph_workspace;

/* Rows that follow one another, with their keys. */
typedef struct ph_scored {
    const double *x, *key;
    size_t count;
} ph_scored;

void ph_workspace_configure(ph_workspace *work, ph_context *context, size_t size);
void ph_workspace_describe(ph_workspace *work, ph_layout *layout);

/* Random words, at most twice the workspace's size. They last until the next call. */
const uint64_t *ph_workspace_draw(ph_workspace *work, size_t count);

/* Fisher and Yates's shuffle of 0 to count - 1. */
void ph_workspace_shuffle(ph_workspace *work, uint32_t *out, size_t count);

/* Ranks `keys` into the workspace's `order`, and returns that. */
const uint32_t *ph_workspace_rank(ph_workspace *work, const double *keys, size_t count);

static inline const ph_variation_kernels *ph_variation(const ph_workspace *work)
{
    return work->context->kernels->variation;
}

/* Carries out the first `count` recipes as copies. */
static inline void ph_workspace_copy(ph_workspace *work, size_t count)
{
    ph_variation(work)->copy(&work->context->box, work->recipes, count);
}

static inline void ph_plan_copy(ph_recipe *recipe, double *to, const double *from)
{
    recipe->child = to;
    recipe->parent = from;
}

/* Each half of a random word makes one small draw. */
static inline uint32_t ph_low_half(uint64_t bits) { return (uint32_t)bits; }
static inline uint32_t ph_high_half(uint64_t bits) { return (uint32_t)(bits >> 32); }
static inline double ph_half_uniform(uint32_t half) { return half * 0x1p-32; }
static inline size_t ph_half_below(uint32_t half, size_t n) { return (uint64_t)half * n >> 32; }

static inline ph_scored ph_batch_rows(const ph_batch *batch)
{
    return (ph_scored){batch->x, batch->key, batch->count};
}

/* Takes the first `count` rows off `rows`, or as many as it has. */
static inline ph_scored ph_scored_take(ph_scored *rows, size_t count, size_t stride)
{
    const ph_scored taken = {rows->x, rows->key, ph_min_size(count, rows->count)};
    *rows = (ph_scored){rows->x + taken.count * stride, rows->key + taken.count,
                        rows->count - taken.count};
    return taken;
}

#endif
