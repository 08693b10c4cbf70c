// However a run is cut, and whichever interpreter runs it, the same happens. An observer keeps the
// core on the careful interpreter, with no skipping of idle loops.
#include "mcu/cpu/disassemble6502.h"
#include "mcu/cpu/observer.h"
#include "mcu/cpu/opcodes6502.h"
#include "mcu/tests/support/rig6502.h"
#include "waveforms/base/random.h"
#include "waveforms/tests/support/testing.h"

enum { PROGRAM_COUNT = 150, EVENT_COUNT = 40, CODE_END = 0xFA00 };
enum { IRQ_REGISTER = 1, NMI_REGISTER = 2, STOP_REGISTER = 3, RESET_REGISTER = 4 };

typedef enum { RUN_PLAIN, RUN_FAST, RUN_CUT, RUN_PAUSED, RUN_STYLE_COUNT } RunStyle;

#define OPCODE(opcode, mnemonic, mode) opcode,
static const uint8_t OPCODES[] = {OPCODES_6502(OPCODE)};

// Mostly harmless instructions on RAM, with some of everything else, and short loops.
static void write_random_program(Rig6502 *rig, Random *random) {
    static const uint8_t PAGES[] = {0x00, 0x00, 0x00, 0x01, 0x01, 0xF1, 0x30, 0xFF};
    uint16_t starts[4] = {RIG_ROM, RIG_ROM, RIG_ROM, RIG_ROM};
    for (uint16_t at = RIG_ROM; at < CODE_END;) {
        uint8_t bytes[] = {OPCODES[random_below(random, COUNT_OF(OPCODES))],
                           (uint8_t)(random_below(random, 8) ? 0x80 | random_next(random)
                                                             : random_below(random, 20)),
                           PAGES[random_below(random, COUNT_OF(PAGES))]};
        const CpuInstruction instruction = disassemble6502(at, bytes, sizeof bytes, NULL);
        if (instruction.flow == CPU_FLOW_BRANCH) {
            bytes[1] =
                (uint8_t)(random_below(random, 4) ? 0 : starts[random_below(random, 4)] - at - 2);
        } else if (instruction.target != CPU_NO_ADDRESS) {
            bytes[1] = (uint8_t)(at + 3);
            bytes[2] = (uint8_t)((at + 3) >> 8);
        } else if (instruction.flow != CPU_FLOW_NEXT && random_below(random, 8)) {
            continue;
        }
        rig_patch(rig, at, bytes, instruction.cells);
        starts[random_below(random, 4)] = at;
        at += instruction.cells;
    }
}

// Waits for a flag that the interrupt handlers set. The calls change the stack and change it back.
static void write_idling_program(Rig6502 *rig, Random *random) {
    const uint8_t extra = random_below(random, 3) ? 0xA5 : 0xE6; // lda, or inc, which is not idle
    const uint8_t cell = (uint8_t[]){0x81, 0x81, 0x81, 0x05, 0x90}[random_below(random, 5)];
    rig_patch(rig, RIG_ROM,
              RIG_BYTES(0xA9, 0x00, 0x85, 0x80, 0x85, 0x81, 0x58, // clear both; cli
                        0x20, 0x00, 0xF1, 0x20, 0x00, 0xF1,       // jsr twice
                        extra, cell, 0xA5, 0x80, 0xF0, 0xF4,      // until the flag
                        0xC6, 0x80, 0x85, 0x06, 0x4C, 0x07, 0xF0));
    rig_patch(rig, 0xF100, RIG_BYTES(0x60));
    rig_patch(rig, RIG_IRQ_HANDLER, RIG_BYTES(0xE6, 0x80, 0x86, IRQ_REGISTER, 0x40));
    rig_patch(rig, RIG_NMI_HANDLER, RIG_BYTES(0xE6, 0x80, 0x86, NMI_REGISTER, 0x40));
}

// Registers that act on the CPU, as a chip's do.
static void act_on_access(Rig6502 *rig, BusCycle access, Picoseconds at) {
    if (access.address == IRQ_REGISTER) {
        core6502_set_irq(rig->core, access.value & 1);
    } else if (access.address == NMI_REGISTER) {
        core6502_set_nmi(rig->core, access.value & 1);
    } else if (access.address == STOP_REGISTER) {
        core6502_stop_at(rig->core, at + access.value % 16 * RIG_CYCLE / 2);
    } else if (access.address == RESET_REGISTER && access.value % 8 == 7) {
        core6502_set_reset(rig->core, true, at);
        core6502_set_reset(rig->core, false, at);
    }
}

static bool pause_sometimes(void *context, const CpuState *state, Picoseconds at) {
    (void)state;
    (void)at;
    return random_below(context, 4) != 0;
}

