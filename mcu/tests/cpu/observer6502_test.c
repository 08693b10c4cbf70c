// What a trace, a profile or the debugger gets to see of a 6502.
#include "mcu/cpu/observer.h"
#include "mcu/disassembly.h"
#include "mcu/tests/support/rig6502.h"
#include "waveforms/tests/support/testing.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    const char *text;
    uint32_t pause_at;
} Diary;

static bool note_instruction(void *context, const CpuState *state, Picoseconds at) {
    Diary *diary = context;
    diary->text = test_format("%s%" PRId64 ":%04X ", diary->text, at / RIG_CYCLE, state->pc);
    return state->pc != diary->pause_at;
}

static void note_access(void *context, const CpuAccess *access) {
    Diary *diary = context;
    diary->text = test_format("%s%" PRId64 ":%c%X/%X=%02X ", diary->text, access->at / RIG_CYCLE,
                              access->kind == CPU_ACCESS_WRITE ? 'w' : 'r', access->address,
                              access->home_address, access->value);
}

static void note_transfer(void *context, const CpuTransfer *transfer) {
    static const char *const KINDS[] = {"call", "return", "interrupt", "resume", "reset"};
    Diary *diary = context;
    diary->text =
        test_format("%s%" PRId64 "-%" PRId64 " %s %04X>%04X depth %u%s; ", diary->text,
                    transfer->began / RIG_CYCLE, transfer->at / RIG_CYCLE, KINDS[transfer->kind],
                    transfer->from, transfer->to, transfer->stack_depth,
                    transfer->source ? test_format(" %s since %" PRId64, transfer->source,
                                                   transfer->requested / RIG_CYCLE)
                                     : "");
}

static void a_pause_comes_before_the_instruction_and_only_once(void **state) {
    (void)state;
    Diary diary = {"", RIG_ROM + 1};
    Rig6502 *rig = rig_start(RIG_BYTES(0xE8, 0xE8, 0xE8)); // inx
    const CpuObserver observer = {.context = &diary, .instruction = note_instruction};
    core6502_observe(rig->core, &observer);
    assert_int_equal(core6502_run(rig->core, SECOND), 9 * RIG_CYCLE);
    assert_true(core6502_take_pause(rig->core));
    assert_false(core6502_take_pause(rig->core));
    CpuState paused = core6502_state(rig->core);
    assert_int_equal(paused.registers[CPU_6502_X], 1);
    paused.registers[CPU_6502_X] = 0x40;
    core6502_set_state(rig->core, &paused);
    rig_run(rig, 1);
    assert_int_equal(rig_run(rig, 3).registers[CPU_6502_X], 0x42);
    assert_string_equal(diary.text, "7:F000 9:F001 11:F002 ");
    rig_destroy(rig);
}

static void data_accesses_are_seen_once_and_dummy_ones_never(void **state) {
    (void)state;
    Diary diary = {"", 0};
    Rig6502 *rig = rig_start(RIG_BYTES(0x48, 0xE6, 0xFD, 0xA5, 0x01)); // pha; inc $FD; lda $01
    const CpuObserver observer = {.context = &diary, .access = note_access};
    core6502_observe(rig->core, &observer);
    for (int cycle = 0; cycle < 20; cycle++) {
        rig_run(rig, 1);
    }
    assert_string_equal(diary.text, "9:w1FD/FD=00 12:rFD/FD=00 14:wFD/FD=01 17:r1/1=00 ");
    rig_destroy(rig);
}

static void calls_and_interrupts_are_seen_with_their_times(void **state) {
    (void)state;
    Diary diary = {"", 0};
    Rig6502 *rig = rig_create(RIG_BYTES(0xA2, 0x9F, 0x9A, 0x20, 0x00, 0xF1)); // S = $9F; jsr
    rig_patch(rig, 0xF100, RIG_BYTES(0x58, 0xEA, 0x60));                      // cli; nop; rts
    rig_patch(rig, RIG_IRQ_HANDLER, RIG_BYTES(0x40));
    rig_power_on(rig);
    const CpuObserver observer = {.context = &diary, .transfer = note_transfer};
    core6502_observe(rig->core, &observer);
    rig_run(rig, 10);
    core6502_set_irq(rig->core, true);
    rig_run(rig, 18);
    core6502_set_irq(rig->core, false);
    rig_run(rig, 20);
    assert_string_equal(diary.text, "0-7 reset FFFC>F000 depth 0; "
                                    "11-17 call F003>F100 depth 2; "
                                    "21-28 interrupt F102>F800 depth 5 irq since 10; "
                                    "28-34 resume F800>F102 depth 2; "
                                    "34-40 return F102>F006 depth 0; ");
    rig_destroy(rig);
}

