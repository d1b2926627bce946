/* A saved field is a record: its name's length in one byte, the name, in a ledger the items' type
 * in one byte, the number of items in eight bytes, then the items. All numbers are little-endian.
 */
#include "base/layout.h"

#include <stdlib.h>
#include <string.h>

#define ALIGNMENT 64

/* Arrays share one block, so AddressSanitizer sees an overrun only if they are fenced apart. */
#ifdef PH_FENCE_ARRAYS
#include <sanitizer/asan_interface.h>
#define FENCE_SIZE 256
#else
#define ASAN_POISON_MEMORY_REGION(address, size) (void)0
#define FENCE_SIZE 0
#endif

static bool is_transfer(const ph_layout *layout)
{
    return !layout->failed && (layout->pass == PH_LAYOUT_SAVE || layout->pass == PH_LAYOUT_LOAD);
}

static bool is_loading(const ph_layout *layout)
{
    return !layout->failed && layout->pass == PH_LAYOUT_LOAD;
}

static void copy_little_endian(unsigned char *to, const unsigned char *from, size_t count,
                               size_t item_size)
{
    const uint16_t probe = 1;
    if (*(const unsigned char *)&probe) {
        memcpy(to, from, count * item_size);
        return;
    }
    for (size_t i = 0; i < count; i++)
        for (size_t b = 0; b < item_size; b++)
            to[i * item_size + b] = from[(i + 1) * item_size - 1 - b];
}

void ph_transfer(ph_layout *layout, void *items, size_t count, ph_item_type type)
{
    const size_t item_size = ph_item_size(type);
    if (!is_transfer(layout) || count == 0)
        return;
    if (layout->pass == PH_LAYOUT_SAVE) {
        if (layout->out)
            copy_little_endian(layout->out + layout->at, items, count, item_size);
    } else if (count <= (layout->end - layout->at) / item_size) {
        copy_little_endian(items, layout->in + layout->at, count, item_size);
    } else {
        layout->failed = true;
        return;
    }
    layout->at += (uint64_t)count * item_size;
}

/* Writes a record's label, or reads the next one and returns whether it has this name. */
static bool transfer_label(ph_layout *layout, const char *name, uint8_t *type, uint64_t *count)
{
    const size_t length = strlen(name);
    unsigned char label[256] = {(unsigned char)length};
    memcpy(label + 1, name, length);
    ph_transfer(layout, label, 1, PH_BYTE);
    ph_transfer(layout, label + 1, label[0], PH_BYTE);
    ph_transfer(layout, type, layout->is_ledger, PH_BYTE);
    ph_transfer(layout, count, 1, PH_WORD);
    return label[0] == length && memcmp(label + 1, name, length) == 0;
}

/* Returns false if the ledger has no such record. */
static bool find_record(ph_layout *layout, const char *name, ph_item_type type, uint64_t *count)
{
    for (layout->at = 0; !layout->failed && layout->at < layout->end;) {
        uint8_t stored_type = 0;
        const bool is_found = transfer_label(layout, name, &stored_type, count);
        const size_t item_size = ph_item_size((ph_item_type)stored_type);
        layout->failed |= item_size == 0 || *count > (layout->end - layout->at) / item_size ||
                          (is_found && stored_type != type);
        if (is_found || layout->failed)
            return !layout->failed;
        layout->at += *count * item_size;
    }
    return false;
}

/* Returns whether the items are to be transferred. */
static bool open_record(ph_layout *layout, const char *name, ph_item_type type, size_t count)
{
    uint64_t stored = count;
    if (!is_transfer(layout))
        return false;
    if (layout->is_ledger && is_loading(layout)) {
        if (!find_record(layout, name, type, &stored))
            return false;
    } else if (!transfer_label(layout, name, &(uint8_t){(uint8_t)type}, &stored)) {
        layout->failed = true;
    }
    layout->failed |= stored != count;
    return !layout->failed;
}

size_t ph_open_table(ph_layout *layout, const char *name, ph_item_type type, size_t columns,
                     size_t rows)
{
    uint64_t count;
    if (layout->pass == PH_LAYOUT_SAVE)
        return open_record(layout, name, type, rows * columns) ? rows : 0;
    if (!is_loading(layout) || !find_record(layout, name, type, &count))
        return 0;
    layout->failed = count % columns != 0;
    return layout->failed ? 0 : (size_t)(count / columns);
}

static void record(ph_layout *layout, const char *name, void *items, size_t count,
                   ph_item_type type)
{
    if (open_record(layout, name, type, count))
        ph_transfer(layout, items, count, type);
}

