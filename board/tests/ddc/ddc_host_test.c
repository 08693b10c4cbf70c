#include "board/ddc/ddc_job.h"
#include "board/ddc/edid.h"
#include "board/tests/support/i2c_bench.h"
#include "board/tests/support/mock_monitor.h"
#include "mcu/peripherals/ddc1.h"
#include "waveforms/tests/support/testing.h"

typedef struct {
    MockMonitor *monitor;
    I2cBench *bench;
} Rig;

static Rig make_rig(size_t blocks) {
    MockMonitor *monitor = mock_monitor_create(make_test_edid(blocks, 1));
    return (Rig){monitor, i2c_bench_create(&monitor->part)};
}

static void assert_failure(DdcResult result, const char *cause) {
    assert_false(result.ok);
    assert_contains(result.failure, cause);
}

static void every_style_reads_every_block_within_the_bus_timing(void **state) {
    (void)state;
    for (DdcStyle style = 0; style <= DDC_BYTE_BY_BYTE; style++) {
        for (size_t blocks = 1; blocks <= 4; blocks++) {
            Rig rig = make_rig(blocks);
            rig.monitor->stretch = (Picoseconds)(blocks - 1) * 5 * MICROSECOND;
            DdcResult result = i2c_bench_ask(rig.bench, (DdcRequest){.style = style});
            assert_string_equal(result.failure, "");
            assert_true(result.ok);
            assert_same_bytes(result.bytes, rig.monitor->edid);
            assert_int_equal(rig.bench->findings.total, 0);
            assert_int_equal(result.transfers[0].stops, style == DDC_STOP_AND_START);
            assert_int_equal(result.transfers[1].size, style == DDC_BYTE_BY_BYTE ? 1 : 128);
            assert_false(result.transfers[1].last_acknowledged);
        }
    }
}

static void the_stretch_counts_from_when_the_host_lets_go(void **state) {
    (void)state;
    Rig rig = make_rig(1);
    assert_int_equal(i2c_bench_ask(rig.bench, (DdcRequest){0}).longest_stretch, 0);
    rig.monitor->stretch = 30 * MICROSECOND;
    // The answer, then 0.5 µs of set-up, less the host's own 5.2 µs.
    assert_int_equal(i2c_bench_ask(rig.bench, (DdcRequest){0}).longest_stretch, 25300 * NANOSECOND);
}

static void a_byte_takes_nine_periods_at_any_rate(void **state) {
    (void)state;
    static const int64_t RATES[] = {1000, 3125, 100000, 101000, 400000};
    for (size_t i = 0; i < COUNT_OF(RATES); i++) {
        Rig rig = make_rig(1);
        DdcResult result = i2c_bench_ask(rig.bench, (DdcRequest){.hz = RATES[i]});
        assert_true(result.ok);
        const I2cTransfer *read = &result.transfers[1];
        // Half a period of START, 129 bytes, and a period of STOP.
        assert_near(time_to_seconds(read->end - read->at) * (double)RATES[i], 129 * 9 + 1.5, 0.05);
        assert_int_equal(rig.bench->findings.total > 0, RATES[i] > 100000);
    }
}

static void a_host_that_ignores_stretching_reads_rubbish(void **state) {
    (void)state;
    Rig rig = make_rig(1);
    assert_true(i2c_bench_ask(rig.bench, (DdcRequest){.ignores_stretch = true}).ok);
    rig.monitor->stretch = 25 * MICROSECOND;
    assert_failure(i2c_bench_ask(rig.bench, (DdcRequest){.ignores_stretch = true}),
                   "stretched the clock");
    assert_true(i2c_bench_ask(rig.bench, (DdcRequest){.ignores_stretch = true, .hz = 10000}).ok);
}

