#include "cosim/scenario/read_ddc.h"

#include "board/ddc/ddc_host.h"
#include "board/ddc/i2c_capture.h"
#include "board/ddc/i2c_memory.h"
#include "cosim/format/ddc_json.h"
#include "waveforms/base/ascii.h"
#include "waveforms/base/names.h"

const JsonShape DDC_SHAPE = JSON_SHAPE(
    "ddc", 0, "read", "protocol", "address", "write", "delay", "vcp", "get", "set", "replay", "scl",
    "sda", "rate", "threshold", "style", "ignore_stretch", "speed", "timeout", "channel", "save");
const JsonShape MEMORY_SHAPE = JSON_SHAPE("memory", 0, "type", "address", "scl", "sda", "pullup",
                                          "write_time", "write_protect", "file", "bytes", "save");

enum { ADDRESS_LIMIT = 0x7F, MEMORY_ADDRESS = 0x50, DESCRIBED_BYTES = 8 };
#define MEMORY_WRITE_TIME (5 * MILLISECOND)
#define MEMORY_PULLUP_OHMS 4700.0

// The keys that one form of the event takes, besides those that all take.
static bool allow_only(Json value, const char *form, const char *const *keys, size_t count) {
    static const char *const COMMON[] = {"speed", "channel", "save"};
    JSON_EACH(member, value) {
        const char *key = json_key(member);
        Error ignored;
        size_t index;
        if (!names_choose(key, keys, count, "key", &index, &ignored) &&
            !names_choose(key, COMMON, COUNT_OF(COMMON), "key", &index, &ignored)) {
            return json_forbid(value, key, form);
        }
    }
    return true;
}

static bool read_address(Json value, uint8_t *address) {
    int64_t number = *address;
    if (!json_integer(value, 0, UINT8_MAX, &number)) {
        return false;
    }
    *address = (uint8_t)number;
    return number <= ADDRESS_LIMIT ||
           json_fail(value,
                     "addresses have 7 bits here, without the R/W bit: for 0x%02X write 0x%02X",
                     *address, *address >> 1);
}

static bool read_hex_text(Json value, size_t most, Bytes *bytes) {
    const char *text = "";
    if (!json_text(value, &text)) {
        return false;
    }
    uint8_t *data = ARENA_NEW(value.document->arena, uint8_t, strlen(text) / 2 + 1);
    *bytes = (Bytes){data, 0};
    for (text += strspn(text, " ,"); *text != '\0'; text += 2 + strspn(text + 2, " ,")) {
        if (text[1] == '\0' || hex_digit_span((char[]){text[0], text[1], '\0'}) < 2) {
            return json_fail(value,
                             "byte %zu is not two hex digits; write bytes as \"51 82 01\" "
                             "or as a list of integers",
                             bytes->size + 1);
        }
        data[bytes->size++] = (uint8_t)(hex_digit_value(text[0]) << 4 | hex_digit_value(text[1]));
    }
    return bytes->size <= most ||
           json_fail(value, "%zu bytes are too many; the most is %zu", bytes->size, most);
}

// A list of integers, or hex text as results have it.
static bool read_bytes(Json value, size_t most, Bytes *bytes) {
    if (json_is_text(value)) {
        return read_hex_text(value, most, bytes);
    }
    if (!json_check_list(value, 0, most)) {
        return false;
    }
    uint8_t *data = ARENA_NEW(value.document->arena, uint8_t, json_count(value) + 1);
    *bytes = (Bytes){data, 0};
    JSON_EACH(item, value) {
        int64_t byte = 0;
        if (!json_integer(item, 0, UINT8_MAX, &byte)) {
            return false;
        }
        data[bytes->size++] = (uint8_t)byte;
    }
    return true;
}

static bool read_style(Json value, DdcRequest *request) {
    enum { IGNORE_STRETCH = DDC_BYTE_BY_BYTE + 1 };
    size_t style = DDC_REPEATED_START;
    if (!json_choice(value,
                     JSON_WORDS("repeated-start", "stop-start", "byte-by-byte", "ignore-stretch"),
                     "style", &style)) {
        return false;
    }
    request->ignores_stretch = style == IGNORE_STRETCH;
    request->style = style == IGNORE_STRETCH ? DDC_REPEATED_START : (DdcStyle)style;
    return true;
}

