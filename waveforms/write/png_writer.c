#include "waveforms/write/png_writer.h"

#include "waveforms/base/on_demand.h"

#include <errno.h>
#include <png.h>
#include <string.h>

static bool write_picture(FILE *stream, uint32_t format, const uint8_t *pixels, uint32_t width,
                          uint32_t height, Error *error) {
    png_image image = {
        .version = PNG_IMAGE_VERSION, .width = width, .height = height, .format = format};
    if (width == 0 || height == 0) {
        return error_input(error, "a picture of %u by %u pixels is empty", width, height);
    }
    if (!on_demand_load(PNG_SONAME, error)) {
        return false;
    }
    return ON_DEMAND(PNG_SONAME, png_image_write_to_stdio)(&image, stream, 0, pixels, 0, NULL) !=
               0 ||
           error_output(error, "cannot write it: %s",
                        ferror(stream) ? strerror(errno) : image.message);
}

bool png_write_grey(FILE *stream, const uint8_t *pixels, uint32_t width, uint32_t height,
                    Error *error) {
    return write_picture(stream, PNG_FORMAT_GRAY, pixels, width, height, error);
}

bool png_write_colour(FILE *stream, const uint8_t *pixels, uint32_t width, uint32_t height,
                      Error *error) {
    return write_picture(stream, PNG_FORMAT_RGB, pixels, width, height, error);
}
