#include "altered_state.h"

#include <math.h>
#include <string.h>

#include "check.h"
#include "problems.h"

#define GENERATIONS 4
#define MOST_EVALUATIONS 1000

/* The loops over every byte would teach a fuzzer nothing. */
#ifdef __clang__
__attribute__((no_sanitize("coverage")))
#endif
static uint32_t crc32_of(const unsigned char *bytes, size_t size)
{
    static uint32_t table[256];
    for (uint32_t byte = 0; !table[255]; byte++) {
        uint32_t entry = byte;
        for (int bit = 0; bit < 8; bit++)
            entry = entry & 1 ? entry >> 1 ^ UINT32_C(0xedb88320) : entry >> 1;
        table[byte] = entry;
    }
    uint32_t crc = UINT32_MAX;
    while (size--)
        crc = table[(crc ^ *bytes++) & 255] ^ crc >> 8;
    return ~crc;
}

static void mend(unsigned char *bytes, size_t size)
{
    if (size < STATE_HEADER_SIZE + STATE_CHECKSUM_SIZE)
        return;
    const size_t end = size - STATE_CHECKSUM_SIZE;
    for (size_t i = 0; i < 8; i++)
        bytes[STATE_HEADER_SIZE - 8 + i] = (unsigned char)((uint64_t)size >> 8 * i);
    const uint32_t crc = crc32_of(bytes, end);
    for (size_t i = 0; i < STATE_CHECKSUM_SIZE; i++)
        bytes[end + i] = (unsigned char)(crc >> 8 * i);
}

/* Of exactly that size, so that AddressSanitizer sees a write past the end. */
static void *array_of(size_t count, size_t item_size)
{
    void *array = malloc(count ? count * item_size : 1);
    CHECK(array);
    return array;
}

static void read_everything(const ph_optimizer *optimizer)
{
    const size_t dim = ph_dim(optimizer), size = ph_population(optimizer, NULL, NULL, NULL);
    const size_t length = ph_history(optimizer, NULL, NULL, NULL);
    void *arrays[] = {array_of(size * dim, 8), array_of(size, 8),   array_of(size, 1),
                      array_of(length, 8),     array_of(length, 8), array_of(length, 8),
                      array_of(dim, 8)};
    CHECK(ph_population(optimizer, arrays[0], arrays[1], arrays[2]) == size);
    CHECK(ph_history(optimizer, arrays[3], arrays[4], arrays[5]) == length);
    ph_best(optimizer, arrays[6]);
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
    for (ph_instrument instrument = PH_DIVERSITY; instrument <= PH_ALIVE_SHARE; instrument++)
        ph_measure(optimizer, instrument);
    const char *member = ph_best_member(optimizer);
    CHECK(!member || strlen(member) > 0);
}

typedef struct {
    double *lower, *upper;
    size_t outputs, constraints, evaluations;
} trial;

static size_t score_batch(size_t count, size_t dim, size_t stride, const double *x, double *values,
                          double *constraints, void *data)
{
    trial *t = data;
    CHECK(count > 0);
    size_t i = 0;
    for (; i < count && t->evaluations < MOST_EVALUATIONS; i++, t->evaluations++, x += stride) {
        double *row = memset(values + i * t->outputs, 0, t->outputs * sizeof *row);
        for (size_t j = 0; j < dim; j++) {
            CHECK(x[j] >= t->lower[j] && x[j] <= t->upper[j]);
            row[j % t->outputs] += x[j] * x[j];
        }
        for (size_t k = 0; k < t->constraints; k++)
            constraints[i * t->constraints + k] = x[k % dim] - 1;
    }
    return i;
}

static void run_a_little(ph_optimizer *optimizer)
{
    const size_t dim = ph_dim(optimizer);
    trial t = {array_of(dim, 8), array_of(dim, 8), ph_output_count(optimizer),
               ph_inequality_count(optimizer) + ph_equality_count(optimizer), 0};
    ph_bounds(optimizer, t.lower, t.upper);
    for (int i = 0; i < GENERATIONS; i++)
        CHECK(ph_run_batches(optimizer, score_batch, &t, INFINITY, PH_RUN_ONE_GENERATION) >= 0);
    const double *points;
    size_t count;
    CHECK(ph_ask(optimizer, &points, &count) >= 0);
    free(t.lower);
    free(t.upper);
}

bool try_altered_state(const unsigned char *bytes, size_t size)
{
    unsigned char *mended = memcpy(array_of(size, 1), bytes, size);
    mend(mended, size);
    ph_optimizer *optimizer;
    const ph_status status = ph_load(&optimizer, mended, size);
    free(mended);
    CHECK(status <= 0 && (status == PH_OK) == (optimizer != NULL));
    if (status != PH_OK)
        return false;
    read_everything(optimizer);
    run_a_little(optimizer);
    read_everything(optimizer);
    CHECK(ph_save(optimizer, NULL, 0, &size) == PH_OK);
    ph_destroy(optimizer);
    return true;
}
