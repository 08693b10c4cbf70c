// The NT68P61A's ROM as a programmer sees it. With VPP on RESET the rest of the chip stops, and its
// pins become the address, data and control lines of an EPROM.
//
// Limitations: set-up and hold times are not checked, and the factory's stress and test-row modes
// have no effect.
#pragma once

#include "mcu/cpu/core6502.h"
#include "mcu/peripherals/port.h"

enum { OTP_ADDRESS_BITS = 15, OTP_MODE_BITS = 3 };
enum { OTP_MODE_ARRAY = 0, OTP_MODE_SECURITY = 1 };

typedef enum { OTP_CE, OTP_OE, OTP_PGM, OTP_HIGH_STRAP, OTP_LOW_STRAP, OTP_CONTROLS } OtpControl;

typedef struct {
    Die *die;
    Core6502 *core;
    PinId vpp_pin;
    PinId control_pins[OTP_CONTROLS], mode_pins[OTP_MODE_BITS], address_pins[OTP_ADDRESS_BITS];
    PinId first_data_pin;

    bool active;
    uint8_t security; // any 0 hides the ROM from the pins

    bool in_pulse;
    unsigned pulse_mode, pulse_address;
    uint8_t pulse_data;
    Picoseconds pulse_since;
    Picoseconds deadline;
} Otp;

void otp_power_on(Otp *otp, Die *die, Core6502 *core);

// After any input. It looks at the pins once all that happens at this instant has arrived.
void otp_notice(Otp *otp, PinId pin);

void otp_wake(Otp *otp);

// The name of each line: "A0", "MODE2", "DB7", "CE".
PinId otp_address_pin(const ChipModel *model, unsigned bit);
PinId otp_mode_pin(const ChipModel *model, unsigned bit);
PinId otp_data_pin(const ChipModel *model, unsigned bit);
PinId otp_control_pin(const ChipModel *model, OtpControl control);
