#include "mcu/image/records.h"

#include "waveforms/base/ascii.h"

enum {
    RECORD_BYTE_LIMIT = 255 + 5,
    TITLE_LINE_LIMIT = 100,
    RECOGNISED_DIGITS = 8, // text is unlikely to have so many after a mark by chance
};

enum {
    INTEL_DATA,
    INTEL_END,
    INTEL_SEGMENT,
    INTEL_START_SEGMENT,
    INTEL_UPPER_ADDRESS,
    INTEL_START_LINEAR,
    INTEL_TYPE_COUNT,
};

typedef enum { FORMAT_UNKNOWN, FORMAT_INTEL, FORMAT_MOTOROLA } Format;

typedef struct {
    uint8_t bytes[RECORD_BYTE_LIMIT]; // from the length to the checksum
    size_t size;
} Record;

typedef struct {
    RecordSink sink;
    Format format;
    uint64_t base;       // Intel: added to each address
    bool is_segmented;   // Intel: addresses wrap within 64 KiB
    uint32_t data_count; // Motorola: data records so far
    bool has_ended;
    bool may_end; // the last record shows that nothing has been cut off
} Reader;

static Format format_of(const char *line) {
    if (line[0] == ':') {
        return FORMAT_INTEL;
    }
    const bool is_motorola = (line[0] == 'S' || line[0] == 's') && is_digit(line[1]);
    return is_motorola ? FORMAT_MOTOROLA : FORMAT_UNKNOWN;
}

static bool begins_as_record(const char *line) {
    return format_of(line) != FORMAT_UNKNOWN && hex_digit_span(line + 1) >= RECOGNISED_DIGITS;
}

bool records_recognise(const char *text) {
    if (format_of(text) != FORMAT_UNKNOWN && !text[1 + hex_digit_span(text + 1)]) {
        return true; // cut short within its first few digits
    }
    for (int line = 0; text && line < TITLE_LINE_LIMIT; line++) {
        text += strspn(text, " \t\n");
        if (begins_as_record(text)) {
            return true;
        }
        text = strchr(text, '\n');
    }
    return false;
}

static uint32_t big_endian(const uint8_t *bytes, size_t size) {
    uint32_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value = value << 8 | bytes[i];
    }
    return value;
}

// A record has `overhead` bytes more than its length byte says, and all add up to `sum`.
static bool decode_record(const char *digits, size_t overhead, uint8_t sum, Record *record,
                          Error *error) {
    const size_t count = hex_digit_span(digits);
    if (digits[count]) {
        return error_input(
            error, "the record has something other than a hex digit after %zu digits", count);
    }
    if (count < 2) {
        return error_input(error, "the record is cut short");
    }
    record->size =
        overhead + (size_t)(hex_digit_value(digits[0]) << 4 | hex_digit_value(digits[1]));
    if (count != 2 * record->size) {
        return error_input(
            error, "the record is %s: it has %zu hex digits, and its length asks for %zu",
            count < 2 * record->size ? "cut short" : "too long", count, 2 * record->size);
    }
    uint8_t missing = sum;
    for (size_t i = 0; i < record->size; i++) {
        record->bytes[i] =
            (uint8_t)(hex_digit_value(digits[2 * i]) << 4 | hex_digit_value(digits[2 * i + 1]));
        missing = (uint8_t)(missing - record->bytes[i]);
    }
    if (missing) {
        const uint8_t given = record->bytes[record->size - 1];
        return error_input(error, "the checksum is $%02X, but the record's bytes need $%02X", given,
                           (uint8_t)(given + missing));
    }
    return true;
}

static bool take_intel_data(const Reader *reader, uint32_t offset, Bytes data, Error *error) {
    const RecordSink *sink = &reader->sink;
    const size_t room = 0x10000 - offset;
    if (!reader->is_segmented || data.size <= room) {
        return sink->take(sink->context, reader->base + offset, data, error);
    }
    return sink->take(sink->context, reader->base + offset, (Bytes){data.data, room}, error) &&
           sink->take(sink->context, reader->base, (Bytes){data.data + room, data.size - room},
                      error);
}

