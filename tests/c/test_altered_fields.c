/* Sets each field of saved state in turn to extreme values. The state must be refused, or must run
 * safely. It finds fields by their labels, so it covers a new method's without being told. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "altered_state.h"
#include "check.h"
#include "problems.h"

#define MOST_VISITS 2

typedef struct {
    const char *name;
    size_t name_length, count, item_size;
    unsigned char *items;
} record;

static bool is_label(const unsigned char *at, const unsigned char *end)
{
    if (at >= end || at[0] == 0 || end - at < at[0] + 9 || !isalpha(at[1]))
        return false;
    for (size_t i = 1; i <= at[0]; i++)
        if (!isgraph(at[i]))
            return false;
    return memcmp(at + 1 + at[0] + 4, "\0\0\0\0", 4) == 0;
}

static size_t count_before(const unsigned char *items)
{
    size_t count = 0;
    for (size_t i = 0; i < 4; i++)
        count |= (size_t)(items - 8)[i] << 8 * i;
    return count;
}

static record read_ledger_record(unsigned char *at)
{
    const char type = (char)at[1 + at[0]];
    record r = {.name = (char *)at + 1, .name_length = at[0], .items = at + at[0] + 10};
    r.count = count_before(r.items);
    r.item_size = type == 'B' ? 1 : type == 'I' ? 4 : 8;
    return r;
}

/* The search's records do not state their items' size: it is the least that leads to a label. */
static record read_search_record(unsigned char *at, const unsigned char *end)
{
    record r = {.name = (char *)at + 1, .name_length = at[0], .items = at + at[0] + 9};
    r.count = count_before(r.items);
    for (r.item_size = 1;; r.item_size *= 2) {
        CHECK(r.item_size <= 8 && r.count * r.item_size <= (size_t)(end - r.items));
        const unsigned char *next = r.items + r.count * r.item_size;
        if (next == end || is_label(next, end))
            return r;
    }
}

static uint64_t bits_of(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

/* Most fields recur in every problem, and a few visits to each are enough. */
static bool is_due(const char *method, const record *r)
{
    static unsigned char visits[1 << 16];
    uint32_t hash = 0;
    for (const char *c = method; *c; c++)
        hash = hash * 31 + (unsigned char)*c;
    for (size_t i = 0; i < r->name_length; i++)
        hash = hash * 31 + (unsigned char)r->name[i];
    for (size_t i = 0; i < r->count * r->item_size; i++)
        if (r->items[i]) {
            hash++; /* a field in use counts apart from an idle one */
            break;
        }
    unsigned char *count = &visits[hash % sizeof visits];
    return *count < MOST_VISITS && ++*count;
}

static void try_extremes(const char *method, const record *r, const unsigned char *bytes,
                         size_t size)
{
    if (r->count == 0 || !is_due(method, r))
        return;
    const size_t span = r->count * r->item_size;
    unsigned char *original = memcpy(malloc(span), r->items, span);
    /* Read as a double, UINT64_MAX is a NaN. */
    const uint64_t extremes[] = {
        0, 1, r->items[0] + 1u, UINT64_MAX, bits_of(INFINITY), bits_of(-1e300)};
    for (size_t e = 0; e < (r->item_size == 8 ? COUNT_OF(extremes) : 3); e++) {
        for (size_t i = 0; i < span; i++)
            r->items[i] = (unsigned char)(extremes[e] >> 8 * (i % r->item_size));
        printf("  %.*s = %llx\n", (int)r->name_length, r->name, (unsigned long long)extremes[e]);
        fflush(stdout);
        try_altered_state(bytes, size);
        memcpy(r->items, original, span);
    }
    free(original);
}

static void alter_search(const char *method, unsigned char *at, const unsigned char *end,
                         const unsigned char *bytes, size_t size)
{
    while (at < end) {
        const record r = read_search_record(at, end);
        try_extremes(method, &r, bytes, size);
        at = r.items + r.count * r.item_size;
    }
}

static void alter_each_field(const char *method, const problem *p)
{
    if (p->has_bad_values || p->dim == 1 || p->dim == MOST_DIM)
        return;
    ph_optimizer *optimizer;
    scorer s = {.problem = p};
    size_t size;
    CHECK(create_for(&optimizer, method, p, 5000) == PH_OK);
    CHECK(ask_and_tell_until(optimizer, &s, p->budget || p->integers == p->dim ? 55 : 555) ==
          PH_OK);
    unsigned char *bytes = saved_bytes(optimizer, &size), *end = bytes + size - STATE_CHECKSUM_SIZE;
    ph_destroy(optimizer);
    CHECK(try_altered_state(bytes, size));
    for (unsigned char *at = bytes + STATE_HEADER_SIZE; at < end;) {
        const record r = read_ledger_record(at);
        at = r.items + r.count * r.item_size;
        CHECK(at <= end);
        if (r.name_length == 5 && memcmp(r.name, "state", 5) == 0)
            alter_search(method, r.items, at, bytes, size);
        else
            try_extremes(method, &r, bytes, size);
    }
    free(bytes);
}

int main(void) { for_each_case(alter_each_field); }
