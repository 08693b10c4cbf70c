#include "mcu/peripherals/i2c_timing.h"

#include "waveforms/quantity.h"

#define LONG_AGO (-TIME_LIMIT)

const I2cLimits I2C_STANDARD_MODE = {
    .max_hz = 100000,
    .low = 4700 * NANOSECOND,
    .high = 4000 * NANOSECOND,
    .bus_free = 4700 * NANOSECOND,
    .start_setup = 4700 * NANOSECOND,
    .start_hold = 4000 * NANOSECOND,
    .stop_setup = 4000 * NANOSECOND,
    .data_setup = 250 * NANOSECOND,
};

const I2cLimits I2C_FAST_MODE = {
    .max_hz = 400000,
    .low = 1300 * NANOSECOND,
    .high = 600 * NANOSECOND,
    .bus_free = 1300 * NANOSECOND,
    .start_setup = 600 * NANOSECOND,
    .start_hold = 600 * NANOSECOND,
    .stop_setup = 600 * NANOSECOND,
    .data_setup = 100 * NANOSECOND,
};

typedef enum {
    RULE_RATE,
    RULE_LOW,
    RULE_HIGH,
    RULE_BUS_FREE,
    RULE_START_SETUP,
    RULE_START_HOLD,
    RULE_STOP_SETUP,
    RULE_DATA_SETUP,
    RULE_DATA_HOLD,
    RULE_COUNT,
} Rule;

static const char *const RULE_NAMES[RULE_COUNT] = {
    [RULE_LOW] = "the clock's low time",
    [RULE_HIGH] = "the clock's high time",
    [RULE_BUS_FREE] = "the free time between STOP and START",
    [RULE_START_SETUP] = "the set-up time of a repeated START",
    [RULE_START_HOLD] = "the hold time of a START",
    [RULE_STOP_SETUP] = "the set-up time of a STOP",
    [RULE_DATA_SETUP] = "the data set-up time",
    [RULE_DATA_HOLD] = "the data hold time",
};

I2cTiming i2c_timing_make(const I2cLimits *limits, const char *name, uint32_t bus) {
    I2cTiming timing = {.limits = limits, .name = name, .bus = bus, .lines = I2C_LINES_IDLE};
    timing.rose_at = timing.fell_at = timing.data_at = timing.start_at = timing.stop_at = LONG_AGO;
    return timing;
}

static void require(const I2cTiming *timing, Findings *findings, Picoseconds now, Rule rule,
                    Picoseconds since, Picoseconds least) {
    if (now - since < least) {
        findings_raise(findings, FINDING_I2C_TIMING, timing->bus * RULE_COUNT + rule, now,
                       "%s: %s is %s; it must be at least %s", timing->name, RULE_NAMES[rule],
                       time_text(now - since).text, time_text(least).text);
    }
}

static void require_rate(const I2cTiming *timing, Findings *findings, Picoseconds now) {
    Picoseconds period = time_max(now - timing->rose_at, 1);
    if (period < SECOND / timing->limits->max_hz) {
        findings_raise(findings, FINDING_I2C_TIMING, timing->bus * RULE_COUNT + RULE_RATE, now,
                       "%s: the clock runs at %s; it must be at most %s", timing->name,
                       quantity_text(1 / time_to_seconds(period), UNIT_HERTZ).text,
                       quantity_text((double)timing->limits->max_hz, UNIT_HERTZ).text);
    }
}

static void judge(const I2cTiming *timing, Findings *findings, Picoseconds now, I2cEdge edge) {
    const I2cLimits *limits = timing->limits;
    if (edge == I2C_EDGE_START && !timing->in_transfer) {
        require(timing, findings, now, RULE_BUS_FREE, timing->stop_at, limits->bus_free);
    }
    if (!timing->in_transfer) {
        return;
    }
    switch (edge) {
    case I2C_EDGE_RISE:
        require_rate(timing, findings, now);
        require(timing, findings, now, RULE_LOW, timing->fell_at, limits->low);
        require(timing, findings, now, RULE_DATA_SETUP, timing->data_at, limits->data_setup);
        break;
    case I2C_EDGE_FALL:
        require(timing, findings, now, RULE_HIGH, timing->rose_at, limits->high);
        require(timing, findings, now, RULE_START_HOLD, timing->start_at, limits->start_hold);
        break;
    case I2C_EDGE_DATA:
        require(timing, findings, now, RULE_DATA_HOLD, timing->fell_at, limits->data_hold);
        break;
    case I2C_EDGE_START:
        require(timing, findings, now, RULE_START_SETUP, timing->rose_at, limits->start_setup);
        break;
    case I2C_EDGE_STOP:
        require(timing, findings, now, RULE_STOP_SETUP, timing->rose_at, limits->stop_setup);
        break;
    case I2C_EDGE_NONE:
        break;
    }
}

void i2c_timing_sense(I2cTiming *timing, Findings *findings, Picoseconds now, I2cLine line,
                      bool level) {
    I2cEdge edge = i2c_lines_change(&timing->lines, line, level);
    if (findings != NULL) {
        judge(timing, findings, now, edge);
    }
    switch (edge) {
    case I2C_EDGE_RISE:
        timing->rose_at = now;
        break;
    case I2C_EDGE_FALL:
        timing->fell_at = now;
        break;
    case I2C_EDGE_DATA:
        timing->data_at = now;
        break;
    case I2C_EDGE_START:
        timing->start_at = now;
        timing->in_transfer = true;
        break;
    case I2C_EDGE_STOP:
        timing->stop_at = now;
        timing->in_transfer = false;
        break;
    case I2C_EDGE_NONE:
        break;
    }
}
