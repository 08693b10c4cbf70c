// Every mistake is caught at load, with its place and its cause.
#include "cosim/scenario/reader.h"
#include "cosim/tests/support/program.h"

#include <stdio.h>
#include <string.h>

static const char GOOD[] =
    "{'duration':'10ms', 'mcu':{'chip':'nt6862'},"
    " 'board':{'filters':{'f':{'pin':'DAC0','pullup':'10k','stages':[{'r':'47k','c':'100n'}]}},"
    "          'ladders':{'osd':{'pin':'AD0','pullup':'10k','keys':{'menu':'5k1','up':'18k'}}}},"
    " 'events':[{'at':0,'press':'up','for':'1ms'}],"
    " 'record':[{'file':'a.wav','signals':['f']}],"
    " 'measure':{'m':{'mean':'f'}}}";

// A change to the good scenario, with ' for ", and the message after "s.json: ".
typedef const char *const Mistake[2];

static void check_mistakes(const Mistake *mistakes, size_t count) {
    const char *path = scratch_write_json("s.json", "%s", GOOD);
    size_t failures = 0;
    for (size_t i = 0; i < count; i++) {
        const char *setting =
            read_whole_file(scratch_write_json("setting", "%s", mistakes[i][0]), NULL);
        Error error = {.kind = ERROR_NONE};
        scenario_destroy(scenario_load(path, &(ScenarioOptions){&setting, 1}, &error));
        if (error.kind != ERROR_INPUT ||
            strstr(error.message, test_format("s.json: %s", mistakes[i][1])) == NULL) {
            print_error("%s\n  gave %s\n", setting, error.message);
            failures++;
        }
    }
    assert_int_equal(failures, 0);
}

#define CHECK_MISTAKES(...)                                                                        \
    static const Mistake MISTAKES[] = {__VA_ARGS__};                                               \
    check_mistakes(MISTAKES, COUNT_OF(MISTAKES))

static void in_the_heading_and_the_mcu(void **state) {
    (void)state;
    scratch_write("huge.bin", ARENA_NEW(test_arena(), char, 5000), 5000);
    CHECK_MISTAKES(
        {"duration=null", "the key \"duration\" is missing"},
        {"duration=0", "duration: must be longer than 0"}, {"duration=5", "duration: "},
        {"duration=400000s", "duration: is longer than the limit"},
        {"format=2", "format: this monsim reads format 1, not 2"},
        {"mesure={}", "mesure: unknown key \"mesure\"; did you mean \"measure\"?"},
        {"mcu=nt6861", "mcu: expected an object in { }, not the text \"nt6861\""},
        {"mcu.chip=nt6816", "mcu.chip: unknown chip \"nt6816\"; did you mean"},
        {"mcu.clock=8", "mcu.clock: 8 Hz is out of range"},
        {"mcu.r_on=-1", "mcu.r_on: -1 Ω is impossible"},
        {"mcu.rom=5K", "mcu.rom: nt6862 has no ROM of the size \"5K\""},
        {"mcu.package=28", "mcu.package: unknown pin count \"28\" (there are 42 and 40)"},
        {"mcu.firmware=absent.bin", "mcu.firmware: "},
        {"mcu={'chip':'nt6861','rom':'4K','firmware':'huge.bin'}", "mcu.firmware: "},
        {"mcu={'chip':'6502','firmware':'builtin'}", "mcu.firmware: 6502 has no built-in firmware"},
        {"mcu={'chip':'nt6862','firmware':'none','edid':'e.bin'}", "mcu.edid: it is written over"});
}

