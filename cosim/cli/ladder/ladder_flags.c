#include "cosim/cli/ladder/ladder_flags.h"

#include "cosim/scenario/part_values.h"
#include "mcu/chips/catalog.h"
#include "waveforms/base/names.h"

#include <string.h>

enum { KEY_NAME_LIMIT = 200 };
static const double TOLERANCE_LIMIT = 0.5, ADC_ERROR_LIMIT = 64, OHMS_LIMIT = 1e15;
static const double FARADS_LIMIT = 1e-3;
static const Picoseconds USUAL_BOUNCE = 2 * MILLISECOND;

Scenario *cli_ladder_scenario(Cli *cli, const ChipModel *chip) {
    ScenarioOptions options;
    if (!cli_scenario_options(cli, &options)) {
        return NULL;
    }
    const char **settings = NULL;
    size_t count = 0;
    for (size_t i = 0; i < options.setting_count; i++) {
        ARENA_APPEND(&cli->arena, settings, count, options.settings[i]);
    }
    if (chip != NULL) {
        ARENA_APPEND(&cli->arena, settings, count,
                     arena_format(&cli->arena, "mcu.chip=%s", chip->name));
    }
    Scenario *scenario =
        scenario_load(cli->arguments.items[0], &(ScenarioOptions){settings, count}, &cli->error);
    for (size_t i = 0; scenario != NULL && i < scenario->input_count; i++) {
        outputs_protect(cli->outputs, scenario->input_paths[i]);
    }
    return scenario;
}

static bool add_chip(LadderAdc *adc, const ChipModel *chip, Error *error) {
    if (chip->adc == NULL) {
        return error_input(error, "%s has no ADC to read a ladder with", chip->name);
    }
    for (size_t i = 0; i < adc->chip_count; i++) {
        const ChipModel *other = adc->chips[i];
        if (other == chip) {
            return true;
        }
        if (other->adc->bits != chip->adc->bits) {
            return error_input(error,
                               "%s has a %d-bit ADC and %s a %d-bit one, so no thresholds "
                               "suit both; take one at a time",
                               other->name, other->adc->bits, chip->name, chip->adc->bits);
        }
    }
    adc->chips[adc->chip_count++] = chip;
    return true;
}

static bool read_chips_and_board(Cli *cli, LadderJob *job) {
    const Words names = cli_texts(cli, "chip");
    for (size_t i = 0; i < names.count; i++) {
        const ChipModel *chip = chip_find(names.items[i], &cli->error);
        if (chip == NULL || !add_chip(&job->adc, chip, &cli->error)) {
            return cli_blame(cli, "chip");
        }
    }
    if (cli->arguments.count == 0) {
        if (names.count == 0) {
            return error_input(&cli->error, "give a scenario, or --chip and the ladder's parts");
        }
        job->adc.options = chip_default_options(job->adc.chips[0]);
        job->board = analog_board_default();
        return !cli_given(cli, "set") || cli_fail(cli, "set", "needs a scenario");
    }
    job->scenario = cli_ladder_scenario(cli, job->adc.chips[0]);
    if (job->scenario == NULL) {
        return false;
    }
    job->adc.options = job->scenario->chip_options;
    job->board = job->scenario->board;
    return add_chip(&job->adc, job->scenario->chip, &cli->error) ||
           error_at(&cli->error, "%s", job->scenario->path);
}

// One that is merely the default stays unset, so that a design can take that of its series.
static void take_tolerance(const Scenario *scenario, Ladder *ladder) {
    const double widest = ladder_tolerance(scenario, ladder);
    if (!isnan(ladder->tolerance) || widest != LADDER_DEFAULT_TOLERANCE) {
        ladder->tolerance = widest;
    }
}

// Puts the ladders before the push buttons, with a new one where there is none.
static bool choose_ladders(Cli *cli, LadderJob *job) {
    const AnalogBoard old = job->board;
    Ladder *ladders = ARENA_NEW(&cli->arena, Ladder, old.ladder_count + 1);
    const char **names = ARENA_NEW(&cli->arena, const char *, old.ladder_count + 1);
    size_t count = 0;
    for (size_t i = 0; i < old.ladder_count; i++) {
        if (!old.ladders[i].is_button) {
            names[count] = old.ladders[i].name;
            ladders[count] = old.ladders[i];
            take_tolerance(job->scenario, &ladders[count++]);
        }
    }
    if (count == 0) {
        names[count] = "osd";
        ladders[count++] = (Ladder){.name = names[0],
                                    .pin = chip_adc_pin(job->adc.chips[0], 0),
                                    .pull_ohms = NAN,
                                    .tolerance = NAN,
                                    .leakage_ohms = INFINITY,
                                    .bounce = USUAL_BOUNCE};
    }
    job->board.ladders = ladders;
    job->board.ladder_count = count;
    for (size_t i = 0; i < old.ladder_count; i++) {
        if (old.ladders[i].is_button) {
            ladders[job->board.ladder_count++] = old.ladders[i];
        }
    }
    job->count = cli_given(cli, "ladder") ? 1 : count;
    return cli_choice(cli, "ladder", names, count, &job->first);
}

