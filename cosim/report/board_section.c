// The board as wired: the chip in the middle, what it listens to on the left, what it drives on the
// right, and the `circuit` lines below, each between the names of its nodes.
#include "board/ddc/i2c_memory.h"
#include "board/panel.h"
#include "cosim/report/schematic.h"
#include "cosim/report/sections.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHIP_WIDTH = 200, // its left edge is at x = 0
    CHIP_HEADING = 64,
    PIN_PITCH = 18,
    ABOVE = 58, // the room that a part to a rail needs
    BELOW = 50,
    KEY_PITCH = 72,
    BOX_LEFT = -330,
    BOX_WIDTH = 130,
    PART_CELL = 270,
    DOT_PITCH = 8,
    NAME_LIMIT = 24,
    SHORT_NAME_LIMIT = 10,
    CIRCUIT_LINES_DRAWN = 60,
};

typedef struct {
    FILE *out;
    Arena *arena;
    const Scenario *scenario;
    ShortText vdd;
    int left_y, right_y; // how far down each side is taken
    int min_x, max_x;
} Sheet;

static int larger(int a, int b) {
    return a > b ? a : b;
}

static bool has_pin(const Sheet *sheet, const char *name) {
    PinId pin;
    Error absent;
    return chip_find_pin(sheet->scenario->chip, &sheet->scenario->chip_options, name, &pin,
                         &absent);
}

// The name that every monitor chip has for it, where there is one.
static const char *pin_name(const Sheet *sheet, PinId pin, const char *stem) {
    return chip_numbered_name(sheet->arena, sheet->scenario->chip, stem, pin);
}

static Spot left_pin(Sheet *sheet, const char *name, int room_above) {
    sheet->left_y += room_above;
    schematic_text(sheet->out, (Spot){8, sheet->left_y}, "pin", name, NAME_LIMIT);
    return (Spot){0, sheet->left_y};
}

static Spot right_pin(Sheet *sheet, const char *name, int room_above) {
    sheet->right_y += room_above;
    schematic_text(sheet->out, (Spot){CHIP_WIDTH - 8, sheet->right_y}, "pin end", name, NAME_LIMIT);
    return (Spot){CHIP_WIDTH, sheet->right_y};
}

static void name_output(Sheet *sheet, Spot end, const char *name) {
    schematic_text(sheet->out, spot_moved(end, GO_RIGHT, 7), "net", name, NAME_LIMIT);
    sheet->max_x =
        larger(sheet->max_x,
               end.x + 24 + (int)strnlen(name, NAME_LIMIT) * (SCHEMATIC_CHARACTER_WIDTH + 1));
}

static void reach_left(Sheet *sheet, int x) {
    sheet->min_x = x < sheet->min_x ? x : sheet->min_x;
}

// --- Things with a box of their own.

static void draw_lead(Sheet *sheet, const char *pin, const char *terminal, double pullup_ohms) {
    const bool pulls_up = isfinite(pullup_ohms);
    const Spot start = left_pin(sheet, pin, pulls_up ? ABOVE + 4 : PIN_PITCH);
    const Spot end = schematic_wire(sheet->out, start, GO_LEFT, -BOX_LEFT - BOX_WIDTH);
    schematic_text(sheet->out, spot_moved(end, GO_LEFT, 8), "pin end", terminal, NAME_LIMIT);
    if (pulls_up) {
        schematic_shunt(sheet->out, spot_moved(start, GO_LEFT, 110), ELEMENT_RESISTOR, pullup_ohms,
                        sheet->vdd.text);
    }
}

static int open_box(Sheet *sheet, const char *title) {
    const int top = sheet->left_y + 12;
    sheet->left_y = top + 18;
    schematic_text(sheet->out, (Spot){BOX_LEFT + 10, sheet->left_y - 2}, "title", title,
                   NAME_LIMIT);
    reach_left(sheet, BOX_LEFT);
    return top;
}

