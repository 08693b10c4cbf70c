#include "cosim/sweep/summary.h"

#include "waveforms/write/csv_writer.h"

#include <string.h>

static void write_text(FILE *stream, const char *text) {
    fputc(',', stream);
    csv_write_text(stream, text);
}

static void write_number(FILE *stream, double value) {
    fprintf(stream, ",%s", isnan(value) ? "" : decimal_text(value).text);
}

// Part lists are much alike from point to point, so `likely` is tried first. SIZE_MAX for none.
static size_t find_part(const PartList *list, const char *name, size_t likely) {
    for (size_t tried = 0; tried < list->count; tried++) {
        const size_t index = (likely + tried) % list->count;
        if (strcmp(list->parts[index].name, name) == 0) {
            return index;
        }
    }
    return SIZE_MAX;
}

static PartList all_parts(Arena *arena, const Sweep *sweep) {
    PartList all = {.count = 0};
    for (size_t point = 0; point < sweep->point_count; point++) {
        const PartList *list = &sweep->points[point].parts;
        for (size_t i = 0; i < list->count; i++) {
            if (find_part(&all, list->parts[i].name, i) == SIZE_MAX) {
                ARENA_APPEND(arena, all.parts, all.count, list->parts[i]);
            }
        }
    }
    return all;
}

static void write_heading(FILE *stream, const Sweep *sweep, const PartList *columns) {
    fputs("run,passed", stream);
    for (size_t i = 0; i < sweep->axis_count; i++) {
        write_text(stream, sweep->axes[i].path);
    }
    for (size_t i = 0; i < columns->count; i++) {
        write_text(stream, columns->parts[i].name);
    }
    for (size_t i = 0; i < sweep->measure_count; i++) {
        write_text(stream, sweep->measures[i].name);
    }
    fputs(",findings,command\n", stream);
}

static void write_row(FILE *stream, const Sweep *sweep, const PartList *columns, size_t run) {
    const size_t point = sweep_point_of(sweep, run);
    const PartList *list = &sweep->points[point].parts;
    fprintf(stream, "%zu,%d", run + 1, sweep->runs[run].passed);
    for (size_t i = 0; i < sweep->axis_count; i++) {
        write_text(stream, sweep->axes[i].values[sweep_level(sweep, point, i)]);
    }
    for (size_t i = 0; i < columns->count; i++) {
        const size_t part = find_part(list, columns->parts[i].name, i);
        write_number(stream,
                     part != SIZE_MAX ? part_value(list, part, sweep_board_of(sweep, run)) : NAN);
    }
    for (size_t i = 0; i < sweep->measure_count; i++) {
        write_number(stream, sweep_value(sweep, run, i));
    }
    fputc(',', stream);
    const char *gap = "";
    for (FindingCode code = 0; code < FINDING_CODE_COUNT; code++) {
        if ((sweep->runs[run].findings >> code & 1) != 0) {
            fprintf(stream, "%s%s", gap, finding_code_name(code));
            gap = " ";
        }
    }
    Arena arena = {0};
    write_text(stream, sweep_replay_command(&arena, sweep, run));
    arena_release(&arena);
    fputc('\n', stream);
}

void sweep_write_csv(FILE *stream, const Sweep *sweep) {
    Arena arena = {0};
    const PartList columns = all_parts(&arena, sweep);
    write_heading(stream, sweep, &columns);
    for (size_t run = 0; run < sweep->run_count; run++) {
        if (sweep->runs[run].done) {
            write_row(stream, sweep, &columns, run);
        }
    }
    arena_release(&arena);
}
