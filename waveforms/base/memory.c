#include "waveforms/base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// One allocation for each block, so that AddressSanitizer still sees an overrun.
struct ArenaBlock {
    ArenaBlock *older;
    size_t size;
    max_align_t contents[];
};

struct ArenaSnapshot {
    ArenaBlock *newest;
    unsigned char contents[];
};

static size_t total_size(size_t count, size_t size) {
    if (size != 0 && count > SIZE_MAX / 2 / size) {
        abort();
    }
    return count * size;
}

static void *present(void *memory) {
    if (memory == NULL) {
        abort();
    }
    return memory;
}

void *memory_allocate(size_t count, size_t size) {
    const size_t bytes = total_size(count, size);
    return present(calloc(bytes > 0 ? bytes : 1, 1));
}

void *memory_resize(void *memory, size_t count, size_t size) {
    const size_t bytes = total_size(count, size);
    return present(realloc(memory, bytes > 0 ? bytes : 1));
}

void *arena_allocate(Arena *arena, size_t count, size_t size) {
    const size_t bytes = total_size(count, size);
    ArenaBlock *block = memory_allocate(1, sizeof *block + bytes);
    block->older = arena->newest;
    block->size = bytes;
    arena->newest = block;
    return block->contents;
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size) {
    void *copy = arena_allocate(arena, count, size);
    return count > 0 ? memcpy(copy, items, count * size) : copy;
}

char *arena_format_list(Arena *arena, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    char *text = arena_allocate(arena, size, 1);
    vsnprintf(text, size, format, arguments);
    return text;
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_format_list(arena, format, arguments);
    va_end(arguments);
    return text;
}

void *arena_grow(Arena *arena, void *items, size_t count, size_t size) {
    if (items == NULL) {
        return arena_allocate(arena, count + 4, size);
    }
    const ArenaBlock *block = (const void *)((char *)items - offsetof(ArenaBlock, contents));
    if (total_size(count + 1, size) <= block->size) {
        return items;
    }
    return memcpy(arena_allocate(arena, 2 * count + 4, size), items, count * size);
}

static void release_newer(Arena *arena, ArenaBlock *kept) {
    ArenaBlock *block = arena->newest;
    arena->newest = kept;
    while (block != kept) {
        ArenaBlock *older = block->older;
        free(block);
        block = older;
    }
}

void arena_release(Arena *arena) {
    release_newer(arena, NULL);
}

ArenaSnapshot *arena_snapshot(const Arena *arena) {
    size_t bytes = 0;
    for (const ArenaBlock *block = arena->newest; block != NULL; block = block->older) {
        bytes += block->size;
    }
    ArenaSnapshot *snapshot = memory_resize(NULL, 1, sizeof *snapshot + bytes);
    snapshot->newest = arena->newest;
    unsigned char *next = snapshot->contents;
    for (const ArenaBlock *block = arena->newest; block != NULL; block = block->older) {
        memcpy(next, block->contents, block->size);
        next += block->size;
    }
    return snapshot;
}

void arena_restore(const ArenaSnapshot *snapshot) {
    const unsigned char *next = snapshot->contents;
    for (ArenaBlock *block = snapshot->newest; block != NULL; block = block->older) {
        memcpy(block->contents, next, block->size);
        next += block->size;
    }
}

void arena_rewind(Arena *arena, const ArenaSnapshot *snapshot) {
    release_newer(arena, snapshot->newest);
    arena_restore(snapshot);
}
