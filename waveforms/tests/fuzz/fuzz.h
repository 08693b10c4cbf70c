// The entry point of a fuzz target. It returns 0, and calls abort() when a property fails.
#pragma once

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
