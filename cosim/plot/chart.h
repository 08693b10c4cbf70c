// SVG charts: a title over a stack of panels, each with two axes and any marks on them.
//
//     Chart *chart = chart_create(arena, "Transfer curve", "nt6861, DAC0");
//     ChartPanel *panel = chart_panel(chart, (ChartAxis){.label = "Code"},
//                                     (ChartAxis){.label = "Mean", .unit = UNIT_VOLT}, 240);
//     chart_line(panel, codes, means, 256, (ChartStyle){.colour = CHART_BLUE, .legend = "mean"});
//     chart_write(chart, stream);
//
// Marks are drawn in the order given. Points and text are copied. An infinite coordinate means the
// panel's edge, and a NaN breaks a line. The output is both a whole .svg file and fit to put inside
// HTML, where it takes the page's --ink, --panel, --hue0... colours if those are set.
#pragma once

#include "waveforms/base/memory.h"
#include "waveforms/quantity.h"

#include <stdio.h>

enum { CHART_WIDTH = 880, CHART_HUE_COUNT = 8 };

typedef enum {
    CHART_BLUE, // the first of CHART_HUE_COUNT hues for series
    CHART_ORANGE,
    CHART_GREEN,
    CHART_PURPLE,
    CHART_INK = CHART_HUE_COUNT,
    CHART_FAINT,
    CHART_GOOD,
    CHART_BAD,
    CHART_WARN,
    CHART_RULE,
    CHART_PAPER,
} ChartColour;

typedef struct {
    const char *label; // may be NULL
    Unit unit;
    double low, high; // when equal, the axis fits the marks
    double tick;      // the distance between ticks; 0 picks a round one
    bool whole;       // no ticks between whole numbers
    // For the y axis: names in place of numbers. Row i is centred on y = i, and row 0 is on top.
    const char *const *rows;
    size_t row_count;
} ChartAxis;

typedef struct {
    ChartColour colour;
    const char *legend; // NULL for no entry; a repeated text gets one entry
    bool dashed;        // of a line
    bool pale;          // a see-through fill, or a thin line
} ChartStyle;

typedef enum { CHART_START, CHART_MIDDLE, CHART_END } ChartAnchor;

typedef struct Chart Chart;
typedef struct ChartPanel ChartPanel;

// `subtitle` may be NULL.
Chart *chart_create(Arena *arena, const char *title, const char *subtitle);

// `height` is that of the plotting area, in pixels.
ChartPanel *chart_panel(Chart *chart, ChartAxis x, ChartAxis y, int height);
void chart_panel_title(ChartPanel *panel, const char *title);

void chart_line(ChartPanel *panel, const double *x, const double *y, size_t count,
                ChartStyle style);

// A bar or a shaded range.
void chart_box(ChartPanel *panel, double x0, double x1, double y0, double y1, ChartStyle style);

// One straight line, such as a limit: chart_rule(panel, -INFINITY, INFINITY, 5, 5, style).
void chart_rule(ChartPanel *panel, double x0, double x1, double y0, double y1, ChartStyle style);

// Centred on y, and a few pixels clear of x unless it is CHART_MIDDLE.
void chart_label(ChartPanel *panel, double x, double y, const char *text, ChartAnchor anchor,
                 ChartColour colour);

void chart_write(const Chart *chart, FILE *stream);
