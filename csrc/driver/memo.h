/* Remembers the scores of a problem whose free variables are all whole numbers, so that a point is
 * not paid for twice. A small box has a slot for every point; in a large one, points share slots.
 */
#ifndef PH_MEMO_H
#define PH_MEMO_H

#include "base/batch.h"
#include "driver/space.h"

typedef struct ph_memo {
    size_t slots; /* 0 if the problem has a continuous variable, or noise */
    bool holds_all;
    size_t filled;
    uint64_t *tag; /* the point that a slot holds, or 0 */
    ph_batch scores;
    uint32_t *claim; /* the row of the open batch that last wanted each slot */
} ph_memo;

void ph_memo_plan(ph_memo *memo, const ph_space *space, const ph_context *context);
void ph_memo_allocate(ph_memo *memo, const ph_context *context, ph_layout *layout);
/* The slots that are filled, in a ledger. So the tags are part of the format. */
void ph_memo_save(ph_memo *memo, const ph_context *context, ph_layout *layout);
void ph_memo_load(ph_memo *memo, const ph_context *context, ph_layout *layout);

/* Names a user's point, never by 0. */
uint64_t ph_memo_tag(const ph_memo *memo, const ph_space *space, const double *point);
static inline size_t ph_memo_slot(const ph_memo *memo, uint64_t tag)
{
    return (size_t)((tag - 1) % memo->slots);
}

bool ph_memo_recall(const ph_memo *memo, const ph_context *context, uint64_t tag, ph_batch *batch,
                    size_t row);
void ph_memo_keep(ph_memo *memo, const ph_context *context, uint64_t tag, const ph_batch *batch,
                  size_t row);

/* Moves a user's point on to the next that has no score yet, if the memo can tell. */
void ph_memo_find_unscored(const ph_memo *memo, const ph_space *space, double *point,
                           bool must_move);

static inline bool ph_memo_is_exhausted(const ph_memo *memo)
{
    return memo->holds_all && memo->filled == memo->slots;
}

#endif
