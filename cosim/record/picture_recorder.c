// Saves the picture that PATTERN, HSYNCO and VSYNCO draw.
#include "cosim/record/recorder.h"

#include "waveforms/raster.h"
#include "waveforms/write/png_writer.h"

#include <stdlib.h>

// Three frames at 30 Hz.
static const Picoseconds LOOK_BACK = 100 * MILLISECOND;

typedef struct {
    Recorder recorder;
    Arena arena;
    Raster raster;
    FILE *stream;
} PictureRecorder;

static void pass_to_raster(void *raster, size_t line, Picoseconds at, const LogicWave *wave) {
    raster_change(raster, (RasterLine)line, at, wave);
}

static bool finish(Recorder *recorder, Picoseconds now, Error *error) {
    PictureRecorder *self = (PictureRecorder *)recorder;
    const bool cut_short = now < self->raster.to;
    GreyPicture picture = {(uint8_t[]){0}, 1, 1};
    if (!cut_short && !raster_draw(&self->raster, &picture)) {
        return error_input(error,
                           "HSYNCO and VSYNCO draw no whole frame in the %s before %s; "
                           "turn on the sync outputs or free run earlier, or set \"at\" later",
                           time_text(self->raster.to - self->raster.from).text,
                           time_text(self->raster.to).text);
    }
    return png_write_grey(self->stream, picture.pixels, picture.width, picture.height, error);
}

static void destroy(Recorder *recorder) {
    arena_release(&((PictureRecorder *)recorder)->arena);
    free(recorder);
}

Recorder *picture_recorder_create(Simulation *simulation, const Record *record, FILE *stream,
                                  Error *error) {
    static const char *const PINS[RASTER_LINE_COUNT] = {"PATTERN", "HSYNCO", "VSYNCO"};
    const Scenario *scenario = simulation_scenario(simulation);
    PinId pins[RASTER_LINE_COUNT];
    for (size_t line = 0; line < RASTER_LINE_COUNT; line++) {
        if (!chip_find_pin(scenario->chip, &scenario->chip_options, PINS[line], &pins[line],
                           error)) {
            return NULL;
        }
    }
    PictureRecorder *self = memory_allocate(1, sizeof *self);
    *self = (PictureRecorder){
        .recorder = {.deadline = TIME_NEVER, .finish = finish, .destroy = destroy},
        .raster = {.arena = &self->arena,
                   .from = time_max(0, record->at - LOOK_BACK),
                   .to = record->at},
        .stream = stream};
    for (size_t line = 0; line < RASTER_LINE_COUNT; line++) {
        board_listen(simulation_board(simulation), analog_pin_node(pins[line]), pass_to_raster,
                     &self->raster, line);
    }
    return &self->recorder;
}
