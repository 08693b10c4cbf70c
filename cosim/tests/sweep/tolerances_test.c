#include "cosim/scenario/scenario.h"
#include "cosim/tests/support/program.h"

#include <string.h>

#define PARTS                                                                                      \
    "'board':{'filters':{"                                                                         \
    " 'a':{'pin':'DAC0','pullup':'10k','supply':'12V','stages':[{'r':'47k','c':'100n'}],'load':'"  \
    "1M'},"                                                                                        \
    " 'b':{'pin':'DAC1','pullup':'10k','supply':'12V','stages':[{'r':0,'c':'1n'}]}},"              \
    " 'ladders':{'osd':{'pin':'AD0','pullup':'10k','c':'10n','tolerance':'2%','keys':{'up':'18k'," \
    "'c':'5k1'}}},"                                                                                \
    " 'circuit':['R1 a b 220k','C1 AD1 0 1n','Vref ref 0 2.5','R2 ref AD1 1k']}"

static Scenario *load(const char *members) {
    Error error;
    Scenario *scenario = scenario_load(
        scratch_write_json("s.json", "{'duration':'1ms','mcu':{'chip':'nt6861'},%s}", members),
        NULL, &error);
    assert_ok(scenario != NULL, error);
    return scenario;
}

static PartList parts_of(const char *members, BoardKind kind) {
    Scenario *scenario = load(members);
    PartList list = scenario_parts(test_arena(), scenario, kind);
    for (size_t i = 0; i < list.count; i++) {
        list.parts[i].name = test_format("%s", list.parts[i].name);
    }
    scenario_destroy(scenario);
    return list;
}

static const char *tolerances_of(const char *members) {
    const PartList list = parts_of(members, BOARD_SAMPLE);
    const char *text = "";
    for (size_t i = 0; i < list.count; i++) {
        text = test_format("%s%s %g, ", text, list.parts[i].name, 100 * list.parts[i].tolerance);
    }
    return text;
}

static void every_part_has_its_default_tolerance(void **state) {
    (void)state;
    assert_string_equal(
        tolerances_of(PARTS),
        "VDD 5, clock 0.01, 12V 5, a.pullup 5, a.r1 5, a.c1 10, a.load 5, b.pullup 5, "
        "b.c1 10, osd.pullup 2, osd.c 10, osd.up 2, osd.keys.c 2, R1 5, C1 10, Vref 5, "
        "R2 5, ddc_pullup 5, reset_pullup 5, ");
}

static void the_closest_rule_wins(void **state) {
    (void)state;
    assert_string_equal(
        tolerances_of(PARTS ",'tolerances':{'resistors':0,'capacitors':0,'supply':0,'clock':'1%',"
                            "'parts':{'A.R1':'7%','a.p*':'4%','a.*':'3%','12v':'9%'}}"),
        "clock 1, 12V 9, a.pullup 4, a.r1 7, a.c1 3, a.load 3, osd.pullup 2, osd.up 2, osd.keys.c "
        "2, ");
    assert_string_equal(tolerances_of(PARTS ",'tolerances':{'clock':0,'supply':0,'capacitors':0,"
                                            "'parts':{'osd.up':'1%','resistors':0}}"),
                        "osd.up 1, ");
}

static void assert_moved(double value, double nominal, double tolerance) {
    assert_true(value != nominal);
    assert_near(value, nominal, nominal * tolerance);
}

static void a_sample_moves_every_value_and_leaves_the_original(void **state) {
    (void)state;
    Scenario *written = load(PARTS), copy = *written;
    scenario_deviate(test_arena(), &copy, (BoardChoice){BOARD_SAMPLE, 3});
    const AnalogBoard *board = &copy.board;
    assert_moved(board->vdd_volts, 5, 0.05);
    assert_moved((double)copy.chip_options.clock_hz, 8e6, 1e-4);
    assert_moved(board->filters[0].supply_volts, 12, 0.05);
    assert_true(board->filters[1].supply_volts == board->filters[0].supply_volts);
    assert_true(board->filters[1].pullup_ohms != board->filters[0].pullup_ohms);
    assert_moved(board->filters[0].stages[0].farads, 100e-9, 0.1);
    assert_moved(board->ladders[0].keys[0].ohms, 18e3, 0.02);
    assert_moved(board->lines[0].value, 220e3, 0.05);
    assert_moved(board->lines[2].value, 2.5, 0.05);
    assert_true(copy.seed != written->seed);
    assert_true(written->board.filters[0].stages[0].ohms == 47e3);
    assert_true(written->board.ladders[0].keys[0].ohms == 18e3);
    assert_true(written->board.lines[0].value == 220e3);
    scenario_destroy(written);
}

