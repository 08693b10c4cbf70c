#include "cosim/report/traces.h"

#include "cosim/report/pack.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double min, max;
} Frame;

typedef struct {
    ChosenSignal signal;
    Meter *meter;
    Picoseconds step;
    Frame *frames;
    int64_t count, capacity; // an even one
} Trace;

struct Traces {
    Trace items[REPORT_SIGNAL_LIMIT];
    size_t count;
};

// Up, to two significant digits.
static Picoseconds round_step(Picoseconds step) {
    Picoseconds unit = 1;
    while (step > 100 * unit) {
        unit *= 10;
    }
    return (step + unit - 1) / unit * unit;
}

static Picoseconds featured_step(const Choice *choice, Picoseconds duration) {
    const int64_t shares = (int64_t)(1 + choice->count +
                                     (choice->is_open ? choice->count : choice->featured_count) *
                                         (TRACE_UNFEATURED_STRIDE - 1));
    const int64_t affordable = TRACE_FRAME_BUDGET * TRACE_UNFEATURED_STRIDE / shares;
    return round_step(duration / (affordable < TRACE_FRAME_LIMIT ? affordable : TRACE_FRAME_LIMIT) +
                      1);
}

Traces *traces_create(Arena *arena, Simulation *simulation, const Choice *choice) {
    Traces *traces = ARENA_NEW(arena, Traces, 1);
    Board *board = simulation_board(simulation);
    const Picoseconds duration = simulation_scenario(simulation)->duration;
    const Picoseconds horizon = (duration >> halvings_to_horizon(duration)) + 1;
    const Picoseconds step = featured_step(choice, horizon);
    for (; traces->count < choice->count; traces->count++) {
        Trace *trace = &traces->items[traces->count];
        trace->signal = choice->items[traces->count];
        trace->step =
            trace->signal.featured || choice->is_open ? step : step * TRACE_UNFEATURED_STRIDE;
        trace->capacity = (horizon / trace->step / 2 + 1) * 2;
        trace->frames = ARENA_NEW(arena, Frame, (size_t)trace->capacity);
        board_want(board, trace->signal.node);
        trace->meter = circuit_add_meter(board_circuit(board), trace->signal.node, true);
        meter_start(trace->meter, 0);
    }
    return traces;
}

Picoseconds traces_deadline(const Traces *traces) {
    Picoseconds deadline = TIME_NEVER;
    for (size_t i = 0; i < traces->count; i++) {
        deadline = time_min(deadline, (traces->items[i].count + 1) * traces->items[i].step);
    }
    return deadline;
}

static Frame merged(Frame a, Frame b) {
    return (Frame){fmin(a.min, b.min), fmax(a.max, b.max)};
}

static void merge_pairs(Trace *trace) {
    trace->count /= 2;
    trace->step *= 2;
    for (int64_t i = 0; i < trace->count; i++) {
        trace->frames[i] = merged(trace->frames[2 * i], trace->frames[2 * i + 1]);
    }
}

void traces_catch_up(Traces *traces, Picoseconds now, bool is_end) {
    for (size_t i = 0; i < traces->count; i++) {
        Trace *trace = &traces->items[i];
        const Picoseconds open_for = now - trace->count * trace->step;
        if (open_for >= trace->step || (is_end && (open_for > 0 || now == 0))) {
            const VoltSummary summary = meter_stop(trace->meter, now);
            trace->frames[trace->count++] = (Frame){summary.min, summary.max};
            meter_start(trace->meter, now);
        }
        if (trace->count == trace->capacity && !is_end) {
            merge_pairs(trace);
        }
    }
}

// Each frame is its change of minimum and its height, in levels. Rounding goes outwards.
static void add_trace(cJSON *list, const Trace *trace) {
    Frame whole = {INFINITY, -INFINITY};
    for (int64_t i = 0; i < trace->count; i++) {
        whole = merged(whole, trace->frames[i]);
    }
    const double level = fmax(whole.max - whole.min, 1e-6) / TRACE_LEVELS;
    Pack pack = {0};
    for (int64_t i = 0, previous = 0; i < trace->count; i++) {
        const int64_t low = (int64_t)floor((trace->frames[i].min - whole.min) / level);
        const int64_t high = (int64_t)ceil((trace->frames[i].max - whole.min) / level);
        pack_signed(&pack, low - previous);
        pack_count(&pack, (high < TRACE_LEVELS ? high : TRACE_LEVELS) - low);
        previous = low;
    }
    cJSON *object = json_add_chosen(list, &trace->signal);
    json_add_integer(object, "step", trace->step);
    json_add_integer(object, "count", trace->count);
    json_add_number(object, "base", whole.min);
    json_add_number(object, "level", level);
    json_add_pack(object, "frames", &pack);
    free(pack.bytes);
}

void json_add_traces(cJSON *parent, const Traces *traces) {
    cJSON *list = json_add_list(parent, "traces");
    for (size_t i = 0; i < traces->count; i++) {
        add_trace(list, &traces->items[i]);
    }
}
