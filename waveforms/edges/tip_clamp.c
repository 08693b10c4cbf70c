#include "waveforms/edges/tip_clamp.h"

#include "waveforms/base/lanes.h"

#include <math.h>
#include <string.h>

// Swings a second. It keeps up with a coupling of 100 Hz, and lets go of 4 % in a television line.
static const double LEAK = 600;

void tip_clamp_run(TipClamp *clamp, const CaptureBlock *block, const double *in, double *out) {
    if (block->times != NULL) {
        memcpy(out, in, block->count * sizeof *in);
        return;
    }
    const double sign = clamp->top ? -1 : 1;
    const Extent extent = extent_of(in, block->count);
    clamp->swing = fmax(clamp->swing, extent.max - extent.min);
    const double leak = LEAK * clamp->swing / block->rate;
    double tip = clamp->started ? clamp->tip : INFINITY;
    for (size_t i = 0; i < block->count && !clamp->started; i++) {
        tip = fmin(tip, sign * in[i] + leak * (double)i); // as if it had seen the tips that follow
    }
    for (size_t i = 0; i < block->count; i++) {
        const double value = sign * in[i];
        tip = value < tip + leak ? value : tip + leak;
        out[i] = sign * (value - tip);
    }
    clamp->tip = tip;
    clamp->started = true;
}
