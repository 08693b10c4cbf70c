// The picture that a video line draws between its H and V pulses, blanking included: a row for each
// line, from one V pulse to the next, at 4:3. A pixel is the video line's high share of its time.
#pragma once

#include "waveforms/base/memory.h"
#include "waveforms/logic.h"

typedef enum { RASTER_VIDEO, RASTER_HSYNC, RASTER_VSYNC, RASTER_LINE_COUNT } RasterLine;

typedef struct {
    Picoseconds at;
    LogicWave wave;
} LogicPiece;

// Keeps the three signals from `from` to `to`. Set those and the arena; zero the rest.
typedef struct {
    Arena *arena;
    Picoseconds from, to;
    LogicPiece *pieces[RASTER_LINE_COUNT];
    size_t piece_counts[RASTER_LINE_COUNT];
} Raster;

void raster_change(Raster *raster, RasterLine line, Picoseconds at, const LogicWave *wave);

typedef struct {
    uint8_t *pixels; // in the raster's arena
    uint32_t width, height;
} GreyPicture;

// Draws the last whole frame before `to`. False where there is none.
bool raster_draw(const Raster *raster, GreyPicture *picture);
