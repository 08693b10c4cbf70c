// Records signals on a regular grid, as WAV or CSV.
#include "cosim/record/recorder.h"

#include "waveforms/write/audio_writer.h"
#include "waveforms/write/csv_writer.h"

#include <stdlib.h>

typedef struct {
    Recorder recorder;
    Arena arena;
    const Record *record;
    Findings *findings;
    Clock clock;
    Sampler *sampler;
    int64_t frames_written;
    AudioWriter *audio; // one of these two
    CsvWriter *table;
} SampleRecorder;

static bool catch_up(Recorder *recorder, Picoseconds now, Error *error) {
    SampleRecorder *self = (SampleRecorder *)recorder;
    size_t count;
    const double *frames = sampler_take(self->sampler, now, &count);
    recorder->deadline = sampler_deadline(self->sampler);
    if (self->audio != NULL) {
        return audio_write(self->audio, frames, count, error);
    }
    for (size_t i = 0; i < count; i++) {
        if (!csv_write_row(self->table, clock_time(self->clock, self->frames_written++),
                           frames + i * self->record->signal_count, error)) {
            return false;
        }
    }
    return true;
}

static void report_clipping(const SampleRecorder *self) {
    const Record *record = self->record;
    for (size_t i = 0; i < record->signal_count; i++) {
        const AudioClipping clipping = audio_writer_clipping(self->audio, i);
        if (clipping.count > 0) {
            findings_raise(self->findings, FINDING_WAV_CLIPPED, record->signals[i].node,
                           clock_time(self->clock, clipping.first_frame),
                           "%s reaches %s, but the full_scale of %s is %s", record->signals[i].name,
                           quantity_text(clipping.peak_volts, UNIT_VOLT).text, record->file,
                           quantity_text(record->full_scale_volts, UNIT_VOLT).text);
            findings_repeat(self->findings, clipping.count - 1);
        }
    }
}

static bool finish(Recorder *recorder, Picoseconds now, Error *error) {
    const SampleRecorder *self = (SampleRecorder *)recorder;
    if (!catch_up(recorder, now, error)) {
        return false;
    }
    if (self->audio == NULL) {
        return csv_writer_finish(self->table, error);
    }
    report_clipping(self);
    return audio_writer_finish(self->audio, error);
}

static void destroy(Recorder *recorder) {
    SampleRecorder *self = (SampleRecorder *)recorder;
    if (self->audio != NULL) {
        audio_writer_destroy(self->audio);
    }
    if (self->table != NULL) {
        csv_writer_destroy(self->table);
    }
    arena_release(&self->arena);
    free(self);
}

Recorder *sample_recorder_create(Simulation *simulation, const Record *record, FILE *stream,
                                 Error *error) {
    SampleRecorder *self = memory_allocate(1, sizeof *self);
    *self = (SampleRecorder){.recorder = {0, catch_up, finish, destroy},
                             .record = record,
                             .findings = simulation_findings(simulation),
                             .clock = {0, record->rate_hz}};
    Board *board = simulation_board(simulation);
    const char **names = ARENA_NEW(&self->arena, const char *, record->signal_count);
    NodeId *nodes = ARENA_NEW(&self->arena, NodeId, record->signal_count);
    for (size_t i = 0; i < record->signal_count; i++) {
        names[i] = record->signals[i].name;
        nodes[i] = record->signals[i].node;
        board_want(board, nodes[i]);
    }
    const int64_t frames = clock_tick_until(self->clock, simulation_scenario(simulation)->duration);
    if (record->format == RECORD_CSV) {
        self->table = csv_writer_create(stream, names, record->signal_count);
    } else {
        const AudioLayout layout = {.encoding = record->encoding,
                                    .rate = record->rate_hz,
                                    .channel_count = record->signal_count,
                                    .names = names,
                                    .full_scale = record->full_scale_volts,
                                    .frames = frames};
        self->audio = audio_writer_create(stream, &layout, error);
        if (self->audio == NULL) {
            destroy(&self->recorder);
            return NULL;
        }
    }
    const SamplerSetup setup = {nodes,  record->signal_count, self->clock, 1,
                                frames, record->sample};
    self->sampler = circuit_add_sampler(board_circuit(board), &setup);
    self->recorder.deadline = sampler_deadline(self->sampler);
    return &self->recorder;
}
