#include "cosim/design/ladder/ladder_rig.h"
#include "waveforms/base/names.h"

double ladder_tolerance(const Scenario *scenario, const Ladder *ladder) {
    Arena arena = {0};
    const PartList list = scenario_parts(&arena, scenario, BOARD_SAMPLE);
    const char *prefix = arena_format(&arena, "%s.", ladder->name);
    double widest = 0;
    for (const TolerancedPart *part = list.parts; part < list.parts + list.count; part++) {
        if (part->kind == PART_RESISTOR && names_start_with(part->name, prefix)) {
            widest = fmax(widest, part->tolerance);
        }
    }
    arena_release(&arena);
    return widest;
}

size_t ladder_decode(const LadderCheck *check, int code) {
    for (size_t key = check->ladder->key_count; key-- > 0;) {
        if (code >= check->keys[key].window.low && code <= check->keys[key].window.high) {
            return key;
        }
    }
    return LADDER_NO_KEY;
}

const char *ladder_key_name(const LadderCheck *check, size_t key) {
    return key == LADDER_NO_KEY ? "no key" : check->ladder->keys[key].name;
}

static int clamp(int value, int low, int high) {
    return value < low ? low : value > high ? high : value;
}

// A key, or idle, which is given a window too so that the keys' windows keep away from it.
typedef struct {
    KeyCheck *key;
    const char *name;
} Rung;

static void insert_by_volts(Rung *rungs, size_t count, Rung rung) {
    for (; count > 0 && rungs[count - 1].key->level.volts > rung.key->level.volts; count--) {
        rungs[count] = rungs[count - 1];
    }
    rungs[count] = rung;
}

// The spare codes are shared out. An odd one goes the way that a worn contact moves a key.
static void part_windows(KeyCheck *lower, KeyCheck *upper, bool wear_raises) {
    const int sum = lower->level.codes.high + upper->level.codes.low;
    if (lower->level.code == upper->level.code) {
        lower->window.high = upper->window.low = lower->level.code;
        return;
    }
    lower->window.high =
        clamp((wear_raises ? sum : sum - 1) / 2, lower->level.code, upper->level.code - 1);
    upper->window.low = lower->window.high + 1;
}

// The outermost windows reach as far outwards as inwards. Beyond lie two keys at once, or a short.
static void end_windows(KeyCheck *lowest, KeyCheck *highest, int top_code) {
    const CodeRange bottom = lowest->level.codes, top = highest->level.codes;
    lowest->window.low = clamp(bottom.low - (lowest->window.high - bottom.high), 0, bottom.low);
    highest->window.high = clamp(top.high + (top.low - highest->window.low), top.high, top_code);
}

static void judge_neighbours(Arena *arena, LadderCheck *check, Rung lower, Rung upper) {
    const LadderLevel *below = &lower.key->level, *above = &upper.key->level;
    const double gap = (above->min_volts - below->max_volts) / check->board->vdd_volts *
                       ladder_adc_steps(&check->adc);
    lower.key->margin = fmin(lower.key->margin, gap);
    upper.key->margin = fmin(upper.key->margin, gap);
    check->margin = fmin(check->margin, gap);
    if (below->codes.high < above->codes.low) {
        return;
    }
    lower.key->is_distinct = upper.key->is_distinct = false;
    ARENA_APPEND(arena, check->findings, check->finding_count,
                 (LadderFinding){"keys-overlap",
                                 arena_format(arena,
                                              "%s (codes %d to %d) and %s (%d to %d) cannot "
                                              "always be told apart",
                                              lower.name, below->codes.low, below->codes.high,
                                              upper.name, above->codes.low, above->codes.high)});
}

static void find_windows(Arena *arena, LadderCheck *check) {
    const size_t count = check->ladder->key_count;
    KeyCheck idle = {.level = check->idle};
    Rung *rungs = ARENA_NEW(arena, Rung, count + 1);
    for (size_t i = 0; i < count; i++) {
        insert_by_volts(rungs, i, (Rung){&check->keys[i], ladder_key_name(check, i)});
    }
    insert_by_volts(rungs, count, (Rung){&idle, "idle"});
    for (size_t i = 0; i < count; i++) {
        part_windows(rungs[i].key, rungs[i + 1].key, !check->ladder->pulls_down);
        judge_neighbours(arena, check, rungs[i], rungs[i + 1]);
    }
    end_windows(rungs[0].key, rungs[count].key, ladder_adc_steps(&check->adc) - 1);
}

