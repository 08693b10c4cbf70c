#include "cosim/design/ladder/ladder_trial.h"

#include "cosim/sim/simulation.h"

enum { TABLE_KEY_LIMIT = 8 }; // the room that the built-in firmware's keys.s leaves
static const Picoseconds POLL = MILLISECOND;

static PinId same_pin(const ChipModel *from, const ChipModel *to, PinId pin) {
    PinId found = PIN_NONE;
    for (size_t i = 0; i < PIN_NAME_LIMIT && from->pins[pin].names[i] != NULL; i++) {
        found = found == PIN_NONE ? chip_pin(to, from->pins[pin].names[i]) : found;
    }
    return found;
}

// Chips number their pins differently. Parts on a pin that this one lacks are left off.
static void move_to_chip(Arena *arena, const LadderCheck *check, const ChipModel *chip,
                         AnalogBoard *board) {
    const LadderAdc *adc = &check->adc;
    const AnalogBoard old = *board;
    board->filters = ARENA_NEW(arena, Filter, old.filter_count);
    board->filter_count = board->ladder_count = 0;
    for (size_t i = 0; i < old.filter_count; i++) {
        board->filters[board->filter_count] = old.filters[i];
        PinId *pin = &board->filters[board->filter_count].pin;
        *pin = same_pin(adc->chips[0], chip, *pin);
        board->filter_count += *pin != PIN_NONE;
    }
    for (size_t i = 0; i < old.ladder_count; i++) {
        Ladder ladder = old.ladders[i];
        const size_t channel = ladder_adc_channel(adc, ladder.pin);
        ladder.pin = channel != SIZE_MAX ? chip_adc_pin(chip, channel)
                                         : same_pin(adc->chips[0], chip, ladder.pin);
        board->ladders[board->ladder_count] = ladder;
        board->ladder_count += ladder.pin != PIN_NONE;
    }
}

// The setup's scenario with the check's board, and with nothing that it does or measures.
static Scenario quiet_scenario(Arena *arena, const LadderCheck *check, const TrialSetup *setup,
                               LadderCorner corner) {
    Scenario scenario = *setup->scenario;
    scenario.board = *ladder_corner_board(arena, check, corner);
    move_to_chip(arena, check, scenario.chip, &scenario.board);
    scenario.event_count = scenario.record_count = scenario.measure_count = 0;
    scenario.programmer = NULL;
    scenario.duration = TIME_LIMIT;
    return scenario;
}

static int peek_key(const Simulation *simulation, const TrialSetup *setup) {
    Chip *chip = board_chip(simulation_board(simulation));
    return chip->model->ops->peek(chip, setup->key_address);
}

// Runs for one hold time. The byte should go from where it starts to where it ends in one step.
static bool watch(Simulation *simulation, const TrialSetup *setup, int *value, int *stray,
                  Error *error) {
    const Picoseconds end = simulation_now(simulation) + setup->hold;
    const int start = peek_key(simulation, setup);
    *value = start;
    while (simulation_now(simulation) < end) {
        if (!simulation_run_until(simulation, time_min(simulation_now(simulation) + POLL, end),
                                  error)) {
            return false;
        }
        const int now = peek_key(simulation, setup);
        *stray = now != *value && *value != start ? *value : *stray;
        *value = now;
    }
    return true;
}

static bool press_all(Simulation *simulation, const LadderCheck *check, const TrialSetup *setup,
                      LadderTrial *trial, LadderCorner corner, Error *error) {
    const AnalogBoard *board = &simulation_scenario(simulation)->board;
    size_t ladder = 0;
    while (board->ladders[ladder].name != check->ladder->name) {
        ladder++;
    }
    if (!simulation_run_until(simulation, setup->hold, error)) {
        return false;
    }
    trial->idle[corner] = peek_key(simulation, setup);
    for (size_t key = 0; key < check->ladder->key_count; key++) {
        Decoded *decoded = &trial->keys[key][corner];
        decoded->stray = NO_STRAY;
        const Event press = {.kind = EVENT_PRESS, .press = {ladder, key, setup->hold}};
        if (!simulation_apply(simulation, &press, error) ||
            !watch(simulation, setup, &decoded->held, &decoded->stray, error) ||
            !watch(simulation, setup, &decoded->released, &decoded->stray, error)) {
            return false;
        }
    }
    return true;
}

bool ladder_trial(Arena *arena, const LadderCheck *check, const TrialSetup *setup,
                  LadderTrial *trial, Error *error) {
    trial->keys = arena_allocate(arena, check->ladder->key_count, sizeof *trial->keys);
    bool is_fine = true;
    for (LadderCorner corner = 0; corner < CORNER_COUNT && is_fine; corner++) {
        const Scenario scenario = quiet_scenario(arena, check, setup, corner);
        Simulation *simulation = simulation_create(&scenario, SIMULATION_AS_WRITTEN, error);
        is_fine = simulation != NULL && press_all(simulation, check, setup, trial, corner, error);
        simulation_destroy(simulation);
    }
    return is_fine;
}

bool ladder_trial_volts(const LadderCheck *check, const TrialSetup *setup, double volts, int *value,
                        Error *error) {
    Arena arena = {0};
    Scenario scenario = quiet_scenario(&arena, check, setup, CORNER_NOMINAL);
    const NodeId pin = analog_pin_node(chip_adc_pin(scenario.chip, check->channel));
    Event drive = {.at = setup->hold,
                   .kind = EVENT_DRIVE,
                   .drive = {.signal = {check->ladder->name, pin}, .source = {.volts = volts}}};
    scenario.events = &drive;
    scenario.event_count = 1;
    Simulation *simulation = simulation_create(&scenario, SIMULATION_AS_WRITTEN, error);
    const bool has_run =
        simulation != NULL && simulation_run_until(simulation, 2 * setup->hold, error);
    *value = has_run ? peek_key(simulation, setup) : 0;
    simulation_destroy(simulation);
    arena_release(&arena);
    return has_run;
}

Firmware *ladder_patch_windows(Arena *arena, const LadderCheck *check, const Firmware *firmware,
                               Error *error) {
    const size_t count = check->ladder->key_count;
    uint32_t address = 0;
    if (!firmware_find_label(firmware, "key_windows", &address, error)) {
        return NULL;
    }
    if (count > TABLE_KEY_LIMIT) {
        error_set(error, ERROR_INPUT, "the table key_windows has room for %d keys, not %zu",
                  TABLE_KEY_LIMIT, count);
        return NULL;
    }
    uint8_t table[1 + 2 * TABLE_KEY_LIMIT] = {(uint8_t)count};
    for (size_t i = 0; i < count; i++) {
        table[1 + 2 * i] = (uint8_t)check->keys[i].window.low;
        table[2 + 2 * i] = (uint8_t)check->keys[i].window.high;
    }
    const RomLayout layout = firmware->layout;
    Firmware *copy = arena_copy(arena, firmware, 1, sizeof *copy);
    copy->bytes = arena_copy(arena, firmware->bytes, layout.cell_count, layout.cell_bytes);
    copy->present = arena_copy(arena, firmware->present, layout.cell_count, sizeof(bool));
    return firmware_patch(copy, address, (Bytes){table, 1 + 2 * count}, error) ? copy : NULL;
}
