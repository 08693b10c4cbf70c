#include "cosim/cli/ladder/ladder_print.h"

#include "cosim/cli/table.h"

enum { TEXT_WIDTH = 96, COLUMNS_AFTER_CODES = 6 };

static ShortText ohms_text(double ohms) {
    return isnan(ohms) ? (ShortText){"-"} : quantity_text_digits(ohms, UNIT_OHM, 3);
}

// Three digits, rounded towards the safe side.
static double rounded(double value, double (*direction)(double)) {
    const double unit = pow(10, floor(log10(value)) - 2);
    return value > 0 ? direction(value / unit) * unit : value;
}

static ShortText seconds_text(double seconds) {
    return isinf(seconds) ? (ShortText){"for good"}
                          : quantity_text_digits(rounded(seconds, ceil), UNIT_SECOND, 3);
}

static void add_level(Table *table, const LadderLevel *level) {
    table_cell(table, "%.3f %.3f %.3f", level->min_volts, level->volts, level->max_volts);
    table_cell(table, "%2d %2d %2d", level->codes.low, level->code, level->codes.high);
}

static void add_key(Table *table, const LadderCheck *check, size_t index) {
    const KeyCheck *key = &check->keys[index];
    const bool fails = !key->is_distinct || (!key->is_linear && !check->adc.full_range);
    table_cell(table, "%s", ladder_key_name(check, index));
    table_cell(table, "%s", quantity_text(check->ladder->keys[index].ohms, UNIT_OHM).text);
    add_level(table, &key->level);
    table_cell(table, "%d-%d", key->window.low, key->window.high);
    table_cell(table, "%.2f", key->margin);
    table_cell(table, "%s", ohms_text(rounded(key->most_contact_ohms, floor)).text);
    table_cell(table, "%s", ohms_text(rounded(key->least_leakage_ohms, ceil)).text);
    table_cell(table, "%s", ohms_text(rounded(key->self_press_ohms, ceil)).text);
    table_styled(table,
                 fails            ? STYLE_BAD
                 : key->is_linear ? STYLE_GOOD
                                  : STYLE_WARNING,
                 "%s",
                 key->is_distinct ? (key->is_linear ? "ok" : "not linear")
                                  : (key->is_linear ? "overlaps" : "overlaps, not linear"));
}

static void print_keys(Cli *cli, const LadderCheck *check) {
    Table *table = table_create(
        cli,
        "Key|>Resistor|Volts min nom max|Codes|>Window|>Margin|>Max closed|>Min open|>Self-press|");
    for (size_t i = 0; i < check->ladder->key_count; i++) {
        add_key(table, check, i);
    }
    table_styled(table, STYLE_FAINT, "idle");
    table_cell(table, "%s", "");
    add_level(table, &check->idle);
    for (int i = 0; i < COLUMNS_AFTER_CODES; i++) {
        table_cell(table, "%s", "");
    }
    table_print(table);
    if (check->pair_count > 0 && !isnan(check->least_leakage_ohms)) {
        cli_styled(cli, STYLE_FAINT, "  Where all keys leak at once, each must stay above %s.\n",
                   ohms_text(rounded(check->least_leakage_ohms, ceil)).text);
    }
}

static const char *pair_text(Cli *cli, const LadderCheck *check, const KeyPair *pair) {
    const bool may_differ = pair->third_key != LADDER_NO_KEY && pair->third_key != pair->reads_as;
    return arena_format(
        &cli->arena, "%s%s%s",
        pair->reads_as == LADDER_NO_KEY ? "-" : ladder_key_name(check, pair->reads_as),
        may_differ ? " or " : "", may_differ ? ladder_key_name(check, pair->third_key) : "");
}

// A triangle, with a row for each first key and a column for each second.
static void print_pairs(Cli *cli, const LadderCheck *check) {
    const size_t count = check->ladder->key_count;
    size_t thirds = 0;
    const char *columns = "";
    for (size_t i = 1; i < count; i++) {
        columns = arena_format(&cli->arena, "%s|", columns);
    }
    Table *table = table_create(cli, columns);
    for (size_t i = 0; i < count; i++) {
        table_styled(table, STYLE_FAINT, "%s", i == 0 ? "" : ladder_key_name(check, i));
    }
    const KeyPair *pair = check->pairs;
    for (size_t first = 0; first + 1 < count; first++) {
        table_styled(table, STYLE_FAINT, "%s", ladder_key_name(check, first));
        for (size_t second = 1; second <= first; second++) {
            table_cell(table, "%s", "");
        }
        for (size_t second = first + 1; second < count; second++, pair++) {
            const bool has_third = pair->third_key != LADDER_NO_KEY;
            thirds += has_third;
            table_styled(table, has_third ? STYLE_WARNING : STYLE_PLAIN, "%s",
                         pair_text(cli, check, pair));
        }
    }
    cli_styled(cli, STYLE_HEADING, "\nTwo keys together read as");
    cli_styled(cli, STYLE_FAINT, " (- is no key; %zu of %zu can give a third key)\n", thirds,
               check->pair_count);
    table_print(table);
}

