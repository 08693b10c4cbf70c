#include "board/programmer.h"

#include "mcu/peripherals/otp.h"

#define STEP (2 * MICROSECOND) // every set-up and hold time
#define DRIVER_OHMS 1.0        // enough to charge whatever the board has on a pin within a step

enum { ERASED = 0xFF, DATA_BITS = 8 };

// Where each group of terminals begins.
enum {
    VPP,
    CONTROLS,
    MODE = CONTROLS + OTP_CONTROLS,
    ADDRESS = MODE + OTP_MODE_BITS,
    DATA = ADDRESS + OTP_ADDRESS_BITS,
    TERMINALS = DATA + DATA_BITS,
};

typedef void Step(Programmer *programmer);

struct Programmer {
    Part part;
    Terminal terminals[TERMINALS];
    const ProgrammerSetup *setup;
    ProgrammerOutcome outcome;
    Step *next;
    Step *after_pulse;
    Picoseconds now;
    uint32_t cell; // an index into the image
    uint8_t data;  // on the wires
};

static void put(Programmer *programmer, size_t first, size_t count, unsigned levels) {
    for (size_t i = 0; i < count; i++) {
        programmer->terminals[first + i].drive = drive_steady(
            (levels >> i & 1) != 0 ? drive_to_vdd(DRIVER_OHMS) : drive_to_ground(DRIVER_OHMS));
    }
}

static void put_control(Programmer *programmer, OtpControl control, bool level) {
    put(programmer, CONTROLS + control, 1, level);
}

static void let_go(Programmer *programmer, size_t first, size_t count) {
    for (size_t i = first; i < first + count; i++) {
        programmer->terminals[i].drive = drive_steady(drive_off());
    }
}

static void then(Programmer *programmer, Picoseconds wait, Step *step) {
    programmer->next = step;
    programmer->part.deadline = programmer->now + wait;
}

static void put_cell_address(Programmer *programmer) {
    put(programmer, ADDRESS, OTP_ADDRESS_BITS,
        programmer->setup->image->layout.first_cell + programmer->cell);
}

// Moves on to the first cell from here that needs burning. False when there is none.
static bool find_programmed_cell(Programmer *programmer) {
    const Firmware *image = programmer->setup->image;
    while (programmer->cell < image->layout.cell_count &&
           image->bytes[programmer->cell] == ERASED) {
        programmer->cell++;
    }
    return programmer->cell < image->layout.cell_count;
}

// --- Leaving. CE stays low to the last, so that lines which drift start no pulse.

static void release_chip(Programmer *programmer) {
    let_go(programmer, 0, TERMINALS);
    programmer->outcome.finished = true;
    programmer->outcome.finished_at = programmer->now;
    programmer->part.deadline = TIME_NEVER;
}

static void release_lines(Programmer *programmer) {
    let_go(programmer, CONTROLS, TERMINALS - CONTROLS);
    put_control(programmer, OTP_CE, false);
    then(programmer, STEP, release_chip);
}

// --- One pulse, after the lines have been set

static void end_pulse(Programmer *programmer) {
    put_control(programmer, OTP_PGM, true);
    then(programmer, STEP, programmer->after_pulse);
}

static void begin_pulse(Programmer *programmer) {
    put_control(programmer, OTP_PGM, false);
    then(programmer, programmer->setup->pulse, end_pulse);
}

static void burn(Programmer *programmer, uint8_t data, Step *after) {
    put(programmer, DATA, DATA_BITS, data);
    programmer->after_pulse = after;
    then(programmer, STEP, begin_pulse);
}

// --- Securing

static void check_secured(Programmer *programmer) {
    programmer->outcome.secured = programmer->data == ERASED;
    release_lines(programmer);
}

static void read_secured_cell(Programmer *programmer) {
    programmer->cell = 0;
    find_programmed_cell(programmer);
    let_go(programmer, DATA, DATA_BITS);
    put(programmer, MODE, OTP_MODE_BITS, OTP_MODE_ARRAY);
    put_cell_address(programmer);
    put_control(programmer, OTP_OE, false);
    then(programmer, STEP, check_secured);
}

static void secure(Programmer *programmer) {
    put(programmer, MODE, OTP_MODE_BITS, OTP_MODE_SECURITY);
    put(programmer, ADDRESS, OTP_ADDRESS_BITS, 0);
    burn(programmer, 0, read_secured_cell);
}

// --- Verifying

