#include "cosim/scenario/reader.h"

#include "cosim/scenario/edid_load.h"
#include "cosim/scenario/firmware_load.h"
#include "cosim/scenario/read_programmer.h"
#include "mcu/chips/catalog.h"
#include "waveforms/base/names.h"

#include <stdio.h>

const JsonShape MCU_SHAPE = JSON_SHAPE("mcu", 1, "chip", "firmware", "clock", "r_on", "edid", "rom",
                                       "package", "adc_pullup", "blank", "bonding");
const JsonShape FIRMWARE_SHAPE = JSON_SHAPE("firmware", 1, "file", "address", "start", "labels");

enum { KIBI = 1024 };

static bool read_chip(Json value, Scenario *scenario) {
    const char *name = "";
    if (!json_word(value, &name)) {
        return false;
    }
    scenario->chip = chip_find(name, json_error(value));
    if (scenario->chip == NULL) {
        return json_blame(value);
    }
    scenario->chip_options = chip_default_options(scenario->chip);
    return true;
}

static bool read_clock(Json value, ChipOptions *options) {
    double hz = (double)options->clock_hz;
    if (!json_quantity(value, CLOCKS, &hz)) {
        return false;
    }
    options->clock_hz = llround(hz);
    return true;
}

static bool spells_size(const char *text, uint32_t cells) {
    static const char *const SUFFIXES[] = {"K", "KB", "KiB", " K", " KB", " KiB"};
    int64_t number = 0;
    Error no_number;
    bool matches = integer_parse(text, &number, &no_number) && number == cells;
    for (size_t i = 0; i < COUNT_OF(SUFFIXES); i++) {
        char spelling[24];
        snprintf(spelling, sizeof spelling, "%u%s", cells / KIBI, SUFFIXES[i]);
        matches |= names_equal(text, spelling);
    }
    return matches;
}

static bool read_rom_size(Json value, Scenario *scenario) {
    const ChipModel *chip = scenario->chip;
    const char *text = "", *sizes[COUNT_OF(chip->rom_sizes)];
    size_t count = 0;
    if (!json_present(value) || !json_word(value, &text)) {
        return !json_present(value);
    }
    for (; count < COUNT_OF(sizes) && chip->rom_sizes[count] != 0; count++) {
        if (spells_size(text, chip->rom_sizes[count])) {
            scenario->chip_options.rom_cells = chip->rom_sizes[count];
            return true;
        }
        sizes[count] = arena_format(&scenario->arena, "%uK", chip->rom_sizes[count] / KIBI);
    }
    char list[100];
    names_list(list, sizeof list, sizes, count);
    return json_fail(value, "%s has no ROM of the size \"%.40s\" (it has %s)", chip->name, text,
                     list);
}

static bool read_package(Json value, Scenario *scenario) {
    const ChipModel *chip = scenario->chip;
    const char *names[COUNT_OF(chip->packages)];
    size_t count = 0, index = 0;
    for (; count < COUNT_OF(names) && chip->packages[count] != 0; count++) {
        names[count] = arena_format(&scenario->arena, "%u", chip->packages[count]);
    }
    if (!json_choice(value, names, count, "pin count", &index)) {
        return false;
    }
    scenario->chip_options.package_pins = chip->packages[index];
    return true;
}

static bool read_bonding(Json value, Scenario *scenario) {
    const ChipModel *chip = scenario->chip;
    int64_t bonding = chip->default_bonding;
    if (json_present(value) && chip->bonding_count == 0) {
        return json_fail(value, "%s has no bonding options", chip->name);
    }
    const bool is_read = json_integer(value, 0, chip->bonding_count - 1, &bonding);
    scenario->chip_options.bonding = (uint8_t)bonding;
    return is_read;
}

static RomLayout rom_layout(const Scenario *scenario) {
    RomLayout layout = scenario->chip->rom;
    const uint32_t cells = scenario->chip_options.rom_cells;
    if (cells != 0) {
        layout.first_cell += layout.ends_at_top ? layout.cell_count - cells : 0;
        layout.cell_count = cells;
    }
    return layout;
}

static bool load_image(Json value, int64_t address, Scenario *scenario, Firmware *firmware) {
    const char *path = "";
    return json_input_path(value, &path) &&
           (firmware_load(&scenario->arena, path, rom_layout(scenario), address, firmware,
                          json_error(value)) ||
            json_blame(value));
}