static void add_crossings(Cli *cli, Table *table, const LadderCheck *check, size_t key,
                          LadderMove move) {
    const LadderCrossings crossings = check->keys[key].crossings[move];
    const char *text = "";
    for (size_t i = 0; i < crossings.count; i++) {
        text = arena_format(&cli->arena, "%s%s%s %s", text, i > 0 ? ", " : "",
                            ladder_key_name(check, crossings.items[i].key),
                            seconds_text(crossings.items[i].longest_seconds).text);
    }
    if (crossings.count > 0) {
        table_cell(table, "%s", move == LADDER_PRESS ? ladder_key_name(check, key) : "");
        table_cell(table, "%s", move == LADDER_PRESS ? "press" : "release");
        table_cell(table, "%s", text);
    }
}

static void print_crossings(Cli *cli, const LadderCheck *check) {
    bool takes_time = false;
    Table *table = table_create(cli, "||");
    for (size_t key = 0; key < check->ladder->key_count; key++) {
        add_crossings(cli, table, check, key, LADDER_PRESS);
        add_crossings(cli, table, check, key, LADDER_RELEASE);
        const LadderCrossings release = check->keys[key].crossings[LADDER_RELEASE];
        takes_time |= release.count > 0 && release.items[0].seconds > 0;
    }
    cli_styled(cli, STYLE_HEADING, "\nWindows crossed");
    cli_styled(cli, STYLE_FAINT, "%s\n",
               takes_time                      ? " (the longest time in each)"
               : check->ladder->key_count == 1 ? ": none"
                                               : ": none for any time, with no capacitor (--c)");
    if (takes_time) {
        table_print_within(table, TEXT_WIDTH);
    }
    cli_styled(cli, STYLE_HEADING, "Debounce");
    if (isinf(check->debounce_seconds)) {
        cli_print(cli, ": no time is enough, as the pin can come to rest in a wrong window\n");
    } else {
        cli_print(cli, " for at least %s: the longest crossing, %s of bounce and one conversion\n",
                  seconds_text(check->debounce_seconds).text,
                  time_text(check->ladder->bounce).text);
    }
}

void print_ladder(Cli *cli, const LadderCheck *check) {
    const Ladder *ladder = check->ladder;
    const ShareRange linear = ladder_adc_linear(&check->adc);
    const double vdd = check->board->vdd_volts;
    cli_styled(cli, STYLE_HEADING, "%s on AD%zu", ladder->name, check->channel);
    cli_print(cli, ": %s pull-%s%s, %s keys, resistors ±%s\n",
              quantity_text(ladder->pull_ohms, UNIT_OHM).text, ladder->pulls_down ? "down" : "up",
              check->adc.options.adc_pull_up ? " and the pin's own pull-up" : "",
              ladder->wiring == LADDER_SERIES ? "series" : "parallel",
              quantity_text(check->tolerance, UNIT_RATIO).text);
    cli_styled(cli, STYLE_FAINT, "%s: %d codes, ±%g LSB, linear from %s to %s\n\n",
               ladder_adc_name(&cli->arena, &check->adc), ladder_adc_steps(&check->adc),
               ladder_adc_error(&check->adc), quantity_text(linear.low * vdd, UNIT_VOLT).text,
               quantity_text(linear.high * vdd, UNIT_VOLT).text);
    print_keys(cli, check);
    if (check->pair_count > 0) {
        print_pairs(cli, check);
    }
    print_crossings(cli, check);
    cli_print(cli, "\n");
}

static void add_explanation(Table *table, const KeyExplanation *why) {
    switch (why->cause) {
    case READING_HEALTHY:
        table_styled(table, STYLE_GOOD, "healthy: that is within its tolerance");
        break;
    case READING_WORN:
        table_styled(table, STYLE_WARNING, "a contact of %s explains it (%s to %s over tolerance)",
                     ohms_text(why->ohms).text, ohms_text(why->min_ohms).text,
                     isinf(why->max_ohms) ? "open" : ohms_text(why->max_ohms).text);
        break;
    case READING_OPEN:
        table_styled(table, STYLE_WARNING, "it does not close: an open contact, resistor or track");
        break;
    case READING_BEYOND:
        table_cell(table, "not its contact: look for a leaking or stuck key, or a wrong resistor");
        break;
    }
}

void print_reading(Cli *cli, const LadderCheck *check, const LadderReading *reading, size_t held) {
    cli_styled(cli, STYLE_HEADING, "%s reads as %s", quantity_text(reading->volts, UNIT_VOLT).text,
               ladder_key_name(check, reading->key));
    cli_print(cli, ": code %d", reading->code);
    for (int code = reading->codes.low; code <= reading->codes.high; code++) {
        const size_t key = ladder_decode(check, code);
        if (key != reading->key &&
            (code == reading->codes.low || key != ladder_decode(check, code - 1))) {
            cli_styled(cli, STYLE_WARNING, "; with converter error it can be %s",
                       ladder_key_name(check, key));
        }
    }
    cli_print(cli, "\n");
    Table *table = table_create(cli, "Key held|Verdict");
    for (size_t key = 0; key < check->ladder->key_count; key++) {
        if (held == LADDER_NO_KEY || held == key) {
            table_cell(table, "%s", ladder_key_name(check, key));
            add_explanation(table, &reading->explanations[key]);
        }
    }
    table_print(table);
    cli_print(cli, "\n");
}

void report_ladder_finding(Cli *cli, LadderFinding finding) {
    cJSON *item = json_add_object(cJSON_GetObjectItem(cli->result, "findings"), NULL);
    json_add_text(item, "code", finding.code);
    json_add_text(item, "message", finding.message);
    cli_styled(cli, STYLE_BAD, "%s", finding.code);
    cli_print(cli, ": %s\n", finding.message);
    cli->check_failed = true;
}
