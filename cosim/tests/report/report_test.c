// report.html as a file. report_browser_test.c looks at it as a page.
#include "cosim/tests/support/program.h"

#include "mcu/chips/catalog.h"

#include <string.h>

static char *page_in(const char *folder) {
    return read_whole_file(scratch_path(test_format("%s/report.html", folder)), NULL);
}

static void on_every_chip_it_changes_no_result_and_repeats_exactly(void **state) {
    (void)state;
    for (size_t i = 0; i < chip_count(); i++) {
        const char *chip = chip_at(i)->name;
        assert_int_equal(monsim("init %s.json --chip %s", chip, chip).status, 0);
        monsim_json(0, "run %s.json --out plain/%s", chip, chip);
        monsim_json(0, "run %s.json --out once/%s --report", chip, chip);
        monsim_json(0, "run %s.json --out twice/%s --report", chip, chip);
        assert_contains(page_in(test_format("once/%s", chip)), "class='good'>Passed<");
    }
    assert_string_equal(shell("diff -rq once twice").out, "");
    assert_string_equal(shell("diff -rq -x report.html -x result.json plain once").out, "");
    for (size_t i = 0; i < chip_count(); i++) {
        cJSON *results[2];
        for (size_t k = 0; k < 2; k++) {
            const char *path =
                test_format("%s/%s/result.json", k ? "once" : "plain", chip_at(i)->name);
            results[k] = cJSON_Parse(read_whole_file(scratch_path(path), NULL));
            cJSON_DeleteItemFromObject(results[k], "files");
        }
        assert_true(cJSON_Compare(results[0], results[1], true));
        cJSON_Delete(results[0]);
        cJSON_Delete(results[1]);
    }
}

static void the_board_is_drawn_with_its_values_and_failures_come_first(void **state) {
    (void)state;
    scratch_write_json("board.json",
                       "{'duration':'1ms','mcu':{'chip':'nt6861','firmware':'none'},'board':{"
                       "'filters':{'plain':{'pin':'DAC4','pullup':'10k'},'focus':{'pin':'DAC3','"
                       "pullup':'3k3','supply':'9V','stages':[{'"
                       "r':'56k','c':'22n'}],'load':'680k'}},"
                       "'ladders':{'panel':{'pin':'AD1','pullup':'10k','keys':{'degauss':'8k2'}}},"
                       "'circuit':['R7 focus 0 150k'],'memory':{'type':'24C04'}},"
                       "'measure':{'fine':{'voltage':'AD1','expect':[4,6]},'wrong':{'voltage':'AD1'"
                       ",'expect':[0,1]}}}");
    assert_string_equal(
        pick_text(monsim_json(1, "run board.json --out board --report"), "files[0]"),
        "report.html");
    const char *page = page_in("board"), *drawing = strstr(page, "<section id='board'");
    assert_non_null(drawing);
    static const char *const LABELS[] = {
        "DAC3",   "3.3 kΩ",  "9 V", "56 kΩ",  "22 nF",         "680 kΩ",    "focus", "AD1",
        "8.2 kΩ", "degauss", "R7",  "150 kΩ", "24C04 at 0x50", "VGA cable", "SDA"};
    for (size_t i = 0; i < COUNT_OF(LABELS); i++) {
        assert_contains(drawing, test_format(">%s</text>", LABELS[i]));
    }
    assert_contains(strstr(page, "<h2>Ladder panel"), "<td>2.253 V "); // 5 V × 8.2 / 18.2
    assert_contains(page, "class='bad'>Failed<");
    assert_contains(page, "<ul class='cards'>\n<li class='bad'><h3>wrong<");
    assert_contains(page, "Permission is hereby granted"); // the licence of dygraphs
    assert_null(strstr(page, "sourceMappingURL"));
}

static void a_crowded_minute_stays_under_5_mb(void **state) {
    (void)state;
    FILE *file = fopen(scratch_path("crowded.json"), "w");
    assert_non_null(file);
    fputs("{\"duration\":\"60s\",\"mcu\":{\"chip\":\"nt6861\"},\"events\":["
          "{\"at\":0,\"vga\":{\"mode\":\"1024x768@75\",\"jitter\":\"20ns\"}},"
          "{\"at\":\"3s\",\"vga\":\"640x480@60\"}",
          file);
    for (int i = 0; i < 1500; i++) {
        fprintf(file, ",{\"at\":\"%dms\",\"write\":{\"DACH%d\":%d}}", 40 * i, i % 14, i * 37 % 256);
        if (i % 6 == 1) {
            fprintf(file, ",{\"at\":\"%dms\",\"ddc\":{\"vcp\":16,\"get\":true}}", 40 * i);
        }
    }
    fputs("]}", file);
    fclose(file);
    monsim_json(0, "run crowded.json --out crowded --report");
    const char *page = page_in("crowded");
    assert_contains(page, "\"density\":"); // the lanes did outgrow their budget
    assert_contains(page, "50 more are in result.json");
    assert_in_range(strlen(page), 1000000, 5000000);
}

static void an_interrupted_run_says_so(void **state) {
    (void)state;
    scratch_write_json("endless.json",
                       "{'duration':'300000s','mcu':{'chip':'nt6861'},"
                       "'events':[{'at':0,'vga':'640x480@60'},{'at':'299999s','vga':'800x600@72'}],"
                       "'measure':{'end':{'voltage':'brightness','expect':[0,12]}}}");
    assert_int_equal(monsim_interrupted("stop", "run endless.json --report").status, 130);
    const char *page = page_in("stop");
    assert_contains(page, ">Interrupted<");
    assert_contains(page, "partial: stopped at ");
    assert_contains(page, "not reached");
    assert_null(strstr(page, "800x600"));
}

static void a_report_replaces_no_other_output(void **state) {
    (void)state;
    scratch_write_json("clash.json",
                       "{'duration':'50ms','mcu':{'chip':'nt6861'},"
                       "'events':[{'at':'25ms','ddc':{'read':'edid','save':'report.html'}}]}");
    const ShellResult result = monsim("run clash.json --out clash --report");
    assert_in_range(result.status, 2, 3);
    assert_contains(result.err, "report.html");
    assert_int_not_equal(shell("test -e clash/report.html").status, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_every_chip_it_changes_no_result_and_repeats_exactly),
        cmocka_unit_test(the_board_is_drawn_with_its_values_and_failures_come_first),
        cmocka_unit_test(a_crowded_minute_stays_under_5_mb),
        cmocka_unit_test(an_interrupted_run_says_so),
        cmocka_unit_test(a_report_replaces_no_other_output),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
