// When the NMOS 6502 takes an interrupt, and what reset does. Cycles count from the first
// instruction; a line asserted "before cycle n" is there throughout that cycle.
#include "mcu/tests/support/rig6502.h"
#include "waveforms/tests/support/testing.h"

enum {
    BRK = 0x00,
    PLP = 0x28,
    RTI = 0x40,
    PHA = 0x48,
    JMP = 0x4C,
    CLI = 0x58,
    SEI = 0x78,
    STA = 0x85,
    BCC = 0x90,
    LDA_IMMEDIATE = 0xA9,
    NOP = 0xEA,
    INC = 0xE6,
};
enum { I_FLAG = 0x04, B_FLAG = 0x10 };

typedef void SetLine(Core6502 *core, bool asserted);

typedef struct {
    uint32_t handler; // 0 where none was entered
    int64_t cycle;    // of its first instruction
    uint16_t return_address;
    uint8_t pushed_flags;
} Entry;

static Entry run_to_handler(Rig6502 *rig) {
    for (int i = 0; i < 60; i++) {
        const CpuState state = rig_run(rig, 1);
        if (state.pc == RIG_IRQ_HANDLER || state.pc == RIG_NMI_HANDLER) {
            const uint16_t top = (uint16_t)(0x100 + state.registers[CPU_6502_S]);
            assert_true(state.registers[CPU_6502_P] & I_FLAG);
            return (Entry){state.pc, state.cycles - RIG_RESET_CYCLES,
                           (uint16_t)(core6502_peek(rig->core, top + 2) |
                                      core6502_peek(rig->core, top + 3) << 8),
                           core6502_peek(rig->core, top + 1)};
        }
    }
    return (Entry){0};
}

static Entry interrupt_before(int64_t cycle, SetLine *set_line, const uint8_t *program,
                              size_t size) {
    Rig6502 *rig = rig_start(program, size);
    rig_run(rig, cycle);
    set_line(rig->core, true);
    const Entry entry = run_to_handler(rig);
    rig_destroy(rig);
    return entry;
}

static uint16_t irq_returns_to(int64_t cycle, const uint8_t *program, size_t size) {
    const Entry entry = interrupt_before(cycle, core6502_set_irq, program, size);
    assert_int_equal(entry.handler, RIG_IRQ_HANDLER);
    return entry.return_address - RIG_ROM;
}

static void a_line_counts_up_to_the_last_cycle_but_one(void **state) {
    (void)state;
    // INC takes cycles 2 to 6, the NOP after it 7 and 8, and the entry seven more.
    const Entry early = interrupt_before(5, core6502_set_irq, RIG_BYTES(CLI, INC, 0x00));
    assert_int_equal(early.return_address, RIG_ROM + 3);
    assert_int_equal(early.cycle, 14);
    assert_int_equal(early.pushed_flags & (B_FLAG | I_FLAG), 0);
    const Entry late = interrupt_before(6, core6502_set_irq, RIG_BYTES(CLI, INC, 0x00));
    assert_int_equal(late.return_address, RIG_ROM + 4);
    assert_int_equal(late.cycle, 16);
}

static void cli_sei_and_plp_act_one_instruction_late(void **state) {
    (void)state;
    assert_int_equal(interrupt_before(0, core6502_set_irq, RIG_BYTES(NOP)).handler, 0);
    assert_int_equal(irq_returns_to(0, RIG_BYTES(CLI, NOP, NOP)), 2);
    assert_int_equal(irq_returns_to(0, RIG_BYTES(LDA_IMMEDIATE, 0, PHA, PLP, NOP, NOP)), 5);
    const Entry after_sei = interrupt_before(0, core6502_set_irq, RIG_BYTES(CLI, SEI));
    assert_int_equal(after_sei.return_address, RIG_ROM + 2);
    assert_true(after_sei.pushed_flags & I_FLAG);
}

