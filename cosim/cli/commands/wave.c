#include "cosim/cli/capture_flags.h"
#include "cosim/cli/table.h"
#include "waveforms/edges/rhythm.h"
#include "waveforms/write/convert.h"
#include "waveforms/write/target.h"

#include <inttypes.h>
#include <math.h>

static bool choose_channels(Cli *cli, const Capture *capture, ConvertOptions *options) {
    const Words names = cli_texts(cli, "channel");
    size_t count = names.count > 0 ? names.count : capture_info(capture)->channel_count;
    if (names.count == 0 && count > CAPTURE_SELECTION_LIMIT) {
        cli_note(cli, "only the first %d of %zu channels are taken; --channel picks others",
                 CAPTURE_SELECTION_LIMIT, count);
        count = CAPTURE_SELECTION_LIMIT;
    }
    size_t *channels = ARENA_NEW(&cli->arena, size_t, count);
    for (size_t k = 0; k < count; k++) {
        channels[k] = k;
        if (names.count > 0 &&
            !capture_find_channel(capture, names.items[k], &channels[k], &cli->error)) {
            return cli_blame(cli, "channel");
        }
    }
    options->channels = channels;
    options->channel_count = count;
    return true;
}

static bool read_output_flags(Cli *cli, ConvertOptions *options) {
    static const char *const flags[] = {"to-rate", "to-full-scale", "encoding", "timescale",
                                        "logic"};
    options->path = cli_text(cli, "to");
    for (size_t i = 0; options->path == NULL && i < COUNT_OF(flags); i++) {
        if (cli_given(cli, flags[i])) {
            return cli_fail(cli, flags[i], "it describes the output, so it needs --to");
        }
    }
    if (options->path != NULL && target_format(options->path, &cli->error) == NULL) {
        return cli_blame(cli, "to");
    }
    options->slice = cli_given(cli, "logic");
    options->has_encoding = cli_given(cli, "encoding");
    if (options->has_encoding &&
        !audio_encoding_parse(cli_text(cli, "encoding"), &options->encoding, &cli->error)) {
        return cli_blame(cli, "encoding");
    }
    double rate = 0;
    if (!cli_quantity(cli, "to-rate", UNIT_HERTZ, 1, CAPTURE_RATE_LIMIT, &rate) ||
        !cli_quantity(cli, "to-full-scale", UNIT_VOLT, 1e-9, 1e9, &options->full_scale) ||
        !cli_time(cli, "timescale", &options->timescale)) {
        return false;
    }
    options->rate = llround(rate);
    return !cli_given(cli, "timescale") || options->timescale > 0 ||
           cli_fail(cli, "timescale", "it must be at least 1 ps");
}

static void add_channel(cJSON *channels, const EdgeTrack *track, Rhythm rhythm) {
    cJSON *channel = json_add_object(channels, NULL);
    const bool sliced = !track->logic && track->low != track->high;
    json_add_text(channel, "name", track->name);
    json_add_integer(channel, "number", (int64_t)track->channel + 1);
    json_add_bool(channel, "logic", track->logic);
    json_add_number(channel, "min", track->min);
    json_add_number(channel, "max", track->max);
    json_add_number(channel, "mean", track->mean);
    json_add_number(channel, "frequency", rhythm.frequency > 0 ? rhythm.frequency : NAN);
    json_add_number(channel, "duty", rhythm.frequency > 0 ? rhythm.duty : NAN);
    json_add_number(channel, "steady_share", rhythm.frequency > 0 ? rhythm.steady_share : NAN);
    json_add_integer(channel, "edges", (int64_t)spool_count(track->times));
    json_add_number(channel, "threshold", sliced ? track->threshold : NAN);
    json_add_number(channel, "hysteresis", sliced ? track->hysteresis : NAN);
    json_add_bool(channel, "restored", track->restored);
    json_add_integer(channel, "double_crossings", (int64_t)track->double_crossings);
}