static const char *read_edid(Json value, DdcRequest *request) {
    static const char *const STYLES[] = {"", ", with STOP and START", ", byte by byte"};
    size_t protocol = 0, subject = 0;
    if (!json_choice(json_member(value, "read"), JSON_WORDS("edid"), "thing to read", &subject) ||
        !json_choice(json_member(value, "protocol"), JSON_WORDS("ddc2b", "ddc1"), "protocol",
                     &protocol)) {
        return NULL;
    }
    if (protocol == 1) {
        request->kind = DDC_READ_EDID_DDC1;
        return allow_only(value, "DDC1", JSON_WORDS("read", "protocol")) ? "read the EDID by DDC1"
                                                                         : NULL;
    }
    return allow_only(value, "reading the EDID",
                      JSON_WORDS("read", "protocol", "style", "ignore_stretch", "timeout"))
               ? arena_format(value.document->arena, "read the EDID%s", STYLES[request->style])
               : NULL;
}

static const char *describe_raw(Arena *arena, const DdcRequest *request) {
    const char *text = arena_format(arena, "I2C 0x%02X", request->address);
    if (request->write.size > 0) {
        text = arena_format(arena, "%s, write %s", text,
                            bytes_preview(arena, request->write, DESCRIBED_BYTES));
    }
    return request->read_size > 0 ? arena_format(arena, "%s, read %zu", text, request->read_size)
                                  : text;
}

static const char *read_raw(Json value, DdcRequest *request) {
    int64_t read_size = 0;
    request->kind = DDC_RAW;
    if (!allow_only(value, "address",
                    JSON_WORDS("address", "write", "read", "delay", "style", "ignore_stretch",
                               "timeout")) ||
        !json_require(value, "address") ||
        !read_address(json_member(value, "address"), &request->address) ||
        !read_bytes(json_member(value, "write"), DDC_TRANSFER_LIMIT, &request->write) ||
        !json_integer(json_member(value, "read"), 0, DDC_TRANSFER_LIMIT, &read_size)) {
        return NULL;
    }
    request->read_size = (size_t)read_size;
    Json style = json_member(value, "style");
    if (request->style == DDC_BYTE_BY_BYTE) {
        (void)json_fail(style, "byte-by-byte is only for reading the EDID");
        return NULL;
    }
    if (request->address == DDC_CI_ADDRESS && !json_is_word(style, "repeated-start")) {
        request->delay = DDC_CI_REPLY_DELAY;
    }
    return json_time(json_member(value, "delay"), &request->delay)
               ? describe_raw(value.document->arena, request)
               : NULL;
}

static const char *read_vcp(Json value, DdcRequest *request) {
    int64_t code = 0, setting = 0;
    size_t sets = 0;
    bool gets = true;
    if (!allow_only(value, "vcp", JSON_WORDS("vcp", "get", "set", "ignore_stretch", "timeout")) ||
        !json_require(value, "vcp") || !json_one_of(value, JSON_WORDS("get", "set"), &sets) ||
        !json_integer(json_member(value, "vcp"), 0, UINT8_MAX, &code) ||
        !json_integer(json_member(value, "set"), 0, UINT16_MAX, &setting) ||
        !json_bool(json_member(value, "get"), &gets) ||
        !(gets || json_fail(json_member(value, "get"), "it can only be true"))) {
        return NULL;
    }
    request->kind = sets ? DDC_SET_VCP : DDC_GET_VCP;
    request->vcp_code = (uint8_t)code;
    request->vcp_value = (uint16_t)setting;
    Arena *arena = value.document->arena;
    return sets ? arena_format(arena, "set VCP 0x%02X to %u", request->vcp_code, request->vcp_value)
                : arena_format(arena, "get VCP 0x%02X", request->vcp_code);
}

