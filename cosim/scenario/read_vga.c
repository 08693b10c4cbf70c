#include "cosim/scenario/read_vga.h"

#include "cosim/sync/sync_tape.h"
#include "waveforms/base/path.h"

const JsonShape VGA_SHAPE = JSON_SHAPE(
    "vga", 0, "mode", "modeline", "file", "sync", "dpms", "jitter", "faults", "hsync_polarity",
    "vsync_polarity", "hsync", "vsync", "threshold", "loop", "rate", "partial", "invert");
const JsonShape VGA_FAULT_SHAPE =
    JSON_SHAPE("vga_fault", 2, "at", "kind", "line", "count", "width");

static const char *const GENERATOR_KEYS[] = {"sync",   "dpms",           "jitter",
                                             "faults", "hsync_polarity", "vsync_polarity"};
static const char *const FILE_KEYS[] = {"hsync", "vsync",   "threshold", "loop",
                                        "rate",  "partial", "invert"};

enum { MISSING_PULSE_LIMIT = 1000000, LONG_PULSE_FACTOR = 3, SHORT_PULSE_DIVISOR = 4 };

static bool forbid_all(Json object, const char *const *keys, size_t count, const char *other) {
    for (size_t i = 0; i < count; i++) {
        if (!json_forbid(object, keys[i], other)) {
            return false;
        }
    }
    return true;
}

static bool read_mode(Json value, bool (*parse)(const char *, VideoMode *, Error *),
                      VideoMode *mode) {
    const char *text = "";
    return json_text(value, &text) && (parse(text, mode, json_error(value)) || json_blame(value));
}

static bool read_polarity(Json value, bool *positive) {
    size_t index = *positive;
    if (!json_choice(value, JSON_WORDS("negative", "positive"), "polarity", &index)) {
        return false;
    }
    *positive = index == 1;
    return true;
}

static bool read_fault_width(Json value, const VideoMode *mode, PulseFault *fault) {
    const Picoseconds regular = time_from_seconds(
        fault->line == SYNC_H ? video_mode_h_sync_seconds(mode) : video_mode_v_sync_seconds(mode));
    fault->width = fault->kind == PULSE_LONG    ? regular * LONG_PULSE_FACTOR
                   : fault->kind == PULSE_SHORT ? regular / SHORT_PULSE_DIVISOR
                                                : regular;
    if (!json_time(value, &fault->width)) {
        return false;
    }
    if (fault->width == 0) {
        return json_fail(value, "a pulse needs a width above 0");
    }
    if (fault->kind != PULSE_EXTRA &&
        (fault->kind == PULSE_LONG ? fault->width <= regular : fault->width >= regular)) {
        return json_fail(value, "%s is not %s for this mode, whose pulse lasts %s",
                         time_text(fault->width).text, PULSE_FAULT_NAMES[fault->kind],
                         time_text(regular).text);
    }
    return true;
}

static bool read_fault(Json value, const VideoMode *mode, Picoseconds start, PulseFault *fault) {
    Picoseconds at = 0;
    size_t kind = 0, line = SYNC_H;
    if (!json_check_object(value, &VGA_FAULT_SHAPE) || !json_time(json_member(value, "at"), &at) ||
        !json_choice(json_member(value, "kind"), PULSE_FAULT_NAMES, PULSE_FAULT_COUNT, "fault",
                     &kind) ||
        !json_choice(json_member(value, "line"), SYNC_LINE_NAMES, SYNC_LINE_COUNT, "line", &line)) {
        return false;
    }
    if (at < start) {
        return json_fail(json_member(value, "at"),
                         "%s is before the signal starts, at %s (a fault's time counts from the "
                         "start of the run)",
                         time_text(at).text, time_text(start).text);
    }
    *fault = (PulseFault){at - start, (SyncLine)line, (PulseFaultKind)kind, .count = 1};
    if (fault->kind == PULSE_MISSING) {
        return json_forbid(value, "width", "a missing pulse") &&
               json_integer(json_member(value, "count"), 1, MISSING_PULSE_LIMIT, &fault->count);
    }
    return json_forbid(value, "count", "a pulse that is not missing") &&
           read_fault_width(json_member(value, "width"), mode, fault);
}

static bool read_faults(Json list, Arena *arena, Picoseconds start, VgaSignal *signal) {
    if (!json_check_list(list, 0, VGA_FAULT_LIMIT)) {
        return false;
    }
    PulseFault *faults = ARENA_NEW(arena, PulseFault, json_count(list));
    signal->faults = faults;
    JSON_EACH(item, list) {
        PulseFault fault;
        if (!read_fault(item, &signal->mode, start, &fault)) {
            return false;
        }
        size_t place = signal->fault_count++;
        for (; place > 0 && faults[place - 1].after > fault.after; place--) {
            faults[place] = faults[place - 1];
        }
        faults[place] = fault;
    }
    return true;
}

static bool read_jitter(Json value, VgaSignal *signal) {
    const Picoseconds limit = vga_jitter_limit(&signal->mode);
    return json_time(value, &signal->jitter) &&
           (signal->jitter <= limit ||
            json_fail(value, "%s is too much for this mode; the most is %s, 2 %% of a line",
                      time_text(signal->jitter).text, time_text(limit).text));
}

