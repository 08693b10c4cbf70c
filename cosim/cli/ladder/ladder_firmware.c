#include "cosim/cli/ladder/ladder_firmware.h"

#include "cosim/cli/ladder/ladder_print.h"
#include "cosim/cli/table.h"
#include "cosim/design/ladder/ladder_trial.h"
#include "cosim/replay/firmware_probe.h"
#include "scenarios/firmware/builtin.h"
#include "waveforms/base/names.h"

#include <string.h>

static const Picoseconds USUAL_HOLD = 200 * MILLISECOND, HOLD_LIMIT = 5 * SECOND;
static const char *const CORNER_NAMES[CORNER_COUNT] = {"keys_low", "nominal", "keys_high"};

// One chip's turn.
typedef struct {
    Cli *cli;
    const LadderCheck *check;
    Scenario *scenario;
    TrialSetup setup;
    LadderTrial trial;
    int expected[DESIGN_KEY_LIMIT];
    bool is_builtin;
    bool is_asked_for; // by a flag, not merely part of the scenario
} Turn;

static Scenario *load_firmware(Cli *cli, const LadderJob *job, const ChipModel *chip) {
    const ProbeSetup setup = {.chip = chip,
                              .firmware = cli_text(cli, "firmware"),
                              .labels = cli_text(cli, "labels"),
                              .clock_hz = job->adc.options.clock_hz};
    if (setup.firmware == NULL) {
        return cli_ladder_scenario(cli, chip);
    }
    FirmwareProbe probe;
    int64_t seed = job->scenario != NULL ? (int64_t)job->scenario->seed : -1;
    if (!probe_create(&setup, "--firmware", SECOND, &probe, &cli->error) ||
        !cli_integer(cli, "seed", 0, INT64_MAX, &seed)) {
        scenario_destroy(probe.scenario);
        return NULL;
    }
    for (size_t i = 0; i < probe.scenario->input_count; i++) {
        outputs_protect(cli->outputs, probe.scenario->input_paths[i]);
    }
    probe.scenario->seed = seed >= 0 ? (uint64_t)seed : probe.scenario->seed;
    return probe.scenario;
}

static bool is_builtin(const Scenario *scenario) {
    const Firmware *firmware = scenario->chip_options.firmware;
    const size_t size = firmware->layout.cell_count;
    BuiltinFirmware builtin;
    return builtin_firmware_find(scenario->chip->name, &builtin) && builtin.image_size <= size &&
           memcmp(firmware->bytes + size - builtin.image_size, builtin.image, builtin.image_size) ==
               0;
}

// Keys count from 1 as listed, except that the built-in firmware has names for its own.
static bool read_expected(Turn *turn) {
    static const char *const BUILTIN_KEYS[] = {"menu", "down", "up"};
    Cli *cli = turn->cli;
    const Ladder *ladder = turn->check->ladder;
    bool by_name = turn->is_builtin && !cli_given(cli, "patch");
    for (size_t key = 0; key < ladder->key_count; key++) {
        size_t index = 0;
        by_name &= names_choose(ladder->keys[key].name, BUILTIN_KEYS, COUNT_OF(BUILTIN_KEYS), "key",
                                &index, &(Error){0});
        turn->expected[key] = (int)index + 1;
    }
    for (size_t key = 0; key < ladder->key_count && !by_name; key++) {
        turn->expected[key] = (int)key + 1;
    }
    const Words texts = cli_texts(cli, "expect");
    for (size_t i = 0; i < texts.count; i++) {
        const Assignment given = assignment_of(&cli->arena, texts.items[i]);
        size_t key = 0;
        int64_t value = -1;
        if (given.value == NULL || !integer_parse(given.value, &value, &cli->error) || value < 0 ||
            value > UINT8_MAX) {
            return cli_fail(cli, "expect", "\"%.80s\" is not NAME=BYTE, as in menu=0x10",
                            texts.items[i]);
        }
        if (!cli_choose_key(cli, "expect", ladder, given.name, &key)) {
            return false;
        }
        turn->expected[key] = (int)value;
    }
    return true;
}

static size_t key_of(const Turn *turn, int value) {
    for (size_t key = 0; key < turn->check->ladder->key_count; key++) {
        if (turn->expected[key] == value) {
            return key;
        }
    }
    return LADDER_NO_KEY;
}