bool cli_needs_one_ladder(Cli *cli, const LadderJob *job, const char *option) {
    return job->count == 1 || !cli_given(cli, option) ||
           cli_fail(cli, option, "applies to one ladder and there are %zu; choose with --ladder",
                    job->count);
}

static bool read_pull(Cli *cli, Ladder *ladder) {
    const bool up = cli_given(cli, "pullup"), down = cli_given(cli, "pulldown");
    if (up == down) {
        return !up ||
               cli_fail(cli, "pulldown", "cannot go with --pullup; a ladder has one of them");
    }
    const char *option = down ? "pulldown" : "pullup";
    ladder->pulls_down = down;
    ladder->pull_ohms = NAN;
    return names_equal(cli_text(cli, option), "free") ||
           cli_quantity(cli, option, UNIT_OHM, 1, OHMS_LIMIT, &ladder->pull_ohms);
}

static bool read_pin(Cli *cli, const LadderAdc *adc, Ladder *ladder) {
    const char *name = cli_text(cli, "pin");
    if (name != NULL &&
        !chip_find_pin(adc->chips[0], &adc->options, name, &ladder->pin, &cli->error)) {
        return cli_blame(cli, "pin");
    }
    const size_t channel = ladder_adc_channel(adc, ladder->pin);
    for (size_t i = 0; i < adc->chip_count; i++) {
        const size_t count = adc->chips[i]->adc->channel_count;
        if (channel >= count) {
            return error_input(&cli->error,
                               "the ladder \"%s\" is on %s, which is no ADC input of %s (it has "
                               "AD0 to AD%zu)",
                               ladder->name, adc->chips[0]->pins[ladder->pin].names[0],
                               adc->chips[i]->name, count - 1);
        }
    }
    return true;
}

static bool read_tolerance(Cli *cli, double *tolerance) {
    if (cli_quantity(cli, "tolerance", UNIT_RATIO, 0, TOLERANCE_LIMIT, tolerance)) {
        return true;
    }
    const char *text = cli_text(cli, "tolerance");
    if (*tolerance > TOLERANCE_LIMIT && *tolerance <= 100 * TOLERANCE_LIMIT &&
        strchr(text, '%') == NULL) {
        return cli_fail(cli, "tolerance", "%s means %s; did you mean %s%%?", text,
                        quantity_text(*tolerance, UNIT_RATIO).text, text);
    }
    return false;
}

static bool read_contacts(Cli *cli, Ladder *ladder) {
    if (!cli_quantity(cli, "contact", UNIT_OHM, 0, OHMS_LIMIT, &ladder->contact_ohms) ||
        !cli_quantity(cli, "leakage", UNIT_OHM, 0, OHMS_LIMIT, &ladder->leakage_ohms) ||
        !cli_time(cli, "bounce", &ladder->bounce)) {
        return false;
    }
    if (ladder->leakage_ohms <= ladder->contact_ohms) {
        return cli_fail(cli, cli_given(cli, "leakage") ? "leakage" : "contact",
                        "an open key must have more resistance than a closed one");
    }
    return ladder->bounce <= SECOND || cli_fail(cli, "bounce", "must be at most 1 s");
}

static bool read_parts(Cli *cli, const LadderAdc *adc, Ladder *ladder) {
    static const char *const WIRINGS[] = {"parallel", "series"};
    size_t wiring = ladder->wiring;
    if (!cli_choice(cli, "wiring", WIRINGS, COUNT_OF(WIRINGS), &wiring)) {
        return false;
    }
    ladder->wiring = (LadderWiring)wiring;
    return read_pull(cli, ladder) && read_pin(cli, adc, ladder) &&
           read_tolerance(cli, &ladder->tolerance) && read_contacts(cli, ladder) &&
           cli_quantity(cli, "c", UNIT_FARAD, 0, FARADS_LIMIT, &ladder->farads) &&
           (part_value_check(ladder->farads, UNIT_FARAD, &cli->error) || cli_blame(cli, "c"));
}

