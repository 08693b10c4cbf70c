#include "waveforms/tests/support/testing.h"

#include "board/video/video_mode.h"

#include <stdlib.h>
#include <string.h>

static VideoMode parsed(const char *text) {
    VideoMode mode;
    Error error;
    assert_ok(video_mode_parse(text, &mode, &error), error);
    return mode;
}

static double number_after(const char *text, const char *label) {
    const char *found = strstr(text, label);
    return found == NULL ? 0 : strtod(found + strlen(label), NULL);
}

static VideoAxis decoded_axis(const char *text, char letter) {
    const int32_t border = (int32_t)number_after(text, test_format("%cborder", letter));
    return (VideoAxis){
        .front = border + (int32_t)number_after(text, test_format("%cfront", letter)),
        .sync = (int32_t)number_after(text, test_format("%csync", letter)),
        .back = border + (int32_t)number_after(text, test_format("%cback", letter)),
        .positive = strstr(text, test_format("%cpol P", letter)) != NULL,
    };
}

static void assert_axis(const VideoMode *mode, VideoAxis ours, VideoAxis theirs) {
    if (ours.front != theirs.front || ours.sync != theirs.sync || ours.back != theirs.back ||
        ours.positive != theirs.positive) {
        fail_msg("%s: %d %d %d %d, but edid-decode has %d %d %d %d", mode->name, ours.front,
                 ours.sync, ours.back, ours.positive, theirs.front, theirs.sync, theirs.back,
                 theirs.positive);
    }
}

static void assert_as_decoded(const VideoMode *mode, const char *arguments) {
    const char *text = shell("edid-decode %s", arguments).out;
    assert_contains(text, test_format(" %dx%d%s", mode->h.active, video_mode_height(mode),
                                      mode->interlaced ? "i" : " "));
    assert_axis(mode, mode->h, decoded_axis(text, 'H'));
    assert_axis(mode, mode->v, decoded_axis(text, 'V'));
    assert_near((double)mode->pixel_hz, number_after(text, "kHz") * 1e6, 1000.5);
}

static void every_dmt_mode_is_edid_decodes(void **state) {
    (void)state;
    require_program("edid-decode");
    size_t count = 0;
    for (const char *line = shell("edid-decode --list-dmts").out;
         (line = strstr(line, "DMT 0x")) != NULL; line++, count++) {
        const unsigned id = (unsigned)strtoul(line + 4, NULL, 16);
        assert_non_null(video_mode_dmt(id));
        assert_as_decoded(video_mode_dmt(id), test_format("--dmt %u", id));
    }
    assert_int_equal(count, 0x58);
}

static void the_established_timings_have_their_rates(void **state) {
    (void)state;
    static const struct {
        const char *name;
        double h_hz, v_hz;
    } CASES[] = {
        {"720x400@70", 31469, 70.087},  {"640x400@70", 31469, 70.086},
        {"640x350@70", 31469, 70.086},  {"720x400@88", 39444, 87.850},
        {"640x480@67", 35000, 66.667},  {"832x624@75", 49726, 74.551},
        {"1152x870@75", 68681, 75.062}, {"1024x768i@87", 35522, 86.958},
        {"720x480i@60", 15734, 59.940}, {"720x576i@50", 15625, 50},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const VideoMode mode = parsed(CASES[i].name);
        assert_near(video_mode_h_hz(&mode), CASES[i].h_hz, 0.6);
        assert_near(video_mode_v_hz(&mode), CASES[i].v_hz, 0.001);
    }
}

static void the_formulas_give_edid_decodes_timings(void **state) {
    (void)state;
    require_program("edid-decode");
    static const int SIZES[][2] = {{640, 480},   {800, 600},   {1024, 768},  {1152, 864},
                                   {1280, 720},  {1280, 768},  {1280, 1024}, {1600, 1200},
                                   {1680, 1050}, {1920, 1080}, {2048, 1536}};
    static const int RATES[] = {60, 75, 100, 160};
    for (size_t i = 0; i < COUNT_OF(SIZES) * COUNT_OF(RATES); i++) {
        const int *size = SIZES[i / COUNT_OF(RATES)];
        const int rate = RATES[i % COUNT_OF(RATES)];
        const char *format = test_format("w=%d,h=%d,fps=%d", size[0], size[1], rate);
        VideoMode mode = parsed(test_format("gtf:%dx%d@%d", size[0], size[1], rate));
        assert_as_decoded(&mode, test_format("--gtf %s", format));
        mode = parsed(test_format("cvt:%dx%d@%d", size[0], size[1], rate));
        assert_as_decoded(&mode, test_format("--cvt %s", format));
        if (rate == 60) {
            mode = parsed(test_format("cvt:%dx%d@60rb", size[0], size[1]));
            assert_as_decoded(&mode, test_format("--cvt %s,rb=1", format));
        }
    }
}

