// The NT6616 as users meet it: scenarios, recordings, the built-in clock and the `asm` command.
#include "board/panel.h"
#include "cosim/tests/support/program.h"
#include "mcu/tests/support/nt6616_tables.h"

#include <math.h>
#include <png.h>
#include <sndfile.h>
#include <string.h>

#define SILENT_CHIP "'mcu':{'chip':'nt6616','firmware':'none','clock':'2.048MHz'}"

enum { RATE = 48000, NOTE_MS = 150, NOTE_FRAMES = RATE * NOTE_MS / 1000 };

static const float *read_wav(const char *name, sf_count_t frames) {
    SF_INFO info = {0};
    SNDFILE *file = sf_open(scratch_path(name), SFM_READ, &info);
    assert_non_null(file);
    assert_true(info.channels == 1 && info.frames == frames);
    float *samples = ARENA_NEW(test_arena(), float, (size_t)frames);
    assert_int_equal(sf_readf_float(file, samples, frames), frames);
    sf_close(file);
    return samples;
}

// Between the first and the last rise through half of one channel's 2.5 V, with 5 V as 1.
static double pitch(const float *samples, int from, int to) {
    double first = 0, last = 0;
    int rises = 0;
    for (int i = from; i + 1 < to; i++) {
        if (samples[i] < 0.25F && samples[i + 1] >= 0.25F) {
            last = i + (0.25 - samples[i]) / (samples[i + 1] - samples[i]);
            first = rises++ == 0 ? last : first;
        }
    }
    return (rises - 1) * RATE / (last - first);
}

// The tables take turns on the two channels, and with and without a filter.
static void every_note_of_the_music_tables_is_in_the_wav(void **state) {
    (void)state;
    for (int table = 0; table < SHEET_PRESCALERS; table++) {
        const bool second = table % 2 != 0;
        const char *events =
            test_format("{'at':0,'write':{'P%d':%d,'PSG':%d}}", 1 + second, table, 13 + second);
        for (int note = 0; note < SHEET_NOTES; note++) {
            events =
                test_format("%s,{'at':'%dms','write':{'%s':%d,'%s':%d}}", events, note * NOTE_MS,
                            second ? "C2MH" : "C1L", SHEET_NOTE_PRESETS[note] % 16,
                            second ? "C2H" : "C1H", SHEET_NOTE_PRESETS[note] / 16);
        }
        run_scenario(0,
                     "{'duration':'%dms'," SILENT_CHIP ",'events':[%s],"
                     "'board':{'filters':{'rc':{'pin':'AOUT','stages':[{'r':'1k','c':'%s'}]}}},"
                     "'record':[{'file':'a.wav','signals':['%s'],'full_scale':5}]}",
                     SHEET_NOTES * NOTE_MS, events, table < 2 ? "0" : "47n",
                     table < 2 ? "AOUT" : "rc");
        const float *samples = read_wav("out/a.wav", SHEET_NOTES * NOTE_FRAMES);
        for (int note = 0; note < SHEET_NOTES; note++) {
            const int start = note * NOTE_FRAMES;
            assert_near(pitch(samples, start + RATE / 50, start + NOTE_FRAMES),
                        SHEET_NOTE_HZ[table][note], 0.1);
        }
    }
}

static void the_softest_tone_can_be_measured_on_both_pins(void **state) {
    (void)state;
    const cJSON *result = run_scenario(
        0, "{'duration':'100ms'," SILENT_CHIP ",'board':{'vdd':3},"
           "'events':[{'at':0,'write':{'C1L':5,'C1H':2,'PSG':5}}],'measure':{"
           "'a':{'frequency':'AOUT','from':'1ms'},'b':{'frequency':'/AOUT','from':'1ms'},"
           "'high':{'max':'AOUT'},'low':{'min':'AOUTN'}}}");
    assert_near(pick_number(result, "measures.a.value"), 1000, 1e-6);
    assert_near(pick_number(result, "measures.b.value"), 1000, 1e-6);
    assert_near(pick_number(result, "measures.high.value"), 0.5, 1e-9);
    assert_near(pick_number(result, "measures.low.value"), 2.5, 1e-9);
}

static void buttons_pull_their_pins_low_and_bonding_is_read(void **state) {
    (void)state;
    run_scenario(
        0,
        "{'duration':'50ms','mcu':{'chip':'nt6616','firmware':'none','bonding':2},"
        "'board':{'buttons':{'a':'PB3','b':{'pin':'PB1','contact':'1k','bounce':0}}},"
        "'events':[{'at':'10ms','press':'a','for':'10ms'},{'at':'15ms','press':'b','for':'20ms'}],"
        "'measure':{'before':{'register':'IRQ','at':'9ms','expect':0},"
        "'both':{'register':'PORTB','at':'16ms','expect':5},"
        "'after':{'register':'PORTB','expect':15},'request':{'register':'IRQ','expect':1},"
        "'bounces':{'edges':'a','expect':[4,200]},'clean':{'edges':'b','expect':2},"
        "'divider':{'voltage':'b','at':'30ms','expect':[0.238,0.2381]},"
        "'pads':{'register':'OP','expect':2}}}");
}

