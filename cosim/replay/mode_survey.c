#include "cosim/replay/mode_survey.h"

#include "cosim/sync/sync_result.h"

#include <string.h>

static const Picoseconds LOOK_EVERY = MILLISECOND;

static bool same_axis(const VideoAxis *a, const VideoAxis *b) {
    return a->active == b->active && a->sync == b->sync && a->positive == b->positive &&
           video_axis_total(a) == video_axis_total(b);
}

bool mode_survey_add(ModeSurvey *survey, const VideoMode *mode, Error *error) {
    for (size_t i = 0; i < survey->mode_count; i++) {
        const VideoMode *other = &survey->modes[i].windows.mode;
        if (other->pixel_hz == mode->pixel_hz && other->interlaced == mode->interlaced &&
            same_axis(&other->h, &mode->h) && same_axis(&other->v, &mode->v)) {
            return true;
        }
    }
    if (survey->mode_count == SURVEY_MODE_LIMIT) {
        return error_input(error, "there are more than %d modes", SURVEY_MODE_LIMIT);
    }
    survey->modes[survey->mode_count++] =
        (SurveyedMode){mode_windows(&survey->setup, mode), 0, TIME_NEVER};
    return true;
}

ModePair *mode_survey_collisions(Arena *arena, const ModeSurvey *survey, size_t *count) {
    const SurveyedMode *end = survey->modes + survey->mode_count;
    ModePair *pairs = NULL;
    *count = 0;
    for (const SurveyedMode *a = survey->modes; a < end; a++) {
        for (const SurveyedMode *b = a + 1; b < end; b++) {
            // An EDID often gives one mode twice, by name and as a timing with a rounded clock.
            const bool is_repeat = strcmp(a->windows.mode.name, b->windows.mode.name) == 0;
            if (!is_repeat && mode_windows_collide(&survey->setup, &a->windows, &b->windows)) {
                ARENA_APPEND(arena, pairs, *count, (ModePair){a, b});
            }
        }
    }
    return pairs;
}

// The number must have held for the last quarter of the time: one that flickers is no recognition.
static bool play(const FirmwareProbe *probe, SurveyedMode *mode, Error *error) {
    *probe->signal = (VgaSignal){.kind = VGA_MODE, .mode = mode->windows.mode};
    Simulation *simulation = simulation_create(probe->scenario, SIMULATION_AS_WRITTEN, error);
    bool ok = simulation != NULL;
    Picoseconds changed = 0;
    for (Picoseconds now = LOOK_EVERY; ok && now <= SURVEY_PLAY_TIME; now += LOOK_EVERY) {
        ok = simulation_run_until(simulation, now, error);
        const int number = probe_verdict(probe, simulation).fields[VERDICT_MODE];
        changed = number != mode->number ? now : changed;
        mode->number = number;
    }
    mode->number = changed <= SURVEY_PLAY_TIME * 3 / 4 ? mode->number : 0;
    mode->recognised_after = mode->number != 0 ? changed : TIME_NEVER;
    simulation_destroy(simulation);
    return ok;
}

bool mode_survey_play(ModeSurvey *survey, const ProbeSetup *setup,
                      void (*progress)(void *context, double share), void *context, Error *error) {
    FirmwareProbe probe;
    bool ok = probe_create(setup, "modes", SURVEY_PLAY_TIME, &probe, error);
    if (ok && probe.addresses[VERDICT_MODE] == VERDICT_UNKNOWN) {
        ok = error_input(error,
                         "the firmware has no variable labelled \"mode\" to read its decision "
                         "from; give --labels, or --mode-at with a label or an address");
    }
    for (size_t i = 0; ok && i < survey->mode_count; i++) {
        ok = play(&probe, &survey->modes[i], error);
        if (progress != NULL) {
            progress(context, (double)(i + 1) / (double)survey->mode_count);
        }
    }
    survey->played = ok;
    scenario_destroy(probe.scenario);
    return ok;
}

static void add_window(cJSON *object, const char *key, CounterWindow window) {
    json_add_numbers(object, key, (const double[]){window.low, window.high}, 2);
}

static void add_mode(cJSON *object, const ModeSurvey *survey, const SurveyedMode *entry) {
    const ModeWindows *windows = &entry->windows;
    const VideoMode *mode = &windows->mode;
    json_add_text(object, "name", mode->name);
    json_add_text(object, "standard", video_standard_name(mode->standard));
    json_add_number(object, "h_frequency", video_mode_h_hz(mode));
    json_add_number(object, "v_frequency", video_mode_v_hz(mode));
    json_add_text(object, "h_polarity", polarity_name(mode->h.positive));
    json_add_text(object, "v_polarity", polarity_name(mode->v.positive));
    add_window(object, "hcnt", windows->hcnt);
    add_window(object, "vcnt", windows->vcnt);
    add_window(object, "lines", windows->lines);
    json_add_bool(object, "overflows", windows->hcnt.overflows || windows->vcnt.overflows);
    json_add_bool(object, "in_range", windows->in_range);
    if (survey->played) {
        json_add_integer(object, "firmware_mode", entry->number);
        json_add_time(object, "recognised_after", entry->recognised_after);
    }
}

void json_add_survey(cJSON *result, const ModeSurvey *survey) {
    const CounterSetup *setup = &survey->setup;
    json_add_text(result, "chip", survey->chip->name);
    json_add_integer(result, "clock", setup->clock_hz);
    json_add_number(result, "clock_tolerance", setup->clock_tolerance);
    json_add_number(result, "signal_tolerance", setup->signal_tolerance);
    json_add_number(result, "gate",
                    (double)setup->sync->h_gate_ticks[setup->gate] / (double)setup->clock_hz);
    json_add_bool(result, "counts_lines", setup->counts_lines);
    cJSON *modes = json_add_list(result, "modes");
    cJSON *unrecognised = survey->played ? json_add_list(result, "unrecognised") : NULL;
    for (size_t i = 0; i < survey->mode_count; i++) {
        add_mode(json_add_object(modes, NULL), survey, &survey->modes[i]);
        if (survey->played && survey->modes[i].number == 0) {
            json_add_text(unrecognised, NULL, survey->modes[i].windows.mode.name);
        }
    }
    Arena arena = {0};
    size_t count = 0;
    const ModePair *pairs = mode_survey_collisions(&arena, survey, &count);
    cJSON *collisions = json_add_list(result, "collisions");
    for (size_t i = 0; i < count; i++) {
        cJSON *pair = json_add_list(collisions, NULL);
        json_add_text(pair, NULL, pairs[i].a->windows.mode.name);
        json_add_text(pair, NULL, pairs[i].b->windows.mode.name);
    }
    arena_release(&arena);
}
