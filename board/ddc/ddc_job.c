#include "board/ddc/ddc_job.h"

#include "board/ddc/edid.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    CI_HOST = 0x51,       // the source address in a request
    CI_REPLY_SEED = 0x50, // stands for the host in a reply's checksum
    CI_LENGTH_FLAG = 0x80,
    CI_GET = 0x01,
    CI_REPLY = 0x02,
    CI_SET = 0x03,
    CI_REPLY_SIZE = 11,
    DDC1_FRAME_BITS = 9,
    DDC1_SEARCH_BITS = (4 * EDID_BLOCK_SIZE + 2 * EDID_HEADER_SIZE) * DDC1_FRAME_BITS,
};

// The header's last 64 bits on the wire, null bits included. Eight zeros come before them.
static const uint64_t DDC1_HEADER_TAIL = ~UINT64_C(0x1FE);

bool ddc_job_fail(DdcJob *job, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(job->result->failure, sizeof job->result->failure, format, arguments);
    va_end(arguments);
    job->result->ok = false;
    return false;
}

static bool succeed(DdcJob *job) {
    job->result->ok = true;
    job->result->failure[0] = '\0';
    return false;
}

static void make_room(DdcJob *job, size_t size) {
    Bytes *bytes = &job->result->bytes;
    job->room = ARENA_NEW(job->arena, uint8_t, size + 1);
    if (bytes->size > 0) {
        memcpy(job->room, bytes->data, bytes->size);
    }
    bytes->data = job->room;
    job->wanted = size;
}

// A read must take a byte before it can end, even one that the recorded monitor refused.
static size_t replayed_size(const I2cTransfer *recorded) {
    return recorded->reads && recorded->size == 0 ? 1 : recorded->size;
}

DdcJob ddc_job_begin(Arena *arena, DdcResult *result) {
    const DdcRequest *request = result->request;
    size_t size = request->kind == DDC_RAW       ? request->read_size
                  : request->kind == DDC_GET_VCP ? CI_REPLY_SIZE
                                                 : EDID_BLOCK_SIZE;
    for (size_t i = 0; i < request->recording_count; i++) {
        size += request->recording[i].reads ? replayed_size(&request->recording[i]) : 0;
    }
    DdcJob job = {.arena = arena, .result = result, .recent_bits = UINT64_MAX, .older_bits = 0xFF};
    make_room(&job, size);
    return job;
}

static bool order_write(DdcJob *job, I2cOrder *order, uint8_t address, Bytes bytes, bool stops) {
    order->address = address;
    order->write = bytes.size > 0 ? arena_copy(job->arena, bytes.data, bytes.size, 1) : NULL;
    order->size = bytes.size;
    order->stops = stops;
    return true;
}

static bool order_read(DdcJob *job, I2cOrder *order, uint8_t address, size_t size) {
    order->address = address;
    order->read = job->room + job->result->bytes.size;
    order->size = size;
    order->stops = true;
    return true;
}

// Judges the block that has just come in. False when the request ends with it.
static bool take_edid_block(DdcJob *job) {
    size_t size = job->result->bytes.size;
    size_t number = size / EDID_BLOCK_SIZE - 1;
    const uint8_t *block = job->room + size - EDID_BLOCK_SIZE;
    if (number == 0 && !edid_has_header(block)) {
        return ddc_job_fail(job, "what was read does not begin with the EDID header");
    }
    if (block[EDID_BLOCK_SIZE - 1] != edid_checksum(block)) {
        return ddc_job_fail(job, "the checksum of block %zu is 0x%02X; its bytes need 0x%02X",
                            number, block[EDID_BLOCK_SIZE - 1], edid_checksum(block));
    }
    if (number > 0 && edid_has_header(block)) {
        return ddc_job_fail(job, "extension block %zu is the base block again", number);
    }
    if (number == 0 && block[EDID_EXTENSION_COUNT_AT] != 0) {
        make_room(job, (1 + (size_t)block[EDID_EXTENSION_COUNT_AT]) * EDID_BLOCK_SIZE);
    }
    return size < job->wanted || succeed(job);
}

