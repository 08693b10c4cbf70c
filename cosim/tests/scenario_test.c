// What good scenarios are read as.
#include "cosim/scenario/scenario.h"

#include "cosim/tests/support/program.h"

#include <stdio.h>
#include <string.h>

#define NT6861 "'duration':'1s', 'mcu':{'chip':'nt6861'}"

static Scenario *loaded;

static const Scenario *load_with(const char *members, const char *const *settings, size_t count) {
    Error error;
    scenario_destroy(loaded);
    loaded = scenario_load(scratch_write_json("my.board.json", "{%s}", members),
                           &(ScenarioOptions){settings, count}, &error);
    assert_ok(loaded != NULL, error);
    return loaded;
}

#define load(members) load_with(members, NULL, 0)
#define load_set(members, ...)                                                                     \
    load_with(members, (const char *[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__})))

static void the_least_scenario_gets_the_reference_board(void **state) {
    (void)state;
    const Scenario *scenario = load(NT6861);
    assert_string_equal(scenario->name, "my.board");
    assert_int_equal(scenario->chip_options.clock_hz, 8000000);
    assert_non_null(scenario->chip_options.firmware);
    assert_int_equal(scenario->board.filter_count, 14);
    assert_string_equal(scenario->board.filters[0].name, "brightness");
    assert_string_equal(scenario->board.ladders[0].name, "osd");
    assert_int_equal(load(NT6861 ", 'board':{'vdd':4.75}")->board.filter_count, 14);
    assert_int_equal(load(NT6861 ", 'board':{'circuit':[]}")->board.filter_count, 0);
    assert_int_equal(load_set(NT6861, "mcu.firmware=none")->board.filter_count, 0);
    assert_null(load("'duration':'1s', 'mcu':{'chip':6502}")->chip_options.firmware);
}

static void filters_and_ladders_have_their_defaults(void **state) {
    (void)state;
    const Scenario *scenario = load(
        NT6861 ", 'board':{'ddc_pullup':'none', 'filters':{'comment':'x', 'f':{'pin':'dac3', "
               "'stages':[{'r':0,'c':'2µ2'}]}},"
               "'ladders':{'k':{'pin':'ADC0', 'pulldown':'10k', 'keys':{'b':'1k', 'a':'470R'}}}}");
    const Filter *filter = scenario->board.filters;
    assert_int_equal(scenario->board.filter_count, 1);
    assert_int_equal(filter->pin, chip_pin(scenario->chip, "DAC3"));
    assert_true(isinf(filter->pullup_ohms) && isinf(filter->load_ohms) &&
                isnan(filter->supply_volts));
    assert_near(filter->stages[0].farads, 2.2e-6, 0);
    const Ladder *ladder = scenario->board.ladders;
    assert_true(ladder->pulls_down && ladder->wiring == LADDER_PARALLEL &&
                isinf(ladder->leakage_ohms));
    assert_int_equal(ladder->bounce, 2 * MILLISECOND);
    assert_string_equal(ladder->keys[1].name, "a");
    assert_near(ladder->keys[1].ohms, 470, 0);
    assert_true(isinf(scenario->board.ddc_pullup_ohms));
}

static void circuit_lines_are_read_as_spice_reads_them(void **state) {
    (void)state;
    const AnalogBoard *board =
        &load(NT6861 ", 'board':{'circuit':['* a remark', 'r1 a AD0 1MEG ; more', '',"
                     "'V1 a 0 dc -500m\\nC1\\ta  gnd 100nF']}")
             ->board;
    assert_int_equal(board->line_count, 3);
    assert_near(board->lines[0].value, 1e6, 0);
    assert_int_equal(board->lines[1].kind, ELEMENT_SOURCE);
    assert_near(board->lines[1].value, -0.5, 0);
    assert_near(board->lines[2].value, 1e-7, 0);
    assert_string_equal(board->lines[2].nodes[1], "gnd");
}

static void events_are_in_order_of_time_then_as_written(void **state) {
    (void)state;
    const Scenario *scenario =
        load(NT6861 ", 'events':[{'at':'1s','vdd':1}, {'at':'2ms','vdd':2},"
                    "{'at':0,'vdd':3}, {'at':'2ms','vdd':4}, {'at':0,'vdd':5}]");
    const double expected[] = {3, 5, 2, 4, 1};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        assert_near(scenario->events[i].vdd.volts, expected[i], 0);
    }
}

