// The NT6616's sound generator and LCD driver.
#include "mcu/peripherals/psg.h"
#include "mcu/tests/support/nt6616_tables.h"
#include "mcu/tests/support/rig6616.h"
#include "waveforms/base/random.h"

#define PSG_CLOCK (32 * MICROSECOND)
#define FRAME (SECOND / 64)

// The share of VDD that the chip drives, whatever the rig makes of it as logic.
static double share(Rig *rig, const char *pin) {
    const Drive *drive = &rig_pin(rig, pin)->inside;
    return (logic_level(&drive->wave, rig->now) ? drive->high : drive->low).vdd_share;
}

static void set_channel(Rig *rig, unsigned channel, unsigned high_byte) {
    rig_write(rig, channel == 1 ? "C1L" : "C2MH", high_byte & 0xF);
    rig_write(rig, channel == 1 ? "C1H" : "C2H", high_byte >> 4);
}

static Rig *rig_listening(void) {
    Rig *rig = rig6616(NULL);
    rig6616_want(rig, "AOUT");
    rig6616_want(rig, "AOUTN");
    return rig;
}

static void every_counter_value_divides_as_the_table_says(void **state) {
    (void)state;
    for (unsigned count = 1; count <= SHEET_COUNTS; count++) {
        assert_int_equal(psg_tone_value(count), SHEET_PRESETS[count - 1]);
        for (unsigned channel = 1; channel <= 2; channel++) {
            Rig *rig = rig_listening();
            const unsigned prescaler = (count + channel) % 4;
            set_channel(rig, channel, SHEET_PRESETS[count - 1]);
            rig_write(rig, channel == 1 ? "P1" : "P2", prescaler);
            rig_write(rig, "PSG", 0xC | channel);
            rig_wait(rig, MICROSECOND);
            const LogicWave *wave = &rig_pin(rig, "AOUT")->inside.wave;
            assert_int_equal(wave->period_ticks, 64 * count << prescaler);
            assert_int_equal(wave->high_ticks, 32 * count << prescaler);
        }
    }
}

static void the_channels_add_up_at_each_volume(void **state) {
    (void)state;
    for (unsigned volume = 0; volume < 4; volume++) {
        Rig *rig = rig_listening();
        set_channel(rig, 1, SHEET_PRESETS[6 - 1]);
        set_channel(rig, 2, SHEET_PRESETS[10 - 1]);
        rig_write(rig, "PSG", volume << 2 | 3);
        for (int clock = 0; clock < 90; clock++) {
            rig_run_until(rig, WARM_UP + clock * PSG_CLOCK + PSG_CLOCK / 2);
            const double expected = ((clock % 6 < 3) + (clock % 10 < 5)) / 2.0 * volume / 3;
            assert_near(share(rig, "AOUT"), expected, 1e-12);
            assert_near(share(rig, "AOUTN"), 1 - expected, 1e-12);
        }
    }
}

// The output opens with the preset's bits; each later one is the sum of the two that came `bits`
// and `bits` - 1 before it.
static void check_noise(Rig *rig, unsigned preset, size_t bits, size_t count) {
    bool *levels = ARENA_NEW(test_arena(), bool, count);
    for (size_t i = 0; i < count; i++) {
        rig_run_until(rig, WARM_UP + (int64_t)i * PSG_CLOCK + PSG_CLOCK / 2);
        levels[i] = share(rig, "AOUT") > 0;
        assert_int_equal(levels[i], i < bits ? preset >> (bits - 1 - i) & 1
                                             : levels[i - bits] != levels[i - bits + 1]);
    }
}

static void noise_is_the_shift_registers_sequence(void **state) {
    (void)state;
    Rig *rig = rig_listening();
    set_channel(rig, 1, 0x80 | 0x53);
    rig_write(rig, "PSG", 0xD);
    check_noise(rig, 0x53, 7, 300);
    rig = rig_listening();
    set_channel(rig, 2, 0x80 | 0x41);
    rig_write(rig, "C2ML", 0x9);
    rig_write(rig, "C2L", 0x7);
    rig_write(rig, "PSG", 0xE);
    check_noise(rig, 0x4197, 15, 2000);
}