static bool read_recording(Json value, I2cRecording *recording) {
    Json file = json_member(value, "replay");
    const char *path = NULL;
    CaptureOptions format = {0};
    I2cCaptureOptions options = {.scl_flag = "\"scl\"", .sda_flag = "\"sda\""};
    Json threshold = json_member(value, "threshold");
    options.edges.mode = json_present(threshold) ? SLICE_FIXED : SLICE_AUTO;
    if (!json_input_path(file, &path) || !json_channel(json_member(value, "scl"), &options.scl) ||
        !json_channel(json_member(value, "sda"), &options.sda) ||
        !json_quantity(json_member(value, "rate"), (QuantityRange){UNIT_HERTZ, 1, 1e12},
                       &format.rate) ||
        !json_quantity(threshold, (QuantityRange){UNIT_VOLT, -1000, 1000},
                       &options.edges.threshold)) {
        return false;
    }
    Capture *capture = capture_open(path, &format, json_error(file));
    if (capture == NULL) {
        return json_blame(file);
    }
    bool ok =
        i2c_capture_decode(file.document->arena, capture, &options, recording, json_error(file));
    capture_close(capture);
    return ok || json_blame(file);
}

static const char *read_replay(Json value, DdcRequest *request) {
    I2cRecording recording;
    if (!allow_only(
            value, "replay",
            JSON_WORDS("replay", "scl", "sda", "rate", "threshold", "ignore_stretch", "timeout")) ||
        !read_recording(value, &recording)) {
        return NULL;
    }
    request->kind = DDC_REPLAY;
    request->recording = recording.transfers;
    request->recording_count = recording.transfer_count;
    // To two digits, so that sampling error cannot turn 100 kHz into a breach of the limit.
    double hz = fmin(fmax(recording.clock_hz, DDC_MIN_HZ), DDC_MAX_HZ);
    double step = pow(10, floor(log10(hz)) - 1);
    request->hz = llround(round(hz / step) * step);
    return arena_format(value.document->arena, "replay %zu recorded I2C transfer%s",
                        recording.transfer_count, plural(recording.transfer_count));
}

// Gives the description, or NULL after an error.
static const char *read_form(Json value, DdcRequest *request) {
    Json read = json_member(value, "read");
    if (json_present(json_member(value, "replay"))) {
        return read_replay(value, request);
    }
    if (json_present(json_member(value, "vcp")) || json_present(json_member(value, "get")) ||
        json_present(json_member(value, "set"))) {
        return read_vcp(value, request);
    }
    if (json_is_word(read, "edid") ||
        (json_is_text(read) && !json_present(json_member(value, "address")))) {
        return read_edid(value, request);
    }
    if (json_present(read) || json_present(json_member(value, "write")) ||
        json_present(json_member(value, "address"))) {
        return read_raw(value, request);
    }
    (void)json_fail(value, "it needs \"read\": \"edid\", or one of address, vcp and replay");
    return NULL;
}

static bool read_channel(Json value, const ChipModel *chip, DdcRequest *request) {
    int64_t channel = 0;
    if (!json_integer(value, 0, DDC_CHANNEL_COUNT - 1, &channel)) {
        return false;
    }
    request->channel = (uint8_t)channel;
    return channel == 0 || chip_pin(chip, "SCL1") != PIN_NONE ||
           json_fail(value, "%s has only DDC channel 0", chip->name);
}

static bool read_pace(Json value, DdcRequest *request) {
    double hz = (double)request->hz;
    QuantityRange speeds = {UNIT_HERTZ, DDC_MIN_HZ,
                            request->kind == DDC_READ_EDID_DDC1 ? DDC1_MAX_HZ : DDC_MAX_HZ};
    Json timeout = json_member(value, "timeout");
    if (!json_quantity(json_member(value, "speed"), speeds, &hz) ||
        !json_bool(json_member(value, "ignore_stretch"), &request->ignores_stretch) ||
        !json_time(timeout, &request->timeout)) {
        return false;
    }
    request->hz = llround(hz);
    return !json_present(timeout) || request->timeout > 0 ||
           json_fail(timeout, "a timeout must be above 0");
}

bool read_ddc(Json value, Scenario *scenario, Event *event) {
    DdcRequest *request = ARENA_NEW(&scenario->arena, DdcRequest, 1);
    event->ddc.request = request;
    event->ddc.save = NULL;
    if (!json_check_object(value, &DDC_SHAPE) ||
        !read_style(json_member(value, "style"), request)) {
        return false;
    }
    event->description = read_form(value, request);
    return event->description != NULL && read_pace(value, request) &&
           read_channel(json_member(value, "channel"), scenario->chip, request) &&
           json_output_name(json_member(value, "save"), &event->ddc.save);
}

