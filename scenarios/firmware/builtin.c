#include "scenarios/firmware/builtin.h"

#include <assert.h>
#include <string.h>

typedef struct {
    const char *name;
    const unsigned char *bytes;
    const size_t *size;
} Embedded;

// The order of a chip's files.
enum { IMAGE, LABELS, BOARD, FIRST_SOURCE };

typedef struct {
    const char *chip;
    const Embedded *files;
    size_t file_count;
} Entry;

#define DECLARE(symbol)                                                                            \
    extern const unsigned char(symbol)[];                                                          \
    extern const size_t symbol##_size;
#define EMBEDDED(name, symbol)                                                                     \
    { name, symbol, &symbol##_size }
#define ENTRY(chip)                                                                                \
    { #chip, chip##_files, sizeof chip##_files / sizeof(Embedded) }

// Written by CMakeLists.txt. Defines `entries`.
#include "builtin_files.inc"

static void describe(const Entry *entry, BuiltinFirmware *firmware) {
    const Embedded *files = entry->files;
    *firmware = (BuiltinFirmware){
        .image = files[IMAGE].bytes,
        .image_size = *files[IMAGE].size,
        .labels = (const char *)files[LABELS].bytes,
        .board = (const char *)files[BOARD].bytes,
        .source_count = entry->file_count - FIRST_SOURCE,
    };
    assert(firmware->source_count <= BUILTIN_MAX_SOURCES);
    for (size_t i = 0; i < firmware->source_count; i++) {
        const Embedded *file = &files[FIRST_SOURCE + i];
        firmware->sources[i] = (BuiltinSource){file->name, (const char *)file->bytes};
    }
}

bool builtin_firmware_find(const char *chip, BuiltinFirmware *firmware) {
    for (size_t i = 0; i < sizeof entries / sizeof *entries; i++) {
        if (strcmp(entries[i].chip, chip) == 0) {
            describe(&entries[i], firmware);
            return true;
        }
    }
    return false;
}
