#include "cosim/format/markup.h"
#include "cosim/plot/marks.h"

#include <math.h>
#include <string.h>

enum {
    MARGIN = 18,
    RIGHT = CHART_WIDTH - 34,
    PANEL_HEAD = 30,
    PANEL_FOOT = 46,
    CHARACTER_WIDTH = 7,
    PIXELS_PER_X_TICK = 90,
    PIXELS_PER_Y_TICK = 45,
    MOST_TICKS = 70,
    MOST_LEGEND_ENTRIES = 12,
};

static const struct {
    const char *variable, *fallback;
} COLOURS[] = {
    {"hue0", "#1670d6"}, {"hue1", "#d4600a"},  {"hue2", "#0f8f5f"},  {"hue3", "#b53ba7"},
    {"hue4", "#08879c"}, {"hue5", "#9a7b00"},  {"hue6", "#6a55dd"},  {"hue7", "#d13d5c"},
    {"ink", "#18202b"},  {"faint", "#626d7c"}, {"good", "#13794a"},  {"bad", "#c9272d"},
    {"warn", "#a35a00"}, {"rule", "#e0e3e8"},  {"panel", "#ffffff"},
};

// An axis laid on the page: `low` is at the pixel `from`.
typedef struct {
    double low, high, tick;
    double from, to;
} Scale;

typedef struct {
    FILE *stream;
    const ChartPanel *panel;
    Scale x, y;
} Canvas;

static ShortText pixels(double value) {
    return decimal_text(round(value * 10) / 10);
}

static double place(const Scale *scale, double value) {
    const double share = (value - scale->low) / (scale->high - scale->low);
    return scale->from + fmin(fmax(share, 0), 1) * (scale->to - scale->from);
}

static double round_tick(double rough, bool whole) {
    const double decade = pow(10, floor(log10(rough)));
    const double digit = rough / decade;
    const double tick = decade * (digit < 1.5 ? 1 : digit < 3.5 ? 2 : digit < 7.5 ? 5 : 10);
    return whole ? fmax(tick, 1) : tick;
}

static void fit_marks(const ChartPanel *panel, bool vertical, Scale *scale) {
    double low = INFINITY, high = -INFINITY;
    for (size_t m = 0; m < panel->mark_count; m++) {
        const ChartMark *mark = &panel->marks[m];
        for (size_t i = 0; i < mark->count; i++) {
            const double value = vertical ? mark->y[i] : mark->x[i];
            low = isfinite(value) ? fmin(low, value) : low;
            high = isfinite(value) ? fmax(high, value) : high;
        }
    }
    if (low > high) {
        low = high = 0;
    }
    const bool flat = high - low <= 1e-9 * fabs(high);
    const double room = !flat ? 0 : high != 0 ? fabs(high) / 20 : 1;
    scale->low = low - room;
    scale->high = high + room;
}

static Scale lay_out(const ChartPanel *panel, bool vertical, double from, double to) {
    const ChartAxis *axis = vertical ? &panel->y : &panel->x;
    if (axis->row_count > 0) {
        return (Scale){(double)axis->row_count - 0.5, -0.5, 1, from, to};
    }
    Scale scale = {axis->low, axis->high, axis->tick, from, to};
    const bool fits = !(axis->low < axis->high);
    if (fits) {
        fit_marks(panel, vertical, &scale);
    }
    const double span = scale.high - scale.low;
    if (!(scale.tick * MOST_TICKS >= span)) {
        const double ticks = fabs(to - from) / (vertical ? PIXELS_PER_Y_TICK : PIXELS_PER_X_TICK);
        scale.tick = round_tick(span / fmax(ticks, 2), axis->whole);
    }
    if (fits) {
        scale.low = floor(scale.low / scale.tick + 1e-9) * scale.tick;
        scale.high = ceil(scale.high / scale.tick - 1e-9) * scale.tick;
    }
    return scale;
}

// Opens a tag whose `currentColor` is the page's colour, or failing that our own.
static void open_tag(FILE *stream, const char *tag, ChartColour colour) {
    fprintf(stream, "<%s color=\"%s\" style=\"color:var(--%s,%s)\"", tag, COLOURS[colour].fallback,
            COLOURS[colour].variable, COLOURS[colour].fallback);
}

