// The built-in firmware's keys, and the settings that they change and a 24C memory keeps.
#include "cosim/tests/support/firmware_trial.h"

#include <string.h>

enum { CENTRE = 128, STEP = 4, RECORD_SIZE = 16, KNOB_COUNT = 14, SIGNATURE = 0x4D };

static const char *const KEYS[] = {"menu", "down", "up"};

static const char *ladder(const char *members) {
    return test_format("'ladders':{'osd':{'pin':'AD0','pullup':'10k',%s}}", members);
}

static void press(Trial *trial, double ms, const char *key, int length_ms) {
    trial_event(trial, ms, "'press':'%s','for':'%dms'", key, length_ms);
}

static void press_each_key(Trial *trial) {
    for (int i = 0; i < 3; i++) {
        press(trial, 100 + i * 300, KEYS[i], 150);
        trial_expect_memory(trial, 240 + i * 300, "key", i + 1);
        trial_expect_memory(trial, 390 + i * 300, "key", 0);
    }
    trial_run(trial);
}

static void keys_decode_with_five_percent_parts(void **state) {
    static const double SCALES[] = {0.95, 1, 1.05};
    for (size_t i = 0; i < 3; i++) {
        const char *keys = test_format("'keys':{'menu':%.0f,'down':%.0f,'up':%.0f}",
                                       5100 * SCALES[i], 9100 * SCALES[i], 18000 * SCALES[i]);
        press_each_key(&(Trial){.chip = *state, .board = ladder(keys)});
    }
}

static void bounce_and_brief_touches_count_for_nothing(void **state) {
    Trial trial = {.chip = *state, .board = ladder("'bounce':'15ms','keys':{'up':'18k'}")};
    for (int i = 0; i < 10; i++) {
        press(&trial, 100 + i * 201, "up", 100);
    }
    trial_expect_dac(&trial, 2200, 0, CENTRE + 10 * STEP);
    trial_run(&trial);

    Trial brief = {.chip = *state};
    press(&brief, 100, "up", 10);
    trial_expect_dac(&brief, 300, 0, CENTRE);
    trial_run(&brief);
}

static void windows_crossed_on_release_count_for_nothing(void **state) {
    // With 6.8 uF the pin spends over 20 ms in the window of `up` on its way back to 5 V.
    Trial trial = {.chip = *state, .board = ladder("'c':'6u8','keys':{'menu':'5k1','down':'9k1'}")};
    trial.allowed_finding = "adc-nonlinear";
    press(&trial, 1000, "down", 300);
    for (int ms = 1300; ms < 1600; ms += 4) {
        trial_measure(&trial, ms, "'memory':'key','expect':[0,2]");
    }
    trial_expect_memory(&trial, 1290, "key", 2);
    trial_run(&trial);
}

static void a_held_key_repeats_and_stops_at_the_ends(void **state) {
    Trial trial = {.chip = *state};
    press(&trial, 100, "up", 4000);
    trial_expect_dac(&trial, 500, 0, CENTRE + STEP);
    trial_expect_dac(&trial, 570, 0, CENTRE + 2 * STEP);
    trial_expect_dac(&trial, 650, 0, CENTRE + 3 * STEP);
    trial_expect_dac(&trial, 4100, 0, 255);
    press(&trial, 4200, "down", 6000);
    trial_expect_dac(&trial, 10300, 0, strcmp(trial.chip, "wt6018") == 0 ? 1 : 0);
    trial_expect_dac(&trial, 10300, 1, CENTRE);
    trial_run(&trial);
}

static void menu_goes_round_the_settings(void **state) {
    Trial trial = {.chip = *state};
    const int count = strcmp(trial.chip, "nt6862") == 0 ? 13 : 14;
    int before[KNOB_COUNT], after[KNOB_COUNT];
    trial_event(&trial, 0, "'vga':'800x600@60'");
    for (int dac = 0; dac < count; dac++) {
        before[dac] = trial_measure(&trial, 400, "'register':'DACH%d'", dac);
        press(&trial, 400 + dac * 800, "down", 60);
        press(&trial, 520 + dac * 800, "menu", 600); // long, and still one step
        after[dac] = trial_measure(&trial, 400 + count * 800, "'register':'DACH%d'", dac);
    }
    trial_expect_memory(&trial, 400 + count * 800, "selected", 0);
    trial_run(&trial);
    for (int dac = 0; dac < count; dac++) {
        assert_near(trial_value(&trial, after[dac]), trial_value(&trial, before[dac]) - STEP, 0);
    }
}

static void adjustments_outlast_presets(void **state) {
    Trial trial = {.chip = *state};
    press(&trial, 20, "up", 60);
    trial_event(&trial, 30, "'ddc':{'vcp':18,'set':37}");
    trial_event(&trial, 100, "'vga':'640x480@60'");
    trial_event(&trial, 500, "'vga':'1024x768@75'");
    for (int ms = 499; ms < 1000; ms += 400) {
        trial_measure(&trial, ms, "'memory':'mode','expect':[1,127]");
        trial_expect_dac(&trial, ms, 0, CENTRE + STEP);
        trial_expect_dac(&trial, ms, 1, 37);
    }
    trial_run(&trial);
}

