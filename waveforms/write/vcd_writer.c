#include "waveforms/write/vcd_writer.h"

#include "waveforms/base/memory.h"
#include "waveforms/write/sink.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char code[12];
    bool real, waiting;
    double value, written;
} Variable;

struct VcdWriter {
    Picoseconds timescale;
    int64_t units_per_step; // VCD's unit is a power of ten, so 250 ns is 25 units of 10 ns
    int64_t step, written_step;
    Variable *variables;
    size_t *waiting; // the variables set in this step
    size_t waiting_count;
    Sink sink;
};

static void write_timescale(VcdWriter *writer) {
    static const char *const factors[] = {"1", "10", "100"};
    static const char *const units[] = {" ps", " ns", " us", " ms", " s"};
    size_t exponent = 0;
    writer->units_per_step = writer->timescale;
    for (; writer->units_per_step % 10 == 0 && exponent + 1 < 3 * COUNT_OF(units); exponent++) {
        writer->units_per_step /= 10;
    }
    sink_text(&writer->sink, "$timescale ");
    sink_text(&writer->sink, factors[exponent % 3]);
    sink_text(&writer->sink, units[exponent / 3]);
    sink_text(&writer->sink, " $end\n");
}

// Codes leave out "$" and "#", which simple readers take for keywords and times.
static void make_code(char *code, size_t number) {
    enum { FIRST = '%', COUNT = '~' - FIRST + 1 };
    do {
        *code++ = (char)(FIRST + number % COUNT);
        number /= COUNT;
    } while (number > 0);
}

static void write_name(Sink *sink, const char *name) {
    sink_text(sink, name[0] == '\0' ? "_" : "");
    for (const char *c = name; *c != '\0'; c++) {
        const bool keyword = *c == '$' && (c == name || strncmp(c, "$end", 4) == 0);
        sink_bytes(sink, (unsigned char)*c <= ' ' || keyword ? "_" : c, 1);
    }
}

VcdWriter *vcd_writer_create(FILE *stream, const VcdSignal *signals, size_t count,
                             Picoseconds timescale) {
    VcdWriter *writer = memory_allocate(1, sizeof *writer);
    writer->timescale = timescale;
    writer->written_step = -1;
    writer->variables = memory_allocate(count, sizeof *writer->variables);
    writer->waiting = memory_allocate(count, sizeof *writer->waiting);
    Sink *sink = &writer->sink;
    sink->stream = stream;
    sink_text(sink, "$version monsim $end\n");
    write_timescale(writer);
    sink_text(sink, "$scope module monsim $end\n");
    for (size_t i = 0; i < count; i++) {
        Variable *variable = &writer->variables[i];
        *variable = (Variable){.real = signals[i].real, .written = NAN};
        make_code(variable->code, i);
        sink_text(sink, variable->real ? "$var real 64 " : "$var wire 1 ");
        sink_text(sink, variable->code);
        sink_text(sink, " ");
        write_name(sink, signals[i].name);
        sink_text(sink, " $end\n");
    }
    sink_text(sink, "$upscope $end\n$enddefinitions $end\n");
    return writer;
}

static void write_time(VcdWriter *writer) {
    if (writer->step > writer->written_step) {
        writer->written_step = writer->step;
        sink_bytes(&writer->sink, "#", 1);
        sink_integer(&writer->sink, (uint64_t)(writer->step * writer->units_per_step));
        sink_bytes(&writer->sink, "\n", 1);
    }
}

static void write_waiting(VcdWriter *writer) {
    Sink *sink = &writer->sink;
    for (size_t i = 0; i < writer->waiting_count; i++) {
        Variable *variable = &writer->variables[writer->waiting[i]];
        variable->waiting = false;
        if (variable->value == variable->written) {
            continue;
        }
        variable->written = variable->value;
        write_time(writer);
        if (variable->real) {
            sink_bytes(sink, "r", 1);
            sink_decimal(sink, variable->value);
            sink_bytes(sink, " ", 1);
        } else {
            sink_bytes(sink, variable->value != 0 ? "1" : "0", 1);
        }
        sink_text(sink, variable->code);
        sink_bytes(sink, "\n", 1);
    }
    writer->waiting_count = 0;
}

static int64_t nearest_step(const VcdWriter *writer, Picoseconds at) {
    return (at + writer->timescale / 2) / writer->timescale;
}

void vcd_write(VcdWriter *writer, Picoseconds at, size_t signal, double value) {
    const int64_t step = nearest_step(writer, at);
    if (step > writer->step) {
        write_waiting(writer);
        writer->step = step;
    }
    Variable *variable = &writer->variables[signal];
    variable->value = variable->real ? value : value != 0;
    if (!variable->waiting) {
        variable->waiting = true;
        writer->waiting[writer->waiting_count++] = signal;
    }
}

bool vcd_writer_check(const VcdWriter *writer, Error *error) {
    return sink_check(&writer->sink, error);
}

bool vcd_writer_finish(VcdWriter *writer, Picoseconds end, Error *error) {
    write_waiting(writer);
    writer->step = nearest_step(writer, end);
    write_time(writer);
    return sink_flush(&writer->sink, error);
}

void vcd_writer_destroy(VcdWriter *writer) {
    if (writer != NULL) {
        free(writer->variables);
        free(writer->waiting);
        free(writer);
    }
}
