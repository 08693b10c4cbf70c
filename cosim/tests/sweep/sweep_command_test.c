#include "cosim/tests/support/program.h"

#include <math.h>

// `out` is VDD × R2 / (R1 + R2) = 1.25 V.
static int write_divider(void **state) {
    (void)state;
    scratch_write_json("divider.json",
                       "{'duration':'10us', 'mcu':{'chip':'nt6861','firmware':'none'},"
                       "'board':{'circuit':['R1 VDD out 30k','R2 out 0 10k']},"
                       "'measure':{'out':{'voltage':'out'},"
                       " 'rail':{'voltage':'VDD','expect':[4.8,5.15]}}}");
    return 0;
}

// VDD is uniform from 4.75 to 5.25 V, and 0.35 V of that passes.
static void monte_carlo_finds_the_derived_yield_and_spread(void **state) {
    const cJSON *json = monsim_json(1, "sweep divider.json --runs 3000");
    (void)state;
    assert_int_equal(pick_integer(json, "runs"), 3000);
    assert_near(pick_number(json, "yield"), 0.7, 0.03);
    assert_int_equal(pick_integer(json, "failed"), pick_integer(json, "measures.rail.failed"));
    assert_near(pick_number(json, "measures.rail.mean"), 5, 0.01);
    assert_near(pick_number(json, "measures.rail.stddev"), 0.25 / sqrt(3), 0.005);
    assert_near(pick_number(json, "measures.rail.min"), 4.751, 0.001);
    assert_near(pick_number(json, "measures.rail.p5"), 4.775, 0.008);
    assert_near(pick_number(json, "measures.rail.median"), 5, 0.02);
    assert_near(pick_number(json, "measures.rail.p95"), 5.225, 0.008);
    assert_near(pick_number(json, "measures.rail.max"), 5.249, 0.001);
    // Wilson's bounds are where the observed share is 1.96 standard errors away.
    for (int end = 0; end < 2; end++) {
        const double p = pick_number(json, test_format("yield_interval[%d]", end));
        assert_near((p - pick_number(json, "yield")) / sqrt(p * (1 - p) / 3000), end ? 1.96 : -1.96,
                    1e-4);
    }
    assert_string_equal(pick_text(json, "influences[0].name"), "VDD");
}

// d ln(out) is d ln(VDD) + 0.75 (d ln(R2) - d ln(R1)).
static void the_parts_that_matter_are_ranked(void **state) {
    (void)state;
    const cJSON *list = pick(monsim_json(0, "sweep divider.json --runs 1000 --tolerance supply=1%% "
                                            "--tolerance R1=4%% --tolerance r2=2%%"),
                             "measures.out.influences");
    static const struct {
        const char *name;
        double percent;
    } PARTS[] = {{"R1", -3}, {"R2", 1.5}, {"VDD", 1}};
    assert_int_equal(pick_count(list, ""), COUNT_OF(PARTS));
    for (int i = 0; i < 3; i++) {
        const cJSON *item = cJSON_GetArrayItem(list, i);
        assert_string_equal(pick_text(item, "name"), PARTS[i].name);
        assert_near(pick_number(item, "effect"), 1.25 * PARTS[i].percent / 100, 2e-4);
        assert_near(pick_number(item, "share"), pow(PARTS[i].percent, 2) / 12.25, 0.03);
    }
}

static void a_part_that_fails_either_way_is_found(void **state) {
    (void)state;
    const cJSON *json =
        monsim_json(1, "sweep divider.json --runs 300 --set measure.rail.expect=[4.85,5.15]");
    assert_int_equal(pick_count(json, "influences"), 1);
    assert_string_equal(pick_text(json, "influences[0].name"), "VDD");
    assert_true(cJSON_IsNull(pick(json, "influences[0].effect")));
}

static void corners_reach_the_worst_case(void **state) {
    (void)state;
    const cJSON *json = monsim_json(1, "sweep divider.json --corners");
    assert_int_equal(pick_integer(json, "runs"), 1 << 6);
    assert_string_equal(pick_text(json, "coverage"), "all");
    assert_null(pick(json, "yield_interval"));
    assert_near(pick_number(json, "measures.out.min"), 4.75 * 9.5 / (9.5 + 31.5), 1e-9);
    assert_near(pick_number(json, "measures.out.max"), 5.25 * 10.5 / (10.5 + 28.5), 1e-9);
    assert_int_equal(pick_count(json, "measures.rail.influences"), 1);
}