static void run_until(Rig6502 *rig, RunStyle style, Picoseconds from, Picoseconds until,
                      Random *cuts) {
    while (from < until) {
        const Picoseconds step = (Picoseconds)random_below(
            cuts, random_below(cuts, 8) ? 5 * RIG_CYCLE : 200 * RIG_CYCLE);
        from = core6502_run(rig->core, style == RUN_CUT ? time_min(from + step, until) : until);
    }
}

static void apply_event(Rig6502 *rig, Random *random, Picoseconds at) {
    const uint64_t event = random_below(random, 10);
    if (event < 4) {
        core6502_set_irq(rig->core, event & 1);
    } else if (event < 8) {
        core6502_set_nmi(rig->core, event & 1);
    }
    core6502_set_reset(rig->core, event == 9, at);
}

static void assert_same(const Rig6502 *rig, const Rig6502 *plain) {
    const CpuState actual = core6502_state(rig->core);
    const CpuState expected = core6502_state(plain->core);
    assert_int_equal(actual.pc, expected.pc);
    assert_int_equal(actual.cycles, expected.cycles);
    assert_int_equal(actual.stack_depth, expected.stack_depth);
    assert_memory_equal(actual.registers, expected.registers, sizeof actual.registers);
    assert_int_equal(rig->access_digest, plain->access_digest);
    for (uint16_t address = 0; address < 0x200; address++) {
        assert_int_equal(core6502_peek(rig->core, address), core6502_peek(plain->core, address));
    }
    assert_int_equal(rig->findings.count, plain->findings.count);
    for (size_t i = 0; i < plain->findings.count; i++) {
        assert_int_equal(rig->findings.items[i].at, plain->findings.items[i].at);
        assert_int_equal(rig->findings.items[i].count, plain->findings.items[i].count);
        assert_string_equal(rig->findings.items[i].message, plain->findings.items[i].message);
    }
}

static Rig6502 *create_rig(uint64_t seed, void (*write_program)(Rig6502 *, Random *)) {
    Random random = random_stream(seed, "program");
    Rig6502 *rig = rig_create(RIG_BYTES(0xEA));
    write_program(rig, &random);
    rig->on_access = act_on_access;
    rig->map.nmi_is_maskable_level = seed % 2;
    rig->setup.seed = seed;
    rig->setup.options.clock_hz = seed % 3 ? 8000000 : 7372800;
    rig_power_on(rig);
    for (uint16_t address = 0x80; address < 0x180 && seed % 5; address++) {
        core6502_poke(rig->core, address, random_below(&random, 2) ? 0xF1 : 0x00);
    }
    return rig;
}

static void compare_styles(uint64_t seed, void (*write_program)(Rig6502 *, Random *)) {
    Random cuts = random_stream(seed, "cuts");
    const CpuObserver silent = {0};
    const CpuObserver pausing = {.context = &cuts, .instruction = pause_sometimes};
    Rig6502 *rigs[RUN_STYLE_COUNT];
    for (size_t style = 0; style < RUN_STYLE_COUNT; style++) {
        rigs[style] = create_rig(seed, write_program);
    }
    core6502_observe(rigs[RUN_PLAIN]->core, &silent);
    core6502_observe(rigs[RUN_PAUSED]->core, &pausing);
    Random events = random_stream(seed, "events");
    Picoseconds now = 0;
    for (int event = 0; event < EVENT_COUNT; event++) {
        const Picoseconds next = now + (Picoseconds)random_below(&events, 1000 * RIG_CYCLE);
        for (RunStyle style = 0; style < RUN_STYLE_COUNT; style++) {
            Random same_event = events;
            run_until(rigs[style], style, now, next, &cuts);
            apply_event(rigs[style], &same_event, next);
            assert_same(rigs[style], rigs[RUN_PLAIN]);
        }
        random_next(&events);
        now = next;
    }
    for (size_t style = 0; style < RUN_STYLE_COUNT; style++) {
        rig_destroy(rigs[style]);
    }
}

static void random_programs_do_the_same_on_every_path(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < PROGRAM_COUNT; seed++) {
        compare_styles(seed, write_random_program);
    }
}

static void skipping_idle_loops_changes_nothing(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < PROGRAM_COUNT; seed++) {
        compare_styles(seed, write_idling_program);
    }
}

// Without skipping, these 4 × 10^12 cycles would take an hour.
static void an_idle_loop_keeps_its_phase_for_days(void **state) {
    (void)state;
    Rig6502 *rig = rig_start(RIG_BYTES(0xEA, 0xEA, 0x4C, 0x00, 0xF0)); // 7 cycles a round
    assert_int_equal(rig_run(rig, 7 * INT64_C(571000000000) + 2).pc, RIG_ROM + 1);
    rig_destroy(rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_programs_do_the_same_on_every_path),
        cmocka_unit_test(skipping_idle_loops_changes_nothing),
        cmocka_unit_test(an_idle_loop_keeps_its_phase_for_days),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
