/* Reads format 1 into a ledger. That format is frozen, and so is this file: it uses nothing of the
 * rest that may change.
 *
 * Its records state no type, and come in a fixed order: the settings, the driver's state, and the
 * method's state, which is revision 0 of each method. */
#include <stdio.h>

#include "driver/saved.h"

enum { MOST_RECORDS = 128, MEMBERS = 8, SCORED = 1, ALTERED = 4, ORDINARY_EXPONENT = 100 };

/* Each name has a space on either side. Any record that is in none of these holds doubles. */
static const char bytes[] = " method maximize is_integer note open_ended generation_was_paid "
                            "saw_finite_value batch.ends_generation batch.holds_start_points "
                            "batch.member batch.state ";
static const char indices[] = " batch.twin elite.slots ";
static const char words[] = " dim seed inequalities equalities x0.count note.size max_evals "
                            "max_iter patience evaluations generation failures member_evaluations "
                            "x0.used progress.entered progress.landmark_at progress.target_at "
                            "history.length history.entry_end ";

typedef struct {
    char name[64];
    ph_item_type type;
    size_t count;
    const unsigned char *start, *items, *end;
} record;

typedef struct {
    record records[MOST_RECORDS];
    size_t count, dim, free;
    const record *lower, *upper, *is_integer;
    const unsigned char *end;
} file;

static bool is_listed(const char *list, const char *name)
{
    char word[70];
    snprintf(word, sizeof word, " %s ", name);
    return strstr(list, word) != NULL;
}

/* Adds the records from `at` up to the one of this name. */
static bool read_through(file *f, const unsigned char *at, const char *last)
{
    for (record *r = f->records + f->count; f->count < MOST_RECORDS; at = r++->end) {
        if (at == f->end || at[0] >= sizeof r->name || f->end - at < at[0] + 9)
            return false;
        *r = (record){.start = at, .items = at + at[0] + 9};
        memcpy(r->name, at + 1, at[0]);
        r->type = is_listed(bytes, r->name)     ? PH_BYTE
                  : is_listed(indices, r->name) ? PH_INDEX
                  : is_listed(words, r->name)   ? PH_WORD
                                                : PH_REAL;
        const uint64_t count = ph_stored_number(r->items - 8, 8);
        if (count > (size_t)(f->end - r->items) / ph_item_size(r->type))
            return false;
        r->count = (size_t)count;
        r->end = r->items + r->count * ph_item_size(r->type);
        f->count++;
        if (strcmp(r->name, last) == 0)
            return true;
    }
    return false;
}

/* One that is missing has no items. */
static const record *find(const file *f, const char *name)
{
    static const record none = {.type = PH_BYTE};
    for (size_t i = 0; i < f->count; i++)
        if (strcmp(f->records[i].name, name) == 0)
            return &f->records[i];
    return &none;
}

static uint64_t word_at(const record *r, size_t i)
{
    const size_t size = ph_item_size(r->type);
    return i < r->count ? ph_stored_number(r->items + i * size, size) : 0;
}

static double real_at(const record *r, size_t i)
{
    const uint64_t bits = word_at(r, i);
    double real;
    memcpy(&real, &bits, sizeof real);
    return real;
}

static void put_items(ph_layout *ledger, const record *r, size_t first, size_t count)
{
    for (size_t i = first; i < first + count; i++)
        ph_transfer(ledger, &(uint64_t){word_at(r, i)}, 1, PH_WORD);
}

static void put_bytes(ph_layout *ledger, const unsigned char *start, const unsigned char *end)
{
    ph_transfer(ledger, (unsigned char *)start, (size_t)(end - start), PH_BYTE);
}

static bool begins_with(const record *r, const char *prefix)
{
    return strncmp(r->name, prefix, strlen(prefix)) == 0;
}

static bool is_state(const record *r)
{
    return begins_with(r, "rng.") || begins_with(r, "batch.") || begins_with(r, "guests.") ||
           begins_with(r, "best.row");
}

static void copy_settings_and_tallies(const file *f, ph_layout *ledger)
{
    const uint64_t member = word_at(find(f, "best.member"), 0);
    for (const record *r = f->records; r < f->records + f->count; r++) {
        char name[80];
        if (is_state(r) || begins_with(r, "memo.") || begins_with(r, "best.member"))
            continue;
        const bool is_option = r->start > find(f, "note")->start && r < find(f, "max_evals");
        snprintf(name, sizeof name, "%s%.63s", is_option ? "option." : "", r->name);
        ph_open_table(ledger, name, r->type, 1, r->count);
        put_bytes(ledger, r->items, r->end);
    }
    ph_describe_flag(ledger, "best.exists", &(bool){word_at(find(f, "evaluations"), 0) > 0});
    ph_describe_word(ledger, "best.member", &(uint64_t){member < MEMBERS ? member + 1 : 0});
}

static void copy_memo(const file *f, ph_layout *ledger)
{
    const record *tags = find(f, "memo.tag"), *limits = find(f, "memo.constraints");
    const record *keys = find(f, "memo.key"), *values = find(f, "memo.value_key");
    const size_t m = tags->count ? limits->count / tags->count : 0;
    size_t filled = 0;
    for (size_t slot = 0; slot < tags->count; slot++)
        filled += word_at(tags, slot) != 0;
    ph_open_table(ledger, "known.tags", PH_WORD, 1, filled);
    for (size_t slot = 0; slot < tags->count; slot++)
        put_items(ledger, tags, slot, word_at(tags, slot) != 0);
    ph_open_table(ledger, "known.scores", PH_REAL, 2 + m, filled);
    for (size_t slot = 0; slot < tags->count; slot++)
        if (word_at(tags, slot)) {
            put_items(ledger, keys, slot, 1);
            put_items(ledger, values, slot, 1);
            put_items(ledger, limits, slot * m, m);
        }
}

