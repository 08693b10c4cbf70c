#include "cosim/tests/support/firmware_trial.h"

#include "mcu/image/firmware.h"
#include "scenarios/firmware/builtin.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

const char *const MONITOR_CHIPS[MONITOR_CHIP_COUNT] = {"nt6861", "nt68p61a", "nt6862", "wt6018"};

enum { PIECE_SIZE = 1024 };

static const char *or_empty(const char *text) {
    return text != NULL ? text : "";
}

void trial_event(Trial *trial, double ms, const char *verb, ...) {
    char members[PIECE_SIZE];
    va_list arguments;
    va_start(arguments, verb);
    (void)vsnprintf(members, sizeof members, verb, arguments);
    va_end(arguments);
    trial->events = test_format("%s{'at':'%.4fms',%s},", or_empty(trial->events), ms, members);
    trial->end_ms = fmax(trial->end_ms, ms + 1);
}

int trial_measure(Trial *trial, double ms, const char *members, ...) {
    char text[PIECE_SIZE];
    va_list arguments;
    va_start(arguments, members);
    (void)vsnprintf(text, sizeof text, members, arguments);
    va_end(arguments);
    const char *end = strstr(text, "'from'") != NULL ? "to" : "at";
    trial->measures = test_format("%s'm%d':{%s,'%s':'%.4fms'},", or_empty(trial->measures),
                                  trial->measure_count, text, end, ms);
    trial->end_ms = fmax(trial->end_ms, ms);
    return trial->measure_count++;
}

int trial_expect_memory(Trial *trial, double ms, const char *label, int value) {
    return trial_measure(trial, ms, "'memory':'%s','expect':%d", label, value);
}

int trial_expect_dac(Trial *trial, double ms, int channel, int value) {
    return trial_measure(trial, ms, "'register':'DACH%d','expect':%d", channel, value);
}

static void check_measures(const Trial *trial) {
    const cJSON *measure = NULL;
    cJSON_ArrayForEach(measure, pick(trial->result, "measures")) {
        if (cJSON_IsFalse(pick(measure, "passed"))) {
            const char *asked = strstr(trial->measures, test_format("'%s':", measure->string));
            fail_msg("%s: %.*s} gave %g", trial->chip, (int)strcspn(asked, "}"), asked,
                     cJSON_GetNumberValue(pick(measure, "value")));
        }
    }
}

static void check_ddc_and_findings(const Trial *trial) {
    const cJSON *item = NULL;
    cJSON_ArrayForEach(item, pick(trial->result, "ddc")) {
        if (!pick_bool(item, "ok")) {
            fail_msg("%s: %.600s", trial->chip, cJSON_PrintUnformatted(item));
        }
    }
    cJSON_ArrayForEach(item, pick(trial->result, "findings")) {
        if (strcmp(pick_text(item, "code"), or_empty(trial->allowed_finding)) != 0) {
            fail_msg("%s: %s", trial->chip, pick_text(item, "message"));
        }
    }
}

void trial_run(Trial *trial) {
    const char *path = scratch_write_json(
        "trial.json",
        "{'duration':'%.4fms','mcu':{'chip':'%s',%s},'board':{%s},'events':[%s],'measure':{%s}}",
        trial->end_ms, trial->chip, or_empty(trial->mcu), or_empty(trial->board),
        or_empty(trial->events), or_empty(trial->measures));
    ShellResult run = monsim("run '%s' --out out --json", path);
    if (run.status > 1) {
        fail_msg("%s", run.err);
    }
    trial->result = parse_json(run.out);
    check_measures(trial);
    check_ddc_and_findings(trial);
    assert_int_equal(run.status, 0);
}

double trial_value(const Trial *trial, int measure) {
    return pick_number(trial->result, test_format("measures.m%d.value", measure));
}

const uint8_t *builtin_bytes_at(const char *chip, const char *label) {
    BuiltinFirmware builtin;
    Firmware firmware = {0};
    Error error = {0};
    uint32_t address = 0;
    assert_true(builtin_firmware_find(chip, &builtin));
    assert_ok(firmware_parse_labels(test_arena(), builtin.labels, &firmware, &error), error);
    assert_ok(firmware_find_label(&firmware, label, &address, &error), error);
    return builtin.image + builtin.image_size - (0x10000 - address);
}
