#include "mcu/peripherals/otp.h"

enum { ROM_BASE = 0x8000, SECURITY_ADDRESS = 0, ERASED = 0xFF };

PinId otp_address_pin(const ChipModel *model, unsigned bit) {
    return chip_numbered_pin(model, "A", bit);
}

PinId otp_mode_pin(const ChipModel *model, unsigned bit) {
    return chip_numbered_pin(model, "MODE", bit);
}

PinId otp_data_pin(const ChipModel *model, unsigned bit) {
    return chip_numbered_pin(model, "DB", bit);
}

PinId otp_control_pin(const ChipModel *model, OtpControl control) {
    static const char *const NAMES[OTP_CONTROLS] = {"CE", "OE", "PGM", "P16", "DAC0"};
    return chip_pin(model, NAMES[control]);
}

void otp_power_on(Otp *otp, Die *die, Core6502 *core) {
    const ChipModel *model = die->model;
    *otp = (Otp){
        .die = die,
        .core = core,
        .vpp_pin = chip_pin(model, "VPP"),
        .first_data_pin = otp_data_pin(model, 0),
        .security = ERASED,
    };
    for (OtpControl control = 0; control < OTP_CONTROLS; control++) {
        otp->control_pins[control] = otp_control_pin(model, control);
    }
    for (unsigned bit = 0; bit < OTP_MODE_BITS; bit++) {
        otp->mode_pins[bit] = otp_mode_pin(model, bit);
    }
    for (unsigned bit = 0; bit < OTP_ADDRESS_BITS; bit++) {
        otp->address_pins[bit] = otp_address_pin(model, bit);
    }
}

void otp_notice(Otp *otp, PinId pin) {
    if (otp->active || pin == otp->vpp_pin) {
        otp->deadline = otp->die->now;
    }
}

static void listen_to(const Otp *otp, const PinId *pins, size_t count) {
    for (size_t i = 0; i < count; i++) {
        die_listen(otp->die, pins[i], otp->active);
    }
}

static void set_active(Otp *otp, bool active) {
    Die *die = otp->die;
    otp->active = active;
    otp->in_pulse = false;
    for (size_t pin = 0; pin < die->model->pin_count; pin++) {
        die_drive(die, (PinId)pin, OWNER_OTP, drive_steady(die_released(die, (PinId)pin)));
        die_claim(die, (PinId)pin, OWNER_OTP, active);
    }
    listen_to(otp, otp->control_pins, OTP_CONTROLS);
    listen_to(otp, otp->mode_pins, OTP_MODE_BITS);
    listen_to(otp, otp->address_pins, OTP_ADDRESS_BITS);
}

// Also brings the deadline forward to the next edge of a train on any of the pins.
static unsigned read_lines(Otp *otp, const PinId *pins, size_t count) {
    unsigned levels = 0;
    for (size_t i = 0; i < count; i++) {
        EdgeInput *input = &otp->die->pins[pins[i]].input;
        edge_input_wake(input, otp->die->now);
        levels |= (unsigned)input->level << i;
        otp->deadline = time_min(otp->deadline, input->deadline);
    }
    return levels;
}

static bool is_in_rom(const Otp *otp, unsigned address) {
    return ROM_BASE + address >= otp->die->model->rom.first_cell;
}

// Programming only clears bits.
static void burn(Otp *otp) {
    const uint16_t cell = (uint16_t)(ROM_BASE + otp->pulse_address);
    if (otp->pulse_mode == OTP_MODE_ARRAY && is_in_rom(otp, otp->pulse_address)) {
        core6502_poke(otp->core, cell, core6502_peek(otp->core, cell) & otp->pulse_data);
    } else if (otp->pulse_mode == OTP_MODE_SECURITY && otp->pulse_address == SECURITY_ADDRESS) {
        otp->security &= otp->pulse_data;
    }
}

static void drive_data(const Otp *otp, bool drives, unsigned address) {
    const bool readable = otp->security == ERASED && is_in_rom(otp, address);
    const unsigned data =
        readable ? core6502_peek(otp->core, (uint16_t)(ROM_BASE + address)) : ERASED;
    for (unsigned bit = 0; bit < 8; bit++) {
        const PinId pin = (PinId)(otp->first_data_pin + bit);
        if (drives) {
            die_push_pull(otp->die, pin, OWNER_OTP, logic_steady((data >> bit & 1) != 0));
        } else {
            die_drive(otp->die, pin, OWNER_OTP, drive_steady(drive_off()));
        }
    }
}

static void follow_lines(Otp *otp) {
    const unsigned controls = read_lines(otp, otp->control_pins, OTP_CONTROLS);
    const unsigned mode = read_lines(otp, otp->mode_pins, OTP_MODE_BITS);
    const unsigned address = read_lines(otp, otp->address_pins, OTP_ADDRESS_BITS);
    const bool selected = (controls >> OTP_CE & 1) != 0 && (controls >> OTP_HIGH_STRAP & 1) != 0 &&
                          (controls >> OTP_LOW_STRAP & 1) == 0;
    const bool outputs = (controls >> OTP_OE & 1) == 0;
    const bool pulses =
        selected && (controls >> OTP_PGM & 1) == 0 && (!outputs || mode == OTP_MODE_SECURITY);
    if (otp->in_pulse && !pulses && otp->die->now > otp->pulse_since) {
        burn(otp);
    }
    drive_data(otp, selected && outputs && mode == OTP_MODE_ARRAY, address);
    if (pulses && (!otp->in_pulse || otp->die->now == otp->pulse_since)) {
        const Port data = {.first = otp->first_data_pin, .width = 8};
        die_flush(otp->die);
        otp->pulse_mode = mode;
        otp->pulse_address = address;
        otp->pulse_data = port_read(&data, otp->die, 0xFF);
        otp->pulse_since = otp->die->now;
    }
    otp->in_pulse = pulses;
}

void otp_wake(Otp *otp) {
    const Die *die = otp->die;
    otp->deadline = TIME_NEVER;
    const bool has_vpp = die_volts(die, otp->vpp_pin) >= die->model->pins[otp->vpp_pin].vpp_volts;
    if (has_vpp != otp->active) {
        set_active(otp, has_vpp); // the board answers with the levels of the lines
    } else if (otp->active) {
        follow_lines(otp);
    }
}
