#include "cosim/scenario/reader.h"

#include "waveforms/base/names.h"
#include "waveforms/base/path.h"
#include "waveforms/read/capture.h"

#include <string.h>

const JsonShape RECORD_SHAPE = JSON_SHAPE("record", 1, "file", "signals", "rate", "sample",
                                          "full_scale", "encoding", "timescale", "at");

static const char *const EXTENSIONS[] = {
    [RECORD_WAV] = ".wav", [RECORD_VCD] = ".vcd", [RECORD_CSV] = ".csv", [RECORD_PNG] = ".png"};

enum { WAV = 1 << RECORD_WAV, VCD = 1 << RECORD_VCD, CSV = 1 << RECORD_CSV, PNG = 1 << RECORD_PNG };

static const struct {
    const char *key;
    unsigned formats;
} KEY_FORMATS[] = {
    {"signals", WAV | VCD | CSV},
    {"rate", WAV | VCD | CSV},
    {"sample", WAV | VCD | CSV},
    {"full_scale", WAV},
    {"encoding", WAV},
    {"timescale", VCD},
    {"at", PNG},
};

enum { DEFAULT_RATE_HZ = 48000 };
static const Picoseconds TIMESCALE_LIMIT = 100 * SECOND;

static bool read_file(Json object, Reader *reader, Record *record) {
    const Json value = json_member(object, "file");
    if (!json_output_name(value, &record->file) || !claim_output(value, reader, record->file)) {
        return false;
    }
    size_t format = 0;
    if (!names_choose(path_suffix(record->file), EXTENSIONS, COUNT_OF(EXTENSIONS), "extension",
                      &format, json_error(value))) {
        return json_blame(value);
    }
    record->format = (RecordFormat)format;
    for (size_t i = 0; i < COUNT_OF(KEY_FORMATS); i++) {
        const Json member = json_member(object, KEY_FORMATS[i].key);
        if (json_present(member) && (KEY_FORMATS[i].formats >> format & 1) == 0) {
            return json_fail(member, "does not apply to a %s file", EXTENSIONS[format]);
        }
    }
    return true;
}

static bool read_signals(Json list, Reader *reader, Record *record) {
    if (!json_check_list(list, 1, AUDIO_CHANNEL_LIMIT)) {
        return false;
    }
    Signal *signals = ARENA_NEW(&reader->scenario->arena, Signal, json_count(list));
    record->signals = signals;
    JSON_EACH(value, list) {
        if (!read_signal(value, reader, &signals[record->signal_count++])) {
            return false;
        }
    }
    return true;
}

static size_t sampled_count(const Scenario *scenario, const Record *record) {
    size_t count = 0;
    for (size_t i = 0; i < record->signal_count; i++) {
        count += record->format != RECORD_VCD ||
                 chip_pin(scenario->chip, record->signals[i].name) == PIN_NONE;
    }
    return count;
}

static bool read_rate(Json object, const Scenario *scenario, Record *record) {
    const Json value = json_member(object, "rate");
    double hz = DEFAULT_RATE_HZ;
    if (!json_quantity(value, (QuantityRange){UNIT_HERTZ, 1, RECORD_RATE_LIMIT}, &hz)) {
        return false;
    }
    if (hz != floor(hz)) {
        return json_fail(value, "%s is not a whole number of samples a second",
                         decimal_text(hz).text);
    }
    record->rate_hz = (int64_t)hz;
    const double samples =
        hz * time_to_seconds(scenario->duration) * (double)sampled_count(scenario, record);
    return samples <= RECORD_SAMPLE_LIMIT ||
           json_fail(json_present(value) ? value : object,
                     "%s for %s makes %.0f million samples; the limit for a file is %.0f million",
                     quantity_text(hz, UNIT_HERTZ).text, time_text(scenario->duration).text,
                     samples / 1e6, RECORD_SAMPLE_LIMIT / 1e6);
}

static bool read_sampling(Json object, Record *record) {
    const Json timescale = json_member(object, "timescale");
    size_t encoding = AUDIO_FLOAT, sample = SAMPLE_MEAN;
    if (!json_choice(json_member(object, "encoding"), JSON_WORDS("float", "pcm16", "pcm24"),
                     "encoding", &encoding) ||
        !json_choice(json_member(object, "sample"), JSON_WORDS("mean", "point"), "kind of sample",
                     &sample) ||
        !json_quantity(json_member(object, "full_scale"), POSITIVE_VOLTAGES,
                       &record->full_scale_volts) ||
        !read_length(timescale, &record->timescale)) {
        return false;
    }
    record->encoding = (AudioEncoding)encoding;
    record->sample = (SampleKind)sample;
    return record->timescale <= TIMESCALE_LIMIT ||
           json_fail(timescale, "must be at most %s", time_text(TIMESCALE_LIMIT).text);
}

static bool read_picture(Json object, const Scenario *scenario, Record *record) {
    if (scenario->chip->panel == NULL && chip_pin(scenario->chip, "PATTERN") == PIN_NONE) {
        return json_fail(json_member(object, "file"),
                         "%s has no PATTERN pin, so it draws no picture", scenario->chip->name);
    }
    return read_moment(json_member(object, "at"), scenario, &record->at);
}

static bool read_record(Json object, Reader *reader, Record *record) {
    const Scenario *scenario = reader->scenario;
    *record = (Record){.file = "",
                       .full_scale_volts = DEFAULT_FULL_SCALE,
                       .timescale = NANOSECOND,
                       .at = scenario->duration};
    if (!json_check_object(object, &RECORD_SHAPE) || !read_file(object, reader, record)) {
        return false;
    }
    if (record->format == RECORD_PNG) {
        return read_picture(object, scenario, record);
    }
    return json_require(object, "signals") &&
           read_signals(json_member(object, "signals"), reader, record) &&
           read_rate(object, scenario, record) && read_sampling(object, record);
}

bool read_records(Json list, Reader *reader) {
    Scenario *scenario = reader->scenario;
    if (!json_check_list(list, 0, OUTPUT_FILE_LIMIT)) {
        return false;
    }
    scenario->records = ARENA_NEW(&scenario->arena, Record, json_count(list));
    JSON_EACH(value, list) {
        if (!read_record(value, reader, &scenario->records[scenario->record_count++])) {
            return false;
        }
    }
    return true;
}