// Where the built-in firmware looks for its memory: the first pair that the chip has.
static void choose_default_pins(const ChipModel *chip, I2cMemorySetup *setup) {
    static const char *const PAIRS[][2] = {{"SCL1", "SDA1"}, {"P15", "P14"}, {"PB5", "PB4"}};
    for (size_t i = 0; i < COUNT_OF(PAIRS) && setup->scl == NULL; i++) {
        if (chip_pin(chip, PAIRS[i][0]) != PIN_NONE) {
            setup->scl = PAIRS[i][0];
            setup->sda = PAIRS[i][1];
        }
    }
}

static bool read_memory_pin(Json memory, const char *key, const Scenario *scenario,
                            const char **name) {
    Json value = json_member(memory, key);
    PinId pin;
    return (*name != NULL || json_require(memory, key)) && json_text(value, name) &&
           (chip_find_pin(scenario->chip, &scenario->chip_options, *name, &pin,
                          json_error(value)) ||
            json_blame(value));
}

static bool read_memory_pins(Json value, const Scenario *scenario, I2cMemorySetup *setup) {
    choose_default_pins(scenario->chip, setup);
    Json pullup = json_member(value, "pullup");
    if (!read_memory_pin(value, "scl", scenario, &setup->scl) ||
        !read_memory_pin(value, "sda", scenario, &setup->sda)) {
        return false;
    }
    if (chip_pin(scenario->chip, setup->scl) == chip_pin(scenario->chip, setup->sda)) {
        return json_fail(value, "scl and sda are both on %s; they need two pins", setup->scl);
    }
    if (json_is_word(pullup, "none")) {
        setup->pullup_ohms = INFINITY;
        return true;
    }
    return json_quantity(pullup, (QuantityRange){UNIT_OHM, 1, 1e9}, &setup->pullup_ohms);
}

static bool read_memory_type(Json value, I2cMemorySetup *setup) {
    Json type = json_member(value, "type"), address = json_member(value, "address");
    const char *name = "24C02";
    if (!json_text(type, &name) || !read_address(address, &setup->address)) {
        return false;
    }
    setup->type = i2c_memory_find_type(name, json_error(type));
    if (setup->type == NULL) {
        return json_blame(type);
    }
    unsigned count = i2c_memory_address_count(setup->type);
    if (setup->address < MEMORY_ADDRESS || setup->address > MEMORY_ADDRESS + 7) {
        return json_fail(address, "a 24C memory's address is from 0x50 to 0x57");
    }
    return setup->address % count == 0 ||
           json_fail(address, "a %s answers to %u addresses, so its first is a multiple of %u",
                     setup->type->name, count, count);
}

static bool read_memory_contents(Json value, Arena *arena, I2cMemorySetup *setup) {
    Json file = json_member(value, "file");
    const char *path = NULL;
    if (!json_present(file)) {
        return read_bytes(json_member(value, "bytes"), setup->type->size, &setup->contents);
    }
    return json_forbid(value, "bytes", "file") && json_input_path(file, &path) &&
           (file_read(arena, path, setup->type->size, &setup->contents, json_error(file)) ||
            json_blame(file));
}

bool read_memory(Json value, Scenario *scenario) {
    if (!json_present(value)) {
        return true;
    }
    I2cMemorySetup *setup = ARENA_NEW(&scenario->arena, I2cMemorySetup, 1);
    *setup = (I2cMemorySetup){.address = MEMORY_ADDRESS,
                              .pullup_ohms = MEMORY_PULLUP_OHMS,
                              .write_time = MEMORY_WRITE_TIME};
    scenario->memory = setup;
    return json_check_object(value, &MEMORY_SHAPE) && read_memory_type(value, setup) &&
           read_memory_pins(value, scenario, setup) &&
           read_memory_contents(value, &scenario->arena, setup) &&
           json_time(json_member(value, "write_time"), &setup->write_time) &&
           json_bool(json_member(value, "write_protect"), &setup->write_protected) &&
           json_output_name(json_member(value, "save"), &setup->save);
}
