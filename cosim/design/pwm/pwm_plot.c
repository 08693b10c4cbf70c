#include "cosim/design/pwm/pwm_plot.h"

#include "cosim/design/pwm/pwm_text.h"

#include <string.h>

enum { RESPONSE_POINTS = 400, TALL = 220, SHORT = 130 };

static const ChartAxis CODE_AXIS = {.label = "Code", .high = PWM_CODE_COUNT, .tick = 32};

static void draw_codes(Arena *arena, Chart *chart, const PwmAnalysis *analysis) {
    const unsigned first = pwm_first_code(&analysis->setup);
    const size_t count = PWM_CODE_COUNT - first;
    double codes[PWM_CODE_COUNT], means[PWM_CODE_COUNT], ripples[PWM_CODE_COUNT];
    for (size_t i = 0; i < count; i++) {
        codes[i] = (double)(first + i);
        means[i] = analysis->levels[first + i].mean;
        ripples[i] = analysis->levels[first + i].ripple;
    }
    ChartPanel *panel =
        chart_panel(chart, CODE_AXIS, (ChartAxis){.label = "Mean", .unit = UNIT_VOLT}, TALL);
    chart_panel_title(panel, arena_format(arena, "Transfer curve: %s to %s",
                                          quantity_text(analysis->low_volts, UNIT_VOLT).text,
                                          quantity_text(analysis->high_volts, UNIT_VOLT).text));
    chart_rule(panel, first, PWM_LAST_CODE, analysis->low_volts, analysis->high_volts,
               (ChartStyle){.colour = CHART_FAINT, .legend = "straight line", .dashed = true});
    chart_line(panel, codes, means, count, (ChartStyle){.colour = CHART_BLUE, .legend = "mean"});

    panel = chart_panel(chart, CODE_AXIS, (ChartAxis){.label = "Steps off the line"}, SHORT);
    chart_panel_title(panel, arena_format(arena, "Non-linearity: %s steps at code %u",
                                          decimal_text(round(100 * analysis->inl) / 100).text,
                                          analysis->inl_code));
    chart_line(panel, codes, analysis->error_steps + first, count,
               (ChartStyle){.colour = CHART_PURPLE});

    panel = chart_panel(chart, CODE_AXIS, (ChartAxis){.label = "Peak to peak", .unit = UNIT_VOLT},
                        SHORT);
    chart_panel_title(panel, arena_format(arena, "Ripple: %s at code %u",
                                          quantity_text(analysis->ripple_volts, UNIT_VOLT).text,
                                          analysis->ripple_code));
    chart_line(panel, codes, ripples, count, (ChartStyle){.colour = CHART_GREEN});
}

static bool keep_frames(void *context, const double *volts, size_t count) {
    double **next = context;
    memcpy(*next, volts, count * sizeof *volts);
    *next += count;
    return true;
}

// Each point is the mean over whole PWM periods, as settling is.
static bool draw_response(ChartPanel *panel, const PwmAnalysis *analysis, bool rises,
                          Error *error) {
    const PwmSetup *setup = &analysis->setup;
    PwmRig *rig = pwm_rig_create(setup, error);
    if (rig == NULL) {
        return false;
    }
    const double hz = pwm_hertz(setup);
    const double periods = 1.2 * fmax(analysis->swing.rise, analysis->swing.fall) * hz + 4;
    const double stride = ceil(periods / RESPONSE_POINTS);
    const size_t count = (size_t)ceil(periods / stride);
    double seconds[RESPONSE_POINTS + 1] = {0};
    double volts[RESPONSE_POINTS + 1] = {rises ? analysis->low_volts : analysis->high_volts};
    double *next = volts + 1;
    pwm_rig_hold(rig, rises ? pwm_first_code(setup) : PWM_LAST_CODE);
    pwm_rig_play(rig,
                 &(PwmPlay){.moves = &(PwmMove){0, rises ? PWM_LAST_CODE : pwm_first_code(setup)},
                            .move_count = 1,
                            .rate_hz = llround(hz * PWM_CODE_COUNT),
                            .stride_ticks = (int64_t)stride * PWM_CODE_COUNT,
                            .frame_count = (int64_t)count,
                            .take = keep_frames,
                            .context = &next});
    pwm_rig_destroy(rig);
    for (size_t i = 1; i <= count; i++) {
        seconds[i] = ((double)i - 0.5) * stride / hz;
    }
    const ChartColour colour = rises ? CHART_BLUE : CHART_ORANGE;
    const double settled = rises ? analysis->swing.rise : analysis->swing.fall;
    chart_line(panel, seconds, volts, count + 1,
               (ChartStyle){.colour = colour, .legend = rises ? "rise" : "fall"});
    chart_rule(panel, settled, settled, -INFINITY, INFINITY,
               (ChartStyle){.colour = colour, .dashed = true, .pale = true});
    return true;
}

Chart *pwm_chart(Arena *arena, const PwmAnalysis *analysis, Error *error) {
    const PwmSetup *setup = &analysis->setup;
    Chart *chart = chart_create(
        arena, arena_format(arena, "%s: %s", pwm_filter(setup)->name, pwm_pin_text(arena, setup)),
        pwm_parts_text(arena, setup));
    draw_codes(arena, chart, analysis);
    ChartPanel *panel = chart_panel(chart, (ChartAxis){.label = "Time", .unit = UNIT_SECOND},
                                    (ChartAxis){.label = "Mean", .unit = UNIT_VOLT}, TALL);
    chart_panel_title(panel,
                      arena_format(arena, "Full step: within half a step after %s up, %s down",
                                   quantity_text(analysis->swing.rise, UNIT_SECOND).text,
                                   quantity_text(analysis->swing.fall, UNIT_SECOND).text));
    return draw_response(panel, analysis, true, error) &&
                   draw_response(panel, analysis, false, error)
               ? chart
               : NULL;
}
