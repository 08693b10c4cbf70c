#include "cosim/tests/support/assemble.h"
#include "cosim/tests/support/program.h"

#include <string.h>

#define EXAMPLE(name) "'" SOURCE_DIR "/scenarios/" name ".json'"

static const char COUNTER[] = ".org $F000\n"
                              "reset: ldx #$FF\n txs\n ldy #3\n"
                              "loop: jsr outer\n"                        // $F005
                              "after: dey\n bne loop\n"                  // $F008
                              "lda $90\n"                                // $F00B, never written
                              ".byte 2\n"                                // $F00D, no opcode
                              "outer: jsr inner\n rts\n"                 // $F00E
                              "inner: sty $80\n @again: sty $18\n rts\n" // $F012
                              ".res $FFFA - *, $FF\n .addr reset, reset, reset\n";

static void write_counter(void) {
    assemble_6502("counter", COUNTER);
    scratch_write_json("s.json", "{'duration': '10ms', 'mcu': %s}",
                       mcu_running("nt6861", "counter"));
}

static const cJSON *debug_json(int status, const char *scenario, const char *script) {
    scratch_write_text("script.txt", script);
    return monsim_json(status, "debug %s --script script.txt", scenario);
}

static const cJSON *replies(const char *scenario, const char *script) {
    return pick(debug_json(0, scenario, script), "commands");
}

static const cJSON *reply(const cJSON *all, int number) {
    return cJSON_GetArrayItem(all, number);
}

static void check_stop(const cJSON *json, const char *reason, int64_t pc, int64_t cycles) {
    assert_string_equal(pick_text(json, "stop"), reason);
    assert_int_equal(pick_integer(json, "cpu.pc"), pc);
    assert_int_equal(pick_integer(json, "cpu.cycles"), cycles);
}

// A call of `outer` takes 6 + 6 + 3 + 3 + 6 + 6 = 30 cycles, and a turn of the loop 35.
static void stepping(void **state) {
    (void)state;
    write_counter();
    const cJSON *all =
        replies("s.json", "z 3\nn\nn 2\nz 2\nbt\nret\nback\nbz 99\nuntil after\nuntil 4us\nz\n");
    check_stop(reply(all, 0), "arrived", 0xF005, 13);
    check_stop(reply(all, 1), "arrived", 0xF008, 43);
    check_stop(reply(all, 2), "arrived", 0xF005, 48);
    check_stop(reply(all, 3), "arrived", 0xF012, 60);
    assert_int_equal(pick_count(reply(all, 4), "frames"), 3);
    assert_string_equal(pick_text(reply(all, 4), "frames[1].routine"), "outer");
    assert_int_equal(pick_integer(reply(all, 4), "frames[2].pc"), 0xF005);
    check_stop(reply(all, 5), "arrived", 0xF011, 72);
    check_stop(reply(all, 6), "arrived", 0xF016, 66);
    check_stop(reply(all, 7), "start", 0xF000, 7);
    check_stop(reply(all, 8), "arrived", 0xF008, 43);
    check_stop(reply(all, 9), "arrived", 0xF005, 16); // inside the JSR
    check_stop(reply(all, 10), "arrived", 0xF00E, 19);
}

static void checkpoints(void **state) {
    (void)state;
    write_counter();
    const cJSON *all = replies("s.json", "break inner@again if y == 2 && @80 == y\nc\ndelete\n"
                                         "watch store DACH0 if value != 2\nc\nrc\ndis 2\n"
                                         "b inner\nignore 3 1\nc\nw load 1FE 1FF\nc\n");
    check_stop(reply(all, 1), "breakpoint", 0xF014, 63);
    check_stop(reply(all, 4), "watchpoint", 0xF016, 101);
    assert_int_equal(pick_integer(reply(all, 4), "access.value"), 1);
    check_stop(reply(all, 5), "watchpoint", 0xF016, 31);
    check_stop(reply(all, 9), "breakpoint", 0xF012, 95);
    check_stop(reply(all, 11), "watchpoint", 0xF008, 113);
}

