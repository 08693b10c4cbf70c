#include "board/tests/support/ngspice.h"
#include "cosim/spice/spice_text.h"
#include "cosim/tests/support/program.h"

#include <stdlib.h>
#include <string.h>

static double measured(const char *log, const char *name) {
    const size_t length = strlen(name);
    for (const char *line = log; line != NULL; line = strchr(line + 1, '\n')) {
        if (strncmp(line + 1, name, length) == 0 && strchr(" =", line[1 + length]) != NULL) {
            return strtod(strchr(line, '=') + 1, NULL);
        }
    }
    fail_msg("ngspice did not measure %s:\n%s", name, log);
    return NAN;
}

// Exports board.json and holds each .meas against `run`. Returns the netlist.
static const char *assert_ngspice_agrees(size_t measure_count) {
    require_program("ngspice");
    const cJSON *run = monsim_json(0, "run board.json --out out");
    const cJSON *exported = monsim_json(0, "spice board.json --out board.cir");
    const ShellResult spice = shell("ngspice -n -b board.cir");
    assert_int_equal(spice.status, 0);
    assert_null(strstr(spice.err, "rror"));
    assert_null(strstr(spice.err, "arning"));
    assert_int_equal(cJSON_GetArraySize(pick(exported, "measures")), measure_count);
    const cJSON *measure = NULL;
    cJSON_ArrayForEach(measure, pick(exported, "measures")) {
        const cJSON *ran = cJSON_GetObjectItemCaseSensitive(pick(run, "measures"), measure->string);
        const double ours = pick_number(ran != NULL ? ran : measure, "value");
        const double theirs = measured(spice.out, pick_text(measure, "spice_name"));
        if (!(fabs(ours - theirs) <= spice_tolerance(theirs))) {
            fail_msg("%s is %.7g V, and %.7g V in ngspice", measure->string, ours, theirs);
        }
    }
    return read_whole_file(scratch_path("board.cir"), NULL);
}

static void firmware_that_keeps_changing_the_duty_is_played_back(void **state) {
    (void)state;
    // loop: STX DACH0 / TXA / ADC #37 / TAX / LDY #n / wait: DEY / BNE wait / BEQ loop
    const uint8_t code[] = {0x86, 0x18, 0x8A, 0x69, 37,   0xAA, 0xA0,
                            70,   0x88, 0xD0, 0xFD, 0xF0, 0xF3};
    scratch_write("f.bin", code, sizeof code);
    scratch_write_json(
        "board.json",
        "{'duration': '8ms', 'mcu': {'chip': 'nt6861', 'r_on': 0,"
        "    'firmware': {'file': 'f.bin', 'address': '$F000', 'start': '$F000'}},"
        " 'board': {'filters': {'out': {'pin': 'DAC0', 'pullup': '10k', 'supply': '12V', 'load': "
        "'1M',"
        "    'stages': [{'r': '10k', 'c': '4n7'}, {'r': '22k', 'c': '1n'}]}}},"
        " 'measure': {'mean': {'mean': 'out', 'from': '1ms'}, 'swing': {'ripple': 'out', 'from': "
        "'4ms'},"
        "    'start': {'voltage': 'out', 'at': 0}, 'late': {'voltage': 'out', 'at': '7.5ms'},"
        "    'end': {'voltage': 'out'}, 'pin': {'mean': 'DAC0'}, 'edges': {'edges': 'DAC0'}}}");
    const char *netlist = assert_ngspice_agrees(6);
    assert_contains(netlist, " 1meg\n");
    assert_contains(netlist, "Idac0.gwire.40 0 dac0.gwire PULSE("); // a train for each duty
    assert_string_equal(monsim("spice board.json").out, netlist);
    assert_string_equal(pick_text(monsim_json(0, "spice board.json"), "netlist"), netlist);
}

static void keys_bounce_as_they_did(void **state) {
    (void)state;
    scratch_write_json(
        "board.json",
        "{'duration': '30ms', 'mcu': {'chip': 'nt6861'},"
        " 'board': {'ladders': {"
        "   'osd': {'pin': 'AD0', 'pullup': '10k', 'c': '10n', 'keys': {'up': '5k1', 'menu': 0}},"
        "   'aux': {'pin': 'AD1', 'pulldown': '22k', 'wiring': 'series', 'contact': 200,"
        "           'leakage': '2M', 'keys': {'a': '1k', 'b': '4k7'}}}},"
        " 'events': [{'at': '5ms', 'press': 'up', 'for': '8ms'}, {'at': '5ms', 'press': 'b', "
        "'for': '9ms'},"
        "            {'at': '20ms', 'press': 'menu', 'for': '4ms'}],"
        " 'measure': {'bounce': {'mean': 'osd', 'from': '5ms', 'to': '7ms'},"
        "    'held': {'voltage': 'osd', 'at': '12ms'}, 'short': {'mean': 'osd', 'from': '19ms'},"
        "    'aux_bounce': {'mean': 'aux', 'from': '13ms', 'to': '17ms'},"
        "    'before': {'max': 'aux', 'from': '4ms', 'to': '5ms'}, 'at': {'voltage': 'aux', 'at': "
        "'5ms'}}}");
    assert_ngspice_agrees(6);
}

