// Random ROMs, writes, supplies and pin activity on each chip of the catalog. Nothing may crash or
// hang, and cutting the run into pieces may change nothing.
#include "mcu/cpu/core6502.h"
#include "mcu/tests/support/chip_rig.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

enum { PROGRAM_BYTES = 48, ACTION_LIMIT = 200 };
#define TIME_BUDGET (20 * MILLISECOND)

typedef struct {
    const uint8_t *next, *end;
} Input;

static unsigned take(Input *input) {
    return input->next < input->end ? *input->next++ : 0;
}

// Random bytes soon meet an illegal opcode, so a 6502 can also get a loop of register accesses:
// LDA #value; STA register; LDA register.
static void fill_with_accesses(Firmware *firmware, const uint8_t *program) {
    enum { START = 0xFF00 };
    uint8_t *code = &firmware->bytes[START - firmware->layout.first_cell], *at = code;
    for (size_t i = 0; i < PROGRAM_BYTES; i += 3, at += 6) {
        const uint8_t access[] = {0xA9, program[i],           0x85, program[i + 1] & 0x3F,
                                  0xA5, program[i + 2] & 0x3F};
        memcpy(at, access, sizeof access);
    }
    memcpy(at, (const uint8_t[]){0x58, 0x4C, 0x00, START >> 8}, 4); // CLI; JMP START
    memcpy(&code[0xFA], (const uint8_t[]){0, START >> 8, 0, START >> 8, 0, START >> 8}, 6);
}

static Rig *power_on(Arena *arena, Input *input) {
    const ChipModel *model = chip_at(take(input) % chip_count());
    const unsigned flags = take(input);
    uint8_t program[PROGRAM_BYTES];
    for (size_t i = 0; i < PROGRAM_BYTES; i++) {
        program[i] = (uint8_t)take(input);
    }
    const size_t cells = model->rom.cell_count, size = cells * model->rom.cell_bytes;
    Firmware *firmware = ARENA_NEW(arena, Firmware, 1);
    *firmware = (Firmware){.layout = model->rom,
                           .bytes = ARENA_NEW(arena, uint8_t, size),
                           .present = memset(ARENA_NEW(arena, bool, cells), true, cells)};
    for (size_t at = 0; at < size; at += PROGRAM_BYTES) {
        memcpy(&firmware->bytes[at], program,
               size - at < PROGRAM_BYTES ? size - at : PROGRAM_BYTES);
    }
    if ((flags & 1) != 0 && model->cpu == &CPU_6502) {
        fill_with_accesses(firmware, program);
    }
    const int64_t clocks[] = {model->default_clock_hz, model->default_clock_hz, 7372801, 1000};
    ChipOptions options = chip_default_options(model);
    options.firmware = (flags & 2) != 0 ? NULL : firmware;
    options.clock_hz = clocks[flags >> 2 & 3];
    return rig_with_options(model->name, options);
}

static Picoseconds take_length(Input *input) {
    const unsigned value = take(input);
    return (Picoseconds)(1 + value % 16) * 125 * NANOSECOND << value / 16 % 12;
}

static void touch_pin(Rig *rig, Input *input, unsigned action) {
    const char *pin = rig->model->pins[take(input) % rig->model->pin_count].names[0];
    if (action == 0) {
        rig_set_volts(rig, pin, take(input) * 0.055);
    } else if (action == 1) {
        const Picoseconds pulse = take_length(input);
        rig_set_wave(rig, pin,
                     rig_train(rig, pulse + take_length(input) + MICROSECOND, pulse, true));
    } else {
        rig_connect(rig, pin, drive_steady(action == 2 ? drive_to_vdd(4700) : drive_to_ground(10)));
        if (rig->model->ops->want_pin != NULL) {
            rig->model->ops->want_pin(rig->chip, chip_pin(rig->model, pin));
        }
    }
}

// A START, a STOP or a byte with its ninth clock, which random edges would hardly ever make.
static void bang_i2c(Rig *rig, Input *input) {
    const unsigned kind = take(input) % 4, bits = take(input) << 1 | (kind & 1);
    const Drive levels[] = {drive_steady(drive_to_ground(10)), drive_steady(drive_to_vdd(4700))};
    for (int bit = kind < 2 ? 0 : 8; bit >= 0; bit--) {
        rig_connect(rig, "SCL", levels[0]);
        rig_connect(rig, "SDA", levels[bits >> bit & 1]);
        rig_wait(rig, MICROSECOND);
        rig_connect(rig, "SCL", levels[1]);
        rig_wait(rig, MICROSECOND);
    }
    rig_connect(rig, kind < 2 ? "SDA" : "SCL", levels[kind == 0]);
}

static void act(Rig *rig, Input *input) {
    const ChipModel *model = rig->model;
    const unsigned action = take(input) % 8;
    if (action < 4 && model->pin_count > 0) {
        touch_pin(rig, input, action);
    } else if (action == 4) {
        rig_supply(rig, 7 - take(input) * 7.0 / 255);
    } else if (action == 5 && chip_pin(model, "SDA") != PIN_NONE) {
        bang_i2c(rig, input);
    } else if (model->register_count > 0) {
        const RegisterInfo *info = &model->registers[take(input) % model->register_count];
        if (info->address != REGISTER_DERIVED) {
            rig_write(rig, info->name, take(input));
        }
    }
}

static uint64_t fold(uint64_t digest, uint64_t value) {
    return (digest ^ value) * UINT64_C(0x100000001B3);
}

static uint64_t fold_state(uint64_t digest, Rig *rig) {
    for (size_t i = 0; i < rig->model->register_count; i++) {
        digest = fold(digest, rig->model->ops->peek_register(rig->chip, &rig->model->registers[i]));
    }
    const CpuState cpu = rig->model->ops->cpu_state(rig->chip);
    return fold(fold(fold(digest, cpu.pc), (uint64_t)cpu.cycles), rig->findings.total);
}

static uint64_t play(Input input, int pieces) {
    Arena arena = {0};
    Rig *rig = power_on(&arena, &input);
    uint64_t digest = 0;
    for (int i = 0; i < ACTION_LIMIT && input.next < input.end && rig->now < TIME_BUDGET; i++) {
        act(rig, &input);
        const Picoseconds from = rig->now, length = take_length(&input);
        for (int piece = 1; piece <= pieces; piece++) {
            rig_run_until(rig, from + length * piece / pieces);
        }
        digest = fold_state(digest, rig);
    }
    arena_release(&arena);
    return digest;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const Input input = {data, size > 0 ? data + size : data};
    if (play(input, 1) != play(input, 3)) {
        abort();
    }
    return 0;
}