static void on_the_board(void **state) {
    (void)state;
    CHECK_MISTAKES(
        {"board.filters.f.pin=DAC13",
         "board.filters.f.pin: nt6862 has no pin \"DAC13\" (it has DAC0 to DAC12)"},
        {"board.filters.f.stages[0].c=-1n", "board.filters.f.stages[0].c: -1 nF is impossible"},
        {"board.filters.f.stages[0].c=100", "board.filters.f.stages[0].c: 100 F is out of range"},
        {"board.filters.f.stages[0].r=100nF", "board.filters.f.stages[0].r: "},
        {"board.filters.f.stages[0].r=1e-300", "board.filters.f.stages[0].r: "},
        {"board.filters.g={'pin':'DAC1','supply':12}", "board.filters.g.supply: does not go with"},
        {"board.filters.F={'pin':'DAC1'}",
         "board.filters.F: \"F\" is already the name of a filter"},
        {"board.filters.sda={'pin':'DAC1'}",
         "board.filters.sda: \"sda\" is already the name of a pin"},
        {"board.filters.vdd={'pin':'DAC1'}",
         "board.filters.vdd: \"vdd\" is already the name of a supply"},
        {"board.filters={'osd.up':{'pin':'DAC1','stages':[{'r':1,'c':0}]}}",
         "board: two nodes are called \"osd.up\""},
        {"board.filters={'':{'pin':'DAC1'}}", "board.filters.: a name must have"},
        {"board.ladders.osd.pulldown=1k",
         "board.ladders.osd: has both \"pullup\" and \"pulldown\""},
        {"board.ladders.osd.pullup=0", "board.ladders.osd.pullup: must be above 0"},
        {"board.ladders.osd.wiring=serial",
         "board.ladders.osd.wiring: unknown wiring \"serial\"; did you mean \"series\"?"},
        {"board.ladders.osd.keys={}", "board.ladders.osd.keys: needs at least 1 entry"},
        {"board.ladders.osd.keys.UP=1k",
         "board.ladders.osd.keys.UP: this ladder already has a key \"up\""},
        {"board.ladders.osd.tolerance=5", "board.ladders.osd.tolerance: 500 % is out of range"},
        {"board.ladders.osd.leakage=0", "board.ladders.osd.leakage: an open key must"},
        {"board.vdd=-5", "board.vdd: -5 V is out of range"});
}

static void in_circuit_lines(void **state) {
    (void)state;
    CHECK_MISTAKES(
        {"board.circuit=['R1 f 0 1M']", "board.circuit[0]: SPICE reads the M of \"1M\" as milli"},
        {"board.circuit=['R1 f 0 2m2']", "board.circuit[0]: SPICE reads the M"},
        {"board.circuit=['C1 f 0 1F']", "board.circuit[0]: SPICE reads the F"},
        {"board.circuit=['C1 f 0 1u ic=2']", "board.circuit[0]: capacitors start empty"},
        {"board.circuit=['L1 f 0 1u']", "board.circuit[0]: \"L1\" is not a part"},
        {"board.circuit=['R1 f 1k']",
         "board.circuit[0]: \"R1 f 1k\" is not a name, two nodes and a value"},
        {"board.circuit=['V1 a 0 SIN(0 1 1k)']", "board.circuit[0]: "},
        {"board.circuit='R1 f 0 1k\\nR2 f 0 -1'", "board.circuit: line 2: -1 Ω is impossible"},
        {"board.circuit=['R1 f F 1k']", "board.circuit[0]: both ends"},
        {"board.circuit=['R1 f 0 1k','r1 f 0 1k']",
         "board.circuit[1]: there is already a part \"R1\""},
        {"board.circuit=['R1 f ods 1k']",
         "board.circuit[0]: nothing else is on the node \"ods\"; did you mean \"osd\"?"},
        {"board.circuit=['R1 f vcc 1k']",
         "board.circuit[0]: nothing else is on the node \"vcc\"; did you mean \"VDD\"?"});
}

