/* The linker sends a program's allocations through here, to be counted or made to fail. */
#ifndef COUNTED_HEAP_H
#define COUNTED_HEAP_H

#include <stddef.h>

typedef struct {
    size_t requests, largest_request;
    size_t live_blocks;
    size_t failing_request; /* counted from 1; 0 for none */
} heap_counts;

extern heap_counts heap;

#endif