bool cli_ladder_job(Cli *cli, LadderJob *job) {
    *job = (LadderJob){.adc = {.error_lsb = NAN, .full_range = cli_given(cli, "full-range")}};
    if (!read_chips_and_board(cli, job) || !choose_ladders(cli, job) ||
        !cli_needs_one_ladder(cli, job, "pin") ||
        !cli_quantity(cli, "adc-error", UNIT_NONE, 0, ADC_ERROR_LIMIT, &job->adc.error_lsb) ||
        !cli_quantity(cli, "vdd", UNIT_VOLT, 1, 100, &job->board.vdd_volts)) {
        return false;
    }
    if (job->board.vdd_volts <= 0) {
        return error_input(&cli->error, "board.vdd is 0 V; give the working supply with --vdd");
    }
    job->adc.options.adc_pull_up |= cli_given(cli, "adc-pullup");
    for (size_t i = job->first; i < job->first + job->count; i++) {
        if (!read_parts(cli, &job->adc, &job->board.ladders[i])) {
            return false;
        }
    }
    return true;
}

Assignment assignment_of(Arena *arena, const char *text) {
    char *name = arena_format(arena, "%s", text), *equals = strrchr(name, '=');
    if (equals != NULL) {
        *equals = '\0';
    }
    return (Assignment){text_trim(name), equals != NULL ? equals + 1 : NULL};
}

size_t ladder_find_key(const Ladder *ladder, const char *name) {
    size_t key = 0;
    while (key < ladder->key_count && !names_equal(ladder->keys[key].name, name)) {
        key++;
    }
    return key;
}

bool cli_choose_key(Cli *cli, const char *option, const Ladder *ladder, const char *name,
                    size_t *key) {
    const char **names = ARENA_NEW(&cli->arena, const char *, ladder->key_count);
    for (size_t i = 0; i < ladder->key_count; i++) {
        names[i] = ladder->keys[i].name;
    }
    return names_choose(name, names, ladder->key_count, "key", key, &cli->error) ||
           cli_blame(cli, option);
}

bool cli_add_key(Cli *cli, const char *option, Ladder *ladder, const char *name) {
    bool is_plain = name[0] != '\0' && strlen(name) <= KEY_NAME_LIMIT;
    for (const char *at = name; *at != '\0'; at++) {
        is_plain &= (unsigned char)*at >= ' ' && *at != 0x7F;
    }
    if (!is_plain) {
        return cli_fail(cli, option, "a key's name must have 1 to %d bytes, and no control codes",
                        KEY_NAME_LIMIT);
    }
    if (ladder_find_key(ladder, name) < ladder->key_count) {
        return cli_fail(cli, option, "the key \"%s\" is given twice", name);
    }
    if (ladder->key_count == DESIGN_KEY_LIMIT) {
        return cli_fail(cli, option, "more than the limit of %d keys", DESIGN_KEY_LIMIT);
    }
    LadderKey *keys = ARENA_NEW(&cli->arena, LadderKey, ladder->key_count + 1);
    for (size_t i = 0; i < ladder->key_count; i++) {
        keys[i] = ladder->keys[i];
    }
    keys[ladder->key_count++] = (LadderKey){name, NAN};
    ladder->keys = keys;
    return true;
}

bool cli_key_ohms(Cli *cli, const char *option, Assignment given, double *ohms) {
    if (given.value == NULL) {
        return cli_fail(cli, option, "\"%.80s\" is not NAME=R, as in menu=4k7", given.name);
    }
    return (quantity_parse(given.value, UNIT_OHM, ohms, &cli->error) &&
            part_value_check(*ohms, UNIT_OHM, &cli->error)) ||
           error_at(&cli->error, "--%s %.80s", option, given.name);
}

static bool check_complete(Cli *cli, const LadderJob *job, const Ladder *ladder) {
    if (ladder->key_count == 0) {
        return job->scenario != NULL
                   ? error_input(&cli->error, "%s: the board has no ladder", job->scenario->path)
                   : error_input(&cli->error,
                                 "give each key as --key NAME=R, as in --key menu=4k7");
    }
    return !isnan(ladder->pull_ohms) ||
           error_input(&cli->error, "give the pull resistor as --pullup R or --pulldown R");
}

bool cli_ladder_keys(Cli *cli, LadderJob *job) {
    if (!cli_needs_one_ladder(cli, job, "key")) {
        return false;
    }
    Ladder *ladder = &job->board.ladders[job->first];
    Ladder typed = {0}; // to catch a name that is given twice
    const Words texts = cli_texts(cli, "key");
    for (size_t i = 0; i < texts.count; i++) {
        const Assignment given = assignment_of(&cli->arena, texts.items[i]);
        const size_t key = ladder_find_key(ladder, given.name);
        double ohms = 0;
        if (!cli_key_ohms(cli, "key", given, &ohms) ||
            !cli_add_key(cli, "key", &typed, given.name) ||
            (key == ladder->key_count && !cli_add_key(cli, "key", ladder, given.name))) {
            return false;
        }
        ladder->keys[key].ohms = ohms;
    }
    return check_complete(cli, job, ladder);
}