static void each_verb_is_read(void **state) {
    (void)state;
    const Event *events =
        load(NT6861 ", 'events':[{'at':0,'press':'OSD.Up','for':'150ms'},"
                    "{'at':0,'write':[{'dach0':192,'$80':'C0h'},{'DACH0':1}]},"
                    "{'at':0,'drive':'contrast','volts':'2V','r':'1k'},"
                    "{'at':0,'drive':'AD1','volts':'off'}, {'at':0,'reset':'1ms'}]")
            ->events;
    assert_int_equal(events[0].press.key, 2);
    assert_int_equal(events[0].press.length, 150 * MILLISECOND);
    assert_int_equal(events[1].writes.count, 3);
    assert_int_equal(events[1].writes.items[0].address, 0x18);
    assert_int_equal(events[1].writes.items[1].address, 0x80);
    assert_int_equal(events[1].writes.items[2].value, 1);
    assert_near(events[2].drive.ohms, 1000, 0);
    assert_string_equal(events[2].description, "drive contrast to 2 V");
    assert_true(isinf(events[3].drive.ohms));
    assert_int_equal(events[4].reset_length, MILLISECOND);
}

static void events_that_play_one_recording_share_it(void **state) {
    (void)state;
    scratch_write_text("v.csv", "time,a,b\n0,1,5\n0.001,2,4\n0.002,3,3\n");
    const Scenario *scenario =
        load(NT6861 ", 'events':[{'at':0,'drive':'AD1','file':'v.csv','channel':'a'},"
                    "{'at':'5ms','drive':'AD1','file':'v.csv','channel':'a'},"
                    "{'at':'9ms','vdd':{'file':'v.csv','channel':2}}]");
    assert_int_equal(scenario->spool_count, 2);
    assert_int_equal(scenario->input_count, 2);
    SpoolReader reader = {.spool = scenario->events[2].vdd.tape};
    const VoltStep *step = spool_read(&reader, 1);
    assert_non_null(step);
    assert_int_equal(step->at, MILLISECOND);
    assert_near(step->volts, 4, 0);
}

static void measures_have_their_times_and_expectations(void **state) {
    (void)state;
    const Measure *measures = load(NT6861 ", 'measure':{'a':{'mean':'osd','expect':['5V',null]},"
                                          "'b':{'memory':'$80','bytes':2,'expect':'$1234'},"
                                          "'c':{'duty':'DAC0','from':'1ms','expect':['40%',0.6]},"
                                          "'d':{'cpu':'X','at':0}, 'e':{'resets':'any'},"
                                          "'f':{'settle':'osd','within':'1mV','expect':[0,'5ms']}}")
                                  ->measures;
    assert_true(measures[0].from == 0 && measures[0].to == SECOND);
    assert_true(measures[0].expect_low == 5 && isinf(measures[0].expect_high));
    assert_true(measures[1].from == SECOND && measures[1].to == SECOND && measures[1].bytes == 2);
    assert_true(measures[1].expect_low == 0x1234 && measures[1].expect_high == 0x1234);
    assert_near(measures[2].expect_low, 0.4, 0);
    assert_string_equal(loaded->chip->cpu->register_names[measures[3].cpu_register], "x");
    assert_false(measures[3].has_expectation);
    assert_int_equal(measures[4].reset_causes,
                     1 << RESET_WATCHDOG | 1 << RESET_LOW_VOLTAGE | 1 << RESET_PIN);
    assert_near(measures[5].expect_high, 0.005, 0);
}

static void firmware_comes_with_its_place_start_and_labels(void **state) {
    (void)state;
    scratch_write("p.bin", "\xEA\xEA\x4C\x02\xF0", 5);
    scratch_write_text("p.labels", "al 00F001 .begin\nal 000090 .each\n");
    const Scenario *scenario =
        load("'duration':'1s', 'mcu':{'chip':'nt6861', 'rom':'4 KiB', 'firmware':"
             "{'file':'p.bin','address':'$F000','start':'begin','labels':'p.labels'}},"
             "'measure':{'m':{'memory':'each+2'}, 'pc':{'cpu':'pc','expect':'begin'}}");
    assert_int_equal(scenario->chip_options.rom_cells, 4096);
    assert_int_equal(scenario->chip_options.firmware->layout.first_cell, 0xF000);
    assert_int_equal(scenario->chip_options.firmware->bytes[2], 0x4C);
    assert_int_equal(scenario->chip_options.start, 0xF001);
    assert_int_equal(scenario->measures[0].address, 0x92);
    assert_near(scenario->measures[1].expect_low, 0xF001, 0);
    assert_int_equal(scenario->input_count, 3);
}

static void an_edid_file_replaces_the_firmwares(void **state) {
    (void)state;
    uint8_t edid[128] = {0,    0xFF, 0xFF, 0xFF, 0xFF,     0xFF,
                         0xFF, 0,    0x12, 0x34, [18] = 1, [127] = 0xBF};
    scratch_write("e.bin", edid, sizeof edid);
    const Scenario *scenario = load_set(NT6861, "mcu.edid=e.bin");
    const Firmware *firmware = scenario->chip_options.firmware;
    uint32_t table = 0;
    Error error;
    assert_ok(scenario_find_address(scenario, "edid", &table, &error), error);
    assert_memory_equal(firmware->bytes + table - firmware->layout.first_cell, edid, sizeof edid);
}

