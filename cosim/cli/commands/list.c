#include "board/video/video_mode.h"
#include "cosim/cli/table.h"
#include "mcu/chips/catalog.h"
#include "scenarios/firmware/builtin.h"
#include "waveforms/base/names.h"

#include <string.h>

static const char *join(Arena *arena, const char *const *words, size_t count, const char *gap) {
    const char *text = "";
    for (size_t i = 0; i < count; i++) {
        text = arena_format(arena, "%s%s%s", text, i > 0 ? " " : "",
                            words[i] != NULL ? words[i] : gap);
    }
    return text;
}

static void add_text(Table *table, cJSON *json, const char *key, const char *text) {
    table_cell(table, "%s", text);
    json_add_text(json, key, text);
}

static void add_quantity(Table *table, cJSON *json, const char *key, double value, Unit unit) {
    table_cell(table, "%s", isfinite(value) ? quantity_text_digits(value, unit, 6).text : "");
    json_add_number(json, key, value);
}

static Table *list_chips(Cli *cli, const ChipModel *unused, cJSON *list) {
    (void)unused;
    Table *table = table_create(cli, "Chip|>Clock|>PWMs|ADC|Firmware|What it is");
    for (size_t i = 0; i < chip_count(); i++) {
        const ChipModel *chip = chip_at(i);
        const size_t pwms = chip->pwm != NULL ? chip->pwm->channel_count : 0;
        const AdcInfo adc = chip->adc != NULL ? *chip->adc : (AdcInfo){0};
        BuiltinFirmware builtin;
        const bool has_builtin = builtin_firmware_find(chip->name, &builtin);
        cJSON *json = json_add_object(list, NULL);
        add_text(table, json, "name", chip->name);
        add_quantity(table, json, "clock", (double)chip->default_clock_hz, UNIT_HERTZ);
        table_cell(table, "%zu", pwms);
        table_cell(table, "%s",
                   adc.bits == 0
                       ? ""
                       : arena_format(&cli->arena, "%zu × %u bits", adc.channel_count, adc.bits));
        table_cell(table, "%s", has_builtin ? "built in" : "");
        add_text(table, json, "description", chip->description);
        json_add_integer(json, "pwms", (int64_t)pwms);
        json_add_integer(json, "adcs", (int64_t)adc.channel_count);
        json_add_integer(json, "adc_bits", adc.bits);
        json_add_bool(json, "builtin_firmware", has_builtin);
    }
    return table;
}

static Table *list_pins(Cli *cli, const ChipModel *chip, cJSON *list) {
    const double vdd = 5;
    Table *table =
        table_create(cli, "Pin|Also called|>Most at VDD = 5 V|>Most current|>Pulls low by|Only in");
    for (const PinInfo *pin = chip->pins; pin < chip->pins + chip->pin_count; pin++) {
        size_t aliases = 0;
        while (aliases + 1 < PIN_NAME_LIMIT && pin->names[aliases + 1] != NULL) {
            aliases++;
        }
        cJSON *json = json_add_object(list, NULL);
        add_text(table, json, "name", pin->names[0]);
        table_cell(table, "%s", join(&cli->arena, pin->names + 1, aliases, ""));
        json_add_texts(json, "aliases", pin->names + 1, aliases);
        add_quantity(table, json, "max_volts", pin->max_volts + pin->max_vdd_share * vdd,
                     UNIT_VOLT);
        add_quantity(table, json, "max_amps", pin->max_amps > 0 ? pin->max_amps : NAN, UNIT_AMPERE);
        add_quantity(table, json, "r_on", pin->low_ohms > 0 ? pin->low_ohms : NAN, UNIT_OHM);
        table_cell(
            table, "%s",
            pin->only_package == 0 ? "" : arena_format(&cli->arena, "%u pins", pin->only_package));
        json_add_number(json, "only_package",
                        pin->only_package == 0 ? NAN : (double)pin->only_package);
    }
    return table;
}

enum { REGISTER_BITS = 8 };

