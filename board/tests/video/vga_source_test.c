#include "waveforms/tests/support/testing.h"

#include "board/video/vga_source.h"

// 640x480@60 at 25 MHz: lines of 32 µs whose 3.84 µs pulse starts at 26.24 µs, and frames of
// 16.8 ms whose 64 µs pulse starts with the H pulse that ends line 490.
static const VideoMode ROUND_MODE = {
    .pixel_hz = 25000000, .h = {640, 16, 96, 48, false}, .v = {480, 10, 2, 33, true}};
static const Picoseconds LINE = 32 * MICROSECOND, H_START = 26240 * NANOSECOND,
                         H_WIDTH = 3840 * NANOSECOND, FRAME = 16800 * MICROSECOND,
                         V_START = (489 * 32000 + 26240) * NANOSECOND;

typedef struct {
    Picoseconds *at;
    size_t count;
    bool starts_high;
    int wakes;
} Edges;

static Edges play(const VgaSignal *signal, uint64_t seed, SyncLine line, Picoseconds until) {
    VgaSource *source = vga_source_create(test_arena(), seed);
    Part *part = vga_source_part(source);
    vga_source_play(source, 0, signal);
    Edges edges = {0};
    bool level = false;
    for (Picoseconds now = 0; now < until;) {
        if (now == part->deadline) {
            part->wake(part, now);
            edges.wakes++;
        }
        assert_true(part->deadline > now);
        const Drive *drive = &part->terminals[line].drive;
        const bool high = (logic_level(&drive->wave, now) ? drive->high : drive->low).vdd_share > 0;
        if (now == 0) {
            edges.starts_high = high;
        } else if (high != level) {
            ARENA_APPEND(test_arena(), edges.at, edges.count, now);
        }
        level = high;
        now = time_min(part->deadline, logic_next_edge(&drive->wave, now));
    }
    return edges;
}

// The edges from `from` on are exactly these, as offsets from it.
#define assert_edges(edges, from, ...)                                                             \
    check_edges(edges, from, (Picoseconds[]){__VA_ARGS__}, COUNT_OF(((Picoseconds[]){__VA_ARGS__})))

static void check_edges(Edges edges, Picoseconds from, const Picoseconds *offsets, size_t count) {
    size_t first = 0;
    while (first < edges.count && edges.at[first] < from) {
        first++;
    }
    assert_true(first + count <= edges.count);
    for (size_t i = 0; i < count; i++) {
        assert_near((double)(edges.at[first + i] - from), (double)offsets[i], 0);
    }
}

static void it_is_off_until_a_signal_plays(void **state) {
    (void)state;
    const Part *part = vga_source_part(vga_source_create(test_arena(), 1));
    assert_string_equal(part->terminals[SYNC_H].pin, "HSYNCI");
    assert_true(isinf(part->terminals[SYNC_V].drive.high.ohms));
    assert_true(part->deadline == TIME_NEVER);
}

static void a_steady_mode_never_wakes(void **state) {
    (void)state;
    const VgaSignal signal = {.kind = VGA_MODE, .mode = ROUND_MODE};
    const Edges h = play(&signal, 1, SYNC_H, FRAME), v = play(&signal, 1, SYNC_V, 3 * FRAME);
    assert_true(h.starts_high && !v.starts_high);
    assert_int_equal(h.count, 2 * 525);
    assert_edges(h, H_START, 0, H_WIDTH, LINE);
    assert_edges(v, V_START, 0, 2 * LINE, FRAME, FRAME + 2 * LINE);
    assert_int_equal(v.wakes, 0);
}

static void interlace_puts_every_other_v_pulse_in_mid_line(void **state) {
    (void)state;
    VgaSignal signal = {.kind = VGA_MODE, .mode = ROUND_MODE};
    signal.mode.interlaced = true;
    assert_edges(play(&signal, 1, SYNC_V, 3 * FRAME), V_START + FRAME, LINE / 2,
                 LINE / 2 + 2 * LINE, FRAME + LINE);
}

static void dpms_states_rest_their_lines(void **state) {
    (void)state;
    for (DpmsState dpms = DPMS_STANDBY; dpms <= DPMS_OFF; dpms++) {
        const VgaSignal signal = {.kind = VGA_MODE, .mode = ROUND_MODE, .dpms = dpms};
        assert_int_equal(play(&signal, 1, SYNC_H, FRAME).count, dpms == DPMS_SUSPEND ? 1050 : 0);
        assert_int_equal(play(&signal, 1, SYNC_V, FRAME).count, dpms == DPMS_STANDBY ? 2 : 0);
    }
}

static Edges composite(SyncKind sync) {
    const VgaSignal signal = {.kind = VGA_MODE, .mode = ROUND_MODE, .sync = sync};
    assert_int_equal(play(&signal, 1, SYNC_V, FRAME).count, 0);
    const Edges edges = play(&signal, 1, SYNC_H, FRAME);
    assert_true(edges.wakes <= 4);
    return edges;
}

static void each_composite_kind_has_its_shape(void **state) {
    (void)state;
    assert_edges(composite(SYNC_OR), V_START, 0, 2 * LINE + H_WIDTH, 3 * LINE);
    assert_edges(composite(SYNC_XOR), V_START, H_WIDTH, LINE, LINE + H_WIDTH, 2 * LINE + H_WIDTH,
                 3 * LINE);
    assert_edges(composite(SYNC_SERRATED), V_START, 0, LINE - H_WIDTH, LINE, 2 * LINE - H_WIDTH,
                 2 * LINE, 2 * LINE + H_WIDTH);
    const Edges tv = composite(SYNC_EQUALISED);
    assert_edges(tv, V_START - 3 * LINE, 0, H_WIDTH, LINE, LINE + H_WIDTH / 2, LINE * 3 / 2);
    assert_edges(tv, V_START, 0, LINE / 2 - H_WIDTH, LINE / 2, LINE - H_WIDTH);
    assert_edges(tv, V_START + LINE * 7 / 2, 0, H_WIDTH / 2, LINE / 2, LINE / 2 + H_WIDTH);
}

