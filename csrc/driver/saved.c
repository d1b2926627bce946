/* Saved state: a header, the settings and the run as records (see base/layout.c), and a checksum.
 *   header: "PYHYBRID", the format version in 4 bytes, the size of the whole in 8 bytes
 *   checksum: the CRC-32 of zlib over all that comes before it, in 4 bytes */
#include <stdlib.h>
#include <string.h>

#include "driver/optimizer.h"

#define MAGIC "PYHYBRID"
enum { MAGIC_SIZE = 8, VERSION_SIZE = 4, SIZE_SIZE = 8, CHECKSUM_SIZE = 4 };
enum { HEADER_SIZE = MAGIC_SIZE + VERSION_SIZE + SIZE_SIZE, NAME_SIZE = 32 };

static uint32_t checksum(const unsigned char *bytes, size_t size)
{
    uint32_t table[256], crc = UINT32_MAX;
    for (uint32_t byte = 0; byte < 256; byte++) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; bit++)
            table[byte] = (table[byte] >> 1) ^ (table[byte] & 1 ? UINT32_C(0xedb88320) : 0);
    }
    for (size_t i = 0; i < size; i++)
        crc = (crc >> 8) ^ table[(crc ^ bytes[i]) & 255];
    return ~crc;
}

static void put_number(unsigned char *bytes, size_t size, uint64_t number)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (unsigned char)(number >> 8 * i);
}

static uint64_t get_number(const unsigned char *bytes, size_t size)
{
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++)
        number |= (uint64_t)bytes[i] << 8 * i;
    return number;
}

/* What a caller gave, so that loading can give it again through the same checks. */
typedef struct {
    char method[NAME_SIZE];
    size_t dim, inequalities, equalities, start_count, note_size;
    uint64_t seed;
    bool maximize;
    double tolerance;
    double *lower, *upper, *start_points;
    uint8_t *is_integer, *note;
} problem;

static void describe_outline(problem *p, ph_layout *layout)
{
    ph_describe_inline_bytes(layout, "method", (uint8_t *)p->method, NAME_SIZE, 128);
    ph_describe_count(layout, "dim", &p->dim, 1, PH_MAX_DIM);
    ph_describe_word(layout, "seed", &p->seed);
    ph_describe_flag(layout, "maximize", &p->maximize);
    ph_describe_count(layout, "inequalities", &p->inequalities, 0, PH_MAX_CONSTRAINTS);
    ph_describe_count(layout, "equalities", &p->equalities, 0, PH_MAX_CONSTRAINTS);
    ph_describe_real(layout, "tolerance", &p->tolerance);
    ph_describe_count(layout, "x0.count", &p->start_count, 0, PH_MAX_POP_SIZE);
    ph_describe_count(layout, "note.size", &p->note_size, 0, PH_MAX_NOTE_BYTES);
}

static void describe_arrays(void *state, ph_layout *layout)
{
    problem *p = state;
    ph_describe_reals(layout, "lower", &p->lower, p->dim);
    ph_describe_reals(layout, "upper", &p->upper, p->dim);
    ph_describe_bytes(layout, "is_integer", &p->is_integer, p->dim, 2);
    ph_describe_reals(layout, "x0", &p->start_points, p->start_count * p->dim);
    ph_describe_bytes(layout, "note", &p->note, p->note_size, 256);
}

static void describe_options(const ph_method *method, double *options, ph_layout *layout)
{
    for (size_t i = 0; i < method->option_count; i++) {
        /* A file from before an option was added has no record of it. */
        const ph_layout before = *layout;
        ph_describe_real(layout, method->options[i].name, &options[i]);
        if (layout->pass == PH_LAYOUT_LOAD && layout->failed && !before.failed &&
            method->options[i].kind == PH_OPTION_CHOICE) {
            *layout = before;
            options[i] = NAN;
        }
    }
}

static void describe_stops(ph_stops *stops, ph_layout *layout)
{
    ph_describe_word(layout, "max_evals", &stops->max_evals);
    ph_describe_word(layout, "max_iter", &stops->max_iter);
    ph_describe_real(layout, "max_time", &stops->max_time);
    ph_describe_real(layout, "target", &stops->target);
    ph_describe_word(layout, "patience", &stops->patience);
    ph_describe_flag(layout, "open_ended", &stops->is_open_ended);
}

/* Returns the size of the whole. */
static uint64_t write_records(ph_optimizer *optimizer, unsigned char *bytes)
{
    const ph_box *user = &optimizer->space.user;
    problem p = {.dim = user->dim,
                 .inequalities = optimizer->context.inequalities,
                 .equalities = optimizer->context.equalities,
                 .start_count = optimizer->start_count,
                 .note_size = optimizer->note_size,
                 .seed = optimizer->seed,
                 .maximize = optimizer->maximize,
                 .tolerance = optimizer->context.tolerance,
                 .lower = user->lower,
                 .upper = user->upper,
                 .start_points = optimizer->start_points,
                 .is_integer = user->is_integer,
                 .note = optimizer->note};
    strncpy(p.method, optimizer->method->name, NAME_SIZE - 1);
    ph_layout layout = {.pass = PH_LAYOUT_SAVE, .out = bytes, .at = HEADER_SIZE};
    describe_outline(&p, &layout);
    describe_arrays(&p, &layout);
    describe_options(optimizer->method, optimizer->options, &layout);
    describe_stops(&optimizer->stops, &layout);
    ph_describe_run(optimizer, &layout);
    return layout.at + CHECKSUM_SIZE;
}

