#include "board/ddc/i2c_memory.h"

#include "board/ddc/i2c_terminals.h"
#include "mcu/peripherals/i2c_slave.h"
#include "waveforms/base/names.h"

#include <string.h>

#define OUTPUT_DELAY (300 * NANOSECOND)
enum { PAGE_LIMIT = 128, BLOCK_SIZE = 256 };

static const I2cMemoryType TYPES[] = {
    {"24C01", 128, 8, 1},      {"24C02", 256, 8, 1},     {"24C04", 512, 16, 1},
    {"24C08", 1024, 16, 1},    {"24C16", 2048, 16, 1},   {"24C32", 4096, 32, 2},
    {"24C64", 8192, 32, 2},    {"24C128", 16384, 64, 2}, {"24C256", 32768, 64, 2},
    {"24C512", 65536, 128, 2},
};

struct I2cMemory {
    Part part;
    Terminal terminals[2];
    I2cMemorySetup setup;
    I2cSlave slave;
    uint8_t *cells;
    uint32_t pointer;
    uint32_t next_pointer; // while its bytes come in
    uint8_t address_bytes_left;
    uint8_t page[PAGE_LIMIT];
    bool page_is_loaded;
    Picoseconds busy_until;
    bool heard_start; // its inputs are off while it is busy
};

const I2cMemoryType *i2c_memory_find_type(const char *name, Error *error) {
    const char *names[COUNT_OF(TYPES)];
    for (size_t i = 0; i < COUNT_OF(TYPES); i++) {
        names[i] = TYPES[i].name;
    }
    size_t index;
    return names_choose(name, names, COUNT_OF(TYPES), "memory", &index, error) ? &TYPES[index]
                                                                               : NULL;
}

unsigned i2c_memory_address_count(const I2cMemoryType *type) {
    return type->address_bytes == 1 ? (type->size + BLOCK_SIZE - 1) / BLOCK_SIZE : 1;
}

static uint32_t page_start(const I2cMemory *memory) {
    return memory->pointer - memory->pointer % memory->setup.type->page_size;
}

static void take_bus_address(I2cMemory *memory) {
    unsigned block = (unsigned)(memory->slave.byte >> 1) - memory->setup.address;
    if (memory->heard_start && block < i2c_memory_address_count(memory->setup.type)) {
        memory->next_pointer = block;
        memory->address_bytes_left = memory->setup.type->address_bytes;
        i2c_slave_acknowledge(&memory->slave);
    }
}

static void take_data(I2cMemory *memory) {
    const I2cMemoryType *type = memory->setup.type;
    i2c_slave_acknowledge(&memory->slave);
    if (memory->address_bytes_left > 0) {
        memory->next_pointer = memory->next_pointer << 8 | memory->slave.byte;
        if (--memory->address_bytes_left == 0) {
            memory->pointer = memory->next_pointer % type->size;
        }
        return;
    }
    if (!memory->page_is_loaded) {
        memcpy(memory->page, memory->cells + page_start(memory), type->page_size);
        memory->page_is_loaded = true;
    }
    memory->page[memory->pointer % type->page_size] = memory->slave.byte;
    memory->pointer = page_start(memory) + (memory->pointer + 1) % type->page_size;
}

static void go_on(I2cMemory *memory, Picoseconds now) {
    if (!memory->slave.master_reads) {
        i2c_slave_receive(&memory->slave, now);
    } else if (memory->slave.acknowledged) {
        i2c_slave_send(&memory->slave, now, memory->cells[memory->pointer]);
        memory->pointer = (memory->pointer + 1) % memory->setup.type->size;
    } else {
        i2c_slave_leave(&memory->slave, now);
    }
}

static void program_page(I2cMemory *memory, Picoseconds now) {
    if (memory->page_is_loaded && !memory->setup.write_protected) {
        memcpy(memory->cells + page_start(memory), memory->page, memory->setup.type->page_size);
        memory->busy_until = now + memory->setup.write_time;
    }
    memory->page_is_loaded = false;
}

static void apply(I2cMemory *memory) {
    double ohms = memory->setup.pullup_ohms;
    i2c_terminals_drive(memory->terminals, false, memory->slave.pulls_sda,
                        isinf(ohms) ? drive_off() : drive_to_vdd(ohms));
    memory->part.deadline = memory->slave.deadline;
}

static void sense(Part *part, size_t terminal, Picoseconds now, const LogicWave *wave) {
    I2cMemory *memory = (I2cMemory *)part;
    switch (i2c_slave_sense(&memory->slave, now, (I2cLine)terminal, i2c_terminal_level(wave))) {
    case I2C_SLAVE_START:
        memory->heard_start = now >= memory->busy_until;
        memory->page_is_loaded = false;
        break;
    case I2C_SLAVE_STOP:
        program_page(memory, now);
        break;
    case I2C_SLAVE_ADDRESS:
        take_bus_address(memory);
        break;
    case I2C_SLAVE_DATA:
        take_data(memory);
        break;
    case I2C_SLAVE_BYTE_DONE:
        go_on(memory, now);
        break;
    case I2C_SLAVE_NOTHING:
        break;
    }
    apply(memory);
}

static void wake(Part *part, Picoseconds now) {
    I2cMemory *memory = (I2cMemory *)part;
    i2c_slave_wake(&memory->slave, now);
    apply(memory);
}

I2cMemory *i2c_memory_create(Arena *arena, const I2cMemorySetup *setup) {
    I2cMemory *memory = ARENA_NEW(arena, I2cMemory, 1);
    *memory = (I2cMemory){
        .part = {.name = "memory",
                 .terminals = memory->terminals,
                 .terminal_count = COUNT_OF(memory->terminals),
                 .wake = wake,
                 .sense = sense},
        .terminals = {[I2C_SCL] = {.pin = setup->scl, .senses = true},
                      [I2C_SDA] = {.pin = setup->sda, .senses = true}},
        .setup = *setup,
        .slave = i2c_slave_make(OUTPUT_DELAY, 0),
        .cells = ARENA_NEW(arena, uint8_t, setup->type->size),
    };
    for (size_t i = 0; i < setup->type->size; i++) {
        memory->cells[i] = i < setup->contents.size ? setup->contents.data[i] : 0xFF;
    }
    apply(memory);
    return memory;
}

Part *i2c_memory_part(I2cMemory *memory) {
    return &memory->part;
}

Bytes i2c_memory_contents(const I2cMemory *memory) {
    return (Bytes){memory->cells, memory->setup.type->size};
}
