// Inside this file a wave is high during a pulse; polarity is applied last.
#include "board/video/sync_generator.h"

#include "waveforms/base/random.h"

#include <math.h>

const char *const SYNC_LINE_NAMES[] = {"hsync", "vsync"};
const char *const SYNC_KIND_NAMES[] = {"separate", "composite", "composite-xor",
                                       "composite-serrated", "composite-equalised"};
const char *const DPMS_STATE_NAMES[] = {"on", "standby", "suspend", "off"};
const char *const PULSE_FAULT_NAMES[] = {"missing", "extra", "long", "short"};

enum { JITTER_CLIP_SIGMAS = 4, JITTER_LIMIT_PARTS_OF_LINE = 50 };

typedef struct {
    int64_t period, start, width; // in ticks
} Train;

// A fault holds a line at one level over [from, to).
typedef struct {
    Picoseconds from, to;
    bool active;
} Override;

Picoseconds vga_jitter_limit(const VideoMode *mode) {
    return time_from_seconds(1 / video_mode_h_hz(mode)) / JITTER_LIMIT_PARTS_OF_LINE;
}

SyncGenerator sync_generator_start(const VgaSignal *signal, Picoseconds start, uint64_t seed) {
    return (SyncGenerator){
        .signal = signal, .clock = {start, 2 * signal->mode.pixel_hz}, .seed = seed};
}

static Train h_train(const VideoMode *mode) {
    const VideoAxis *h = &mode->h;
    return (Train){2 * video_axis_total(h), 2 * (h->active + h->front), 2 * h->sync};
}

// V changes with the leading edge of H, or half a line from it in every other interlaced field.
static Train v_train(const VideoMode *mode) {
    const Train h = h_train(mode);
    return (Train){h.period * video_axis_total(&mode->v) + (mode->interlaced ? h.period / 2 : 0),
                   h.start + h.period * (mode->v.active + mode->v.front - 1),
                   h.period * mode->v.sync};
}

static Train train_of(const VideoMode *mode, SyncLine line) {
    return line == SYNC_H ? h_train(mode) : v_train(mode);
}

// Jitter moves each half line as a whole, so that H and V keep their order.
static Picoseconds edge_time(const SyncGenerator *generator, int64_t tick) {
    const Picoseconds exact = clock_time(generator->clock, tick);
    if (generator->signal->jitter == 0) {
        return exact;
    }
    const Train h = h_train(&generator->signal->mode);
    Random scrambler = {(uint64_t)floor_divide(tick - h.start, h.period / 2)};
    Random random = {generator->seed ^ random_next(&scrambler)};
    const double sigmas =
        fmax(-JITTER_CLIP_SIGMAS, fmin(JITTER_CLIP_SIGMAS, random_normal(&random)));
    return exact + llround(sigmas * (double)generator->signal->jitter);
}

static Picoseconds pulse_start(const SyncGenerator *generator, Train train, int64_t number) {
    return edge_time(generator, train.start + number * train.period);
}

static Picoseconds pulse_end(const SyncGenerator *generator, Train train, int64_t number) {
    return edge_time(generator, train.start + number * train.period + train.width);
}

static int64_t first_pulse_from(const SyncGenerator *generator, Train train, Picoseconds from) {
    int64_t number =
        floor_divide(clock_tick_until(generator->clock, from) - train.start, train.period);
    while (pulse_start(generator, train, number) < from) {
        number++;
    }
    return number;
}

static SyncSpan held(bool active, Picoseconds until) {
    return (SyncSpan){logic_steady(active), until};
}

static SyncSpan train_span(const SyncGenerator *generator, Train train, Picoseconds now) {
    if (generator->signal->jitter == 0) {
        return (SyncSpan){
            logic_pulses(generator->clock, train.period, train.start, train.width, true),
            TIME_NEVER};
    }
    const int64_t next = first_pulse_from(generator, train, now + 1);
    const Picoseconds end = pulse_end(generator, train, next - 1);
    return end > now ? held(true, end) : held(false, pulse_start(generator, train, next));
}

// The same span as a level that holds until its next edge.
static SyncSpan level_of(SyncSpan span, Picoseconds now) {
    return held(logic_level(&span.wave, now),
                time_min(span.until, logic_next_edge(&span.wave, now)));
}

static SyncSpan cut(SyncSpan span, Picoseconds until) {
    return (SyncSpan){span.wave, time_min(span.until, until)};
}

