#include "cosim/tests/support/assemble.h"

#include "cosim/tests/support/program.h"

static void check(ShellResult result) {
    if (result.status != 0) {
        fail_with(test_format("%.1000s", result.err), __FILE__, __LINE__);
    }
}

void assemble_6502(const char *name, const char *source) {
    require_program("ca65");
    scratch_write_text(test_format("%s.s", name), source);
    scratch_write_text("flat.cfg", "MEMORY { ALL: start = 0, size = $10000, file = %O; }\n"
                                   "SEGMENTS { CODE: load = ALL; }\n");
    check(shell("ca65 -g %s.s && ld65 -C flat.cfg -o %s.bin -Ln %s.labels %s.o", name, name, name,
                name));
}

void assemble_nt6616(const char *name, const char *source) {
    scratch_write_text(test_format("%s.s", name), source);
    check(monsim("asm %s.s", name));
}

const char *mcu_running(const char *chip, const char *name) {
    return test_format("{'chip': '%s', 'firmware': {'file': '%s.bin', 'labels': '%s.labels'}}",
                       chip, name, name);
}
