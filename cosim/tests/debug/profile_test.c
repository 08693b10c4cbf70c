// --profile and --trace. Every figure is counted from the programs' cycles: 250 ns each on a 6502,
// and 2 µs on the NT6616.
#include "cosim/tests/support/assemble.h"
#include "cosim/tests/support/program.h"

#include <string.h>

#define VECTORS "\n .res $FFFA - *, $FF\n .addr irq, reset, irq\n"

static const char NESTED[] = ".org $F000\n"
                             "reset: ldx #$FF\n txs\n ldy #3\n"     // 2 + 2 + 2
                             "loop: jsr outer\n dey\n bne loop\n"   // 6 + 2 + 3
                             "done: jmp done\n"                     // 3
                             "outer: pha\n jsr inner\n pla\n rts\n" // 3 + 6 + 4 + 6 = 19
                             "inner: lda table\n bmi never\n rts\n" // 4 + 2 + 6 = 12
                             "never: nop\n irq: rti\n table: .byte 1" VECTORS;

static void write_scenario(const char *chip, const char *source, const char *duration) {
    (strcmp(chip, "nt6616") == 0 ? assemble_nt6616 : assemble_6502)("program", source);
    scratch_write_json("s.json", "{'duration': '%s', 'mcu': %s}", duration,
                       mcu_running(chip, "program"));
}

static const cJSON *profile_of(const char *chip, const char *source, const char *duration) {
    write_scenario(chip, source, duration);
    return pick(monsim_json(0, "run s.json --out out --profile"), "profile");
}

static void check_routine(const cJSON *profile, const char *name, int64_t calls, int64_t cycles,
                          int64_t total_cycles) {
    for (const cJSON *item = pick(profile, "routines")->child; item != NULL; item = item->next) {
        if (strcmp(pick_text(item, "name"), name) == 0) {
            assert_int_equal(pick_integer(item, "calls"), calls);
            assert_int_equal(pick_integer(item, "cycles"), cycles);
            assert_int_equal(pick_integer(item, "total_cycles"), total_cycles);
            return;
        }
    }
    fail_with(name, __FILE__, __LINE__);
}

static void nested_calls_are_counted_to_the_cycle(void **state) {
    (void)state;
    const cJSON *profile = profile_of("6502", NESTED, "100us");
    check_routine(profile, "inner", 3, 3 * 12, 3 * 12);
    check_routine(profile, "outer", 3, 3 * 19, 3 * 31);
    check_routine(profile, "reset", 1, 400 - 3 * 31, 400);
    assert_near(pick_number(profile, "routines[1].load"), 57.0 / 400, 1e-12);
    assert_near(pick_number(profile, "routines[1].longest"), 31 * 250e-9, 1e-15);
    assert_string_equal(pick_text(profile, "labels[0].name"), "done");
    assert_int_equal(pick_integer(profile, "labels[0].cycles"), 400 - 7 - 6 - 3 * 42 + 1);

    assert_int_equal(pick_integer(profile, "stack.depth"), 5);
    assert_near(pick_number(profile, "stack.at"), (7 + 6 + 6 + 3 + 6) * 250e-9, 1e-15);
    assert_string_equal(pick_text(profile, "stack.calls[2]"), "inner");
    assert_true(cJSON_IsNull(pick(profile, "watchdog_margin")));

    assert_int_equal(pick_integer(profile, "rom.ran"), 26);
    assert_int_equal(pick_integer(profile, "rom.code"), 28);
    assert_int_equal(pick_integer(profile, "rom.read"), 1 + 2); // the table, and the reset vector
    assert_int_equal(pick_count(profile, "rom.ranges"), 1);
    assert_int_equal(pick_integer(profile, "rom.ranges[0][1]"), 0xF019);
    const char *listing = read_whole_file(scratch_path("out/profile.lst"), NULL);
    assert_contains(listing, " 3           8 |         bne loop");
    assert_contains(listing, "never             |         nop");
    assert_contains(monsim("run s.json --out out --profile").out, "reset > outer > inner");
}

static void stack_tricks_and_recursion_keep_the_books(void **state) {
    (void)state;
    const cJSON *profile =
        profile_of("6502",
                   ".org $F000\n reset: ldx #3\n jsr again\n jsr hop\n jsr quit\n done: jmp done\n"
                   "again: dex\n beq out\n jsr again\n out: rts\n"
                   "hop: lda #>(there-1)\n pha\n lda #<(there-1)\n pha\n rts\n there: rts\n"
                   "quit: jsr deep\n brk\n deep: pla\n pla\n rts\n irq: rti" VECTORS,
                   "100us");
    check_routine(profile, "again", 3, 16 + 16 + 11, 16 + 16 + 11);
    check_routine(profile, "hop", 1, 10 + 6 + 6, 22);
    check_routine(profile, "deep", 1, 14, 14);
    check_routine(profile, "quit", 1, 6, 20);
}