static bool load_labels(Json value, Arena *arena, Firmware *firmware) {
    const char *path = "";
    if (!json_present(value) || !json_input_path(value, &path)) {
        return !json_present(value);
    }
    return firmware_load_labels(arena, path, firmware, json_error(value)) || json_blame(value);
}

static bool load_described(Json value, Scenario *scenario, Firmware *firmware) {
    const RomLayout layout = rom_layout(scenario);
    const int64_t limit = (int64_t)layout.first_cell + layout.cell_count;
    int64_t address = FIRMWARE_NO_ADDRESS;
    return json_check_object(value, &FIRMWARE_SHAPE) &&
           json_integer(json_member(value, "address"), 0, limit - 1, &address) &&
           load_image(json_member(value, "file"), address, scenario, firmware) &&
           load_labels(json_member(value, "labels"), &scenario->arena, firmware) &&
           read_address(json_member(value, "start"), firmware, limit,
                        &scenario->chip_options.start);
}

// `*firmware` stays NULL for none, which is also the default of a chip with nothing built in.
static bool read_firmware(Json mcu, Reader *reader, Firmware **firmware) {
    Scenario *scenario = reader->scenario;
    const Json value = json_member(mcu, "firmware");
    BuiltinFirmware builtin;
    const bool has_builtin = builtin_firmware_find(scenario->chip->name, &builtin);
    if (json_is_word(value, "none") || (!json_present(value) && !has_builtin)) {
        return true;
    }
    *firmware = ARENA_NEW(&scenario->arena, Firmware, 1);
    scenario->chip_options.firmware = *firmware;
    if (json_is_object(value)) {
        return load_described(value, scenario, *firmware);
    }
    if (json_present(value) && !json_is_word(value, "builtin")) {
        return load_image(value, FIRMWARE_NO_ADDRESS, scenario, *firmware);
    }
    if (!has_builtin) {
        return json_fail(value, "%s has no built-in firmware; name a file", scenario->chip->name);
    }
    reader->reference_board = builtin.board;
    return firmware_load_builtin(&scenario->arena, &builtin, rom_layout(scenario), *firmware,
                                 json_error(mcu)) ||
           json_blame(mcu);
}

// Labels within the first block name its fields; the next one after that ends the table.
static bool check_edid_room(Json value, const Firmware *firmware, uint32_t table, size_t size) {
    for (size_t i = 0; i < firmware->label_count; i++) {
        const Label *label = &firmware->labels[i];
        if (label->address >= table + EDID_BLOCK_SIZE && label->address < table + size) {
            return json_fail(value,
                             "this EDID has %zu bytes with its extensions, and the firmware's "
                             "table has room for %u, up to the label \"%.80s\"",
                             size, label->address - table, label->name);
        }
    }
    return true;
}

static bool read_edid(Json value, Arena *arena, Firmware *firmware) {
    const char *path = "";
    uint32_t table = 0;
    Bytes edid;
    if (!json_present(value) || !json_input_path(value, &path)) {
        return !json_present(value);
    }
    if (firmware == NULL || firmware->label_count == 0) {
        return json_fail(
            value, "it is written over the firmware's table at the label \"edid\", and there %s",
            firmware == NULL ? "is no firmware" : "are no labels (see mcu.firmware.labels)");
    }
    if (!edid_load(arena, path, &edid, json_error(value)) ||
        !firmware_find_label(firmware, "edid", &table, json_error(value))) {
        return json_blame(value);
    }
    return check_edid_room(value, firmware, table, edid.size) &&
           (firmware_patch(firmware, table, edid, json_error(value)) || json_blame(value));
}

bool read_mcu(Json value, Reader *reader) {
    Scenario *scenario = reader->scenario;
    ChipOptions *options = &scenario->chip_options;
    Firmware *firmware = NULL;
    return json_check_object(value, &MCU_SHAPE) &&
           read_chip(json_member(value, "chip"), scenario) &&
           read_clock(json_member(value, "clock"), options) &&
           read_resistance(json_member(value, "r_on"), &options->r_on_ohms) &&
           json_bool(json_member(value, "adc_pullup"), &options->adc_pull_up) &&
           read_blank(json_member(value, "blank"), scenario) &&
           read_rom_size(json_member(value, "rom"), scenario) &&
           read_package(json_member(value, "package"), scenario) &&
           read_bonding(json_member(value, "bonding"), scenario) &&
           read_firmware(value, reader, &firmware) &&
           read_edid(json_member(value, "edid"), &scenario->arena, firmware);
}