static void write_text(FILE *stream, double x, double y, const char *text, ChartAnchor anchor,
                       ChartColour colour, const char *attributes) {
    static const char *const ANCHORS[] = {"start", "middle", "end"};
    if (text == NULL) {
        return;
    }
    open_tag(stream, "text", colour);
    fprintf(stream, " fill=\"currentColor\" x=\"%s\" y=\"%s\" text-anchor=\"%s\"%s>",
            pixels(x).text, pixels(y + 4).text, ANCHORS[anchor], attributes);
    markup_write_text(stream, text);
    fputs("</text>\n", stream);
}

static void open_path(FILE *stream, MarkKind kind, ChartStyle style) {
    open_tag(stream, "path", style.colour);
    if (kind == MARK_AREA) {
        fprintf(stream, " fill=\"currentColor\" fill-opacity=\"%s\"", style.pale ? ".16" : ".88");
    } else {
        fprintf(stream, " fill=\"none\" stroke=\"currentColor\" stroke-width=\"%s\"%s",
                style.pale ? "1" : "1.8", style.dashed ? " stroke-dasharray=\"5 4\"" : "");
    }
    fputs(" d=\"", stream);
}

static void write_grid_line(FILE *stream, double x0, double y0, double x1, double y1,
                            ChartColour colour) {
    open_path(stream, MARK_LINE, (ChartStyle){.colour = colour, .pale = true});
    fprintf(stream, "M%s %sL%s %s\"/>\n", pixels(x0).text, pixels(y0).text, pixels(x1).text,
            pixels(y1).text);
}

static ShortText tick_text(double value, double tick, Unit unit) {
    const int digits = value == 0 ? 1 : (int)ceil(log10(fabs(value) / tick)) + 2;
    if (unit == UNIT_NONE) {
        const double scale = pow(10, fmax(0, 1 - floor(log10(tick))));
        return decimal_text(round(value * scale) / scale + 0.0);
    }
    return quantity_text_digits(value, unit, digits < 3 ? 3 : digits);
}

static void write_ticks(const Canvas *canvas, bool vertical) {
    const Scale *x = &canvas->x, *y = &canvas->y, *scale = vertical ? y : x;
    const Unit unit = vertical ? canvas->panel->y.unit : canvas->panel->x.unit;
    const double first = ceil(scale->low / scale->tick - 1e-9);
    for (int i = 0; i <= MOST_TICKS && first + i <= scale->high / scale->tick + 1e-9; i++) {
        const double value = (first + i) * scale->tick, at = place(scale, value);
        const ShortText text = tick_text(value, scale->tick, unit);
        if (vertical) {
            write_grid_line(canvas->stream, x->from, at, x->to, at, CHART_RULE);
            write_text(canvas->stream, x->from - 8, at, text.text, CHART_END, CHART_FAINT, "");
        } else {
            write_grid_line(canvas->stream, at, y->from + 4, at, y->to, CHART_RULE);
            write_text(canvas->stream, at, y->from + 14, text.text, CHART_MIDDLE, CHART_FAINT, "");
        }
    }
}

static void write_axes(const Canvas *canvas) {
    const ChartPanel *panel = canvas->panel;
    const Scale *x = &canvas->x, *y = &canvas->y;
    write_ticks(canvas, false);
    if (panel->y.row_count == 0) {
        write_ticks(canvas, true);
    }
    for (size_t i = 0; i < panel->y.row_count; i++) {
        write_text(canvas->stream, x->from - 8, place(y, (double)i), panel->y.rows[i], CHART_END,
                   CHART_INK, "");
    }
    write_grid_line(canvas->stream, x->from, y->from, x->to, y->from, CHART_FAINT);
    write_text(canvas->stream, (x->from + x->to) / 2, y->from + 32, panel->x.label, CHART_MIDDLE,
               CHART_FAINT, "");
    write_text(canvas->stream, -(y->from + y->to) / 2, MARGIN + 4, panel->y.label, CHART_MIDDLE,
               CHART_FAINT, " transform=\"rotate(-90)\"");
}

static void write_mark(const Canvas *canvas, const ChartMark *mark) {
    if (mark->kind == MARK_LABEL) {
        static const double CLEARANCE[] = {6, 0, -6};
        const double y = place(&canvas->y, mark->y[0]);
        write_text(canvas->stream, place(&canvas->x, mark->x[0]) + CLEARANCE[mark->anchor],
                   fmin(fmax(y, canvas->y.to + 9), canvas->y.from - 9), mark->text, mark->anchor,
                   mark->style.colour, "");
        return;
    }
    open_path(canvas->stream, mark->kind, mark->style);
    bool pen_down = false;
    for (size_t i = 0; i < mark->count; i++) {
        const bool gap = isnan(mark->x[i]) || isnan(mark->y[i]);
        if (!gap) {
            fprintf(canvas->stream, "%c%s %s", pen_down ? 'L' : 'M',
                    pixels(place(&canvas->x, mark->x[i])).text,
                    pixels(place(&canvas->y, mark->y[i])).text);
        }
        pen_down = !gap;
    }
    fputs("\"/>\n", canvas->stream);
}

