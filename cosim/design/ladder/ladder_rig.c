#include "cosim/design/ladder/ladder_rig.h"

static const double LEAST_OHMS = 1e-3, MOST_OHMS = 1e12, OHMS_PRECISION = 1e-7;

AnalogBoard *ladder_corner_board(Arena *arena, const LadderCheck *check, LadderCorner corner) {
    AnalogBoard *board = arena_copy(arena, check->board, 1, sizeof *board);
    board->ladders = arena_copy(arena, board->ladders, board->ladder_count, sizeof(Ladder));
    Ladder *ladder = &board->ladders[check->ladder - check->board->ladders];
    ladder->keys = arena_copy(arena, ladder->keys, ladder->key_count, sizeof(LadderKey));
    const double shift = ((int)corner - CORNER_NOMINAL) * check->tolerance;
    ladder->pull_ohms *= 1 - shift;
    for (size_t i = 0; i < ladder->key_count; i++) {
        ladder->keys[i].ohms *= 1 + shift;
    }
    return board;
}

bool ladder_rig_open(LadderRig *rig, const LadderCheck *check, Error *error) {
    const ChipModel *chip = check->adc.chips[0];
    const PinId pin = check->ladder->pin;
    const Drive input = drive_steady(
        chip->pins[pin].pull_up_ohms > 0 ? chip_adc_state(chip, &check->adc.options) : drive_off());
    *rig = (LadderRig){.check = check, .pin = analog_pin_node(pin)};
    for (LadderCorner corner = 0; corner < CORNER_COUNT; corner++) {
        const AnalogNetlist analog = analog_netlist_build(
            &rig->arena, chip, ladder_corner_board(&rig->arena, check, corner));
        rig->contacts = analog.key_switches[check->ladder - check->board->ladders];
        rig->circuits[corner] = circuit_create(&rig->arena, &analog.netlist, error);
        if (rig->circuits[corner] == NULL) {
            return false;
        }
        circuit_set_drive(rig->circuits[corner], analog_pin_driver(pin), 0, &input);
    }
    return true;
}

void ladder_rig_close(LadderRig *rig) {
    for (LadderCorner corner = 0; corner < CORNER_COUNT; corner++) {
        if (rig->circuits[corner] != NULL) {
            circuit_destroy(rig->circuits[corner]);
        }
    }
    arena_release(&rig->arena);
}

void ladder_rig_contact(LadderRig *rig, size_t key, double ohms) {
    for (LadderCorner corner = 0; corner < CORNER_COUNT; corner++) {
        circuit_set_value(rig->circuits[corner], rig->contacts[key], rig->now, ohms);
    }
}

void ladder_rig_hold(LadderRig *rig, size_t key, bool held) {
    const Ladder *ladder = rig->check->ladder;
    ladder_rig_contact(rig, key, held ? ladder->contact_ohms : ladder->leakage_ohms);
}

double ladder_rig_volts(LadderRig *rig, LadderCorner corner) {
    return circuit_steady_state(rig->circuits[corner], rig->pin, rig->now).mean;
}

LadderLevel ladder_rig_level(LadderRig *rig) {
    const LadderAdc *adc = &rig->check->adc;
    const double vdd = rig->check->board->vdd_volts;
    const double one = ladder_rig_volts(rig, CORNER_KEYS_LOW);
    const double other = ladder_rig_volts(rig, CORNER_KEYS_HIGH);
    LadderLevel level = {.min_volts = fmin(one, other),
                         .volts = ladder_rig_volts(rig, CORNER_NOMINAL),
                         .max_volts = fmax(one, other)};
    level.code = ladder_adc_code(adc, level.volts / vdd);
    level.codes = ladder_adc_codes(adc, (ShareRange){level.min_volts / vdd, level.max_volts / vdd});
    return level;
}

double ladder_least_ohms(bool (*holds)(void *context, double ohms), void *context) {
    double below = LEAST_OHMS, above = MOST_OHMS;
    if (holds(context, below)) {
        return 0;
    }
    if (!holds(context, above)) {
        return INFINITY;
    }
    while (above > below * (1 + OHMS_PRECISION)) {
        const double middle = sqrt(below * above);
        *(holds(context, middle) ? &above : &below) = middle;
    }
    return above;
}
