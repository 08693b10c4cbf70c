#include "board/ddc/i2c_capture.h"

#include "mcu/peripherals/i2c_lines.h"
#include "waveforms/base/names.h"
#include "waveforms/quantity.h"

enum {
    FRAME_BITS = 9,
    TRIAL_EDGE_LIMIT = 50000, // of each pair of channels, when looking for the bus
    FIRST_ADDRESS = 0x08,     // the others are reserved, and are what sync pulses decode to
    LAST_ADDRESS = 0x77,
};
#define NO_CHANNEL SIZE_MAX
#define I2C_CAPTURE_LEAST_RATE 400e3

typedef struct {
    Arena *arena; // NULL in a trial, which only counts
    I2cRecording recording;
    I2cLines lines;
    bool in_transfer, has_address;
    I2cTransfer transfer;
    uint8_t *bytes;
    unsigned bits, bit_count;
    Picoseconds first_rise_at, clocked_time;
    size_t byte_count;
    size_t plausible_count; // bytes in transfers to an ordinary address
} Decoder;

static void end_transfer(Decoder *decoder, Picoseconds at, bool stops) {
    if (decoder->in_transfer && decoder->has_address && decoder->arena != NULL) {
        decoder->transfer.end = at;
        decoder->transfer.stops = stops;
        decoder->transfer.bytes = decoder->bytes;
        ARENA_APPEND(decoder->arena, decoder->recording.transfers,
                     decoder->recording.transfer_count, decoder->transfer);
    }
    decoder->in_transfer = decoder->has_address = false;
    decoder->bit_count = 0;
    decoder->bytes = NULL;
}

static void take_condition(Decoder *decoder, Picoseconds at, bool is_start) {
    // The rise of SCL before a STOP or a repeated START counts as one bit.
    decoder->recording.broken_count += decoder->bit_count > 1;
    end_transfer(decoder, at, !is_start);
    decoder->in_transfer = is_start;
    decoder->transfer = (I2cTransfer){.at = at};
}

static void take_byte(Decoder *decoder, uint8_t byte, bool acknowledged) {
    I2cTransfer *transfer = &decoder->transfer;
    decoder->byte_count++;
    transfer->last_acknowledged = acknowledged;
    if (!decoder->has_address) {
        decoder->has_address = true;
        transfer->address = byte >> 1;
        transfer->reads = (byte & 1) != 0;
        transfer->acknowledged = acknowledged;
    } else if (decoder->arena != NULL) {
        ARENA_APPEND(decoder->arena, decoder->bytes, transfer->size, byte);
    }
    decoder->plausible_count +=
        transfer->address >= FIRST_ADDRESS && transfer->address <= LAST_ADDRESS;
}

static void take_edge(Decoder *decoder, const Edge *edge) {
    I2cEdge meaning = i2c_lines_change(&decoder->lines, (I2cLine)edge->track, edge->level);
    if (meaning == I2C_EDGE_START || meaning == I2C_EDGE_STOP) {
        take_condition(decoder, edge->at, meaning == I2C_EDGE_START);
    }
    if (meaning != I2C_EDGE_RISE || !decoder->in_transfer) {
        return;
    }
    decoder->bits = decoder->bits << 1 | decoder->lines.sda;
    if (decoder->bit_count++ == 0) {
        decoder->first_rise_at = edge->at;
    } else if (decoder->bit_count == FRAME_BITS) {
        decoder->clocked_time += edge->at - decoder->first_rise_at;
        decoder->bit_count = 0;
        take_byte(decoder, (uint8_t)(decoder->bits >> 1), (decoder->bits & 1) == 0);
    }
}

// Within one sample the order of two edges is unknown. Data that moves while the clock is low is
// far likelier than a START or a STOP.
static bool belong_swapped(const Edge *first, const Edge *second, Picoseconds resolution) {
    if (first->track == second->track || second->at - first->at > resolution * 9 / 10) {
        return false;
    }
    return first->track == I2C_SCL ? first->level : !second->level;
}

static bool is_over_limit(const Decoder *decoder) {
    return decoder->recording.transfer_count > I2C_CAPTURE_TRANSFER_LIMIT ||
           decoder->byte_count > I2C_CAPTURE_BYTE_LIMIT;
}

static Decoder decode_pair(Arena *arena, const EdgeSet *set, size_t scl, size_t sda) {
    EdgeMerge lanes[] = {
        [I2C_SCL] = {.track = &set->tracks[scl]}, [I2C_SDA] = {.track = &set->tracks[sda]}};
    Decoder decoder = {.arena = arena,
                       .lines = {set->tracks[scl].first_level, set->tracks[sda].first_level}};
    uint64_t edges_left = arena != NULL ? UINT64_MAX : TRIAL_EDGE_LIMIT;
    Edge held, next;
    if (!edges_next(lanes, COUNT_OF(lanes), &held)) {
        return decoder;
    }
    while (edges_left-- > 0 && !is_over_limit(&decoder) &&
           edges_next(lanes, COUNT_OF(lanes), &next)) {
        bool swapped = belong_swapped(&held, &next, set->resolution);
        take_edge(&decoder, swapped ? &next : &held);
        held = swapped ? held : next;
    }
    take_edge(&decoder, &held);
    end_transfer(&decoder, held.at, false);
    return decoder;
}

// A wrong pair of channels gives at least as many broken transfers as bytes.
static int64_t score_pair(const EdgeSet *set, size_t scl, size_t sda) {
    if (spool_count(set->tracks[scl].times) < 2 * FRAME_BITS ||
        spool_count(set->tracks[sda].times) < 2) {
        return 0;
    }
    Decoder trial = decode_pair(NULL, set, scl, sda);
    return (int64_t)trial.plausible_count - 2 * (int64_t)trial.recording.broken_count;
}

