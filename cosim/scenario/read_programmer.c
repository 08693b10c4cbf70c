#include "cosim/scenario/read_programmer.h"

#include "board/programmer.h"

const JsonShape PROGRAMMER_SHAPE = JSON_SHAPE("programmer", 0, "secure", "vpp", "pulse");

static const QuantityRange PROGRAMMING_VOLTAGES = {UNIT_VOLT, 0, 25};

static bool require_otp(Json value, const ChipModel *chip) {
    return programmer_fits(chip) ||
           json_fail(value, "%s has no OTP modes (nt68p61a has)", chip->name);
}

bool read_blank(Json value, Scenario *scenario) {
    return json_bool(value, &scenario->chip_options.blank) &&
           (!scenario->chip_options.blank || require_otp(value, scenario->chip));
}

bool read_programmer(Json value, Scenario *scenario) {
    if (!json_present(value)) {
        return true;
    }
    if (!json_check_object(value, &PROGRAMMER_SHAPE) || !require_otp(value, scenario->chip)) {
        return false;
    }
    if (scenario->chip_options.firmware == NULL) {
        return json_fail(value, "mcu.firmware is \"none\", so there is nothing to burn");
    }
    ProgrammerSetup *setup = ARENA_NEW(&scenario->arena, ProgrammerSetup, 1);
    *setup = programmer_default_setup(scenario->chip_options.firmware);
    scenario->programmer = setup;
    scenario->chip_options.blank = true;
    Json pulse = json_member(value, "pulse");
    return json_bool(json_member(value, "secure"), &setup->secures) &&
           json_quantity(json_member(value, "vpp"), PROGRAMMING_VOLTAGES, &setup->vpp_volts) &&
           read_length(pulse, &setup->pulse) &&
           (setup->pulse <= SECOND || json_fail(pulse, "a programming pulse lasts at most 1 s"));
}
