// Every chip that monsim can simulate.
#pragma once

#include "mcu/chip.h"

// By name, in any case. The error lists the chips.
const ChipModel *chip_find(const char *name, Error *error);

size_t chip_count(void);
const ChipModel *chip_at(size_t index);