static void disassembly_has_names_and_flow(void **state) {
    (void)state;
    static const CpuInstruction EXPECTED[] = {
        {"sta R3,x", 2, CPU_FLOW_NEXT, CPU_NO_ADDRESS},
        {"lda #$03", 2, CPU_FLOW_NEXT, CPU_NO_ADDRESS},
        {"lda (pointer),y", 2, CPU_FLOW_NEXT, CPU_NO_ADDRESS},
        {"bne main", 2, CPU_FLOW_BRANCH, 0xF000},
        {"jsr $F123", 3, CPU_FLOW_CALL, 0xF123},
        {"jmp (pointer)", 3, CPU_FLOW_JUMP, CPU_NO_ADDRESS},
        {"rts", 1, CPU_FLOW_RETURN, CPU_NO_ADDRESS},
        {".byte $02", 1, CPU_FLOW_ILLEGAL, CPU_NO_ADDRESS},
    };
    Rig6502 *rig = rig_create(RIG_BYTES(0x95, 0x03, 0xA9, 0x03, 0xB1, 0x80, 0xD0, 0xF8, 0x20, 0x23,
                                        0xF1, 0x6C, 0x80, 0x00, 0x60, 0x02));
    Error error;
    assert_ok(
        firmware_parse_labels(&rig->arena, "al F000 .main\nal 80 .pointer", &rig->firmware, &error),
        error);
    uint32_t address = RIG_ROM;
    for (size_t i = 0; i < COUNT_OF(EXPECTED); i++) {
        const CpuInstruction actual = disassemble_image(&rig->model, &rig->firmware, address);
        assert_string_equal(actual.text, EXPECTED[i].text);
        assert_int_equal(actual.cells, EXPECTED[i].cells);
        assert_int_equal(actual.flow, EXPECTED[i].flow);
        assert_int_equal(actual.target, EXPECTED[i].target);
        address += actual.cells;
    }
    rig_patch(rig, 0xFFFF, RIG_BYTES(0xAD));
    assert_string_equal(disassemble_image(&rig->model, &rig->firmware, 0xFFFF).text, ".byte $AD");
    rig_destroy(rig);
}

static void ca65_assembles_the_disassembly_of_every_opcode_back(void **state) {
    (void)state;
    require_program("cl65");
    uint8_t image[2 * 256 * 3];
    size_t size = 0;
    const char *source = ".org $1000\n";
    for (int i = 0; i < 2 * 256; i++) {
        const uint8_t bytes[] = {(uint8_t)i, i < 256 ? 0x12 : 0x9A, i < 256 ? 0x00 : 0x34};
        const CpuInstruction instruction =
            CPU_6502.disassemble(0x1000 + (uint32_t)size, bytes, sizeof bytes, NULL);
        memcpy(image + size, bytes, instruction.cells);
        size += instruction.cells;
        source = test_format("%s%s\n", source, instruction.text);
    }
    scratch_write_text("all.s", source);
    scratch_write("expected.bin", image, size);
    assert_int_equal(shell("cl65 -t none all.s -o all.bin && cmp all.bin expected.bin").status, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pause_comes_before_the_instruction_and_only_once),
        cmocka_unit_test(data_accesses_are_seen_once_and_dummy_ones_never),
        cmocka_unit_test(calls_and_interrupts_are_seen_with_their_times),
        cmocka_unit_test(disassembly_has_names_and_flow),
        cmocka_unit_test(ca65_assembles_the_disassembly_of_every_opcode_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
