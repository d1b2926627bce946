/* State is described once, by a function that names each field. That function is run to measure the
 * memory, to hand it out (zeroed, aligned to 64 bytes), to save and to load.
 *
 * Loading checks each field against its stated range and nothing else. So code must be memory-safe,
 * and must end, for any values in range, and for any double at all, NaN too. */
#ifndef PH_LAYOUT_H
#define PH_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/box.h"
#include "pyhybrid.h"

typedef enum { PH_LAYOUT_MEASURE, PH_LAYOUT_BIND, PH_LAYOUT_SAVE, PH_LAYOUT_LOAD } ph_layout_pass;

/* The letters are those of Python's struct module. */
typedef enum { PH_REAL = 'd', PH_WORD = 'Q', PH_INDEX = 'I', PH_BYTE = 'B' } ph_item_type;

static inline size_t ph_item_size(ph_item_type type)
{
    return type == PH_REAL || type == PH_WORD ? 8 : type == PH_INDEX ? 4 : type == PH_BYTE;
}

typedef struct ph_layout {
    ph_layout_pass pass;
    unsigned char *out;      /* the block to hand out, or the bytes to write; NULL only counts */
    const unsigned char *in; /* the bytes to read */
    uint64_t at, end;
    bool failed;
    /* In a ledger each record states its type. A load looks for it by name, and leaves
     * the field as it is if there is none. */
    bool is_ledger;
    bool clears; /* zeroes the memory that it hands out, which has been used before */
} ph_layout;

typedef void (*ph_describer)(void *state, ph_layout *layout);

/* Gives every array of `state` its memory, in one block that the caller frees. */
ph_status ph_layout_allocate(ph_describer describe, void *state, void **block);

/* Hands out the same memory again, zeroed. */
void ph_layout_rebind(ph_describer describe, void *state, void *memory);

/* Fields that live in the state's own struct. */
void ph_describe_real(ph_layout *layout, const char *name, double *field);
void ph_describe_word(ph_layout *layout, const char *name, uint64_t *field);
void ph_describe_flag(ph_layout *layout, const char *name, bool *field);
void ph_describe_count(ph_layout *layout, const char *name, size_t *field, size_t min, size_t max);
void ph_describe_inline_words(ph_layout *layout, const char *name, uint64_t *field, size_t count);
void ph_describe_inline_reals(ph_layout *layout, const char *name, double *field, size_t count);
void ph_describe_inline_bytes(ph_layout *layout, const char *name, uint8_t *field, size_t count,
                              unsigned limit);

/* Arrays. Indices and bytes are below `limit`. */
void ph_describe_reals(ph_layout *layout, const char *name, double **field, size_t count);
void ph_describe_words(ph_layout *layout, const char *name, uint64_t **field, size_t count);
void ph_describe_indices(ph_layout *layout, const char *name, uint32_t **field, size_t count,
                         size_t limit);
void ph_describe_bytes(ph_layout *layout, const char *name, uint8_t **field, size_t count,
                       unsigned limit);
/* Room for `capacity` padded rows of `columns` numbers, of which the first `used` are saved.
 * Describe the field that holds `used` before this one. */
void ph_describe_rows(ph_layout *layout, const char *name, double **field, size_t columns,
                      size_t capacity, size_t used);
/* The same for rows that are points of the box, or still zero. Loading clamps them into it. */
void ph_describe_points(ph_layout *layout, const char *name, double **field, const ph_box *box,
                        size_t capacity, size_t used);
/* Room for `capacity` numbers, of which the first `used` are saved. */
void ph_describe_some_reals(ph_layout *layout, const char *name, double **field, size_t capacity,
                            size_t used);

/* Rows that lie in no one array. After opening, pass each row to ph_transfer. On a load `rows` is
 * ignored, and the number that is stored is returned. Only for a ledger. */
size_t ph_open_table(ph_layout *layout, const char *name, ph_item_type type, size_t columns,
                     size_t rows);
void ph_transfer(ph_layout *layout, void *items, size_t count, ph_item_type type);

/* Memory that is not saved, so it may carry nothing from one call of a method to the next:
 * `s->work = ph_describe_scratch(layout, s->work, count, sizeof *s->work)`. */
void *ph_describe_scratch(ph_layout *layout, void *field, size_t count, size_t item_size);

#endif
