#include "cosim/sweep/sweep.h"

#include <string.h>

const char *const SWEEP_METHOD_NAMES[] = {"listed", "monte-carlo", "corners"};
const char *const CORNER_COVERAGE_NAMES[] = {"all", "each-circuit", "some"};

bool sweep_grid_size(const Sweep *sweep, size_t *size, Error *error) {
    if (sweep->axis_count > SWEEP_AXIS_LIMIT) {
        return error_input(error, "more than the limit of %d paths to vary", SWEEP_AXIS_LIMIT);
    }
    if (sweep->setting_count > SWEEP_SETTING_LIMIT) {
        return error_input(error, "more than the limit of %d settings; put them in the scenario",
                           SWEEP_SETTING_LIMIT);
    }
    *size = 1;
    for (size_t i = 0; i < sweep->axis_count; i++) {
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (strcmp(sweep->axes[earlier].path, sweep->axes[i].path) == 0) {
                return error_input(error, "%.120s is varied twice; list all its values in one go",
                                   sweep->axes[i].path);
            }
        }
        *size *= sweep->axes[i].value_count;
        if (*size > SWEEP_POINT_LIMIT) {
            return error_input(error,
                               "the varied values make more than the limit of %d combinations",
                               SWEEP_POINT_LIMIT);
        }
    }
    return true;
}

bool sweep_add_point(Sweep *sweep, PartList parts, size_t run_count, Error *error) {
    const SweepPoint point = {parts, sweep->run_count, run_count};
    ARENA_APPEND(&sweep->arena, sweep->points, sweep->point_count, point);
    sweep->run_count += run_count;
    sweep->part_count += parts.count;
    if (sweep->run_count > SWEEP_RUN_LIMIT) {
        return error_input(error, "this sweep has more than the limit of %d runs", SWEEP_RUN_LIMIT);
    }
    if (sweep->part_count + sweep->point_count * sweep->measure_count > SWEEP_PART_LIMIT) {
        return error_input(
            error, "this sweep has more than the limit of %d combinations × (parts + measures)",
            SWEEP_PART_LIMIT);
    }
    return sweep->run_count * sweep->measure_count <= SWEEP_VALUE_LIMIT ||
           error_input(error, "this sweep has more than the limit of %d runs × measures",
                       SWEEP_VALUE_LIMIT);
}

void sweep_make_room(Sweep *sweep) {
    sweep->runs = ARENA_NEW(&sweep->arena, SweepRun, sweep->run_count);
    sweep->values = ARENA_NEW(&sweep->arena, double, sweep->run_count * sweep->measure_count);
}

size_t sweep_point_of(const Sweep *sweep, size_t run) {
    size_t low = 0, high = sweep->point_count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(sweep->points[middle].first_run <= run ? &low : &high) = middle;
    }
    return low;
}

BoardChoice sweep_board_of(const Sweep *sweep, size_t run) {
    const SweepPoint *point = &sweep->points[sweep_point_of(sweep, run)];
    return (BoardChoice){sweep->boards, (uint32_t)(run - point->first_run + 1)};
}

size_t sweep_level(const Sweep *sweep, size_t point, size_t axis) {
    for (size_t later = axis + 1; later < sweep->axis_count; later++) {
        point /= sweep->axes[later].value_count;
    }
    return point % sweep->axes[axis].value_count;
}

void sweep_note_finding(Sweep *sweep, FindingCode code, size_t run, const char *message) {
    SweepFinding *first = &sweep->findings[code];
    if (first->message == NULL || run < first->run) {
        *first = (SweepFinding){run, arena_format(&sweep->arena, "%s", message)};
    }
}

ScenarioOptions sweep_point_options(Arena *arena, const Sweep *sweep, size_t point) {
    const size_t count = sweep->setting_count + sweep->axis_count;
    const char **settings = ARENA_NEW(arena, const char *, count);
    for (size_t i = 0; i < sweep->setting_count; i++) {
        settings[i] = sweep->settings[i];
    }
    for (size_t i = 0; i < sweep->axis_count; i++) {
        const SweepAxis *axis = &sweep->axes[i];
        settings[sweep->setting_count + i] =
            arena_format(arena, "%s=%s", axis->path, axis->values[sweep_level(sweep, point, i)]);
    }
    return (ScenarioOptions){settings, count};
}

static const char *shell_word(Arena *arena, const char *text) {
    static const char PLAIN[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%";
    if (text[0] != '\0' && text[0] != '=' && text[strspn(text, PLAIN)] == '\0') {
        return text;
    }
    char *word = ARENA_NEW(arena, char, 4 * strlen(text) + 3), *end = word;
    *end++ = '\'';
    for (; *text != '\0'; text++) {
        end = stpcpy(end, *text == '\'' ? "'\\''" : (const char[]){*text, '\0'});
    }
    *end = '\'';
    return word;
}

const char *sweep_replay_command(Arena *arena, const Sweep *sweep, size_t run) {
    const ScenarioOptions options = sweep_point_options(arena, sweep, sweep_point_of(sweep, run));
    const char *command = arena_format(arena, "monsim run %s%s", sweep->path[0] == '-' ? "./" : "",
                                       shell_word(arena, sweep->path));
    for (size_t i = 0; i < options.setting_count; i++) {
        command =
            arena_format(arena, "%s --set %s", command, shell_word(arena, options.settings[i]));
    }
    if (sweep->boards != BOARD_NOMINAL) {
        command = arena_format(arena, "%s --set tolerances.%s=%u", command,
                               sweep->boards == BOARD_SAMPLE ? "sample" : "corner",
                               sweep_board_of(sweep, run).number);
    }
    return sweep->strict ? arena_format(arena, "%s --strict", command) : command;
}
