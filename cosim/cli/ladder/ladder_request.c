// The flags that say what `ladder design` may choose.
#include "cosim/cli/ladder/ladder_flags.h"
#include "cosim/scenario/part_values.h"
#include "waveforms/base/names.h"

#include <string.h>

static const double LEAST_KEY_OHMS = 10, MOST_KEY_OHMS = 10e6;

// Only ratios matter, and one decade has them all. With other values fixed, it takes more.
static const QuantityRange ONE_DECADE = {UNIT_OHM, 3.3e3, 33e3},
                           SANE_PULLS = {UNIT_OHM, 1e3, 100e3};

static bool add_listed_names(Cli *cli, const char *text, Ladder *ladder) {
    char *rest = arena_format(&cli->arena, "%s", text);
    for (char *comma = rest; comma != NULL; rest = comma != NULL ? comma + 1 : NULL) {
        comma = strchr(rest, ',');
        if (comma != NULL) {
            *comma = '\0';
        }
        if (!cli_add_key(cli, "keys", ladder, text_trim(rest))) {
            return false;
        }
    }
    return true;
}

// Where only a count is given: the scenario's names, those of --keep, then key1, key2...
static bool add_counted_names(Cli *cli, const Ladder *old, size_t count, Ladder *ladder) {
    const Words kept = cli_texts(cli, "keep");
    bool is_fine = true;
    for (size_t i = 0; i < old->key_count && i < count && is_fine; i++) {
        is_fine = cli_add_key(cli, "keys", ladder, old->keys[i].name);
    }
    for (size_t i = 0; i < kept.count && is_fine && ladder->key_count < count; i++) {
        const Assignment given = assignment_of(&cli->arena, kept.items[i]);
        int64_t number = 0;
        const bool is_numbered = names_start_with(given.name, "key") &&
                                 integer_parse(given.name + 3, &number, &(Error){0});
        if (given.value != NULL && !is_numbered &&
            ladder_find_key(ladder, given.name) == ladder->key_count) {
            is_fine = cli_add_key(cli, "keep", ladder, given.name);
        }
    }
    for (size_t number = ladder->key_count + 1; ladder->key_count < count && is_fine; number++) {
        const char *name = arena_format(&cli->arena, "key%zu", number);
        is_fine = ladder_find_key(ladder, name) < ladder->key_count ||
                  cli_add_key(cli, "keys", ladder, name);
    }
    return is_fine;
}

static bool read_names(Cli *cli, const Ladder *old, Ladder *ladder) {
    const char *text = cli_text(cli, "keys");
    ladder->key_count = 0;
    if (text != NULL && strchr(text, ',') != NULL) {
        return add_listed_names(cli, text, ladder);
    }
    int64_t count = (int64_t)old->key_count;
    return (count > 0 || cli_require(cli, "keys")) &&
           cli_integer(cli, "keys", 1, DESIGN_KEY_LIMIT, &count) &&
           add_counted_names(cli, old, (size_t)count, ladder);
}

static bool keep_key(Cli *cli, const Ladder *old, Assignment given, Ladder *ladder) {
    const size_t old_key = ladder_find_key(old, given.name);
    double ohms = given.value == NULL && old_key < old->key_count ? old->keys[old_key].ohms : NAN;
    size_t key = 0;
    if ((isnan(ohms) && !cli_key_ohms(cli, "keep", given, &ohms)) ||
        !cli_choose_key(cli, "keep", ladder, given.name, &key)) {
        return false;
    }
    if (!isnan(ladder->keys[key].ohms)) {
        return cli_fail(cli, "keep", "the key \"%s\" is given twice", given.name);
    }
    ladder->keys[key].ohms = ohms;
    return true;
}

static bool read_kept(Cli *cli, const Ladder *old, Ladder *ladder) {
    const Words texts = cli_texts(cli, "keep");
    bool is_fine = true;
    for (size_t i = 0; i < texts.count && is_fine; i++) {
        if (old->key_count > 0 && names_equal(texts.items[i], "all")) {
            for (size_t key = 0; key < old->key_count && is_fine; key++) {
                is_fine = keep_key(cli, old, (Assignment){old->keys[key].name, NULL}, ladder);
            }
        } else {
            is_fine = keep_key(cli, old, assignment_of(&cli->arena, texts.items[i]), ladder);
        }
    }
    return is_fine;
}

