#include "board/circuit/stream.h"

#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")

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
    double integral[STATE_MAX];
    for (size_t column = 0; column < size; column++) {
        integral[column] = fill_column(stream, stretch, probe, column);
    }
    stream->leaps[0] = create_leap(memory, cycle, integral, frame_cycles);
    stream->leaps[1] = create_leap(memory, cycle, integral, frame_cycles + 1);
    return stream;
}

// Up to STREAM_WIDTH states run side by side and share their exponentials. `width` and, for the
// usual filters, `size` are constants once inlined, so the compiler can use vectors and registers.
typedef double Bundle[STREAM_WIDTH];

#define EACH_LANE UNROLLED for (size_t lane = 0; lane < width; lane++)

// sums += factor × row · states
ALWAYS_INLINE void add_row(double *sums, double factor, const double *row, Bundle *states,
                           size_t size, size_t width) {
    Bundle dots;
    EACH_LANE {
        dots[lane] = row[size - 1] * states[size - 1][lane];
    }
    UNROLLED for (size_t i = 0; i < size - 1; i++) {
        EACH_LANE {
            dots[lane] += row[i] * states[i][lane];
        }
    }
    EACH_LANE {
        sums[lane] += factor * dots[lane];
    }
}

// The values at `offset`, or for means the integrals from the start of the cycle to there.
ALWAYS_INLINE void evaluate(double *values, const Piece *piece, double offset, bool takes_means,
                            Bundle *states, size_t size, size_t width) {
    const double elapsed = larger(offset - piece->start, 0);
    const double constant = piece->constant * (takes_means ? elapsed : 1);
    EACH_LANE {
        values[lane] = constant * states[size - 1][lane];
    }
    UNROLLED for (size_t k = 0; k < size - 1; k++) {
        const double exponent = piece->rates[k] * elapsed;
        const double mean = decay_mean(exponent);
        add_row(values, takes_means ? mean * elapsed : 1 - exponent * mean,
                piece->amplitudes + k * size, states, size, width);
    }
    if (takes_means) {
        add_row(values, 1, piece->integral, states, size, width);
    }
}

// Moves the states on, and adds the integrals over those cycles.
ALWAYS_INLINE void pass_cycles(double *integrals, const Leap *leap, Bundle *states, size_t size,
                               size_t width) {
    Bundle moved[STATE_MAX];
    add_row(integrals, 1, leap->integral, states, size, width);
    UNROLLED for (size_t c = 0; c < size - 1; c++) {
        EACH_LANE {
            moved[c][lane] = states[c][lane];
        }
        add_row(moved[c], 1, leap->change + c * size, states, size, width);
    }
    UNROLLED for (size_t c = 0; c < size - 1; c++) {
        EACH_LANE {
            states[c][lane] = moved[c][lane] + NEGLIGIBLE_VOLTS;
        }
    }
}

ALWAYS_INLINE void run(const Stream *stream, const StreamRun *job, size_t size, size_t width) {
    const bool takes_means = stream->takes_means;
    const double lead = takes_means ? 0 : POINT_LEAD_SECONDS;
    const double period = stream->cycle->seconds;
    const double frame_hz = 1 / stream->frame_seconds;
    const Piece *piece = stream->pieces;
    const size_t count = job->count;
    double *restrict out = job->values;
    double offset = job->offset;
    Bundle states[STATE_MAX];
    Bundle integrals = {0};
    UNROLLED for (size_t i = 0; i < size; i++) {
        EACH_LANE {
            states[i][lane] = job->states[lane * size + i];
        }
    }
    for (size_t boundary = 0; boundary < count + takes_means; boundary++) {
        const bool wraps = boundary > 0 && offset + lead >= period;
        if (wraps) {
            offset -= period;
            piece = stream->pieces;
        }
        if (wraps || (boundary > 0 && stream->spans_cycles)) {
            pass_cycles(integrals, &stream->leaps[wraps], states, size, width);
        }
        while (offset + lead >= piece->end) {
            piece++;
        }
        Bundle values;
        evaluate(values, piece, offset, takes_means, states, size, width);
        EACH_LANE {
            if (!takes_means) {
                out[lane * count + boundary] = values[lane];
            } else if (boundary > 0) {
                out[lane * count + boundary - 1] = (integrals[lane] + values[lane]) * frame_hz;
            }
            integrals[lane] = -values[lane];
        }
        offset += stream->frame_rest;
    }
}

ALWAYS_INLINE void run_any_size(const Stream *stream, const StreamRun *job, size_t width) {
    switch (stream->cycle->state_size) {
    case 2:
        run(stream, job, 2, width);
        break;
    case 3:
        run(stream, job, 3, width);
        break;
    case 4:
        run(stream, job, 4, width);
        break;
    default:
        run(stream, job, stream->cycle->state_size, width);
    }
}

void stream_run(const Stream *stream, const StreamRun *job) {
    run_any_size(stream, job, 1);
}

void stream_run_wide(const Stream *stream, const StreamRun *job) {
    run_any_size(stream, job, STREAM_WIDTH);
}
