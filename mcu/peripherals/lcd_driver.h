// The NT6616's LCD driver: 33 segments by 16 commons at 1/5 bias, or 41 by 8 at 1/4 bias, with
// type B waveforms, which turn over after each frame. Its clock and its pump's is the crystal.
//
// A pin is described only once it is wanted; then each line of the scan is a deadline.
#pragma once

#include "mcu/peripherals/die.h"
#include "mcu/peripherals/oscillator.h"

enum {
    LCD_RAM_CELLS = 0x84,
    LCD_COMMON_PINS = 16,
    LCD_SEGMENT_PINS = 33,
    LCD_PIN_COUNT = 1 + LCD_COMMON_PINS + LCD_SEGMENT_PINS,
    LCD_MOST_SEGMENTS = LCD_SEGMENT_PINS + LCD_COMMON_PINS / 2,
    CRYSTAL_HZ = 32768,
};
#define LCD_PUMP_GAIN 1.5

typedef struct {
    bool off, sixteen_commons, pump;
    uint8_t bias_current; // 0 to 3
} LcdSettings;

typedef struct {
    Die *die;
    const Oscillator *crystal; // its ticks count from when it last started
    const uint8_t *ram;
    PinId first_pin; // VPP; then come COM1 to COM16, and SEG1 to SEG33
    uint64_t wanted; // a bit for each of those
    LcdSettings settings;
    Picoseconds deadline;
} LcdDriver;

// Drives the wanted pins. Call it at the deadline, and after any change, the RAM's too.
void lcd_describe(LcdDriver *lcd);

PanelImage lcd_image(const LcdDriver *lcd);
