// Builds small test programs in the scratch folder: NAME.bin and NAME.labels.
#pragma once

// `source` places itself with `.org`. Skips the test where cc65 is not installed.
void assemble_6502(const char *name, const char *source);

// With `monsim asm`.
void assemble_nt6616(const char *name, const char *source);

// The value of a scenario's "mcu", written for scratch_write_json.
const char *mcu_running(const char *chip, const char *name);
