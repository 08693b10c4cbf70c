// The fast paths against the plain one: inputs sent as descriptions, and the same inputs sent edge
// by edge in a run that is cut at random, must leave the same registers, outputs and findings.
#include "mcu/tests/support/chip_rig.h"
#include "waveforms/base/random.h"

#include <string.h>

enum { SEEDS = 12, STEPS = 40, INPUTS = 3, TRACE_LIMIT = 1 << 19 };

static const char *const INPUT_PINS[INPUTS] = {"HSYNCI", "VSYNCI", "HALFI"};
static const char *const OUTPUT_PINS[] = {"HSYNCO", "VSYNCO", "HALFO"};

typedef struct {
    int64_t values[TRACE_LIMIT];
    size_t count;
} Trace;

static void note(Trace *trace, int64_t value) {
    assert_true(trace->count < TRACE_LIMIT);
    trace->values[trace->count++] = value;
}

#define PICK(random, ...)                                                                          \
    ((const int64_t[]){                                                                            \
        __VA_ARGS__})[random_below(random, COUNT_OF(((const int64_t[]){__VA_ARGS__})))]

// Often on a threshold: the glitch filter's, the separator's, half duty, the limits of the rate.
static LogicWave random_wave(Random *random, size_t input, Picoseconds now) {
    if (random_below(random, 8) == 0) {
        return logic_steady(random_below(random, 2) != 0);
    }
    const int64_t hz = PICK(random, 8000000, 25175000, 31500000, 999999937, SECOND);
    const int64_t period_ns = input == 1 ? PICK(random, 40000, 2000000, 16683000, 50000000)
                                         : PICK(random, 3000, 8292, 12500, 31778, 33500, 64000);
    const int64_t width_ns = PICK(random, 100, 125, 1000, 2000, 3800, 8000, 20000, period_ns / 2,
                                  period_ns / 2 + 62, period_ns / 100);
    const double ticks_per_ns = (double)hz * 1e-9;
    const Clock clock = {now - PICK(random, 0, 0, 1, 777777), hz};
    return logic_pulses(clock, llround((double)period_ns * ticks_per_ns), 0,
                        llround((double)width_ns * ticks_per_ns), random_below(random, 2) != 0);
}

static void write_a_control(Rig *rig, Random *random) {
    const unsigned value = (unsigned)random_below(random, 256);
    if (rig_is(rig, "wt6018")) {
        rig_write(rig, "PAEN", 0xC0);
        rig_write(rig, "SYNCON", value | 0x20);
    } else if (rig_is(rig, "nt6862")) {
        static const char *const CONTROLS[] = {"SYNCON",  "SYNCON",   "HCNTH", "VCNTH",
                                               "NMIPOLL", "AUTOMUTE", "IRQ2"};
        rig_write(rig, "HVCON", value & 3);
        rig_write(rig, "HALFCON", value & 0x60);
        rig_write(rig, CONTROLS[random_below(random, COUNT_OF(CONTROLS))], value);
    } else {
        rig_write(rig, "SYNCON", (value & 0x84) | 0x10);
        rig_write(rig, random_below(random, 2) != 0 ? "MDCON" : "CLRFLG", value);
    }
}

static void send_levels(Rig *rig, const LogicWave *waves) {
    for (size_t i = 0; i < INPUTS; i++) {
        rig_set_level(rig, INPUT_PINS[i], logic_level(&waves[i], rig->now));
    }
}

// Leaves the edges at `until` to the caller, who may have other waves by then.
static void replay(Rig *rig, const LogicWave *waves, Picoseconds until, Random *cuts) {
    while (rig->now < until) {
        send_levels(rig, waves);
        Picoseconds next = rig->now + 1 + (Picoseconds)random_below(cuts, 200 * MICROSECOND);
        for (size_t i = 0; i < INPUTS; i++) {
            next = time_min(next, logic_next_edge(&waves[i], rig->now));
        }
        rig_run_until(rig, time_min(next, until));
    }
}

static void note_registers(Rig *rig, Trace *trace) {
    for (size_t i = 0; i < rig->model->register_count; i++) {
        note(trace, rig->model->ops->peek_register(rig->chip, &rig->model->registers[i]));
    }
    note(trace, (int64_t)rig->findings.total);
}

static void play(const char *chip, uint64_t seed, bool replays, Trace *trace) {
    // loop: LDA #$55; STA CLRWDT; LDA FREQH; then a pause of about 1 ms
    static const uint8_t COLLECT[] = {0x85, 0x1C, 0xA5, 0x16, 0xE8, 0xEA, 0xEA, 0xEA,
                                      0xEA, 0xEA, 0xD0, 0xF8, 0x4C, 0x00, 0xF0};
    Rig *rig = strcmp(chip, "wt6018") == 0 ? rig_running(chip, COLLECT, sizeof COLLECT)
                                           : rig_stopped(chip);
    Random random = random_stream(seed, "signals"), cuts = random_stream(seed, "cuts");
    LogicWave waves[INPUTS];
    trace->count = 0;
    for (int step = 0; step < STEPS; step++) {
        for (size_t i = 0; i < INPUTS; i++) {
            if (step == 0 || random_below(&random, i == 0 ? 2 : 6) == 0) {
                waves[i] = random_wave(&random, i, rig->now);
                rig_set_wave(rig, INPUT_PINS[i],
                             replays ? logic_steady(logic_level(&waves[i], rig->now)) : waves[i]);
            }
        }
        if (replays) {
            send_levels(rig, waves);
        }
        note_registers(rig, trace);
        if (step == 0 || random_below(&random, 4) == 0) {
            write_a_control(rig, &random);
        }
        const Picoseconds until =
            rig->now +
            PICK(&random, 50, 5000, 64000, 100000, 1000000, 4000000, 15000000) * NANOSECOND;
        if (replays) {
            replay(rig, waves, until, &cuts);
        }
        rig_run_until(rig, until);
    }
    for (size_t i = 0; i < 2 * COUNT_OF(OUTPUT_PINS); i++) {
        for (Picoseconds at = 0; at != TIME_NEVER; note(trace, at)) {
            at = rig_edge_after(rig, OUTPUT_PINS[i / 2], i % 2 != 0, at);
        }
    }
    for (size_t i = 0; i < rig->findings.count; i++) {
        note(trace, rig->findings.items[i].at);
    }
}

static void descriptions_and_edges_give_the_same_results(void **state) {
    static Trace described, replayed;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        play(*state, seed, false, &described);
        play(*state, seed, true, &replayed);
        for (size_t i = 0; i < described.count; i++) {
            if (described.values[i] != replayed.values[i]) {
                fail_msg("seed %d, item %zu: %lld described, %lld replayed", (int)seed, i,
                         (long long)described.values[i], (long long)replayed.values[i]);
            }
        }
        assert_int_equal(described.count, replayed.count);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_CHIP(descriptions_and_edges_give_the_same_results, "nt6861"),
        ON_CHIP(descriptions_and_edges_give_the_same_results, "nt6862"),
        ON_CHIP(descriptions_and_edges_give_the_same_results, "wt6018"),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