static void a_long_run_stops_listing_its_transfers(void **state) {
    (void)state;
    enum { TRANSFERS = 2 * EDID_BLOCK_SIZE }; // an offset and a read for each byte
    Rig rig = make_rig(1);
    const DdcRequest request = {.style = DDC_BYTE_BY_BYTE};
    for (size_t listed = 0; listed < DDC_LISTED_LIMIT; listed += TRANSFERS) {
        assert_int_equal(i2c_bench_ask(rig.bench, request).transfer_count, TRANSFERS);
    }
    const DdcResult result = i2c_bench_ask(rig.bench, request);
    assert_true(result.ok);
    assert_same_bytes(result.bytes, rig.monitor->edid);
    assert_int_equal(result.transfer_count, 1);
    assert_int_equal(result.unlisted_count, TRANSFERS - 1);
}

static void a_bad_edid_is_not_ok(void **state) {
    (void)state;
    Rig rig = make_rig(2);
    uint8_t *bytes = (uint8_t *)rig.monitor->edid.data;
    bytes[200]++;
    assert_failure(i2c_bench_ask(rig.bench, (DdcRequest){0}), "checksum of block 1");
    rig.monitor->edid.size = EDID_BLOCK_SIZE;
    assert_failure(i2c_bench_ask(rig.bench, (DdcRequest){0}), "the base block again");
    bytes[0]++;
    assert_failure(i2c_bench_ask(rig.bench, (DdcRequest){0}), "EDID header");
}

static void a_nak_ends_the_request_with_a_stop(void **state) {
    (void)state;
    Rig rig = make_rig(1);
    DdcRequest request = {.kind = DDC_RAW, .address = 0x51, .write = BYTES(1, 2), .read_size = 4};
    DdcResult result = i2c_bench_ask(rig.bench, request);
    assert_failure(result, "nothing acknowledged address 0x51");
    assert_true(result.transfer_count == 1 && result.transfers[0].stops);
    rig.monitor->refuses_data = true;
    request.address = 0x50;
    assert_failure(i2c_bench_ask(rig.bench, request), "byte 1 of the write to 0x50");
    assert_true(rig.bench->lines.scl && rig.bench->lines.sda);
}

static void a_stuck_bus_fails_and_the_next_request_works(void **state) {
    (void)state;
    Rig rig = make_rig(1);
    rig.bench->allowed.scl = false;
    DdcResult result = i2c_bench_ask(rig.bench, (DdcRequest){0});
    assert_failure(result, "SCL was held low");
    assert_int_equal(result.end - result.at, DDC_DEFAULT_TIMEOUT);
    rig.bench->allowed = (I2cLines){.scl = true, .sda = false};
    assert_failure(i2c_bench_ask(rig.bench, (DdcRequest){0}), "SDA is held low");
    rig.bench->allowed = I2C_LINES_IDLE;
    assert_true(i2c_bench_ask(rig.bench, (DdcRequest){0}).ok);
}

static void the_host_frees_a_slave_that_was_left_sending_zeros(void **state) {
    (void)state;
    Rig rig = make_rig(1);
    rig.monitor->stretch = 3 * MILLISECOND;
    DdcRequest impatient = {
        .kind = DDC_RAW, .address = 0x50, .read_size = 1, .timeout = MILLISECOND};
    assert_failure(i2c_bench_ask(rig.bench, impatient), "timeout of 1 ms");
    assert_false(rig.bench->lines.sda);
    rig.monitor->stretch = 0;
    assert_true(i2c_bench_ask(rig.bench, (DdcRequest){0}).ok);
}

static void two_masters_take_turns(void **state) {
    (void)state;
    Rig rig = make_rig(1);
    DdcHost *other = ddc_host_create(test_arena(), 1);
    rig.bench->parts[rig.bench->part_count++] = ddc_host_part(other);
    static const DdcRequest READ = {0};
    ddc_host_submit(other, 0, &READ);
    i2c_bench_run(rig.bench, MILLISECOND);
    assert_failure(i2c_bench_ask(rig.bench, (DdcRequest){.timeout = MILLISECOND}), "in use");
    ddc_host_submit(other, rig.bench->now, &READ);
    i2c_bench_run(rig.bench, rig.bench->now + MILLISECOND);
    DdcResult result = i2c_bench_ask(rig.bench, READ);
    size_t count;
    const DdcResult *others = ddc_host_results(other, &count);
    assert_true(result.ok && others[0].ok && others[1].ok);
    assert_true(result.transfers[0].at > others[1].end);
}