static void judge_linearity(Arena *arena, LadderCheck *check, size_t index) {
    KeyCheck *key = &check->keys[index];
    const double vdd = check->board->vdd_volts;
    const ShareRange linear = ladder_adc_linear(&check->adc);
    key->is_linear = ladder_adc_is_linear(
        &check->adc, (ShareRange){key->level.min_volts / vdd, key->level.max_volts / vdd});
    if (key->is_linear || check->adc.full_range) {
        return;
    }
    const char *message = arena_format(
        arena, "%s gives %s to %s; the converter is linear from %s to %s",
        ladder_key_name(check, index), quantity_text(key->level.min_volts, UNIT_VOLT).text,
        quantity_text(key->level.max_volts, UNIT_VOLT).text,
        quantity_text(linear.low * vdd, UNIT_VOLT).text,
        quantity_text(linear.high * vdd, UNIT_VOLT).text);
    ARENA_APPEND(arena, check->findings, check->finding_count,
                 (LadderFinding){finding_code_name(FINDING_ADC_NONLINEAR), message});
}

static KeyPair read_pair(const LadderCheck *check, size_t first, size_t second, LadderLevel level) {
    KeyPair pair = {{first, second}, level, ladder_decode(check, level.code), LADDER_NO_KEY};
    for (int code = level.codes.low; code <= level.codes.high; code++) {
        const size_t key = ladder_decode(check, code);
        const bool is_third = key != LADDER_NO_KEY && key != first && key != second;
        if (is_third && (pair.third_key == LADDER_NO_KEY || key == pair.reads_as)) {
            pair.third_key = key;
        }
    }
    return pair;
}

static void find_pairs(Arena *arena, LadderRig *rig, LadderCheck *check) {
    for (size_t first = 0; first < check->ladder->key_count; first++) {
        ladder_rig_hold(rig, first, true);
        for (size_t second = first + 1; second < check->ladder->key_count; second++) {
            ladder_rig_hold(rig, second, true);
            ARENA_APPEND(arena, check->pairs, check->pair_count,
                         read_pair(check, first, second, ladder_rig_level(rig)));
            ladder_rig_hold(rig, second, false);
        }
        ladder_rig_hold(rig, first, false);
    }
}

static bool read_level(LadderRig *rig, LadderLevel *level, Error *error) {
    *level = ladder_rig_level(rig);
    const Error *fault = circuit_fault(rig->circuits[CORNER_NOMINAL]);
    if (fault != NULL) {
        *error = *fault;
    }
    return fault == NULL;
}

static bool analyse(Arena *arena, LadderRig *rig, LadderCheck *check, Error *error) {
    if (!read_level(rig, &check->idle, error)) {
        return false;
    }
    for (size_t i = 0; i < check->ladder->key_count; i++) {
        check->keys[i] = (KeyCheck){.margin = INFINITY, .is_distinct = true};
        ladder_rig_hold(rig, i, true);
        if (!read_level(rig, &check->keys[i].level, error)) {
            return error_at(error, "with %s held", ladder_key_name(check, i));
        }
        ladder_rig_hold(rig, i, false);
        judge_linearity(arena, check, i);
    }
    find_windows(arena, check);
    find_pairs(arena, rig, check);
    ladder_find_limits(rig, check);
    ladder_find_crossings(arena, rig, check);
    return true;
}

LadderCheck *ladder_check(Arena *arena, const LadderAdc *adc, const AnalogBoard *board,
                          size_t index, Error *error) {
    const Ladder *ladder = &board->ladders[index];
    const ChipModel *chip = adc->chips[0];
    if (chip->adc == NULL || ladder_adc_channel(adc, ladder->pin) == SIZE_MAX) {
        error_set(error, ERROR_INPUT, "the ladder \"%s\" is on %s, which is no ADC input of %s",
                  ladder->name, chip->pins[ladder->pin].names[0], chip->name);
        return NULL;
    }
    if (board->vdd_volts <= 0) {
        error_set(error, ERROR_INPUT, "a ladder cannot be read with VDD at 0 V");
        return NULL;
    }
    LadderCheck *check = ARENA_NEW(arena, LadderCheck, 1);
    *check = (LadderCheck){
        .adc = *adc,
        .board = board,
        .ladder = ladder,
        .channel = ladder_adc_channel(adc, ladder->pin),
        .tolerance = isnan(ladder->tolerance) ? LADDER_DEFAULT_TOLERANCE : ladder->tolerance,
        .margin = INFINITY,
        .keys = ARENA_NEW(arena, KeyCheck, ladder->key_count),
    };
    LadderRig rig;
    const bool is_done = ladder_rig_open(&rig, check, error) && analyse(arena, &rig, check, error);
    ladder_rig_close(&rig);
    return is_done ? check : NULL;
}