static Override extra_pulse(const SyncGenerator *generator, Train train, Picoseconds at,
                            Picoseconds width) {
    int64_t next = first_pulse_from(generator, train, at);
    if (at > pulse_end(generator, train, next - 1) &&
        at + width < pulse_start(generator, train, next)) {
        return (Override){at, at + width, true};
    }
    next += at > pulse_end(generator, train, next - 1);
    const Picoseconds gap_start = pulse_end(generator, train, next - 1);
    const Picoseconds slack = pulse_start(generator, train, next) - gap_start - width;
    const Picoseconds start = gap_start + time_max(slack / 2, 0);
    return (Override){start, start + width, true};
}

static Override override_of(const SyncGenerator *generator, const PulseFault *fault) {
    const Train train = train_of(&generator->signal->mode, fault->line);
    const Picoseconds at = generator->clock.origin + fault->after;
    if (fault->kind == PULSE_EXTRA) {
        return extra_pulse(generator, train, at, fault->width);
    }
    const int64_t number = first_pulse_from(generator, train, at);
    const Picoseconds start = pulse_start(generator, train, number);
    if (fault->kind == PULSE_LONG) {
        return (Override){start, start + fault->width, true};
    }
    if (fault->kind == PULSE_SHORT) {
        return (Override){start + fault->width, pulse_end(generator, train, number), false};
    }
    return (Override){start, pulse_end(generator, train, number + fault->count - 1), false};
}

static bool line_runs(DpmsState dpms, SyncLine line) {
    return dpms == DPMS_ON || dpms == (line == SYNC_H ? DPMS_SUSPEND : DPMS_STANDBY);
}

// H or V by itself, with its faults.
static SyncSpan pulse_span(SyncGenerator *generator, SyncLine line, Picoseconds now) {
    const VgaSignal *signal = generator->signal;
    SyncSpan span = line_runs(signal->dpms, line)
                        ? train_span(generator, train_of(&signal->mode, line), now)
                        : held(false, TIME_NEVER);
    for (size_t i = generator->first_fault[line]; i < signal->fault_count; i++) {
        const PulseFault *fault = &signal->faults[i];
        if (generator->clock.origin + fault->after >= span.until) {
            break;
        }
        const Override override =
            fault->line == line ? override_of(generator, fault) : (Override){0};
        if (override.to <= now) {
            generator->first_fault[line] += i == generator->first_fault[line];
        } else if (override.from <= now) {
            return held(override.active, override.to);
        } else {
            span = cut(span, override.from);
        }
    }
    return span;
}

static SyncSpan between_v_pulses(SyncGenerator *generator, Picoseconds now) {
    const VgaSignal *signal = generator->signal;
    if (signal->sync != SYNC_EQUALISED || signal->dpms != DPMS_ON) {
        return pulse_span(generator, SYNC_H, now);
    }
    const Train h = h_train(&signal->mode);
    const Train v = v_train(&signal->mode);
    const Train around_v = {v.period, v.start - v.width, 3 * v.width};
    const Train equalising = {h.period / 2, h.start, h.width / 2};
    const SyncSpan near = level_of(train_span(generator, around_v, now), now);
    return cut(logic_level(&near.wave, now) ? train_span(generator, equalising, now)
                                            : pulse_span(generator, SYNC_H, now),
               near.until);
}

static SyncSpan during_v_pulse(SyncGenerator *generator, Picoseconds now) {
    const VgaSignal *signal = generator->signal;
    if (signal->sync == SYNC_OR || !line_runs(signal->dpms, SYNC_H)) {
        return held(true, TIME_NEVER);
    }
    if (signal->sync == SYNC_XOR) {
        const SyncSpan h = pulse_span(generator, SYNC_H, now);
        return (SyncSpan){logic_inverted(&h.wave), h.until};
    }
    const Train h = h_train(&signal->mode);
    const int64_t period = signal->sync == SYNC_EQUALISED ? h.period / 2 : h.period;
    return train_span(generator, (Train){period, h.start, period - h.width}, now);
}

static SyncSpan composite_span(SyncGenerator *generator, Picoseconds now) {
    const SyncSpan v = level_of(pulse_span(generator, SYNC_V, now), now);
    return cut(logic_level(&v.wave, now) ? during_v_pulse(generator, now)
                                         : between_v_pulses(generator, now),
               v.until);
}

SyncSpan sync_generator_span(SyncGenerator *generator, SyncLine line, Picoseconds now) {
    const VgaSignal *signal = generator->signal;
    SyncSpan span = held(false, TIME_NEVER);
    if (signal->sync == SYNC_SEPARATE) {
        span = pulse_span(generator, line, now);
    } else if (line == SYNC_H) {
        span = composite_span(generator, now);
    }
    if (!(line == SYNC_H ? signal->mode.h.positive : signal->mode.v.positive)) {
        span.wave = logic_inverted(&span.wave);
    }
    return span;
}