static bool next_for_edid(DdcJob *job, const I2cTransfer *last, I2cOrder *order) {
    DdcStyle style = job->result->request->style;
    size_t position = job->result->bytes.size;
    if (last != NULL && last->reads && position % EDID_BLOCK_SIZE == 0 && !take_edid_block(job)) {
        return false;
    }
    if (last != NULL && !last->reads && last->address == EDID_ADDRESS) {
        return order_read(job, order, EDID_ADDRESS,
                          style == DDC_BYTE_BY_BYTE ? 1 : EDID_BLOCK_SIZE);
    }
    uint8_t segment = (uint8_t)(position / EDID_SEGMENT_SIZE);
    if (segment != 0 && last != NULL && last->reads) {
        return order_write(job, order, EDID_SEGMENT_ADDRESS, (Bytes){&segment, 1}, false);
    }
    // A STOP would clear the segment pointer.
    uint8_t offset = (uint8_t)(position % EDID_SEGMENT_SIZE);
    return order_write(job, order, EDID_ADDRESS, (Bytes){&offset, 1},
                       style == DDC_STOP_AND_START && segment == 0);
}

static bool next_for_raw(DdcJob *job, const I2cTransfer *last, I2cOrder *order) {
    const DdcRequest *request = job->result->request;
    if (last == NULL && (request->write.size > 0 || request->read_size == 0)) {
        bool stops =
            request->read_size == 0 || request->delay > 0 || request->style != DDC_REPEATED_START;
        return order_write(job, order, request->address, request->write, stops);
    }
    if (last != NULL && (last->reads || request->read_size == 0)) {
        return succeed(job);
    }
    order->not_before += last != NULL ? request->delay : 0;
    return order_read(job, order, request->address, request->read_size);
}

static uint8_t ci_checksum(uint8_t seed, const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        seed ^= bytes[i];
    }
    return seed;
}

static bool order_ci_message(DdcJob *job, I2cOrder *order) {
    const DdcRequest *request = job->result->request;
    bool sets = request->kind == DDC_SET_VCP;
    size_t length = sets ? 4 : 2;
    uint8_t message[7] = {
        CI_HOST,           (uint8_t)(CI_LENGTH_FLAG | length), sets ? CI_SET : CI_GET,
        request->vcp_code, (uint8_t)(request->vcp_value >> 8), (uint8_t)request->vcp_value};
    message[2 + length] = ci_checksum(DDC_CI_ADDRESS << 1, message, 2 + length);
    return order_write(job, order, DDC_CI_ADDRESS, (Bytes){message, 3 + length}, true);
}

static bool take_ci_reply(DdcJob *job) {
    const uint8_t *reply = job->room;
    uint8_t code = job->result->request->vcp_code;
    if (reply[0] == DDC_CI_ADDRESS << 1 && reply[1] == CI_LENGTH_FLAG) {
        return ddc_job_fail(job, "the monitor sent the null message: it has no answer");
    }
    if (reply[0] != DDC_CI_ADDRESS << 1 || reply[1] != (CI_LENGTH_FLAG | 8) ||
        reply[2] != CI_REPLY) {
        return ddc_job_fail(job, "the reply begins %02X %02X %02X, not 6E 88 02", reply[0],
                            reply[1], reply[2]);
    }
    uint8_t checksum = ci_checksum(CI_REPLY_SEED, reply, CI_REPLY_SIZE - 1);
    if (reply[CI_REPLY_SIZE - 1] != checksum) {
        return ddc_job_fail(job, "the reply's checksum is 0x%02X; its bytes need 0x%02X",
                            reply[CI_REPLY_SIZE - 1], checksum);
    }
    if (reply[3] != 0) {
        return ddc_job_fail(job, "the monitor does not support code 0x%02X", code);
    }
    if (reply[4] != code) {
        return ddc_job_fail(job, "the reply is for code 0x%02X, not 0x%02X", reply[4], code);
    }
    job->result->has_value = true;
    job->result->maximum = (uint16_t)(reply[6] << 8 | reply[7]);
    job->result->value = (uint16_t)(reply[8] << 8 | reply[9]);
    return succeed(job);
}

static bool next_for_vcp(DdcJob *job, const I2cTransfer *last, I2cOrder *order) {
    if (last == NULL) {
        return order_ci_message(job, order);
    }
    if (job->result->request->kind == DDC_SET_VCP) {
        return succeed(job);
    }
    if (last->reads) {
        return take_ci_reply(job);
    }
    order->not_before += DDC_CI_REPLY_DELAY;
    return order_read(job, order, DDC_CI_ADDRESS, CI_REPLY_SIZE);
}

static void compare(DdcJob *job, int32_t byte, bool is_acknowledge, uint8_t recorded,
                    uint8_t answered) {
    DdcResult *result = job->result;
    if (recorded == answered) {
        return;
    }
    if (result->difference_total++ < DDC_DIFFERENCE_LIMIT) {
        ARENA_APPEND(
            job->arena, result->differences, result->difference_count,
            (DdcDifference){result->transfer_count - 1, byte, is_acknowledge, recorded, answered});
    }
    if (is_acknowledge && !answered && job->refused_transfer == 0) {
        job->refused_transfer = result->transfer_count;
    }
}

