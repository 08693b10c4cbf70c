// Schematic symbols in SVG, on a grid of whole pixels. style.css gives them their strokes.
#pragma once

#include "board/circuit/netlist.h"

#include <stdio.h>

enum { SYMBOL_LENGTH = 36, SCHEMATIC_CHARACTER_WIDTH = 7 };

typedef struct {
    int x, y;
} Spot;

// The angle by which a symbol is turned.
typedef enum { GO_RIGHT = 0, GO_DOWN = 90, GO_LEFT = 180, GO_UP = 270 } Heading;

Spot spot_moved(Spot spot, Heading heading, int distance);

// Each of these two returns where it ends. A part has its value beside it; a source starts at +.
Spot schematic_wire(FILE *out, Spot from, Heading heading, int length);
Spot schematic_part(FILE *out, Spot from, Heading heading, ElementKind kind, double value);

void schematic_junction(FILE *out, Spot at);

// A supply that the wire goes up to, or, with NULL, ground below it.
void schematic_rail(FILE *out, Spot at, const char *supply);

// A junction, and a part from it to such a rail.
void schematic_shunt(FILE *out, Spot at, ElementKind kind, double value, const char *supply);

// `style` holds classes: "end" or "middle" align it. Past `most` bytes it is cut.
void schematic_text(FILE *out, Spot at, const char *style, const char *text, size_t most);

void schematic_box(FILE *out, Spot corner, int width, int height, const char *style);
