#include "mcu/finding.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    const char *name, *meaning;
} CODES[FINDING_CODE_COUNT] = {
    [FINDING_WATCHDOG_RESET] = {"watchdog-reset",
                                "The firmware did not clear the watchdog in time"},
    [FINDING_ILLEGAL_OPCODE] = {"illegal-opcode",
                                "The CPU fetched an undocumented opcode, and stops until a reset"},
    [FINDING_STACK_OVERFLOW] = {"stack-overflow", "The stack grew beyond its memory"},
    [FINDING_UNINITIALISED_RAM] = {"uninitialised-ram",
                                   "RAM was read before anything was written there"},
    [FINDING_UNMAPPED_ACCESS] = {"unmapped-access",
                                 "The CPU used an address with nothing behind it"},
    [FINDING_ROM_WRITE] = {"rom-write", "The CPU wrote to ROM"},
    [FINDING_WRITE_ONLY_READ] = {"write-only-read",
                                 "The CPU read a register that can only be written"},
    [FINDING_ADC_NONLINEAR] = {"adc-nonlinear",
                               "The ADC converted a voltage outside its linear range"},
    [FINDING_ADC_UNSTABLE] = {"adc-unstable", "The ADC's input moved during a conversion"},
    [FINDING_PIN_OVERVOLTAGE] = {"pin-overvoltage", "A pin saw a voltage beyond its limits"},
    [FINDING_PIN_OVERCURRENT] = {"pin-overcurrent", "A pin carried more current than it may"},
    [FINDING_FLOATING_PIN] = {"floating-pin", "An input was read with nothing wired to it"},
    [FINDING_SUPPLY_RANGE] = {"supply-range", "VDD left the chip's operating range"},
    [FINDING_SYNC_RANGE] = {"sync-range", "A steady sync rate is outside the chip's range"},
    [FINDING_I2C_TIMING] = {"i2c-timing", "The I2C bus broke a timing rule"},
    [FINDING_PWM_ZERO] = {"pwm-zero", "A PWM was set to 0, which the datasheet calls unstable"},
    [FINDING_WAV_CLIPPED] = {"wav-clipped", "A recorded signal went beyond the WAV's full scale"},
};

const char *finding_code_name(FindingCode code) {
    return CODES[code].name;
}

const char *finding_code_meaning(FindingCode code) {
    return CODES[code].meaning;
}

void findings_repeat(Findings *findings, uint64_t times) {
    findings->items[findings->latest].count += times;
    findings->total += times;
}

void findings_raise(Findings *findings, FindingCode code, uint32_t subject, Picoseconds at,
                    const char *format, ...) {
    size_t subjects = 0;
    for (size_t i = 0; i < findings->count; i++) {
        const Finding *known = &findings->items[i];
        if (known->code == code &&
            (known->subject == subject || ++subjects == FINDING_SUBJECT_LIMIT)) {
            findings->latest = i;
            findings_repeat(findings, 1);
            return;
        }
    }
    findings->latest = findings->count++;
    Finding *finding = &findings->items[findings->latest];
    *finding = (Finding){.code = code, .subject = subject, .at = at};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->message, sizeof finding->message, format, arguments);
    va_end(arguments);
    findings_repeat(findings, 1);
}
