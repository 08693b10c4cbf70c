#include "board/circuit/stream.h"

#include <string.h>

// A point that falls on an edge is taken after it, whichever way its time was rounded.
#define POINT_LEAD_SECONDS 0.5e-12

// Added to states in each leap, so that none decays into slow subnormal numbers. Unlike a test, it
// costs next to nothing in a vector.
#define NEGLIGIBLE_VOLTS 1e-100

enum { MAX_VALUES = 1 << 18 };

// One segment. Rows are linear functions of the state at the start of the cycle.
typedef struct {
    double start, end;
    double constant;
    double *rates;      // one for each capacitor, padded with 0
    double *amplitudes; // a row for each rate
    double *integral;   // a row: from the start of the cycle to `start`
} Piece;

// Some whole cycles.
typedef struct {
    double *integral; // a row
    double *change;   // a row for each capacitor
} Leap;

struct Stream {
    Cycle *cycle;
    Piece *pieces;
    Leap leaps[2]; // the whole cycles within a frame, and one more
    bool takes_means, spans_cycles;
    double frame_seconds, frame_rest; // the rest is beyond its whole cycles
};

bool stream_suits(const Cycle *cycle) {
    return cycle->segment_count * cycle->state_size * (cycle->state_size + 1) <= MAX_VALUES;
}

// Returns the integral over the cycle.
static double fill_column(Stream *stream, const Stretch *stretch, const Probe *probe,
                          size_t column) {
    const Cycle *cycle = stream->cycle;
    const size_t size = cycle->state_size;
    double state[STATE_MAX];
    state_unit(state, size, column);
    double integral = 0;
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
        piece->integral[column] = integral;
        integral += curve_integral(&curve, 0, segment->length);
        phase_step(segment->phase, segment->losses, state, state);
    }
    return integral;
}

static Leap create_leap(Arena *memory, Cycle *cycle, const double *cycle_integral, int64_t count) {
    const size_t size = cycle->state_size;
    double *rows = ARENA_NEW(memory, double, size *size);
    const Leap leap = {rows, rows + size};
    for (size_t column = 0; column < size; column++) {
        double state[STATE_MAX];
        double sum[STATE_MAX];
        state_unit(state, size, column);
        memset(sum, 0, size * sizeof *sum);
        cycle_advance(cycle, count, state, sum);
        for (size_t i = 0; i < size; i++) {
            leap.integral[column] += cycle_integral[i] * sum[i];
        }
        // The change is linear too, and so keeps the digits that subtracting states would lose.
        cycle_change(cycle, 0, sum, state);
        for (size_t c = 0; c + 1 < size; c++) {
            leap.change[c * size + column] = state[c];
        }
    }
    return leap;
}

Stream *stream_create(Arena *memory, Stretch *stretch, const Probe *probe, double frame_seconds,
                      bool takes_means) {
    Cycle *cycle = &stretch->cycle;
    const size_t size = cycle->state_size;
    const size_t area = size * (size + 1);
    double *rows = ARENA_NEW(memory, double, cycle->segment_count *area);
    Stream *stream = ARENA_NEW(memory, Stream, 1);
    const double rest = fmod(frame_seconds, cycle->seconds);
    const int64_t frame_cycles = llround((frame_seconds - rest) / cycle->seconds);
    *stream = (Stream){.cycle = cycle,
                       .pieces = ARENA_NEW(memory, Piece, cycle->segment_count),
                       .takes_means = takes_means,
                       .spans_cycles = frame_cycles > 0,
                       .frame_seconds = frame_seconds,
                       .frame_rest = rest};
    for (size_t i = 0; i < cycle->segment_count; i++, rows += area) {
        stream->pieces[i] = (Piece){
            .start = cycle->segments[i].offset,
            .end = i + 1 < cycle->segment_count ? cycle->segments[i + 1].offset : INFINITY,
            .rates = rows,
            .integral = rows + size,
            .amplitudes = rows + 2 * size,
        };
    }
    double *integral = ARENA_NEW(memory, double, size);
    for (size_t column = 0; column < size; column++) {
        integral[column] = fill_column(stream, stretch, probe, column);
    }
    stream->leaps[0] = create_leap(memory, cycle, integral, frame_cycles);
    stream->leaps[1] = create_leap(memory, cycle, integral, frame_cycles + 1);
    return stream;
}

// Each lane runs one state, and all share the exponentials. Vectors go by pointer, as the calling
// convention for them depends on the instruction set.

