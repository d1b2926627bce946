/* The points that have been handed out one by one and have no value yet, the oldest first. */
#ifndef PH_WAITING_H
#define PH_WAITING_H

#include "base/batch.h"
#include "driver/space.h"

typedef enum ph_source {
    PH_FROM_NOWHERE = 0, /* the entry has been told, and is only a gap */
    PH_FROM_DRIVER = 1,  /* the method does not expect it, and will adopt it */
    PH_FROM_BATCH = 2,   /* a row of the open batch */
    PH_FROM_TICKET = 3,  /* from the method's ask_one */
    PH_FROM_TWIN = 4,    /* the same, but not handed out, as an earlier entry is the same point */
    PH_SOURCES
} ph_source;

typedef struct ph_waiting_list {
    size_t first, end; /* the entries in use, gaps included */
    size_t out;        /* those that the caller holds */
    size_t room;
    size_t dim, stride; /* of a user's point and of a method's row */
    uint64_t *ticket;
    double *points, *x;
    uint8_t *source, *member;
} ph_waiting_list;

/* Makes room for `more` entries. This can move those that are there. */
ph_status ph_waiting_reserve(ph_waiting_list *list, size_t more);
void ph_waiting_free(ph_waiting_list *list);

/* The entries in full, in a ledger. Only the revision of the method that saved them can use them.
 */
void ph_waiting_save(const ph_waiting_list *list, ph_layout *ledger);
void ph_waiting_load(ph_waiting_list *list, const ph_space *space, const ph_box *box,
                     ph_layout *ledger);

/* Adds the entry at `end`, whose point the caller has written. */
void ph_waiting_add(ph_waiting_list *list, ph_source source);
void ph_waiting_remove(ph_waiting_list *list, size_t index);
/* The first entry from `from` on that holds exactly this point, or `end`. */
size_t ph_waiting_find(const ph_waiting_list *list, size_t from, const double *point);

static inline double *ph_waiting_point(const ph_waiting_list *list, size_t index)
{
    return list->points + index * list->dim;
}

static inline double *ph_waiting_row(const ph_waiting_list *list, size_t index)
{
    return list->x + index * list->stride;
}

static inline bool ph_waiting_is_out(const ph_waiting_list *list, size_t index)
{
    return list->source[index] != PH_FROM_NOWHERE && list->source[index] != PH_FROM_TWIN;
}

#endif