// `given` and `found` hold a channel and a track for each I2cLine.
static bool choose_pair(const EdgeSet *set, const size_t given[2], size_t found[2]) {
    int64_t best = 0;
    for (size_t pair = 0; pair < set->track_count * set->track_count; pair++) {
        size_t scl = pair / set->track_count, sda = pair % set->track_count;
        bool is_scl = set->tracks[scl].channel == given[I2C_SCL];
        bool is_sda = set->tracks[sda].channel == given[I2C_SDA];
        if (scl == sda || (!is_scl && given[I2C_SCL] != NO_CHANNEL) ||
            (!is_sda && given[I2C_SDA] != NO_CHANNEL)) {
            continue;
        }
        int64_t score = is_scl && is_sda ? 1 : score_pair(set, scl, sda);
        if (score > best) {
            best = score;
            found[I2C_SCL] = scl;
            found[I2C_SDA] = sda;
        }
    }
    return best > 0;
}

static size_t channel_called(const CaptureInfo *info, const char *name) {
    for (size_t i = 0; i < info->channel_count; i++) {
        if (names_equal(info->channels[i].name, name)) {
            return i;
        }
    }
    return NO_CHANNEL;
}

// Those given, then as many others as can be searched.
static size_t list_channels(const CaptureInfo *info, const size_t given[2], size_t *channels) {
    size_t count = 0;
    for (size_t line = 0; line < 2; line++) {
        channels[count] = given[line];
        count += given[line] != NO_CHANNEL;
    }
    size_t limit = count == 2 ? 2 : EDGE_TRACK_LIMIT;
    for (size_t i = 0; i < info->channel_count && count < limit; i++) {
        if (i != given[I2C_SCL] && i != given[I2C_SDA]) {
            channels[count++] = i;
        }
    }
    return count;
}

static bool decode_channels(Arena *arena, Capture *capture, const EdgeOptions *options,
                            const size_t given[2], I2cRecording *recording, Error *error) {
    size_t channels[EDGE_TRACK_LIMIT], found[2] = {0};
    size_t count = list_channels(capture_info(capture), given, channels);
    EdgeSet *set = edges_find(capture, channels, count, options, error);
    if (set == NULL) {
        return false;
    }
    Decoder decoder = {0};
    if (choose_pair(set, given, found)) {
        decoder = decode_pair(arena, set, found[I2C_SCL], found[I2C_SDA]);
        decoder.recording.scl = arena_format(arena, "%s", set->tracks[found[I2C_SCL]].name);
        decoder.recording.sda = arena_format(arena, "%s", set->tracks[found[I2C_SDA]].name);
        decoder.recording.clock_hz = (double)decoder.byte_count * (FRAME_BITS - 1) /
                                     time_to_seconds(time_max(decoder.clocked_time, 1));
    }
    edges_destroy(set);
    *recording = decoder.recording;
    return !is_over_limit(&decoder) ||
           error_input(error, "%s: it holds more than the limit of %d I2C transfers or %d bytes",
                       capture_info(capture)->path, I2C_CAPTURE_TRANSFER_LIMIT,
                       I2C_CAPTURE_BYTE_LIMIT);
}

static bool fail_without_traffic(const CaptureInfo *info, const I2cCaptureOptions *options,
                                 Error *error) {
    if (info->channel_count < 2) {
        return error_input(error, "%s: it has one channel, and I2C needs SCL and SDA", info->path);
    }
    if (info->rate > 0 && info->rate < I2C_CAPTURE_LEAST_RATE) {
        return error_input(error,
                           "%s: found no I2C traffic; it is sampled at %s, and a 100 kHz bus needs "
                           "%s or more (for a slower bus, name the channels with %s and %s)",
                           info->path, quantity_text(info->rate, UNIT_HERTZ).text,
                           quantity_text(I2C_CAPTURE_LEAST_RATE, UNIT_HERTZ).text,
                           options->scl_flag, options->sda_flag);
    }
    return error_input(error, "%s: found no I2C traffic; %s and %s name the channels", info->path,
                       options->scl_flag, options->sda_flag);
}

bool i2c_capture_decode(Arena *arena, Capture *capture, const I2cCaptureOptions *options,
                        I2cRecording *recording, Error *error) {
    const CaptureInfo *info = capture_info(capture);
    size_t given[2] = {NO_CHANNEL, NO_CHANNEL};
    if ((options->scl && !capture_find_channel(capture, options->scl, &given[I2C_SCL], error)) ||
        (options->sda && !capture_find_channel(capture, options->sda, &given[I2C_SDA], error))) {
        return false;
    }
    if (given[I2C_SCL] != NO_CHANNEL && given[I2C_SCL] == given[I2C_SDA]) {
        return error_input(error, "%s: SCL and SDA cannot be the same channel", info->path);
    }
    // Channels with the right names come first, but probes do get swapped.
    size_t named[2] = {channel_called(info, "SCL"), channel_called(info, "SDA")};
    if (!options->scl && !options->sda && named[I2C_SCL] != NO_CHANNEL &&
        named[I2C_SDA] != NO_CHANNEL) {
        if (!decode_channels(arena, capture, &options->edges, named, recording, error)) {
            return false;
        }
        if (recording->transfer_count > recording->broken_count) {
            return true;
        }
    }
    return decode_channels(arena, capture, &options->edges, given, recording, error) &&
           (recording->transfer_count > 0 || fail_without_traffic(info, options, error));
}
