// The output of a filtered PWM over time, as a WAV file.
#pragma once

#include "cosim/design/pwm/pwm_analysis.h"

#include <stdio.h>

#define PWM_PREVIEW_FRAME_LIMIT 1e8
#define PWM_PREVIEW_SECONDS_LIMIT 1e5

typedef enum {
    PREVIEW_STEP,       // to the second code after a twentieth of the time, and back half-way on
    PREVIEW_RAMP,       // each code from the first to the second for an equal time
    PREVIEW_LINEARISED, // the same through the linearising table
} PreviewShape;

// It starts settled at `from`.
typedef struct {
    PreviewShape shape;
    unsigned from, to;
    double seconds;
    int64_t rate_hz;
} PwmPreview;

// Long enough for a step to settle, or for the filter to follow a ramp.
double pwm_preview_seconds(const PwmAnalysis *analysis, PreviewShape shape);

bool pwm_preview_check(const PwmPreview *preview, Error *error);
bool pwm_preview_write(const PwmAnalysis *analysis, const PwmPreview *preview, FILE *stream,
                       Error *error);