static void rti_unmasks_at_once(void **state) {
    (void)state;
    assert_int_equal(
        irq_returns_to(0, RIG_BYTES(LDA_IMMEDIATE, 0xF0, PHA, LDA_IMMEDIATE, 0x20, PHA, PHA, RTI)),
        0x20);
}

static void a_taken_branch_looks_only_in_its_first_cycle(void **state) {
    (void)state;
    assert_int_equal(irq_returns_to(2, RIG_BYTES(CLI, BCC, 0x10)), 0x13);
    assert_int_equal(irq_returns_to(3, RIG_BYTES(CLI, BCC, 0x10)), 0x14);
    assert_int_equal(irq_returns_to(3, RIG_BYTES(CLI, JMP, 0x13, 0xF0)), 0x13);
}

static void a_branch_to_another_page_looks_again(void **state) {
    (void)state;
    for (int late = 0; late < 2; late++) {
        Rig6502 *rig = rig_create(RIG_BYTES(CLI, JMP, 0xF0, 0xF0));
        rig_patch(rig, 0xF0F0, RIG_BYTES(BCC, 0x20)); // cycles 5 to 8
        rig_power_on(rig);
        rig_run(rig, RIG_RESET_CYCLES + 7 + late);
        core6502_set_irq(rig->core, true);
        assert_int_equal(run_to_handler(rig).return_address, 0xF112 + late);
        rig_destroy(rig);
    }
}

static void an_irq_that_ends_too_soon_is_lost_but_an_nmi_is_kept(void **state) {
    (void)state;
    for (int is_nmi = 0; is_nmi < 2; is_nmi++) {
        SetLine *set_line = is_nmi ? core6502_set_nmi : core6502_set_irq;
        Rig6502 *rig = rig_start(RIG_BYTES(CLI, INC, 0x00));
        rig_run(rig, 2);
        set_line(rig->core, true);
        rig_run(rig, 2);
        set_line(rig->core, false);
        assert_int_equal(run_to_handler(rig).handler, is_nmi ? RIG_NMI_HANDLER : 0);
        rig_destroy(rig);
    }
}

static void an_nmi_ignores_the_mask_and_needs_an_edge(void **state) {
    (void)state;
    Rig6502 *rig = rig_start(RIG_BYTES(NOP));
    core6502_set_nmi(rig->core, true);
    assert_int_equal(run_to_handler(rig).cycle, 9);
    core6502_set_nmi(rig->core, true);
    assert_int_equal(rig_run(rig, 40).pc, RIG_NMI_HANDLER + 20);
    core6502_set_nmi(rig->core, false);
    core6502_set_nmi(rig->core, true);
    assert_int_equal(run_to_handler(rig).return_address, RIG_NMI_HANDLER + 21);
    rig_destroy(rig);
}

static void an_nmi_takes_over_the_first_four_cycles_of_a_brk(void **state) {
    (void)state;
    const Entry hijacked = interrupt_before(3, core6502_set_nmi, RIG_BYTES(BRK));
    assert_int_equal(hijacked.handler, RIG_NMI_HANDLER);
    assert_int_equal(hijacked.return_address, RIG_ROM + 2);
    assert_true(hijacked.pushed_flags & B_FLAG);

    Rig6502 *rig = rig_start(RIG_BYTES(BRK));
    rig_run(rig, 4);
    core6502_set_nmi(rig->core, true);
    assert_int_equal(run_to_handler(rig).handler, RIG_IRQ_HANDLER);
    rig_run(rig, 2); // the handler's first instruction always runs
    assert_int_equal(run_to_handler(rig).return_address, RIG_IRQ_HANDLER + 1);
    rig_destroy(rig);
}

static void an_nmi_takes_over_an_irq(void **state) {
    (void)state;
    for (int late = 0; late < 2; late++) {
        Rig6502 *rig = rig_start(RIG_BYTES(CLI, NOP)); // the entry takes cycles 4 to 10
        core6502_set_irq(rig->core, true);
        rig_run(rig, 7 + late);
        core6502_set_nmi(rig->core, true);
        assert_int_equal(run_to_handler(rig).handler, late ? RIG_IRQ_HANDLER : RIG_NMI_HANDLER);
        rig_destroy(rig);
    }
}

