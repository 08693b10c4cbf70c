// Names, reset values and memory maps, against the datasheets' tables.
#include "mcu/tests/support/chip_rig.h"

#include <string.h>

enum { ABSENT = -1 };

typedef struct {
    const char *name;
    int address;
    int reads;   // after a reset, with every input high; ABSENT where it is write-only
    int written; // ABSENT where it is read-only, or the datasheet gives no value
} Row;

// clang-format off
static const Row NT6861[] = {
    {"PT0", 0x00, 0xFF, 0xFF}, {"PT1", 0x01, 0x7F, 0x7F}, {"PT2DIR", 0x02, ABSENT, 0xFF},
    {"PT2", 0x03, 0xFF, 0xFF}, {"PT3", 0x04, 0x03, 0x03}, {"MDCON", 0x05, 0x07, 0x0F},
    {"HVCON", 0x06, 0x2F | 0x10 /* VSYNCI is pulled up */, 0x2F}, {"HCNTL", 0x07, 0, ABSENT},
    {"HCNTH", 0x08, 0, ABSENT}, {"VCNTL", 0x09, 0, ABSENT}, {"VCNTH", 0x0A, 0, ABSENT},
    {"SYNCON", 0x0B, ABSENT, 0xFF}, {"ENDAC", 0x0C, ABSENT, 0xFF}, {"AD0REG", 0x0D, 0xC0, 0xC0},
    {"AD1REG", 0x0E, 0, ABSENT}, {"IEX", 0x0F, ABSENT, 0}, {"IRQX", 0x10, 0, ABSENT},
    {"CLRFLG", 0x11, ABSENT, 0}, {"CLRWDT", 0x12, ABSENT, ABSENT}, {"IIADR", 0x13, ABSENT, 0xFF},
    {"IIDAT", 0x14, 0, 0}, {"IISTS", 0x15, 0x08, 0x08}, {"BT", 0x16, ABSENT, 0},
    {"BTCON", 0x17, ABSENT, 0x03}, {0},
};
static const Row NT6862[] = {
    {"PT0", 0x00, 0xFF, 0xFF}, {"PT1", 0x01, 0x7F, 0x7F}, {"PT2DIR", 0x02, ABSENT, 0xFF},
    {"PT2", 0x03, 0xFF, 0xFF}, {"PT3", 0x04, 3, 3}, {"PT4", 0x05, 3, 3}, {"SYNCON", 0x06, 0xFF, 0xFF},
    {"HVCON", 0x07, 0xFF, 0xFF}, {"HCNTL", 0x08, 0, ABSENT}, {"HCNTH", 0x09, 0, 0},
    {"VCNTL", 0x0A, 0, ABSENT}, {"VCNTH", 0x0B, 0, 0}, {"FREECON", 0x0C, ABSENT, 0xFF},
    {"HALFCON", 0x0D, ABSENT, 0xFF}, {"AUTOMUTE", 0x0E, ABSENT, 0xFF}, {"ENDAC", 0x0F, ABSENT, 0xFF},
    {"ENADC", 0x10, ABSENT, 0xFF}, {"AD0REG", 0x11, 0xC0, ABSENT}, {"AD1REG", 0x12, 0, ABSENT},
    {"AD2REG", 0x13, 0, ABSENT}, {"AD3REG", 0x14, 0, ABSENT}, {"NMIPOLL", 0x16, 0, 0},
    {"IRQPOLL", 0x17, 0, ABSENT}, {"IENMI", 0x18, 0, 0}, {"IEIRQ0", 0x19, 0, 0}, {"IEIRQ1", 0x1A, 0, 0},
    {"IEIRQ2", 0x1B, 0, 0}, {"IRQ0", 0x1C, 0, 0}, {"IRQ1", 0x1D, 0, 0}, {"IRQ2", 0x1E, 0, 0},
    {"TRIGGER", 0x1F, 0xFF, 0xFF}, {"CLRWDT", 0x20, ABSENT, ABSENT}, {"CH0ADDR", 0x21, ABSENT, 0xA0},
    {"CH0TXDAT", 0x22, ABSENT, 0}, {"CH0RXDAT", 0x23, 0, ABSENT}, {"CH0CON", 0x24, 0xE0, 0xE0},
    {"CH0CLK", 0x25, ABSENT, 0xFF}, {"CH1ADDR", 0x26, ABSENT, 0xA0}, {"CH1TXDAT", 0x27, ABSENT, 0},
    {"CH1RXDAT", 0x28, 0, ABSENT}, {"CH1CON", 0x29, 0xE0, 0xE0}, {"CH1CLK", 0x2A, ABSENT, 0xFF},
    {"BT", 0x2E, ABSENT, 0}, {"BTCON", 0x2F, ABSENT, 0x03}, {0},
};
static const Row WT6018[] = {
    {"PD", 0x0F, 0x03, 0}, {"PAEN", 0x10, ABSENT, 0}, {"PA", 0x11, 0xFF, 0xFF}, {"PBOE", 0x12, ABSENT, 0},
    {"PB", 0x13, 0xFF, 0xFF}, {"PCOE", 0x14, ABSENT, 0}, {"PC", 0x15, 0xFF, 0xFF}, {"FREQH", 0x16, 0, 0},
    {"FREECON", 0x16, 0, 0}, {"SYNCSTS", 0x17, 0, ABSENT}, {"SYNCON", 0x17, 0, ABSENT},
    {"DDCDAT", 0x18, 0xFF, 0xFF}, {"DDCSTS", 0x19, 0x40, 0xA0}, {"DDCADR", 0x19, 0x40, 0xA0},
    {"INTSTS", 0x1A, 0, 0}, {"INTEN", 0x1A, 0, 0}, {"TIMER", 0x1B, 0, ABSENT},
    {"CLRWDT", 0x1C, ABSENT, ABSENT}, {"ADCDAT", 0x20, 0, 0}, {"ADCEN", 0x20, 0, 0}, {0},
};
// clang-format on