static void close_box(Sheet *sheet, int top) {
    sheet->left_y += 16;
    schematic_box(sheet->out, (Spot){BOX_LEFT, top}, BOX_WIDTH, sheet->left_y - top, "");
}

static bool uses_second_ddc(const Scenario *scenario) {
    for (size_t i = 0; i < scenario->event_count; i++) {
        if (scenario->events[i].kind == EVENT_DDC &&
            scenario->events[i].ddc.request->channel == 1) {
            return true;
        }
    }
    return false;
}

static void draw_boxes(Sheet *sheet) {
    const Scenario *scenario = sheet->scenario;
    const double ddc_ohms = scenario->board.ddc_pullup_ohms;
    if (has_pin(sheet, "HSYNCI")) {
        const int top = open_box(sheet, "VGA cable");
        draw_lead(sheet, "HSYNCI", "H sync 13", INFINITY);
        draw_lead(sheet, "VSYNCI", "V sync 14", INFINITY);
        draw_lead(sheet, "SCL", "DDC clock 15", ddc_ohms);
        draw_lead(sheet, "SDA", "DDC data 12", ddc_ohms);
        close_box(sheet, top);
    }
    if (uses_second_ddc(scenario)) {
        const int top = open_box(sheet, "Second DDC");
        draw_lead(sheet, "SCL1", "clock", INFINITY);
        draw_lead(sheet, "SDA1", "data", INFINITY);
        close_box(sheet, top);
    }
    const I2cMemorySetup *memory = scenario->memory;
    if (memory != NULL) {
        const int top = open_box(
            sheet, arena_format(sheet->arena, "%s at 0x%02X", memory->type->name, memory->address));
        draw_lead(sheet, memory->scl, "SCL", memory->pullup_ohms);
        draw_lead(sheet, memory->sda, "SDA", memory->pullup_ohms);
        close_box(sheet, top);
    }
    if (scenario->programmer != NULL) {
        const int top = open_box(sheet, "Programmer");
        draw_lead(sheet, "OTP pins", "bus and VPP", INFINITY);
        close_box(sheet, top);
    }
}

static void draw_reset(Sheet *sheet) {
    const double ohms = sheet->scenario->board.reset_pullup_ohms;
    if (has_pin(sheet, "RESET") && isfinite(ohms)) {
        const Spot end =
            schematic_wire(sheet->out, right_pin(sheet, "RESET", ABOVE + 16), GO_RIGHT, 34);
        schematic_rail(sheet->out, schematic_part(sheet->out, end, GO_UP, ELEMENT_RESISTOR, ohms),
                       sheet->vdd.text);
        sheet->max_x = larger(sheet->max_x, end.x + KEY_PITCH);
    }
}

// --- Ladders.

static Spot draw_key(const Sheet *sheet, const Ladder *ladder, size_t index, Spot at) {
    FILE *out = sheet->out;
    const LadderKey *key = &ladder->keys[index];
    const Heading away = ladder->pulls_down ? GO_UP : GO_DOWN;
    Spot contact;
    if (ladder->wiring == LADDER_SERIES) {
        const int lead = (KEY_PITCH - SYMBOL_LENGTH) / 2;
        at = schematic_wire(out, at, GO_LEFT, lead);
        at = schematic_part(out, at, GO_LEFT, ELEMENT_RESISTOR, key->ohms);
        at = schematic_wire(out, at, GO_LEFT, lead);
        contact = schematic_wire(out, at, away, SYMBOL_LENGTH);
    } else {
        at = schematic_wire(out, at, GO_LEFT, KEY_PITCH);
        contact = schematic_part(out, at, away, ELEMENT_RESISTOR, key->ohms);
    }
    if (index + 1 < ladder->key_count) {
        schematic_junction(out, at);
    }
    const Spot end = schematic_part(out, contact, away, ELEMENT_SWITCH, 0);
    schematic_rail(out, end, ladder->pulls_down ? sheet->vdd.text : NULL);
    schematic_text(out, spot_moved(end, away, ladder->pulls_down ? 24 : 17), "net middle",
                   key->name, SHORT_NAME_LIMIT);
    return at;
}

