// The PC at the other end of the cable. It takes requests and works through them in order: reading
// the EDID by DDC2B or DDC1, raw I2C, DDC/CI, or the transfers of a recorded PC.
//
// Limitations: it waits for no hot-plug signal and never retries, so a request shows exactly what
// the monitor did the first time.
#pragma once

#include "board/ddc/i2c_transfer.h"
#include "board/part.h"
#include "waveforms/base/text.h"

enum {
    DDC_DEFAULT_HZ = 100000,
    DDC_MIN_HZ = 10,
    DDC_MAX_HZ = 5000000,
    DDC1_MAX_HZ = 25000,
    DDC_TRANSFER_LIMIT = 65536, // bytes in one raw read or write
    DDC_LISTED_LIMIT = 20000,   // transfers; requests that begin after so many list only their last
    DDC_CHANNEL_COUNT = 2,
    DDC_CI_ADDRESS = 0x37,
};
#define DDC_DEFAULT_TIMEOUT (100 * MILLISECOND)
#define DDC_CI_REPLY_DELAY (40 * MILLISECOND)
#define DDC_CI_SET_DELAY (50 * MILLISECOND) // before the next DDC/CI request

typedef enum {
    DDC_READ_EDID,
    DDC_READ_EDID_DDC1,
    DDC_RAW,
    DDC_GET_VCP,
    DDC_SET_VCP,
    DDC_REPLAY,
} DdcKind;

// How a write and the read after it are joined.
typedef enum {
    DDC_REPEATED_START,
    DDC_STOP_AND_START,
    DDC_BYTE_BY_BYTE, // each byte of an EDID has its own offset and read
} DdcStyle;

// Zeroed, it reads the EDID by DDC2B with every default.
typedef struct DdcRequest {
    DdcKind kind;
    DdcStyle style;
    bool ignores_stretch;
    uint8_t channel;     // 1 for the NT6862's second
    int64_t hz;          // of SCL, or of VSYNC for DDC1; 0 for DDC_DEFAULT_HZ or DDC1_MAX_HZ
    Picoseconds timeout; // for a bus that does not move; 0 for DDC_DEFAULT_TIMEOUT

    uint8_t address; // DDC_RAW: writes, then reads; with neither it only calls the address
    Bytes write;
    size_t read_size;
    Picoseconds delay; // between the two; any delay puts a STOP there

    uint8_t vcp_code;
    uint16_t vcp_value;

    const I2cTransfer *recording; // DDC_REPLAY
    size_t recording_count;
} DdcRequest;

// Where the chip's answer was not the recorded one.
typedef struct {
    size_t transfer; // an index into the recording
    int32_t byte;    // within it; DDC_ADDRESS_BYTE for the address
    bool is_acknowledge;
    uint8_t recorded, answered; // bytes, or 1 for ACK and 0 for NAK
} DdcDifference;
enum { DDC_ADDRESS_BYTE = -1, DDC_DIFFERENCE_LIMIT = 256 };

// Right at any moment: until its request has finished, `ok` is false and `failure` says so.
typedef struct {
    const DdcRequest *request;
    Picoseconds at;  // when it was submitted
    Picoseconds end; // TIME_NEVER while unfinished
    bool ok;
    char failure[200]; // empty when ok
    Bytes bytes;       // all that was read
    Picoseconds longest_stretch;
    bool has_value; // a DDC/CI reply gave these two
    uint16_t value, maximum;
    I2cTransfer *transfers;
    size_t transfer_count;
    size_t unlisted_count;      // transfers before those; see DDC_LISTED_LIMIT
    DdcDifference *differences; // the first DDC_DIFFERENCE_LIMIT
    size_t difference_count;
    size_t difference_total;
} DdcResult;

typedef struct DdcHost DdcHost;

// Its terminals are SCL, SDA and VSYNCI, then SCL1 and SDA1 if `channel_count` is 2. It takes
// memory from `arena` as results come in.
DdcHost *ddc_host_create(Arena *arena, size_t channel_count);
Part *ddc_host_part(DdcHost *host);

// Queues a request, which must outlive the host. A call into the part, like `wake`.
void ddc_host_submit(DdcHost *host, Picoseconds now, const DdcRequest *request);

// One for each request, in order.
const DdcResult *ddc_host_results(const DdcHost *host, size_t *count);