static void settings_make_change_and_remove(void **state) {
    (void)state;
    const Scenario *scenario = load_set(
        "", "duration=2ms", "mcu.chip=6502", "title=a=b, c", "events[0].at=0", "events.0.vdd=4,5V",
        "events[1]={\"at\": \"1ms\", \"vdd\": 3}", "events[2].at=0", "events[2]=null", "seed=7");
    assert_int_equal(scenario->duration, 2 * MILLISECOND);
    assert_string_equal(scenario->title, "a=b, c");
    assert_int_equal(scenario->event_count, 2);
    assert_near(scenario->events[0].vdd.volts, 4.5, 0);
    assert_int_equal(scenario->seed, 7);
}

static void a_setting_can_change_one_part_of_the_reference_board(void **state) {
    (void)state;
    const Scenario *scenario =
        load_set(NT6861, "board.ladders.osd.keys.down=8k2", "mcu.chip=nt6862");
    assert_int_equal(scenario->board.filter_count, 13);
    assert_string_equal(scenario->board.ladders[0].keys[1].name, "down");
    assert_near(scenario->board.ladders[0].keys[1].ohms, 8200, 0);
    assert_int_equal(load_set(NT6861, "board.filters.mine.pin=DAC0")->board.filter_count, 1);
}

static void one_more_event_can_be_read_later(void **state) {
    (void)state;
    load(NT6861);
    Event event;
    Error error;
    assert_ok(scenario_read_event(loaded, "{\"drive\": \"osd\", \"volts\": 1}", 5 * SECOND, &event,
                                  &error),
              error);
    assert_int_equal(event.at, 5 * SECOND);
    assert_int_equal(event.drive.signal.node, analog_pin_node(chip_pin(loaded->chip, "AD0")));
    assert_false(scenario_read_event(loaded, "{\"at\": 0, \"vdd\": 1}", 0, &event, &error));
    assert_contains(error.message, "event: at: ");
}

static void a_hundred_thousand_events_in_reverse_are_sorted(void **state) {
    (void)state;
    enum { COUNT = 100000 };
    char *list = ARENA_NEW(test_arena(), char, 48 * COUNT), *end = list;
    for (int i = COUNT; i > 0; i--) {
        end += sprintf(end, "{'at':'%dus','write':{'DACH0':%d}},", i, i % 256);
    }
    const Scenario *scenario = load(test_format(NT6861 ", 'events':[%s]", list));
    assert_int_equal(scenario->event_count, COUNT);
    for (size_t i = 0; i < COUNT; i++) {
        assert_int_equal(scenario->events[i].writes.items[0].value, (i + 1) % 256);
    }
}

static void files_read_the_same_however_they_were_saved(void **state) {
    (void)state;
    require_program("iconv");
    const char *filter = "{'pin':'DAC0','stages':[{'r':'4,7k','c':'2µ2'}]}";
    scratch_write_json("clean.txt", "{ // 2 µF\n%s,\n'title':'µ°',\n'board':{'filters':{'f':%s}}}",
                       NT6861, filter);
    static const char *const SAVERS[] = {"sed 's/$/\\r/'",
                                         "tr '\\n' '\\r'",
                                         "(printf '\\357\\273\\277'; cat)",
                                         "iconv -f utf-8 -t utf-16",
                                         "iconv -f utf-8 -t utf-16be",
                                         "iconv -f utf-8 -t cp1252"};
    for (size_t i = 0; i < COUNT_OF(SAVERS); i++) {
        assert_int_equal(shell("%s <clean.txt >saved.json", SAVERS[i]).status, 0);
        Error error;
        Scenario *scenario = scenario_load(scratch_path("saved.json"), NULL, &error);
        assert_ok(scenario != NULL, error);
        assert_string_equal(scenario->title, "µ°");
        assert_near(scenario->board.filters[0].stages[0].farads, 2.2e-6, 0);
        scenario_destroy(scenario);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_least_scenario_gets_the_reference_board),
        cmocka_unit_test(filters_and_ladders_have_their_defaults),
        cmocka_unit_test(circuit_lines_are_read_as_spice_reads_them),
        cmocka_unit_test(events_are_in_order_of_time_then_as_written),
        cmocka_unit_test(each_verb_is_read),
        cmocka_unit_test(events_that_play_one_recording_share_it),
        cmocka_unit_test(measures_have_their_times_and_expectations),
        cmocka_unit_test(firmware_comes_with_its_place_start_and_labels),
        cmocka_unit_test(an_edid_file_replaces_the_firmwares),
        cmocka_unit_test(settings_make_change_and_remove),
        cmocka_unit_test(a_setting_can_change_one_part_of_the_reference_board),
        cmocka_unit_test(one_more_event_can_be_read_later),
        cmocka_unit_test(a_hundred_thousand_events_in_reverse_are_sorted),
        cmocka_unit_test(files_read_the_same_however_they_were_saved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
