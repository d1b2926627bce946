#include "counted_heap.h"

#include <stdbool.h>

heap_counts heap;

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

static bool is_granted(size_t size)
{
    heap.largest_request = size > heap.largest_request ? size : heap.largest_request;
    return ++heap.requests != heap.failing_request;
}

static void *counted(void *block)
{
    heap.live_blocks += block != NULL;
    return block;
}

void *__wrap_malloc(size_t size) { return is_granted(size) ? counted(__real_malloc(size)) : NULL; }

void *__wrap_calloc(size_t count, size_t size)
{
    return is_granted(count * size) ? counted(__real_calloc(count, size)) : NULL;
}

void *__wrap_realloc(void *block, size_t size)
{
    if (!block)
        return __wrap_malloc(size);
    return is_granted(size) ? __real_realloc(block, size) : NULL;
}

void __wrap_free(void *block)
{
    heap.live_blocks -= block != NULL;
    __real_free(block);
}
