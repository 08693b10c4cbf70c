// Records a VCD. A signal named as a pin is a wire, with every edge spelled out; any other is a
// real, read at the record's rate.
#include "cosim/record/recorder.h"

#include "waveforms/write/vcd_writer.h"

#include <stdlib.h>

// How often a VCD of wires alone is brought up to date and checked for a full disk.
static const Picoseconds FLUSH_STEP = 10 * MILLISECOND;

typedef struct {
    LogicWave wave;
    Picoseconds next_edge;
} Wire;

typedef struct {
    Recorder recorder;
    Arena arena;
    const Record *record;
    Board *board;
    VcdWriter *writer;
    VcdSignal *signals;
    Wire *wires; // one for each signal; a real's has no edges
    bool any_real;
    int64_t samples_taken;
} VcdRecorder;

static void write_level(VcdRecorder *self, size_t signal, Picoseconds at) {
    Wire *wire = &self->wires[signal];
    const bool level = logic_level(&wire->wave, at);
    vcd_write(self->writer, at, signal, level);
    wire->next_edge = logic_next_edge_to(&wire->wave, !level, at);
}

static void write_edges_before(VcdRecorder *self, Picoseconds end) {
    for (;;) {
        size_t first = 0;
        for (size_t i = 1; i < self->record->signal_count; i++) {
            first = self->wires[i].next_edge < self->wires[first].next_edge ? i : first;
        }
        if (self->wires[first].next_edge >= end) {
            return;
        }
        write_level(self, first, self->wires[first].next_edge);
    }
}

static void wire_changes(void *context, size_t signal, Picoseconds at, const LogicWave *wave) {
    VcdRecorder *self = context;
    write_edges_before(self, at);
    self->wires[signal].wave = *wave;
    write_level(self, signal, at);
}

static bool catch_up(Recorder *recorder, Picoseconds now, Error *error) {
    VcdRecorder *self = (VcdRecorder *)recorder;
    write_edges_before(self, now);
    for (size_t i = 0; i < self->record->signal_count; i++) {
        if (self->signals[i].real) {
            vcd_write(self->writer, now, i,
                      board_volts(self->board, self->record->signals[i].node));
        }
    }
    recorder->deadline = self->any_real
                             ? clock_time((Clock){0, self->record->rate_hz}, ++self->samples_taken)
                             : now + FLUSH_STEP;
    return vcd_writer_check(self->writer, error);
}

static bool finish(Recorder *recorder, Picoseconds now, Error *error) {
    VcdRecorder *self = (VcdRecorder *)recorder;
    write_edges_before(self, now);
    return vcd_writer_finish(self->writer, now, error);
}

static void destroy(Recorder *recorder) {
    VcdRecorder *self = (VcdRecorder *)recorder;
    vcd_writer_destroy(self->writer);
    arena_release(&self->arena);
    free(self);
}

Recorder *vcd_recorder_create(Simulation *simulation, const Record *record, FILE *stream,
                              Error *error) {
    (void)error;
    VcdRecorder *self = memory_allocate(1, sizeof *self);
    *self = (VcdRecorder){.recorder = {0, catch_up, finish, destroy},
                          .record = record,
                          .board = simulation_board(simulation)};
    self->signals = ARENA_NEW(&self->arena, VcdSignal, record->signal_count);
    self->wires = ARENA_NEW(&self->arena, Wire, record->signal_count);
    for (size_t i = 0; i < record->signal_count; i++) {
        const char *name = record->signals[i].name;
        self->signals[i] =
            (VcdSignal){name, chip_pin(simulation_scenario(simulation)->chip, name) == PIN_NONE};
        self->wires[i].next_edge = TIME_NEVER;
        self->any_real |= self->signals[i].real;
    }
    self->writer =
        vcd_writer_create(stream, self->signals, record->signal_count, record->timescale);
    for (size_t i = 0; i < record->signal_count; i++) {
        if (!self->signals[i].real) {
            board_listen(self->board, record->signals[i].node, wire_changes, self, i);
        }
    }
    return &self->recorder;
}