static void unfinished_requests_are_not_ok(void **state) {
    (void)state;
    Rig rig = make_rig(1);
    static const DdcRequest READ = {0};
    for (int i = 0; i < 20; i++) {
        ddc_host_submit(rig.bench->host, rig.bench->now, &READ);
        i2c_bench_run(rig.bench, rig.bench->now + MILLISECOND);
    }
    size_t count;
    const DdcResult *results = ddc_host_results(rig.bench->host, &count);
    assert_int_equal(count, 20);
    assert_true(results[0].ok);
    assert_failure(results[1], "was finished");
    assert_in_range(results[1].bytes.size, 80, 95); // 8.2 ms at 90 µs a byte
    assert_failure(results[2], "began");
}

// The checksums are the XOR of all bytes: from 6E in a request, from 50 in a reply.
static void ddc_ci_has_the_standards_bytes_and_delays(void **state) {
    (void)state;
    Rig rig = make_rig(1);
    rig.monitor->reply = BYTES(0x6E, 0x88, 0x02, 0x00, 0x10, 0x00, 0x01, 0x64, 0x00, 0x32, 0xF3);
    DdcResult set = i2c_bench_ask(
        rig.bench, (DdcRequest){.kind = DDC_SET_VCP, .vcp_code = 0x10, .vcp_value = 0x1C8});
    assert_true(set.ok);
    assert_same_bytes((Bytes){set.transfers[0].bytes, set.transfers[0].size},
                      BYTES(0x51, 0x84, 0x03, 0x10, 0x01, 0xC8, 0x61));
    DdcResult get = i2c_bench_ask(rig.bench, (DdcRequest){.kind = DDC_GET_VCP, .vcp_code = 0x10});
    assert_true(get.ok && get.has_value);
    assert_same_bytes((Bytes){get.transfers[0].bytes, get.transfers[0].size},
                      BYTES(0x51, 0x82, 0x01, 0x10, 0xAC));
    assert_int_equal(get.value, 0x32);
    assert_int_equal(get.maximum, 0x164);
    assert_int_equal(get.transfers[0].at - set.end, 50 * MILLISECOND);
    assert_int_equal(get.transfers[1].at - get.transfers[0].end, 40 * MILLISECOND);
}

