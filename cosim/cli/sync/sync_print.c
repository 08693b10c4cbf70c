#include "cosim/cli/sync/sync_print.h"

#include "cosim/cli/table.h"
#include "cosim/sync/sync_result.h"
#include "mcu/chips/catalog.h"

enum { NOTE_WIDTH = 100, RATE_DIGITS = 6 };

const char *moment_text(Cli *cli, Picoseconds time) {
    const long long microseconds = (time + MICROSECOND / 2) / MICROSECOND;
    return arena_format(&cli->arena, "%lld.%03lld ms", microseconds / 1000, microseconds % 1000);
}

size_t rows_shown(const Cli *cli, size_t count) {
    return count <= ROWS_SHOWN || cli_given(cli, "all") ? count : ROWS_SHOWN;
}

void print_rows_left_out(Cli *cli, size_t count) {
    if (rows_shown(cli, count) < count) {
        cli_styled(cli, STYLE_FAINT, "  and %zu more; --all lists them\n", count - ROWS_SHOWN);
    }
}

void print_notes(Cli *cli, const char *const *notes, size_t count) {
    const size_t width = terminal_width() < NOTE_WIDTH ? terminal_width() : NOTE_WIDTH;
    for (size_t i = 0; i < count; i++) {
        cli_styled(cli, STYLE_WARNING, "%sNote: ", i == 0 ? "\n" : "");
        cli_wrapped(cli, STYLE_PLAIN, sizeof "Note:", width, notes[i]);
    }
}

static ShortText rate_text(const LineFigures *line) {
    return line->present ? quantity_text_digits(line->hz, UNIT_HERTZ, RATE_DIGITS)
                         : (ShortText){"-"};
}

static void print_lines(Cli *cli, const SyncAnalysis *analysis) {
    Table *table = table_create(cli, "Sync|Channel|>Frequency|Polarity|>Width|>Jitter");
    for (SyncLine line = 0; line < SYNC_LINE_COUNT; line++) {
        const LineFigures *figures = line == SYNC_H ? &analysis->main->h : &analysis->main->v;
        if (line_is_seen(figures)) {
            table_cell(table, "%s", line == SYNC_H ? "H" : "V");
            table_cell(table, "%s", sync_channel_name(analysis, analysis->main, line));
            table_cell(table, "%s", rate_text(figures).text);
            table_cell(table, "%s", polarity_name(figures->positive));
            table_cell(table, "%s%s", figures->width_is_rough ? "about " : "",
                       quantity_text(figures->width, UNIT_SECOND).text);
            table_cell(table, "%s",
                       !figures->present ? "-"
                                         : quantity_text_digits(
                                               round(figures->jitter * 1e10) / 1e10, UNIT_SECOND, 2)
                                               .text);
        }
    }
    table_print(table);
}

static const char *list_modes(Cli *cli, const VideoMode *modes, size_t count) {
    const char *list = "";
    for (size_t i = 0; i < count; i++) {
        const VideoMode *mode = &modes[i];
        list = arena_format(&cli->arena, "%s%s%s", list, i == 0 ? "" : ", ", mode->name);
        if (mode->standard != VIDEO_GTF && mode->standard != VIDEO_CVT) {
            list = arena_format(&cli->arena, "%s (%s)", list, video_standard_name(mode->standard));
        }
    }
    return list;
}

static void add_mode_rows(Cli *cli, Table *table, const SyncAnalysis *analysis) {
    static const char *const KINDS[] = {"separate", "composite (OR)", "composite (XOR)",
                                        "composite (serrated)",
                                        "composite (serrated, with equalising pulses)"};
    const SyncSegment *main = analysis->main;
    table_cell(table, "Signal");
    table_cell(table, "%s lines%s, %s sync%s",
               decimal_text(round(main->timing.lines * 100) / 100).text,
               main->interlaced ? ", interlaced" : "", KINDS[main->sync],
               analysis->channels.lines[SYNC_H].sync_tips ? " below the picture" : "");
    table_cell(table, "Mode%s", main->mode_count > 1 ? "s" : "");
    if (main->mode_count == 0) {
        table_styled(table, STYLE_WARNING, "none matches; the nearest is %s, but %s",
                     main->nearest->name, main->differences);
        return;
    }
    table_styled(table, STYLE_GOOD, "%s", list_modes(cli, main->modes, main->mode_count));
}

