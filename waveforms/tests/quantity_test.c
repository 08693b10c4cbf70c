#include "waveforms/base/random.h"
#include "waveforms/quantity.h"
#include "waveforms/tests/support/testing.h"

#include <math.h>
#include <stdlib.h>

static void quantities_read_as_people_write_them(void **state) {
    (void)state;
    const struct {
        const char *text;
        Unit unit;
        double value;
    } cases[] = {
        {"4k7", UNIT_OHM, 4700},         {"4.7k", UNIT_OHM, 4700},
        {"4,7 k\u03a9", UNIT_OHM, 4700}, {"4K7", UNIT_OHM, 4700},
        {"470R", UNIT_OHM, 470},         {"4R7", UNIT_OHM, 4.7},
        {"R47", UNIT_OHM, 0.47},         {"1M", UNIT_OHM, 1e6},
        {"1meg", UNIT_OHM, 1e6},         {"2M2", UNIT_OHM, 2.2e6},
        {"50m", UNIT_OHM, 0.05},         {" 10 kOhm ", UNIT_OHM, 1e4},
        {"100nF", UNIT_FARAD, 100e-9},   {"2\u00b52", UNIT_FARAD, 2.2e-6},
        {"10UF", UNIT_FARAD, 10e-6},     {"0,047u", UNIT_FARAD, 47e-9},
        {"1e-7", UNIT_FARAD, 1e-7},      {"12V", UNIT_VOLT, 12},
        {"3V3", UNIT_VOLT, 3.3},         {"-20\u00a0mV", UNIT_VOLT, -0.02},
        {"8MHz", UNIT_HERTZ, 8e6},       {"8mhz", UNIT_HERTZ, 8e6},
        {"5%", UNIT_RATIO, 0.05},        {"\u00b10,5 %", UNIT_RATIO, 0.005},
        {"50ppm", UNIT_RATIO, 50e-6},    {"10MS", UNIT_SECOND, 0.01},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Error error;
        double value = NAN;
        assert_ok(quantity_parse(cases[i].text, cases[i].unit, &value, &error), error);
        assert_near(value, cases[i].value, 0);
    }
}

static void doubtful_quantities_name_the_cause(void **state) {
    (void)state;
    const struct {
        const char *text;
        Unit unit;
        const char *cause;
    } cases[] = {
        {"100nF", UNIT_OHM, "is not a resistance"}, {"", UNIT_VOLT, "is not a voltage"},
        {"k", UNIT_OHM, "is not a resistance"},     {"4.7k7", UNIT_OHM, "is not a resistance"},
        {"nan", UNIT_NONE, "is not a number"},      {"4,700", UNIT_OHM, "decimals or thousands"},
        {"10MF", UNIT_FARAD, "write mF or uF"},     {"1e999", UNIT_OHM, "too large"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Error error;
        double value;
        assert_false(quantity_parse(cases[i].text, cases[i].unit, &value, &error));
        assert_contains(error.message, cases[i].cause);
    }
}

static void times_are_exact_and_need_a_unit(void **state) {
    (void)state;
    Error error;
    Picoseconds time = -1;
    assert_ok(time_parse("0", &time, &error), error);
    assert_int_equal(time, 0);
    assert_ok(time_parse("3600.000000000001s", &time, &error), error);
    assert_int_equal(time, 3600 * SECOND + 1);
    assert_ok(time_parse("1,5 min", &time, &error), error);
    assert_int_equal(time, 90 * SECOND);
    assert_false(time_parse("10", &time, &error));
    assert_contains(error.message, "needs its unit");
    assert_false(time_parse("-1ms", &time, &error));
    assert_contains(error.message, "negative");
    assert_false(time_parse("1e9s", &time, &error));
    assert_contains(error.message, "limit");
}

static void integers_take_every_notation(void **state) {
    (void)state;
    Error error;
    int64_t value = 0;
    const char *const good[] = {"192", "0xC0", "$c0", "C0h", "0C0H", "0b11000000", " 0192 "};
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        assert_ok(integer_parse(good[i], &value, &error), error);
        assert_int_equal(value, 192);
    }
    const char *const bad[] = {"", "h", "$", "1.5", "C0", "0b12", "9223372036854775808"};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_false(integer_parse(bad[i], &value, &error));
    }
}

static void decimals_agree_with_strtod(void **state) {
    (void)state;
    Random random = random_stream(1, "decimals");
    for (int i = 0; i < 20000; i++) {
        const double value = random_normal(&random) * pow(10, random_between(&random, -30, 30));
        const char *text = test_format("%.*g", 1 + i % 20, value);
        assert_near(decimal_parse(text, NULL), strtod(text, NULL), 0);
        assert_near(strtod(decimal_text(value).text, NULL), value, 0);
    }
}

static void quantities_print_with_a_prefix(void **state) {
    (void)state;
    assert_string_equal(quantity_text(4700, UNIT_OHM).text, "4.7 k\u03a9");
    assert_string_equal(quantity_text(999.99, UNIT_HERTZ).text, "1 kHz");
    assert_string_equal(quantity_text(-0.0321, UNIT_VOLT).text, "-32.1 mV");
    assert_string_equal(quantity_text(1e-6, UNIT_FARAD).text, "1 \u00b5F");
    assert_string_equal(quantity_text(0, UNIT_VOLT).text, "0 V");
    assert_string_equal(quantity_text(0.07, UNIT_RATIO).text, "7 %");
    assert_string_equal(time_text(36000 * SECOND).text, "36000 s");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantities_read_as_people_write_them),
        cmocka_unit_test(doubtful_quantities_name_the_cause),
        cmocka_unit_test(times_are_exact_and_need_a_unit),
        cmocka_unit_test(integers_take_every_notation),
        cmocka_unit_test(decimals_agree_with_strtod),
        cmocka_unit_test(quantities_print_with_a_prefix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