static size_t legend_entries(const ChartPanel *panel, const ChartMark **entries) {
    size_t count = 0;
    for (size_t m = 0; m < panel->mark_count && count < MOST_LEGEND_ENTRIES; m++) {
        const char *legend = panel->marks[m].style.legend;
        bool is_new = legend != NULL;
        for (size_t i = 0; i < count && is_new; i++) {
            is_new = strcmp(entries[i]->style.legend, legend) != 0;
        }
        if (is_new) {
            entries[count++] = &panel->marks[m];
        }
    }
    return count;
}

static void write_legend(const Canvas *canvas, double y) {
    static const char *const SWATCHES[] = {[MARK_LINE] = "h14", [MARK_AREA] = "m2 -5h12v10h-12"};
    const ChartMark *entries[MOST_LEGEND_ENTRIES];
    double x = RIGHT;
    for (size_t i = legend_entries(canvas->panel, entries); i-- > 0;) {
        const ChartMark *mark = entries[i];
        x -= (double)strlen(mark->style.legend) * (CHARACTER_WIDTH - 0.5);
        write_text(canvas->stream, x, y, mark->style.legend, CHART_START, CHART_FAINT, "");
        open_path(canvas->stream, mark->kind, mark->style);
        fprintf(canvas->stream, "M%s %s%s\"/>\n", pixels(x - 19).text, pixels(y).text,
                SWATCHES[mark->kind]);
        x -= 32;
    }
}

static void write_panel(FILE *stream, const ChartPanel *panel, int left, int top) {
    const Canvas canvas = {stream, panel, lay_out(panel, false, left, RIGHT),
                           lay_out(panel, true, top + panel->height, top)};
    write_text(stream, left, top - 14, panel->title, CHART_START, CHART_INK,
               " font-weight=\"600\"");
    write_legend(&canvas, top - 14);
    write_axes(&canvas);
    for (size_t i = 0; i < panel->mark_count; i++) {
        write_mark(&canvas, &panel->marks[i]);
    }
}

// All panels share it, so that their x axes line up.
static int left_edge(const Chart *chart) {
    size_t widest = 9;
    for (size_t p = 0; p < chart->panel_count; p++) {
        const ChartAxis *axis = &chart->panels[p]->y;
        for (size_t i = 0; i < axis->row_count; i++) {
            widest = strlen(axis->rows[i]) > widest ? strlen(axis->rows[i]) : widest;
        }
    }
    return MARGIN + 14 + CHARACTER_WIDTH * (int)(widest < 44 ? widest : 44);
}

void chart_write(const Chart *chart, FILE *stream) {
    int top = chart->subtitle != NULL ? 58 : 40, height = top + 6;
    for (size_t i = 0; i < chart->panel_count; i++) {
        height += PANEL_HEAD + chart->panels[i]->height + PANEL_FOOT;
    }
    fprintf(stream,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"chart\" role=\"img\" width=\"%d\" "
            "height=\"%d\" viewBox=\"0 0 %d %d\" font-size=\"12\" stroke-linejoin=\"round\" "
            "font-family=\"'Segoe UI',Roboto,'Liberation Sans',Helvetica,sans-serif\">\n",
            CHART_WIDTH, height, CHART_WIDTH, height);
    open_tag(stream, "rect", CHART_PAPER);
    fputs(" fill=\"currentColor\" width=\"100%\" height=\"100%\"/>\n", stream);
    write_text(stream, MARGIN, 24, chart->title, CHART_START, CHART_INK,
               " font-size=\"16\" font-weight=\"600\"");
    write_text(stream, MARGIN, 44, chart->subtitle, CHART_START, CHART_FAINT, "");
    for (size_t i = 0; i < chart->panel_count; i++) {
        write_panel(stream, chart->panels[i], left_edge(chart), top + PANEL_HEAD);
        top += PANEL_HEAD + chart->panels[i]->height + PANEL_FOOT;
    }
    fputs("</svg>\n", stream);
}
