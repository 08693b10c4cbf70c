// The WT6018's DDC registers: one buffer, and a wait after every acknowledged byte.
#pragma once

#include "mcu/peripherals/ddc_port.h"

typedef struct {
    DdcPort port;
    uint8_t address; // DDCADR, with ENACK
    uint8_t data;
    uint8_t status;    // ADDR, RW, START and STOP
    bool buffer_empty; // asks for INT0 in DDC1
    bool has_news;     // and this in DDC2B
    bool locked;       // in DDC2B for good
    uint8_t idle_fields;
} WeltrendDdc;

void weltrend_ddc_reset(WeltrendDdc *ddc, Die *die);

// RDDC.
void weltrend_ddc_hold(WeltrendDdc *ddc, bool held);

uint8_t weltrend_ddc_status(const WeltrendDdc *ddc);
bool weltrend_ddc_interrupts(const WeltrendDdc *ddc);
void weltrend_ddc_write_data(WeltrendDdc *ddc, uint8_t value);
void weltrend_ddc_write_address(WeltrendDdc *ddc, uint8_t value);
void weltrend_ddc_input(WeltrendDdc *ddc, PinId pin, const LogicWave *wave);

// A rising edge of VSYNCI.
void weltrend_ddc_clock(WeltrendDdc *ddc, Picoseconds edge_at);
