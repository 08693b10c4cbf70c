#include "waveforms/raster.h"

#include <math.h>

enum { RASTER_ROW_LIMIT = 4096, PULSE_LIMIT = 1 << 20 };

typedef struct {
    Picoseconds *times;
    size_t count;
} Pulses;

void raster_change(Raster *raster, RasterLine line, Picoseconds at, const LogicWave *wave) {
    size_t *count = &raster->piece_counts[line];
    const LogicPiece piece = {time_max(at, raster->from), *wave};
    if (*count > 0 && raster->pieces[line][*count - 1].at == piece.at) {
        raster->pieces[line][*count - 1] = piece;
    } else if (at < raster->to) {
        ARENA_APPEND(raster->arena, raster->pieces[line], *count, piece);
    }
}

static Picoseconds piece_end(const Raster *raster, RasterLine line, size_t index) {
    return index + 1 < raster->piece_counts[line] ? raster->pieces[line][index + 1].at : raster->to;
}

// `*index` is a piece that starts no later than `from`, and is moved up for the next call.
static double high_share(const Raster *raster, RasterLine line, size_t *index, Picoseconds from,
                         Picoseconds to) {
    double seconds = 0;
    for (size_t i = *index; i < raster->piece_counts[line] && raster->pieces[line][i].at < to;
         i++) {
        const LogicPiece *piece = &raster->pieces[line][i];
        const Picoseconds start = time_max(from, piece->at);
        const Picoseconds end = time_min(to, piece_end(raster, line, i));
        seconds += start < end ? logic_seconds_high(&piece->wave, start, end) : 0;
        *index = i;
    }
    return to > from ? seconds / time_to_seconds(to - from) : 0;
}

// The pulse is the level held for less of the time; only the end counts, since a firmware may have
// set the polarity shortly before.
static Pulses leading_edges(const Raster *raster, RasterLine line) {
    const Picoseconds lately = raster->to - (raster->to - raster->from) / 4;
    const bool level = high_share(raster, line, &(size_t){0}, lately, raster->to) < 0.5;
    Pulses pulses = {0};
    for (size_t i = 0; i < raster->piece_counts[line]; i++) {
        const LogicPiece *piece = &raster->pieces[line][i];
        const bool starts_with_edge = i > 0 && logic_level(&piece->wave, piece->at) == level &&
                                      logic_level(&piece[-1].wave, piece->at - 1) != level;
        for (Picoseconds at = starts_with_edge ? piece->at
                                               : logic_next_edge_to(&piece->wave, level, piece->at);
             at < piece_end(raster, line, i) && pulses.count < PULSE_LIMIT;
             at = logic_next_edge_to(&piece->wave, level, at)) {
            ARENA_APPEND(raster->arena, pulses.times, pulses.count, at);
        }
    }
    return pulses;
}

static size_t first_pulse_from(const Pulses *pulses, Picoseconds time) {
    size_t index = 0;
    while (index < pulses->count && pulses->times[index] < time) {
        index++;
    }
    return index;
}

bool raster_draw(const Raster *raster, GreyPicture *picture) {
    const Pulses lines = leading_edges(raster, RASTER_HSYNC);
    Pulses frames = leading_edges(raster, RASTER_VSYNC);
    // The last line needs the pulse that ends it.
    while (frames.count > 0 &&
           first_pulse_from(&lines, frames.times[frames.count - 1]) == lines.count) {
        frames.count--;
    }
    if (frames.count < 2) {
        return false;
    }
    const size_t first = first_pulse_from(&lines, frames.times[frames.count - 2]);
    const size_t rows = first_pulse_from(&lines, frames.times[frames.count - 1]) - first;
    if (rows == 0 || rows > RASTER_ROW_LIMIT) {
        return false;
    }
    const int64_t width = (int64_t)rows * 4 / 3;
    *picture = (GreyPicture){ARENA_NEW(raster->arena, uint8_t, rows * (size_t)width),
                             (uint32_t)width, (uint32_t)rows};
    uint8_t *pixel = picture->pixels;
    size_t piece = 0;
    for (const Picoseconds *line = &lines.times[first]; line < &lines.times[first + rows]; line++) {
        const Picoseconds length = line[1] - line[0];
        for (int64_t x = 0; x < width; x++) {
            *pixel++ = (uint8_t)lround(UINT8_MAX * high_share(raster, RASTER_VIDEO, &piece,
                                                              *line + length * x / width,
                                                              *line + length * (x + 1) / width));
        }
    }
    return true;
}