static void draw_ladder(Sheet *sheet, const Ladder *ladder) {
    const int key_room = 2 * SYMBOL_LENGTH + 36;
    const Spot pin = left_pin(sheet, pin_name(sheet, ladder->pin, "AD"),
                              8 + (ladder->pulls_down ? key_room : ABOVE));
    Spot at = schematic_wire(sheet->out, pin, GO_LEFT, KEY_PITCH);
    schematic_shunt(sheet->out, at, ELEMENT_RESISTOR, ladder->pull_ohms,
                    ladder->pulls_down ? NULL : sheet->vdd.text);
    if (ladder->farads > 0) {
        if (ladder->pulls_down) {
            at = schematic_wire(sheet->out, at, GO_LEFT, KEY_PITCH);
        }
        schematic_shunt(sheet->out, at, ELEMENT_CAPACITOR, ladder->farads, NULL);
    }
    for (size_t i = 0; i < ladder->key_count; i++) {
        at = draw_key(sheet, ladder, i, at);
    }
    schematic_text(sheet->out, (Spot){at.x - 6, at.y + (ladder->pulls_down ? 16 : -30)}, "title",
                   ladder->name, SHORT_NAME_LIMIT);
    reach_left(sheet, at.x - KEY_PITCH / 2 - 6);
    sheet->left_y += ladder->pulls_down ? BELOW : key_room - 8;
}

static void draw_button(Sheet *sheet, const Ladder *button) {
    FILE *out = sheet->out;
    const bool pulls_up = isfinite(button->pull_ohms);
    const Spot pin =
        left_pin(sheet, pin_name(sheet, button->pin, "AD"), pulls_up ? ABOVE + 4 : 2 * PIN_PITCH);
    Spot at = schematic_wire(out, pin, GO_LEFT, KEY_PITCH);
    if (pulls_up) {
        schematic_shunt(out, at, ELEMENT_RESISTOR, button->pull_ohms, sheet->vdd.text);
    }
    if (button->farads > 0) {
        schematic_shunt(out, at, ELEMENT_CAPACITOR, button->farads, NULL);
        sheet->left_y += BELOW;
    }
    at = schematic_part(out, schematic_wire(out, at, GO_LEFT, 20), GO_LEFT, ELEMENT_SWITCH, 0);
    at = schematic_wire(out, at, GO_LEFT, 14);
    schematic_rail(out, schematic_wire(out, at, GO_DOWN, 8), NULL);
    schematic_text(out, spot_moved(at, GO_LEFT, 14), "net end", button->name, SHORT_NAME_LIMIT);
    reach_left(sheet, at.x - 110);
}

// --- Filters.

static bool have_same_parts(const Filter *a, const Filter *b) {
    bool same =
        a->pullup_ohms == b->pullup_ohms && a->load_ohms == b->load_ohms &&
        a->stage_count == b->stage_count &&
        (a->supply_volts == b->supply_volts || (isnan(a->supply_volts) && isnan(b->supply_volts)));
    for (size_t i = 0; same && i < a->stage_count; i++) {
        same = a->stages[i].ohms == b->stages[i].ohms && a->stages[i].farads == b->stages[i].farads;
    }
    return same;
}