static void findings_stop_a_run(void **state) {
    (void)state;
    write_counter();
    const cJSON *all = replies("s.json", "c\nc\nc\nuntil 0\ndisable findings\nc\n");
    check_stop(reply(all, 0), "finding", 0xF00D, 120);
    assert_string_equal(pick_text(reply(all, 0), "findings[0].code"), "uninitialised-ram");
    check_stop(reply(all, 1), "finding", 0xF00D, 121);
    assert_string_equal(pick_text(reply(all, 1), "findings[0].code"), "illegal-opcode");
    assert_string_equal(pick_text(reply(all, 2), "stop"), "end");
    assert_false(pick_bool(reply(all, 2), "running"));
    assert_string_equal(pick_text(reply(all, 5), "stop"), "end");

    // A steady breach of a pin's limit ends no stretch of signal, and no instruction causes it.
    all = replies(EXAMPLE("key_ladder") " --set 'events[1]={\"at\": \"12ms\", \"drive\": \"AD1\", "
                                        "\"volts\": 7}'",
                  "c\n");
    assert_string_equal(pick_text(reply(all, 0), "findings[0].code"), "pin-overvoltage");
    assert_near(pick_number(reply(all, 0), "time"), 12e-3, 1e-6);
}

static void changes_by_hand_are_replayed_until_others_replace_them(void **state) {
    (void)state;
    write_counter();
    const cJSON *all =
        replies("s.json", "b inner if y == 3\nc\nr y=7, a=+10\n>81 1,2\nuntil after\n"
                          "m 80 82\nrc\nback\ndel\nuntil after\nm 80 82\nuntil 0\n"
                          "r x=1\nuntil after\np @80\nr pc=inner\nz\nchanges\n");
    assert_int_equal(pick_integer(reply(all, 2), "cpu.a"), 10);
    assert_string_equal(pick_text(reply(all, 5), "bytes"), "070102");
    check_stop(reply(all, 6), "breakpoint", 0xF012, 25);
    assert_string_equal(pick_text(reply(all, 10), "bytes"), "070102");
    assert_int_equal(pick_integer(reply(all, 14), "value"), 3);
    check_stop(reply(all, 16), "arrived", 0xF014, 46);
    assert_int_equal(pick_count(reply(all, 17), "changes"), 2);
}

static void the_board_answers(void **state) {
    (void)state;
    const cJSON *all = replies(EXAMPLE("key_ladder"),
                               "until 30ms\npress up\nmode 800x600@56\n"
                               "event {\"ddc\": {\"read\": \"edid\"}, \"comment\": \"#;\"} ; why\n"
                               "run 90ms\npins osd\nio dach0 HVCON\nexpect @key == 3\n");
    assert_true(pick_bool(reply(all, 4), "ddc[0].ok"));
    assert_near(pick_number(reply(all, 5), "volts.osd"), 5 * 18.0 / 28, 1e-6);
    assert_int_equal(pick_integer(reply(all, 6), "registers.DACH0.written"), 128 + 4);
    assert_int_equal(pick_integer(reply(all, 6), "registers.HVCON.read_bits.HPOLI"), 1);
    debug_json(1, EXAMPLE("key_ladder"), "expect pc == 0\n");
}

static void expressions(void **state) {
    (void)state;
    write_counter();
    static const struct {
        const char *text;
        int64_t value;
    } CASES[] = {{"10", 16},           {"+10 + $10 + 0x10 + %10", 44},
                 {"2 + 3 * 4", 14},    {"(2 + 3) * -4", -20},
                 {"8 - 2 - 1", 5},     {"inner+1", 0xF013},
                 {"@cpu:reset", 0xA2}, {".pc == reset", 1},
                 {"p & 4 == 4", 1},    {"fe", 0xFE},
                 {"1 / 0", 0},         {"time < 2us || !1", 1},
                 {"dach1", 0x19},      {"@dach1", 0x80}};
    const char *script = "";
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        script = test_format("%sp %s\n", script, CASES[i].text);
    }
    const cJSON *all = replies("s.json", script);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_int_equal(pick_integer(reply(all, (int)i), "value"), CASES[i].value);
    }
}

static void the_nt6616_is_debugged_alike(void **state) {
    (void)state;
    assemble_nt6616("game", "reset: jmp main\n .org 5\n main: call work\n halt\n"
                            "work: ldi $30,9\n rtnw 0,0\n");
    scratch_write_json("s.json", "{'duration': '100ms', 'mcu': %s}", mcu_running("nt6616", "game"));
    const cJSON *all =
        replies("s.json", "w store 30\nc\nbt\nm 30 30\nr a=3\nbz\nd main main\nc\nc\n");
    assert_int_equal(pick_integer(reply(all, 1), "cpu.pc"), 8);
    assert_string_equal(pick_text(reply(all, 2), "frames[0].routine"), "work");
    assert_string_equal(pick_text(reply(all, 3), "bytes"), "09");
    assert_int_equal(pick_integer(reply(all, 5), "cpu.pc"), 7);
    assert_string_equal(pick_text(reply(all, 6), "instructions[0].instruction"), "call work");
    assert_int_equal(pick_integer(reply(all, 7), "cpu.a"), 3);
    assert_false(pick_bool(reply(all, 8), "running"));
    assert_refused(shell("echo 'r a=10' | " MONSIM " debug s.json"), "from $0 to $F");
}

