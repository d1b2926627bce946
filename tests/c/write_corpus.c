/* Writes saved states of every method into the current folder, as seeds for the fuzzer. */
#include "check.h"
#include "problems.h"

static void write_states(const char *method, const problem *p)
{
    const unsigned pauses[] = {0, 7, 555, 1500}; /* unstarted, then mostly inside a batch */
    ph_optimizer *optimizer;
    scorer s = {.problem = p};
    CHECK(create_for(&optimizer, method, p, 3000) == PH_OK);
    for (size_t i = 0; i < COUNT_OF(pauses); i++) {
        char path[100];
        size_t size;
        CHECK(ask_and_tell_until(optimizer, &s, pauses[i]) >= 0);
        unsigned char *bytes = saved_bytes(optimizer, &size);
        snprintf(path, sizeof path, "%s-%s-%u", method, p->name, pauses[i]);
        FILE *file = fopen(path, "wb");
        CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
        free(bytes);
    }
    ph_destroy(optimizer);
}

int main(void) { for_each_case(write_states); }