// The 5 by 7 dots from that one, a row after the other, as they are in the picture.
static const char *glyph_in_picture(const char *name, uint32_t segment, uint32_t common) {
    png_image image = {.version = PNG_IMAGE_VERSION};
    assert_true(png_image_begin_read_from_file(&image, scratch_path(name)));
    image.format = PNG_FORMAT_GRAY;
    uint8_t *grey = ARENA_NEW(test_arena(), uint8_t, (size_t)image.width * image.height);
    assert_true(png_image_finish_read(&image, NULL, grey, 0, NULL));
    char *text = ARENA_NEW(test_arena(), char, 7 * 6);
    for (uint32_t i = 0; i + 1 < 7 * 6; i++) {
        const uint32_t x = PANEL_MARGIN + (segment + i % 6) * PANEL_PITCH - PANEL_PITCH / 2;
        const uint32_t y = PANEL_MARGIN + (common + i / 6) * PANEL_PITCH - PANEL_PITCH / 2;
        text[i] = i % 6 == 5 ? ' ' : grey[y * image.width + x] < 128 ? '#' : '.';
    }
    return text;
}

static const cJSON *run_clock(const char *duration, const char *rest) {
    const cJSON *result =
        run_scenario(0, "{'duration':'%s','mcu':{'chip':'nt6616'},%s}", duration, rest);
    assert_int_equal(pick_count(result, "findings"), 0);
    return result;
}

static void the_clock_shows_the_time_and_rolls_over(void **state) {
    (void)state;
    run_clock("3.5s",
              "'events':[{'at':'0.5s','write':{'hours+1':2,'hours':3,'minutes+1':5,'minutes':9,"
              "'seconds+1':5,'seconds':7}}],"
              "'record':[{'file':'a.png','at':'1.5s'},{'file':'b.png'}],'measure':{"
              "'time':{'memory':'minutes','bytes':4,'expect':0},"
              "'dark':{'pixel':{'seg':4,'com':7},'at':'1.5s','expect':1},"
              "'clear':{'pixel':{'seg':4,'com':7},'expect':0},"
              "'asleep':{'cpu':'pc','expect':'sleep+1'}}");
    assert_string_equal(glyph_in_picture("out/a.png", 4, 1),
                        ".###. #...# ....# ...#. ..#.. .#... #####");
    assert_string_equal(glyph_in_picture("out/a.png", 18, 9),
                        ".###. #...# #...# .###. #...# #...# .###.");
    assert_string_equal(glyph_in_picture("out/b.png", 4, 1),
                        ".###. #...# #...# #...# #...# #...# .###.");
}

// Each press falls 2 µs later within its second, and so sweeps across the end of the handler.
static void no_key_press_upsets_the_clock(void **state) {
    (void)state;
    const char *events = "{'at':'0.3s','press':'tune','for':'3s'}";
    for (int i = 0; i < 900; i++) {
        events =
            test_format("%s,{'at':'%d.%06ds','press':'hour','for':'50ms'}", events, 5 + i, 2 * i);
    }
    run_clock("905.5s", test_format("'events':[%s],'measure':{"
                                    "'time':{'memory':'minutes','bytes':4,'expect':'$0015'},"
                                    "'seconds':{'memory':'seconds','bytes':2,'expect':5}}",
                                    events));
}

static void the_reference_buttons_stay_beside_other_filters(void **state) {
    (void)state;
    run_clock("0.3s", "'board':{'filters':{'mine':{'pin':'AOUT','load':'250'}}},"
                      "'events':[{'at':'50ms','press':'tune','for':'20ms'}],"
                      "'measure':{'loud':{'max':'mine','expect':[1.249,1.251]}}");
    assert_int_equal(monsim("run '" SOURCE_DIR
                            "/scenarios/lcd_clock.json' --strict --out out --set "
                            "board.buttons.tune.bounce=0 --set board.filters.speaker.load=1M")
                         .status,
                     0);
}