static void a_maskable_nmi_is_a_level_that_outranks_irq(void **state) {
    (void)state;
    Rig6502 *rig = rig_create(RIG_BYTES(NOP, NOP, NOP, CLI, NOP));
    rig_patch(rig, RIG_NMI_HANDLER, RIG_BYTES(NOP, RTI));
    rig->map.nmi_is_maskable_level = true;
    rig_power_on(rig);
    core6502_set_irq(rig->core, true);
    core6502_set_nmi(rig->core, true);
    for (int round = 0; round < 2; round++) {
        const Entry entry = run_to_handler(rig);
        assert_int_equal(entry.handler, RIG_NMI_HANDLER);
        assert_int_equal(entry.return_address, RIG_ROM + 5);
        rig_run(rig, 2);
    }
    core6502_set_nmi(rig->core, false);
    assert_int_equal(run_to_handler(rig).handler, RIG_IRQ_HANDLER);
    rig_destroy(rig);
}

static void reset_cuts_an_instruction_short_and_keeps_ram(void **state) {
    (void)state;
    Rig6502 *rig = rig_start(RIG_BYTES(LDA_IMMEDIATE, 0x42, STA, 0x80, CLI, STA, 0x00));
    rig_run(rig, 9); // all but the write to the register
    core6502_set_reset(rig->core, true, 16 * RIG_CYCLE);
    assert_int_equal(rig_run(rig, 84).cycles, 100);
    core6502_set_reset(rig->core, false, 100 * RIG_CYCLE);
    assert_int_equal(rig_run(rig, RIG_RESET_CYCLES - 1).pc, RIG_ROM + 5);
    const CpuState after = rig_run(rig, 1);
    assert_int_equal(after.pc, RIG_ROM);
    assert_int_equal(after.registers[CPU_6502_S], 0xFD - 3);
    assert_true(after.registers[CPU_6502_P] & I_FLAG);
    assert_int_equal(core6502_peek(rig->core, 0x80), 0x42);
    assert_int_equal(rig->access_count, 0);
    rig_destroy(rig);
}

static void stop_one_cycle_later(Rig6502 *rig, BusCycle access, Picoseconds at) {
    (void)access;
    core6502_stop_at(rig->core, at + RIG_CYCLE);
}

static void a_register_can_end_the_run_inside_an_instruction(void **state) {
    (void)state;
    Rig6502 *rig = rig_start(RIG_BYTES(INC, 0x00));
    rig->on_access = stop_one_cycle_later;
    for (size_t access = 1; access <= 3; access++) {
        assert_int_equal(core6502_run(rig->core, SECOND),
                         (RIG_RESET_CYCLES + 2 + (int)access) * RIG_CYCLE);
        assert_int_equal(rig->access_count, access);
    }
    assert_true(rig->log[1].is_write && rig->log[1].value == 0 && rig->log[2].value == 1);
    rig_destroy(rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_line_counts_up_to_the_last_cycle_but_one),
        cmocka_unit_test(cli_sei_and_plp_act_one_instruction_late),
        cmocka_unit_test(rti_unmasks_at_once),
        cmocka_unit_test(a_taken_branch_looks_only_in_its_first_cycle),
        cmocka_unit_test(a_branch_to_another_page_looks_again),
        cmocka_unit_test(an_irq_that_ends_too_soon_is_lost_but_an_nmi_is_kept),
        cmocka_unit_test(an_nmi_ignores_the_mask_and_needs_an_edge),
        cmocka_unit_test(an_nmi_takes_over_the_first_four_cycles_of_a_brk),
        cmocka_unit_test(an_nmi_takes_over_an_irq),
        cmocka_unit_test(a_maskable_nmi_is_a_level_that_outranks_irq),
        cmocka_unit_test(reset_cuts_an_instruction_short_and_keeps_ram),
        cmocka_unit_test(a_register_can_end_the_run_inside_an_instruction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
