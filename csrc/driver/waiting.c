#include "driver/waiting.h"

#include <stdlib.h>
#include <string.h>

#include "methods/method.h"

static void move_entry(ph_waiting_list *to, size_t place, const ph_waiting_list *from, size_t index)
{
    memmove(ph_waiting_point(to, place), ph_waiting_point(from, index), to->dim * sizeof(double));
    memmove(ph_waiting_row(to, place), ph_waiting_row(from, index), to->stride * sizeof(double));
    to->ticket[place] = from->ticket[index];
    to->source[place] = from->source[index];
    to->member[place] = from->member[index];
}

/* Closes the gaps on the way. `to` may be `from`. */
static void move_entries(ph_waiting_list *to, const ph_waiting_list *from)
{
    size_t count = 0;
    for (size_t index = from->first; index < from->end; index++)
        if (from->source[index] != PH_FROM_NOWHERE)
            move_entry(to, count++, from, index);
    to->first = 0;
    to->end = count;
}

ph_status ph_waiting_reserve(ph_waiting_list *list, size_t more)
{
    if (more <= list->room - list->end)
        return PH_OK;
    move_entries(list, list);
    const uint64_t entry_size = (uint64_t)(list->dim + list->stride + 1) * sizeof(double) + 2;
    const uint64_t needed = (uint64_t)list->end + more, room = needed + list->end + 1;
    if (more > PH_MAX_WAITING || needed * entry_size > PH_MAX_STATE_BYTES ||
        room * entry_size > SIZE_MAX)
        return PH_ERROR_LIMIT;
    if (needed + list->end / 2 <= list->room)
        return PH_OK;
    ph_waiting_list larger = *list;
    larger.room = (size_t)room;
    if (!(larger.x = calloc(larger.room, (size_t)entry_size)))
        return PH_ERROR_MEMORY;
    larger.points = larger.x + larger.room * list->stride;
    larger.ticket = (uint64_t *)(larger.points + larger.room * list->dim);
    larger.source = (uint8_t *)(larger.ticket + larger.room);
    larger.member = larger.source + larger.room;
    move_entries(&larger, list);
    free(list->x);
    *list = larger;
    return PH_OK;
}

void ph_waiting_free(ph_waiting_list *list)
{
    free(list->x);
    *list = (ph_waiting_list){.dim = list->dim, .stride = list->stride};
}

void ph_waiting_add(ph_waiting_list *list, ph_source source)
{
    list->source[list->end] = (uint8_t)source;
    list->out += ph_waiting_is_out(list, list->end++);
}

void ph_waiting_remove(ph_waiting_list *list, size_t index)
{
    list->out -= ph_waiting_is_out(list, index);
    list->source[index] = PH_FROM_NOWHERE;
    while (list->first < list->end && list->source[list->first] == PH_FROM_NOWHERE)
        list->first++;
}

size_t ph_waiting_find(const ph_waiting_list *list, size_t from, const double *point)
{
    for (; from < list->end; from++)
        if (list->source[from] != PH_FROM_NOWHERE &&
            ph_same_point(ph_waiting_point(list, from), point, list->dim))
            break;
    return from;
}

enum { TICKET, SOURCE, MEMBER, MARKS };

void ph_waiting_save(const ph_waiting_list *list, ph_layout *ledger)
{
    size_t count = 0;
    for (size_t index = list->first; index < list->end; index++)
        count += list->source[index] != PH_FROM_NOWHERE;
    ph_open_table(ledger, "state.marks", PH_WORD, MARKS, count);
    for (size_t index = list->first; index < list->end; index++) {
        const bool has_ticket = list->source[index] >= PH_FROM_TICKET;
        uint64_t marks[] = {has_ticket ? list->ticket[index] : 0, list->source[index],
                            has_ticket ? list->member[index] : 0};
        ph_transfer(ledger, marks, list->source[index] != PH_FROM_NOWHERE ? MARKS : 0, PH_WORD);
    }
    ph_open_table(ledger, "state.entries", PH_REAL, list->dim + list->stride, count);
    for (size_t index = list->first; index < list->end; index++) {
        if (list->source[index] == PH_FROM_NOWHERE)
            continue;
        ph_transfer(ledger, ph_waiting_point(list, index), list->dim, PH_REAL);
        for (size_t k = 0; k < list->stride; k++) {
            double x = list->source[index] >= PH_FROM_TICKET ? ph_waiting_row(list, index)[k] : 0;
            ph_transfer(ledger, &x, 1, PH_REAL);
        }
    }
}

void ph_waiting_load(ph_waiting_list *list, const ph_space *space, const ph_box *box,
                     ph_layout *ledger)
{
    ph_layout all_marks = *ledger;
    const size_t count = ph_open_table(&all_marks, "state.marks", PH_WORD, MARKS, 0);
    const size_t rows =
        ph_open_table(ledger, "state.entries", PH_REAL, list->dim + list->stride, 0);
    ledger->failed |= rows != count || ph_waiting_reserve(list, count) != PH_OK;
    for (size_t index = 0; index < count && !ledger->failed; index++) {
        uint64_t marks[MARKS] = {0};
        double *x = ph_waiting_row(list, index);
        ph_transfer(&all_marks, marks, MARKS, PH_WORD);
        ph_transfer(ledger, ph_waiting_point(list, index), list->dim, PH_REAL);
        ph_transfer(ledger, x, list->stride, PH_REAL);
        for (size_t k = 0; k < list->stride; k++)
            x[k] = k < box->dim ? ph_box_clamp(box, k, x[k]) : 0;
        ledger->failed |= marks[SOURCE] == PH_FROM_NOWHERE || marks[SOURCE] >= PH_SOURCES ||
                          marks[MEMBER] >= PH_MAX_MEMBERS ||
                          ph_space_first_misfit(space, ph_waiting_point(list, index)) < list->dim;
        list->ticket[index] = marks[TICKET];
        list->member[index] = (uint8_t)marks[MEMBER];
        ph_waiting_add(list, (ph_source)marks[SOURCE]);
    }
}
