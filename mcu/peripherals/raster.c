#include "mcu/peripherals/raster.h"

enum { HATCH_COLUMNS = 16, HATCH_ROWS = 12, HATCH_WIDTH = RASTER_TICK };

static Clock fine_clock(Clock oscillator) {
    return (Clock){oscillator.origin, oscillator.hz * RASTER_TICK};
}

LogicWave raster_sync(const Raster *raster, Clock oscillator, SyncAxis axis) {
    const RasterAxis *timing = &raster->axes[axis];
    return logic_pulses(oscillator, timing->period / RASTER_TICK, 0, timing->sync / RASTER_TICK,
                        true);
}

typedef struct {
    int64_t from, to;
} Span;

// The picture's part of the period that holds `tick`.
static Span picture_span(const RasterAxis *axis, int64_t tick) {
    const int64_t start = tick - tick % axis->period;
    return (Span){start + axis->sync + axis->back_porch, start + axis->period - axis->front_porch};
}

// The rows are spread over the whole lines of the picture, the first and the last included.
static bool is_hatch_row(const RasterAxis *h, Span frame, Span line) {
    const Span first = picture_span(h, frame.from), last = picture_span(h, frame.to);
    const int64_t top = first.from + (first.from < frame.from ? h->period : 0);
    const int64_t bottom = last.from - (last.to > frame.to ? h->period : 0);
    for (int64_t row = 0; row <= HATCH_ROWS; row++) {
        if (line.from == top + (bottom - top) / h->period * row / HATCH_ROWS * h->period) {
            return true;
        }
    }
    return false;
}

static LogicWave line_video(const Raster *raster, Clock clock, TestPattern pattern, Span frame,
                            Span line) {
    if (pattern == PATTERN_WHITE) {
        return logic_steady(true);
    }
    const bool ink = pattern == PATTERN_HATCH;
    if (is_hatch_row(&raster->axes[SYNC_H], frame, line)) {
        return logic_steady(ink);
    }
    const int64_t pitch = (line.to - line.from - HATCH_WIDTH) / HATCH_COLUMNS;
    return logic_pulses(clock, pitch, line.from, HATCH_WIDTH, ink);
}

LogicWave raster_video(const Raster *raster, Clock oscillator, TestPattern pattern, Picoseconds now,
                       Picoseconds *until) {
    if (pattern == PATTERN_BLACK) {
        *until = TIME_NEVER;
        return logic_steady(false);
    }
    const Clock clock = fine_clock(oscillator);
    const int64_t tick = clock_tick_until(clock, now);
    Span spans[SYNC_AXES];
    for (int axis = SYNC_V; axis >= SYNC_H; axis--) {
        const Span span = spans[axis] = picture_span(&raster->axes[axis], tick);
        if (tick < span.from || tick >= span.to) {
            *until =
                clock_time(clock, span.from + (tick < span.from ? 0 : raster->axes[axis].period));
            return logic_steady(false);
        }
    }
    *until = time_min(clock_time(clock, spans[SYNC_H].to), clock_time(clock, spans[SYNC_V].to));
    return line_video(raster, clock, pattern, spans[SYNC_V], spans[SYNC_H]);
}
