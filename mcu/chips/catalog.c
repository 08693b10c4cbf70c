#include "mcu/chips/catalog.h"

#include "mcu/chips/bare6502.h"
#include "mcu/chips/nt6616.h"
#include "mcu/chips/nt6861.h"
#include "mcu/chips/nt6862.h"
#include "mcu/chips/wt6018.h"
#include "waveforms/base/names.h"

static const ChipModel *const CHIPS[] = {
    &CHIP_NT6861, &CHIP_NT68P61A, &CHIP_NT6862, &CHIP_WT6018, &CHIP_6502, &CHIP_NT6616,
};

size_t chip_count(void) {
    return COUNT_OF(CHIPS);
}

const ChipModel *chip_at(size_t index) {
    return CHIPS[index];
}

const ChipModel *chip_find(const char *name, Error *error) {
    const char *names[COUNT_OF(CHIPS)];
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        names[i] = CHIPS[i]->name;
    }
    size_t index = 0;
    return names_choose(name, names, COUNT_OF(CHIPS), "chip", &index, error) ? CHIPS[index] : NULL;
}
