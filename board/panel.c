#include "board/panel.h"

#include <string.h>

enum { BEZEL = 12, DOT_INSET = 1, SHADOW_OFFSET = 3, COLOURS = 3 };

typedef enum { SHADE_BEZEL, SHADE_GLASS, SHADE_CLEAR_DOT, SHADE_SHADOW, SHADE_DARK_DOT } Shade;

static const uint8_t SHADES[][COLOURS] = {
    [SHADE_BEZEL] = {52, 54, 58},        [SHADE_GLASS] = {184, 196, 164},
    [SHADE_CLEAR_DOT] = {174, 187, 155}, [SHADE_SHADOW] = {146, 158, 131},
    [SHADE_DARK_DOT] = {30, 38, 36},
};

bool panel_is_dark(const PanelImage *image, uint32_t segment, uint32_t common) {
    return segment < image->segments && common < image->commons &&
           (image->dark[common] >> segment & 1) != 0;
}

// The dot at that distance from the picture's edge; UINT32_MAX in a gap or in the margin.
static uint32_t dot_at(uint32_t place, uint32_t dot_count) {
    const uint32_t dot = (place - PANEL_MARGIN) / PANEL_PITCH;
    const uint32_t within = (place - PANEL_MARGIN) % PANEL_PITCH;
    const bool is_on_dot = place >= PANEL_MARGIN && dot < dot_count && within >= DOT_INSET &&
                           within < PANEL_PITCH - DOT_INSET;
    return is_on_dot ? dot : UINT32_MAX;
}

static Shade shade_at(const PanelImage *image, const ColourPicture *picture, uint32_t x,
                      uint32_t y) {
    if (x < BEZEL || y < BEZEL || x >= picture->width - BEZEL || y >= picture->height - BEZEL) {
        return SHADE_BEZEL;
    }
    const uint32_t segment = dot_at(x, image->segments), common = dot_at(y, image->commons);
    if (panel_is_dark(image, segment, common)) {
        return SHADE_DARK_DOT;
    }
    if (x < BEZEL + SHADOW_OFFSET || y < BEZEL + SHADOW_OFFSET ||
        panel_is_dark(image, dot_at(x - SHADOW_OFFSET, image->segments),
                      dot_at(y - SHADOW_OFFSET, image->commons))) {
        return SHADE_SHADOW;
    }
    return segment != UINT32_MAX && common != UINT32_MAX ? SHADE_CLEAR_DOT : SHADE_GLASS;
}

ColourPicture panel_draw(Arena *arena, const PanelImage *image) {
    ColourPicture picture = {.width = image->segments * (uint32_t)PANEL_PITCH + 2 * PANEL_MARGIN,
                             .height = image->commons * (uint32_t)PANEL_PITCH + 2 * PANEL_MARGIN};
    uint8_t *pixel = picture.pixels =
        arena_allocate(arena, (size_t)picture.width * picture.height, COLOURS);
    for (uint32_t y = 0; y < picture.height; y++) {
        for (uint32_t x = 0; x < picture.width; x++, pixel += COLOURS) {
            memcpy(pixel, SHADES[shade_at(image, &picture, x, y)], COLOURS);
        }
    }
    return picture;
}