static void print_summary(Cli *cli, const SyncAnalysis *analysis, const ChipModel *only) {
    const SyncSegment *main = analysis->main;
    Table *table = table_create(cli, "|");
    if (main->state == SEGMENT_ON) {
        add_mode_rows(cli, table, analysis);
    } else if (analysis->possible_mode_count > 0) {
        table_cell(table, "Could be");
        table_cell(table, "%s",
                   list_modes(cli, analysis->possible_modes, analysis->possible_mode_count));
    }
    for (size_t i = 0; i < chip_count(); i++) {
        const ChipModel *chip = chip_at(i);
        if (chip->sync != NULL && (only == NULL || chip == only)) {
            const char *breach = sync_limit_breach(&cli->arena, chip->sync, &main->h, &main->v);
            const char *what = main->state == SEGMENT_ON ? "" : main->h.present ? "H is " : "V is ";
            table_cell(table, "%s", chip->name);
            table_styled(table, breach == NULL ? STYLE_PLAIN : STYLE_WARNING, "%s%s",
                         breach == NULL ? what : "outside its limits: ",
                         breach == NULL ? "inside its limits" : breach);
            const char *widths = sync_width_note(&cli->arena, chip->sync, main);
            if (widths != NULL) {
                table_cell(table, "%s", "");
                table_cell(table, "note that %s", widths);
            }
        }
    }
    cli_print(cli, "\n");
    table_print(table);
}

static void print_timeline(Cli *cli, const SyncAnalysis *analysis) {
    cli_styled(cli, STYLE_HEADING, "\nTimeline\n");
    Table *table = table_create(cli, ">From|>To|>H|>V|Signal");
    for (size_t i = 0; i < rows_shown(cli, analysis->segment_count); i++) {
        const SyncSegment *segment = &analysis->segments[i];
        table_cell(table, "%s", moment_text(cli, segment->from));
        table_cell(table, "%s", moment_text(cli, segment->to));
        table_cell(table, "%s", rate_text(&segment->h).text);
        table_cell(table, "%s", rate_text(&segment->v).text);
        table_cell(table, "%s%s%s", segment_describe(&cli->arena, segment),
                   segment->sync != SYNC_SEPARATE ? ", composite" : "",
                   segment == analysis->main ? " (shown above)" : "");
    }
    table_print(table);
    print_rows_left_out(cli, analysis->segment_count);
}

static void print_anomalies(Cli *cli, const SyncAnalysis *analysis) {
    const uint64_t total = sync_anomaly_total(analysis);
    if (total == 0) {
        cli_print(cli, "\nNo odd pulses.\n");
        return;
    }
    cli_styled(cli, STYLE_HEADING, "\n%llu odd pulse%s", (unsigned long long)total, plural(total));
    const char *lead = ": ";
    for (size_t i = 0; i < (size_t)SYNC_LINE_COUNT * ANOMALY_KIND_COUNT; i++) {
        const AnomalyKind kind = (AnomalyKind)(i % ANOMALY_KIND_COUNT);
        const uint64_t count = analysis->anomaly_totals[i / ANOMALY_KIND_COUNT][kind];
        if (count > 0) {
            cli_print(cli, "%s%llu %s %s", lead, (unsigned long long)count, anomaly_kind_name(kind),
                      i < ANOMALY_KIND_COUNT ? "H" : "V");
            lead = ", ";
        }
    }
    cli_print(cli, "\n");
    Table *table = table_create(cli, ">At|Pulse");
    for (size_t i = 0; i < rows_shown(cli, analysis->anomaly_count); i++) {
        table_cell(table, "%s", moment_text(cli, analysis->anomalies[i].at));
        table_cell(table, "%s", anomaly_describe(&cli->arena, &analysis->anomalies[i]));
    }
    table_print(table);
    print_rows_left_out(cli, analysis->anomaly_count);
}

void print_sync(Cli *cli, const SyncAnalysis *analysis, const ChipModel *chip) {
    const SyncChannels *channels = &analysis->channels;
    cli_styled(cli, STYLE_HEADING, "%s", analysis->path);
    cli_print(cli, " (%s, %s", channels->format, time_text(channels->duration).text);
    if (channels->resolution > 0) {
        cli_print(cli, " in steps of %s", time_text(channels->resolution).text);
    }
    cli_print(cli, ")\n\n");
    print_lines(cli, analysis);
    print_summary(cli, analysis, chip);
    print_notes(cli, analysis->notes, analysis->note_count);
    if (analysis->segment_count > 1) {
        print_timeline(cli, analysis);
    }
    print_anomalies(cli, analysis);
}
