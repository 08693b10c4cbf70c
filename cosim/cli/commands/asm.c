#include "cosim/cli/asm/asm_files.h"
#include "cosim/cli/print.h"
#include "mcu/chips/nt6616.h"
#include "waveforms/base/path.h"

static AsmPaths choose_paths(Cli *cli) {
    AsmPaths paths = {cli_text(cli, "out"), cli_text(cli, "labels"), cli_text(cli, "listing")};
    if (paths.image == NULL) {
        paths.image = path_with_suffix(&cli->arena, cli->arguments.items[0], ".bin");
    }
    if (paths.labels == NULL) {
        paths.labels = path_with_suffix(&cli->arena, paths.image, ".labels");
    }
    return paths;
}

// The framework shows the last one.
static bool check_errors(Cli *cli, const Assembly *assembly) {
    for (size_t i = 0; i < assembly->error_count; i++) {
        if (i > 0) {
            cli_note(cli, "%s", cli->error.message);
        }
        cli->error = assembly->errors[i];
    }
    return assembly->error_count == 0;
}

static void report(Cli *cli, const Assembly *assembly, AsmPaths paths) {
    json_add_text(cli->result, "chip", CHIP_NT6616.name);
    json_add_integer(cli->result, "words", (int64_t)assembly->word_count);
    json_add_integer(cli->result, "bytes", (int64_t)assembly->image_size);
    cJSON *symbols = json_add_object(cli->result, "symbols");
    for (size_t i = 0; i < assembly->symbol_count; i++) {
        json_add_integer(symbols, assembly->symbols[i].name, assembly->symbols[i].value);
    }
    cJSON *files = json_add_list(cli->result, "files");
    json_add_text(files, NULL, paths.image);
    json_add_text(files, NULL, paths.labels);
    cli_print(cli, "Assembled %zu word%s, the last at $%04zX.\nWrote %s%s %s", assembly->word_count,
              plural(assembly->word_count), assembly->image_size / 2 - 1, paths.image,
              paths.listing != NULL ? "," : " and", paths.labels);
    if (paths.listing != NULL) {
        json_add_text(files, NULL, paths.listing);
        cli_print(cli, " and %s", paths.listing);
    }
    cli_print(cli, ".\n");
}

static bool run_asm(Cli *cli) {
    const ChipModel *chip = &CHIP_NT6616;
    if (!cli_chip(cli, &chip)) {
        return false;
    }
    if (chip != &CHIP_NT6616) {
        return cli_fail(cli, "chip", "this assembles only for the nt6616; for the %s, use ca65",
                        chip->name);
    }
    const AsmPaths paths = choose_paths(cli);
    const Assembly *assembly =
        asm_read(&cli->arena, cli->arguments.items[0], cli->outputs, &cli->error);
    if (assembly == NULL || !check_errors(cli, assembly) ||
        !asm_write(assembly, paths, cli->outputs, &cli->error)) {
        return false;
    }
    report(cli, assembly, paths);
    return true;
}

static const Option OPTIONS[] = {
    {.name = "out", .value = "FILE", .help = "The raw image; default SOURCE as .bin"},
    {.name = "labels", .value = "FILE", .help = "The label file; default the image as .labels"},
    {.name = "listing", .value = "FILE", .help = "Also write each line with its address and words"},
    {.name = "chip", .value = "CHIP", .help = "Only nt6616, which is the default"},
};

const Command asm_command = {
    .name = "asm",
    .summary = "Assemble a program for the NT6616",
    .arguments = "SOURCE",
    .description = "It takes the datasheet's mnemonics, \"label:\", \"NAME = value\", and the "
                   "directives .org, .bank, .align, .word, .fill, .table, .var, .ram, .include and "
                   ".assert. The registers and their bits are known by name.",
    .examples = "monsim asm game.s\n"
                "monsim asm game.s --out build/game.bin --listing build/game.lst",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_asm,
};
