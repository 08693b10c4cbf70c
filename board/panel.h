// A reflective dot-matrix panel, as it looks: dark dots with their shadows on grey-green glass.
// Dot (segment, common), from 0, has its middle at PANEL_MARGIN + (index + 0.5) × PANEL_PITCH.
#pragma once

#include "mcu/chip.h"

enum { PANEL_PITCH = 16, PANEL_MARGIN = 32 }; // in pixels of the picture

typedef struct {
    uint8_t *pixels; // red, green and blue
    uint32_t width, height;
} ColourPicture;

ColourPicture panel_draw(Arena *arena, const PanelImage *image);

// Both count from 0. False beyond the image.
bool panel_is_dark(const PanelImage *image, uint32_t segment, uint32_t common);
