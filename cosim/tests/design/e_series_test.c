#include "cosim/design/e_series.h"
#include "waveforms/tests/support/testing.h"

static void assert_values(ValueList list, const double *expected, size_t count) {
    assert_int_equal(list.count, count);
    assert_memory_equal(list.values, expected, count * sizeof *expected);
}
#define ASSERT_VALUES(list, ...)                                                                   \
    assert_values(list, (double[]){__VA_ARGS__}, COUNT_OF(((double[]){__VA_ARGS__})))

static void series_have_the_standard_values(void **state) {
    (void)state;
    Arena *arena = test_arena();
    ASSERT_VALUES(e_series_values(arena, E6, 1e-9, 1e-8), 1e-9, 1.5e-9, 2.2e-9, 3.3e-9, 4.7e-9,
                  6.8e-9, 1e-8);
    ASSERT_VALUES(e_series_values(arena, E12, 2e3, 9e3), 2200, 2700, 3300, 3900, 4700, 5600, 6800,
                  8200);
    ASSERT_VALUES(e_series_values(arena, E24, 2.5, 5.5), 2.7, 3, 3.3, 3.6, 3.9, 4.3, 4.7, 5.1);
    ASSERT_VALUES(e_series_values(arena, E48, 800, 1050), 825, 866, 909, 953, 1000, 1050);
    ASSERT_VALUES(e_series_values(arena, E96, 46e3, 52e3), 46400, 47500, 48700, 49900, 51100);
    assert_int_equal(e_series_values(arena, E96, 10, 9.99e6).count, 6 * 96);
}

static void lists_read_as_people_type_them(void **state) {
    (void)state;
    static const char *const TEXTS[] = {"4k7,470,1k", "470R 1k  4.7k 1000", "1 kΩ; 4,7 kΩ; 470 Ω;",
                                        "470, 1 k, 4k7", "470\r\n1k\r\n4,7k\r\n"};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        ValueList list;
        Error error;
        assert_ok(value_list_parse(test_arena(), TEXTS[i], UNIT_OHM, &list, &error), error);
        ASSERT_VALUES(list, 470, 1000, 4700);
        ASSERT_VALUES(value_list_between(list, 471, 1000), 1000);
    }
}

static void bad_lists_are_refused(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {" , ", "no values"}, {"1k,-2k", "negative"}, {"1k,10nF", "10nF"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        ValueList list;
        Error error;
        assert_false(value_list_parse(test_arena(), CASES[i][0], UNIT_OHM, &list, &error));
        assert_contains(error.message, CASES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(series_have_the_standard_values),
        cmocka_unit_test(lists_read_as_people_type_them),
        cmocka_unit_test(bad_lists_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
