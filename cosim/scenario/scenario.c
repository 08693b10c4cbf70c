#include "cosim/scenario/scenario.h"

#include "cosim/scenario/reader.h"
#include "cosim/scenario/settings.h"
#include "waveforms/base/path.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

const JsonShape SCENARIO_SHAPE =
    JSON_SHAPE("scenario", 2, "duration", "mcu", "format", "title", "seed", "board", "events",
               "record", "measure", "tolerances");

enum { SCENARIO_FORMAT = 1, DEFAULT_SEED = 1 };

// Checked first, since a later format may have keys that this one lacks.
static bool read_format(Json value) {
    int64_t format = SCENARIO_FORMAT;
    return json_integer(value, 0, INT32_MAX, &format) &&
           (format == SCENARIO_FORMAT ||
            json_fail(value, "this monsim reads format %d, not %" PRId64, SCENARIO_FORMAT, format));
}

static bool read_heading(Json root, Scenario *scenario) {
    const Json duration = json_member(root, "duration");
    int64_t seed = DEFAULT_SEED;
    if (!json_word(json_member(root, "title"), &scenario->title) ||
        !json_integer(json_member(root, "seed"), 0, INT64_MAX, &seed) ||
        !read_length(duration, &scenario->duration)) {
        return false;
    }
    scenario->seed = (uint64_t)seed;
    return scenario->duration <= DURATION_LIMIT ||
           json_fail(duration, "is longer than the limit of %" PRId64 " hours",
                     DURATION_LIMIT / (3600 * SECOND));
}

static bool read_scenario(JsonDocument *document, const ScenarioOptions *options,
                          Scenario *scenario) {
    const Json root = json_root(document);
    Reader reader = {.scenario = scenario};
    return json_check_map(root, 0, SIZE_MAX) &&
           (options == NULL || settings_apply(document, options)) &&
           read_format(json_member(root, "format")) && json_check_object(root, &SCENARIO_SHAPE) &&
           read_heading(root, scenario) && read_mcu(json_member(root, "mcu"), &reader) &&
           read_board(json_member(root, "board"), &reader) &&
           read_events(json_member(root, "events"), &reader) &&
           read_records(json_member(root, "record"), &reader) &&
           read_measures(json_member(root, "measure"), &reader) && check_loose_ends(&reader) &&
           read_tolerances(json_member(root, "tolerances"), scenario);
}

// It becomes a folder's name, so it is never empty, "." or "..".
static const char *name_of(Arena *arena, const char *path) {
    const char *file = path_file_name(path);
    const size_t length = (size_t)(path_suffix(path) - file);
    return strspn(file, ".") >= length ? "scenario"
                                       : arena_format(arena, "%.*s", (int)length, file);
}

Scenario *scenario_parse(const char *text, const char *path, const ScenarioOptions *options,
                         Error *error) {
    Scenario *scenario = memory_allocate(1, sizeof *scenario);
    Arena *arena = &scenario->arena;
    scenario->path = arena_format(arena, "%s", path);
    scenario->title = scenario->name = name_of(arena, path);
    JsonDocument document = {.path = scenario->path, .arena = arena, .error = error};
    ARENA_APPEND(arena, document.input_paths, document.input_count, scenario->path);
    const bool is_read = json_parse(&document, text) && read_scenario(&document, options, scenario);
    json_release(&document);
    if (!is_read) {
        scenario_destroy(scenario);
        return NULL;
    }
    scenario->input_paths = document.input_paths;
    scenario->input_count = document.input_count;
    return scenario;
}

Scenario *scenario_load(const char *path, const ScenarioOptions *options, Error *error) {
    Arena arena = {0};
    const char *text = text_read(&arena, path, JSON_SIZE_LIMIT, error);
    Scenario *scenario = text != NULL ? scenario_parse(text, path, options, error) : NULL;
    arena_release(&arena);
    return scenario;
}

bool scenario_read_event(Scenario *scenario, const char *text, Picoseconds at, Event *event,
                         Error *error) {
    Arena scratch = {0};
    Reader reader = {.scenario = scenario,
                     .analog = analog_netlist_build(&scratch, scenario->chip, &scenario->board)};
    reader.node_is_named = ARENA_NEW(&scratch, bool, reader.analog.netlist.node_count);
    JsonDocument document = {.path = "event", .arena = &scenario->arena, .error = error};
    *event = (Event){.at = at};
    const bool is_read =
        json_parse(&document, text) && read_untimed_event(json_root(&document), &reader, event);
    for (size_t i = 0; i < document.input_count; i++) {
        ARENA_APPEND(&scenario->arena, scenario->input_paths, scenario->input_count,
                     document.input_paths[i]);
    }
    json_release(&document);
    arena_release(&scratch);
    return is_read;
}

bool scenario_find_address(const Scenario *scenario, const char *text, uint32_t *address,
                           Error *error) {
    const ChipModel *chip = scenario->chip;
    const int64_t rom_end = (int64_t)chip->rom.first_cell + chip->rom.cell_count;
    int64_t found = 0;
    if (!address_parse(text, scenario->chip_options.firmware,
                       rom_end > chip->cpu->data_cells ? rom_end : chip->cpu->data_cells, &found,
                       error)) {
        return false;
    }
    *address = (uint32_t)found;
    return true;
}

void scenario_keep_spool(Scenario *scenario, Spool *spool) {
    ARENA_APPEND(&scenario->arena, scenario->spools, scenario->spool_count, spool);
}

void scenario_destroy(Scenario *scenario) {
    if (scenario == NULL) {
        return;
    }
    for (size_t i = 0; i < scenario->spool_count; i++) {
        spool_destroy(scenario->spools[i]);
    }
    arena_release(&scenario->arena);
    free(scenario);
}