static void bad_images_and_keys_are_refused(void **state) {
    (void)state;
    assert_int_equal(
        shell("head -c 101 /dev/zero >odd.bin; head -c 49154 /dev/zero >big.bin").status, 0);
    scratch_write_json("s.json", "{'duration':'1ms','mcu':{'chip':'nt6616'}}");
    static const char *const CASES[][2] = {
        {"mcu.firmware=odd.bin", "101 bytes are not a whole number of 16-bit words"},
        {"mcu.firmware=big.bin", "49154 bytes, but the ROM holds only 49152"},
        {"mcu.bonding=4", "mcu.bonding"},
        {"mcu.chip=nt6861 --set mcu.bonding=1", "nt6861 has no bonding options"},
        {"board.buttons.a=PB4", "PB0 to PB3"},
        {"board.buttons.PB1=PB0", "already the name of a pin"},
        {"measure.m.pixel.seg=42 --set measure.m.pixel.com=1", "measure.m.pixel.seg"},
        {"mcu.chip=6502 --set measure.m.pixel.seg=1", "6502 drives no LCD"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_refused(monsim("check s.json --set %s", CASES[i][0]), CASES[i][1]);
    }
}

static void a_blank_panel_is_explained(void **state) {
    (void)state;
    scratch_write_json("s.json", "{'duration':'1ms','mcu':{'chip':'nt6616','firmware':'none'},"
                                 "'events':[{'at':0,'write':{'$300':1}}],"
                                 "'measure':{'dot':{'pixel':{'seg':1,'com':1}}}}");
    assert_contains(monsim("run s.json").out, "until BTM has a mode");
    assert_contains(monsim("run s.json --set events.0.write.LCDOFF=1").out, "LCDOFF is set");
    assert_null(strstr(monsim("run s.json --set events.0.write.BTM=1").out, "blank"));
}

static void asm_writes_an_image_labels_and_a_listing_that_a_scenario_can_use(void **state) {
    (void)state;
    assert_int_equal(shell("mkdir -p src/lib").status, 0);
    scratch_write_text(
        "src/a.s", "\xEF\xBB\xBFtotal = $20\r\nstart: ldi total, 9\r\n.include \"lib/b.s\"\r\n");
    scratch_write_text("src/lib/b.s", ".org $20\nadd_5: adim total, 5\n.include \"c.s\"\n");
    scratch_write_text("src/lib/c.s", "halt ; done");
    assert_int_equal(pick_integer(monsim_json(0, "asm src/a.s --listing a.lst"), "words"), 3);
    assert_string_equal(read_whole_file(scratch_path("src/a.labels"), NULL),
                        "al D:0020 .total\nal C:0000 .start\nal C:0020 .add_5\n");
    assert_contains(read_whole_file(scratch_path("a.lst"), NULL),
                    "src/lib/c.s:\n0021  D800      1  halt ; done\n");
    run_scenario(0, "{'duration':'1ms','mcu':{'chip':'nt6616','firmware':{'file':'src/a.bin',"
                    "'labels':'src/a.labels'}},'measure':{'sum':{'memory':'total','expect':14},"
                    "'pc':{'cpu':'pc','expect':'add_5+2'}}}");
}

static void asm_lists_its_errors_and_loses_nothing(void **state) {
    (void)state;
    scratch_write_text("bad.s", "nop\nbaz $800\nlda nowhere\n");
    scratch_write_text("bad.bin", "earlier");
    const ShellResult result = monsim("asm bad.s");
    assert_refused(result, "bad.s: line 2: baz cannot leave its page");
    assert_refused(result, "bad.s: line 3: unknown name");
    scratch_write_text("good.s", ".include \"part.s\"\n");
    scratch_write_text("part.s", "nop\n");
    assert_int_not_equal(monsim("asm good.s --out part.s").status, 0);
    assert_string_equal(shell("cat bad.bin part.s").out, "earliernop\n");
    assert_refused(monsim("asm good.s --chip nt6861"), "use ca65");
}

static void the_clocks_project_builds_the_image_that_came_with_it(void **state) {
    (void)state;
    require_program("make");
    assert_int_equal(monsim("init clock.json --chip nt6616 --firmware fw").status, 0);
    assert_int_equal(
        shell("mv fw/firmware.bin made.bin && MAKEFLAGS= make -s -C fw \"MONSIM=" MONSIM
              "\" && cmp made.bin fw/firmware.bin")
            .status,
        0);
    assert_int_equal(monsim("run clock.json --strict").status, 0);
}

static void the_benchmarks_scenarios_pass(void **state) {
    (void)state;
    assert_int_equal(monsim("run --strict '" BUILD_DIR "'/scenarios/bench/nt6616_*.json").status,
                     0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_note_of_the_music_tables_is_in_the_wav),
        cmocka_unit_test(the_softest_tone_can_be_measured_on_both_pins),
        cmocka_unit_test(buttons_pull_their_pins_low_and_bonding_is_read),
        cmocka_unit_test(the_clock_shows_the_time_and_rolls_over),
        cmocka_unit_test(no_key_press_upsets_the_clock),
        cmocka_unit_test(the_reference_buttons_stay_beside_other_filters),
        cmocka_unit_test(bad_images_and_keys_are_refused),
        cmocka_unit_test(a_blank_panel_is_explained),
        cmocka_unit_test(asm_writes_an_image_labels_and_a_listing_that_a_scenario_can_use),
        cmocka_unit_test(asm_lists_its_errors_and_loses_nothing),
        cmocka_unit_test(the_clocks_project_builds_the_image_that_came_with_it),
        cmocka_unit_test(the_benchmarks_scenarios_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
