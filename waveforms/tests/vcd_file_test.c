#include "waveforms/tests/support/captures.h"
#include "waveforms/write/vcd_writer.h"

#include <math.h>

static const CaptureOptions PLAIN = {0};

static const char *dump(const char *timescale, const char *changes) {
    return scratch_write_text(
        "a.vcd",
        test_format("%s $var wire 1 ! a $end\n$enddefinitions $end\n%s", timescale, changes));
}

static void every_timescale_is_honoured(void **state) {
    (void)state;
    const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    for (int i = 0; i < 18; i++) {
        const char *timescale = test_format("$timescale\n %.0f%s%s\n$end", pow(10, i % 3),
                                            i % 2 ? " " : "", units[i / 3]);
        const Loaded loaded = load_capture(dump(timescale, "#0 0! #3000 1! #7000\n"), PLAIN);
        assert_int_equal(loaded.times[1], 3 * llround(pow(10, i)));
        assert_int_equal(loaded.info.duration, 7 * llround(pow(10, i)));
    }
}

static void scopes_vectors_reals_and_unknowns(void **state) {
    (void)state;
    const char *path = scratch_write_text(
        "kinds.vcd",
        "$timescale 1ps $end $scope module top $end $var wire 1 ! clk $end\n"
        "$var reg 4 $# bus [7:4] $end $var string 1 s text $end\n"
        "$scope module dut $end $var wire 1 ! clk $end $var real 64 r v $end\n"
        "$var wire 1 1 sda $end $upscope $end $upscope $end $enddefinitions $end\n"
        "$dumpvars x! bx $# r0.5 r 01 shello s $end\n"
        "#10 1! b101 $# $comment #99 0! $end\n#20 X! b1x0x $# r-2.5e-1 r z1\n#30 0! bz $#\n");
    const Loaded loaded = load_capture(path, PLAIN);
    const char *const names[] = {"top.clk", "bus",    "top.dut.clk", "v",     "sda",
                                 "bus[4]",  "bus[5]", "bus[6]",      "bus[7]"};
    const double expected[][4] = {
        {1, 1, 1, 0}, {5, 5, 13, 15}, {1, 1, 1, 0}, {0.5, 0.5, -0.25, -0.25},
        {0, 0, 1, 1}, {1, 1, 1, 1},   {0, 0, 0, 1}, {1, 1, 1, 1},
        {0, 0, 1, 1}};
    assert_int_equal(loaded.info.channel_count, COUNT_OF(names));
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        assert_string_equal(loaded.info.channels[k].name, names[k]);
        for (int step = 0; step < 4; step++) {
            assert_near(loaded_value(&loaded, k, 10 * step), expected[k][step], 0);
        }
    }
    Error error;
    size_t channel = 0;
    Capture *capture = capture_open(path, NULL, &error);
    assert_true(capture_find_channel(capture, "TOP.dut.sda", &channel, &error) && channel == 4);
    assert_true(capture_find_channel(capture, "2", &channel, &error) && channel == 1);
    assert_false(capture_find_channel(capture, "0", &channel, &error));
    capture_close(capture);
}

static void faults_name_their_place_and_remedy(void **state) {
    (void)state;
    static const char *const faults[][2] = {
        {"#0 0!\n#100 1!\n#1", "truncated: line 5 breaks off; --partial"},
        {"#0 0!\n#100 1", "truncated"},
        {"#0 0!\n#100 1!\n#50 0!\n", "line 5: time goes back"},
        {"#0 0?\n", "line 3: no $var declares the code \"?\""},
        {"#0 7!\n", "not a value"},
        {"#0 0! #9000000000000000 1!\n", "limit"},
        {"", "no signal ever has a value"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        assert_contains(load_failure(dump("$timescale 1ns $end", faults[i][0]), PLAIN),
                        faults[i][1]);
    }
    assert_contains(load_failure(dump("", "#0 0! #5 1!\n"), PLAIN), "--rate");
    assert_int_equal(
        load_capture(dump("", "#0 0! #5 1!\n"), (CaptureOptions){.rate = 1e3}).times[1],
        5 * MILLISECOND);
    assert_contains(load_failure(scratch_write_text("b.vcd", "$timescale 1ns $end $var wi"), PLAIN),
                    "truncated");
}

static void a_real_dump_has_the_changes_that_grep_counts(void **state) {
    (void)state;
    const char *path = data_path("exports/libsigrok.vcd");
    const Loaded loaded = load_capture(path, PLAIN);
    assert_int_equal(loaded.info.duration, 2213166625 * NANOSECOND);
    assert_int_equal(loaded.info.tick, 125 * NANOSECOND);
    for (size_t k = 0; k < 7; k++) {
        size_t values = 1;
        for (size_t row = 1; row < loaded.rows; row++) {
            values += loaded.values[k][row] != loaded.values[k][row - 1];
        }
        assert_string_equal(test_format("%zu\n", values),
                            shell("grep -cP '^#.* [01]\\x%zx' %s", '!' + k, path).out);
    }
}

static const char *write_dump(Picoseconds timescale, size_t count) {
    const VcdSignal signals[] = {{"a $end b", false}, {"$var", false}, {"v", true}};
    FILE *stream = fopen(scratch_path("w.vcd"), "w");
    VcdWriter *writer = vcd_writer_create(stream, signals, count, timescale);
    for (int64_t step = 0; step < 4; step++) {
        for (size_t k = 0; k < count; k++) {
            vcd_write(writer, step * timescale, k, 1); // overtaken within the step
            vcd_write(writer, step * timescale, k,
                      k == 2 ? 0.125 * (double)step : (double)(step >> k & 1));
        }
    }
    Error error;
    assert_ok(vcd_writer_finish(writer, 5 * timescale, &error), error);
    vcd_writer_destroy(writer);
    fclose(stream);
    return scratch_path("w.vcd");
}

static void what_is_written_reads_back_at_any_timescale(void **state) {
    (void)state;
    const Picoseconds timescales[] = {1, 250 * NANOSECOND, 10 * MICROSECOND, 1000 * SECOND};
    for (size_t i = 0; i < COUNT_OF(timescales); i++) {
        const Loaded loaded = load_capture(write_dump(timescales[i], 3), PLAIN);
        assert_string_equal(loaded.info.channels[0].name, "a__end_b");
        assert_true(loaded.rows == 4 && loaded.times[3] == 3 * timescales[i]);
        assert_true(loaded.values[2][3] == 0.375 && loaded.info.duration == 5 * timescales[i]);
    }
}

static void sigrok_reads_the_wires_even_beside_reals(void **state) {
    (void)state;
    require_program("sigrok-cli");
    for (size_t count = 2; count <= 3; count++) {
        const char *out =
            shell("sigrok-cli -I vcd -i %s -O bits", write_dump(MICROSECOND, count)).out;
        assert_contains(out, "a__end_b:01011");
        assert_contains(out, "_var:00111");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_timescale_is_honoured),
        cmocka_unit_test(scopes_vectors_reals_and_unknowns),
        cmocka_unit_test(faults_name_their_place_and_remedy),
        cmocka_unit_test(a_real_dump_has_the_changes_that_grep_counts),
        cmocka_unit_test(what_is_written_reads_back_at_any_timescale),
        cmocka_unit_test(sigrok_reads_the_wires_even_beside_reals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
