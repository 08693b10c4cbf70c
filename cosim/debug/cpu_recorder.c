#include "cosim/debug/cpu_recorder.h"

#include "cosim/debug/cpu_text.h"
#include "cosim/debug/trace.h"

#include <stdlib.h>

// A full disk ends the run this soon.
static const Picoseconds WRITE_CHECK_STEP = 10 * MILLISECOND;

typedef struct {
    Recorder recorder;
    Arena arena;
    CpuRecording recording;
    Chip *chip;
    CpuObserver observer;
    Trace *trace;
    Picoseconds watched_until; // past the window, for the data of its last instruction
    Profiler *profiler;
    const Profile *profile;
} CpuRecorder;

static bool on_instruction(void *context, const CpuState *state, Picoseconds at) {
    CpuRecorder *self = context;
    if (self->trace != NULL) {
        trace_instruction(self->trace, state, at);
    }
    if (self->profiler != NULL) {
        profiler_instruction(self->profiler, state, at);
    }
    return true;
}

static void on_access(void *context, const CpuAccess *access) {
    CpuRecorder *self = context;
    if (self->trace != NULL) {
        trace_access(self->trace, access);
    }
    if (self->profiler != NULL) {
        profiler_access(self->profiler, access);
    }
}

static void on_transfer(void *context, const CpuTransfer *transfer) {
    CpuRecorder *self = context;
    if (self->trace != NULL) {
        trace_transfer(self->trace, transfer);
    }
    if (self->profiler != NULL) {
        profiler_transfer(self->profiler, transfer);
    }
}

static bool catch_up(Recorder *recorder, Picoseconds now, Error *error) {
    CpuRecorder *self = (CpuRecorder *)recorder;
    const bool is_early = now < self->recording.trace_from;
    const bool needs_cpu = self->trace != NULL && !is_early && now < self->watched_until;
    self->chip->model->ops->observe(self->chip,
                                    needs_cpu || self->profiler != NULL ? &self->observer : NULL);
    recorder->deadline = needs_cpu  ? time_min(self->watched_until, now + WRITE_CHECK_STEP)
                         : is_early ? self->recording.trace_from
                                    : TIME_NEVER;
    return self->trace == NULL || !ferror(self->recording.trace) ||
           error_output(error, "cannot write the trace; is the disk full?");
}

static bool finish(Recorder *recorder, Picoseconds now, Error *error) {
    (void)error;
    CpuRecorder *self = (CpuRecorder *)recorder;
    self->chip->model->ops->observe(self->chip, NULL);
    if (self->trace != NULL) {
        trace_finish(self->trace);
    }
    if (self->profiler != NULL) {
        self->profile = profiler_finish(self->profiler, now);
    }
    return true;
}

static void destroy(Recorder *recorder) {
    arena_release(&((CpuRecorder *)recorder)->arena);
    free(recorder);
}

Recorder *cpu_recorder_create(Simulation *simulation, const CpuRecording *recording) {
    const Scenario *scenario = simulation_scenario(simulation);
    const ChipOptions *options = &scenario->chip_options;
    CpuRecorder *self = memory_allocate(1, sizeof *self);
    self->recorder = (Recorder){.catch_up = catch_up, .finish = finish, .destroy = destroy};
    self->recording = *recording;
    self->chip = board_chip(simulation_board(simulation));
    self->observer = (CpuObserver){self, on_instruction, on_access, on_transfer};
    if (recording->trace != NULL) {
        self->trace = trace_create(&self->arena, self->chip, options->firmware, recording->trace,
                                   recording->trace_from, recording->trace_to);
        self->watched_until =
            recording->trace_to +
            cpu_cycles_time(scenario->chip, options, 2 * scenario->chip->cpu->longest_cycles);
    }
    if (recording->profile) {
        self->profiler = profiler_create(&self->arena, self->chip, options);
    }
    return &self->recorder;
}

const Profile *cpu_recorder_profile(const Recorder *recorder) {
    return ((const CpuRecorder *)recorder)->profile;
}
