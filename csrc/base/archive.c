#include "base/archive.h"

#include <string.h>

/* The ring stays small enough for the processor's cache, and for a checkpoint. */
#define MOST_POINTS 1024
#define MOST_NUMBERS (1 << 15)

void ph_archive_configure(ph_archive *archive, const ph_context *context)
{
    const size_t numbers = context->box.stride + ph_constraint_count(context);
    archive->context = context;
    archive->capacity = ph_max_size(1, ph_min_size(MOST_POINTS, MOST_NUMBERS / numbers));
    archive->best.box = &context->box;
}

void ph_archive_describe(ph_archive *archive, ph_layout *layout)
{
    const size_t room = archive->capacity, m = ph_constraint_count(archive->context);
    ph_batch *rows = &archive->rows;
    ph_describe_count(layout, "archive.count", &rows->count, 0, room);
    ph_describe_count(layout, "archive.next", &archive->next, 0,
                      ph_min_size(rows->count, room - 1));
    ph_describe_word(layout, "archive.added", &archive->added);
    ph_describe_points(layout, "archive.x", &rows->x, &archive->context->box, room, rows->count);
    ph_describe_some_reals(layout, "archive.key", &rows->key, room, rows->count);
    ph_describe_some_reals(layout, "archive.value", &rows->value, room, rows->count);
    ph_describe_some_reals(layout, "archive.constraints", &rows->constraints, room * m,
                           rows->count * m);
    ph_elite_describe(&archive->best, layout);
}

void ph_archive_add(ph_archive *archive, const ph_batch *batch, size_t first, size_t count)
{
    const size_t stride = archive->context->box.stride, m = ph_constraint_count(archive->context);
    ph_batch *rows = &archive->rows;
    for (size_t row = first; row < first + count; row++)
        ph_elite_offer(&archive->best, batch, row);
    archive->added += count;
    while (count > 0) {
        const size_t to = archive->next, fitting = ph_min_size(count, archive->capacity - to);
        const size_t bytes = fitting * sizeof(double);
        memcpy(rows->x + to * stride, batch->x + first * stride, stride * bytes);
        memcpy(rows->key + to, batch->key + first, bytes);
        memcpy(rows->value + to, batch->value + first, bytes);
        if (m > 0)
            memcpy(rows->constraints + to * m, batch->constraints + first * m, m * bytes);
        rows->count = ph_max_size(rows->count, to + fitting);
        archive->next = (to + fitting) % archive->capacity;
        first += fitting;
        count -= fitting;
    }
}
