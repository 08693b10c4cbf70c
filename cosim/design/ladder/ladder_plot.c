#include "cosim/design/ladder/ladder.h"
#include "cosim/plot/chart.h"

enum { ROW_HEIGHT = 30 };

// Code n covers n ± 0.5 on the axis.
static void draw_codes(ChartPanel *panel, CodeRange codes, double row, double thickness,
                       ChartStyle style) {
    chart_box(panel, codes.low - 0.5, codes.high + 0.5, row - thickness / 2, row + thickness / 2,
              style);
}

static void draw_level(Arena *arena, ChartPanel *panel, const LadderCheck *check, double row,
                       const KeyCheck *key, const char *part) {
    const LadderLevel *level = &key->level;
    const bool is_fine = key->is_distinct && (key->is_linear || check->adc.full_range);
    draw_codes(panel, level->codes, row, 0.42,
               is_fine ? (ChartStyle){.colour = CHART_BLUE, .legend = "worst-case codes"}
                       : (ChartStyle){.colour = CHART_BAD, .legend = "fails"});
    chart_rule(panel, level->code, level->code, row - 0.32, row + 0.32,
               (ChartStyle){.colour = CHART_INK});
    const bool fits_right = key->window.high < 0.8 * ladder_adc_steps(&check->adc);
    chart_label(panel,
                fits_right ? fmax(key->window.high, level->codes.high) + 0.5
                           : fmin(key->window.low, level->codes.low) - 0.5,
                row, arena_format(arena, "%s%s", part, quantity_text(level->volts, UNIT_VOLT).text),
                fits_right ? CHART_START : CHART_END, CHART_FAINT);
}

static void draw_nonlinear(ChartPanel *panel, const LadderAdc *adc) {
    const ShareRange linear = ladder_adc_linear(adc);
    const ChartStyle style = {.colour = CHART_FAINT, .pale = true, .legend = "not linear"};
    if (linear.low > 0) {
        chart_box(panel, -INFINITY, ladder_adc_code(adc, linear.low) - 0.5, -INFINITY, INFINITY,
                  style);
    }
    if (linear.high < 1) {
        chart_box(panel, ladder_adc_code(adc, linear.high) + 0.5, INFINITY, -INFINITY, INFINITY,
                  style);
    }
}

static void draw_ladder(Arena *arena, Chart *chart, const LadderCheck *check) {
    const Ladder *ladder = check->ladder;
    const size_t count = ladder->key_count;
    const int steps = ladder_adc_steps(&check->adc);
    const char **rows = ARENA_NEW(arena, const char *, count + 1);
    for (size_t i = 0; i <= count; i++) {
        rows[i] = i < count ? ladder->keys[i].name : "idle";
    }
    ChartPanel *panel = chart_panel(
        chart, (ChartAxis){.label = "Code", .low = -0.5, .high = steps - 0.5, .tick = steps / 16.0},
        (ChartAxis){.rows = rows, .row_count = count + 1}, ROW_HEIGHT * (int)(count + 1));
    chart_panel_title(panel,
                      arena_format(arena, "AD%zu: %s pull-%s, ±%s, margin %s steps", check->channel,
                                   quantity_text(ladder->pull_ohms, UNIT_OHM).text,
                                   ladder->pulls_down ? "down" : "up",
                                   quantity_text(check->tolerance, UNIT_RATIO).text,
                                   decimal_text(round(check->margin * 100) / 100).text));
    draw_nonlinear(panel, &check->adc);
    for (size_t i = 0; i < count; i++) {
        draw_codes(panel, check->keys[i].window, (double)i, 0.86,
                   (ChartStyle){.colour = CHART_BLUE, .pale = true, .legend = "window"});
        draw_level(arena, panel, check, (double)i, &check->keys[i],
                   arena_format(arena, "%s, ", quantity_text(ladder->keys[i].ohms, UNIT_OHM).text));
    }
    const KeyCheck idle = {
        .level = check->idle, .window = check->idle.codes, .is_linear = true, .is_distinct = true};
    draw_level(arena, panel, check, (double)count, &idle, "");
}

void ladder_plot(const LadderCheck *checks, size_t count, FILE *stream) {
    Arena arena = {0};
    const LadderAdc *adc = &checks[0].adc;
    Chart *chart = chart_create(&arena, "Key windows",
                                arena_format(&arena, "%s, converter error ±%s LSB",
                                             ladder_adc_name(&arena, adc),
                                             decimal_text(ladder_adc_error(adc)).text));
    for (size_t i = 0; i < count; i++) {
        draw_ladder(&arena, chart, &checks[i]);
    }
    chart_write(chart, stream);
    arena_release(&arena);
}
