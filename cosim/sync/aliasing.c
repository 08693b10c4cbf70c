#include "cosim/sync/aliasing.h"

#include "board/video/mode_match.h"

#include <math.h>

static const double FASTEST_USUAL_H_HZ = 120e3;
static const double LEAST_V_WIDTH_LINES = 1.4; // no standard has fewer than 2
enum { HARMONICS = 5 };

bool may_alias_h(const SyncChannels *channels) {
    return (double)channels->resolution * SYNC_SAMPLES_A_LINE * FASTEST_USUAL_H_HZ > (double)SECOND;
}

static bool is_in_table(double h_hz, double v_hz, double lines_error) {
    for (size_t i = 0; i < video_mode_count(); i++) {
        const VideoMode *mode = video_mode_at(i);
        if (fabs(h_hz / video_mode_h_hz(mode) - 1) <= MODE_RATE_TOLERANCE &&
            fabs(h_hz / v_hz - video_mode_lines(mode)) <= lines_error) {
            return true;
        }
    }
    return false;
}

// Whether a standard mode's H has a harmonic that sampling folds down to `h_hz`.
static bool is_folded_standard(double h_hz, double v_hz, double rate, int harmonic,
                               double lines_error) {
    for (int multiple = 1; multiple * rate / harmonic < SYNC_H_MAX_HZ; multiple++) {
        const double below = (multiple * rate - h_hz) / harmonic,
                     above = (multiple * rate + h_hz) / harmonic;
        const double error = lines_error * above / h_hz;
        if (is_in_table(below, v_hz, error) || is_in_table(above, v_hz, error)) {
            return true;
        }
    }
    return false;
}

// An alias seldom fits the frame. Where it does, a standard mode is the likelier explanation.
static bool is_alias(const Cadence *h, const PulseTrain *v, double sample, bool at_tips) {
    const double lines = v->cadence.period / h->period;
    const double error =
        MODE_LINES_TOLERANCE + lines * sample / (double)(v->last_start - v->first_start);
    if (fabs(remainder(lines, 0.5)) > error || v->cadence.width < LEAST_V_WIDTH_LINES * h->period) {
        return true;
    }
    const double h_hz = (double)SECOND / h->period, v_hz = h_hz / lines;
    // A sine with gaps in it, or one that is sliced at its tips, shows the beats of a faster H.
    if (at_tips || (h->sparse && h->blurred)) {
        return !is_in_table(h_hz, v_hz, error);
    }
    for (int harmonic = 1; harmonic <= (h->sparse ? HARMONICS : 1); harmonic++) {
        if (is_folded_standard(h_hz, v_hz, (double)SECOND / sample, harmonic, error)) {
            return !is_in_table(h_hz, v_hz, error);
        }
    }
    return false;
}

bool h_is_alias(const SyncChannels *channels, const Stretch *stretch) {
    const double sample = (double)channels->resolution;
    if (stretch->h == NULL || !may_alias_h(channels) ||
        stretch->h->cadence.period > ALIAS_SAMPLES_A_LINE * sample) {
        return false;
    }
    const PulseTrain *v = stretch->v != NULL ? stretch->v : stretch->separated;
    if (v == NULL) { // a sine with no V anywhere is just a tone
        return stretch->h->cadence.blurred && channels->lines[SYNC_V].trains.count == 0;
    }
    // Beats look steady for a few lines, which is too short to be checked against the frame.
    const bool is_brief =
        (double)(stretch->h->last_start - stretch->h->first_start) < v->cadence.period / 2;
    return is_brief || is_alias(&stretch->h->cadence, v, sample, channels->lines[SYNC_H].sync_tips);
}