/* The least or the greatest value of a variable. */
static double limit_of(const file *f, size_t j, bool is_upper)
{
    const double bound = real_at(is_upper ? f->upper : f->lower, j);
    return word_at(f->is_integer, j) ? (is_upper ? floor(bound) : ceil(bound)) + 0.0 : bound;
}

/* A method's row lacks the fixed variables, is not rounded, and has extreme ones rescaled. */
static void put_kept(const file *f, ph_layout *ledger, const record *rows, size_t row, double key)
{
    for (size_t j = 0, k = row * f->free; j < f->dim; j++) {
        const double least = limit_of(f, j, false), greatest = limit_of(f, j, true);
        int exponent;
        frexp(fmax(fabs(real_at(f->lower, j)), fabs(real_at(f->upper, j))), &exponent);
        const bool is_rescaled = exponent > ORDINARY_EXPONENT || exponent < -ORDINARY_EXPONENT;
        double x = least < greatest ? ldexp(real_at(rows, k++), is_rescaled ? exponent : 0) : least;
        x = fmin(fmax(word_at(f->is_integer, j) ? round(x) + 0.0 : x, least), greatest);
        ph_transfer(ledger, &x, 1, PH_REAL);
    }
    ph_transfer(ledger, &key, 1, PH_REAL);
}

/* Each of these two writes its rows, and returns their number. */
static size_t put_all_kept(const file *f, ph_layout *ledger)
{
    const record *elite = find(f, "elite.x"), *guests = find(f, "guests.x");
    const record *batch = find(f, "batch.x"), *states = find(f, "batch.state");
    size_t count = 0;
    for (; count < elite->count / f->free; count++)
        put_kept(f, ledger, elite, (size_t)word_at(find(f, "elite.slots"), count),
                 real_at(find(f, "elite.keys"), count));
    for (size_t row = 0; row < guests->count / f->free; row++, count++)
        put_kept(f, ledger, guests, row, real_at(find(f, "guests.key"), row));
    for (size_t row = 0; row < batch->count / f->free; row++)
        if (word_at(states, row) == SCORED) {
            put_kept(f, ledger, batch, row, real_at(find(f, "batch.key"), row));
            count++;
        }
    return count;
}

static size_t put_waiting(const file *f, ph_layout *ledger)
{
    const record *points = find(f, "batch.points"), *states = find(f, "batch.state");
    points = points->count ? points : find(f, "batch.x");
    size_t count = 0;
    for (size_t row = 0; row < points->count / f->dim; row++)
        if (word_at(states, row) == 0 || word_at(states, row) == ALTERED) {
            put_items(ledger, points, row * f->dim, f->dim);
            count++;
        }
    return count;
}

static void copy_state(const file *f, ph_layout *ledger)
{
    const unsigned char *method = f->records[f->count - 1].end;
    size_t size = (size_t)(f->end - method);
    for (const record *r = f->records; r < f->records + f->count; r++)
        size += is_state(r) ? (size_t)(r->end - r->start) : 0;
    ph_describe_word(ledger, "state.revision", &(uint64_t){0});
    ph_open_table(ledger, "state", PH_BYTE, 1, size);
    for (const record *r = f->records; r < f->records + f->count; r++)
        if (is_state(r))
            put_bytes(ledger, r->start, r->end);
    put_bytes(ledger, method, f->end);
}

/* The best points of `auto` and `cmaes` lie deep in their state. */
static void read_elite(file *f)
{
    static const char label[] = "\013elite.count";
    const unsigned char *at = f->records[f->count - 1].end;
    while ((size_t)(f->end - at) >= sizeof label && memcmp(at, label, sizeof label - 1) != 0)
        at++;
    read_through(f, at, "elite.keys");
}

bool ph_translate_format_1(const unsigned char *records, size_t size, ph_layout *ledger)
{
    file f = {.end = records + size};
    ph_layout counter = {.pass = PH_LAYOUT_SAVE};
    if (!read_through(&f, records, "memo.constraints"))
        return false;
    f.lower = find(&f, "lower");
    f.upper = find(&f, "upper");
    f.is_integer = find(&f, "is_integer");
    if ((f.dim = f.lower->count) == 0 || !find(&f, "note")->start || !find(&f, "max_evals")->start)
        return false;
    for (size_t j = 0; j < f.dim; j++)
        f.free += limit_of(&f, j, false) < limit_of(&f, j, true);
    f.free += f.free == 0;
    copy_settings_and_tallies(&f, ledger);
    copy_memo(&f, ledger);
    copy_state(&f, ledger);
    read_elite(&f);
    ph_open_table(ledger, "waiting", PH_REAL, f.dim, put_waiting(&f, &counter));
    put_waiting(&f, ledger);
    ph_open_table(ledger, "kept", PH_REAL, f.dim + 1, put_all_kept(&f, &counter));
    put_all_kept(&f, ledger);
    return true;
}