// The PWM runs at a 256th of the oscillator.
static void the_clock_is_varied(void **state) {
    (void)state;
    scratch_write_json(
        "pwm.json",
        "{'duration':'1ms', 'mcu':{'chip':'nt6861','firmware':'none'},"
        "'board':{'filters':{'f':{'pin':'DAC0','pullup':'10k'}}},"
        "'events':[{'at':0,'write':{'DACH0':128}}], 'measure':{'f':{'frequency':'DAC0'}}}");
    const cJSON *json = monsim_json(0, "sweep pwm.json --corners --tolerance clock=2%%");
    assert_near(pick_number(json, "measures.f.min"), 31250 * 0.98, 0.01);
    assert_near(pick_number(json, "measures.f.max"), 31250 * 1.02, 0.01);
}

// More points than the runner keeps loaded.
static void listed_values_make_a_grid(void **state) {
    (void)state;
    const cJSON *json =
        monsim_json(1, "sweep divider.json --vary 'board.vdd=4,5V..5,5V:0,05V;' "
                       "--vary 'board.circuit[1]=R2 out 0 10k,R2 out 0 30k' --csv grid.csv");
    assert_int_equal(pick_integer(json, "runs"), 42);
    assert_int_equal(pick_integer(json, "failed"), 42 - 2 * 8);
    for (int point = 0; point < 42; point++) {
        const int step = point / 2;
        assert_near(pick_number(json, test_format("points[%d].measures.out.mean", point)),
                    (4.5 + 0.05 * step) / (point % 2 ? 2 : 4), 1e-9);
    }
    assert_string_equal(pick_text(json, "measures.out.influences[0].name"), "board.circuit[1]");
    assert_contains(read_whole_file(scratch_path("grid.csv"), NULL),
                    "run,passed,board.vdd,board.circuit[1],out,rail,findings,command\n"
                    "1,0,4.5 V,R2 out 0 10k,1.125");
    assert_contains(monsim("sweep divider.json --vary board.vdd=4,5").out, "FAILED");
    json = monsim_json(1, "sweep divider.json --vary tolerances.supply=1%%,20%% --runs 50");
    assert_int_equal(pick_integer(json, "runs"), 100);
    assert_near(pick_number(json, "points[0].yield_interval[0]"), 50 / (50 + 1.96 * 1.96), 1e-5);
    assert_true(pick_number(json, "points[1].yield") < 0.5);
}

static const cJSON *replay(const char *command, int status) {
    const ShellResult result = shell("PATH='%s':$PATH; %s --json", BUILD_DIR, command);
    assert_int_equal(result.status, status);
    return parse_json(result.out);
}

// The firmware on the reference board, with a recording that only the replay makes.
static void a_failing_run_replays_to_the_bit(void **state) {
    (void)state;
    scratch_write_json("it's a $board.json",
                       "{'duration':'60ms', 'mcu':{'chip':'nt6861'},"
                       "'events':[{'at':'30ms','press':'up','for':'20ms'}],"
                       "'record':[{'file':'a.wav','signals':['brightness','osd']}],"
                       "'measure':{'level':{'mean':'brightness','from':'40ms','expect':0},"
                       " 'ripple':{'ripple':'contrast','from':'55ms','expect':0},"
                       " 'bounce':{'mean':'osd','from':'30ms','to':'33ms','expect':0}}}");
    static const char *const METHODS[] = {"--runs 3 --distribution normal --seed 77",
                                          "--corners --tolerance 0 --tolerance supply=0 "
                                          "--tolerance capacitors=0 --tolerance 'osd.*=3%'"};
    for (size_t i = 0; i < COUNT_OF(METHODS); i++) {
        const cJSON *json = monsim_json(1,
                                        "sweep it*.json %s --set \"title=\\\"Bob's \\$x\\\"\" "
                                        "--vary 'board.filters.brightness.stages[0].r=4,7 kΩ;22k'",
                                        METHODS[i]);
        for (int run = 1; run < 6; run += 2) {
            const cJSON *failure = pick(json, test_format("failures[%d]", run));
            const cJSON *again = replay(pick_text(failure, "command"), 1);
            assert_int_equal(pick_count(failure, "measures"), 3);
            for (const cJSON *value = pick(failure, "measures")->child; value != NULL;
                 value = value->next) {
                assert_true(pick_number(again, test_format("measures.%s.value", value->string)) ==
                            value->valuedouble);
            }
        }
    }
}

static void findings_are_counted_and_fail_only_if_strict(void **state) {
    (void)state;
    const char *sweep = "sweep divider.json --set measure.rail=null --vary board.vdd=5,6,7";
    const cJSON *json = monsim_json(0, "%s", sweep);
    assert_string_equal(pick_text(json, "findings[0].code"), "supply-range");
    assert_int_equal(pick_integer(json, "findings[0].runs"), 2);
    assert_contains(pick_text(json, "findings[0].command"), "board.vdd=6");
    json = monsim_json(1, "%s --strict", sweep);
    assert_int_equal(pick_integer(json, "failed"), 2);
    replay(pick_text(json, "failures[0].command"), 1);
}