// Uniform on ±1 has the variance 1/3. A normal one cut at 3σ = 1 has 0.97334 / 9.
static void draws_have_their_distribution_and_are_independent(void **state) {
    (void)state;
    enum { DRAWS = 40000 };
    static const double VARIANCES[] = {1.0 / 3, 0.97334 / 9};
    PartList list = parts_of(PARTS, BOARD_SAMPLE);
    for (list.distribution = 0; list.distribution < DISTRIBUTION_COUNT; list.distribution++) {
        double sum = 0, squares = 0, with_other_part = 0, with_last_board = 0, last = 0;
        for (uint32_t number = 1; number <= DRAWS; number++) {
            const BoardChoice board = {BOARD_SAMPLE, number};
            const double draw = part_deviation(&list, 4, board);
            assert_true(fabs(draw) <= 1);
            sum += draw;
            squares += draw * draw;
            with_other_part += draw * part_deviation(&list, 5, board);
            with_last_board += draw * last;
            last = draw;
        }
        const double variance = VARIANCES[list.distribution], noise = 4 / sqrt(DRAWS);
        assert_near(sum / DRAWS, 0, noise * sqrt(variance));
        assert_near(squares / DRAWS, variance, 1.5 * noise * variance);
        assert_near(with_other_part / DRAWS, 0, noise * variance);
        assert_near(with_last_board / DRAWS, 0, noise * variance);
    }
}

// Fails unless the parts whose names start with one of `starts` meet in every combination.
static void assert_all_combinations(const PartList *list, const char *starts,
                                    size_t expected_parts) {
    bool seen[CORNER_LIMIT] = {false};
    size_t combinations = 0;
    for (uint32_t number = 1; number <= list->corner_count; number++) {
        size_t pattern = 0, count = 0;
        for (size_t i = 0; i < list->count; i++) {
            const char *name = list->parts[i].name;
            if (strstr(starts, test_format(" %.*s ", (int)strcspn(name, "."), name)) != NULL) {
                pattern = 2 * pattern +
                          (part_deviation(list, i, (BoardChoice){BOARD_CORNER, number}) > 0);
                count++;
            }
        }
        assert_int_equal(count, expected_parts);
        combinations += !seen[pattern];
        seen[pattern] = true;
    }
    assert_int_equal(combinations, (size_t)1 << expected_parts);
}

static void circuits_go_through_their_corners_side_by_side(void **state) {
    (void)state;
    const PartList list = parts_of(PARTS, BOARD_CORNER);
    assert_int_equal(list.coverage, CORNERS_EACH_CIRCUIT);
    assert_int_equal(list.corner_count, 2048);
    assert_all_combinations(&list, " VDD clock 12V Vref a b R1 ",
                            11); // R1 ties the filters together
    assert_all_combinations(&list, " VDD clock 12V Vref osd ", 8);
    assert_all_combinations(&list, " VDD clock 12V Vref C1 R2 ", 6);
}

static void too_large_a_circuit_is_owned_up_to(void **state) {
    (void)state;
    const char *lines = "'R0 VDD n0 1k'";
    for (int i = 1; i < 20; i++) {
        lines = test_format("%s,'R%d n%d n%d 1k'", lines, i, i - 1, i);
    }
    const PartList list =
        parts_of(test_format("'board':{'circuit':[%s,'R20 n19 0 1k']}", lines), BOARD_CORNER);
    assert_int_equal(list.coverage, CORNERS_SOME);
    assert_int_equal(list.corner_count, CORNER_LIMIT);
    assert_all_combinations(&list, " R3 R11 R20 ", 3);
    assert_contains(monsim("sweep s.json --corners --set mcu.firmware=none --set duration=1us").out,
                    "4096 corners: NOT every combination");
}

static void the_reference_board_has_tolerances_too(void **state) {
    (void)state;
    assert_contains(tolerances_of("'title':'x'"), "brightness.r1 5, brightness.c1 10");
    assert_int_equal(parts_of("'title':'x'", BOARD_CORNER).coverage, CORNERS_EACH_CIRCUIT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_part_has_its_default_tolerance),
        cmocka_unit_test(the_closest_rule_wins),
        cmocka_unit_test(a_sample_moves_every_value_and_leaves_the_original),
        cmocka_unit_test(draws_have_their_distribution_and_are_independent),
        cmocka_unit_test(circuits_go_through_their_corners_side_by_side),
        cmocka_unit_test(too_large_a_circuit_is_owned_up_to),
        cmocka_unit_test(the_reference_board_has_tolerances_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