ph_status ph_save(ph_optimizer *optimizer, void *buffer, size_t capacity, size_t *size)
{
    if (!size)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "ph_save needs somewhere to put the size");
    const ph_status status = ph_start(optimizer);
    if (status != PH_OK)
        return status;
    const uint64_t needed = write_records(optimizer, NULL);
    if (needed > PH_MAX_STATE_BYTES || needed != (size_t)needed)
        return ph_fail(optimizer, PH_ERROR_LIMIT, "the run is too large to save");
    *size = (size_t)needed;
    if (!buffer)
        return PH_OK;
    if (capacity < *size)
        return ph_fail(optimizer, PH_ERROR_ARGUMENT, "saving needs %zu bytes; the buffer has %zu",
                       *size, capacity);
    unsigned char *bytes = buffer;
    const size_t end = *size - CHECKSUM_SIZE;
    memcpy(bytes, MAGIC, MAGIC_SIZE);
    put_number(bytes + MAGIC_SIZE, VERSION_SIZE, PH_FORMAT_VERSION);
    put_number(bytes + MAGIC_SIZE + VERSION_SIZE, SIZE_SIZE, needed);
    write_records(optimizer, bytes);
    put_number(bytes + end, CHECKSUM_SIZE, checksum(bytes, end));
    return PH_OK;
}

static ph_status check_envelope(const unsigned char *bytes, size_t size)
{
    if (size == 0 || memcmp(bytes, MAGIC, ph_min_size(size, MAGIC_SIZE)) != 0)
        return PH_ERROR_FORMAT;
    if (size > PH_MAX_STATE_BYTES)
        return PH_ERROR_LIMIT;
    if (size < HEADER_SIZE + CHECKSUM_SIZE)
        return PH_ERROR_DAMAGED;
    /* Every format version has this envelope, so damage is never taken for a later release. */
    const size_t end = size - CHECKSUM_SIZE;
    const uint64_t version = get_number(bytes + MAGIC_SIZE, VERSION_SIZE);
    if (get_number(bytes + MAGIC_SIZE + VERSION_SIZE, SIZE_SIZE) != size || version == 0 ||
        get_number(bytes + end, CHECKSUM_SIZE) != checksum(bytes, end))
        return PH_ERROR_DAMAGED;
    return version > PH_FORMAT_VERSION ? PH_ERROR_VERSION : PH_OK;
}

static ph_status create_from(ph_optimizer **optimizer, const problem *p)
{
    ph_status status = ph_create(optimizer, p->method, p->dim, p->lower, p->upper, p->seed);
    if (status == PH_OK)
        status = ph_set_maximize(*optimizer, p->maximize);
    if (status == PH_OK)
        status = ph_set_integers(*optimizer, p->is_integer);
    if (status == PH_OK)
        status = ph_set_constraints(*optimizer, p->inequalities, p->equalities, p->tolerance);
    if (status == PH_OK)
        status = ph_set_start_points(*optimizer, p->start_count, p->start_points);
    return status == PH_OK ? ph_set_note(*optimizer, p->note, p->note_size) : status;
}

static ph_status read_problem(ph_optimizer **optimizer, ph_layout *layout)
{
    problem p = {0};
    describe_outline(&p, layout);
    /* Allocate no more than the data can fill. */
    if (layout->failed || p.method[NAME_SIZE - 1] ||
        ((uint64_t)p.start_count + 2) * p.dim > layout->end / sizeof(double))
        return PH_ERROR_DAMAGED;
    void *arrays;
    ph_status status = ph_layout_allocate(describe_arrays, &p, &arrays);
    if (status != PH_OK)
        return status;
    describe_arrays(&p, layout);
    status = layout->failed ? PH_ERROR_DAMAGED : create_from(optimizer, &p);
    free(arrays);
    return status;
}

static ph_status read_run(ph_optimizer *optimizer, ph_layout *layout)
{
    const ph_method *method = optimizer->method;
    double options[PH_MAX_OPTIONS] = {0};
    describe_options(method, options, layout);
    for (size_t i = 0; i < method->option_count; i++)
        if (!isnan(options[i]) &&
            ph_set_option(optimizer, method->options[i].name, options[i]) != PH_OK)
            return PH_ERROR_DAMAGED;
    describe_stops(&optimizer->stops, layout);
    const ph_status status = layout->failed ? PH_ERROR_DAMAGED : ph_start(optimizer);
    if (status != PH_OK)
        return status;
    ph_describe_run(optimizer, layout);
    const ph_open_batch *open = &optimizer->open;
    const bool awaits_a_row = open->settled < open->rows && ph_row_is_wanted(open, open->settled);
    if (layout->failed || layout->at != layout->end || (open->rows && !awaits_a_row))
        return PH_ERROR_DAMAGED;
    ph_stops_start_clock(optimizer);
    return PH_OK;
}

ph_status ph_load(ph_optimizer **optimizer, const void *buffer, size_t size)
{
    if (!optimizer)
        return PH_ERROR_ARGUMENT;
    *optimizer = NULL;
    ph_status status = buffer || size == 0 ? check_envelope(buffer, size) : PH_ERROR_ARGUMENT;
    if (status != PH_OK)
        return status;
    ph_layout layout = {
        .pass = PH_LAYOUT_LOAD, .in = buffer, .at = HEADER_SIZE, .end = size - CHECKSUM_SIZE};
    status = read_problem(optimizer, &layout);
    if (status == PH_OK)
        status = read_run(*optimizer, &layout);
    if (status == PH_OK)
        return status;
    ph_destroy(*optimizer);
    *optimizer = NULL;
    if (status == PH_ERROR_NAME) /* a method that this release does not have */
        return PH_ERROR_VERSION;
    return status == PH_ERROR_MEMORY || status == PH_ERROR_LIMIT ? status : PH_ERROR_DAMAGED;
}