static void in_events(void **state) {
    (void)state;
    CHECK_MISTAKES(
        {"events[0].at=11ms", "events[0].at: 11 ms is after the end of the run"},
        {"events[0].at=-1ms", "events[0].at: "},
        {"events[0].for=null", "events[0]: the key \"for\" is missing"},
        {"events[0].press=meun", "events[0].press: unknown key \"meun\"; did you mean \"menu\"?"},
        {"events[1]={'at':0,'vga':'640x480@60','sync':'composite'}",
         "events[1].sync: belongs inside"},
        {"events[0].vdd=5", "events[0]: has both \"press\" and \"vdd\""},
        {"events[0].volts=5", "events[0].volts: goes with \"drive\""},
        {"board.ladders.b={'pin':'AD1','pullup':1,'keys':{'up':1}}",
         "events[0].press: two ladders have this key; write \"osd.up\" or \"b.up\""},
        {"events[1]={'at':0}", "events[1]: needs one of the keys vga, press"},
        {"events[1]={'at':0,'write':{'DACH0':256}}", "events[1].write.DACH0: 256 is out of range"},
        {"events[1]={'at':0,'write':{'DACH13':1}}",
         "events[1].write.DACH13: nt6862 has no register"},
        {"events[1]={'at':0,'write':{'$37':1}}", "events[1].write.$37: nt6862 has no register"},
        {"events[1]={'at':0,'write':{'HCNT':1}}",
         "events[1].write.HCNT: HCNT of the nt6862 can only be read"},
        {"events[1]={'at':0,'write':[[1]]}", "events[1].write[0]: expected an object"},
        {"events[1]={'at':0,'write':5}", "events[1].write: expected an object"},
        {"events[1]={'at':0,'drive':'f'}", "events[1]: needs one of the keys volts and file"},
        {"events[1]={'at':0,'drive':'GND','volts':1}", "events[1].drive: ground cannot"},
        {"events[1]={'at':0,'drive':'VDD','volts':1,'r':1}", "events[1]: VDD is an ideal supply"},
        {"events[1]={'at':0,'drive':'VDD','volts':-1}", "events[1].volts: "},
        {"events[1]={'at':0,'drive':'f','file':'absent.wav'}", "events[1].file: "},
        {"events[1]={'at':0,'reset':0}", "events[1].reset: must be longer than 0"});
}

static void in_records(void **state) {
    (void)state;
    CHECK_MISTAKES(
        {"record[0].file=../a.wav", "record[0].file: "},
        {"record[0].file=/a.wav", "record[0].file: "},
        {"record[0].file=a.mp3", "record[0].file: unknown extension \".mp3\""},
        {"record[1]={'file':'.//a.wav','signals':['f']}", "record[1].file: \".//a.wav\" collides"},
        {"record[1]={'file':'a.wav/b.wav','signals':['f']}",
         "record[1].file: \"a.wav/b.wav\" collides"},
        {"events[1]={'at':0,'ddc':{'read':'edid','save':'a.wav'}}",
         "record[0].file: \"a.wav\" collides"},
        {"events[1]={'at':0,'ddc':{'read':'edid','save':'result.json'}}",
         "events[1].ddc.save: result.json is where"},
        {"record[0].signals=[]", "record[0].signals: needs at least 1 entry"},
        {"record[0].signals[0]=DAC13", "record[0].signals[0]: "},
        {"record[0].rate=0", "record[0].rate: 0 Hz is out of range"},
        {"record[0].rate=44100.5", "record[0].rate: 44100.5 is not a whole number"},
        {"record[0].rate=1e10", "record[0].rate: 10 GHz is out of range"},
        {"record[0].full_scale=0", "record[0].full_scale: "},
        {"record[0].timescale=1ns", "record[0].timescale: does not apply to a .wav file"});
}

static void in_measures(void **state) {
    (void)state;
    CHECK_MISTAKES(
        {"measure.m.max=f", "measure.m: has both \"mean\" and \"max\""},
        {"measure.m.at=1ms", "measure.m.at: does not go with"},
        {"measure.m.from=10ms",
         "measure.m.from: \"from\" (10 ms) must come before the end of the run"},
        {"measure.m={'min':'f','from':'2ms','to':'2ms'}",
         "measure.m.from: \"from\" (2 ms) must come before \"to\""},
        {"measure.m.to=1s", "measure.m.to: 1 s is after the end"},
        {"measure.m.expect=[2,1]", "measure.m.expect: the low end comes first"},
        {"measure.m.expect=[1]", "measure.m.expect: must be one value, or two"},
        {"measure.m.expect=5Hz", "measure.m.expect: "},
        {"measure.m={'settle':'f'}", "measure.m: the key \"within\" is missing"},
        {"measure.m={'memory':'mdoe'}", "measure.m.memory: "},
        {"measure.m={'memory':'$FFFF','bytes':2}", "measure.m.memory: $FFFF is out of range"},
        {"measure.m={'memory':0,'bytes':5}", "measure.m.bytes: 5 is out of range"},
        {"measure.m={'cpu':'z'}", "measure.m.cpu: unknown CPU register"},
        {"measure.m={'written':'VCNT'}", "measure.m.written: VCNT of the nt6862 can only be read"});
}

