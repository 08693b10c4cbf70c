#include "cosim/replay/replay.h"

#include "cosim/replay/replay_watch.h"
#include "cosim/sync/part_frame.h"
#include "cosim/sync/sync_result.h"
#include "cosim/sync/tape_edges.h"
#include "waveforms/base/path.h"

#include <stdlib.h>

#define add_note(replay, ...)                                                                      \
    ARENA_APPEND(&(replay)->arena, (replay)->notes, (replay)->note_count,                          \
                 arena_format(&(replay)->arena, __VA_ARGS__))

static Picoseconds lead_in_length(const SyncTape *tape) {
    const SyncLoop *loop = &tape->loops[TAPE_LEAD_IN];
    return loop->length * (Picoseconds)loop->repeats;
}

static Picoseconds natural_duration(const SyncAnalysis *analysis, const SyncTape *tape) {
    const SyncSegment *last = &analysis->segments[analysis->segment_count - 1];
    const SyncLoop *tail = &tape->loops[TAPE_TAIL];
    const bool goes_on = tail->repeats > 0 || last->state == SEGMENT_OFF;
    const Picoseconds last_event = time_max(last->from, tail->from);
    return lead_in_length(tape) + time_max(last->to, goes_on ? last_event + REPLAY_TAIL : 0);
}

static void write_notes(Replay *replay, const ReplayOptions *options) {
    const SyncTape *tape = &replay->probe.signal->tape;
    const SyncLoop *lead_in = &tape->loops[TAPE_LEAD_IN], *tail = &tape->loops[TAPE_TAIL];
    const Picoseconds duration = replay->probe.scenario->duration;
    if (lead_in->repeats > 0) {
        add_note(replay,
                 "The clean frames up to %s play for another %s first, so that the firmware has "
                 "settled when the rest comes.",
                 time_text(lead_in->from + lead_in->length).text,
                 time_text(lead_in_length(tape)).text);
    }
    const VideoMode *completed =
        options->plan.style == PLAY_SETTLED ? part_frame_mode(replay->analysis) : NULL;
    if (completed != NULL) {
        add_note(replay,
                 "The rest of the frame is made up: regular pulses fill it to the %s lines of %s, "
                 "and then it is looped. VCNT and the firmware's decisions rest on that guess.",
                 decimal_text(video_mode_lines(completed)).text, completed->name);
    } else if (tail->repeats > 0 && duration > lead_in_length(tape) + tail->from + tail->length) {
        add_note(replay, "The part from %s to %s is looped until the run ends at %s.",
                 time_text(tail->from).text, time_text(tail->from + tail->length).text,
                 time_text(duration).text);
    } else if (options->plan.style != PLAY_ONCE && duration < REPLAY_LEAD_IN) {
        add_note(replay,
                 "The run ends after %s, which may be too soon for the firmware to decide; a "
                 "capture needs a whole frame to be looped.",
                 time_text(duration).text);
    }
    const SyncSegment *main = replay->analysis->main;
    if (sharpened_width(main) > 0) {
        add_note(replay, "The recording has blurred the H pulses, so they play with the %s of %s.",
                 quantity_text(sharpened_width(main), UNIT_SECOND).text, main->modes->name);
    }
    if (!tape->has_line[SYNC_H] || !line_is_seen(&main->v)) {
        add_note(
            replay,
            "The chip gets no %s, so the firmware's decisions are not those for the whole signal.",
            tape->has_line[SYNC_H] ? "V" : "H");
    }
    if (!replay->sees_decisions && replay->probe.scenario->chip_options.firmware != NULL) {
        add_note(replay,
                 "The firmware's decisions cannot be seen, as it has no label `mode`, `power` or "
                 "`muted`. Give --labels, or --mode-at, --power-at and --mute-at.");
    }
}

static bool prepare(Replay *replay, const ReplayOptions *options, Error *error) {
    const SyncAnalysis *analysis = replay->analysis;
    FirmwareProbe *probe = &replay->probe;
    if (!probe_create(&options->probe, "replay", 0, probe, error)) {
        return false;
    }
    Spool *steps = sync_tape_make(analysis, options->plan, &probe->signal->tape, error);
    if (steps == NULL) {
        return false;
    }
    Scenario *scenario = probe->scenario;
    scenario_keep_spool(scenario, steps);
    probe->signal->kind = VGA_TAPE;
    scenario->title = scenario->events[0].description =
        arena_format(&scenario->arena, "replay of %s", path_file_name(analysis->path));
    scenario->duration = options->duration != 0 ? options->duration
                                                : natural_duration(analysis, &probe->signal->tape);
    const char **inputs = ARENA_NEW(&scenario->arena, const char *, scenario->input_count + 1);
    for (size_t i = 0; i < scenario->input_count; i++) {
        inputs[i] = scenario->input_paths[i];
    }
    inputs[scenario->input_count++] = analysis->path;
    scenario->input_paths = inputs;
    for (VerdictField field = 0; field < VERDICT_FIELD_COUNT; field++) {
        replay->sees_decisions |= probe->addresses[field] != VERDICT_UNKNOWN;
    }
    write_notes(replay, options);

    replay->run = run_start(scenario, &options->run, error);
    Recorder *watch = replay->run == NULL ? NULL : replay_watch_create(replay, error);
    if (watch != NULL) {
        run_add_recorder(replay->run, watch, "replay");
    }
    return watch != NULL;
}