static void an_interlaced_formula_runs_at_its_field_rate(void **state) {
    (void)state;
    static const char *const NAMES[] = {"gtf:1024x768i@90", "cvt:1024x768i@90"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        const VideoMode mode = parsed(NAMES[i]);
        assert_int_equal(video_mode_height(&mode), 768);
        assert_true(mode.interlaced);
        assert_near(video_mode_v_hz(&mode), 90, 0.5);
    }
}

static void each_name_reads_back_and_may_be_typed_loosely(void **state) {
    (void)state;
    for (size_t i = 0; i < video_mode_count(); i++) {
        Error error;
        assert_ok(video_mode_check(video_mode_at(i), &error), error);
        assert_ptr_equal(video_mode_named(parsed(video_mode_at(i)->name).name), video_mode_at(i));
    }
    static const char *const CASES[][2] = {
        {"DMT:0x10", "1024x768@60"},          {"dmt:4", "640x480@60"},
        {"1024X768I@87", "1024x768i@87"},     {" 640 × 480 @ 59,94 Hz", "640x480@60"},
        {"640x480@73", "640x480@72"},         {"1600x900@60", "1600x900@60rb"},
        {"1440x900@60RB", "1440x900@60rb"},   {"1440x900@59.9", "1440x900@60"},
        {"GTF:800x600@90", "gtf:800x600@90"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const VideoMode mode = parsed(CASES[i][0]);
        assert_string_equal(mode.name, CASES[i][1]);
    }
}

static void modelines_give_the_tables_timings(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"Modeline \"my mode\" 25.175 640 656 752 800 480 490 492 525 -HSync -VSync", "640x480@60"},
        {"44,9 1024 1032 1208 1264 768 768 776 817 +hsync +vsync Interlace # 8514", "1024x768i@87"},
        {"text 28.322 720 738 846 900 400 412 414 449 +vsync", "720x400@70"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        VideoMode mode;
        Error error;
        assert_ok(video_modeline_parse(CASES[i][0], &mode, &error), error);
        const VideoMode *expected = video_mode_named(CASES[i][1]);
        assert_string_equal(mode.name, expected->name);
        assert_int_equal(mode.pixel_hz, expected->pixel_hz);
        assert_axis(&mode, mode.h, expected->h);
        assert_axis(&mode, mode.v, expected->v);
    }
    VideoMode mode;
    Error error;
    assert_ok(
        video_modeline_parse("12.588 320 336 384 400 200 204 205 225 doublescan", &mode, &error),
        error);
    assert_near(video_mode_lines(&mode), 450, 0);
}

static void bad_modes_say_what_is_wrong(void **state) {
    (void)state;
    static const char *const NAMES[][2] = {
        {"800x600@70", "800x600@72"},        {"1000x700@60", "\"cvt:1000x700@60\""},
        {"800x600@60rb", "unknown mode"},    {"vga", "modes look like"},
        {"dmt:0x59", "no DMT mode 0x59"},    {"gtf:640x480@60rb", "no reduced blanking"},
        {"cvt:640x480@0", "from 1 to 1000"}, {"cvt:99999x480@60", "width and height"},
    };
    static const char *const MODELINES[][2] = {
        {"", "pixel clock"},
        {"25 640 656 752 800 480 490", "before its vertical sync end"},
        {"25 640 656 600 800 480 490 492 525", "sync end (600) is below the sync start (656)"},
        {"25 640 656 656 800 480 490 492 525", "horizontal timing"},
        {"25175 640 656 752 800 480 490 492 525", "line rate"},
        {"25 640 656 752 800 480 490 492 525 -hsinc", "\"-hsync\""},
        {"25 640 656 752 800 480 490 492 525 -hsync +hsync", "both polarities"},
    };
    VideoMode mode;
    Error error;
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        assert_false(video_mode_parse(NAMES[i][0], &mode, &error));
        assert_contains(error.message, NAMES[i][1]);
    }
    for (size_t i = 0; i < COUNT_OF(MODELINES); i++) {
        assert_false(video_modeline_parse(MODELINES[i][0], &mode, &error));
        assert_contains(error.message, MODELINES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_dmt_mode_is_edid_decodes),
        cmocka_unit_test(the_established_timings_have_their_rates),
        cmocka_unit_test(the_formulas_give_edid_decodes_timings),
        cmocka_unit_test(an_interlaced_formula_runs_at_its_field_rate),
        cmocka_unit_test(each_name_reads_back_and_may_be_typed_loosely),
        cmocka_unit_test(modelines_give_the_tables_timings),
        cmocka_unit_test(bad_modes_say_what_is_wrong),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
