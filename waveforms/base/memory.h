// Memory. Every size that comes from input is checked against a limit first, so running out is not
// an error that callers handle: it aborts.
#pragma once

#include "waveforms/base/error.h"

#include <stdarg.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define NEVER_NULL __attribute__((returns_nonnull))

// Zeroed; release with free().
void *memory_allocate(size_t count, size_t size) NEVER_NULL;
void *memory_resize(void *memory, size_t count, size_t size) NEVER_NULL;

// An arena owns blocks that never move and are released together. A zeroed Arena is empty.
// A simulation keeps all its state in one, which is what makes snapshots possible.
typedef struct ArenaBlock ArenaBlock;
typedef struct {
    ArenaBlock *newest;
} Arena;

// Zeroed.
void *arena_allocate(Arena *arena, size_t count, size_t size) NEVER_NULL;
#define ARENA_NEW(arena, Type, count) ((Type *)arena_allocate(arena, count, sizeof(Type)))

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size) NEVER_NULL;
char *arena_format(Arena *arena, const char *format, ...) PRINTF_LIKE(2) NEVER_NULL;
char *arena_format_list(Arena *arena, const char *format, va_list arguments) NEVER_NULL;

// Returns an array with room for item `count`. `items` is NULL or came from this function.
void *arena_grow(Arena *arena, void *items, size_t count, size_t size) NEVER_NULL;
#define ARENA_APPEND(arena, items, count, ...)                                                     \
    ((items) = arena_grow(arena, items, count, sizeof *(items)), (items)[count] = (__VA_ARGS__),   \
     (void)(count)++)

void arena_release(Arena *arena);

// The contents of every block at one moment. Release with free().
typedef struct ArenaSnapshot ArenaSnapshot;
ArenaSnapshot *arena_snapshot(const Arena *arena) NEVER_NULL;

// Puts the contents back, in any order and as often as wanted, while the arena lives.
void arena_restore(const ArenaSnapshot *snapshot);

// The same, and releases every block made since, which spoils all later snapshots.
void arena_rewind(Arena *arena, const ArenaSnapshot *snapshot);