static const char *value_text(const Turn *turn, int value) {
    const size_t key = key_of(turn, value);
    return key == LADDER_NO_KEY && value != turn->trial.idle[CORNER_NOMINAL]
               ? arena_format(&turn->cli->arena, "value %d", value)
               : ladder_key_name(turn->check, key);
}

static bool is_right(const Turn *turn, size_t key, LadderCorner corner) {
    const Decoded *decoded = &turn->trial.keys[key][corner];
    return decoded->held == turn->expected[key] && decoded->stray == NO_STRAY &&
           key_of(turn, decoded->released) == LADDER_NO_KEY &&
           decoded->released == turn->trial.idle[corner];
}

static const char *decoded_text(const Turn *turn, size_t key, LadderCorner corner) {
    Arena *arena = &turn->cli->arena;
    const Decoded *decoded = &turn->trial.keys[key][corner];
    const char *text = value_text(turn, decoded->held);
    if (decoded->stray != NO_STRAY) {
        text = arena_format(arena, "%s, and %s in passing", text, value_text(turn, decoded->stray));
    }
    if (decoded->released != turn->trial.idle[corner] ||
        key_of(turn, decoded->released) != LADDER_NO_KEY) {
        text = arena_format(arena, "%s, and %s at rest", text, value_text(turn, decoded->released));
    }
    return text;
}

// Returns what went wrong first, or NULL.
static const char *add_press(const Turn *turn, size_t key, Table *table, cJSON *item) {
    const char *wrong = NULL;
    table_cell(table, "%s", ladder_key_name(turn->check, key));
    json_add_text(item, "pressed", ladder_key_name(turn->check, key));
    json_add_integer(item, "expected", turn->expected[key]);
    for (LadderCorner corner = 0; corner < CORNER_COUNT; corner++) {
        const Decoded *decoded = &turn->trial.keys[key][corner];
        const bool right = is_right(turn, key, corner);
        const char *text = decoded_text(turn, key, corner);
        table_styled(table, right ? STYLE_GOOD : STYLE_BAD, "%s", text);
        wrong = wrong == NULL && !right ? text : wrong;
        cJSON *object = json_add_object(item, CORNER_NAMES[corner]);
        json_add_integer(object, "decoded", decoded->held);
        json_add_integer(object, "released", decoded->released);
        json_add_number(object, "stray", decoded->stray == NO_STRAY ? NAN : (double)decoded->stray);
    }
    json_add_bool(item, "passed", wrong == NULL);
    return wrong;
}

static void report_presses(const Turn *turn, cJSON *object) {
    Cli *cli = turn->cli;
    const char *chip = turn->scenario->chip->name, *wrong[DESIGN_KEY_LIMIT] = {0};
    const size_t count = turn->check->ladder->key_count;
    cli_styled(cli, STYLE_HEADING, "What the %sfirmware decodes on %s\n",
               turn->is_builtin ? "built-in " : "", chip);
    Table *table = table_create(cli, "Pressed|Keys low|Nominal|Keys high");
    cJSON *presses = json_add_list(object, "presses");
    bool passes = true;
    for (size_t key = 0; key < count; key++) {
        wrong[key] = add_press(turn, key, table, json_add_object(presses, NULL));
        passes &= wrong[key] == NULL;
    }
    table_print(table);
    json_add_bool(object, "passed", passes);
    if (!passes && turn->is_builtin && !cli_given(cli, "patch")) {
        cli_styled(cli, STYLE_WARNING,
                   "Its windows are for the reference ladder; --patch gives it those above.\n");
    }
    // A scenario gets the built-in firmware by default, which is no claim that it suits the ladder.
    for (size_t key = 0; key < count && (turn->is_asked_for || !turn->is_builtin); key++) {
        if (wrong[key] != NULL) {
            const char *message = arena_format(&cli->arena, "on %s, %s is decoded as %s", chip,
                                               ladder_key_name(turn->check, key), wrong[key]);
            report_ladder_finding(cli, (LadderFinding){"firmware-mismatch", message});
        }
    }
}

