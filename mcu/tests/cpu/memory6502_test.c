// The memory map and the findings that the core raises.
#include "mcu/tests/support/findings.h"
#include "mcu/tests/support/rig6502.h"
#include "waveforms/tests/support/testing.h"

// Runs the program, which must raise this finding and no other, first in `cycle`.
static CpuState expect_finding(FindingCode code, int64_t cycle, const char *message,
                               const uint8_t *program, size_t size) {
    Rig6502 *rig = rig_start(program, size);
    const CpuState after = rig_run(rig, 100);
    assert_int_equal(rig->findings.total, 1);
    assert_int_equal(rig->findings.items[0].code, code);
    assert_int_equal(rig->findings.items[0].at, (RIG_RESET_CYCLES + cycle) * RIG_CYCLE);
    assert_contains(rig->findings.items[0].message, message);
    rig_destroy(rig);
    return after;
}

static void bad_accesses_are_findings(void **state) {
    (void)state;
    CpuState after = expect_finding(FINDING_UNMAPPED_ACCESS, 3, "PC $F000: reads $1234",
                                    RIG_BYTES(0xAD, 0x34, 0x12));
    assert_int_equal(after.registers[CPU_6502_A], 0xFF);
    after =
        expect_finding(FINDING_WRITE_ONLY_READ, 2, "R15 ($000F)", RIG_BYTES(0xA5, RIG_WRITE_ONLY));
    assert_int_equal(after.registers[CPU_6502_A], 0xFF);
    after = expect_finding(FINDING_ROM_WRITE, 3, "$00 to $F100",
                           RIG_BYTES(0x8D, 0x00, 0xF1, 0xAD, 0x00, 0xF1));
    assert_int_equal(after.registers[CPU_6502_A], 0xEA);
    expect_finding(FINDING_UNMAPPED_ACCESS, 2, "to $0040", RIG_BYTES(0x85, 0x40));
    expect_finding(FINDING_UNMAPPED_ACCESS, 2, "read-only", RIG_BYTES(0x85, RIG_READ_ONLY));
    expect_finding(FINDING_UNINITIALISED_RAM, 4, "PC $F001: reads $0090",
                   RIG_BYTES(0xEA, 0xE6, 0x90, 0xA5, 0x90));
    expect_finding(FINDING_UNINITIALISED_RAM, 3, "reads $01FE", RIG_BYTES(0x68));
    expect_finding(FINDING_WRITE_ONLY_READ, 2, "R15", RIG_BYTES(0xE6, RIG_WRITE_ONLY));
    expect_finding(FINDING_ROM_WRITE, 5, "$EB to $F100", RIG_BYTES(0xEE, 0x00, 0xF1));
}

static void dummy_cycles_reach_registers_but_raise_nothing(void **state) {
    (void)state;
    Rig6502 *rig = rig_start(RIG_BYTES(0xA2, 0x80,           // ldx #$80
                                       0x95, 0x03,           // sta $03,x: reads register 3
                                       0x95, RIG_WRITE_ONLY, // reads a write-only register
                                       0x95, 0x40,           // an unmapped address
                                       0x9D, 0x50, 0x00,     // RAM, just before its first write
                                       0x48, 0x68));         // and the free end of the stack
    rig_run(rig, 100);
    assert_int_equal(rig->findings.total, 0);
    assert_int_equal(rig->access_count, 1);
    assert_int_equal(rig->log[0].cycle, RIG_RESET_CYCLES + 4);
    rig_destroy(rig);
}

static void an_illegal_opcode_stops_the_cpu_until_reset(void **state) {
    (void)state;
    int illegal = 0;
    for (int opcode = 0; opcode < 256; opcode++) {
        Rig6502 *rig = rig_start(RIG_BYTES((uint8_t)opcode));
        rig_run(rig, 1);
        if (findings_find(&rig->findings, FINDING_ILLEGAL_OPCODE)) {
            illegal++;
            core6502_set_nmi(rig->core, true);
            assert_int_equal(rig_run(rig, 92).pc, RIG_ROM);
            assert_int_equal(rig->findings.total, 1);
            core6502_set_reset(rig->core, true, 100 * RIG_CYCLE);
            core6502_set_reset(rig->core, false, 100 * RIG_CYCLE);
            rig_run(rig, 100);
            assert_int_equal(rig->findings.items[0].count, 2);
        }
        rig_destroy(rig);
    }
    assert_int_equal(illegal, 256 - 151);
    expect_finding(FINDING_ILLEGAL_OPCODE, 2, "PC $F001: $02", RIG_BYTES(0xEA, 0x02));
}

