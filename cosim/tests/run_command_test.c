// The commands run, check and init.
#include "cosim/tests/support/program.h"
#include "mcu/chips/catalog.h"

#include <math.h>

// 5 V through 1k into 1 µF: 5 (1 - 1/e) = 3.1606 V after 1 ms.
static void write_rc(const char *name, const char *expectation) {
    scratch_write_json(name,
                       "{'duration':'2ms', 'mcu':{'chip':'6502'},"
                       "'board':{'circuit':['R1 VDD out 1k', 'C1 out 0 1u']},"
                       "'record':[{'file':'out.csv','signals':['out']}],"
                       "'measure':{'a<&>':{'voltage':'out','at':'1ms','expect':%s}}}",
                       expectation);
}

static void the_printed_result_is_the_saved_one(void **state) {
    (void)state;
    write_rc("good.json", "['3.16V','3.17V']");
    const ShellResult result = monsim("run good.json --json");
    assert_int_equal(result.status, 0);
    assert_string_equal(result.err, "");
    assert_string_equal(result.out, read_whole_file(scratch_path("out/good/result.json"), NULL));
    assert_near(pick_number(parse_json(result.out), "measures.a<&>.value"), 5 * (1 - exp(-1)),
                1e-9);
}

static void a_near_miss_is_status_1_and_shows_its_digits(void **state) {
    (void)state;
    write_rc("bad.json", "[3,3.1606]");
    const ShellResult result = monsim("run bad.json");
    assert_int_equal(result.status, 1);
    assert_contains(result.out, "3.160603 V  3 V to 3.1606 V  FAILED");
    assert_contains(result.out, "FAILED: 0 of 1 expectation met");
}

static void several_scenarios_have_a_folder_each_and_one_junit_file(void **state) {
    (void)state;
    write_rc("good.json", "[3,4]");
    write_rc("bad.json", "[0,1]");
    const cJSON *result = monsim_json(1, "run bad.json good.json --out many --junit j.xml");
    assert_false(pick_bool(result, "passed"));
    assert_false(pick_bool(result, "runs[0].passed"));
    assert_true(pick_bool(result, "runs[1].passed"));
    assert_int_equal(shell("test -s many/bad/out.csv -a -s many/good/result.json").status, 0);
    assert_refused(monsim("run good.json ./good.json"), "the same folder");

    require_program("python3");
    assert_string_equal(
        shell("python3 -c \"import xml.etree.ElementTree as E; r = E.parse('j.xml').getroot();"
              "print(r.get('tests'), r.get('failures'), len(r.findall('*/testcase')),"
              "[(c.get('classname'), c.get('name')) for c in r.findall('*/*[failure]')])\"")
            .out,
        "4 1 4 [('bad', 'a<&>')]\n");
}

static void findings_fail_a_run_only_under_strict(void **state) {
    (void)state;
    scratch_write_json(
        "low.json",
        "{'duration':'1ms','mcu':{'chip':'nt6861','firmware':'none'},'board':{'vdd':3}}");
    assert_contains(monsim("run low.json").out, "supply-range");
    assert_true(pick_bool(monsim_json(0, "run low.json"), "passed"));
    assert_false(pick_bool(monsim_json(1, "run low.json --strict --junit j.xml"), "passed"));
    assert_contains(read_whole_file(scratch_path("j.xml"), NULL),
                    "<failure message=\"supply-range at ");
}

static int64_t ram_at_power_up(const char *arguments) {
    return pick_integer(monsim_json(0, "run ram.json %s", arguments), "measures.ram.value");
}

static void the_seed_decides_what_is_random(void **state) {
    (void)state;
    scratch_write_json("ram.json",
                       "{'duration':'1ms','seed':5,'mcu':{'chip':'nt6861','firmware':'none'},"
                       "'measure':{'ram':{'memory':'$80','bytes':4}}}");
    assert_int_equal(ram_at_power_up(""), ram_at_power_up("--seed 5"));
    assert_int_not_equal(ram_at_power_up(""), ram_at_power_up("--seed 9223372036854775807"));
}

static void no_output_replaces_an_input(void **state) {
    (void)state;
    write_rc("good.json", "[3,4]");
    assert_refused(monsim("run good.json --junit good.json"), "overwrite an input");
    assert_int_equal(monsim("run good.json --out keep/good").status, 0);
    scratch_write_json("reads.json",
                       "{'duration':'1ms','mcu':{'chip':'nt6861'},"
                       "'events':[{'at':0,'drive':'AD1','file':'keep/good/out.csv'}]}");
    assert_refused(monsim("run good.json reads.json --out keep"), "overwrite an input");
}

static void an_output_that_cannot_be_written_is_status_3(void **state) {
    (void)state;
    write_rc("good.json", "[3,4]");
    assert_contains(pick_text(monsim_json(3, "run good.json --out good.json/x"), "error"),
                    "good.json/x");
    assert_int_equal(shell("ulimit -f 1; " MONSIM " run good.json --out full >/dev/null").status,
                     3);
    assert_int_not_equal(shell("test -e full/out.csv").status, 0);
}