static void bad_ddc_ci_replies_are_explained(void **state) {
    (void)state;
    const struct {
        Bytes reply;
        const char *cause;
    } cases[] = {
        {BYTES(0x6E, 0x80, 0xBE), "null message"},
        {BYTES(0xFF), "begins FF FF FF"},
        {BYTES(0x6E, 0x88, 0x02, 0x00, 0x10, 0, 0, 0, 0, 0, 0x00), "need 0xA4"},
        {BYTES(0x6E, 0x88, 0x02, 0x01, 0x10, 0, 0, 0, 0, 0, 0xA5), "does not support code 0x10"},
        {BYTES(0x6E, 0x88, 0x02, 0x00, 0x12, 0, 0, 0, 0, 0, 0xA6), "is for code 0x12"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Rig rig = make_rig(1);
        rig.monitor->reply = cases[i].reply;
        assert_failure(
            i2c_bench_ask(rig.bench, (DdcRequest){.kind = DDC_GET_VCP, .vcp_code = 0x10}),
            cases[i].cause);
    }
}

static void a_replay_keeps_the_gaps_and_lists_other_answers(void **state) {
    (void)state;
    I2cTransfer recording[] = {
        {0, MILLISECOND, 0x50, false, true, true, true, (const uint8_t[]){6}, 1},
        {3 * MILLISECOND, 4 * MILLISECOND, 0x50, true, true, false, true,
         (const uint8_t[]){0xFF, 0x55}, 2},
        {5 * MILLISECOND, 6 * MILLISECOND, 0x3A, false, true, true, true, NULL, 0},
    };
    Rig rig = make_rig(1);
    rig.monitor->stretch = 200 * MICROSECOND;
    DdcRequest request = {.kind = DDC_REPLAY, .recording = recording, .recording_count = 2};
    DdcResult result = i2c_bench_ask(rig.bench, request);
    assert_true(result.ok);
    assert_same_bytes(result.bytes, BYTES(0xFF, 0x00));
    assert_int_equal(result.transfers[1].at - result.transfers[0].end, 2 * MILLISECOND);
    assert_int_equal(result.difference_total, 1);
    DdcDifference first = result.differences[0];
    assert_true(first.transfer == 1 && first.byte == 1 && first.recorded == 0x55 &&
                first.answered == 0);
    request.recording_count = 3;
    assert_failure(i2c_bench_ask(rig.bench, request), "transfer 3, to 0x3A, got a NAK");
}

static DdcResult listen_to_stream(Bytes stream, size_t first_byte, unsigned missed_bits) {
    static const DdcRequest REQUEST = {.kind = DDC_READ_EDID_DDC1};
    DdcResult result = {.request = &REQUEST};
    DdcJob job = ddc_job_begin(test_arena(), &result);
    Ddc1 shifter = ddc1_make(DDC1_LOAD_WITH_FIRST_BIT);
    for (size_t next = first_byte, clock = 0;; clock++) {
        next += ddc1_clock(&shifter, 0, stream.data[next % stream.size]);
        ddc1_wake(&shifter, DDC1_DELAY);
        if (clock >= missed_bits && !ddc_job_take_bit(&job, !shifter.pulls_sda)) {
            return result;
        }
    }
}

static void ddc1_finds_the_header_from_anywhere_in_the_stream(void **state) {
    (void)state;
    for (size_t start = 0; start < 256; start++) {
        Bytes edid = make_test_edid(1 + start % 2, start);
        DdcResult result = listen_to_stream(edid, start, 9 + (unsigned)start % 9);
        assert_true(result.ok);
        assert_same_bytes(result.bytes, edid);
    }
    Bytes base_only = {make_test_edid(2, 1).data, EDID_BLOCK_SIZE};
    assert_same_bytes(listen_to_stream(base_only, 5, 0).bytes, base_only);
    assert_failure(listen_to_stream(BYTES(0xFF), 0, 0), "SDA stayed high");
    assert_failure(listen_to_stream(BYTES(0x00, 0xFF), 0, 0), "no EDID header");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_style_reads_every_block_within_the_bus_timing),
        cmocka_unit_test(the_stretch_counts_from_when_the_host_lets_go),
        cmocka_unit_test(a_byte_takes_nine_periods_at_any_rate),
        cmocka_unit_test(a_host_that_ignores_stretching_reads_rubbish),
        cmocka_unit_test(a_long_run_stops_listing_its_transfers),
        cmocka_unit_test(a_bad_edid_is_not_ok),
        cmocka_unit_test(a_nak_ends_the_request_with_a_stop),
        cmocka_unit_test(a_stuck_bus_fails_and_the_next_request_works),
        cmocka_unit_test(the_host_frees_a_slave_that_was_left_sending_zeros),
        cmocka_unit_test(two_masters_take_turns),
        cmocka_unit_test(unfinished_requests_are_not_ok),
        cmocka_unit_test(ddc_ci_has_the_standards_bytes_and_delays),
        cmocka_unit_test(bad_ddc_ci_replies_are_explained),
        cmocka_unit_test(a_replay_keeps_the_gaps_and_lists_other_answers),
        cmocka_unit_test(ddc1_finds_the_header_from_anywhere_in_the_stream),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
