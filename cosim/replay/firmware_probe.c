#include "cosim/replay/firmware_probe.h"

#include "cosim/format/json_out.h"
#include "waveforms/base/names.h"
#include "waveforms/base/path.h"

#include <string.h>
#include <unistd.h>

const char *const VERDICT_FIELD_NAMES[] = {"mode", "power", "mute"};

static const char *labels_beside(Arena *arena, const char *firmware) {
    static const char *const EXTENSIONS[] = {".labels", ".lbl"};
    for (size_t i = 0; i < COUNT_OF(EXTENSIONS); i++) {
        const char *path = path_with_suffix(arena, firmware, EXTENSIONS[i]);
        if (access(path, F_OK) == 0) {
            return path;
        }
    }
    return NULL;
}

static void add_firmware(cJSON *mcu, const ProbeSetup *setup) {
    if (names_equal(setup->firmware, "builtin") || names_equal(setup->firmware, "none")) {
        json_add_text(mcu, "firmware", setup->firmware);
        return;
    }
    Arena arena = {0};
    cJSON *firmware = json_add_object(mcu, "firmware");
    const char *labels =
        setup->labels != NULL ? setup->labels : labels_beside(&arena, setup->firmware);
    json_add_text(firmware, "file", setup->firmware);
    if (labels != NULL) {
        json_add_text(firmware, "labels", labels);
    }
    arena_release(&arena);
}

static Scenario *parse_scenario(const ProbeSetup *setup, const char *name, Error *error) {
    cJSON *root = cJSON_CreateObject();
    json_add_text(root, "duration", "1s");
    cJSON *mcu = json_add_object(root, "mcu");
    json_add_text(mcu, "chip", setup->chip->name);
    if (setup->clock_hz != 0) {
        json_add_integer(mcu, "clock", setup->clock_hz);
    }
    if (setup->firmware != NULL) {
        add_firmware(mcu, setup);
    }
    cJSON *event = json_add_object(json_add_list(root, "events"), NULL);
    json_add_integer(event, "at", 0);
    json_add_text(event, "vga", "off");
    Arena arena = {0};
    Scenario *scenario = scenario_parse(json_line(&arena, root), name, NULL, error);
    arena_release(&arena);
    return scenario;
}

static bool find_variable(const Scenario *scenario, const char *name, int64_t *address,
                          Error *error) {
    const Firmware *firmware = scenario->chip_options.firmware;
    uint32_t labelled = 0;
    if (firmware != NULL && firmware_find_label(firmware, name, &labelled, error)) {
        *address = labelled;
        return true;
    }
    Error not_a_number;
    int64_t number = 0;
    if (!integer_parse(name, &number, &not_a_number)) {
        return firmware != NULL
                   ? error_failed()
                   : error_input(error, "there is no firmware, so no label \"%s\"", name);
    }
    *address = number;
    return (number >= 0 && number < scenario->chip->cpu->data_cells) ||
           error_input(error, "the address %s is outside the chip's memory", name);
}

static int64_t usual_address(const Scenario *scenario, VerdictField field) {
    int64_t address = VERDICT_UNKNOWN;
    Error absent;
    if (!(field == VERDICT_MUTE && find_variable(scenario, "muted", &address, &absent))) {
        find_variable(scenario, VERDICT_FIELD_NAMES[field], &address, &absent);
    }
    // A routine of that name is no variable.
    return address < scenario->chip->rom.first_cell ? address : VERDICT_UNKNOWN;
}

FirmwareProbe probe_of_labels(const Scenario *scenario) {
    FirmwareProbe probe = {0};
    for (VerdictField field = 0; field < VERDICT_FIELD_COUNT; field++) {
        probe.addresses[field] =
            scenario->chip->sync != NULL ? usual_address(scenario, field) : VERDICT_UNKNOWN;
    }
    return probe;
}

static bool find_variables(const ProbeSetup *setup, FirmwareProbe *probe, Error *error) {
    for (VerdictField field = 0; field < VERDICT_FIELD_COUNT; field++) {
        const char *name = setup->variables[field];
        if (name == NULL) {
            probe->addresses[field] = usual_address(probe->scenario, field);
        } else if (!find_variable(probe->scenario, name, &probe->addresses[field], error)) {
            return error_at(error, "--%s-at", VERDICT_FIELD_NAMES[field]);
        }
    }
    return true;
}

bool probe_create(const ProbeSetup *setup, const char *name, Picoseconds duration,
                  FirmwareProbe *probe, Error *error) {
    *probe = (FirmwareProbe){0};
    if (setup->chip->sync == NULL) {
        return error_input(error, "%s has no sync processor", setup->chip->name);
    }
    probe->scenario = parse_scenario(setup, name, error);
    if (probe->scenario == NULL) {
        return false;
    }
    probe->scenario->duration = duration;
    probe->signal = ARENA_NEW(&probe->scenario->arena, VgaSignal, 1);
    probe->scenario->events[0].vga = probe->signal;
    return find_variables(setup, probe, error);
}

Verdict probe_verdict(const FirmwareProbe *probe, const Simulation *simulation) {
    Chip *chip = board_chip(simulation_board(simulation));
    Verdict verdict;
    for (VerdictField field = 0; field < VERDICT_FIELD_COUNT; field++) {
        const int64_t address = probe->addresses[field];
        verdict.fields[field] = address == VERDICT_UNKNOWN
                                    ? VERDICT_UNKNOWN
                                    : chip->model->ops->peek(chip, (uint32_t)address);
    }
    return verdict;
}

bool verdict_is_locked(Verdict verdict) {
    const int *fields = verdict.fields;
    return fields[VERDICT_MODE] != 0 && fields[VERDICT_POWER] <= 0 && fields[VERDICT_MUTE] <= 0;
}

bool verdict_equal(Verdict a, Verdict b) {
    return memcmp(a.fields, b.fields, sizeof a.fields) == 0;
}

const char *verdict_describe(Arena *arena, Verdict verdict) {
    const int mode = verdict.fields[VERDICT_MODE], power = verdict.fields[VERDICT_POWER],
              mute = verdict.fields[VERDICT_MUTE];
    const char *text = "";
    if (mode != VERDICT_UNKNOWN) {
        text = mode == 0 ? ", no mode" : arena_format(arena, ", mode %d", mode);
    }
    if (power != VERDICT_UNKNOWN) {
        text = power < DPMS_STATE_COUNT
                   ? arena_format(arena, "%s, power %s", text, DPMS_STATE_NAMES[power])
                   : arena_format(arena, "%s, power %d", text, power);
    }
    if (mute != VERDICT_UNKNOWN) {
        text = arena_format(arena, "%s, %s", text, mute != 0 ? "muted" : "not muted");
    }
    return *text == '\0' ? text : text + strlen(", ");
}
