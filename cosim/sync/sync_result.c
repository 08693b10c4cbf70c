#include "cosim/sync/sync_result.h"

#include "mcu/chips/catalog.h"
#include "waveforms/quantity.h"

static const char *rate_breach(Arena *arena, const char *name, const LineFigures *line, double low,
                               double high) {
    const bool below = line->hz * (1 + line->hz_error) < low;
    if (!line->present || !(below || line->hz * (1 - line->hz_error) > high)) {
        return NULL;
    }
    return arena_format(arena, "%s at %s is %s %s", name, quantity_text(line->hz, UNIT_HERTZ).text,
                        below ? "below" : "above",
                        quantity_text(below ? low : high, UNIT_HERTZ).text);
}

const char *sync_limit_breach(Arena *arena, const SyncInfo *limits, const LineFigures *h,
                              const LineFigures *v) {
    const char *of_h = rate_breach(arena, "H", h, limits->h_min_hz, limits->h_max_hz);
    const char *of_v = rate_breach(arena, "V", v, limits->v_min_hz, limits->v_max_hz);
    return of_h == NULL   ? of_v
           : of_v == NULL ? of_h
                          : arena_format(arena, "%s, and %s", of_h, of_v);
}

const char *sync_channel_name(const SyncAnalysis *analysis, const SyncSegment *segment,
                              SyncLine line) {
    return analysis->channels.lines[segment->v_from_h ? SYNC_H : line].track.name;
}

static void add_line(cJSON *parent, const SyncAnalysis *analysis, const SyncSegment *segment,
                     SyncLine line) {
    const LineFigures *figures = line == SYNC_H ? &segment->h : &segment->v;
    if (!figures->present) {
        json_add_text(parent, SYNC_LINE_NAMES[line], NULL);
        return;
    }
    cJSON *object = json_add_object(parent, SYNC_LINE_NAMES[line]);
    json_add_text(object, "channel", sync_channel_name(analysis, segment, line));
    json_add_number(object, "frequency", figures->hz);
    json_add_text(object, "polarity", polarity_name(figures->positive));
    json_add_number(object, "width", figures->width);
    json_add_number(object, "jitter", figures->jitter);
    json_add_integer(object, "pulses", (int64_t)figures->pulse_count);
}

static void add_signal(cJSON *object, const SyncAnalysis *analysis, const SyncSegment *segment) {
    add_line(object, analysis, segment, SYNC_H);
    add_line(object, analysis, segment, SYNC_V);
    json_add_number(object, "lines", segment->state == SEGMENT_ON ? segment->timing.lines : NAN);
    json_add_bool(object, "interlaced", segment->interlaced);
    json_add_bool(object, "composite", segment->sync != SYNC_SEPARATE);
    json_add_text(object, "sync", SYNC_KIND_NAMES[segment->sync]);
    cJSON *modes = json_add_list(object, "modes");
    for (size_t i = 0; i < segment->mode_count; i++) {
        json_add_text(modes, NULL, segment->modes[i].name);
    }
    if (segment->nearest == NULL) {
        json_add_text(object, "nearest", NULL);
        return;
    }
    cJSON *nearest = json_add_object(object, "nearest");
    json_add_text(nearest, "mode", segment->nearest->name);
    json_add_text(nearest, "differences", segment->differences);
}

void json_add_anomaly(cJSON *parent, const char *key, const SyncAnomaly *anomaly) {
    cJSON *object = json_add_object(parent, key);
    json_add_time(object, "at", anomaly->at);
    json_add_text(object, "kind", anomaly_kind_name(anomaly->kind));
    json_add_text(object, "line", SYNC_LINE_NAMES[anomaly->line]);
    json_add_integer(object, "count", (int64_t)anomaly->count);
    json_add_number(object, "measured", anomaly->measured);
    json_add_number(object, "expected", anomaly->expected);
}

static void add_limits(cJSON *result, const SyncSegment *main, const ChipModel *only) {
    cJSON *list = json_add_list(result, "limits");
    Arena arena = {0};
    for (size_t i = 0; i < chip_count(); i++) {
        const ChipModel *chip = chip_at(i);
        if (chip->sync != NULL && (only == NULL || chip == only)) {
            const char *breach = sync_limit_breach(&arena, chip->sync, &main->h, &main->v);
            cJSON *object = json_add_object(list, NULL);
            json_add_text(object, "chip", chip->name);
            json_add_bool(object, "inside", breach == NULL);
            json_add_text(object, "breach", breach);
        }
    }
    arena_release(&arena);
}

void json_add_sync(cJSON *result, const SyncAnalysis *analysis, const ChipModel *chip) {
    json_add_time(result, "duration", analysis->channels.duration);
    add_signal(result, analysis, analysis->main);
    json_add_bool(result, "sync_on_green", analysis->channels.lines[SYNC_H].sync_tips);
    json_add_bool(result, "too_slow_for_h", analysis->too_slow_for_h);
    add_limits(result, analysis->main, chip);
    cJSON *notes = json_add_list(result, "notes");
    for (size_t i = 0; i < analysis->note_count; i++) {
        json_add_text(notes, NULL, analysis->notes[i]);
    }
    cJSON *segments = json_add_list(result, "segments");
    for (size_t i = 0; i < analysis->segment_count; i++) {
        const SyncSegment *segment = &analysis->segments[i];
        cJSON *object = json_add_object(segments, NULL);
        json_add_time(object, "from", segment->from);
        json_add_time(object, "to", segment->to);
        json_add_text(object, "state", segment_state_name(segment->state));
        add_signal(object, analysis, segment);
    }
    json_add_integer(result, "anomaly_count", (int64_t)sync_anomaly_total(analysis));
    cJSON *anomalies = json_add_list(result, "anomalies");
    for (size_t i = 0; i < analysis->anomaly_count; i++) {
        json_add_anomaly(anomalies, NULL, &analysis->anomalies[i]);
    }
}