// Returns the x of its output.
static int draw_filter(Sheet *sheet, const Filter *filter) {
    FILE *out = sheet->out;
    Spot at = schematic_wire(out, right_pin(sheet, pin_name(sheet, filter->pin, "DAC"), ABOVE + 8),
                             GO_RIGHT, 34);
    if (isfinite(filter->pullup_ohms)) {
        const ShortText supply = isnan(filter->supply_volts)
                                     ? sheet->vdd
                                     : quantity_text(filter->supply_volts, UNIT_VOLT);
        schematic_shunt(out, at, ELEMENT_RESISTOR, filter->pullup_ohms, supply.text);
    }
    at = schematic_wire(out, at, GO_RIGHT, 44);
    for (size_t i = 0; i < filter->stage_count; i++) {
        at = schematic_wire(out, at, GO_RIGHT, 26);
        at = schematic_part(out, at, GO_RIGHT, ELEMENT_RESISTOR, filter->stages[i].ohms);
        at = schematic_wire(out, at, GO_RIGHT, 20);
        schematic_shunt(out, at, ELEMENT_CAPACITOR, filter->stages[i].farads, NULL);
    }
    if (isfinite(filter->load_ohms)) {
        at = schematic_wire(out, at, GO_RIGHT, 70);
        schematic_shunt(out, at, ELEMENT_RESISTOR, filter->load_ohms, NULL);
    }
    at = schematic_wire(out, at, GO_RIGHT, 64);
    name_output(sheet, at, filter->name);
    sheet->right_y += BELOW - 8;
    return at.x;
}

static void draw_ditto(Sheet *sheet, const Filter *filter, int output_x) {
    const Spot pin = right_pin(sheet, pin_name(sheet, filter->pin, "DAC"), PIN_PITCH);
    const int middle = (pin.x + output_x) / 2;
    html(sheet->out, "<path class='ditto' d='M%d %dH%dM%d %dH%d'/>", pin.x, pin.y, middle - 44,
         middle + 44, pin.y, output_x);
    schematic_text(sheet->out, (Spot){middle, pin.y}, "middle faint", "same parts", NAME_LIMIT);
    name_output(sheet, (Spot){output_x, pin.y}, filter->name);
}

static void draw_outputs(Sheet *sheet) {
    const AnalogBoard *board = &sheet->scenario->board;
    int output_x = 0;
    for (size_t i = 0; i < board->filter_count; i++) {
        if (i > 0 && have_same_parts(&board->filters[i - 1], &board->filters[i])) {
            draw_ditto(sheet, &board->filters[i], output_x);
        } else {
            output_x = draw_filter(sheet, &board->filters[i]);
        }
    }
    if (has_pin(sheet, "HSYNCO")) {
        name_output(
            sheet,
            schematic_wire(sheet->out, right_pin(sheet, "HSYNCO", 2 * PIN_PITCH), GO_RIGHT, 34),
            "H sync out");
        name_output(sheet,
                    schematic_wire(sheet->out, right_pin(sheet, "VSYNCO", PIN_PITCH), GO_RIGHT, 34),
                    "V sync out");
    }
}

// As it looks at the end of the run.
static void draw_panel(Sheet *sheet, const Chip *chip) {
    const PanelImage image = chip->model->ops->panel_image(chip);
    const Spot lead = schematic_wire(sheet->out, right_pin(sheet, "COM, SEG", ABOVE), GO_RIGHT, 34);
    const int width = (image.segments + 2) * DOT_PITCH, height = (image.commons + 2) * DOT_PITCH;
    const Spot corner = spot_moved(lead, GO_UP, DOT_PITCH);
    schematic_box(sheet->out, corner, width, height, "glass");
    html(sheet->out, "<path class='dots' d='");
    for (int y = 0; y < image.commons; y++) {
        for (int x = 0; x < image.segments; x++) {
            if (panel_is_dark(&image, (uint32_t)x, (uint32_t)y)) {
                html(sheet->out, "M%d %dh%dv%dh-%dz", corner.x + (x + 1) * DOT_PITCH,
                     corner.y + (y + 1) * DOT_PITCH, DOT_PITCH - 1, DOT_PITCH - 1, DOT_PITCH - 1);
            }
        }
    }
    html(sheet->out, "'/>");
    sheet->right_y += height;
    sheet->max_x = larger(sheet->max_x, corner.x + width);
}

// --- The rest. Each returns the y below it.