static void verify_cell(Programmer *programmer) {
    const Firmware *image = programmer->setup->image;
    ProgrammerOutcome *outcome = &programmer->outcome;
    if (programmer->data == image->bytes[programmer->cell]) {
        outcome->verified++;
    } else if (outcome->mismatches++ == 0) {
        outcome->first_mismatch = image->layout.first_cell + programmer->cell;
        outcome->expected = image->bytes[programmer->cell];
        outcome->found = programmer->data;
    }
    if (++programmer->cell < image->layout.cell_count) {
        put_cell_address(programmer);
        then(programmer, STEP, verify_cell);
        return;
    }
    put_control(programmer, OTP_OE, true);
    then(programmer, STEP,
         programmer->setup->secures && outcome->mismatches == 0 ? secure : release_lines);
}

static void begin_verifying(Programmer *programmer) {
    programmer->cell = 0;
    let_go(programmer, DATA, DATA_BITS);
    put_cell_address(programmer);
    put_control(programmer, OTP_OE, false);
    then(programmer, STEP, verify_cell);
}

// --- Programming

static void program_cell(Programmer *programmer) {
    if (!find_programmed_cell(programmer)) {
        begin_verifying(programmer);
        return;
    }
    put_cell_address(programmer);
    programmer->outcome.programmed++;
    burn(programmer, programmer->setup->image->bytes[programmer->cell++], program_cell);
}

static void select_chip(Programmer *programmer) {
    put_control(programmer, OTP_CE, true);
    then(programmer, STEP, program_cell);
}

static void take_lines(Programmer *programmer) {
    put(programmer, CONTROLS, OTP_CONTROLS, 1U << OTP_OE | 1U << OTP_PGM | 1U << OTP_HIGH_STRAP);
    put(programmer, MODE, OTP_MODE_BITS, OTP_MODE_ARRAY);
    then(programmer, STEP, select_chip);
}

static void wake(Part *part, Picoseconds now) {
    Programmer *programmer = (Programmer *)part;
    programmer->now = now;
    programmer->next(programmer);
}

static void sense(Part *part, size_t terminal, Picoseconds now, const LogicWave *wave) {
    Programmer *programmer = (Programmer *)part;
    const unsigned bit = 1U << (terminal - DATA);
    programmer->data = (uint8_t)((programmer->data & ~bit) | (logic_level(wave, now) ? bit : 0));
}

ProgrammerSetup programmer_default_setup(const Firmware *image) {
    return (ProgrammerSetup){.image = image, .vpp_volts = 12.75, .pulse = 100 * MICROSECOND};
}

bool programmer_fits(const ChipModel *chip) {
    const PinId pin = chip_pin(chip, "VPP");
    return pin != PIN_NONE && chip->pins[pin].vpp_volts > 0;
}

static PinId terminal_pin(const ChipModel *chip, unsigned terminal) {
    if (terminal >= DATA) {
        return otp_data_pin(chip, terminal - DATA);
    }
    if (terminal >= ADDRESS) {
        return otp_address_pin(chip, terminal - ADDRESS);
    }
    if (terminal >= MODE) {
        return otp_mode_pin(chip, terminal - MODE);
    }
    return terminal == VPP ? chip_pin(chip, "VPP") : otp_control_pin(chip, terminal - CONTROLS);
}

Programmer *programmer_create(Arena *arena, const ChipModel *chip, const ProgrammerSetup *setup) {
    Programmer *programmer = ARENA_NEW(arena, Programmer, 1);
    programmer->setup = setup;
    programmer->part = (Part){.name = "programmer",
                              .terminals = programmer->terminals,
                              .terminal_count = TERMINALS,
                              .wake = wake,
                              .sense = sense};
    for (unsigned i = 0; i < TERMINALS; i++) {
        programmer->terminals[i] = (Terminal){.pin = chip->pins[terminal_pin(chip, i)].names[0],
                                              .drive = drive_steady(drive_off()),
                                              .senses = i >= DATA,
                                              .takes_over = true};
    }
    programmer->terminals[VPP].drive = drive_steady((DriveState){.volts = setup->vpp_volts});
    put_control(programmer, OTP_CE, false);
    then(programmer, STEP, take_lines);
    return programmer;
}

Part *programmer_part(Programmer *programmer) {
    return &programmer->part;
}

const ProgrammerOutcome *programmer_outcome(const Programmer *programmer) {
    return &programmer->outcome;
}

bool programmer_succeeded(const Programmer *programmer) {
    const ProgrammerOutcome *outcome = &programmer->outcome;
    return outcome->finished && outcome->mismatches == 0 &&
           outcome->secured == programmer->setup->secures;
}