// *sum += factor × row · states
ALWAYS_INLINE void add_row(Lanes *sum, double factor, const double *row, const Lanes *states,
                           size_t size) {
    Lanes dot = row[size - 1] * states[size - 1];
    UNROLLED for (size_t i = 0; i < size - 1; i++) {
        dot += row[i] * states[i];
    }
    *sum += factor * dot;
}

// The value at `offset`, or for means the integral from the start of the cycle to there.
ALWAYS_INLINE void evaluate(Lanes *value, const Piece *piece, double offset, bool takes_means,
                            const Lanes *states, size_t size) {
    const double elapsed = larger(offset - piece->start, 0);
    *value = piece->constant * (takes_means ? elapsed : 1) * states[size - 1];
    UNROLLED for (size_t k = 0; k < size - 1; k++) {
        const double exponent = piece->rates[k] * elapsed;
        const double mean = decay_mean(exponent);
        add_row(value, takes_means ? mean * elapsed : 1 - exponent * mean,
                piece->amplitudes + k * size, states, size);
    }
    if (takes_means) {
        add_row(value, 1, piece->integral, states, size);
    }
}

ALWAYS_INLINE void take_leap(const Leap *leap, Lanes *integral, Lanes *states, size_t size) {
    Lanes moved[STATE_MAX];
    add_row(integral, 1, leap->integral, states, size);
    UNROLLED for (size_t c = 0; c < size - 1; c++) {
        moved[c] = states[c] + NEGLIGIBLE_VOLTS;
        add_row(&moved[c], 1, leap->change + c * size, states, size);
    }
    UNROLLED for (size_t c = 0; c < size - 1; c++) {
        states[c] = moved[c];
    }
}

ALWAYS_INLINE void store(const StreamRun *job, size_t frame, const Lanes *value) {
    job->values[frame] = (*value)[0];
    if (job->is_wide) {
        UNROLLED for (size_t lane = 1; lane < LANE_COUNT; lane++) {
            job->values[lane * job->count + frame] = (*value)[lane];
        }
    }
}

ALWAYS_INLINE void run(const Stream *stream, const StreamRun *job, size_t capacitor_count) {
    const size_t size = capacitor_count + 1;
    const bool takes_means = stream->takes_means;
    const double lead = takes_means ? 0 : POINT_LEAD_SECONDS;
    const double period = stream->cycle->seconds;
    const double frame_hz = 1 / stream->frame_seconds;
    const Piece *piece = stream->pieces;
    const size_t lane_step = job->is_wide ? size : 0;
    double offset = job->offset;
    Lanes states[STATE_MAX];
    Lanes integral = {0};
    UNROLLED for (size_t i = 0; i <= capacitor_count; i++) {
        const double *first = job->states + i;
        states[i] = (Lanes){first[0], first[lane_step], first[2 * lane_step], first[3 * lane_step]};
    }
    for (size_t boundary = 0; boundary < job->count + takes_means; boundary++) {
        const bool wraps = boundary > 0 && offset + lead >= period;
        if (wraps) {
            offset -= period;
            piece = stream->pieces;
        }
        if (wraps || (boundary > 0 && stream->spans_cycles)) {
            take_leap(&stream->leaps[wraps], &integral, states, size);
        }
        while (offset + lead >= piece->end) {
            piece++;
        }
        Lanes value;
        evaluate(&value, piece, offset, takes_means, states, size);
        if (!takes_means) {
            store(job, boundary, &value);
        } else if (boundary > 0) {
            const Lanes mean = (integral + value) * frame_hz;
            store(job, boundary - 1, &mean);
        }
        integral = -value;
        offset += stream->frame_rest;
    }
}

// The usual filters get loops of fixed length, with their states in registers.
ALWAYS_INLINE void run_any_size(const Stream *stream, const StreamRun *job) {
    const size_t capacitor_count = stream->cycle->state_size - 1;
    if (capacitor_count == 1) {
        run(stream, job, 1);
    } else if (capacitor_count == 2) {
        run(stream, job, 2);
    } else if (capacitor_count == 3) {
        run(stream, job, 3);
    } else {
        run(stream, job, capacitor_count);
    }
}

void stream_run_portable(const Stream *stream, const StreamRun *job) {
    run_any_size(stream, job);
}

WIDE_LANES static void run_wide(const Stream *stream, const StreamRun *job) {
    run_any_size(stream, job);
}

void stream_run(const Stream *stream, const StreamRun *job) {
    (has_wide_lanes() ? run_wide : stream_run_portable)(stream, job);
}
