// What chart.c collects and chart_svg.c draws.
#pragma once

#include "cosim/plot/chart.h"

typedef enum { MARK_LINE, MARK_AREA, MARK_LABEL } MarkKind;

typedef struct {
    MarkKind kind;
    ChartStyle style;
    const double *x, *y;
    size_t count;
    const char *text;
    ChartAnchor anchor;
} ChartMark;

struct ChartPanel {
    Arena *arena;
    const char *title;
    ChartAxis x, y;
    int height;
    ChartMark *marks;
    size_t mark_count;
};

struct Chart {
    Arena *arena;
    const char *title, *subtitle;
    ChartPanel **panels;
    size_t panel_count;
};
