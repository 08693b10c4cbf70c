// A monitor controller built around a 6502: the run loop, the resets, and the peripherals that all
// of them have. A chip is a ChipModel with CONTROLLER_OPS and a ControllerDesign, which is its
// register layer: what each address does to the peripherals, and which interrupts they request.
//
// Nothing ticks. The CPU runs until the earliest deadline of any peripheral.
#pragma once

#include "mcu/cpu/core6502.h"
#include "mcu/peripherals/adc.h"
#include "mcu/peripherals/half_frequency.h"
#include "mcu/peripherals/otp.h"
#include "mcu/peripherals/pwm.h"
#include "mcu/peripherals/reset_source.h"
#include "mcu/peripherals/sync_outputs.h"
#include "mcu/peripherals/watchdog.h"

extern const ChipOps CONTROLLER_OPS;

enum { CONTROLLER_REGISTER_END = 0x40 };

typedef struct Controller Controller;

// What a register layer needs next.
typedef struct {
    bool irq, nmi;
    Picoseconds deadline;
} Demands;

typedef struct {
    size_t state_size; // of a struct that begins with a Controller
    MemoryMap6502 map;
    size_t dedicated_pwms; // the channels that have their pins after a reset
    SyncTraits sync;
    int64_t shortest_reset_ticks;
    Picoseconds watchdog_time; // for a watchdog with an oscillator of its own,
    int64_t watchdog_ticks;    // and for one without

    // Each is called at Die.now. While the chip is held in reset, only `read` and `count` are.
    void (*reset)(Controller *controller);
    uint8_t (*read)(Controller *controller, uint16_t address);    // with no side effect
    bool (*after_read)(Controller *controller, uint16_t address); // optional; true if it had any
    void (*write)(Controller *controller, uint16_t address, uint8_t value);
    uint32_t (*count)(const Controller *controller, SyncAxis axis); // HCNT and VCNT
    void (*input)(Controller *controller, PinId pin, const LogicWave *wave);
    void (*wake)(Controller *controller, unsigned sync_events, bool adc_finished);
    Demands (*settle)(Controller *controller); // after each of the others that changes anything
} ControllerLayer;

typedef struct {
    const ControllerLayer *layer;
    double reset_below_volts; // 0 for no low-voltage reset
    Picoseconds shortest_dip, dip_hold;
    double otp_vdd_max_volts; // 0 for a chip with no OTP modes
} ControllerDesign;

struct Controller {
    Chip chip;
    const ControllerDesign *design;
    const ControllerLayer *layer;
    Core6502 *core;
    Die die;
    uint8_t written[CONTROLLER_REGISTER_END]; // stored before ControllerLayer.write is called

    Pwm pwm;
    Adc adc;
    SyncProcessor sync;
    SyncOutputs outputs;
    HalfFrequency half;
    Watchdog watchdog;
    Otp otp;

    bool has_program;
    bool held; // in reset
    PinId reset_pin;
    EdgeInput reset_level;
    ResetSource pin_reset, supply_reset;
    Picoseconds supply_check_at;

    Demands demands;
    Picoseconds deadline;
};

static inline bool bit_is_set(unsigned value, unsigned bit) {
    return (value & bit) != 0;
}

static inline unsigned bit_if(bool condition, unsigned bit) {
    return condition ? bit : 0;
}

// For the tables of registers.
#define NUMBERED_BITS(stem)                                                                        \
    { stem "7", stem "6", stem "5", stem "4", stem "3", stem "2", stem "1", stem "0" }
#define DUTY_REGISTER(number, address, bits)                                                       \
    {                                                                                              \
        "DACH" #number, address, true, true, NUMBERED_BITS(bits), NUMBERED_BITS(bits),             \
            PWM_RESET_CODE                                                                         \
    }
#define COUNT_REGISTER(counter)                                                                    \
    { .name = (counter), .address = REGISTER_DERIVED, .readable = true }