static const char *remarks(Cli *cli, const EdgeTrack *track, Rhythm rhythm) {
    if (track->low == track->high) {
        return track->min == track->max ? "steady" : "only noise";
    }
    const char *doubles = arena_format(&cli->arena, ", %" PRIu64 " double crossing%s",
                                       track->double_crossings, plural(track->double_crossings));
    const char *text =
        arena_format(&cli->arena, "%s%s%s", track->restored ? ", AC-coupled or drifting" : "",
                     rhythm.frequency > 0 && rhythm.steady_share < 0.5 ? ", irregular" : "",
                     track->double_crossings > 0 ? doubles : "");
    return *text != '\0' ? text + 2 : text;
}

static void add_row(Cli *cli, Table *table, const EdgeTrack *track, Rhythm rhythm) {
    const double figures[] = {track->min, track->max, track->mean};
    table_cell(table, "%zu", track->channel + 1);
    table_cell(table, "%s", track->name);
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        if (track->logic) {
            table_cell(table, "%.4g", figures[i]);
        } else {
            table_cell(table, "%s", quantity_text(figures[i], UNIT_VOLT).text);
        }
    }
    const bool sliced = !track->logic && track->low != track->high && !track->restored;
    const bool repeats = rhythm.frequency > 0;
    table_cell(table, "%s", sliced ? quantity_text(track->threshold, UNIT_VOLT).text : "");
    table_cell(table, "%" PRIu64, spool_count(track->times));
    table_cell(table, "%s",
               repeats ? quantity_text_digits(rhythm.frequency, UNIT_HERTZ, 6).text : "");
    table_cell(table, "%s", repeats ? arena_format(&cli->arena, "%.1f %%", 100 * rhythm.duty) : "");
    table_cell(table, "%s", remarks(cli, track, rhythm));
}

static bool measure_channels(Cli *cli, Capture *capture, const ConvertOptions *options,
                             cJSON *channels, Table *table) {
    for (size_t first = 0; first < options->channel_count; first += EDGE_TRACK_LIMIT) {
        const size_t left = options->channel_count - first;
        EdgeSet *set = edges_find(capture, options->channels + first,
                                  left < EDGE_TRACK_LIMIT ? left : EDGE_TRACK_LIMIT,
                                  &options->edges, &cli->error);
        if (set == NULL) {
            return false;
        }
        for (size_t k = 0; k < set->track_count; k++) {
            const Rhythm rhythm = rhythm_measure(&set->tracks[k], set->resolution);
            add_channel(channels, &set->tracks[k], rhythm);
            add_row(cli, table, &set->tracks[k], rhythm);
        }
        edges_destroy(set);
    }
    return true;
}

static void describe_capture(Cli *cli, const CaptureInfo *info) {
    json_add_text(cli->result, "format", info->format);
    json_add_time(cli->result, "duration", info->duration);
    json_add_number(cli->result, "rate", info->rate > 0 ? info->rate : NAN);
    json_add_number(cli->result, "start", info->start_seconds);
    json_add_number(cli->result, "full_scale", info->full_scale > 0 ? info->full_scale : NAN);
    json_add_text(cli->result, "note", info->note);
    cli_styled(cli, STYLE_HEADING, "%s", info->path);
    cli_print(cli, ": %s, %s", info->format, time_text(info->duration).text);
    if (info->rate > 0) {
        cli_print(cli, " at %s", quantity_text_digits(info->rate, UNIT_HERTZ, 7).text);
    }
    if (info->full_scale > 0) {
        cli_print(cli, ", full scale %s", quantity_text(info->full_scale, UNIT_VOLT).text);
    }
    cli_print(cli, "\n");
    if (info->note != NULL) {
        cli_styled(cli, STYLE_WARNING, "Note: %s.\n", info->note);
    }
    cli_print(cli, "\n");
}

