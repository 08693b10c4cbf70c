#include "board/tests/support/i2c_bench.h"

#include "board/ddc/edid.h"
#include "waveforms/base/random.h"
#include "waveforms/tests/support/testing.h"

I2cBench *i2c_bench_create(Part *part) {
    I2cLimits *limits = arena_copy(test_arena(), &I2C_STANDARD_MODE, 1, sizeof *limits);
    limits->data_hold = limits->data_setup = 300 * NANOSECOND;
    I2cBench *bench = ARENA_NEW(test_arena(), I2cBench, 1);
    bench->host = ddc_host_create(test_arena(), 1);
    bench->parts[0] = ddc_host_part(bench->host);
    bench->parts[1] = part;
    bench->part_count = part != NULL ? 2 : 1;
    bench->lines = bench->allowed = I2C_LINES_IDLE;
    bench->timing = i2c_timing_make(limits, "bus", 0);
    return bench;
}

static bool resolve(I2cBench *bench, I2cLine line) {
    bool level = line == I2C_SCL ? bench->allowed.scl : bench->allowed.sda;
    for (size_t i = 0; i < bench->part_count; i++) {
        DriveState drive = bench->parts[i]->terminals[line].drive.high;
        level &= isinf(drive.ohms) || drive.vdd_share > 0;
    }
    if (i2c_lines_change(&bench->lines, line, level) == I2C_EDGE_NONE) {
        return false;
    }
    ARENA_APPEND(test_arena(), bench->samples, bench->sample_count,
                 (BusSample){bench->now, bench->lines});
    i2c_timing_sense(&bench->timing, &bench->findings, bench->now, line, level);
    LogicWave wave = logic_steady(level);
    for (size_t i = 0; i < bench->part_count; i++) {
        bench->parts[i]->sense(bench->parts[i], line, bench->now, &wave);
    }
    return true;
}

void i2c_bench_run(I2cBench *bench, Picoseconds until) {
    for (;;) {
        if (resolve(bench, I2C_SCL) || resolve(bench, I2C_SDA)) {
            continue;
        }
        Part *next = bench->parts[0];
        for (size_t i = 1; i < bench->part_count; i++) {
            next = bench->parts[i]->deadline < next->deadline ? bench->parts[i] : next;
        }
        if (next->deadline >= until) {
            bench->now = until == TIME_NEVER ? bench->now : until;
            return;
        }
        assert_true(next->deadline >= bench->now);
        bench->now = next->deadline;
        next->wake(next, bench->now);
    }
}

DdcResult i2c_bench_ask(I2cBench *bench, DdcRequest request) {
    ddc_host_submit(bench->host, bench->now, arena_copy(test_arena(), &request, 1, sizeof request));
    i2c_bench_run(bench, TIME_NEVER);
    size_t count;
    const DdcResult *results = ddc_host_results(bench->host, &count);
    assert_true(results[count - 1].end != TIME_NEVER);
    return results[count - 1];
}

Bytes make_test_edid(size_t block_count, uint64_t seed) {
    Random random = random_stream(seed, "edid");
    uint8_t *bytes = ARENA_NEW(test_arena(), uint8_t, block_count * EDID_BLOCK_SIZE);
    unsigned sum = 0;
    for (size_t i = 0; i < block_count * EDID_BLOCK_SIZE; i++) {
        bytes[i] = i < EDID_HEADER_SIZE                         ? EDID_HEADER[i]
                   : i == 18                                    ? 1 // the version
                   : i == EDID_EXTENSION_COUNT_AT               ? (uint8_t)(block_count - 1)
                   : i % EDID_BLOCK_SIZE == EDID_BLOCK_SIZE - 1 ? (uint8_t)-sum
                                                                : (uint8_t)random_next(&random);
        sum += bytes[i];
    }
    return (Bytes){bytes, block_count * EDID_BLOCK_SIZE};
}

void assert_same_bytes(Bytes actual, Bytes expected) {
    assert_int_equal(actual.size, expected.size);
    assert_memory_equal(actual.data, expected.data, expected.size);
}
