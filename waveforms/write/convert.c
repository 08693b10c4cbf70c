#include "waveforms/write/convert.h"

#include "waveforms/base/path.h"
#include "waveforms/write/target.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

// For a capture without a rate of its own.
#define SAMPLES_IN_A_PULSE 20
#define USUAL_SAMPLE_LIMIT 1e8

typedef struct Conversion Conversion;
typedef bool RowVisit(Conversion *job, Picoseconds at, const double *values, Error *error);

struct Conversion {
    Capture *capture;
    const ConvertOptions *options;
    const TargetFormat *format;
    Target target;
    EdgeSet *edges;    // the source of the rows, when slicing
    bool only_changes; // the rows are not evenly spaced samples

    Picoseconds shortest; // between two changes of a channel
    Picoseconds grid;     // a power of ten that divides every time
    double peak;
    Picoseconds changed_at[CAPTURE_SELECTION_LIMIT], last_change;

    double held[CAPTURE_SELECTION_LIMIT];
    int64_t written; // samples, or the time of the last row
    double samples_per_picosecond;
};

static bool visit_edges(Conversion *job, RowVisit *visit, Error *error) {
    const size_t count = job->edges->track_count;
    EdgeMerge *lanes = ARENA_NEW(&job->target.arena, EdgeMerge, count);
    double values[EDGE_TRACK_LIMIT] = {0};
    for (size_t k = 0; k < count; k++) {
        lanes[k].track = &job->edges->tracks[k];
        values[k] = lanes[k].track->first_level;
    }
    Picoseconds at = 0;
    for (Edge edge; edges_next(lanes, count, &edge); at = edge.at) {
        if (edge.at > at && !visit(job, at, values, error)) {
            return false;
        }
        values[edge.track] = edge.level;
    }
    return visit(job, at, values, error);
}

static bool visit_rows(Conversion *job, RowVisit *visit, Error *error) {
    if (job->edges != NULL) {
        return visit_edges(job, visit, error);
    }
    const size_t count = job->options->channel_count;
    double values[CAPTURE_SELECTION_LIMIT] = {0};
    CaptureBlock block = {.count = 1};
    bool ok = capture_start(job->capture, job->options->channels, count, error);
    while (ok && block.count > 0) {
        ok = capture_read(job->capture, &block, error);
        for (size_t row = 0; ok && row < block.count; row++) {
            job->only_changes = block.times != NULL;
            for (size_t k = 0; k < count; k++) {
                values[k] = block.values[k][row];
            }
            ok = visit(job, capture_row_time(&block, row), values, error);
        }
    }
    return ok;
}

static bool study_row(Conversion *job, Picoseconds at, const double *values, Error *error) {
    (void)error;
    while (job->grid > 1 && at % job->grid != 0) {
        job->grid /= 10;
    }
    for (size_t k = 0; k < job->options->channel_count; k++) {
        job->peak = fabs(values[k]) > job->peak ? fabs(values[k]) : job->peak;
        if (values[k] != job->held[k] && at > job->changed_at[k]) {
            job->shortest = time_min(job->shortest, at - job->changed_at[k]);
            job->changed_at[k] = job->last_change = at;
        }
        job->held[k] = values[k];
    }
    return true;
}

// The largest of 1, 2, 5, 10, 20, ... that does not pass `limit`.
static double round_down(double limit) {
    const double decade = pow(10, floor(log10(fmax(1, limit))));
    return decade * (limit >= 5 * decade ? 5 : limit >= 2 * decade ? 2 : 1);
}

static int64_t choose_rate(const Conversion *job) {
    const CaptureInfo *info = capture_info(job->capture);
    if (job->options->rate > 0) {
        return job->options->rate;
    }
    if (info->rate > 0 && fabs(round(info->rate) - info->rate) <= 1e-6 * info->rate) {
        return llround(info->rate);
    }
    const double seconds = time_to_seconds(time_max(info->duration, 1));
    const double shortest = fmin(time_to_seconds(job->shortest), seconds / 50);
    const double affordable = fmin(USUAL_SAMPLE_LIMIT / seconds, 1e9);
    const double rate = round_down(fmin(2.5 * SAMPLES_IN_A_PULSE / shortest, affordable));
    const int64_t own =
        info->tick > 0 && SECOND % info->tick == 0 ? SECOND / info->tick : INT64_MAX;
    return own < llround(rate) ? own : llround(rate);
}

// The coarsest unit that keeps every time. Where there is none, one within a fiftieth of a sample.
static Picoseconds choose_timescale(const Conversion *job) {
    const double rate = capture_info(job->capture)->rate;
    Picoseconds timescale = job->grid;
    while (timescale < NANOSECOND && rate > 0 && (double)timescale * 500 * rate <= (double)SECOND) {
        timescale *= 10;
    }
    return timescale;
}

static double choose_full_scale(const Conversion *job) {
    const double own = capture_info(job->capture)->full_scale;
    double full_scale = own > 0 && job->edges == NULL ? own : DEFAULT_FULL_SCALE;
    while (full_scale < job->peak) {
        full_scale *= 2;
    }
    return full_scale;
}