static bool read_hold(Turn *turn) {
    Picoseconds *hold = &turn->setup.hold;
    const double debounce = turn->check->debounce_seconds;
    *hold = USUAL_HOLD + time_from_seconds(isinf(debounce) ? 0 : fmin(2 * debounce, 1));
    return cli_time(turn->cli, "hold", hold) &&
           ((*hold >= MILLISECOND && *hold <= HOLD_LIMIT) ||
            cli_fail(turn->cli, "hold", "must be from 1 ms to %s", time_text(HOLD_LIMIT).text));
}

static bool patch_windows(Turn *turn) {
    Cli *cli = turn->cli;
    const Firmware **firmware = &turn->scenario->chip_options.firmware;
    if (cli_given(cli, "patch")) {
        *firmware = ladder_patch_windows(&cli->arena, turn->check, *firmware, &cli->error);
    }
    return *firmware != NULL || cli_blame(cli, "patch");
}

static bool find_key_variable(Turn *turn) {
    Cli *cli = turn->cli;
    const char *given = cli_text(cli, "key-at"), *name = given != NULL ? given : "key";
    if (turn->scenario->chip_options.firmware == NULL) {
        return error_input(&cli->error, "there is no firmware to press the keys against");
    }
    if (!scenario_find_address(turn->scenario, name, &turn->setup.key_address, &cli->error)) {
        return given != NULL ? cli_blame(cli, "key-at")
                             : error_input(&cli->error, "the firmware has no label \"key\"; say "
                                                        "where it keeps the key with --key-at");
    }
    return turn->setup.key_address < turn->scenario->chip->rom.first_cell ||
           cli_fail(cli, "key-at", "\"%s\" is in ROM, so it is no variable", name);
}

static bool take_turn(Turn *turn, cJSON *list, double measured_volts) {
    Cli *cli = turn->cli;
    if (!find_key_variable(turn)) {
        return !turn->is_asked_for;
    }
    turn->setup.scenario = turn->scenario;
    turn->scenario->chip_options.adc_pull_up = turn->check->adc.options.adc_pull_up;
    turn->is_builtin = is_builtin(turn->scenario);
    int measured = 0;
    if (!read_hold(turn) || !read_expected(turn) || !patch_windows(turn) ||
        !ladder_trial(&cli->arena, turn->check, &turn->setup, &turn->trial, &cli->error) ||
        (!isnan(measured_volts) &&
         !ladder_trial_volts(turn->check, &turn->setup, measured_volts, &measured, &cli->error))) {
        return false;
    }
    cJSON *object = json_add_object(list, NULL);
    json_add_text(object, "chip", turn->scenario->chip->name);
    report_presses(turn, object);
    if (!isnan(measured_volts)) {
        json_add_integer(object, "measured", measured);
        cli_print(cli, "It decodes %s as %s.\n", quantity_text(measured_volts, UNIT_VOLT).text,
                  value_text(turn, measured));
    }
    cli_print(cli, "\n");
    return true;
}

static const char *first_firmware_option(const Cli *cli) {
    static const char *const NAMES[] = {"firmware", "labels", "key-at", "expect", "patch", "hold"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        if (cli_given(cli, NAMES[i])) {
            return NAMES[i];
        }
    }
    return NULL;
}

bool cli_ladder_firmware(Cli *cli, const LadderJob *job, const LadderCheck *check,
                         double measured_volts) {
    const char *option = first_firmware_option(cli), *file = cli_text(cli, "firmware");
    const bool is_none = file != NULL && names_equal(file, "none");
    const bool is_implied = job->scenario != NULL && job->count == 1 && !job->is_design;
    if (is_none || (option == NULL && !is_implied)) {
        return true;
    }
    if (cli_given(cli, "labels") && (file == NULL || names_equal(file, "builtin"))) {
        return cli_fail(cli, "labels", "needs a file for --firmware");
    }
    if (option != NULL && file == NULL && job->scenario == NULL) {
        return cli_fail(cli, option, "needs --firmware");
    }
    bool is_fine = option == NULL || cli_needs_one_ladder(cli, job, option);
    cJSON *list = json_add_list(cli->result, "firmware");
    for (size_t i = 0; i < job->adc.chip_count && is_fine; i++) {
        Turn turn = {.cli = cli,
                     .check = check,
                     .scenario = load_firmware(cli, job, job->adc.chips[i]),
                     .is_asked_for = option != NULL};
        is_fine = turn.scenario != NULL && take_turn(&turn, list, measured_volts);
        scenario_destroy(turn.scenario);
    }
    return is_fine;
}