static void the_key_table_has_room_for_eight(void **state) {
    const uint8_t *table = builtin_bytes_at(*state, "key_windows");
    static const uint8_t UNUSED[10] = {0};
    assert_int_equal(table[0], 3);
    for (int i = 1; i < 6; i++) {
        assert_true(table[i] < table[i + 1]);
    }
    assert_memory_equal(table + 7, UNUSED, sizeof UNUSED);
}

static void make_record(uint8_t *record, uint8_t brightness) {
    memset(record, CENTRE, KNOB_COUNT);
    record[0] = brightness;
    record[KNOB_COUNT] = SIGNATURE;
    record[RECORD_SIZE - 1] = (uint8_t) - (brightness + (KNOB_COUNT - 1) * CENTRE + SIGNATURE);
}

static void settings_are_saved_twice(void **state) {
    static const char *const TYPES[] = {"24C01", "24C02", "24C16"};
    uint8_t record[RECORD_SIZE];
    make_record(record, 77);
    for (size_t i = 0; i < 3; i++) {
        Trial trial = {.chip = *state};
        trial.board =
            test_format("'memory':{'type':'%s','write_time':'10ms','save':'kept.bin'}", TYPES[i]);
        trial_event(&trial, 30, "'ddc':{'vcp':16,'set':77}");
        trial_event(&trial, 530, "'ddc':{'read':'edid','style':'byte-by-byte'}"); // during the save
        trial_event(&trial, 800, "'reset':'1ms'");
        trial_expect_dac(&trial, 821, 0, 77);
        trial_run(&trial);
        const char *kept = read_whole_file(scratch_path("out/kept.bin"), NULL);
        assert_memory_equal(kept, record, RECORD_SIZE);
        assert_memory_equal(kept + RECORD_SIZE, record, RECORD_SIZE);
        assert_int_equal((uint8_t)kept[2 * (size_t)RECORD_SIZE], 0xFF);
    }
}

static void a_damaged_copy_is_passed_over(void **state) {
    static const int EXPECTED[] = {50, 60, CENTRE};
    uint8_t contents[2][RECORD_SIZE];
    make_record(contents[0], 50);
    make_record(contents[1], 60);
    for (size_t damaged = 0; damaged < 3; damaged++) {
        if (damaged > 0) {
            contents[damaged - 1][3] ^= 1;
        }
        scratch_write("memory.bin", contents, sizeof contents);
        Trial trial = {.chip = *state, .board = "'memory':{'file':'memory.bin'}"};
        trial_expect_dac(&trial, 20, 0, EXPECTED[damaged]);
        trial_run(&trial);
    }
}

static void a_reset_during_a_save_leaves_the_old_or_the_new(void **state) {
    uint8_t contents[2][RECORD_SIZE];
    make_record(contents[0], 50);
    make_record(contents[1], 50);
    scratch_write("memory.bin", contents, sizeof contents);
    int old_seen = 0, new_seen = 0;
    for (int i = 0; i < 16; i++) {
        const double ms = 525 + i * 4.3;
        Trial trial = {.chip = *state, .board = "'memory':{'file':'memory.bin'}"};
        trial.allowed_finding = "i2c-timing"; // of a transfer cut short
        trial_event(&trial, 30, "'ddc':{'vcp':16,'set':51}");
        trial_event(&trial, ms, "'reset':'10us'");
        const int value = trial_measure(&trial, ms + 25, "'register':'DACH0','expect':[50,51]");
        trial_run(&trial);
        *(trial_value(&trial, value) == 50 ? &old_seen : &new_seen) += 1;
    }
    assert_true(old_seen > 0 && new_seen > 0);
}

static void a_reset_during_a_restore_loses_nothing(void **state) {
    uint8_t record[RECORD_SIZE];
    make_record(record, 50);
    scratch_write("memory.bin", record, sizeof record);
    Trial trial = {.chip = *state, .board = "'memory':{'file':'memory.bin'}"};
    trial.allowed_finding = "i2c-timing"; // of a transfer cut short
    for (int i = 0; i < 40; i++) {
        trial_event(&trial, i * 40, "'reset':'10us'");
        trial_event(&trial, i * 40 + 1.2 + i * 0.067, "'reset':'10us'");
        trial_expect_dac(&trial, i * 40 + 39, 0, 50);
    }
    trial_run(&trial);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_EVERY_CHIP(keys_decode_with_five_percent_parts),
        ON_EVERY_CHIP(bounce_and_brief_touches_count_for_nothing),
        ON_EVERY_CHIP(windows_crossed_on_release_count_for_nothing),
        ON_EVERY_CHIP(a_held_key_repeats_and_stops_at_the_ends),
        ON_EVERY_CHIP(menu_goes_round_the_settings),
        ON_EVERY_CHIP(adjustments_outlast_presets),
        ON_EVERY_CHIP(the_key_table_has_room_for_eight),
        ON_EVERY_CHIP(settings_are_saved_twice),
        ON_EVERY_CHIP(a_damaged_copy_is_passed_over),
        ON_EVERY_CHIP(a_reset_during_a_save_leaves_the_old_or_the_new),
        ON_EVERY_CHIP(a_reset_during_a_restore_loses_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