static bool lay_out(Conversion *job, Error *error) {
    const CaptureInfo *info = capture_info(job->capture);
    const ConvertOptions *options = job->options;
    CaptureChannel *channels =
        ARENA_NEW(&job->target.arena, CaptureChannel, options->channel_count);
    bool only_logic = true;
    for (size_t k = 0; k < options->channel_count; k++) {
        channels[k] = info->channels[options->channels[k]];
        channels[k].logic |= job->edges != NULL;
        only_logic &= channels[k].logic;
    }
    const int64_t rate = job->format->sampled ? choose_rate(job) : 0;
    job->samples_per_picosecond = (double)rate / (double)SECOND;
    // A table of changes ends on its last row, which must not be lost.
    const double samples = round((double)info->duration * job->samples_per_picosecond);
    const bool ends_on_change = job->last_change == info->duration;
    if (samples * (double)options->channel_count > (double)CONVERT_VALUE_LIMIT) {
        return error_input(error,
                           "%s: at %" PRId64 " Hz it would pass the limit of %" PRId64
                           " samples; lower --to-rate",
                           options->path, rate, CONVERT_VALUE_LIMIT);
    }
    job->target.layout = (TargetLayout){
        .extension = path_extension(options->path),
        .channels = channels,
        .channel_count = options->channel_count,
        .duration = info->duration,
        .rate = rate,
        .samples = rate > 0 ? (int64_t)samples + (ends_on_change || samples == 0) : 0,
        .encoding = options->has_encoding ? options->encoding
                    : only_logic          ? AUDIO_PCM16
                                          : AUDIO_FLOAT,
        .full_scale = options->full_scale > 0 ? options->full_scale : choose_full_scale(job),
        .timescale = options->timescale > 0 ? options->timescale : choose_timescale(job)};
    return true;
}

static bool blame_output(const Conversion *job, Error *error) {
    return error_at(error, "%s", job->options->path);
}

// A sampled format gets the values before this row, now that their length is known.
static bool write_row(Conversion *job, Picoseconds at, const double *values, Error *error) {
    const int64_t nearest = llround((double)at * job->samples_per_picosecond);
    const int64_t sample =
        nearest < job->target.layout.samples ? nearest : job->target.layout.samples;
    const bool sampled = job->format->sampled;
    const bool ok = sampled
                        ? job->format->write(&job->target, job->held, sample - job->written, error)
                        : job->format->write(&job->target, values, at, error);
    job->written = sampled ? sample : at;
    for (size_t k = 0; k < job->options->channel_count; k++) {
        job->held[k] = values[k];
    }
    return ok || blame_output(job, error);
}

static bool write_end(Conversion *job, Error *error) {
    const TargetLayout *layout = &job->target.layout;
    bool ok = true;
    if (job->format->sampled) {
        ok = job->format->write(&job->target, job->held, layout->samples - job->written, error);
    } else if (job->only_changes && layout->duration > job->written) {
        ok = job->format->write(&job->target, job->held, layout->duration, error);
    }
    return (ok && job->format->finish(&job->target, error)) || blame_output(job, error);
}

static bool find_edges(Conversion *job, Error *error) {
    const ConvertOptions *options = job->options;
    const CaptureInfo *info = capture_info(job->capture);
    bool any_volts = false;
    for (size_t k = 0; k < options->channel_count; k++) {
        any_volts |= !info->channels[options->channels[k]].logic;
    }
    if (!any_volts || !(options->slice || job->format->logic_only)) {
        return true;
    }
    job->only_changes = true;
    job->edges =
        edges_find(job->capture, options->channels, options->channel_count, &options->edges, error);
    return job->edges != NULL;
}

static ConvertReport make_report(const Conversion *job) {
    const TargetLayout *layout = &job->target.layout;
    const bool audio = audio_extension_known(layout->extension);
    const bool vcd = strcmp(job->format->name, "vcd") == 0;
    const double step = vcd                ? (double)layout->timescale
                        : layout->rate > 0 ? (double)SECOND / (double)layout->rate
                                           : 0;
    return (ConvertReport){.rate = layout->rate,
                           .samples = layout->samples,
                           .full_scale = audio ? layout->full_scale : 0,
                           .timescale = vcd ? layout->timescale : 0,
                           .unit_size =
                               job->format->logic_only ? (layout->channel_count + 7) / 8 : 0,
                           .clipped = job->target.clipped,
                           .too_slow = (double)job->shortest + 1 < 0.99 * step};
}

bool capture_convert(Capture *capture, const ConvertOptions *options, FILE *stream,
                     ConvertReport *report, Error *error) {
    Conversion job = {.capture = capture,
                      .options = options,
                      .format = target_format(options->path, error),
                      .target.stream = stream,
                      .shortest = TIME_LIMIT,
                      .grid = MICROSECOND};
    if (job.format == NULL ||
        !capture_start(capture, options->channels, options->channel_count, error)) {
        return false;
    }
    const bool ok = find_edges(&job, error) && visit_rows(&job, study_row, error) &&
                    lay_out(&job, error) &&
                    (job.format->begin(&job.target, error) || blame_output(&job, error)) &&
                    visit_rows(&job, write_row, error) && write_end(&job, error);
    if (ok) {
        *report = make_report(&job);
    }
    job.format->release(job.target.writer);
    arena_release(&job.target.arena);
    edges_destroy(job.edges);
    return ok;
}
