#include "mcu/chips/catalog.h"

#include "mcu/chips/bare6502.h"
#include "waveforms/base/memory.h"
#include "waveforms/base/names.h"

static const ChipModel *const CHIPS[] = {
    &CHIP_6502,
    NULL,
};

size_t chip_count(void) {
    return COUNT_OF(CHIPS) - 1;
}

const ChipModel *chip_at(size_t index) {
    return CHIPS[index];
}

const ChipModel *chip_find(const char *name, Error *error) {
    const char *names[COUNT_OF(CHIPS)] = {NULL};
    for (size_t i = 0; CHIPS[i] != NULL; i++) {
        names[i] = CHIPS[i]->name;
    }
    size_t index = 0;
    return names_choose(name, names, chip_count(), "chip", &index, error) ? CHIPS[index] : NULL;
}
