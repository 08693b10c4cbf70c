// Findings are breaches of a datasheet rule. Repeats are counted, not listed.
#pragma once

#include "waveforms/base/error.h"
#include "waveforms/clock.h"

#include <stddef.h>

typedef enum {
    FINDING_WATCHDOG_RESET,
    FINDING_ILLEGAL_OPCODE,
    FINDING_STACK_OVERFLOW,
    FINDING_UNINITIALISED_RAM,
    FINDING_UNMAPPED_ACCESS,
    FINDING_ROM_WRITE,
    FINDING_WRITE_ONLY_READ,
    FINDING_ADC_NONLINEAR,
    FINDING_ADC_UNSTABLE,
    FINDING_PIN_OVERVOLTAGE,
    FINDING_PIN_OVERCURRENT,
    FINDING_FLOATING_PIN,
    FINDING_SUPPLY_RANGE,
    FINDING_SYNC_RANGE,
    FINDING_I2C_TIMING,
    FINDING_PWM_ZERO,
    FINDING_WAV_CLIPPED,
    FINDING_CODE_COUNT,
} FindingCode;

enum { FINDING_SUBJECT_LIMIT = 16 }; // further subjects are counted with a code's last

typedef struct {
    FindingCode code;
    uint32_t subject; // what tells two of one code apart: a pin, a PC, a rule
    Picoseconds at;   // the first time
    uint64_t count;
    char message[240]; // what happened, at which PC or pin, and the datasheet's limit
} Finding;

// Zeroed, it is empty.
typedef struct {
    uint64_t total; // with repeats
    size_t latest;  // the index of the one last raised or counted
    size_t count;
    Finding items[FINDING_CODE_COUNT * FINDING_SUBJECT_LIMIT];
} Findings;

// Formats the message only the first time.
void findings_raise(Findings *findings, FindingCode code, uint32_t subject, Picoseconds at,
                    const char *format, ...) PRINTF_LIKE(5);

// Counts further repeats of the finding just raised.
void findings_repeat(Findings *findings, uint64_t times);

const char *finding_code_name(FindingCode code);
const char *finding_code_meaning(FindingCode code); // a sentence, with no full stop