static const char *bits_text(Cli *cli, const char *const *bits, size_t width) {
    const char *text = join(&cli->arena, bits + REGISTER_BITS - width, width, "-");
    return text[strspn(text, "- ")] != '\0' ? text : "";
}

// One row, or two where the bits mean one thing when read and another when written.
static void add_register_rows(Cli *cli, Table *table, const RegisterInfo *info, size_t width) {
    const char *read = bits_text(cli, info->read_bits, width);
    const char *written = bits_text(cli, info->write_bits, width);
    const bool differ = info->readable && info->writable && strcmp(read, written) != 0;
    table_cell(
        table, "%s",
        info->address == REGISTER_DERIVED ? "" : arena_format(&cli->arena, "$%02X", info->address));
    table_cell(table, "%s", info->name);
    table_cell(table, "%s",
               !info->readable             ? "write"
               : info->writable && !differ ? "both"
                                           : "read");
    table_cell(table, "%s", info->readable ? read : written);
    if (differ) {
        table_cell(table, "%s", "");
        table_cell(table, "%s", "");
        table_cell(table, "write");
        table_cell(table, "%s", written);
    }
}

static Table *list_registers(Cli *cli, const ChipModel *chip, cJSON *list) {
    Table *table =
        table_create(cli, arena_format(&cli->arena, "Address|Register|Access|Bits, from %d down",
                                       chip->cpu->data_bits - 1));
    for (size_t i = 0; i < chip->register_count; i++) {
        const RegisterInfo *info = &chip->registers[i];
        add_register_rows(cli, table, info, chip->cpu->data_bits);
        cJSON *json = json_add_object(list, NULL);
        json_add_text(json, "name", info->name);
        json_add_number(json, "address",
                        info->address == REGISTER_DERIVED ? NAN : (double)info->address);
        json_add_bool(json, "readable", info->readable);
        json_add_bool(json, "writable", info->writable);
        json_add_texts(json, "read_bits", info->read_bits, REGISTER_BITS);
        json_add_texts(json, "write_bits", info->write_bits, REGISTER_BITS);
    }
    return table;
}

static bool read_builtin_labels(Cli *cli, const ChipModel *chip, Firmware *firmware) {
    BuiltinFirmware builtin;
    *firmware = (Firmware){.layout = chip->rom};
    return builtin_firmware_find(chip->name, &builtin)
               ? firmware_parse_labels(&cli->arena, builtin.labels, firmware, &cli->error)
               : error_input(&cli->error, "%s has no built-in firmware", chip->name);
}

static Table *list_labels(Cli *cli, const ChipModel *chip, cJSON *list) {
    Firmware firmware;
    if (!read_builtin_labels(cli, chip, &firmware)) {
        return NULL;
    }
    Table *table = table_create(cli, "Address|Label");
    for (size_t i = 0; i < firmware.label_count + firmware.data_label_count; i++) {
        const Label *label = &firmware.labels[i];
        if (label->name[0] != '@') { // local to a routine
            cJSON *json = json_add_object(list, NULL);
            table_cell(table, label->is_data ? "RAM $%03X" : "$%04X", label->address);
            add_text(table, json, "name", label->name);
            json_add_integer(json, "address", label->address);
        }
    }
    return table;
}

static void add_sync(Table *table, cJSON *parent, const char *key, double hz, double seconds,
                     bool positive) {
    cJSON *json = json_add_object(parent, key);
    table_cell(table, "%.3f %c", hz >= 1e3 ? hz / 1e3 : hz, positive ? '+' : '-');
    json_add_number(json, "frequency", hz);
    json_add_text(json, "polarity", positive ? "positive" : "negative");
    json_add_number(json, "width", seconds);
}

