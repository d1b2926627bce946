/* The libFuzzer target for ph_load. write_corpus makes its seeds, and `.ci/run fuzz` runs it. */
#include "altered_state.h"

int LLVMFuzzerTestOneInput(const unsigned char *bytes, size_t size)
{
    try_altered_state(bytes, size);
    return 0;
}