static void ctrl_c_leaves_valid_files_marked_partial(void **state) {
    (void)state;
    scratch_write_json(
        "long.json",
        "{'duration':'300000s','mcu':{'chip':'nt6861'},'events':[{'at':0,'vga':'640x480@60'}],"
        "'record':[{'file':'a.wav','rate':100,'signals':['brightness']}],"
        "'measure':{'end':{'voltage':'brightness','expect':[0,12]}}}");
    const ShellResult result = monsim_interrupted("stop", "run long.json --junit stop.xml");
    assert_int_equal(result.status, 130);
    assert_contains(result.out, "INTERRUPTED");
    const cJSON *saved = parse_json(read_whole_file(scratch_path("stop/result.json"), NULL));
    assert_true(pick_bool(saved, "partial"));
    assert_false(pick_bool(saved, "passed"));
    assert_contains(read_whole_file(scratch_path("stop.xml"), NULL), "interrupted at");
    require_program("soxi");
    assert_string_equal(shell("soxi -s stop/a.wav").out,
                        test_format("%.0f\n", floor(pick_number(saved, "reached") * 100 + 1e-6)));
}

static void a_kill_leaves_the_earlier_files_whole(void **state) {
    (void)state;
    scratch_write_json("killed.json", "{'duration':'1s','mcu':{'chip':'nt6861'},'record':[{'file':"
                                      "'a.wav','rate':100,'signals':['brightness']}]}");
    assert_int_equal(monsim("run killed.json --out whole && cp -r whole before").status, 0);
    // A second output folder tells that the long run has begun.
    const ShellResult result =
        shell("(until test -d whole/new; do sleep 0.05; done; kill $(cat pid)) &"
              "sh -c 'echo $$ >pid; exec \"$0\" run killed.json --out whole --set "
              "duration=300000s --set \"record[0].file=new/a.wav\"' " MONSIM "; echo status $?");
    assert_contains(result.out, "status 143");
    assert_int_equal(shell("rmdir whole/new && diff -r before whole").status, 0);
}

static void check_reports_every_bad_file_and_writes_nothing(void **state) {
    (void)state;
    write_rc("fails.json", "[0,1]");
    scratch_write_text("x.json", "{");
    scratch_write_text("y.json", "[]");
    assert_int_equal(pick_integer(monsim_json(0, "check fails.json"), "scenarios[0].measures"), 1);
    assert_int_not_equal(shell("test -e out/fails").status, 0);
    const ShellResult result = monsim("check x.json fails.json y.json");
    assert_refused(result, "x.json: line 1");
    assert_refused(result, "y.json: expected an object");
}

static void init_writes_a_scenario_that_passes_on_each_chip(void **state) {
    (void)state;
    for (size_t i = 0; i < chip_count(); i++) {
        const char *chip = chip_at(i)->name;
        assert_int_equal(monsim("init new/%s.json --chip %s", chip, chip).status, 0);
        assert_string_equal(pick_text(monsim_json(0, "run new/%s.json --strict", chip), "chip"),
                            chip);
    }
}

static void init_overwrites_nothing(void **state) {
    (void)state;
    scratch_write_text("mine.json", "mine");
    assert_refused(monsim("init mine.json"), "mine.json: it already exists");
    assert_int_equal(shell("mkdir fw && echo mine >fw/main.s").status, 0);
    assert_refused(monsim("init other.json --firmware fw"), "fw/main.s: it already exists");
    assert_string_equal(shell("cat mine.json fw/*; ls other.json").out, "minemine\n");
}

static void the_firmware_project_builds_the_image_that_came_with_it(void **state) {
    (void)state;
    require_program("make");
    assert_int_equal(monsim("init a/b/s.json --chip wt6018 --firmware 'a/my fw/'").status, 0);
    assert_contains(read_whole_file(scratch_path("a/b/s.json"), NULL), "\"../my fw/firmware.bin\"");
    assert_int_equal(
        shell("cd a/my* && mv firmware.bin ../given && make && cmp firmware.bin ../given").status,
        0);
    assert_true(pick_bool(monsim_json(0, "run a/b/s.json"), "passed"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_printed_result_is_the_saved_one),
        cmocka_unit_test(a_near_miss_is_status_1_and_shows_its_digits),
        cmocka_unit_test(several_scenarios_have_a_folder_each_and_one_junit_file),
        cmocka_unit_test(findings_fail_a_run_only_under_strict),
        cmocka_unit_test(the_seed_decides_what_is_random),
        cmocka_unit_test(no_output_replaces_an_input),
        cmocka_unit_test(an_output_that_cannot_be_written_is_status_3),
        cmocka_unit_test(ctrl_c_leaves_valid_files_marked_partial),
        cmocka_unit_test(a_kill_leaves_the_earlier_files_whole),
        cmocka_unit_test(check_reports_every_bad_file_and_writes_nothing),
        cmocka_unit_test(init_writes_a_scenario_that_passes_on_each_chip),
        cmocka_unit_test(init_overwrites_nothing),
        cmocka_unit_test(the_firmware_project_builds_the_image_that_came_with_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
