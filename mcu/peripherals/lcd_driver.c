#include "mcu/peripherals/lcd_driver.h"

enum { FRAME_TICKS = CRYSTAL_HZ / 64, PUMP_DELAY_TICKS = CRYSTAL_HZ, ROW_CELLS = 0x20 };

// The datasheet's 25 µA at 4.5 V, through five equal resistors.
static const double WEAKEST_BIAS_OHMS = 36e3;

static unsigned common_count(const LcdDriver *lcd) {
    return lcd->settings.sixteen_commons ? LCD_COMMON_PINS : LCD_COMMON_PINS / 2;
}

static bool is_scanning(const LcdDriver *lcd) {
    return lcd->crystal->running && !lcd->settings.off;
}

// Segments and commons count from 0 here. A cell holds four commons of one segment.
static bool is_dark(const LcdDriver *lcd, unsigned segment, unsigned common) {
    const unsigned row = common / 4;
    unsigned cell = row * ROW_CELLS + segment;
    if (segment >= ROW_CELLS) {
        cell = lcd->settings.sixteen_commons ? 4 * ROW_CELLS + row : cell + ROW_CELLS;
    }
    return (lcd->ram[cell] >> common % 4 & 1) != 0;
}

// The level of a COM or SEG pin, from 0, as a share of the LCD voltage.
static double line_share(const LcdDriver *lcd, unsigned line, int64_t tick) {
    const unsigned commons = common_count(lcd), bias = lcd->settings.sixteen_commons ? 5 : 4;
    const unsigned selected = (unsigned)(tick % FRAME_TICKS) * commons / FRAME_TICKS;
    unsigned steps = line == selected ? bias : 1;
    if (line >= commons) {
        const unsigned segment =
            line >= LCD_COMMON_PINS ? line - LCD_COMMON_PINS : LCD_SEGMENT_PINS + line - commons;
        steps = is_dark(lcd, segment, selected) ? 0 : 2;
    }
    return (double)(tick / FRAME_TICKS % 2 == 0 ? steps : bias - steps) / bias;
}

void lcd_describe(LcdDriver *lcd) {
    lcd->deadline = TIME_NEVER;
    if (lcd->wanted == 0) {
        return;
    }
    const int64_t tick = oscillator_tick(lcd->crystal, lcd->die->done);
    const bool may_pump = lcd->settings.pump && lcd->crystal->running;
    const double top = may_pump && tick >= PUMP_DELAY_TICKS ? LCD_PUMP_GAIN : 1;
    const double ohms = WEAKEST_BIAS_OHMS / (1 << lcd->settings.bias_current);
    for (uint64_t left = lcd->wanted; left != 0; left &= left - 1) {
        const unsigned index = (unsigned)__builtin_ctzll(left);
        const double share = index == 0         ? 1
                             : is_scanning(lcd) ? line_share(lcd, index - 1, tick)
                                                : 0;
        die_drive(lcd->die, (PinId)(lcd->first_pin + index), OWNER_PORT,
                  drive_steady((DriveState){.vdd_share = top * share, .ohms = ohms}));
    }
    if (is_scanning(lcd) && lcd->wanted > 1) {
        const int64_t line_ticks = FRAME_TICKS / common_count(lcd);
        lcd->deadline = oscillator_time(lcd->crystal, (tick / line_ticks + 1) * line_ticks);
    } else if (may_pump && tick < PUMP_DELAY_TICKS) {
        lcd->deadline = oscillator_time(lcd->crystal, PUMP_DELAY_TICKS);
    }
}

PanelImage lcd_image(const LcdDriver *lcd) {
    PanelImage image = {
        .segments = lcd->settings.sixteen_commons ? LCD_SEGMENT_PINS : LCD_MOST_SEGMENTS,
        .commons = (uint8_t)common_count(lcd),
        .idle_cause = is_scanning(lcd)    ? NULL
                      : lcd->settings.off ? "LCDOFF is set"
                                          : "its crystal is stopped until BTM has a mode"};
    for (unsigned common = 0; is_scanning(lcd) && common < image.commons; common++) {
        for (unsigned segment = 0; segment < image.segments; segment++) {
            image.dark[common] |= (uint64_t)is_dark(lcd, segment, common) << segment;
        }
    }
    return image;
}
