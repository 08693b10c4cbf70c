#include "cosim/sweep/axis.h"
#include "waveforms/tests/support/testing.h"

static void lists_and_ranges_give_their_values(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"p=4.5,5,5.5", "4.5|5|5.5|"},
        {"p= 4k7 , 10k", "4k7|10k|"},
        {"p=4,5V;5,5V", "4,5V|5,5V|"},
        {"p=4,7k;", "4,7k|"},
        {"p=1,2,3", "1|2|3|"},
        {"p=47, 1k", "47|1k|"},
        {"p=[1,2],{\"a\":\"x;,\"},\"b,\\\"c\"", "[1,2]|{\"a\":\"x;,\"}|\"b,\\\"c\"|"},
        {"p=../a.bin,b..c", "../a.bin|b..c|"},
        {"p=1..3,9", "1|2|3|9|"},
        {"p=$FE..0x100", "254|255|256|"},
        {"p=1k..2k:400", "1000|1400|1800|"},
        {"p=0.3..-0.1:0.1", "0.3|0.2|0.1|0|-0.1|"},
        {"p=4,5V..5V:0,25V;", "4.5 V|4.75 V|5 V|"},
        {"p=0..2ms:1ms", "0 s|1 ms|2 ms|"},
        {"p=10n..30n:10n", "1e-08|2e-08|3e-08|"},
        {"p=4k7..10k:e12", "4700|5600|6800|8200|10000|"},
        {"p=47nF..100n:E6", "47 nF|68 nF|100 nF|"},
        {"p=1%..2%:1%", "1 %|2 %|"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        SweepAxis axis;
        Error error;
        assert_ok(sweep_axis_parse(test_arena(), CASES[i][0], &axis, &error), error);
        const char *values = "";
        for (size_t value = 0; value < axis.value_count; value++) {
            values = test_format("%s%s|", values, axis.values[value]);
        }
        assert_string_equal(values, CASES[i][1]);
        assert_null(axis.caution);
    }
}

static void a_doubtful_comma_is_pointed_out(void **state) {
    (void)state;
    SweepAxis axis;
    Error error;
    assert_ok(sweep_axis_parse(test_arena(), "p=470,1k", &axis, &error), error);
    assert_int_equal(axis.value_count, 2);
    assert_contains(axis.caution, "\"470,1k\" is read as two values");
}

static void mistakes_are_refused(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"p", "PATH=VALUES"},
        {"=1", "PATH=VALUES"},
        {"p=", "missing"},
        {"p=1,,2", "missing"},
        {"p=4,7k,10k", "one value or two"},
        {"p=4,5,5,5", "listed twice"},
        {"p=1k..2k", "needs a step"},
        {"p=0..1k:E12", "two resistances"},
        {"p=2k..1k:E12", "no value"},
        {"p=1..2:E13", "E12"},
        {"p=1..2:0", "above 0"},
        {"p=1V..2s:1", "one unit"},
        {"p=1...5:1", "FROM..TO:STEP"},
        {"p=1ms..5ms:1", "needs its unit"},
        {"p=0..1e9:1", "limit of 10000"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        SweepAxis axis;
        Error error;
        assert_false(sweep_axis_parse(test_arena(), CASES[i][0], &axis, &error));
        assert_contains(error.message, CASES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_and_ranges_give_their_values),
        cmocka_unit_test(a_doubtful_comma_is_pointed_out),
        cmocka_unit_test(mistakes_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
