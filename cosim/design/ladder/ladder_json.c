#include "cosim/design/ladder/ladder_export.h"
#include "waveforms/quantity.h"

static void add_range(cJSON *object, const char *name, CodeRange range) {
    json_add_numbers(object, name, (double[]){range.low, range.high}, 2);
}

static void add_codes(cJSON *object, int code, CodeRange codes) {
    json_add_numbers(object, "codes", (double[]){codes.low, code, codes.high}, 3);
}

static void add_key_name(cJSON *object, const char *name, const LadderCheck *check, size_t key) {
    json_add_text(object, name, key == LADDER_NO_KEY ? NULL : ladder_key_name(check, key));
}

static void add_pin(cJSON *object, const LadderCheck *check) {
    char name[24];
    snprintf(name, sizeof name, "AD%zu", check->channel);
    json_add_text(object, "pin", name);
}

static void add_level(cJSON *object, const LadderLevel *level) {
    json_add_numbers(object, "volts", (double[]){level->min_volts, level->volts, level->max_volts},
                     3);
    add_codes(object, level->code, level->codes);
}

static void add_chip_codes(cJSON *object, const LadderCheck *check, const LadderLevel *level) {
    const double vdd = check->board->vdd_volts;
    const ShareRange input = {level->min_volts / vdd, level->max_volts / vdd};
    for (size_t i = 0; i < check->adc.chip_count; i++) {
        const LadderAdc one = ladder_adc_only(&check->adc, i);
        add_codes(json_add_object(object, one.chips[0]->name),
                  ladder_adc_code(&one, level->volts / vdd), ladder_adc_codes(&one, input));
    }
}

static void add_crossings(cJSON *list, const LadderCheck *check, LadderCrossings crossings) {
    for (size_t i = 0; i < crossings.count; i++) {
        cJSON *item = json_add_object(list, NULL);
        add_key_name(item, "key", check, crossings.items[i].key);
        json_add_number(item, "time", crossings.items[i].seconds);
        json_add_number(item, "longest", crossings.items[i].longest_seconds);
    }
}

static void add_key(cJSON *object, const LadderCheck *check, size_t index) {
    const KeyCheck *key = &check->keys[index];
    add_key_name(object, "name", check, index);
    add_pin(object, check);
    json_add_number(object, "ohms", check->ladder->keys[index].ohms);
    add_level(object, &key->level);
    add_range(object, "window", key->window);
    json_add_number(object, "margin", key->margin);
    json_add_bool(object, "linear", key->is_linear);
    json_add_number(object, "max_contact", key->most_contact_ohms);
    json_add_number(object, "min_leakage", key->least_leakage_ohms);
    json_add_number(object, "self_press", key->self_press_ohms);
    add_crossings(json_add_list(object, "press"), check, key->crossings[LADDER_PRESS]);
    add_crossings(json_add_list(object, "release"), check, key->crossings[LADDER_RELEASE]);
    if (check->adc.chip_count > 1) {
        add_chip_codes(json_add_object(object, "chips"), check, &key->level);
    }
}

static void add_pair(cJSON *object, const LadderCheck *check, const KeyPair *pair) {
    cJSON *keys = json_add_list(object, "keys");
    add_key_name(keys, NULL, check, pair->keys[0]);
    add_key_name(keys, NULL, check, pair->keys[1]);
    add_pin(object, check);
    add_level(object, &pair->level);
    add_key_name(object, "reads_as", check, pair->reads_as);
    add_key_name(object, "third_key", check, pair->third_key);
}

static const char *wiring_name(const Ladder *ladder) {
    return ladder->wiring == LADDER_SERIES ? "series" : "parallel";
}

static void add_wiring(cJSON *object, const LadderCheck *check) {
    const Ladder *ladder = check->ladder;
    json_add_number(object, "pullup", ladder->pulls_down ? NAN : ladder->pull_ohms);
    json_add_number(object, "pulldown", ladder->pulls_down ? ladder->pull_ohms : NAN);
    json_add_text(object, "wiring", wiring_name(ladder));
    json_add_number(object, "tolerance", check->tolerance);
}