static bool read_own_values(Cli *cli, LadderRequest *request) {
    const char *text = cli_text(cli, "values");
    if (cli_given(cli, "series")) {
        return cli_fail(cli, "values", "cannot go with --series");
    }
    if (!value_list_parse(&cli->arena, text, UNIT_OHM, &request->values, &cli->error)) {
        return cli_blame(cli, "values");
    }
    for (size_t i = 0; i < request->values.count; i++) {
        if (!part_value_check(request->values.values[i], UNIT_OHM, &cli->error)) {
            return cli_blame(cli, "values");
        }
    }
    request->pulls = value_list_between(request->values, SANE_PULLS.low, SANE_PULLS.high);
    return request->pulls.count > 0 || !isnan(request->ladder.pull_ohms) ||
           cli_fail(cli, "values",
                    "none is from 1 kΩ to 100 kΩ, as a pull resistor should be; "
                    "add one, or give --pullup");
}

static bool read_values(Cli *cli, LadderRequest *request) {
    double *tolerance = &request->ladder.tolerance;
    if (cli_given(cli, "values")) {
        *tolerance = isnan(*tolerance) ? LADDER_DEFAULT_TOLERANCE : *tolerance;
        return read_own_values(cli, request);
    }
    size_t series = E24;
    if (!cli_choice(cli, "series", E_SERIES_NAMES, E_SERIES_COUNT, &series)) {
        return false;
    }
    const QuantityRange pulls = cli_given(cli, "keep") ? SANE_PULLS : ONE_DECADE;
    *tolerance = isnan(*tolerance) ? e_series_tolerance((ESeries)series) : *tolerance;
    request->values = e_series_values(&cli->arena, (ESeries)series, LEAST_KEY_OHMS, MOST_KEY_OHMS);
    request->pulls = value_list_between(request->values, pulls.low, pulls.high);
    return true;
}

static bool is_pin_taken(const AnalogBoard *board, PinId pin) {
    bool is_taken = false;
    for (size_t i = 0; i < board->ladder_count; i++) {
        is_taken |= board->ladders[i].pin == pin;
    }
    for (size_t i = 0; i < board->filter_count; i++) {
        is_taken |= board->filters[i].pin == pin;
    }
    return is_taken;
}

static bool read_pins(Cli *cli, const LadderJob *job, LadderRequest *request) {
    const ChipModel *chip = job->adc.chips[0];
    size_t channels = SIZE_MAX;
    for (size_t i = 0; i < job->adc.chip_count; i++) {
        const size_t count = job->adc.chips[i]->adc->channel_count;
        channels = count < channels ? count : channels;
    }
    LadderPin *pins = NULL;
    ARENA_APPEND(&cli->arena, pins, request->free_pin_count,
                 (LadderPin){.id = request->ladder.pin});
    for (size_t channel = 0; channel < channels; channel++) {
        LadderPin pin = {.id = chip_adc_pin(chip, channel)};
        if (!is_pin_taken(&job->board, pin.id) &&
            ladder_pin_measure(chip, &job->board, job->first, &pin, &(Error){0})) {
            ARENA_APPEND(&cli->arena, pins, request->free_pin_count, pin);
        }
    }
    int64_t wanted = 1;
    if (!ladder_pin_measure(chip, &job->board, job->first, &pins[0], &cli->error) ||
        !cli_integer(cli, "pins", 1, DESIGN_KEY_LIMIT, &wanted)) {
        return false;
    }
    request->pins = pins;
    request->pin_count = (size_t)wanted;
    return request->pin_count <= request->free_pin_count ||
           cli_fail(cli, "pins", "%s has only %zu free for keys",
                    ladder_adc_name(&cli->arena, &job->adc), request->free_pin_count);
}

bool cli_ladder_request(Cli *cli, const LadderJob *job, LadderRequest *request) {
    const Ladder *old = &job->board.ladders[job->first];
    *request = (LadderRequest){.adc = job->adc, .ladder = *old};
    if (job->count > 1) {
        return error_input(&cli->error, "the board has %zu ladders; choose one with --ladder",
                           job->count);
    }
    return read_names(cli, old, &request->ladder) && read_kept(cli, old, &request->ladder) &&
           read_values(cli, request) && read_pins(cli, job, request);
}
