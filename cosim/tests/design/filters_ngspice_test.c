// `run` and `pwm` against ngspice. The referee's netlist is written here from the datasheets'
// figures, with none of the product's wiring, pin models or export.
#include "board/tests/support/ngspice.h"
#include "cosim/tests/support/program.h"
#include "cosim/tests/support/wav_volts.h"
#include "waveforms/base/random.h"

enum { RATE = 48000 };

typedef struct {
    const char *chip;
    unsigned channel;
    int64_t steps_hz;
    double low_ohms, high_ohms, supply_volts;
    const char *enabling; // the write that gives a shared pin to its PWM
} Pin;

static const Pin PINS[] = {
    {"nt6861", 0, 8000000, 100, INFINITY, 12, ""},
    {"nt6862", 2, 16000000, 100, INFINITY, 5, ""},
    {"wt6018", 3, 16000000, 80, INFINITY, 10, ""},
    {"wt6018", 8, 16000000, 80, 250, 5, "'PAEN': 1,"},
};

typedef struct {
    const Pin *pin;
    double pullup, load, ohms[3], farads[3];
    size_t stage_count;
} Trial;

static double random_part(Random *random, double low, double high) {
    const double value = exp(random_between(random, log(low), log(high)));
    const double digit = pow(10, floor(log10(value)) - 2);
    return round(value / digit) * digit;
}

static Trial random_trial(Random *random, size_t number, double longest_seconds) {
    Trial trial = {.pin = &PINS[number % COUNT_OF(PINS)],
                   .pullup = random_part(random, 3e3, 10e3),
                   .load = random_part(random, 50e3, 2e6),
                   .stage_count = 1 + number % 3};
    for (size_t i = 0; i < trial.stage_count; i++) {
        trial.ohms[i] = random_part(random, 8e3, 30e3);
        trial.farads[i] = random_part(random, longest_seconds / 3e5, longest_seconds / 3e4);
    }
    return trial;
}

static SpiceTrace referee(const Trial *trial, int64_t code, double seconds) {
    Netlist netlist = netlist_create(test_arena(), 5);
    const NodeId supply = netlist_add_node(&netlist, "supply");
    NodeId node = netlist_add_node(&netlist, "pin");
    const SpiceDrive drive = {
        netlist_add(&netlist, (Element){ELEMENT_DRIVER, "pin", node, 0, 0}),
        {.wave = {.clock = {0, trial->pin->steps_hz}, .period_ticks = 256, .high_ticks = code},
         .low = {.ohms = trial->pin->low_ohms},
         .high = {.volts = 5, .ohms = trial->pin->high_ohms}}};
    netlist_add(&netlist, (Element){ELEMENT_SOURCE, "v", supply, 0, trial->pin->supply_volts});
    netlist_add(&netlist, (Element){ELEMENT_RESISTOR, "pullup", supply, node, trial->pullup});
    for (size_t i = 0; i < trial->stage_count; i++) {
        const NodeId next = netlist_add_node(&netlist, "stage");
        netlist_add(&netlist, (Element){ELEMENT_RESISTOR, "r", node, next, trial->ohms[i]});
        netlist_add(&netlist, (Element){ELEMENT_CAPACITOR, "c", next, 0, trial->farads[i]});
        node = next;
    }
    netlist_add(&netlist, (Element){ELEMENT_RESISTOR, "load", node, 0, trial->load});
    return ngspice_run(&(SpiceRun){&netlist, &drive, 1, node, seconds, 125e-9});
}

#define assert_agrees(ours, theirs) assert_near(ours, theirs, spice_tolerance(theirs))

