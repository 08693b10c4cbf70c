// The slave and the master are tested against each other in board/tests/ddc.
#include "mcu/peripherals/ddc1.h"
#include "mcu/peripherals/i2c_master.h"
#include "mcu/peripherals/i2c_timing.h"
#include "mcu/tests/support/findings.h"
#include "waveforms/tests/support/testing.h"

// Each edge of this waveform comes at exactly the standard's limit; `rule` is the one it tests.
static const struct {
    int64_t after_ns;
    I2cLine line;
    bool level;
    const char *rule;
} EDGES[] = {
    {0, I2C_SDA, false, NULL},
    {4000, I2C_SCL, false, "hold time of a START is 3.999 µs; it must be at least 4 µs"},
    {300, I2C_SDA, true, "data hold time"},
    {4400, I2C_SCL, true, "low time"},
    {4000, I2C_SCL, false, "high time"},
    {6000, I2C_SCL, true, "it must be at most 100 kHz"},
    {4700, I2C_SDA, false, "set-up time of a repeated START"},
    {9000, I2C_SCL, false, NULL},
    {9000, I2C_SDA, true, NULL},
    {9000, I2C_SDA, false, NULL},
    {250, I2C_SCL, true, "data set-up time"},
    {4000, I2C_SDA, true, "set-up time of a STOP"},
    {4700, I2C_SDA, false, "free time"},
};

static void play_with_one_early_edge(size_t early, Findings *findings) {
    I2cLimits limits = I2C_STANDARD_MODE;
    limits.data_hold = 300 * NANOSECOND;
    I2cTiming timing = i2c_timing_make(&limits, "bus", 0);
    Picoseconds now = 0;
    for (size_t i = 0; i < COUNT_OF(EDGES); i++) {
        now += EDGES[i].after_ns * NANOSECOND;
        i2c_timing_sense(&timing, findings, now - (i == early ? NANOSECOND : 0), EDGES[i].line,
                         EDGES[i].level);
    }
}

static void each_limit_is_kept_to_the_nanosecond(void **state) {
    (void)state;
    for (size_t i = 0; i <= COUNT_OF(EDGES); i++) {
        Findings *findings = ARENA_NEW(test_arena(), Findings, 1);
        play_with_one_early_edge(i, findings);
        const char *rule = i < COUNT_OF(EDGES) ? EDGES[i].rule : NULL;
        assert_int_equal(findings->total, rule != NULL);
        if (rule != NULL) {
            assert_contains(findings_find(findings, FINDING_I2C_TIMING)->message, rule);
        }
    }
}

static void ddc1_sends_nine_ones_then_each_byte_and_a_null_bit(void **state) {
    (void)state;
    static const char *const LOADS[] = {
        [DDC1_LOAD_WITH_FIRST_BIT] = ".........L........L........",
        [DDC1_LOAD_WITH_NULL_BIT] = "........L........L........L",
    };
    for (Ddc1Load load = 0; load < COUNT_OF(LOADS); load++) {
        Ddc1 ddc1 = ddc1_make(load);
        char bits[28] = "", loads[28] = "";
        uint8_t buffer = 0x4C;
        for (int i = 0; i < 27; i++) {
            bool before = ddc1.pulls_sda;
            bool loaded = ddc1_clock(&ddc1, i * MILLISECOND, buffer);
            buffer = loaded ? 0x00 : buffer;
            ddc1_wake(&ddc1, i * MILLISECOND + 499 * NANOSECOND);
            assert_int_equal(ddc1.pulls_sda, before);
            ddc1_wake(&ddc1, i * MILLISECOND + 500 * NANOSECOND);
            bits[i] = ddc1.pulls_sda ? '0' : '1';
            loads[i] = loaded ? 'L' : '.';
        }
        assert_string_equal(bits, "111111111010011001000000001");
        assert_string_equal(loads, LOADS[load]);
    }
}

static void a_master_gives_way_when_its_one_shows_as_zero(void **state) {
    (void)state;
    I2cMaster master = i2c_master_make(100000);
    i2c_master_start(&master, 0);
    I2cMasterEvent event = I2C_MASTER_NOTHING;
    while (master.deadline != TIME_NEVER) {
        Picoseconds now = master.deadline;
        event = i2c_master_wake(&master, now);
        if (event == I2C_MASTER_STARTED) {
            i2c_master_write(&master, now, 0x20);
        }
        i2c_master_sense(&master, now, I2C_SCL, !master.pulls_scl);
        i2c_master_sense(&master, now, I2C_SDA, false);
    }
    assert_int_equal(event, I2C_MASTER_LOST);
    assert_false(master.pulls_scl || master.pulls_sda);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_limit_is_kept_to_the_nanosecond),
        cmocka_unit_test(ddc1_sends_nine_ones_then_each_byte_and_a_null_bit),
        cmocka_unit_test(a_master_gives_way_when_its_one_shows_as_zero),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