static bool read_intel(Reader *reader, const char *line, Error *error) {
    static const size_t DATA_SIZES[INTEL_TYPE_COUNT] = {[INTEL_SEGMENT] = 2,
                                                        [INTEL_START_SEGMENT] = 4,
                                                        [INTEL_UPPER_ADDRESS] = 2,
                                                        [INTEL_START_LINEAR] = 4};
    Record record = {0};
    if (!decode_record(line + 1, 5, 0x00, &record, error)) {
        return false;
    }
    const uint8_t type = record.bytes[3];
    const Bytes data = {record.bytes + 4, record.bytes[0]};
    if (type >= INTEL_TYPE_COUNT) {
        return error_input(error, "Intel HEX has no record type %02X", type);
    }
    if (type == INTEL_DATA) {
        return take_intel_data(reader, big_endian(record.bytes + 1, 2), data, error);
    }
    if (data.size != DATA_SIZES[type]) {
        return error_input(error, "a record of type %02X holds %zu bytes, not %zu", type,
                           DATA_SIZES[type], data.size);
    }
    if (type == INTEL_SEGMENT || type == INTEL_UPPER_ADDRESS) {
        reader->is_segmented = type == INTEL_SEGMENT;
        reader->base = (uint64_t)big_endian(data.data, 2) << (reader->is_segmented ? 4 : 16);
    }
    reader->has_ended = reader->may_end = type == INTEL_END;
    return true;
}

// S0 is a title, S1 to S3 are data, S5 and S6 count the data records, and S7 to S9 end the file.
static bool read_motorola(Reader *reader, const char *line, Error *error) {
    static const size_t ADDRESS_SIZES[] = {2, 2, 3, 4, 0, 2, 3, 4, 3, 2};
    const int type = line[1] - '0';
    const size_t address_size = ADDRESS_SIZES[type];
    if (address_size == 0) {
        return error_input(error, "there is no record type S%d", type);
    }
    Record record = {0};
    if (!decode_record(line + 2, 1, 0xFF, &record, error)) {
        return false;
    }
    if (record.size < address_size + 2) {
        return error_input(error, "the record is too short for the address of an S%d", type);
    }
    const uint32_t address = big_endian(record.bytes + 1, address_size);
    if ((type == 5 || type == 6) && address != reader->data_count) {
        return error_input(error, "the file should have %u data records up to here, but has %u",
                           address, reader->data_count);
    }
    reader->may_end = type >= 5;
    reader->has_ended = type >= 7;
    if (type < 1 || type > 3) {
        return true;
    }
    reader->data_count++;
    const Bytes data = {record.bytes + 1 + address_size, record.size - address_size - 2};
    return reader->sink.take(reader->sink.context, address, data, error);
}

static bool is_comment(const char *line) {
    return line[0] == ';' || line[0] == '#' || (line[0] == '/' && line[1] == '/');
}

// Other text may stand before the first record and after the last. In between it is damage.
static bool read_line(Reader *reader, const char *line, Error *error) {
    const Format format = format_of(line);
    const bool is_outside = reader->format == FORMAT_UNKNOWN || reader->has_ended;
    const bool is_damaged_record =
        hex_digit_span(line + (*line != '\0')) >= RECOGNISED_DIGITS + 2 || format != FORMAT_UNKNOWN;
    if (!*line || is_comment(line) || (is_outside && !is_damaged_record)) {
        return true;
    }
    if (reader->has_ended) {
        return error_input(error, "a record follows the end record; were two files joined?");
    }
    if (format == FORMAT_UNKNOWN ||
        (reader->format != FORMAT_UNKNOWN && format != reader->format)) {
        return error_input(error, "a record must start with %s",
                           reader->format == FORMAT_MOTOROLA ? "\"S\" and a digit" : "\":\"");
    }
    reader->format = format;
    return format == FORMAT_INTEL ? read_intel(reader, line, error)
                                  : read_motorola(reader, line, error);
}

bool records_parse(char *text, RecordSink sink, Error *error) {
    Reader reader = {.sink = sink};
    size_t number = 0;
    for (char *line; (line = text_next_line(&text));) {
        number++;
        if (!read_line(&reader, text_trim(line), error)) {
            return error_at(error, "line %zu", number);
        }
    }
    if (!reader.may_end) {
        return error_input(error, "line %zu: the file is cut short: it has no end record (%s)",
                           number, reader.format == FORMAT_MOTOROLA ? "S5 or S9" : ":00000001FF");
    }
    return true;
}
