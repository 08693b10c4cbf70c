#include "cosim/cli/print.h"
#include "mcu/chips/catalog.h"
#include "scenarios/firmware/builtin.h"
#include "waveforms/base/path.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

extern const unsigned char init_monitor_template[], init_game_template[], init_plain_template[],
    scenario_schema[];
extern const size_t scenario_schema_size;

static const char SCHEMA_FILE[] = "scenario.schema.json";

// What stands for each @WORD@ of a template.
typedef struct {
    const char *word, *text;
} Filling;

static bool exists(const char *path) {
    struct stat status;
    return lstat(path, &status) == 0;
}

static FILE *open_new(Cli *cli, const char *path) {
    if (exists(path)) {
        error_set(&cli->error, ERROR_INPUT, "%s: it already exists, and init overwrites nothing",
                  path);
        return NULL;
    }
    json_add_text(cJSON_GetObjectItemCaseSensitive(cli->result, "files"), NULL, path);
    return outputs_open(cli->outputs, path, &cli->error);
}

static bool write_new(Cli *cli, const char *folder, const char *name, const void *bytes,
                      size_t size) {
    FILE *stream = open_new(cli, arena_format(&cli->arena, "%s%s", folder, name));
    if (stream != NULL) {
        fwrite(bytes, 1, size, stream); // outputs_commit checks every stream
    }
    return stream != NULL;
}

// The built image comes along, so that the scenario runs even where cc65 is not installed.
static bool write_project(Cli *cli, const char *folder, const BuiltinFirmware *builtin) {
    bool is_written =
        write_new(cli, folder, "firmware.bin", builtin->image, builtin->image_size) &&
        write_new(cli, folder, "firmware.labels", builtin->labels, strlen(builtin->labels));
    for (size_t i = 0; is_written && i < builtin->source_count; i++) {
        const BuiltinSource *source = &builtin->sources[i];
        is_written = write_new(cli, folder, source->name, source->text, strlen(source->text));
    }
    return is_written;
}

// Without links, and with a slash at its end.
static const char *real_folder(Cli *cli, const char *folder) {
    char *real = realpath(folder[0] != '\0' ? folder : ".", NULL);
    if (real == NULL) {
        error_set(&cli->error, ERROR_OUTPUT, "%s: %s", folder, strerror(errno));
        return NULL;
    }
    const char *result = arena_format(&cli->arena, "%s%s", real, real[1] != '\0' ? "/" : "");
    free(real);
    return result;
}

static const char *way_between(Arena *arena, const char *from, const char *to) {
    size_t shared = 0;
    for (size_t i = 0; from[i] != '\0' && from[i] == to[i]; i++) {
        shared = from[i] == '/' ? i + 1 : shared;
    }
    const char *way = to + shared;
    for (const char *at = from + shared; *at != '\0'; at++) {
        way = *at == '/' ? arena_format(arena, "../%s", way) : way;
    }
    return way;
}

static const char *quoted(Arena *arena, const char *folder, const char *name) {
    return json_quote(arena, arena_format(arena, "%s%s", folder, name));
}

// Returns the value of mcu.firmware for a scenario in the folder `home`; NULL on failure.
static const char *start_project(Cli *cli, const char *home, const BuiltinFirmware *builtin) {
    Arena *arena = &cli->arena;
    const char *given = cli_text(cli, "firmware");
    const char *folder = path_inside(arena, given, "");
    const char *from = write_project(cli, folder, builtin) ? real_folder(cli, home) : NULL;
    const char *to = from != NULL ? real_folder(cli, folder) : NULL;
    if (to == NULL) {
        return NULL;
    }
    const char *way = way_between(arena, from, to);
    return arena_format(arena, "{ \"file\": %s, \"labels\": %s }",
                        quoted(arena, way, "firmware.bin"), quoted(arena, way, "firmware.labels"));
}

