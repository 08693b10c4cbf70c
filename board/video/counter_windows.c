#include "board/video/counter_windows.h"

static const double ROUNDING = 1e-9; // keeps a count that is exactly whole from seeming not to be

// A count over a time that is no whole number of steps comes out as either neighbour.
static CounterWindow window_of(double nominal, double least, double most, uint32_t limit) {
    const uint32_t high = (uint32_t)ceil(nominal * most - ROUNDING);
    return (CounterWindow){(uint32_t)floor(nominal * least + ROUNDING), high, nominal,
                           high > limit};
}

ModeWindows mode_windows(const CounterSetup *setup, const VideoMode *mode) {
    const SyncInfo *sync = setup->sync;
    const double h_hz = video_mode_h_hz(mode), v_hz = video_mode_v_hz(mode);
    const double clock_hz = (double)setup->clock_hz;
    // The oscillator's rate over the signal's, as a share of the nominal one.
    const double slow = (1 - setup->clock_tolerance) / (1 + setup->signal_tolerance);
    const double fast = (1 + setup->clock_tolerance) / (1 - setup->signal_tolerance);
    const double h_pulse_ticks = clock_hz * video_mode_h_sync_seconds(mode);
    return (ModeWindows){
        .mode = *mode,
        .hcnt = window_of(h_hz * (double)sync->h_gate_ticks[setup->gate] / clock_hz, 1 / fast,
                          1 / slow, sync->h_count_max),
        .vcnt =
            window_of(clock_hz / (double)sync->v_step_ticks / v_hz, slow, fast, sync->v_count_max),
        .lines = window_of(video_mode_lines(mode), 1, 1, sync->h_count_max),
        .in_range = h_hz >= sync->h_min_hz && h_hz <= sync->h_max_hz && v_hz >= sync->v_min_hz &&
                    v_hz <= sync->v_max_hz && h_pulse_ticks >= SYNC_GLITCH_TICKS,
    };
}

static bool overlap(CounterWindow a, CounterWindow b) {
    return (a.low <= b.high && b.low <= a.high) || (a.overflows && b.overflows);
}

bool mode_windows_collide(const CounterSetup *setup, const ModeWindows *a, const ModeWindows *b) {
    return a->mode.h.positive == b->mode.h.positive && a->mode.v.positive == b->mode.v.positive &&
           overlap(a->hcnt, b->hcnt) && overlap(a->vcnt, b->vcnt) &&
           (!setup->counts_lines || overlap(a->lines, b->lines));
}