static void compare_transfer(DdcJob *job, const I2cTransfer *recorded, const I2cTransfer *made) {
    compare(job, DDC_ADDRESS_BYTE, true, recorded->acknowledged, made->acknowledged);
    for (size_t i = 0; i < made->size && i < recorded->size; i++) {
        if (made->reads) {
            compare(job, (int32_t)i, false, recorded->bytes[i], made->bytes[i]);
        } else {
            compare(job, (int32_t)i, true, i + 1 < recorded->size || recorded->last_acknowledged,
                    i + 1 < made->size || made->last_acknowledged);
        }
    }
}

static bool end_replay(DdcJob *job) {
    if (job->refused_transfer == 0) {
        return succeed(job);
    }
    return ddc_job_fail(job, "transfer %zu, to 0x%02X, got a NAK where the recording has an ACK",
                        job->refused_transfer,
                        job->result->request->recording[job->refused_transfer - 1].address);
}

static bool next_for_replay(DdcJob *job, const I2cTransfer *last, I2cOrder *order) {
    const DdcRequest *request = job->result->request;
    size_t index = job->result->transfer_count;
    if (last != NULL) {
        compare_transfer(job, &request->recording[index - 1], last);
    }
    if (index == request->recording_count) {
        return end_replay(job);
    }
    const I2cTransfer *next = &request->recording[index];
    order->not_before += last != NULL ? next->at - next[-1].end : 0;
    if (next->reads) {
        order_read(job, order, next->address, replayed_size(next));
        order->acknowledges_last = next->size > 0 && next->last_acknowledged;
    } else {
        order_write(job, order, next->address, (Bytes){next->bytes, next->size}, true);
    }
    order->stops = next->stops || index + 1 == request->recording_count;
    return true;
}

static bool check_acknowledged(DdcJob *job, const I2cTransfer *transfer) {
    if (!transfer->acknowledged) {
        return ddc_job_fail(job, "nothing acknowledged address 0x%02X", transfer->address);
    }
    return transfer->reads || transfer->last_acknowledged ||
           ddc_job_fail(job, "byte %zu of the write to 0x%02X was not acknowledged", transfer->size,
                        transfer->address);
}

bool ddc_job_next(DdcJob *job, Picoseconds now, I2cOrder *order) {
    const DdcResult *result = job->result;
    const I2cTransfer *last =
        result->transfer_count > 0 ? &result->transfers[result->transfer_count - 1] : NULL;
    *order = (I2cOrder){.not_before = now};
    if (result->request->kind == DDC_REPLAY) {
        return next_for_replay(job, last, order);
    }
    if (last != NULL && !check_acknowledged(job, last)) {
        return false;
    }
    switch (result->request->kind) {
    case DDC_READ_EDID:
        return next_for_edid(job, last, order);
    case DDC_RAW:
        return next_for_raw(job, last, order);
    default:
        return next_for_vcp(job, last, order);
    }
}

static bool seek_header(DdcJob *job) {
    if (job->recent_bits == DDC1_HEADER_TAIL && job->older_bits == 0) {
        memcpy(job->room, EDID_HEADER, EDID_HEADER_SIZE);
        job->result->bytes.size = EDID_HEADER_SIZE;
        job->bit_count = 0;
    }
    return job->bit_count < DDC1_SEARCH_BITS ||
           ddc_job_fail(job, "no EDID header in %d clocks%s", DDC1_SEARCH_BITS,
                        job->sda_was_low
                            ? ""
                            : ": SDA stayed high, as it does once a monitor has changed to DDC2B");
}

bool ddc_job_take_bit(DdcJob *job, bool bit) {
    Bytes *bytes = &job->result->bytes;
    job->older_bits = (uint8_t)((uint64_t)job->older_bits << 1 | job->recent_bits >> 63);
    job->recent_bits = job->recent_bits << 1 | bit;
    job->sda_was_low |= !bit;
    job->bit_count++;
    if (bytes->size == 0) {
        return seek_header(job);
    }
    if (job->bit_count % DDC1_FRAME_BITS != 0) {
        return true;
    }
    job->room[bytes->size++] = (uint8_t)(job->recent_bits >> 1);
    // A monitor may leave its extensions out of the stream.
    if (bytes->size == EDID_BLOCK_SIZE + EDID_HEADER_SIZE &&
        edid_has_header(job->room + EDID_BLOCK_SIZE)) {
        bytes->size = EDID_BLOCK_SIZE;
        return succeed(job);
    }
    return bytes->size % EDID_BLOCK_SIZE != 0 || take_edid_block(job);
}
