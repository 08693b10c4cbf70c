#include "waveforms/write/sink.h"

#include "waveforms/quantity.h"

#include <errno.h>
#include <math.h>
#include <string.h>

static void drain(Sink *sink) {
    if (sink->failure == 0 && fwrite(sink->buffer, 1, sink->used, sink->stream) != sink->used) {
        sink->failure = errno != 0 ? errno : EIO;
    }
    sink->used = 0;
}

void sink_bytes(Sink *sink, const void *bytes, size_t size) {
    const char *next = bytes;
    while (size > sizeof sink->buffer - sink->used) {
        const size_t room = sizeof sink->buffer - sink->used;
        memcpy(sink->buffer + sink->used, next, room);
        sink->used += room;
        next += room;
        size -= room;
        drain(sink);
    }
    memcpy(sink->buffer + sink->used, next, size);
    sink->used += size;
}

void sink_text(Sink *sink, const char *text) {
    sink_bytes(sink, text, strlen(text));
}

// Writes digits / 10^decimals.
static void put_fixed(Sink *sink, bool negative, uint64_t digits, int decimals) {
    while (decimals > 0 && digits % 10 == 0) {
        digits /= 10;
        decimals--;
    }
    char text[40];
    char *start = text + sizeof text;
    for (int place = -decimals; place <= 0 || digits > 0; place++) {
        if (place == 0 && decimals > 0) {
            *--start = '.';
        }
        *--start = (char)('0' + digits % 10);
        digits /= 10;
    }
    if (negative) {
        *--start = '-';
    }
    sink_bytes(sink, start, (size_t)(text + sizeof text - start));
}

void sink_integer(Sink *sink, uint64_t value) {
    put_fixed(sink, false, value, 0);
}

void sink_decimal(Sink *sink, double value) {
    const double size = fabs(value);
    if (size < 1e18 && size == (double)(int64_t)size) {
        put_fixed(sink, value < 0, (uint64_t)size, 0);
    } else if (size >= 1e-9 && size < 1e18) {
        int decimals = size < 10 ? 8 : 0;
        double scale = size < 10 ? 1e8 : 1;
        for (; size * scale < 1e8; decimals++) {
            scale *= 10;
        }
        put_fixed(sink, value < 0, (uint64_t)llrint(size * scale), decimals);
    } else {
        sink_text(sink, decimal_text(value).text);
    }
}

void sink_seconds(Sink *sink, Picoseconds time) {
    put_fixed(sink, false, (uint64_t)time, 12);
}

bool sink_check(const Sink *sink, Error *error) {
    return sink->failure == 0 ||
           error_output(error, "cannot write it: %s", strerror(sink->failure));
}

bool sink_flush(Sink *sink, Error *error) {
    drain(sink);
    if (sink->failure == 0 && fflush(sink->stream) != 0) {
        sink->failure = errno;
    }
    return sink_check(sink, error);
}
