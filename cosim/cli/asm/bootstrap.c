// monsim embeds firmware for the NT6616, so the build cannot use `monsim asm` to make that.
#include "cosim/cli/asm/asm_files.h"

int main(int count, char **words) {
    if (count != 4) {
        fputs("usage: bootstrap_asm SOURCE IMAGE LABELS\n", stderr);
        return 2;
    }
    Arena arena = {0};
    Error error = {.kind = ERROR_NONE};
    Outputs *outputs = outputs_create();
    const Assembly *assembly = asm_read(&arena, words[1], outputs, &error);
    for (size_t i = 0; assembly != NULL && i < assembly->error_count; i++) {
        fprintf(stderr, "%s\n", assembly->errors[i].message);
    }
    const bool is_made =
        assembly != NULL && assembly->error_count == 0 &&
        asm_write(assembly, (AsmPaths){.image = words[2], .labels = words[3]}, outputs, &error);
    if (error.kind != ERROR_NONE) {
        fprintf(stderr, "%s\n", error.message);
    }
    outputs_destroy(outputs);
    arena_release(&arena);
    return is_made ? 0 : 2;
}
