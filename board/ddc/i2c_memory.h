// A 24C-series serial memory. A write is kept in a page buffer, wraps within its page, and is
// programmed at the STOP; until that is done, the part acknowledges nothing.
//
// Limitations: no wear, no supply dependence, and no check of the bus timing. The contents change
// at the STOP, not during the write time.
#pragma once

#include "board/part.h"
#include "waveforms/base/text.h"

typedef struct {
    const char *name;
    uint32_t size;
    uint8_t page_size;
    uint8_t address_bytes; // with one, the bits above the eighth go in the bus address
} I2cMemoryType;

// "24C01" to "24C512". The error lists them.
const I2cMemoryType *i2c_memory_find_type(const char *name, Error *error);

// How many bus addresses it answers to, from its own on: 8 for a 24C16.
unsigned i2c_memory_address_count(const I2cMemoryType *type);

typedef struct I2cMemorySetup {
    const I2cMemoryType *type;
    uint8_t address;    // 7 bits
    const char *scl;    // a pin's name
    const char *sda;    // another
    double pullup_ohms; // on each, to VDD; INFINITY for none
    Picoseconds write_time;
    bool write_protected; // it acknowledges writes and forgets them
    Bytes contents;       // from address 0; the rest is $FF
    const char *save;     // NULL, or the file for the contents at the end
} I2cMemorySetup;

typedef struct I2cMemory I2cMemory;

I2cMemory *i2c_memory_create(Arena *arena, const I2cMemorySetup *setup);
Part *i2c_memory_part(I2cMemory *memory);
Bytes i2c_memory_contents(const I2cMemory *memory);