static void check_row(Rig *rig, Row row) {
    Error error;
    const RegisterInfo *info = chip_find_register(rig->model, row.name, &error);
    assert_ok(info != NULL, error);
    assert_int_equal(info->address, row.address);
    assert_int_equal(info->readable, row.reads != ABSENT);
    const unsigned found = rig_memory(rig, (uint32_t)row.address);
    if (found != (row.reads & 0xFF)) {
        fail_msg("%s reads $%02X, not $%02X", row.name, found, row.reads & 0xFF);
    }
    if (row.written != ABSENT) {
        assert_int_equal(rig->model->ops->written(rig->chip, info), row.written);
    }
}

static void check_reset_values(Rig *rig) {
    size_t checked = 2; // HCNT and VCNT
    assert_int_equal(rig_peek(rig, "HCNT") | rig_peek(rig, "VCNT"), 0);
    const Row *row = rig_is(rig, "nt6862") ? NT6862 : rig_is(rig, "wt6018") ? WT6018 : NT6861;
    for (; row->name != NULL; row++, checked++) {
        check_row(rig, *row);
    }
    for (int i = 0; i < (rig_is(rig, "nt6862") ? 13 : 14); i++, checked++) {
        const int address = rig_is(rig, "nt6862")   ? 0x30 + i + (i > 6)
                            : rig_is(rig, "wt6018") ? i
                                                    : 0x18 + i;
        check_row(rig, (Row){test_format("DACH%d", i), address, 0x80, 0x80});
    }
    assert_int_equal(checked, rig->model->register_count);
}

static void every_register_has_its_reset_value(void **state) {
    Rig *rig = rig_stopped(*state);
    check_reset_values(rig);
    for (uint32_t address = 0; address < 0x40; address++) {
        rig->model->ops->write(rig->chip, address, 0x5A);
    }
    rig_wait(rig, 5 * MILLISECOND);
    rig_pulse(rig, "RESET", false, MICROSECOND);
    check_reset_values(rig);
}

static void every_chip_answers_to_the_common_names(void **state) {
    static const char *const NAMES[] = {"DAC0",   "dac12",  "AD0",    "adc1",  "HSYNCI",
                                        "VSYNCI", "HSYNCO", "VSYNCO", "HALFI", "HALFO",
                                        "SDA",    "SCL",    "RESET"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        assert_int_not_equal(chip_pin(rig_model(*state), NAMES[i]), PIN_NONE);
    }
}

static void no_name_is_on_two_pins(void **state) {
    const ChipModel *model = rig_model(*state);
    for (size_t pin = 0; pin < model->pin_count; pin++) {
        for (size_t i = 0; i < PIN_NAME_LIMIT && model->pins[pin].names[i] != NULL; i++) {
            assert_int_equal(chip_pin(model, model->pins[pin].names[i]), pin);
        }
    }
}

static void shared_pins_are_those_of_the_datasheets(void **state) {
    (void)state;
    static const char *const PAIRS[][3] = {
        {"nt6861", "P00", "DAC8"},   {"nt6861", "P05", "DAC13"}, {"nt6861", "P06", "VSYNCO"},
        {"nt6861", "P07", "HSYNCO"}, {"nt6861", "P10", "AD0"},   {"nt6861", "P12", "HALFHO"},
        {"nt6861", "P13", "HALFHI"}, {"nt6861", "P16", "INTE"},  {"nt6861", "P30", "SDA"},
        {"nt68p61a", "DAC2", "OE"},  {"nt68p61a", "P14", "CE"},  {"nt68p61a", "RESET", "VPP"},
        {"nt6862", "P00", "DAC7"},   {"nt6862", "DAC0", "ADC2"}, {"nt6862", "DAC1", "ADC3"},
        {"nt6862", "DAC4", "SCL1"},  {"nt6862", "DAC5", "SDA1"}, {"nt6862", "P14", "PATTERN"},
        {"nt6862", "P15", "INTE0"},  {"nt6862", "P31", "SCL0"},  {"wt6018", "PA0", "DA8"},
        {"wt6018", "PA7", "HSO"},    {"wt6018", "PB0", "HLFO"},  {"wt6018", "PB3", "PATTERN"},
        {"wt6018", "PB6", "IRQ"},    {"wt6018", "PC1", "AD1"},   {"wt6018", "PD0", "SCL"},
    };
    for (size_t i = 0; i < COUNT_OF(PAIRS); i++) {
        const ChipModel *model = rig_model(PAIRS[i][0]);
        assert_int_not_equal(chip_pin(model, PAIRS[i][1]), PIN_NONE);
        assert_int_equal(chip_pin(model, PAIRS[i][1]), chip_pin(model, PAIRS[i][2]));
    }
}