Replay *replay_start(const SyncAnalysis *analysis, const ReplayOptions *options, Error *error) {
    Replay *replay = memory_allocate(1, sizeof *replay);
    replay->analysis = analysis;
    if (!prepare(replay, options, error)) {
        replay_destroy(replay);
        return NULL;
    }
    return replay;
}

bool replay_ever_locked(const Replay *replay) {
    for (size_t i = 0; i < replay->analysis->segment_count; i++) {
        if (replay->outcomes[i].locked_after != TIME_NEVER) {
            return true;
        }
    }
    return false;
}

void replay_destroy(Replay *replay) {
    if (replay != NULL) {
        run_destroy(replay->run);
        scenario_destroy(replay->probe.scenario);
        arena_release(&replay->arena);
        free(replay);
    }
}

static void add_verdict(cJSON *object, Verdict verdict) {
    for (VerdictField field = 0; field < VERDICT_FIELD_COUNT; field++) {
        const int value = verdict.fields[field];
        json_add_number(object, VERDICT_FIELD_NAMES[field],
                        value == VERDICT_UNKNOWN ? NAN : (double)value);
    }
}

static void add_counter(cJSON *parent, const char *key, bool counted, const CounterRange *range) {
    if (!counted) {
        json_add_text(parent, key, NULL);
        return;
    }
    cJSON *object = json_add_object(parent, key);
    json_add_integer(object, "usual", range->usual);
    json_add_integer(object, "min", range->least);
    json_add_integer(object, "max", range->most);
}

static void add_outcomes(cJSON *result, const Replay *replay) {
    cJSON *list = json_add_list(result, "outcomes");
    for (size_t i = 0; i < replay->analysis->segment_count; i++) {
        const SegmentOutcome *outcome = &replay->outcomes[i];
        cJSON *object = json_add_object(list, NULL);
        json_add_time(object, "at", outcome->began);
        add_counter(object, "hcnt", outcome->counted, &outcome->hcnt);
        add_counter(object, "vcnt", outcome->counted, &outcome->vcnt);
        add_verdict(object, outcome->verdict);
        json_add_time(object, "locked_after", outcome->locked_after);
    }
}

static void add_decisions(cJSON *result, const Replay *replay) {
    cJSON *decisions = json_add_list(result, "decisions");
    for (size_t i = 0; i < replay->decision_count; i++) {
        cJSON *object = json_add_object(decisions, NULL);
        json_add_time(object, "at", replay->decisions[i].at);
        json_add_time(object, "capture_at", replay->decisions[i].capture_at);
        add_verdict(object, replay->decisions[i].verdict);
    }
    cJSON *upsets = json_add_list(result, "upsets");
    for (size_t i = 0; i < replay->upset_count; i++) {
        const Upset *upset = &replay->upsets[i];
        cJSON *object = json_add_object(upsets, NULL);
        json_add_time(object, "at", upset->at);
        json_add_time(object, "capture_at", upset->capture_at);
        if (upset->cause != NULL) {
            json_add_anomaly(object, "cause", upset->cause);
        } else {
            json_add_text(object, "cause", NULL);
        }
        json_add_time(object, "delay", upset->cause != NULL ? upset->delay : TIME_NEVER);
        json_add_time(object, "recovery", upset->recovery);
    }
}

bool replay_execute(Replay *replay, Error *error) {
    if (!run_execute(replay->run, error)) {
        return false;
    }
    cJSON *result = run_json(replay->run);
    json_add_sync(json_add_object(result, "sync"), replay->analysis, replay->probe.scenario->chip);
    add_outcomes(result, replay);
    add_decisions(result, replay);
    cJSON *notes = json_add_list(result, "notes");
    for (size_t i = 0; i < replay->note_count; i++) {
        json_add_text(notes, NULL, replay->notes[i]);
    }
    return true;
}