void *ph_describe_scratch(ph_layout *layout, void *field, size_t count, size_t item_size)
{
    if (layout->pass != PH_LAYOUT_MEASURE && layout->pass != PH_LAYOUT_BIND)
        return field;
    if (item_size && count > PH_MAX_STATE_BYTES / item_size) {
        layout->failed = true;
        return NULL;
    }
    const uint64_t size = (uint64_t)count * item_size;
    unsigned char *memory = layout->out ? layout->out + layout->at : NULL;
    if (memory && layout->clears)
        memset(memory, 0, (size_t)size);
    if (memory)
        ASAN_POISON_MEMORY_REGION(memory + size, FENCE_SIZE);
    layout->at += (size + FENCE_SIZE + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return memory;
}

ph_status ph_layout_allocate(ph_describer describe, void *state, void **block)
{
    ph_layout layout = {.pass = PH_LAYOUT_MEASURE};
    describe(state, &layout);
    if (layout.failed || layout.at > PH_MAX_STATE_BYTES || layout.at > SIZE_MAX - ALIGNMENT)
        return PH_ERROR_LIMIT;
    unsigned char *memory = calloc((size_t)layout.at + ALIGNMENT, 1);
    if (!memory)
        return PH_ERROR_MEMORY;
    layout = (ph_layout){.pass = PH_LAYOUT_BIND, .out = memory + -(uintptr_t)memory % ALIGNMENT};
    describe(state, &layout);
    *block = memory;
    return PH_OK;
}

void ph_layout_rebind(ph_describer describe, void *state, void *memory)
{
    describe(state, &(ph_layout){.pass = PH_LAYOUT_BIND, .out = memory, .clears = true});
}

void ph_describe_real(ph_layout *layout, const char *name, double *field)
{
    ph_describe_inline_reals(layout, name, field, 1);
}

void ph_describe_word(ph_layout *layout, const char *name, uint64_t *field)
{
    ph_describe_inline_words(layout, name, field, 1);
}

void ph_describe_flag(ph_layout *layout, const char *name, bool *field)
{
    uint8_t byte = *field;
    ph_describe_inline_bytes(layout, name, &byte, 1, 2);
    if (is_loading(layout))
        *field = byte;
}

void ph_describe_count(ph_layout *layout, const char *name, size_t *field, size_t min, size_t max)
{
    uint64_t word = *field;
    ph_describe_word(layout, name, &word);
    if (!is_loading(layout))
        return;
    if (word < min || word > max)
        layout->failed = true;
    else
        *field = (size_t)word;
}

void ph_describe_inline_words(ph_layout *layout, const char *name, uint64_t *field, size_t count)
{
    record(layout, name, field, count, PH_WORD);
}

void ph_describe_inline_reals(ph_layout *layout, const char *name, double *field, size_t count)
{
    record(layout, name, field, count, PH_REAL);
}

void ph_describe_inline_bytes(ph_layout *layout, const char *name, uint8_t *field, size_t count,
                              unsigned limit)
{
    record(layout, name, field, count, PH_BYTE);
    for (size_t i = 0; is_loading(layout) && i < count; i++)
        layout->failed = field[i] >= limit;
}

void ph_describe_some_reals(ph_layout *layout, const char *name, double **field, size_t capacity,
                            size_t used)
{
    *field = ph_describe_scratch(layout, *field, capacity, sizeof **field);
    ph_describe_inline_reals(layout, name, *field, ph_min_size(used, capacity));
}

void ph_describe_reals(ph_layout *layout, const char *name, double **field, size_t count)
{
    ph_describe_some_reals(layout, name, field, count, count);
}

void ph_describe_words(ph_layout *layout, const char *name, uint64_t **field, size_t count)
{
    *field = ph_describe_scratch(layout, *field, count, sizeof **field);
    ph_describe_inline_words(layout, name, *field, count);
}

void ph_describe_indices(ph_layout *layout, const char *name, uint32_t **field, size_t count,
                         size_t limit)
{
    *field = ph_describe_scratch(layout, *field, count, sizeof **field);
    record(layout, name, *field, count, PH_INDEX);
    for (size_t i = 0; is_loading(layout) && i < count; i++)
        layout->failed = (*field)[i] >= limit;
}

void ph_describe_bytes(ph_layout *layout, const char *name, uint8_t **field, size_t count,
                       unsigned limit)
{
    *field = ph_describe_scratch(layout, *field, count, 1);
    ph_describe_inline_bytes(layout, name, *field, count, limit);
}

void ph_describe_rows(ph_layout *layout, const char *name, double **field, size_t columns,
                      size_t capacity, size_t used)
{
    const size_t stride = ph_stride(columns);
    used = ph_min_size(used, capacity);
    *field = ph_describe_scratch(layout, *field, capacity, stride * sizeof **field);
    if (!open_record(layout, name, PH_REAL, used * columns))
        return;
    for (size_t i = 0; i < used; i++)
        ph_transfer(layout, *field + i * stride, columns, PH_REAL);
}

void ph_describe_points(ph_layout *layout, const char *name, double **field, const ph_box *box,
                        size_t capacity, size_t used)
{
    ph_describe_rows(layout, name, field, box->dim, capacity, used);
    for (size_t i = 0; is_loading(layout) && i < ph_min_size(used, capacity); i++)
        for (size_t j = 0; j < box->dim; j++) {
            double *x = *field + i * box->stride + j;
            if (!(*x >= box->lower[j] && *x <= box->upper[j]))
                *x = ph_box_clamp(box, j, *x);
        }
}