static void a_preset_of_zero_is_silent(void **state) {
    (void)state;
    Rig *rig = rig_listening();
    set_channel(rig, 2, 0x80);
    rig_write(rig, "PSG", 0xF);
    for (int i = 0; i < 200; i++) {
        rig_wait(rig, PSG_CLOCK);
        assert_true(share(rig, "AOUT") == 0);
    }
}

static void a_new_pitch_waits_for_the_next_edge(void **state) {
    (void)state;
    Rig *rig = rig_listening();
    set_channel(rig, 1, SHEET_PRESETS[100 - 1]);
    rig_write(rig, "PSG", 0xD);
    rig_wait(rig, 10 * PSG_CLOCK);
    set_channel(rig, 1, SHEET_PRESETS[4 - 1]);
    for (int clock = 10; clock < 70; clock++) {
        rig_run_until(rig, WARM_UP + clock * PSG_CLOCK + PSG_CLOCK / 2);
        assert_int_equal(share(rig, "AOUT") > 0, clock < 50 || (clock - 50) % 4 >= 2);
    }
}

static void stop_silences_a_tone_and_halt_does_not(void **state) {
    (void)state;
    for (int stops = 0; stops < 2; stops++) {
        Rig *rig = rig6616(test_format("ldi C1L,1|ldi PSG,$D|%s", stops ? "stop" : "halt"));
        rig6616_want(rig, "AOUT");
        rig_wait(rig, MILLISECOND);
        assert_int_equal(logic_is_steady(&rig_pin(rig, "AOUT")->inside.wave), stops);
    }
}

static void play_at_random(Rig *rig, uint64_t seed) {
    static const char *const NAMES[] = {"C1L", "C1H", "C2L", "C2ML",    "C2MH", "C2H",
                                        "PSG", "P1",  "P2",  "LCDMODE", "BTM"};
    Random random = random_stream(seed, "writes");
    for (int i = 0; i < 60; i++) {
        rig_write(rig, NAMES[random_below(&random, COUNT_OF(NAMES))],
                  (unsigned)random_below(&random, 16));
        rig_wait(rig, (Picoseconds)random_below(&random, 2000) * MICROSECOND);
    }
}

static void a_pin_wanted_late_is_the_same_as_one_wanted_all_along(void **state) {
    (void)state;
    static const char *const PINS[] = {"AOUT", "COM2", "SEG7"};
    for (uint64_t seed = 0; seed < 200; seed++) {
        const char *pin = PINS[seed % 5 < 3 ? 0 : seed % 5 - 2];
        Rig *rig = rig6616(NULL);
        rig6616_want(rig, pin);
        play_at_random(rig, seed);
        const double early = share(rig, pin);
        rig = rig6616(NULL);
        play_at_random(rig, seed);
        rig6616_want(rig, pin);
        assert_true(share(rig, pin) == early);
    }
}

static Rig *rig_with_panel(unsigned mode) {
    Rig *rig = rig6616(NULL);
    for (uint32_t address = 0x300; address <= 0x383; address++) {
        rig->model->ops->poke(rig->chip, address, 0);
    }
    rig_write(rig, "LCDMODE", mode);
    rig_write(rig, "BTM", 1);
    return rig;
}

// The blocks of the sheet's RAM maps: the first address, segment and common, and the length.
typedef struct {
    uint32_t address, segment, common, count;
} Block;

static void check_map(unsigned mode, const Block *blocks, size_t count) {
    Rig *rig = rig_with_panel(mode);
    for (const Block *block = blocks; block < blocks + count; block++) {
        for (uint32_t i = 0; i < 4 * block->count; i++) {
            rig->model->ops->poke(rig->chip, block->address + i / 4, (uint8_t)(1 << i % 4));
            const PanelImage image = rig->model->ops->panel_image(rig->chip);
            for (uint32_t common = 1; common <= 16; common++) {
                assert_int_equal(image.dark[common - 1], (uint64_t)(common == block->common + i % 4)
                                                             << (block->segment - 1 + i / 4));
            }
            rig->model->ops->poke(rig->chip, block->address + i / 4, 0);
        }
    }
}

