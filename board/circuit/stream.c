#include "board/circuit/stream.h"

#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")

// A point that falls on an edge is taken after it, whichever way its time was rounded.
#define POINT_LEAD_SECONDS 0.5e-12

enum { MAX_VALUES = 1 << 18, MAX_SINGLE_STEPS = 4 };

// One segment. Rows are linear functions of the state at the start of the cycle.
typedef struct {
    double start, end;
    double constant;
    double *rates;      // one for each capacitor, padded with 0
    double *amplitudes; // a row for each rate
    double *integral;   // a row: from the start of the cycle to `start`
} Piece;

struct Stream {
    Cycle *cycle;
    Piece *pieces;
    double *integral; // a row: over the whole cycle
    double *change;   // a row for each capacitor: over the whole cycle
    bool takes_means;
    double frame_seconds;
    int64_t frame_cycles; // a frame is this many cycles and `frame_rest` seconds
    double frame_rest;
};

bool stream_suits(const Cycle *cycle) {
    return cycle->segment_count * cycle->state_size * (cycle->state_size + 1) <= MAX_VALUES;
}

static void fill_column(Stream *stream, const Stretch *stretch, const Probe *probe, size_t column) {
    Cycle *cycle = stream->cycle;
    const size_t size = cycle->state_size;
    double state[STATE_MAX];
    double change[STATE_MAX];
    memset(state, 0, size * sizeof *state);
    state[column] = 1;
    cycle_change(cycle, 0, state, change);
    for (size_t c = 0; c + 1 < size; c++) {
        stream->change[c * size + column] = change[c];
    }
    for (size_t i = 0; i < cycle->segment_count; i++) {
        const Segment *segment = &cycle->segments[i];
        Piece *piece = &stream->pieces[i];
        Curve curve;
        probe_curve(probe, stretch->island, segment->phase, state, &curve);
        piece->constant += curve.constant;
        for (size_t k = 0; k < curve.count; k++) {
            piece->rates[k] = curve.rates[k];
            piece->amplitudes[k * size + column] = curve.amplitudes[k];
        }
        piece->integral[column] = stream->integral[column];
        stream->integral[column] += curve_integral(&curve, 0, segment->length);
        phase_step(segment->phase, segment->losses, state, state);
    }
}

Stream *stream_create(Arena *memory, Stretch *stretch, const Probe *probe, double frame_seconds,
                      bool takes_means) {
    Cycle *cycle = &stretch->cycle;
    const size_t size = cycle->state_size;
    const size_t area = size * (size + 1);
    double *rows = ARENA_NEW(memory, double, (cycle->segment_count + 1) * area);
    Stream *stream = ARENA_NEW(memory, Stream, 1);
    const double rest = fmod(frame_seconds, cycle->seconds);
    *stream = (Stream){.cycle = cycle,
                       .pieces = ARENA_NEW(memory, Piece, cycle->segment_count),
                       .integral = rows,
                       .change = rows + size,
                       .takes_means = takes_means,
                       .frame_seconds = frame_seconds,
                       .frame_cycles = llround((frame_seconds - rest) / cycle->seconds),
                       .frame_rest = rest};
    for (size_t i = 0; i < cycle->segment_count; i++) {
        rows += area;
        stream->pieces[i] = (Piece){
            .start = cycle->segments[i].offset,
            .end = i + 1 < cycle->segment_count ? cycle->segments[i + 1].offset : INFINITY,
            .rates = rows,
            .integral = rows + size,
            .amplitudes = rows + 2 * size,
        };
    }
    for (size_t column = 0; column < size; column++) {
        fill_column(stream, stretch, probe, column);
    }
    return stream;
}

ALWAYS_INLINE double dot(const double *row, const double *state, size_t size) {
    double sum = row[size - 1] * state[size - 1];
    UNROLLED for (size_t i = 0; i < size - 1; i++) {
        sum += row[i] * state[i];
    }
    return sum;
}

// The value at `offset`, or for means the integral from the start of the cycle to there.
ALWAYS_INLINE double evaluate(const Piece *piece, const double *state, size_t size, double offset,
                              bool takes_means) {
    const double elapsed = larger(offset - piece->start, 0);
    double sum = piece->constant * state[size - 1];
    UNROLLED for (size_t k = 0; k < size - 1; k++) {
        const double exponent = piece->rates[k] * elapsed;
        const double mean = decay_mean(exponent);
        sum += dot(piece->amplitudes + k * size, state, size) *
               (takes_means ? mean : 1 - exponent * mean);
    }
    return takes_means ? dot(piece->integral, state, size) + sum * elapsed : sum;
}

// Moves the state on, and returns the integral over those cycles.
ALWAYS_INLINE double pass_cycles(const Stream *stream, double *state, size_t size, int64_t count) {
    double step[STATE_MAX];
    if (count > MAX_SINGLE_STEPS) {
        // Through a copy, so that the caller's state can stay in registers.
        double moved[STATE_MAX];
        memcpy(moved, state, size * sizeof *state);
        memset(step, 0, size * sizeof *step);
        cycle_advance(stream->cycle, count, moved, step);
        memcpy(state, moved, size * sizeof *state);
        return dot(stream->integral, step, size);
    }
    double integral = 0;
    for (int64_t i = 0; i < count; i++) {
        integral += dot(stream->integral, state, size);
        UNROLLED for (size_t c = 0; c < size - 1; c++) {
            step[c] = dot(stream->change + c * size, state, size);
        }
        UNROLLED for (size_t c = 0; c < size - 1; c++) {
            state[c] = flush_tiny(state[c] + step[c]);
        }
    }
    return integral;
}

ALWAYS_INLINE void run(const Stream *stream, const double *start_state, size_t size, double offset,
                       size_t count, double *restrict values) {
    const bool takes_means = stream->takes_means;
    const double lead = takes_means ? 0 : POINT_LEAD_SECONDS;
    const double period = stream->cycle->seconds;
    const double frame_hz = 1 / stream->frame_seconds;
    const Piece *piece = stream->pieces;
    double state[STATE_MAX];
    memcpy(state, start_state, size * sizeof *state);
    int64_t cycles = 0;
    double previous = 0;
    for (size_t boundary = 0; boundary < count + takes_means; boundary++) {
        if (offset + lead >= period) {
            offset -= period;
            cycles++;
            piece = stream->pieces;
        }
        const double passed = pass_cycles(stream, state, size, cycles);
        while (offset + lead >= piece->end) {
            piece++;
        }
        const double value = evaluate(piece, state, size, offset, takes_means);
        if (!takes_means) {
            values[boundary] = value;
        } else if (boundary > 0) {
            values[boundary - 1] = (passed + value - previous) * frame_hz;
        }
        previous = value;
        offset += stream->frame_rest;
        cycles = stream->frame_cycles;
    }
}

// The usual filters get loops of fixed length.
void stream_run(const Stream *stream, const double *state, double offset, size_t count,
                double *values) {
    switch (stream->cycle->state_size) {
    case 2:
        run(stream, state, 2, offset, count, values);
        break;
    case 3:
        run(stream, state, 3, offset, count, values);
        break;
    case 4:
        run(stream, state, 4, offset, count, values);
        break;
    default:
        run(stream, state, stream->cycle->state_size, offset, count, values);
    }
}
