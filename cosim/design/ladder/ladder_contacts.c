// How bad a contact may get, and how bad one must be to explain a reading.
#include "cosim/design/ladder/ladder_rig.h"

static const size_t EVERY_KEY = SIZE_MAX - 1;
static const double METER_ERROR = 0.001; // of VDD: a reading this near to a level counts as on it

typedef struct {
    LadderRig *rig;
    size_t key; // whose contact is varied; for leakage it may be EVERY_KEY
    size_t held;
    LadderCorner corner;
    double volts;
} Probe;

// The codes at the one corner that matters, which saves solving the other two.
static CodeRange corner_codes(LadderRig *rig, LadderCorner corner) {
    const double share = ladder_rig_volts(rig, corner) / rig->check->board->vdd_volts;
    return ladder_adc_codes(&rig->check->adc, (ShareRange){share, share});
}

static bool has_worn_out(void *context, double ohms) {
    const Probe *probe = context;
    const LadderCheck *check = probe->rig->check;
    ladder_rig_contact(probe->rig, probe->key, ohms);
    const CodeRange codes = corner_codes(probe->rig, CORNER_KEYS_HIGH);
    const CodeRange window = check->keys[probe->key].window;
    return check->ladder->pulls_down ? codes.low < window.low : codes.high > window.high;
}

// Leakage only ever moves the pin away from idle.
static bool survives_leakage(void *context, double ohms) {
    const Probe *probe = context;
    const LadderCheck *check = probe->rig->check;
    const bool pulls_down = check->ladder->pulls_down;
    for (size_t key = 0; key < check->ladder->key_count; key++) {
        if (key != probe->held && (key == probe->key || probe->key == EVERY_KEY)) {
            ladder_rig_contact(probe->rig, key, ohms);
        }
    }
    const CodeRange codes = corner_codes(probe->rig, CORNER_KEYS_LOW);
    bool survives = true;
    for (size_t key = 0; key < check->ladder->key_count; key++) {
        const CodeRange window = check->keys[key].window;
        if (probe->held == LADDER_NO_KEY) {
            survives &= pulls_down ? codes.high < window.low : codes.low > window.high;
        } else if (key == probe->held) {
            survives = pulls_down ? codes.high <= window.high : codes.low >= window.low;
        }
    }
    return survives;
}

static double leakage_with(LadderRig *rig, size_t leaking, size_t held, double least_so_far) {
    Probe probe = {.rig = rig, .key = leaking, .held = held};
    if (held != LADDER_NO_KEY) {
        ladder_rig_hold(rig, held, true);
    }
    const bool is_no_worse = least_so_far > 0 && survives_leakage(&probe, least_so_far);
    const double least = is_no_worse ? least_so_far : ladder_least_ohms(survives_leakage, &probe);
    for (size_t key = 0; key < rig->check->ladder->key_count; key++) {
        if (key == held || key == leaking || leaking == EVERY_KEY) {
            ladder_rig_hold(rig, key, false);
        }
    }
    return least;
}

static double self_press(LadderRig *rig, size_t leaking) {
    const double ohms = leakage_with(rig, leaking, LADDER_NO_KEY, 0);
    return isfinite(ohms) ? ohms : NAN;
}

static double least_leakage(LadderRig *rig, size_t leaking, double self_press_ohms) {
    double least = self_press_ohms;
    for (size_t held = rig->check->ladder->key_count; held-- > 0 && isfinite(least);) {
        least = held == leaking ? least : leakage_with(rig, leaking, held, least);
    }
    return isfinite(least) ? least : NAN;
}

void ladder_find_limits(LadderRig *rig, LadderCheck *check) {
    for (size_t key = 0; key < check->ladder->key_count; key++) {
        const double worn = ladder_least_ohms(has_worn_out, &(Probe){.rig = rig, .key = key});
        ladder_rig_hold(rig, key, false);
        check->keys[key].most_contact_ohms = worn > 0 && isfinite(worn) ? worn : NAN;
        check->keys[key].self_press_ohms = self_press(rig, key);
        check->keys[key].least_leakage_ohms =
            least_leakage(rig, key, check->keys[key].self_press_ohms);
    }
    check->least_leakage_ohms = least_leakage(rig, EVERY_KEY, self_press(rig, EVERY_KEY));
}

static bool reaches_reading(void *context, double ohms) {
    const Probe *probe = context;
    ladder_rig_contact(probe->rig, probe->key, ohms);
    const double volts = ladder_rig_volts(probe->rig, probe->corner);
    return probe->rig->check->ladder->pulls_down ? volts <= probe->volts : volts >= probe->volts;
}

static bool is_on_level(const LadderCheck *check, const LadderLevel *level, double volts) {
    const double slack = METER_ERROR * check->board->vdd_volts;
    return volts >= level->min_volts - slack && volts <= level->max_volts + slack;
}

static KeyExplanation explain_key(LadderRig *rig, size_t key, double volts) {
    const LadderCheck *check = rig->check;
    double ohms[CORNER_COUNT];
    for (LadderCorner corner = 0; corner < CORNER_COUNT; corner++) {
        ohms[corner] = ladder_least_ohms(
            reaches_reading, &(Probe){.rig = rig, .key = key, .corner = corner, .volts = volts});
    }
    ladder_rig_hold(rig, key, false);
    const double nominal = ohms[CORNER_NOMINAL];
    const ReadingCause cause = is_on_level(check, &check->keys[key].level, volts) ? READING_HEALTHY
                               : is_on_level(check, &check->idle, volts) || isinf(nominal)
                                   ? READING_OPEN
                               : nominal > 0 ? READING_WORN
                                             : READING_BEYOND;
    return (KeyExplanation){cause, ohms[CORNER_KEYS_HIGH], nominal, ohms[CORNER_KEYS_LOW]};
}

LadderReading ladder_explain(Arena *arena, const LadderCheck *check, double volts) {
    const double share = volts / check->board->vdd_volts;
    LadderReading reading = {
        .volts = volts,
        .code = ladder_adc_code(&check->adc, share),
        .codes = ladder_adc_codes(&check->adc, (ShareRange){share, share}),
        .explanations = ARENA_NEW(arena, KeyExplanation, check->ladder->key_count),
    };
    reading.key = ladder_decode(check, reading.code);
    LadderRig rig;
    Error cannot_happen; // the check has solved this very board
    if (ladder_rig_open(&rig, check, &cannot_happen)) {
        for (size_t key = 0; key < check->ladder->key_count; key++) {
            reading.explanations[key] = explain_key(&rig, key, volts);
        }
    }
    ladder_rig_close(&rig);
    return reading;
}