static void faults_strike_the_pulse_that_they_name(void **state) {
    (void)state;
    const PulseFault faults[] = {
        {10 * LINE, SYNC_H, PULSE_MISSING, .count = 2},
        {10 * LINE + MICROSECOND, SYNC_H, PULSE_EXTRA, .width = MICROSECOND},
        {20 * LINE, SYNC_H, PULSE_LONG, .width = 10 * MICROSECOND},
        {30 * LINE, SYNC_H, PULSE_SHORT, .width = MICROSECOND},
        {40 * LINE + H_START, SYNC_H, PULSE_EXTRA, .width = H_WIDTH},
        {FRAME, SYNC_V, PULSE_MISSING, .count = 1},
    };
    const VgaSignal signal = {
        .kind = VGA_MODE, .mode = ROUND_MODE, .faults = faults, .fault_count = COUNT_OF(faults)};
    const Edges h = play(&signal, 1, SYNC_H, 3 * FRAME);
    assert_edges(h, 10 * LINE, MICROSECOND, 2 * MICROSECOND, 2 * LINE + H_START);
    assert_edges(h, 20 * LINE + H_START, 0, 10 * MICROSECOND, LINE);
    assert_edges(h, 30 * LINE + H_START, 0, MICROSECOND, LINE);
    assert_edges(h, 40 * LINE + H_START, 0, H_WIDTH, LINE / 2, LINE / 2 + H_WIDTH, LINE);
    assert_edges(play(&signal, 1, SYNC_V, 3 * FRAME), V_START, 0, 2 * LINE, 2 * FRAME);
    assert_true(h.wakes <= 2 * (int)COUNT_OF(faults));
}

static void jitter_is_seeded_and_as_large_as_asked(void **state) {
    (void)state;
    const VgaSignal signal = {.kind = VGA_MODE, .mode = ROUND_MODE, .jitter = 50 * NANOSECOND};
    const Edges h = play(&signal, 7, SYNC_H, 8 * FRAME);
    assert_int_equal(h.count, 2 * 8 * 525);
    double squares = 0;
    for (int64_t line = 0; line < 8 * 525; line++) {
        squares += pow((double)(h.at[2 * line] - H_START - line * LINE), 2);
        assert_int_equal(h.at[2 * line + 1] - h.at[2 * line], H_WIDTH);
    }
    assert_near(sqrt(squares / (8 * 525)), 50000, 2500);
    assert_int_equal(play(&signal, 7, SYNC_V, FRAME).at[0], h.at[2 * 489]);
    assert_int_not_equal(play(&signal, 8, SYNC_H, LINE).at[0], h.at[0]);
}

// A picosecond of jitter takes the path that spells out every edge.
static void waves_agree_with_spelled_out_edges(void **state) {
    (void)state;
    for (SyncKind sync = 0; sync < SYNC_KIND_COUNT; sync++) {
        VgaSignal signal = {.kind = VGA_MODE, .mode = *video_mode_dmt(0x0f), .sync = sync};
        const Edges waves = play(&signal, 1, SYNC_H, 30 * MILLISECOND);
        signal.jitter = 1;
        const Edges spelled = play(&signal, 1, SYNC_H, 30 * MILLISECOND);
        assert_int_equal(spelled.count, waves.count);
        for (size_t i = 0; i < waves.count; i++) {
            assert_near((double)spelled.at[i], (double)waves.at[i], 4);
        }
    }
}

static void a_tape_plays_once_or_in_laps(void **state) {
    (void)state;
    const SyncStep steps[] = {
        {0, {true}}, {10, {false}}, {13, {true}}, {30, {false}}, {31, {true}}};
    Spool *spool = spool_create(sizeof(SyncStep));
    Error error;
    assert_ok(spool_append(spool, steps, COUNT_OF(steps), &error), error);
    VgaSignal signal = {.kind = VGA_TAPE, .tape = {spool, .has_line = {true, false}}};
    assert_int_equal(play(&signal, 1, SYNC_H, 1000).count, 4);
    signal.tape.loops[TAPE_LEAD_IN] = (SyncLoop){1, 3, .from = 10, .length = 20, .repeats = 1};
    assert_edges(play(&signal, 1, SYNC_H, 1000), 0, 10, 13, 30, 33, 50, 51);
    signal.tape.loops[TAPE_TAIL] = (SyncLoop){3, 5, 30, 7, LOOP_FOR_EVER};
    assert_edges(play(&signal, 1, SYNC_H, 1000), 50, 0, 1, 7, 8, 14, 15);
    spool_destroy(spool);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_off_until_a_signal_plays),
        cmocka_unit_test(a_steady_mode_never_wakes),
        cmocka_unit_test(interlace_puts_every_other_v_pulse_in_mid_line),
        cmocka_unit_test(dpms_states_rest_their_lines),
        cmocka_unit_test(each_composite_kind_has_its_shape),
        cmocka_unit_test(faults_strike_the_pulse_that_they_name),
        cmocka_unit_test(jitter_is_seeded_and_as_large_as_asked),
        cmocka_unit_test(waves_agree_with_spelled_out_edges),
        cmocka_unit_test(a_tape_plays_once_or_in_laps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