static void supplies_drives_and_resets_are_played_back(void **state) {
    (void)state;
    require_program("sox");
    assert_int_equal(shell("sox -n -r 48000 -b 16 tone.wav synth 0.008 sine 700").status, 0);
    scratch_write_json(
        "board.json",
        "{'duration': '6ms', 'mcu': {'chip': 'wt6018', 'firmware': 'none'},"
        " 'board': {'filters': {'pp': {'pin': 'DAC8', 'stages': [{'r': '4k7', 'c': '22n'}]},"
        "      'od': {'pin': 'DAC1', 'pullup': '4k7', 'stages': [{'r': '10k', 'c': '10n'}]}},"
        "    'circuit': ['C1 in mix 100n', 'R1 mix od 47k', 'R2 in 0 1k', 'V1 top VDD 3',"
        "                'R3 top mix 100k', 'C2 VDD pp 1n']},"
        " 'events': [{'at': 0, 'write': {'PAEN': 1, 'DACH8': 200}},"
        "    {'at': '0.5ms', 'drive': 'in', 'file': 'tone.wav', 'channel': 1, 'full_scale': 2, "
        "'r': 600},"
        "    {'at': '2ms', 'vdd': 4.6}, {'at': '3ms', 'drive': 'od', 'volts': 1},"
        "    {'at': '3.5ms', 'drive': 'od', 'volts': 2, 'r': '22k'}, {'at': '5.013ms', 'reset': "
        "'100us'}],"
        " 'measure': {'pp': {'mean': 'pp', 'from': '1ms'}, 'pp_step': {'voltage': 'pp', 'at': "
        "'2.01ms'},"
        "    'mix': {'ripple': 'mix', 'from': '4ms'}, 'od': {'mean': 'od', 'from': '2ms'},"
        "    'end': {'voltage': 'mix'}, 'in': {'min': 'in'}, 'rail': {'mean': 'VDD'},"
        "    'ground': {'mean': 'GND'}, 'open': {'voltage': 'AD0'}}}");
    assert_ngspice_agrees(9);
}

static void names_stay_text_and_stay_apart(void **state) {
    (void)state;
    static const char *const NAMES[] = {"a b",  "A-b",  "a_b_2",   "time", "temper", "1k",
                                        "Höhe", "Hühe", "x;$ {y}", "n1k",  "e"};
    const char *filters = "", *measures = "";
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        filters = test_format("%s '%s': {'pin': 'DAC%zu', 'pullup': %zu000, 'load': '9k',"
                              " 'stages': [{'r': '10k', 'c': '1n'}]},",
                              filters, NAMES[i], i, i + 5);
        measures = test_format("%s '%s': {'mean': '%s'},", measures, NAMES[i], NAMES[i]);
    }
    scratch_write_json("board.json",
                       "{'title': '.include x\\n.end\\r\\n\\\\\\\\', 'duration': '0.2ms',"
                       " 'mcu': {'chip': 'nt6861', 'firmware': 'none'}, 'board': {'filters': {%s}},"
                       " 'measure': {%s}}",
                       filters, measures);
    assert_contains(assert_ngspice_agrees(COUNT_OF(NAMES)), "* .include x?.end????\n");
}

static void a_long_run_is_short_and_can_be_narrowed(void **state) {
    (void)state;
    scratch_write_json("board.json", "{'duration': '0.3ms', 'mcu': {'chip': 'nt6862'}}");
    const cJSON *whole = monsim_json(0, "spice board.json");
    assert_ngspice_agrees((size_t)cJSON_GetArraySize(pick(whole, "nodes")));
    const char *netlist = monsim("spice board.json --set duration=2s --signal contrast").out;
    assert_true(strlen(netlist) < 3000);
    assert_contains(netlist, "Ccontrast_c1 contrast 0 100n");
    assert_null(strstr(netlist, "brightness"));
}

static void a_failure_writes_nothing(void **state) {
    (void)state;
    scratch_write_json(
        "board.json",
        "{'duration': '2ms', 'mcu': {'chip': 'nt6861', 'firmware': 'none', 'r_on': 0},"
        " 'events': [{'at': '1ms', 'drive': 'DAC0', 'volts': 5}]}");
    const ShellResult result = monsim("spice board.json");
    assert_refused(result, "in conflict");
    assert_string_equal(result.out, "");
    assert_refused(monsim("spice board.json --signal nowhere"), "no signal \"nowhere\"");
    assert_refused(monsim("spice board.json --max-step 0"), "--max-step");
    assert_int_not_equal(monsim("spice board.json --out board.json").status, 0);
}

static void numbers_and_times_have_spice_suffixes(void **state) {
    (void)state;
    assert_string_equal(spice_number(1e6).text, "1meg");
    assert_string_equal(spice_number(1e-3).text, "1m");
    assert_string_equal(spice_number(-4.7e-9).text, "-4.7n");
    assert_string_equal(spice_number(0).text, "0");
    assert_string_equal(spice_time(0).text, "0");
    assert_string_equal(spice_time(100).text, "100p");
    assert_string_equal(spice_time(10 * SECOND).text, "10");
    assert_string_equal(spice_time(20 * MILLISECOND + 1).text, "20.000000001m");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(firmware_that_keeps_changing_the_duty_is_played_back),
        cmocka_unit_test(keys_bounce_as_they_did),
        cmocka_unit_test(supplies_drives_and_resets_are_played_back),
        cmocka_unit_test(names_stay_text_and_stay_apart),
        cmocka_unit_test(a_long_run_is_short_and_can_be_narrowed),
        cmocka_unit_test(a_failure_writes_nothing),
        cmocka_unit_test(numbers_and_times_have_spice_suffixes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
