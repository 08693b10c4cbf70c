#include "cosim/design/pwm/pwm_preview.h"

#include "waveforms/quantity.h"
#include "waveforms/write/audio_writer.h"

#include <stdlib.h>

static const double USUAL_FULL_SCALE_VOLTS = 16;
static const double LEAD_SHARE = 0.05;

double pwm_preview_seconds(const PwmAnalysis *analysis, PreviewShape shape) {
    const double settling = fmax(analysis->swing.rise, analysis->swing.fall);
    const double period = 1 / pwm_hertz(&analysis->setup);
    const double seconds = shape == PREVIEW_STEP
                               ? fmax(3 * settling, 100 * period)
                               : fmax(20 * settling, 16 * PWM_CODE_COUNT * period);
    return ceil(seconds * 1e3) / 1e3;
}

static double frame_count(const PwmPreview *preview) {
    return round(preview->seconds * (double)preview->rate_hz);
}

bool pwm_preview_check(const PwmPreview *preview, Error *error) {
    const double frames = frame_count(preview);
    if (preview->seconds > PWM_PREVIEW_SECONDS_LIMIT) {
        return error_input(error, "a preview can last %.0f s at most", PWM_PREVIEW_SECONDS_LIMIT);
    }
    return (frames >= 1 && frames <= PWM_PREVIEW_FRAME_LIMIT) ||
           error_input(error, "%s at %s is %.0f samples; a preview can have 1 to %.0f",
                       quantity_text(preview->seconds, UNIT_SECOND).text,
                       quantity_text((double)preview->rate_hz, UNIT_HERTZ).text, frames,
                       PWM_PREVIEW_FRAME_LIMIT);
}

static size_t plan_moves(const PwmAnalysis *analysis, const PwmPreview *preview, PwmMove *moves) {
    if (preview->shape == PREVIEW_STEP) {
        moves[0] = (PwmMove){0, preview->from};
        moves[1] = (PwmMove){LEAD_SHARE * preview->seconds, preview->to};
        moves[2] = (PwmMove){(1 + LEAD_SHARE) / 2 * preview->seconds, preview->from};
        return 3;
    }
    const unsigned count = (unsigned)abs((int)preview->to - (int)preview->from) + 1;
    for (unsigned i = 0; i < count; i++) {
        const unsigned setting =
            preview->to > preview->from ? preview->from + i : preview->from - i;
        moves[i] = (PwmMove){preview->seconds * i / count, preview->shape == PREVIEW_LINEARISED
                                                               ? analysis->linearising[setting]
                                                               : setting};
    }
    return count;
}

// That of a scenario's recordings, or a power of two that holds the output.
static double full_scale_volts(const PwmAnalysis *analysis) {
    const double peak =
        fmax(fabs(analysis->low_volts), fabs(analysis->high_volts)) + analysis->ripple_volts;
    return fmax(USUAL_FULL_SCALE_VOLTS, exp2(ceil(log2(peak))));
}

typedef struct {
    AudioWriter *writer;
    Error *error;
} AudioSink;

static bool write_frames(void *context, const double *volts, size_t count) {
    const AudioSink *sink = context;
    return audio_write(sink->writer, volts, count, sink->error);
}

bool pwm_preview_write(const PwmAnalysis *analysis, const PwmPreview *preview, FILE *stream,
                       Error *error) {
    PwmRig *rig = pwm_rig_create(&analysis->setup, error);
    if (rig == NULL) {
        return false;
    }
    const AudioLayout layout = {.rate = preview->rate_hz,
                                .channel_count = 1,
                                .names = &pwm_filter(&analysis->setup)->name,
                                .full_scale = full_scale_volts(analysis),
                                .frames = (int64_t)frame_count(preview)};
    AudioSink sink = {audio_writer_create(stream, &layout, error), error};
    bool ok = sink.writer != NULL;
    if (ok) {
        PwmMove moves[PWM_CODE_COUNT] = {0};
        const PwmPlay play = {.moves = moves,
                              .move_count = plan_moves(analysis, preview, moves),
                              .rate_hz = preview->rate_hz,
                              .stride_ticks = 1,
                              .frame_count = layout.frames,
                              .take = write_frames,
                              .context = &sink};
        pwm_rig_hold(rig, moves[0].code);
        ok = pwm_rig_play(rig, &play) && audio_writer_finish(sink.writer, error);
        audio_writer_destroy(sink.writer);
    }
    pwm_rig_destroy(rig);
    return ok;
}
