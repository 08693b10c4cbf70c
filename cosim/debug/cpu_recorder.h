// Follows a run's CPU for a trace, a profile or both. With only a trace, the CPU runs unwatched, at
// full speed, outside the trace's window.
#pragma once

#include "cosim/debug/profile.h"
#include "cosim/record/recorder.h"

typedef struct {
    FILE *trace;                      // NULL for none
    Picoseconds trace_from, trace_to; // it has the instructions that begin in [from, to)
    bool profile;
} CpuRecording;

// The scenario must have a firmware.
Recorder *cpu_recorder_create(Simulation *simulation, const CpuRecording *recording);

// Once it has finished. NULL where no profile was asked for.
const Profile *cpu_recorder_profile(const Recorder *recorder);