static int draw_chip(const Sheet *sheet) {
    const Scenario *scenario = sheet->scenario;
    const int bottom = larger(CHIP_HEADING, larger(sheet->left_y, sheet->right_y)) + 20;
    schematic_box(sheet->out, (Spot){0, 0}, CHIP_WIDTH, bottom, "chip");
    schematic_text(sheet->out, (Spot){CHIP_WIDTH / 2, 22}, "middle model", scenario->chip->name,
                   NAME_LIMIT);
    schematic_text(
        sheet->out, (Spot){CHIP_WIDTH / 2, 42}, "middle faint",
        arena_format(sheet->arena, "%s, VDD %s",
                     quantity_text((double)scenario->chip_options.clock_hz, UNIT_HERTZ).text,
                     sheet->vdd.text),
        HTML_LABEL_LIMIT);
    return bottom;
}

static int draw_circuit(Sheet *sheet, int top) {
    const AnalogBoard *board = &sheet->scenario->board;
    const int columns = larger(1, (sheet->max_x - sheet->min_x) / PART_CELL);
    sheet->max_x = larger(sheet->max_x, board->line_count > 0 ? sheet->min_x + PART_CELL : 0);
    int bottom = top;
    for (int i = 0; (size_t)i < board->line_count && i < CIRCUIT_LINES_DRAWN; i++) {
        const CircuitLine *line = &board->lines[i];
        const Spot start = {sheet->min_x + i % columns * PART_CELL + 100,
                            top + 50 + i / columns * 60};
        Spot at = schematic_wire(sheet->out, start, GO_RIGHT, 14);
        at = schematic_part(sheet->out, at, GO_RIGHT, line->kind, line->value);
        at = schematic_wire(sheet->out, at, GO_RIGHT, 14);
        schematic_text(sheet->out, spot_moved(start, GO_LEFT, 6), "net end", line->nodes[0],
                       SHORT_NAME_LIMIT + 2);
        schematic_text(sheet->out, spot_moved(at, GO_RIGHT, 6), "net", line->nodes[1],
                       SHORT_NAME_LIMIT + 2);
        schematic_text(sheet->out, (Spot){(start.x + at.x) / 2, at.y + 18}, "middle faint",
                       line->name, NAME_LIMIT);
        bottom = at.y + 28;
    }
    return bottom;
}

void section_board(const Page *page) {
    const AnalogBoard *board = &page->scenario->board;
    // The picture's size is known only once it is drawn.
    char *drawing = NULL;
    size_t size = 0;
    Sheet sheet = {open_memstream(&drawing, &size),
                   page->arena,
                   page->scenario,
                   quantity_text(board->vdd_volts, UNIT_VOLT),
                   .left_y = CHIP_HEADING - 40,
                   .right_y = CHIP_HEADING - 40,
                   .max_x = CHIP_WIDTH};
    if (sheet.out == NULL) {
        abort(); // out of memory
    }
    draw_boxes(&sheet);
    for (size_t i = 0; i < board->ladder_count; i++) {
        (board->ladders[i].is_button ? draw_button : draw_ladder)(&sheet, &board->ladders[i]);
    }
    draw_outputs(&sheet);
    if (page->scenario->chip->panel != NULL) {
        draw_panel(&sheet, board_chip(page->board));
    }
    draw_reset(&sheet);
    const int height = draw_circuit(&sheet, draw_chip(&sheet)) + 4;
    const int width = sheet.max_x - sheet.min_x + 4;
    fclose(sheet.out);

    html(page->out,
         "<section id='board' class='panel'><h2>Board</h2><div class='scroll'><svg "
         "class='schematic' "
         "role='img' aria-label='The board as wired' viewBox='%d -2 %d %d' "
         "style='min-width:%dpx;max-width:%dpx'>\n",
         sheet.min_x - 2, width, height, width * 3 / 4, width * 9 / 8);
    fwrite(drawing, 1, size, page->out);
    free(drawing);
    html(page->out, "</svg></div>");
    if (board->line_count > CIRCUIT_LINES_DRAWN) {
        html(page->out, "<p class='note'>%zu more parts of the circuit are not drawn.</p>",
             board->line_count - CIRCUIT_LINES_DRAWN);
    }
    html(page->out, "</section>");
}
