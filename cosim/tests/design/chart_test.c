#include "cosim/plot/chart.h"
#include "waveforms/tests/support/testing.h"

#include <math.h>
#include <string.h>

static const char *svg_of(const Chart *chart) {
    FILE *stream = fopen(scratch_path("chart.svg"), "w");
    assert_non_null(stream);
    chart_write(chart, stream);
    assert_int_equal(fclose(stream), 0);
    return read_whole_file(scratch_path("chart.svg"), NULL);
}

static const char *line_chart(const double *y, size_t count) {
    Chart *chart = chart_create(test_arena(), "<b>&", NULL);
    ChartPanel *panel = chart_panel(chart, (ChartAxis){0}, (ChartAxis){.unit = UNIT_VOLT}, 200);
    chart_line(panel, (double[]){0, 1, 2}, y, count, (ChartStyle){.legend = "</svg>"});
    return svg_of(chart);
}

static void axes_fit_the_marks_with_round_ticks(void **state) {
    (void)state;
    const char *svg = line_chart((double[]){0.013, 0.05, 0.094}, 3);
    assert_contains(svg, ">20 mV<");
    assert_contains(svg, ">100 mV<");
    assert_null(strstr(svg, ">120 mV<"));
    assert_contains(line_chart((double[]){2.0241, 2.0244}, 2), ">2.0243 V<");
}

static void flat_empty_and_broken_lines_give_real_coordinates(void **state) {
    (void)state;
    const char *const charts[] = {line_chart((double[]){5, 5, 5}, 3), line_chart(NULL, 0),
                                  line_chart((double[]){0, NAN, INFINITY}, 3)};
    for (size_t i = 0; i < COUNT_OF(charts); i++) {
        assert_null(strstr(charts[i], "nan"));
        assert_null(strstr(charts[i], "inf"));
    }
}

static void text_is_escaped(void **state) {
    (void)state;
    const char *svg = line_chart((double[]){1, 2}, 2);
    assert_null(strstr(svg, "<b>"));
    assert_string_equal(strstr(svg, "</svg>"), "</svg>\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(axes_fit_the_marks_with_round_ticks),
        cmocka_unit_test(flat_empty_and_broken_lines_give_real_coordinates),
        cmocka_unit_test(text_is_escaped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