static void every_pixel_is_where_the_ram_maps_put_it(void **state) {
    (void)state;
    static const Block SIXTEEN[] = {{0x300, 1, 1, 32},  {0x380, 33, 1, 1}, {0x320, 1, 5, 32},
                                    {0x381, 33, 5, 1},  {0x340, 1, 9, 32}, {0x382, 33, 9, 1},
                                    {0x360, 1, 13, 32}, {0x383, 33, 13, 1}};
    static const Block EIGHT[] = {
        {0x300, 1, 1, 32}, {0x340, 33, 1, 9}, {0x320, 1, 5, 32}, {0x360, 33, 5, 9}};
    check_map(8, SIXTEEN, COUNT_OF(SIXTEEN));
    check_map(0, EIGHT, COUNT_OF(EIGHT));
}

// With n commons at 1/b bias, a dark pixel's mean square is (b² + n - 1) / (n b²) of the LCD
// voltage's, and a clear one's is ((b - 2)² + n - 1) / (n b²). Neither may see any DC.
static void check_bias(unsigned mode, int n, double b, const char *segment, uint32_t cell) {
    static const char *const COMMONS[] = {"COM6", "COM7"};
    for (size_t clear = 0; clear < 2; clear++) {
        Rig *rig = rig_with_panel(mode);
        rig->model->ops->poke(rig->chip, cell, 2);
        rig6616_want(rig, COMMONS[clear]);
        rig6616_want(rig, segment);
        double sum = 0, squares = 0;
        for (int line = 0; line < 2 * n; line++) {
            rig_run_until(rig, WARM_UP + FRAME * (2 * line + 1) / (2 * n));
            const double across = share(rig, COMMONS[clear]) - share(rig, segment);
            assert_near(remainder(share(rig, segment) * b, 1), 0, 1e-12);
            sum += across;
            squares += across * across / (2 * n);
        }
        const double selected = clear ? b - 2 : b;
        assert_near(sum, 0, 1e-12);
        assert_near(squares, (selected * selected + n - 1) / (n * b * b), 1e-12);
    }
}

static void the_waveforms_have_their_bias(void **state) {
    (void)state;
    check_bias(8, 16, 5, "SEG33", 0x381);
    check_bias(0, 8, 4, "SEG2", 0x321);
    check_bias(0, 8, 4, "SEG41", 0x368);
}

static void the_panel_needs_its_crystal_and_its_off_bit_clear(void **state) {
    (void)state;
    for (int turns_off = 0; turns_off < 2; turns_off++) {
        Rig *rig = rig_with_panel(0);
        rig->model->ops->poke(rig->chip, 0x300, 1);
        rig6616_want(rig, "COM1");
        assert_true(share(rig, "COM1") == 1);
        rig_write(rig, turns_off ? "LCDOFF" : "BTM", (unsigned)turns_off);
        assert_int_equal(rig->model->ops->panel_image(rig->chip).dark[0], 0);
        assert_true(share(rig, "COM1") == 0);
    }
}

static void the_pump_starts_a_second_after_the_crystal(void **state) {
    (void)state;
    Rig *rig = rig_with_panel(4);
    rig6616_want(rig, "VPP");
    rig_supply(rig, 3);
    rig_wait(rig, SECOND);
    assert_near(rig_volts(rig, "VPP"), 3, 1e-9);
    rig_wait(rig, 1);
    assert_near(rig_volts(rig, "VPP"), 4.5, 1e-9);
    rig6616_want(rig, "COM1");
    assert_near(rig_volts(rig, "COM1"), 4.5, 1e-9);
    rig_write(rig, "BTM", 0);
    assert_near(rig_volts(rig, "VPP"), 3, 1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_counter_value_divides_as_the_table_says),
        cmocka_unit_test(the_channels_add_up_at_each_volume),
        cmocka_unit_test(noise_is_the_shift_registers_sequence),
        cmocka_unit_test(a_preset_of_zero_is_silent),
        cmocka_unit_test(a_new_pitch_waits_for_the_next_edge),
        cmocka_unit_test(stop_silences_a_tone_and_halt_does_not),
        cmocka_unit_test(a_pin_wanted_late_is_the_same_as_one_wanted_all_along),
        cmocka_unit_test(every_pixel_is_where_the_ram_maps_put_it),
        cmocka_unit_test(the_waveforms_have_their_bias),
        cmocka_unit_test(the_panel_needs_its_crystal_and_its_off_bit_clear),
        cmocka_unit_test(the_pump_starts_a_second_after_the_crystal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
