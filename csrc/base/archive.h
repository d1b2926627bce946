/* The scored points that a search keeps: the latest ones with all their scores, and the best. */
#ifndef PH_ARCHIVE_H
#define PH_ARCHIVE_H

#include "base/elite.h"
#include "base/layout.h"

typedef struct ph_archive {
    const ph_context *context;
    size_t capacity;
    /* A ring of `rows.count` points, in which `next` is the place of the oldest once it is full. */
    ph_batch rows;
    size_t next;
    uint64_t added; /* in all, so that a reader can tell how many are new to it */
    ph_elite best;
} ph_archive;

void ph_archive_configure(ph_archive *archive, const ph_context *context);
void ph_archive_describe(ph_archive *archive, ph_layout *layout);
void ph_archive_add(ph_archive *archive, const ph_batch *batch, size_t first, size_t count);

/* The row of the point that was added `age` points before the latest; `age < rows.count`. */
static inline size_t ph_archive_row(const ph_archive *archive, size_t age)
{
    return (archive->next + archive->rows.count - 1 - age) % archive->rows.count;
}

/* How many of the latest points a reader has yet to see. It is then taken to have seen them. */
static inline size_t ph_archive_news(const ph_archive *archive, uint64_t *seen)
{
    const uint64_t news = archive->added - *seen;
    *seen = archive->added;
    return news < archive->rows.count ? (size_t)news : archive->rows.count;
}

static inline const double *ph_archive_point(const ph_archive *archive, size_t row)
{
    return archive->rows.x + row * archive->context->box.stride;
}

#endif