static void add_ladder(cJSON *object, const LadderCheck *check) {
    json_add_text(object, "name", check->ladder->name);
    add_pin(object, check);
    add_wiring(object, check);
    json_add_number(object, "margin", check->margin);
    add_level(json_add_object(object, "idle"), &check->idle);
    json_add_number(object, "min_leakage", check->least_leakage_ohms);
    json_add_number(object, "debounce", check->debounce_seconds);
}

void json_add_ladders(cJSON *result, const LadderCheck *checks, size_t count) {
    double margin = INFINITY, debounce = 0;
    for (size_t i = 0; i < count; i++) {
        margin = fmin(margin, checks[i].margin);
        debounce = fmax(debounce, checks[i].debounce_seconds);
    }
    json_add_number(result, "margin", margin);
    add_wiring(result, &checks[0]);
    json_add_number(result, "adc_error", ladder_adc_error(&checks[0].adc));
    json_add_number(result, "debounce", debounce);
    cJSON *chips = json_add_list(result, "chips"), *keys = json_add_list(result, "keys");
    cJSON *pairs = json_add_list(result, "pairs"), *ladders = json_add_list(result, "ladders");
    for (size_t i = 0; i < checks[0].adc.chip_count; i++) {
        json_add_text(chips, NULL, checks[0].adc.chips[i]->name);
    }
    for (const LadderCheck *check = checks; check < checks + count; check++) {
        add_ladder(json_add_object(ladders, NULL), check);
        for (size_t i = 0; i < check->ladder->key_count; i++) {
            add_key(json_add_object(keys, NULL), check, i);
        }
        for (size_t i = 0; i < check->pair_count; i++) {
            add_pair(json_add_object(pairs, NULL), check, &check->pairs[i]);
        }
    }
}

void json_add_reading(cJSON *object, const LadderCheck *check, const LadderReading *reading) {
    static const char *const CAUSES[] = {"healthy", "worn", "open", "beyond"};
    json_add_number(object, "volts", reading->volts);
    add_codes(object, reading->code, reading->codes);
    add_key_name(object, "reads_as", check, reading->key);
    cJSON *list = json_add_list(object, "if_held");
    for (size_t key = 0; key < check->ladder->key_count; key++) {
        const KeyExplanation *why = &reading->explanations[key];
        cJSON *item = json_add_object(list, NULL);
        add_key_name(item, "name", check, key);
        json_add_text(item, "cause", CAUSES[why->cause]);
        if (why->cause == READING_HEALTHY || why->cause == READING_WORN) {
            json_add_numbers(item, "contact", (double[]){why->min_ohms, why->ohms, why->max_ohms},
                             3);
        }
    }
}

static void add_parts(cJSON *object, const LadderCheck *check) {
    const Ladder *ladder = check->ladder;
    add_pin(object, check);
    json_add_number(object, ladder->pulls_down ? "pulldown" : "pullup", ladder->pull_ohms);
    json_add_text(object, "wiring", wiring_name(ladder));
    json_add_number(object, "tolerance", check->tolerance);
    json_add_number(object, "c", ladder->farads);
    json_add_number(object, "contact", ladder->contact_ohms);
    if (isfinite(ladder->leakage_ohms)) {
        json_add_number(object, "leakage", ladder->leakage_ohms);
    }
    char bounce[64];
    snprintf(bounce, sizeof bounce, "%sms",
             decimal_text((double)ladder->bounce / MILLISECOND).text);
    json_add_text(object, "bounce", bounce);
    cJSON *keys = json_add_list(object, "keys");
    for (size_t i = 0; i < ladder->key_count; i++) {
        cJSON *key = json_add_object(keys, NULL);
        json_add_text(key, "name", ladder->keys[i].name);
        json_add_number(key, "r", ladder->keys[i].ohms);
    }
}

void json_add_ladder_parts(cJSON *object, const LadderCheck *checks, size_t count) {
    for (size_t i = 0; i < count; i++) {
        add_parts(json_add_object(object, checks[i].ladder->name), &checks[i]);
    }
}