static void only_the_seed_changes_the_result(void **state) {
    (void)state;
    const char *one = monsim("sweep divider.json --json --jobs 1").out;
    assert_string_equal(monsim("sweep divider.json --json --jobs 7").out, one);
    assert_true(pick_number(monsim_json(1, "sweep divider.json --seed 2"), "measures.out.mean") !=
                pick_number(parse_json(one), "measures.out.mean"));
}

static void the_example_passes_and_is_drawn(void **state) {
    (void)state;
    assert_int_equal(
        monsim(
            "sweep '%s/scenarios/key_ladder.json' --runs 40 --set 'title=a<b' --plot p.svg --out o",
            SOURCE_DIR)
            .status,
        0);
    const char *svg = read_whole_file(scratch_path("p.svg"), NULL);
    assert_contains(svg, "a&#60;b");
    assert_contains(svg, "menu_volts: expected");
    assert_true(
        pick_bool(parse_json(read_whole_file(scratch_path("o/sweep.json"), NULL)), "passed"));
    assert_int_equal(monsim("sweep divider.json --csv divider.json").status, 2);
}

// The signal comes once the output is open, which is after it is caught. The second run would take
// hours.
static void ctrl_c_gives_a_partial_result(void **state) {
    (void)state;
    const ShellResult result = shell(
        MONSIM " sweep divider.json --set mcu.firmware=builtin --vary duration=1ms,300000s --json "
               "--out stopped & while [ ! -d stopped ] && kill -0 $!; do sleep 0.02; done; kill "
               "-INT $!; wait $!");
    assert_int_equal(result.status, 130);
    const cJSON *json = parse_json(result.out);
    assert_true(pick_bool(json, "partial"));
    assert_false(pick_bool(json, "passed"));
    assert_int_equal(pick_integer(json, "planned"), 2);
    assert_true(pick_integer(json, "runs") < 2);
}

static void mistakes_are_refused_before_anything_runs(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"--runs 0", "--runs"},
        {"--runs many", "--runs"},
        {"--jobs 0", "--jobs"},
        {"--runs 5 --corners", "does not go with --corners"},
        {"--tolerance 5", "at most 50 %"},
        {"--tolerance -1%", "at least 0"},
        {"--tolerance 5V", "--tolerance"},
        {"--tolerance capacitor=5%", "did you mean \"capacitors\""},
        {"--tolerance 'x.*=5%'", "unknown part"},
        {"--vary board.vdd=5 --tolerance 1%", "needs --runs or --corners"},
        {"--distribution gauss", "uniform"},
        {"--vary board.vdd=5V,5kOhm", "board.vdd"},
        {"--vary board.vd=5", "did you mean \"vdd\""},
        {"--vary seed=1 --vary seed=2", "varied twice"},
        {"--vary seed=1..200 --vary title=1..200", "limit of 10000 combinations"},
        {"--vary seed=1..3 --runs 500000", "limit of 1000000 runs"},
        {"--vary measure.out.expect=1,2", "cannot be varied"},
        {"--set tolerances.sample=3", "picks its own"},
        {"--set tolerances.corner=65", "64"},
        {"--shard 0/4", "1/4 to 4/4"},
        {"--shard 3", "not I/N"},
        {"--shard 1/2 --csv a.csv", "sweep merge"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_refused(
            monsim("sweep divider.json --set mcu.firmware=builtin --set duration=300000s %s",
                   CASES[i][0]),
            CASES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(monte_carlo_finds_the_derived_yield_and_spread),
        cmocka_unit_test(the_parts_that_matter_are_ranked),
        cmocka_unit_test(a_part_that_fails_either_way_is_found),
        cmocka_unit_test(corners_reach_the_worst_case),
        cmocka_unit_test(the_clock_is_varied),
        cmocka_unit_test(listed_values_make_a_grid),
        cmocka_unit_test(a_failing_run_replays_to_the_bit),
        cmocka_unit_test(findings_are_counted_and_fail_only_if_strict),
        cmocka_unit_test(only_the_seed_changes_the_result),
        cmocka_unit_test(the_example_passes_and_is_drawn),
        cmocka_unit_test(ctrl_c_gives_a_partial_result),
        cmocka_unit_test(mistakes_are_refused_before_anything_runs),
    };
    return cmocka_run_group_tests(tests, write_divider, NULL);
}
