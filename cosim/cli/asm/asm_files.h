// The assembler's files: sources, the label file and the listing. The build's own small assembler
// shares this with the `asm` command, so it uses nothing else of cosim.
#pragma once

#include "mcu/assembler/assembler.h"
#include "waveforms/base/output.h"

// An include is looked for beside the file that names it. Each file read is protected in `outputs`.
// NULL where `path` cannot be read.
Assembly *asm_read(Arena *arena, const char *path, Outputs *outputs, Error *error);

// Each path may be NULL.
typedef struct {
    const char *image, *labels, *listing;
} AsmPaths;

bool asm_write(const Assembly *assembly, AsmPaths paths, Outputs *outputs, Error *error);
