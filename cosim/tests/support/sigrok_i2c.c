#include "cosim/tests/support/sigrok_i2c.h"

#include "waveforms/tests/support/testing.h"

#include <string.h>

const char *sigrok_i2c_bytes(const char *path, const char *scl, const char *sda, const char *kind) {
    require_program("sigrok-cli");
    return shell("sigrok-cli %s -i '%s' -P i2c:scl=%s:sda=%s -A i2c=%s | "
                 "sed -n 's/.*: \\([0-9A-F][0-9A-F]\\)$/\\1/p' | tr -d '\\n' | tr A-F a-f",
                 strstr(path, ".vcd") != NULL ? "-I vcd" : "", path, scl, sda, kind)
        .out;
}