static Table *list_modes(Cli *cli, const ChipModel *unused, cJSON *list) {
    (void)unused;
    Table *table =
        table_create(cli, "Mode|Standard|>H, kHz|>V, Hz|>Lines|>Pixel clock|Also called");
    for (size_t i = 0; i < video_mode_count(); i++) {
        const VideoMode *mode = video_mode_at(i);
        cJSON *json = json_add_object(list, NULL);
        add_text(table, json, "name", mode->name);
        add_text(table, json, "standard", video_standard_name(mode->standard));
        add_sync(table, json, "hsync", video_mode_h_hz(mode), video_mode_h_sync_seconds(mode),
                 mode->h.positive);
        add_sync(table, json, "vsync", video_mode_v_hz(mode), video_mode_v_sync_seconds(mode),
                 mode->v.positive);
        table_cell(table, "%g", video_mode_lines(mode));
        json_add_number(json, "lines", video_mode_lines(mode));
        add_quantity(table, json, "pixel_clock", (double)mode->pixel_hz, UNIT_HERTZ);
        table_cell(table, "%s",
                   mode->dmt_id == 0 ? "" : arena_format(&cli->arena, "dmt:0x%02X", mode->dmt_id));
        json_add_number(json, "dmt", mode->dmt_id == 0 ? NAN : (double)mode->dmt_id);
        json_add_bool(json, "interlaced", mode->interlaced);
    }
    return table;
}

static Table *list_findings(Cli *cli, const ChipModel *unused, cJSON *list) {
    (void)unused;
    Table *table = table_create(cli, "Finding|What it means");
    for (FindingCode code = 0; code < FINDING_CODE_COUNT; code++) {
        cJSON *json = json_add_object(list, NULL);
        add_text(table, json, "code", finding_code_name(code));
        add_text(table, json, "description", finding_code_meaning(code));
    }
    return table;
}

typedef struct {
    const char *name;
    bool needs_chip;
    Table *(*list)(Cli *cli, const ChipModel *chip, cJSON *list); // NULL on failure
} Topic;

static const Topic TOPICS[] = {
    {"chips", false, list_chips},        {"pins", true, list_pins},
    {"registers", true, list_registers}, {"labels", true, list_labels},
    {"modes", false, list_modes},        {"findings", false, list_findings},
};

static bool list_topic(Cli *cli, const char *word, const ChipModel *chip) {
    const char *names[COUNT_OF(TOPICS)];
    for (size_t i = 0; i < COUNT_OF(TOPICS); i++) {
        names[i] = TOPICS[i].name;
    }
    size_t index = 0;
    if (!names_choose(word, names, COUNT_OF(names), "topic", &index, &cli->error)) {
        return false;
    }
    const Topic *topic = &TOPICS[index];
    if (topic->needs_chip && !cJSON_HasObjectItem(cli->result, "chip")) {
        json_add_text(cli->result, "chip", chip->name);
    }
    cJSON *list = json_add_list(cli->result, topic->name);
    const Table *table = topic->list(cli, chip, list);
    if (table == NULL) {
        return false;
    }
    if (topic->needs_chip) {
        cli_print(cli, "The %s has %s%s%s\n", chip->name, list->child != NULL ? "these " : "no ",
                  topic->name, list->child != NULL ? ":\n" : ".");
    }
    table_print(table);
    return true;
}

static bool run_list(Cli *cli) {
    const ChipModel *chip = chip_find(DEFAULT_CHIP, &cli->error);
    if (!cli_chip(cli, &chip) || chip == NULL) {
        return false;
    }
    if (cli->arguments.count > 0) {
        return list_topic(cli, cli->arguments.items[0], chip);
    }
    const bool has_chip = cli_given(cli, "chip");
    if (!list_topic(cli, has_chip ? "pins" : "chips", chip)) {
        return false;
    }
    cli_print(cli, "\n");
    return list_topic(cli, has_chip ? "registers" : "modes", chip);
}

static const Option OPTIONS[] = {
    {.name = "chip",
     .value = "CHIP",
     .help = "Whose pins, registers or built-in firmware's labels (default " DEFAULT_CHIP ")"},
};

const Command list_command = {
    .name = "list",
    .summary = "Show the names that scenarios can use",
    .arguments = "[chips|pins|registers|labels|modes|findings]",
    .description = "With no topic it shows the chips and the video modes, or, with --chip, that "
                   "chip's pins and registers.",
    .examples = "monsim list modes\n"
                "monsim list pins --chip nt6862",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_list,
};