// The timer overflows every 1024 cycles and meets the 3-cycle loop in each phase. The worst is its
// last cycle, too late for that instruction: 1 + 3 + 7 cycles.
static void latency_and_watchdog_margin(void **state) {
    (void)state;
    const cJSON *profile =
        profile_of("nt6861",
                   ".org $F000\n reset: lda #$55\n sta $12\n" // the write is cycle 7 + 2 + 2
                   "lda #4\n sta $0F\n lda #0\n sta $17\n cli\n idle: jmp idle\n"
                   "irq: lda #4\n sta $11\n rti" VECTORS,
                   "10ms");
    assert_string_equal(pick_text(profile, "interrupts[0].source"), "irq");
    assert_int_equal(pick_integer(profile, "interrupts[0].count"), 39);
    assert_near(pick_number(profile, "interrupts[0].worst_latency"), 11 * 250e-9, 1e-15);
    check_routine(profile, "irq", 39, 39 * 18, 39 * 18);
    check_routine(profile, "reset", 1, 40000 - 39 * 18, 40000 - 39 * 18);
    assert_near(pick_number(profile, "watchdog_margin"), 0.5 - 10e-3 + 11 * 250e-9, 1e-12);
}

static void a_sleeping_nt6616_is_not_busy(void **state) {
    (void)state;
    const cJSON *profile = profile_of("nt6616",
                                      "reset: jmp main\n .org 5\n main: call work\n call work\n"
                                      "halt\n work: call leaf\n rtnw 0,0\n leaf: rtnw 1,2\n",
                                      "100ms");
    check_routine(profile, "leaf", 2, 2, 2);
    check_routine(profile, "work", 2, 4, 6);
    check_routine(profile, "reset", 1, 4, 10);
    assert_near(pick_number(profile, "stopped"), 1 - 10 * 2e-6 / 0.1, 1e-12);
    assert_int_equal(pick_integer(profile, "stack.depth"), 2);
    assert_string_equal(pick_text(profile, "stack.unit"), "level");
    assert_int_equal(pick_integer(profile, "rom.ran"), 7);
}

static const char *squeezed_trace(const char *flags) {
    return monsim("run s.json --out out --trace t.txt %s >/dev/null && tr -s ' ' <t.txt | sed 1d",
                  flags)
        .out;
}

static void a_trace_has_what_begins_in_its_window(void **state) {
    (void)state;
    write_scenario("6502", NESTED, "100us");
    assert_string_equal(
        squeezed_trace("--trace-from 4.6us --trace-to 7.1us"),
        " 0.004750 ms 19 F00E outer 48 pha A=00 X=FF Y=03 S=FD P=24 ..-..I.. $01FD<-00\n"
        " 0.005500 ms 22 F00F outer+1 20 14 F0 jsr inner A=00 X=FF Y=03 S=FC P=24 ..-..I.. "
        "$01FC<-F0 $01FB<-11\n"
        " 0.007000 ms 28 F014 inner AD 1C F0 lda table A=00 X=FF Y=03 S=FA P=24 ..-..I.. "
        "table->01\n");
    assert_string_equal(squeezed_trace("--trace-to 1.75us"), " 0.000000 ms ---- reset\n");

    assert_refused(monsim("run s.json --trace-to 1us"), "needs --trace");
    assert_refused(monsim("run s.json --trace t --trace-from 1s"), "ends at 100 µs");
    assert_refused(monsim("run s.json --trace t --trace-from 2us --trace-to 1us"), "come after");
    assert_refused(monsim("run s.json s.json --trace t"), "single scenario");
    assert_refused(monsim("run s.json --set mcu.firmware=none --profile"), "no firmware");
    assert_int_not_equal(monsim("run s.json --out out --trace program.bin").status, 0);
}

static void watching_changes_no_result_and_no_recording(void **state) {
    (void)state;
    static const char *const RUNS[] = {"edid_read.json", "edid_read.json --set mcu.chip=wt6018",
                                       "edid_read.json --set mcu.chip=nt6862", "lcd_clock.json"};
    static const char *const FLAGS[] = {"--profile",
                                        "--trace-from 100ms --trace-to 102ms --trace t"};
    for (size_t i = 0; i < COUNT_OF(RUNS) * COUNT_OF(FLAGS); i++) {
        const char *run = test_format("run '" SOURCE_DIR "'/scenarios/%s --json", RUNS[i / 2]);
        shell("rm -rf plain watched");
        const cJSON *plain = parse_json(monsim("%s --out plain", run).out);
        const cJSON *watched = parse_json(monsim("%s --out watched %s", run, FLAGS[i % 2]).out);
        for (const cJSON *member = plain->child; member != NULL; member = member->next) {
            assert_true(strcmp(member->string, "files") == 0 ||
                        cJSON_Compare(member, pick(watched, member->string), true));
        }
        assert_true(pick_count(plain, "files") > 0);
        assert_int_equal(shell("diff -r -x result.json -x profile.lst plain watched").status, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nested_calls_are_counted_to_the_cycle),
        cmocka_unit_test(stack_tricks_and_recursion_keep_the_books),
        cmocka_unit_test(latency_and_watchdog_margin),
        cmocka_unit_test(a_sleeping_nt6616_is_not_busy),
        cmocka_unit_test(a_trace_has_what_begins_in_its_window),
        cmocka_unit_test(watching_changes_no_result_and_no_recording),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
