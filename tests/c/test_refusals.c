/* Bad input gets its own error code, and a size past a limit is refused before it is allocated. */
#include <math.h>
#include <string.h>

#include "check.h"
#include "counted_heap.h"
#include "problems.h"

static const problem square = {"square", .dim = 2, .low = -1, .high = 1};
static const double low[] = {-1, -1}, high[] = {1, 1};

static void refuse_bad_problems(void)
{
    ph_optimizer *optimizer;
    CHECK(ph_create(NULL, NULL, 2, low, high, 1) == PH_ERROR_ARGUMENT);
    CHECK(ph_create(&optimizer, "none", 2, low, high, 1) == PH_ERROR_NAME && !optimizer);
    CHECK(ph_create(&optimizer, NULL, 0, low, high, 1) == PH_ERROR_ARGUMENT);
    CHECK(ph_create(&optimizer, NULL, 2, NULL, high, 1) == PH_ERROR_ARGUMENT);
    CHECK(ph_create(&optimizer, NULL, 2, high, low, 1) == PH_ERROR_BOUNDS);
    CHECK(ph_create(&optimizer, NULL, 1, low, &(double){NAN}, 1) == PH_ERROR_BOUNDS);
    CHECK(ph_create(&optimizer, NULL, SIZE_MAX, low, high, 1) == PH_ERROR_LIMIT);
    CHECK(ph_minimize(NULL, NULL, 2, low, high, NULL, 10, 1, NULL, NULL) == PH_ERROR_ARGUMENT);
    ph_destroy(NULL);
    ph_function_destroy(NULL);
}

static void refuse_bad_settings(void)
{
    ph_optimizer *optimizer;
    const double outside[] = {0, 2}, value = 0;
    CHECK(create_for(&optimizer, "de", &square, 10) == PH_OK);
    CHECK(ph_set_option(optimizer, "colour", 1) == PH_ERROR_NAME);
    CHECK(strstr(ph_error_message(optimizer), "colour"));
    CHECK(ph_set_option(optimizer, NULL, 1) == PH_ERROR_NAME);
    CHECK(ph_set_option(optimizer, "pop_size", 10.5) == PH_ERROR_ARGUMENT);
    CHECK(ph_set_option(optimizer, "pop_size", PH_MAX_POP_SIZE + 1) == PH_ERROR_ARGUMENT);
    CHECK(ph_set_constraints(optimizer, 1, SIZE_MAX, 0) == PH_ERROR_LIMIT);
    CHECK(ph_set_start_points(optimizer, SIZE_MAX, low) == PH_ERROR_LIMIT);
    CHECK(ph_set_start_points(optimizer, 1, outside) == PH_ERROR_ARGUMENT);
    CHECK(ph_set_note(optimizer, "", SIZE_MAX) == PH_ERROR_LIMIT);
    CHECK(ph_tell(optimizer, 1, outside, &value, NULL) == PH_ERROR_ARGUMENT);
    CHECK(ph_evaluations(optimizer) == 0 && isnan(ph_best(optimizer, NULL)));
    CHECK(ph_start(optimizer) == PH_OK);
    CHECK(ph_set_option(optimizer, "pop_size", 10) == PH_ERROR_STARTED);
    ph_destroy(optimizer);
}

static void refuse_huge_runs(const char *method)
{
    enum { DIM = 10000 };
    static double lower[DIM], upper[DIM];
    for (size_t j = 0; j < DIM; j++)
        upper[j] = 1;
    ph_optimizer *optimizer;
    CHECK(ph_create(&optimizer, method, DIM, lower, upper, 1) == PH_OK);
    heap.largest_request = 0;
    if (ph_set_option(optimizer, "pop_size", PH_MAX_POP_SIZE) == PH_OK)
        CHECK(ph_start(optimizer) == PH_ERROR_LIMIT);
    CHECK(heap.largest_request < 1 << 20);
    ph_destroy(optimizer);
}

static void refuse_damaged_state(void)
{
    ph_optimizer *optimizer;
    size_t size, needed;
    CHECK(create_for(&optimizer, "de", &square, 10) == PH_OK);
    unsigned char *bytes = saved_bytes(optimizer, &size);
    CHECK(ph_save(optimizer, bytes, size - 1, &needed) == PH_ERROR_ARGUMENT && needed == size);
    ph_destroy(optimizer);
    CHECK(ph_load(&optimizer, "plain text", 10) == PH_ERROR_FORMAT);
    CHECK(ph_load(&optimizer, NULL, 0) == PH_ERROR_FORMAT);
    for (size_t at = strlen("PYHYBRID"); at < size; at++) {
        CHECK(ph_load(&optimizer, bytes, at) == PH_ERROR_DAMAGED);
        bytes[at] ^= 1;
        CHECK(ph_load(&optimizer, bytes, size) == PH_ERROR_DAMAGED && !optimizer);
        bytes[at] ^= 1;
    }
    free(bytes);
}

int main(void)
{
    refuse_bad_problems();
    refuse_bad_settings();
    for (size_t m = 0; ph_method_at(m); m++)
        refuse_huge_runs(ph_method_name(ph_method_at(m)));
    refuse_damaged_state();
#ifndef __MINGW32__ /* its printf keeps blocks of its own */
    CHECK(heap.live_blocks == 0);
#endif
}
