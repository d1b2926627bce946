/* Saves and loads a run: the envelope, and the order of what is in it. See saved.h. */
#include "driver/saved.h"

#include <stdlib.h>
#include <string.h>

#define MAGIC "PYHYBRID"
enum { MAGIC_SIZE = 8, VERSION_SIZE = 4, SIZE_SIZE = 8, CHECKSUM_SIZE = 4 };
enum { HEADER_SIZE = MAGIC_SIZE + VERSION_SIZE + SIZE_SIZE };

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

static void describe_cursors(ph_optimizer *optimizer, ph_layout *ledger)
{
    ph_open_batch *open = &optimizer->open;
    ph_describe_count(ledger, "state.handed", &open->handed, 0, open->rows);
    ph_describe_flag(ledger, "state.offered", &open->was_offered);
    ph_describe_flag(ledger, "state.waiting_offered", &optimizer->waiting_were_offered);
    ph_describe_flag(ledger, "state.asynchronous", &optimizer->is_asynchronous);
    ph_describe_count(ledger, "state.singles", &optimizer->singles_told, 0, PH_MAX_WAITING);
}

static void write_state(ph_optimizer *optimizer, ph_layout *ledger)
{
    ph_layout block = {.pass = PH_LAYOUT_SAVE};
    ph_describe_search(optimizer, &block);
    ph_describe_word(ledger, "state.revision", &(uint64_t){optimizer->method->revision});
    describe_cursors(optimizer, ledger);
    ph_waiting_save(&optimizer->waiting, ledger);
    ph_open_table(ledger, "state", PH_BYTE, 1, (size_t)block.at);
    if (ledger->out)
        ph_describe_search(optimizer,
                           &(ph_layout){.pass = PH_LAYOUT_SAVE, .out = ledger->out + ledger->at});
    ledger->at += block.at;
}

/* Returns the size of the whole. */
static uint64_t write_records(ph_optimizer *optimizer, unsigned char *bytes)
{
    ph_layout ledger = {.pass = PH_LAYOUT_SAVE, .out = bytes, .at = HEADER_SIZE, .is_ledger = true};
    ph_write_settings(optimizer, &ledger);
    ph_describe_tallies(optimizer, &ledger);
    ph_write_points(optimizer, &ledger);
    write_state(optimizer, &ledger);
    return ledger.at + CHECKSUM_SIZE;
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
    const uint64_t version = ph_stored_number(bytes + MAGIC_SIZE, VERSION_SIZE);
    if (ph_stored_number(bytes + MAGIC_SIZE + VERSION_SIZE, SIZE_SIZE) != size || version == 0 ||
        ph_stored_number(bytes + end, CHECKSUM_SIZE) != checksum(bytes, end))
        return PH_ERROR_DAMAGED;
    return version > PH_FORMAT_VERSION ? PH_ERROR_VERSION : PH_OK;
}

/* Returns false if the state is of another revision, and may then have loaded a part of it. */
static bool read_state(ph_optimizer *optimizer, ph_layout ledger)
{
    uint64_t revision = UINT64_MAX;
    ph_describe_word(&ledger, "state.revision", &revision);
    const size_t size = ph_open_table(&ledger, "state", PH_BYTE, 1, 0);
    if (revision != optimizer->method->revision || size == 0)
        return false;
    ph_layout block = {.pass = PH_LAYOUT_LOAD, .in = ledger.in + ledger.at, .end = size};
    ph_describe_search(optimizer, &block);
    const ph_open_batch *open = &optimizer->open;
    const bool awaits_a_row = open->settled < open->rows && ph_row_is_wanted(open, open->settled);
    if (block.failed || block.at != block.end || (open->rows && !awaits_a_row))
        return false;
    describe_cursors(optimizer, &ledger);
    ph_waiting_load(&optimizer->waiting, &optimizer->space, &optimizer->context.box, &ledger);
    return !ledger.failed;
}

static ph_status read_ledger(ph_optimizer **optimizer, ph_layout ledger)
{
    const ph_status status = ph_read_settings(optimizer, &ledger);
    if (status != PH_OK)
        return status;
    ph_describe_tallies(*optimizer, &ledger);
    ph_stops_start_clock(*optimizer);
    return ledger.failed ? PH_ERROR_DAMAGED : PH_OK;
}

static ph_status read_records(ph_optimizer **optimizer, const unsigned char *bytes, size_t size)
{
    const ph_layout ledger = {.pass = PH_LAYOUT_LOAD, .in = bytes, .end = size, .is_ledger = true};
    ph_status status = read_ledger(optimizer, ledger);
    if (status != PH_OK || read_state(*optimizer, ledger))
        return status;
    ph_destroy(*optimizer);
    *optimizer = NULL;
    status = read_ledger(optimizer, ledger);
    return status == PH_OK ? ph_start_from_points(*optimizer, ledger) : status;
}

static ph_status read_format_1(ph_optimizer **optimizer, const unsigned char *bytes, size_t size)
{
    ph_layout ledger = {.pass = PH_LAYOUT_SAVE, .is_ledger = true};
    if (!ph_translate_format_1(bytes, size, &ledger))
        return PH_ERROR_DAMAGED;
    if (ledger.at != (size_t)ledger.at || !(ledger.out = malloc((size_t)ledger.at)))
        return PH_ERROR_MEMORY;
    ledger.at = 0;
    ph_translate_format_1(bytes, size, &ledger);
    const ph_status status = read_records(optimizer, ledger.out, (size_t)ledger.at);
    free(ledger.out);
    return status;
}

ph_status ph_load(ph_optimizer **optimizer, const void *buffer, size_t size)
{
    if (!optimizer)
        return PH_ERROR_ARGUMENT;
    *optimizer = NULL;
    ph_status status = buffer || size == 0 ? check_envelope(buffer, size) : PH_ERROR_ARGUMENT;
    if (status != PH_OK)
        return status;
    const unsigned char *bytes = buffer;
    const bool is_format_1 = ph_stored_number(bytes + MAGIC_SIZE, VERSION_SIZE) == 1;
    status = (is_format_1 ? read_format_1 : read_records)(optimizer, bytes + HEADER_SIZE,
                                                          size - HEADER_SIZE - CHECKSUM_SIZE);
    if (status == PH_OK)
        return status;
    ph_destroy(*optimizer);
    *optimizer = NULL;
    if (status == PH_ERROR_NAME) /* a method that this release does not have */
        return PH_ERROR_VERSION;
    return status == PH_ERROR_MEMORY || status == PH_ERROR_LIMIT ? status : PH_ERROR_DAMAGED;
}