static bool read_generator(Json value, Arena *arena, Picoseconds at, VgaSignal *signal) {
    size_t sync = SYNC_SEPARATE, dpms = DPMS_ON;
    if (!forbid_all(value, FILE_KEYS, COUNT_OF(FILE_KEYS), "a generated mode") ||
        !json_choice(json_member(value, "sync"), SYNC_KIND_NAMES, SYNC_KIND_COUNT, "sync", &sync) ||
        !json_choice(json_member(value, "dpms"), DPMS_STATE_NAMES, DPMS_STATE_COUNT, "DPMS state",
                     &dpms)) {
        return false;
    }
    signal->sync = (SyncKind)sync;
    signal->dpms = (DpmsState)dpms;
    return read_polarity(json_member(value, "hsync_polarity"), &signal->mode.h.positive) &&
           read_polarity(json_member(value, "vsync_polarity"), &signal->mode.v.positive) &&
           read_jitter(json_member(value, "jitter"), signal) &&
           read_faults(json_member(value, "faults"), arena, at, signal);
}

static bool read_sync_options(Json value, SyncOptions *options) {
    *options = (SyncOptions){.in_scenario = true};
    const Json threshold = json_member(value, "threshold");
    options->edges.mode = json_present(threshold) ? SLICE_FIXED : SLICE_AUTO;
    return json_channel(json_member(value, "hsync"), &options->channels[SYNC_H]) &&
           json_channel(json_member(value, "vsync"), &options->channels[SYNC_V]) &&
           json_quantity(threshold, (QuantityRange){UNIT_VOLT, -1e6, 1e6},
                         &options->edges.threshold) &&
           json_quantity(json_member(value, "rate"), (QuantityRange){UNIT_HERTZ, 1, 1e12},
                         &options->capture.rate) &&
           json_bool(json_member(value, "invert"), &options->invert) &&
           json_bool(json_member(value, "partial"), &options->capture.partial);
}

// A channel that was named plays whatever it holds; one that has to be found must hold sync.
static Spool *record_tape(const char *path, const SyncOptions *options, bool loop, SyncTape *tape,
                          Error *error) {
    SyncAnalysis *analysis = sync_analyse(path, options, error);
    const bool named = options->channels[SYNC_H] != NULL || options->channels[SYNC_V] != NULL;
    Spool *steps = NULL;
    if (analysis != NULL && (named || sync_require_signal(analysis, options, error))) {
        steps =
            sync_tape_make(analysis, (TapePlan){loop ? PLAY_LOOPED : PLAY_ONCE, 0}, tape, error);
    }
    sync_analysis_destroy(analysis);
    return steps;
}

static bool read_recording(Json value, Scenario *scenario, VgaSignal *signal,
                           const char **description) {
    const char *path = "";
    SyncOptions options;
    bool loop = false;
    if (!forbid_all(value, GENERATOR_KEYS, COUNT_OF(GENERATOR_KEYS), "file") ||
        !json_input_path(json_member(value, "file"), &path) ||
        !read_sync_options(value, &options) || !json_bool(json_member(value, "loop"), &loop)) {
        return false;
    }
    Spool *steps = record_tape(path, &options, loop, &signal->tape, json_error(value));
    if (steps == NULL) {
        return json_blame(value);
    }
    scenario_keep_spool(scenario, steps);
    signal->kind = VGA_TAPE;
    *description =
        arena_format(&scenario->arena, "vga from %s%s%s", path_file_name(path),
                     signal->tape.has_line[SYNC_H] ? "" : ", V only", loop ? ", looped" : "");
    return true;
}

static const char *describe(Arena *arena, const VgaSignal *signal) {
    const char *text = signal->mode.name;
    if (signal->sync != SYNC_SEPARATE) {
        text = arena_format(arena, "%s, %s", text, SYNC_KIND_NAMES[signal->sync]);
    }
    if (signal->dpms != DPMS_ON) {
        text = arena_format(arena, "%s, DPMS %s", text, DPMS_STATE_NAMES[signal->dpms]);
    }
    return arena_format(arena, "vga %s%s", text, signal->fault_count > 0 ? ", with faults" : "");
}

bool read_vga(Json value, Scenario *scenario, Event *event) {
    VgaSignal *result = ARENA_NEW(&scenario->arena, VgaSignal, 1);
    event->vga = result;
    if (json_is_word(value, "off")) {
        event->description = "vga off";
        return true;
    }
    enum { FROM_MODE, FROM_MODELINE, FROM_FILE };
    size_t source = FROM_MODE;
    Json timing = value;
    if (json_is_object(value)) {
        if (!json_check_object(value, &VGA_SHAPE) ||
            !json_one_of(value, VGA_SHAPE.keys, FROM_FILE + 1, &source)) {
            return false;
        }
        timing = json_member(value, VGA_SHAPE.keys[source]);
    } else if (!json_is_text(value)) {
        return json_wrong_type(value, "a mode such as \"640x480@60\", \"off\" or an object");
    }
    if (source == FROM_FILE) {
        return read_recording(value, scenario, result, &event->description);
    }
    result->kind = VGA_MODE;
    if (!read_mode(timing, source == FROM_MODE ? video_mode_parse : video_modeline_parse,
                   &result->mode) ||
        !read_generator(value, &scenario->arena, event->at, result)) {
        return false;
    }
    event->description = describe(&scenario->arena, result);
    return true;
}
