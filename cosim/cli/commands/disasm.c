#include "cosim/cli/print.h"
#include "cosim/debug/listing.h"
#include "cosim/scenario/firmware_load.h"
#include "cosim/scenario/reader.h"
#include "mcu/chips/catalog.h"
#include "waveforms/base/names.h"

static bool load_builtin(Cli *cli, const ChipModel *chip, Firmware *firmware) {
    BuiltinFirmware builtin;
    if (!builtin_firmware_find(chip->name, &builtin)) {
        return error_input(&cli->error, "%s has no built-in firmware; name a file", chip->name);
    }
    return firmware_load_builtin(&cli->arena, &builtin, chip->rom, firmware, &cli->error);
}

static int64_t rom_end(const ChipModel *chip) {
    return (int64_t)chip->rom.first_cell + chip->rom.cell_count;
}

static bool load_image(Cli *cli, const ChipModel *chip, Firmware *firmware) {
    const char *path = cli->arguments.count > 0 ? cli->arguments.items[0] : "builtin";
    if (names_equal(path, "builtin")) {
        return cli_given(cli, "address") ? cli_fail(cli, "address", "it places a raw image file")
                                         : load_builtin(cli, chip, firmware);
    }
    int64_t address = FIRMWARE_NO_ADDRESS;
    return cli_integer(cli, "address", 0, rom_end(chip) - 1, &address) &&
           firmware_load(&cli->arena, path, chip->rom, address, firmware, &cli->error);
}

static bool load_labels(Cli *cli, Firmware *firmware) {
    const char *path = cli_text(cli, "labels");
    if (path == NULL) {
        return true;
    }
    outputs_protect(cli->outputs, path);
    return firmware_load_labels(&cli->arena, path, firmware, &cli->error);
}

static bool read_hints(Cli *cli, const ChipModel *chip, const Firmware *firmware,
                       CodeHints *hints) {
    const Words words = cli_texts(cli, "entry");
    uint32_t *entries = ARENA_NEW(&cli->arena, uint32_t, words.count);
    *hints = (CodeHints){entries, words.count, cli_given(cli, "all")};
    for (size_t i = 0; i < words.count; i++) {
        int64_t address = 0;
        if (!address_parse(words.items[i], firmware, rom_end(chip), &address, &cli->error)) {
            return cli_blame(cli, "entry");
        }
        if (address < chip->rom.first_cell || !firmware->present[address - chip->rom.first_cell]) {
            return cli_fail(cli, "entry", "the image has nothing at $%04X", (uint32_t)address);
        }
        entries[i] = (uint32_t)address;
    }
    return true;
}

static void add_vectors(cJSON *list, const CodeMap *map) {
    for (size_t i = 0; i < map->model->cpu->entry_count; i++) {
        const CpuEntry *entry = &map->model->cpu->entries[i];
        const int64_t target = code_map_entry_target(map, entry);
        cJSON *item = json_add_object(list, NULL);
        json_add_text(item, "name", entry->name);
        json_add_integer(item, "address", entry->address);
        json_add_number(item, "target", target == CPU_NO_ADDRESS ? NAN : (double)target);
    }
}

static void add_listing(cJSON *json, const Listing *listing) {
    static const char *const KINDS[] = {
        [CELL_DATA] = "data", [CELL_INSTRUCTION] = "code", [CELL_VECTOR] = "vector"};
    const RomLayout layout = listing->named.layout;
    json_add_text(json, "chip", listing->map.model->name);
    json_add_text(json, "unit", rom_cell_name(listing->map.model));
    json_add_integer(json, "size", (int64_t)listing->image_cells);
    json_add_integer(json, "code", (int64_t)listing->code_cells);
    add_vectors(json_add_list(json, "vectors"), &listing->map);
    cJSON *lines = json_add_list(json, "lines");
    for (size_t i = 0; i < listing->line_count; i++) {
        const ListingLine *line = &listing->lines[i];
        const size_t offset = (size_t)(line->address - layout.first_cell) * layout.cell_bytes;
        cJSON *item = json_add_object(lines, NULL);
        json_add_integer(item, "address", line->address);
        json_add_text(item, "kind", KINDS[line->kind]);
        json_add_text(item, "label", line->label);
        json_add_text(item, "text", line->text);
        json_add_bytes(item, "bytes", listing->named.bytes + offset,
                       (size_t)line->cells * layout.cell_bytes);
    }
}

static bool run_disasm(Cli *cli) {
    const ChipModel *chip = chip_find(DEFAULT_CHIP, &cli->error);
    Firmware firmware = {0};
    CodeHints hints;
    if (!cli_chip(cli, &chip) || !load_image(cli, chip, &firmware) ||
        !load_labels(cli, &firmware) || !read_hints(cli, chip, &firmware, &hints)) {
        return false;
    }
    const Listing listing = listing_make(&cli->arena, chip, &firmware, &hints);
    const char *path = cli_text(cli, "out");
    if (path != NULL) {
        FILE *stream = outputs_open(cli->outputs, path, &cli->error);
        if (stream == NULL) {
            return false;
        }
        listing_write(&listing, NULL, stream);
        cli_print(cli, "%s: %zu %ss, of which %zu are code\n", path, listing.image_cells,
                  rom_cell_name(chip), listing.code_cells);
    } else if (!cli->json) {
        listing_write(&listing, NULL, stdout); // a listing is plain ASCII, whatever the labels were
    }
    if (cli->json) {
        add_listing(cli->result, &listing);
    }
    return true;
}

static const Option OPTIONS[] = {
    {.name = "chip", .value = "CHIP", .help = "Whose image it is; default " DEFAULT_CHIP},
    {.name = "address",
     .value = "ADDRESS",
     .help = "Where a raw image begins; by default it ends at $FFFF, or on the nt6616 begins at 0"},
    {.name = "labels", .value = "FILE", .help = "Names for addresses, as `ld65 -Ln` writes them"},
    {.name = "entry",
     .value = "ADDRESS",
     .help = "A further place where code begins, such as one reached through a jump table",
     .repeats = true},
    {.name = "all", .help = "Also decode whatever no known code leads to"},
    {.name = "out", .value = "FILE", .help = "Write the listing there, not to standard output"},
};

const Command disasm_command = {
    .name = "disasm",
    .summary = "List a firmware image as source that assembles back",
    .arguments = "[FILE]",
    .description =
        "FILE is a raw binary, Intel HEX or S-records; without it, the chip's built-in "
        "firmware is listed. The code is followed from the vectors, so tables stay data.",
    .examples = "monsim disasm --chip wt6018\n"
                "monsim disasm dump.bin --chip nt6861 --entry 0xE400 --out dump.s",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_disasm,
};
