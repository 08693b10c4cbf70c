#include "waveforms/write/csv_writer.h"

#include "waveforms/base/memory.h"
#include "waveforms/write/sink.h"

#include <stdlib.h>
#include <string.h>

struct CsvWriter {
    size_t count;
    Sink sink;
};

void csv_write_text(FILE *stream, const char *text) {
    const char first = text[strspn(text, " ")];
    const bool formula = first != '\0' && strchr("=+-@\t\r\n", first) != NULL;
    const bool quoted = text[strcspn(text, ",;\"\t\r\n")] != '\0' || text[0] == ' ';
    fputs(quoted ? "\"" : "", stream);
    fputs(formula ? "'" : "", stream);
    for (const char *c = text; *c != '\0'; c++) {
        if (*c == '"') {
            fputc('"', stream);
        }
        fputc(*c, stream);
    }
    fputs(quoted ? "\"" : "", stream);
}

CsvWriter *csv_writer_create(FILE *stream, const char *const *names, size_t count) {
    CsvWriter *writer = memory_allocate(1, sizeof *writer);
    writer->count = count;
    writer->sink.stream = stream;
    fputs("time", stream);
    for (size_t i = 0; i < count; i++) {
        fputc(',', stream);
        csv_write_text(stream, names[i]);
    }
    fputc('\n', stream);
    return writer;
}

bool csv_write_row(CsvWriter *writer, Picoseconds at, const double *values, Error *error) {
    sink_seconds(&writer->sink, at);
    for (size_t i = 0; i < writer->count; i++) {
        sink_bytes(&writer->sink, ",", 1);
        sink_decimal(&writer->sink, values[i]);
    }
    sink_bytes(&writer->sink, "\n", 1);
    return sink_check(&writer->sink, error);
}

bool csv_writer_finish(CsvWriter *writer, Error *error) {
    return sink_flush(&writer->sink, error);
}

void csv_writer_destroy(CsvWriter *writer) {
    free(writer);
}
