// Whatever follows a run from outside and writes it down: a WAV, a VCD, a report's traces.
// It adds samplers and listeners to the board before the run starts, and changes no result.
#pragma once

#include "cosim/sim/simulation.h"

#include <stdio.h>

// The first member of each recorder's own state.
typedef struct Recorder Recorder;
struct Recorder {
    Picoseconds deadline; // the run stops there for `catch_up`, which moves it on
    bool (*catch_up)(Recorder *recorder, Picoseconds now, Error *error);
    bool (*finish)(Recorder *recorder, Picoseconds now, Error *error); // early in a partial run
    void (*destroy)(Recorder *recorder);
};

// Each writes `record` to `stream`, or gives NULL. Errors do not name the file.
Recorder *sample_recorder_create(Simulation *simulation, const Record *record, FILE *stream,
                                 Error *error); // WAV and CSV
Recorder *vcd_recorder_create(Simulation *simulation, const Record *record, FILE *stream,
                              Error *error);
Recorder *picture_recorder_create(Simulation *simulation, const Record *record, FILE *stream,
                                  Error *error);
Recorder *panel_recorder_create(Simulation *simulation, const Record *record, FILE *stream,
                                Error *error);