static const cJSON *run_trial(const Trial *trial, int64_t code) {
    const char *stages = "";
    for (size_t i = 0; i < trial->stage_count; i++) {
        stages = test_format("%s{'r': %g, 'c': %g},", stages, trial->ohms[i], trial->farads[i]);
    }
    const Pin *pin = trial->pin;
    return run_scenario(0,
                        "{'duration': '1ms', 'mcu': {'chip': '%s', 'firmware': 'none'},"
                        " 'board': {'filters': {'out': {'pin': 'DAC%u', 'pullup': %g, 'supply': %g,"
                        "                               'stages': [%s], 'load': %g}}},"
                        " 'events': [{'at': 0, 'write': {%s 'DACH%u': %d}}],"
                        " 'record': [{'file': 'mean.wav', 'signals': ['out']},"
                        "            {'file': 'point.wav', 'signals': ['out'], 'sample': 'point'}],"
                        " 'measure': {'mean': {'mean': 'out', 'from': '0.7ms'},"
                        "             'ripple': {'ripple': 'out', 'from': '0.936ms'},"
                        "             'early': {'voltage': 'out', 'at': '77us'},"
                        "             'late': {'voltage': 'out', 'at': '901.3us'}}}",
                        pin->chip, pin->channel, trial->pullup, pin->supply_volts, stages,
                        trial->load, pin->enabling, pin->channel, (int)code);
}

static void a_run_agrees_on_mean_ripple_points_and_samples(void **state) {
    (void)state;
    Random random = random_stream(2, "filters");
    for (size_t number = 0; number < 12; number++) {
        const Trial trial = random_trial(&random, number, 200e-6);
        const int64_t code = 1 + (int64_t)random_below(&random, 255);
        const SpiceTrace trace = referee(&trial, code, 1e-3);
        const cJSON *result = run_trial(&trial, code);
        const VoltSummary last = spice_trace_summary(&trace, 0.936e-3, 1e-3);
        assert_agrees(pick_number(result, "measures.mean.value"),
                      spice_trace_summary(&trace, 0.7e-3, 1e-3).mean);
        assert_agrees(pick_number(result, "measures.ripple.value"), last.max - last.min);
        assert_agrees(pick_number(result, "measures.early.value"),
                      spice_trace_volts(&trace, 77e-6));
        assert_agrees(pick_number(result, "measures.late.value"),
                      spice_trace_volts(&trace, 901.3e-6));
        size_t mean_count, point_count;
        const double *means = wav_volts("out/mean.wav", &mean_count);
        const double *points = wav_volts("out/point.wav", &point_count);
        assert_int_equal(mean_count, 48);
        assert_int_equal(point_count, 48);
        for (size_t n = 0; n < mean_count; n++) {
            const double from = (double)n / RATE, to = (double)(n + 1) / RATE;
            assert_agrees(means[n], spice_trace_summary(&trace, from, to).mean);
            assert_agrees(points[n], spice_trace_volts(&trace, from));
        }
    }
}

static void pwm_agrees_on_the_steady_state(void **state) {
    (void)state;
    Random random = random_stream(5, "filters");
    for (size_t number = 0; number < 6; number++) {
        const Trial trial = random_trial(&random, number, 30e-6);
        const char *stages = "";
        for (size_t i = 0; i < trial.stage_count; i++) {
            stages = test_format("%s --stage %g:%g", stages, trial.ohms[i], trial.farads[i]);
        }
        const cJSON *result = monsim_json(
            0, "pwm --chip %s --pin DAC%u --pullup %g --supply %g --load %g %s", trial.pin->chip,
            trial.pin->channel, trial.pullup, trial.pin->supply_volts, trial.load, stages);
        // Two and a half times the settling time leaves less than a microvolt.
        const double seconds = 2.5 * pick_number(result, "rise") + 64e-6;
        const int codes[] = {number % 2 == 0 ? 1 : 255, 2 + (int)random_below(&random, 253)};
        for (size_t i = 0; i < COUNT_OF(codes); i++) {
            const SpiceTrace trace = referee(&trial, codes[i], seconds);
            const VoltSummary steady = spice_trace_summary(&trace, seconds - 32e-6, seconds);
            const cJSON *ours = pick(result, test_format("codes[%d]", codes[i]));
            assert_near(pick_number(ours, "mean"), steady.mean, 0.002 * steady.mean);
            const double ripple = steady.max - steady.min;
            assert_near(pick_number(ours, "ripple"), ripple, 0.002 * ripple + 10e-6);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_agrees_on_mean_ripple_points_and_samples),
        cmocka_unit_test(pwm_agrees_on_the_steady_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
