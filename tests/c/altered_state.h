/* Saved state that was altered behind a valid checksum. */
#ifndef ALTERED_STATE_H
#define ALTERED_STATE_H

#include <stdbool.h>
#include <stddef.h>

enum { STATE_HEADER_SIZE = 20, STATE_CHECKSUM_SIZE = 4 };

/* Mends the size and the checksum in a copy, and loads it. If that is accepted, it is read, run for
 * a few generations and saved. Returns whether it was accepted. */
bool try_altered_state(const unsigned char *bytes, size_t size);

#endif
