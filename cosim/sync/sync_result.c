#include "cosim/sync/sync_result.h"

#include "mcu/chips/catalog.h"
#include "waveforms/quantity.h"

static const double GLITCH_SECONDS = SYNC_GLITCH_TICKS / 8e6; // at every chip's usual clock
static const double WIDTH_ERROR = 0.01;

static const char *both(Arena *arena, const char *first, const char *second) {
    return first == NULL    ? second
           : second == NULL ? first
                            : arena_format(arena, "%s, and %s", first, second);
}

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
    const char *lost = h->present && !h->width_is_rough && h->width < GLITCH_SECONDS
                           ? arena_format(arena, "H pulses of %s are lost in its %s glitch filter",
                                          quantity_text(h->width, UNIT_SECOND).text,
                                          quantity_text(GLITCH_SECONDS, UNIT_SECOND).text)
                           : NULL;
    return both(arena, both(arena, of_h, of_v), lost);
}

static const char *width_breach(Arena *arena, const char *what, const LineFigures *line,
                                double seconds, double low, double high) {
    const bool below = seconds * (1 + WIDTH_ERROR) < low;
    const bool above = high > 0 && seconds * (1 - WIDTH_ERROR) > high;
    if (!line_is_seen(line) || line->width_is_rough || !(below || above)) {
        return NULL;
    }
    return arena_format(arena, "%s of %s are %s the datasheet's %s", what,
                        quantity_text(seconds, UNIT_SECOND).text, below ? "under" : "over",
                        quantity_text(below ? low : high, UNIT_SECOND).text);
}

const char *sync_width_note(Arena *arena, const SyncInfo *limits, const SyncSegment *segment) {
    const SyncWidths *widths = &limits->widths;
    const LineFigures *h = &segment->h, *v = &segment->v;
    const double gap_min =
        segment->sync == SYNC_SEPARATE ? widths->h_gap_min : widths->composite_gap_min;
    const char *of_h =
        both(arena, width_breach(arena, "H pulses", h, h->width, widths->h_min, widths->h_max),
             width_breach(arena, "H gaps", h, h->present ? 1 / h->hz - h->width : 0, gap_min, 0));
    return both(arena, of_h,
                width_breach(arena, "V pulses", v, v->width, widths->v_min, widths->v_max));
}

const char *sync_channel_name(const SyncAnalysis *analysis, const SyncSegment *segment,
                              SyncLine line) {
    return analysis->channels.lines[segment->v_from_h ? SYNC_H : line].track.name;
}

static void add_line(cJSON *parent, const SyncAnalysis *analysis, const SyncSegment *segment,
                     SyncLine line) {
    const LineFigures *figures = line == SYNC_H ? &segment->h : &segment->v;
    if (!line_is_seen(figures)) {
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
            json_add_text(object, "width_note", sync_width_note(&arena, chip->sync, main));
        }
    }
    arena_release(&arena);
}

void json_add_sync(cJSON *result, const SyncAnalysis *analysis, const ChipModel *chip) {
    json_add_time(result, "duration", analysis->channels.duration);
    add_signal(result, analysis, analysis->main);
    cJSON *possible = json_add_list(result, "possible_modes");
    for (size_t i = 0; i < analysis->possible_mode_count; i++) {
        json_add_text(possible, NULL, analysis->possible_modes[i].name);
    }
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