static void in_settings(void **state) {
    (void)state;
    CHECK_MISTAKES({"duration", "--set duration: a setting is PATH=VALUE"},
                   {"=1", "--set =1: a path reads like"},
                   {"a..b=1", "--set a..b=1: a path reads like"},
                   {"events[0=1", "--set events[0=1: a path reads like"},
                   {"events[2].at=0", "--set events[2].at=0: \"2\" is no index of that list"},
                   {"duration.x=1", "--set duration.x=1: \"duration\" is a single value"},
                   {"titel=null", "--set titel=null: there is no such value"},
                   {"events=[1", "--set events=[1: the value: line 1, column 3"});
}

static const char *repeated(const char *format, size_t count) {
    char *text = ARENA_NEW(test_arena(), char, count *(strlen(format) + 8) + 1), *end = text;
    for (size_t i = 0; i < count; i++) {
        end += sprintf(end, format, i);
    }
    return text;
}

static void past_a_limit(void **state) {
    (void)state;
    const Mistake mistakes[] = {
        {test_format("board.filters={%s}", repeated("'f%zu':{},", FILTER_LIMIT + 1)),
         "board.filters: has 257 entries; the limit is 256"},
        {test_format("board.circuit=[%s]", repeated("'R%zu a b 1',", CIRCUIT_LINE_LIMIT + 1)),
         "board.circuit: has 2001 entries"},
        {test_format("measure={%s}", repeated("'%zu':0,", JSON_KEY_LIMIT + 1)), "--set measure={"},
        {test_format("events=[%s]", repeated("0,", EVENT_LIMIT + 1)),
         "events: has 1000001 entries"},
    };
    check_mistakes(mistakes, COUNT_OF(mistakes));
    assert_refused(monsim("check s.json --set duration=100s --set 'record[0].rate=1GHz'"),
                   "record[0].rate: 1 GHz for 100 s makes");
    assert_int_equal(shell("truncate -s 4G huge.json").status, 0);
    assert_refused(monsim("check huge.json"), "huge.json: ");
}

static void earlier_outputs_stay_as_they_were(void **state) {
    (void)state;
    scratch_write_json("s.json", "%s", GOOD);
    scratch_write_json("cut.json", "%.100s", GOOD);
    scratch_write("nul.json", "{}\0{", 4);
    assert_int_equal(monsim("run s.json --out out && cp -r out before").status, 0);
    assert_refused(monsim("run s.json --out out --set board.vdd=4 --set measure.m.mean=g"),
                   "s.json: measure.m.mean: ");
    assert_refused(monsim("run cut.json --out out"), "cut.json: line 1, column ");
    assert_refused(monsim("run nul.json --out out"), "nul.json: ");
    assert_refused(monsim("run absent.json --out out"), "absent.json: ");
    assert_refused(monsim("run . --out out"), "folder");
    assert_refused(monsim("run s.json cut.json --out out --junit out/j.xml"), "cut.json");
    assert_refused(
        monsim("run s.json --out out --set 'board.circuit=[\"V1 f 0 1\", \"V2 f 0 2\"]'"),
        "s.json: board: ");
    assert_int_equal(shell("diff -r before out").status, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_the_heading_and_the_mcu),
        cmocka_unit_test(on_the_board),
        cmocka_unit_test(in_circuit_lines),
        cmocka_unit_test(in_events),
        cmocka_unit_test(in_records),
        cmocka_unit_test(in_measures),
        cmocka_unit_test(in_settings),
        cmocka_unit_test(past_a_limit),
        cmocka_unit_test(earlier_outputs_stay_as_they_were),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