// Its further lines are indented like a member of the scenario.
static void write_indented(FILE *stream, const char *text) {
    for (const char *at = text; *at != '\0' && strcmp(at, "\n") != 0; at++) {
        fputc(*at, stream);
        fputs(*at == '\n' ? "  " : "", stream);
    }
}

static void write_template(FILE *stream, const char *text, const Filling *fillings, size_t count) {
    while (*text != '\0') {
        size_t i = 0;
        while (i < count && strncmp(text, fillings[i].word, strlen(fillings[i].word)) != 0) {
            i++;
        }
        if (i < count) {
            write_indented(stream, fillings[i].text);
            text += strlen(fillings[i].word);
        } else {
            fputc(*text++, stream);
        }
    }
}

static bool write_scenario(Cli *cli, const char *path, const ChipModel *chip) {
    BuiltinFirmware builtin = {.board = "{}"};
    const bool has_builtin = builtin_firmware_find(chip->name, &builtin);
    if (cli_given(cli, "firmware") && !has_builtin) {
        return cli_fail(cli, "firmware", "%s has no built-in firmware to start from", chip->name);
    }
    const char *home = path_beside(&cli->arena, path, "");
    FILE *stream = open_new(cli, path);
    if (stream == NULL) {
        return false;
    }
    const char *firmware = cli_given(cli, "firmware") ? start_project(cli, home, &builtin)
                           : has_builtin              ? "\"builtin\""
                                                      : "\"none\"";
    if (firmware == NULL) {
        return false;
    }
    const bool wants_schema = cli_given(cli, "schema");
    const Filling fillings[] = {
        {"@CHIP@", chip->name},
        {"@FIRMWARE@", firmware},
        {"@BOARD@", has_builtin ? builtin.board : "{}"},
        {"@SCHEMA@",
         wants_schema
             ? arena_format(&cli->arena, "\"$schema\": \"./%s\",\n\"format\": 1", SCHEMA_FILE)
             : "\"format\": 1"},
    };
    const unsigned char *template = chip->sync != NULL    ? init_monitor_template
                                    : chip->panel != NULL ? init_game_template
                                                          : init_plain_template;
    write_template(stream, (const char *)template, fillings, COUNT_OF(fillings));
    return !wants_schema || exists(arena_format(&cli->arena, "%s%s", home, SCHEMA_FILE)) ||
           write_new(cli, home, SCHEMA_FILE, scenario_schema, scenario_schema_size);
}

static bool run_init(Cli *cli) {
    const char *path = cli->arguments.items[0], *project = cli_text(cli, "firmware");
    const ChipModel *chip = chip_find(DEFAULT_CHIP, &cli->error);
    if (!cli_chip(cli, &chip) || chip == NULL) {
        return false;
    }
    json_add_text(cli->result, "chip", chip->name);
    json_add_list(cli->result, "files");
    if (!write_scenario(cli, path, chip) || !outputs_commit(cli->outputs, &cli->error)) {
        return false;
    }
    cli_print(cli, "Wrote %s, a scenario for the %s. Run it with:\n  monsim run %s\n", path,
              chip->name, path);
    if (project != NULL) {
        cli_print(cli, "Its firmware is in %s. After changing that, build it with:\n  make -C %s\n",
                  project, project);
    }
    return true;
}

static const Option OPTIONS[] = {
    {.name = "chip", .value = "CHIP", .help = "Default " DEFAULT_CHIP},
    {.name = "firmware",
     .value = "DIR",
     .help = "Also write the built-in firmware's sources there, as a project of your own, and use "
             "that"},
    {.name = "schema", .help = "Also write the JSON Schema beside it, for completion in editors"},
};

const Command init_command = {
    .name = "init",
    .summary = "Write a working, commented scenario to start from",
    .arguments = "FILE",
    .examples = "monsim init board.json\n"
                "monsim init board.json --chip wt6018 --firmware firmware --schema",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_init,
};