static void describe_output(Cli *cli, const char *path, const ConvertReport *report) {
    cJSON *output = json_add_object(cli->result, "output");
    json_add_text(output, "file", path);
    cli_print(cli, "\nWrote %s", path);
    if (report->rate > 0) {
        json_add_integer(output, "rate", report->rate);
        json_add_integer(output, "samples", report->samples);
        cli_print(cli, ": %" PRId64 " samples at %s", report->samples,
                  quantity_text_digits((double)report->rate, UNIT_HERTZ, 7).text);
    }
    if (report->full_scale > 0) {
        json_add_number(output, "full_scale", report->full_scale);
        json_add_integer(output, "clipped", (int64_t)report->clipped);
        cli_print(cli, ", full scale %s", quantity_text(report->full_scale, UNIT_VOLT).text);
    }
    if (report->timescale > 0) {
        json_add_time(output, "timescale", report->timescale);
        cli_print(cli, ": timescale %s", time_text(report->timescale).text);
    }
    if (report->unit_size > 0) {
        json_add_integer(output, "unit_size", (int64_t)report->unit_size);
        cli_print(cli, "; read it with --rate %" PRId64 " --unit-size %zu", report->rate,
                  report->unit_size);
    }
    cli_print(cli, "\n");
    if (report->clipped > 0) {
        cli_note(cli, "%s: %" PRIu64 " samples were clipped; raise --to-full-scale", path,
                 report->clipped);
    }
    if (report->too_slow) {
        cli_note(cli, "%s: the shortest pulses are lost; %s", path,
                 report->timescale > 0 ? "shorten --timescale" : "raise --to-rate");
    }
}

static bool show_capture(Cli *cli, Capture *capture, const ConvertOptions *options) {
    cJSON *channels = cJSON_CreateArray();
    Table *table =
        table_create(cli, ">#|Channel|>Min|>Max|>Mean|>Threshold|>Edges|>Frequency|>Duty|Remarks");
    const bool ok = measure_channels(cli, capture, options, channels, table);
    if (ok) {
        describe_capture(cli, capture_info(capture));
        table_print(table);
    }
    json_add(cli->result, "channels", channels);
    return ok;
}

static bool convert(Cli *cli, Capture *capture, ConvertOptions *options) {
    // A VCD keeps its own time base, so a rate can only be meant for the output.
    if (options->rate == 0 && capture_info(capture)->stepwise) {
        double rate = 0;
        cli_quantity(cli, "rate", UNIT_HERTZ, 0, CAPTURE_RATE_LIMIT, &rate);
        options->rate = llround(rate);
    }
    FILE *stream = outputs_open(cli->outputs, options->path, &cli->error);
    ConvertReport report;
    if (stream == NULL || !capture_convert(capture, options, stream, &report, &cli->error)) {
        return false;
    }
    describe_output(cli, options->path, &report);
    return true;
}

static bool run_wave(Cli *cli) {
    ConvertOptions options = {0};
    if (!cli_edge_options(cli, &options.edges) || !read_output_flags(cli, &options)) {
        return false;
    }
    Capture *capture = cli_open_capture(cli, cli->arguments.items[0]);
    const bool ok = capture != NULL && choose_channels(cli, capture, &options) &&
                    show_capture(cli, capture, &options) &&
                    (options.path == NULL || convert(cli, capture, &options));
    capture_close(capture);
    return ok;
}

static const Option OPTIONS[] = {
    {.name = "channel",
     .value = "CH",
     .help = "Take only this channel, by name or number",
     .repeats = true},
    CAPTURE_FLAGS,
    EDGE_FLAGS,
    {.name = "to",
     .value = "FILE",
     .help = "Convert to .wav, .vcd, .csv, .sr, .bin (raw logic), .flac and more"},
    {.name = "logic", .help = "Write the edges that were found, instead of volts"},
    {.name = "to-rate",
     .value = "HZ",
     .help = "The output's sample rate; by default the capture's"},
    {.name = "to-full-scale",
     .value = "V",
     .help = "The volts of a full-scale audio sample in the output"},
    {.name = "encoding",
     .value = "float|pcm16|pcm24",
     .help = "Of audio output; default float, or pcm16 for logic"},
    {.name = "timescale",
     .value = "TIME",
     .help = "Of VCD output; by default as fine as the capture needs"},
};

const Command wave_command = {
    .name = "wave",
    .summary = "Show what is in a capture, or convert it",
    .arguments = "FILE",
    .description = "Reads audio files, sigrok sessions, VCD, raw logic bytes, and the CSV or text "
                   "exports of oscilloscopes and logic analysers.",
    .examples = "monsim wave scope.csv\n"
                "monsim wave dump.bin --rate 24MHz --to dump.sr\n"
                "monsim wave soundcard.wav --channel 1 --logic --to vsync.vcd",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_wave,
};
