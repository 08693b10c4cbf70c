// Holds the sync tips of AC-coupled video at 0 V, as the diode clamp at a monitor's input does.
#pragma once

#include "waveforms/read/capture.h"

// Set `top` and zero the rest.
typedef struct {
    bool top; // the tips are the highest level, not the lowest
    bool started;
    double tip, swing;
} TipClamp;

// Rows with times of their own pass unchanged.
void tip_clamp_run(TipClamp *clamp, const CaptureBlock *block, const double *in, double *out);
