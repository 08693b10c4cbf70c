// sigrok-cli's I2C decoder as a referee.
#pragma once

// The bytes of one kind ("data-read", "address-write", ...) in a .sr or .vcd file, as lower-case
// hex. Skips the test where sigrok-cli is not installed.
const char *sigrok_i2c_bytes(const char *path, const char *scl, const char *sda, const char *kind);