static void a_stack_that_wraps_is_a_finding(void **state) {
    (void)state;
    expect_finding(FINDING_STACK_OVERFLOW, 9, "PC $F004", RIG_BYTES(0xA2, 0x01, 0x9A, 0x48, 0x48));
    expect_finding(FINDING_STACK_OVERFLOW, 11, "pulls more",
                   RIG_BYTES(0x8D, 0x00, 0x01, 0xA2, 0xFF, 0x9A, 0x68));
}

static Rig6502 *run_with_short_stack(const uint8_t *program, size_t size) {
    Rig6502 *rig = rig_create(program, size);
    rig->map.mirror_end = 0x1A0;
    rig_power_on(rig);
    rig_run(rig, 100);
    return rig;
}

static void a_stack_outside_ram_is_a_finding(void **state) {
    (void)state;
    Rig6502 *rig = run_with_short_stack(RIG_BYTES(0xA2, 0x9F, 0x9A, 0x48, 0x68));
    assert_int_equal(rig->findings.total, 0);
    rig_destroy(rig);
    rig = run_with_short_stack(RIG_BYTES(0x48));
    assert_int_equal(rig->findings.total, 1);
    assert_contains(findings_find(&rig->findings, FINDING_STACK_OVERFLOW)->message, "until TXS");
    rig_destroy(rig);
}

static void repeats_are_counted_under_their_label(void **state) {
    (void)state;
    Rig6502 *rig = rig_start(RIG_BYTES(0xEA, 0xA5, 0x90, 0x4C, 0x00, 0xF0)); // 8 cycles a round
    Error error;
    assert_ok(firmware_parse_labels(&rig->arena, "al 00F000 .main", &rig->firmware, &error), error);
    rig_run(rig, 8000);
    assert_int_equal(rig->findings.count, 1);
    assert_int_equal(rig->findings.items[0].count, 1000);
    assert_contains(rig->findings.items[0].message, "PC $F001 (main+1)");
    rig_destroy(rig);
}

static void a_mirror_is_the_same_ram(void **state) {
    (void)state;
    // pha to $01FD; ldx $FD; inx; stx $80; ldy $0180
    Rig6502 *rig =
        rig_start(RIG_BYTES(0xA9, 0x42, 0x48, 0xA6, 0xFD, 0xE8, 0x86, 0x80, 0xAC, 0x80, 0x01));
    assert_int_equal(rig_run(rig, 100).registers[CPU_6502_Y], 0x43);
    assert_int_equal(rig->findings.total, 0);
    rig_destroy(rig);
}

static void a_smaller_mask_has_less_rom(void **state) {
    (void)state;
    Rig6502 *rig = rig_create(RIG_BYTES(0xEA));
    rig->setup.options.rom_cells = 0x800;
    rig_power_on(rig);
    assert_int_equal(core6502_peek(rig->core, 0xF7FF), 0xFF);
    assert_int_equal(core6502_peek(rig->core, 0xF800), 0xEA);
    rig_run(rig, 100);
    assert_contains(findings_find(&rig->findings, FINDING_UNMAPPED_ACCESS)->message,
                    "runs code from $F000");
    rig_destroy(rig);
}

static int equal_ram_bytes(uint64_t first_seed, uint64_t second_seed) {
    Rig6502 *rigs[] = {rig_create(RIG_BYTES(0xEA)), rig_create(RIG_BYTES(0xEA))};
    rigs[0]->setup.seed = first_seed;
    rigs[1]->setup.seed = second_seed;
    rig_power_on(rigs[0]);
    rig_power_on(rigs[1]);
    int equal = 0;
    for (uint16_t address = 0x80; address < 0x180; address++) {
        equal += core6502_peek(rigs[0]->core, address) == core6502_peek(rigs[1]->core, address);
    }
    rig_destroy(rigs[0]);
    rig_destroy(rigs[1]);
    return equal;
}

static void the_seed_decides_what_ram_holds(void **state) {
    (void)state;
    assert_int_equal(equal_ram_bytes(1, 1), 256);
    assert_true(equal_ram_bytes(1, 2) < 8);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_accesses_are_findings),
        cmocka_unit_test(dummy_cycles_reach_registers_but_raise_nothing),
        cmocka_unit_test(an_illegal_opcode_stops_the_cpu_until_reset),
        cmocka_unit_test(a_stack_that_wraps_is_a_finding),
        cmocka_unit_test(a_stack_outside_ram_is_a_finding),
        cmocka_unit_test(repeats_are_counted_under_their_label),
        cmocka_unit_test(a_mirror_is_the_same_ram),
        cmocka_unit_test(a_smaller_mask_has_less_rom),
        cmocka_unit_test(the_seed_decides_what_ram_holds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
