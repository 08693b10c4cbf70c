#include "cosim/report/schematic.h"

#include "cosim/report/html.h"
#include "waveforms/quantity.h"

static const struct {
    const char *path; // from 0 to SYMBOL_LENGTH along x
    Unit unit;
    int half_width;
} SYMBOLS[] = {
    [ELEMENT_RESISTOR] = {"M0 0h6m0-4h24v8h-24zm24 4h6", UNIT_OHM, 4},
    [ELEMENT_SWITCH] = {"M0 0h9l17-9M27 0h9", UNIT_NONE, 0},
    [ELEMENT_CAPACITOR] = {"M0 0h15m0-8v16m6-16v16m0-8h15", UNIT_FARAD, 8},
    [ELEMENT_SOURCE] = {"M0 0h15m0-9v18m6-13v8m0-4h15M5-7h6m-3-3v6", UNIT_VOLT, 9},
};

Spot spot_moved(Spot spot, Heading heading, int distance) {
    return (Spot){spot.x + distance * ((heading == GO_RIGHT) - (heading == GO_LEFT)),
                  spot.y + distance * ((heading == GO_DOWN) - (heading == GO_UP))};
}

Spot schematic_wire(FILE *out, Spot from, Heading heading, int length) {
    const Spot to = spot_moved(from, heading, length);
    html(out, "<path d='M%d %dL%d %d'/>", from.x, from.y, to.x, to.y);
    return to;
}

Spot schematic_part(FILE *out, Spot from, Heading heading, ElementKind kind, double value) {
    html(out, "<path class='part' transform='translate(%d %d)rotate(%d)' d='%s'/>", from.x, from.y,
         (int)heading, SYMBOLS[kind].path);
    if (kind != ELEMENT_SWITCH) {
        const Spot middle = spot_moved(from, heading, SYMBOL_LENGTH / 2);
        const bool is_upright = heading == GO_UP || heading == GO_DOWN;
        const int clearance = SYMBOLS[kind].half_width + (is_upright ? 4 : 9);
        schematic_text(out, spot_moved(middle, is_upright ? GO_RIGHT : GO_UP, clearance),
                       is_upright ? "" : "middle", quantity_text(value, SYMBOLS[kind].unit).text,
                       HTML_LABEL_LIMIT);
    }
    return spot_moved(from, heading, SYMBOL_LENGTH);
}

void schematic_junction(FILE *out, Spot at) {
    html(out, "<circle cx='%d' cy='%d' r='2.3'/>", at.x, at.y);
}

void schematic_rail(FILE *out, Spot at, const char *supply) {
    html(out, "<path d='M%d %d%s'/>", at.x, at.y,
         supply != NULL ? "m-7 0h14" : "m-7 0h14m-11 3h8m-5 3h2");
    if (supply != NULL) {
        schematic_text(out, spot_moved(at, GO_UP, 9), "middle supply", supply, HTML_LABEL_LIMIT);
    }
}

void schematic_shunt(FILE *out, Spot at, ElementKind kind, double value, const char *supply) {
    schematic_junction(out, at);
    schematic_rail(out, schematic_part(out, at, supply != NULL ? GO_UP : GO_DOWN, kind, value),
                   supply);
}

void schematic_text(FILE *out, Spot at, const char *style, const char *text, size_t most) {
    html(out, "<text x='%d' y='%d' class='%s'>%s</text>\n", at.x, at.y + 4, style,
         html_shorten(text, most).text);
}

void schematic_box(FILE *out, Spot corner, int width, int height, const char *style) {
    html(out, "<rect x='%d' y='%d' width='%d' height='%d' rx='6' class='%s'/>", corner.x, corner.y,
         width, height, style);
}
