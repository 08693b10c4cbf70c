#include "mcu/peripherals/ddc1.h"

enum { FRAME_BITS = 9 };

Ddc1 ddc1_make(Ddc1Load load) {
    return (Ddc1){.deadline = TIME_NEVER, .load = load, .byte = 0xFF};
}

static void put_sda(Ddc1 *ddc1, Picoseconds now, bool level) {
    ddc1->next_pulls_sda = !level;
    ddc1->deadline = ddc1->next_pulls_sda != ddc1->pulls_sda ? now + DDC1_DELAY : TIME_NEVER;
}

bool ddc1_clock(Ddc1 *ddc1, Picoseconds now, uint8_t buffer) {
    bool loads =
        ddc1->bits_sent == (ddc1->load == DDC1_LOAD_WITH_FIRST_BIT ? FRAME_BITS : FRAME_BITS - 1);
    if (loads) {
        ddc1->byte = buffer;
    }
    unsigned bit = ddc1->bits_sent % FRAME_BITS;
    put_sda(ddc1, now, bit == 8 || (ddc1->byte << bit & 0x80) != 0);
    ddc1->bits_sent = (uint8_t)(bit + 1);
    return loads;
}

void ddc1_stop(Ddc1 *ddc1, Picoseconds now) {
    ddc1->byte = 0xFF;
    ddc1->bits_sent = 0;
    put_sda(ddc1, now, true);
}

void ddc1_wake(Ddc1 *ddc1, Picoseconds now) {
    if (ddc1->deadline <= now) {
        ddc1->pulls_sda = ddc1->next_pulls_sda;
        ddc1->deadline = TIME_NEVER;
    }
}
