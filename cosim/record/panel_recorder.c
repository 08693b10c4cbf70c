// Saves what a chip's LCD shows at one moment.
#include "cosim/record/recorder.h"

#include "board/panel.h"
#include "waveforms/write/png_writer.h"

#include <stdlib.h>

typedef struct {
    Recorder recorder;
    const Chip *chip;
    PanelImage image;
    FILE *stream;
} PanelRecorder;

static bool look(Recorder *recorder, Picoseconds now, Error *error) {
    (void)now, (void)error;
    PanelRecorder *self = (PanelRecorder *)recorder;
    self->image = self->chip->model->ops->panel_image(self->chip);
    recorder->deadline = TIME_NEVER;
    return true;
}

// A run that was cut short shows the panel at its end.
static bool finish(Recorder *recorder, Picoseconds now, Error *error) {
    const PanelRecorder *self = (const PanelRecorder *)recorder;
    if (recorder->deadline != TIME_NEVER) {
        look(recorder, now, error);
    }
    Arena arena = {0};
    const ColourPicture picture = panel_draw(&arena, &self->image);
    const bool is_written =
        png_write_colour(self->stream, picture.pixels, picture.width, picture.height, error);
    arena_release(&arena);
    return is_written;
}

static void destroy(Recorder *recorder) {
    free(recorder);
}

Recorder *panel_recorder_create(Simulation *simulation, const Record *record, FILE *stream,
                                Error *error) {
    (void)error;
    PanelRecorder *self = memory_allocate(1, sizeof *self);
    *self = (PanelRecorder){.recorder = {record->at, look, finish, destroy},
                            .chip = board_chip(simulation_board(simulation)),
                            .stream = stream};
    return &self->recorder;
}
