#include "mcu/finding.h"

#include <stdarg.h>
#include <stdio.h>

static const char *const CODE_NAMES[FINDING_CODE_COUNT] = {
    [FINDING_WATCHDOG_RESET] = "watchdog-reset",
    [FINDING_ILLEGAL_OPCODE] = "illegal-opcode",
    [FINDING_STACK_OVERFLOW] = "stack-overflow",
    [FINDING_UNINITIALISED_RAM] = "uninitialised-ram",
    [FINDING_UNMAPPED_ACCESS] = "unmapped-access",
    [FINDING_ROM_WRITE] = "rom-write",
    [FINDING_WRITE_ONLY_READ] = "write-only-read",
    [FINDING_ADC_NONLINEAR] = "adc-nonlinear",
    [FINDING_ADC_UNSTABLE] = "adc-unstable",
    [FINDING_PIN_OVERVOLTAGE] = "pin-overvoltage",
    [FINDING_PIN_OVERCURRENT] = "pin-overcurrent",
    [FINDING_FLOATING_PIN] = "floating-pin",
    [FINDING_SUPPLY_RANGE] = "supply-range",
    [FINDING_SYNC_RANGE] = "sync-range",
    [FINDING_I2C_TIMING] = "i2c-timing",
    [FINDING_PWM_ZERO] = "pwm-zero",
    [FINDING_WAV_CLIPPED] = "wav-clipped",
};

const char *finding_code_name(FindingCode code) {
    return CODE_NAMES[code];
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

const Finding *findings_find(const Findings *findings, FindingCode code) {
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->items[i].code == code) {
            return &findings->items[i];
        }
    }
    return NULL;
}
