#include "cosim/plot/marks.h"

static const char *copy_text(Arena *arena, const char *text) {
    return text != NULL ? arena_format(arena, "%s", text) : NULL;
}

static ChartAxis copy_axis(Arena *arena, ChartAxis axis) {
    const char **rows = ARENA_NEW(arena, const char *, axis.row_count);
    for (size_t i = 0; i < axis.row_count; i++) {
        rows[i] = copy_text(arena, axis.rows[i]);
    }
    axis.rows = rows;
    axis.label = copy_text(arena, axis.label);
    return axis;
}

Chart *chart_create(Arena *arena, const char *title, const char *subtitle) {
    Chart *chart = ARENA_NEW(arena, Chart, 1);
    *chart = (Chart){
        .arena = arena, .title = copy_text(arena, title), .subtitle = copy_text(arena, subtitle)};
    return chart;
}

ChartPanel *chart_panel(Chart *chart, ChartAxis x, ChartAxis y, int height) {
    Arena *arena = chart->arena;
    ChartPanel *panel = ARENA_NEW(arena, ChartPanel, 1);
    *panel = (ChartPanel){
        .arena = arena, .x = copy_axis(arena, x), .y = copy_axis(arena, y), .height = height};
    ARENA_APPEND(arena, chart->panels, chart->panel_count, panel);
    return panel;
}

void chart_panel_title(ChartPanel *panel, const char *title) {
    panel->title = copy_text(panel->arena, title);
}

static void add_mark(ChartPanel *panel, ChartMark mark) {
    if (mark.count == 0) {
        return;
    }
    mark.x = arena_copy(panel->arena, mark.x, mark.count, sizeof *mark.x);
    mark.y = arena_copy(panel->arena, mark.y, mark.count, sizeof *mark.y);
    mark.text = copy_text(panel->arena, mark.text);
    mark.style.legend = copy_text(panel->arena, mark.style.legend);
    ARENA_APPEND(panel->arena, panel->marks, panel->mark_count, mark);
}

static void add_points(ChartPanel *panel, MarkKind kind, const double *x, const double *y,
                       size_t count, ChartStyle style) {
    add_mark(panel, (ChartMark){.kind = kind, .style = style, .x = x, .y = y, .count = count});
}

void chart_line(ChartPanel *panel, const double *x, const double *y, size_t count,
                ChartStyle style) {
    add_points(panel, MARK_LINE, x, y, count, style);
}

void chart_box(ChartPanel *panel, double x0, double x1, double y0, double y1, ChartStyle style) {
    add_points(panel, MARK_AREA, (double[]){x0, x1, x1, x0}, (double[]){y0, y0, y1, y1}, 4, style);
}

void chart_rule(ChartPanel *panel, double x0, double x1, double y0, double y1, ChartStyle style) {
    add_points(panel, MARK_LINE, (double[]){x0, x1}, (double[]){y0, y1}, 2, style);
}

void chart_label(ChartPanel *panel, double x, double y, const char *text, ChartAnchor anchor,
                 ChartColour colour) {
    add_mark(panel, (ChartMark){.kind = MARK_LABEL,
                                .style = {.colour = colour},
                                .x = &x,
                                .y = &y,
                                .count = 1,
                                .text = text,
                                .anchor = anchor});
}