static const char *pin_error(const char *chip, uint8_t package, const char *name) {
    ChipOptions options = chip_default_options(rig_model(chip));
    options.package_pins = package;
    PinId pin;
    Error error;
    assert_false(chip_find_pin(rig_model(chip), &options, name, &pin, &error));
    return test_format("%s", error.message);
}

static void a_missing_pin_lists_what_there_is(void **state) {
    (void)state;
    assert_string_equal(pin_error("nt6862", 42, "DAC13"),
                        "nt6862 has no pin \"DAC13\" (it has DAC0 to DAC12)");
    assert_string_equal(pin_error("nt6861", 40, "ad2"),
                        "nt6861 has no pin \"ad2\" (it has AD0 and AD1)");
    assert_contains(
        pin_error("nt6862", 40, "P40"),
        "nt6862 in its 40-pin package has no pin \"P40\" (it has P00 to P07, P10 to P16");
    assert_contains(pin_error("wt6018", 40, "HSYNKI"), "did you mean \"HSYNCI\"?");
    assert_contains(pin_error("nt6861", 40, "PATTERN"), "DAC0 to DAC13, HALFI");
    assert_contains(pin_error("6502", 0, "DAC0"), "(it has none)");
}

static void registers_go_by_name_or_address(void **state) {
    (void)state;
    const ChipModel *model = rig_model("NT6861");
    Error error;
    static const char *const SPELLINGS[] = {"hvcon", "HV CON", "HV_CON", "$06", "0x06", "6"};
    for (size_t i = 0; i < COUNT_OF(SPELLINGS); i++) {
        assert_ptr_equal(chip_find_register(model, SPELLINGS[i], &error),
                         chip_register_at(model, 6));
    }
    assert_null(chip_find_register(model, "FREECON", &error));
    assert_contains(error.message, "nt6861 has no register \"FREECON\"");
    assert_contains(error.message, "BTCON, DACH0 to DACH13");
    assert_null(chip_find_register(rig_model("nt6862"), "$37", &error));
    assert_null(chip_find("nt6863", &error));
    assert_contains(error.message, "nt68p61a, nt6862, wt6018");
}

static void ram_has_its_bounds(void **state) {
    Rig *rig = rig_idle(*state);
    const uint32_t end = rig_is(rig, "nt6862") ? 0x280 : rig_is(rig, "wt6018") ? 0x1A0 : 0x200;
    const uint32_t probes[] = {0x7F, 0x80, end - 1, end};
    for (size_t i = 0; i < COUNT_OF(probes); i++) {
        rig->model->ops->write(rig->chip, probes[i], 0x12);
        assert_int_equal(rig_memory(rig, probes[i]), i == 1 || i == 2 ? 0x12 : 0xFF);
    }
    rig->model->ops->write(rig->chip, 0x185, 0x34);
    rig->model->ops->write(rig->chip, 0x85, 0x56);
    assert_int_equal(rig_memory(rig, 0x185), end == 0x200 ? 0x56 : 0x34); // the NT6861's mirror
    rig->model->ops->write(rig->chip, RIG_CODE, 0);
    assert_int_equal(rig_memory(rig, RIG_CODE), 0xA2);
}

static void design_tools_see_each_pwm_pin(void **state) {
    (void)state;
    const ChipModel *model = rig_model("wt6018");
    ChipOptions options = chip_default_options(model);
    DriveState low, high;
    assert_true(chip_pwm_states(model, &options, chip_pin(model, "DA7"), &low, &high));
    assert_near(low.ohms, 80, 1e-9);
    assert_true(isinf(high.ohms));
    options.r_on_ohms = 0;
    assert_true(chip_pwm_states(model, &options, chip_pin(model, "DA8"), &low, &high));
    assert_true(low.ohms == 0 && high.ohms == 250 && high.vdd_share == 1);
    assert_false(chip_pwm_states(model, &options, chip_pin(model, "PB2"), &low, &high));
    assert_true(isinf(chip_adc_state(model, &options).ohms));
    options.adc_pull_up = true;
    assert_near(chip_adc_state(model, &options).ohms, 22e3, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_EVERY_CHIP(every_register_has_its_reset_value),
        ON_EVERY_CHIP(every_chip_answers_to_the_common_names),
        ON_EVERY_CHIP(no_name_is_on_two_pins),
        cmocka_unit_test(shared_pins_are_those_of_the_datasheets),
        cmocka_unit_test(a_missing_pin_lists_what_there_is),
        cmocka_unit_test(registers_go_by_name_or_address),
        ON_EVERY_CHIP(ram_has_its_bounds),
        cmocka_unit_test(design_tools_see_each_pwm_pin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
