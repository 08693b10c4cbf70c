#include "cosim/tests/support/assemble.h"

#include "cosim/tests/support/program.h"

void assemble_6502(const char *name, const char *source) {
    require_program("ca65");
    scratch_write_text(test_format("%s.s", name), source);
    scratch_write_text("flat.cfg", "MEMORY { ALL: start = 0, size = $10000, file = %O; }\n"
                                   "SEGMENTS { CODE: load = ALL; }\n");
    assert_succeeds(shell("ca65 -g %s.s && ld65 -C flat.cfg -o %s.bin -Ln %s.labels %s.o", name,
                          name, name, name));
}

void assemble_nt6616(const char *name, const char *source) {
    scratch_write_text(test_format("%s.s", name), source);
    assert_succeeds(monsim("asm %s.s", name));
}

const char *mcu_running(const char *chip, const char *name) {
    return test_format("{'chip': '%s', 'firmware': {'file': '%s.bin', 'labels': '%s.labels'}}",
                       chip, name, name);
}