static void a_bad_command_names_its_line(void **state) {
    (void)state;
    write_counter();
    static const char *const CASES[][2] = {{"stpe", "did you mean \"step\""},
                                           {"b iner", "did you mean \"inner\""},
                                           {"b inner if y = 1", "compare with =="},
                                           {"b inner if DACH0 == 1", "can never change"},
                                           {"b inner if value", "only in a watchpoint"},
                                           {"r q=1", "unknown register"},
                                           {"> 80 100", "out of range"},
                                           {"del 4", "no checkpoint 4"},
                                           {"z 0", "at least 1"},
                                           {"ret", "no caller"},
                                           {"press nope", "press"},
                                           {"mode 1x1@1", "1x1@1"},
                                           {"event {", "event"},
                                           {"io nope", "nope"},
                                           {"pins nope", "nope"},
                                           {"run 5", "unit"},
                                           {"p ((((((((((((((((((((((((((((((((((((((((1", "nest"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        scratch_write_text("bad.txt", test_format("# a comment\n\n%s\nz\n", CASES[i][0]));
        const ShellResult result = monsim("debug s.json --script bad.txt");
        assert_refused(result, "bad.txt: line 3: ");
        assert_refused(result, CASES[i][1]);
    }
    assert_refused(shell("printf 'z\\nzz\\n' | " MONSIM " debug s.json"), "standard input: line 2");
    assert_refused(monsim("debug s.json < /dev/zero"), "line 1");
}

static void an_empty_line_repeats_except_in_a_script(void **state) {
    (void)state;
    write_counter();
    assert_int_equal(cJSON_GetArraySize(replies("s.json", "\uFEFFz\u00A02\r\n\r\nq\r\nz\r\n")), 2);
    const cJSON *piped = parse_json(
        shell("printf 'z\\r\\n\\nm 80\\n\\n> 80 1\\n\\n' | " MONSIM " debug s.json --json").out);
    assert_int_equal(pick_count(piped, "commands"), 5);
    assert_int_equal(pick_integer(piped, "commands[1].cpu.pc"), 0xF003);
    assert_int_equal(pick_integer(piped, "commands[3].address"), 0x100);
}

static void debugging_changes_no_result(void **state) {
    (void)state;
    static const char *const RUNS[] = {
        EXAMPLE("edid_read"), EXAMPLE("pwm_step"), EXAMPLE("edid_read") " --set mcu.chip=wt6018",
        EXAMPLE("edid_read") " --set mcu.chip=nt6862", EXAMPLE("lcd_clock")};
    for (size_t i = 0; i < COUNT_OF(RUNS); i++) {
        const cJSON *plain = parse_json(monsim("run %s --out out --json", RUNS[i]).out);
        const double duration = pick_number(plain, "duration");
        const cJSON *debugged = debug_json(
            0, RUNS[i],
            test_format(
                "disable findings\nuntil %.0fus\npins\nio\nresults\nuntil %.0fus\nrun 77ns\n"
                "pins\nm 0\nc\n",
                0.7e6 * duration, 0.2e6 * duration));
        for (const cJSON *member = plain->child; member != NULL; member = member->next) {
            assert_true(
                strcmp(member->string, "files") == 0 ||
                cJSON_Compare(member, pick(pick(debugged, "result"), member->string), true));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stepping),
        cmocka_unit_test(checkpoints),
        cmocka_unit_test(findings_stop_a_run),
        cmocka_unit_test(changes_by_hand_are_replayed_until_others_replace_them),
        cmocka_unit_test(the_board_answers),
        cmocka_unit_test(expressions),
        cmocka_unit_test(the_nt6616_is_debugged_alike),
        cmocka_unit_test(a_bad_command_names_its_line),
        cmocka_unit_test(an_empty_line_repeats_except_in_a_script),
        cmocka_unit_test(debugging_changes_no_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
