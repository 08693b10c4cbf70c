// The bare chip, with sim65 as referee on compiled C.
#include "mcu/chips/bare6502.h"
#include "mcu/cpu/core6502.h"
#include "mcu/cpu/observer.h"
#include "mcu/disassembly.h"
#include "mcu/tests/support/findings.h"
#include "waveforms/tests/support/testing.h"

#include <stdlib.h>

enum { LOAD_ADDRESS = 0x0200, RESET_CYCLES = 7, JUMP_CYCLES = 3 };
enum { SIM65_HEADER_SIZE = 12, SIM65_EXIT = 0xFFF9 };

typedef struct {
    Firmware firmware;
    Findings findings;
    Chip *chip;
} Machine;

static Machine *start(Bytes image, int64_t clock_hz) {
    Machine *machine = ARENA_NEW(test_arena(), Machine, 1);
    Error error;
    assert_ok(firmware_parse(test_arena(), image, CHIP_6502.rom, LOAD_ADDRESS, &machine->firmware,
                             &error),
              error);
    ChipSetup setup = {.options = chip_default_options(&CHIP_6502), .findings = &machine->findings};
    setup.options.firmware = &machine->firmware;
    setup.options.start = LOAD_ADDRESS;
    setup.options.clock_hz = clock_hz;
    machine->chip = CHIP_6502.ops->create(test_arena(), &CHIP_6502, &setup);
    return machine;
}

static CpuState run(const Machine *machine, Picoseconds until) {
    assert_int_equal(CHIP_6502.ops->run(machine->chip, until), until);
    return CHIP_6502.ops->cpu_state(machine->chip);
}

static void it_runs_at_half_the_clock(void **state) {
    (void)state;
    const Bytes loop = {(const uint8_t[]){0x4C, 0x00, 0x02}, 3};
    assert_int_equal(run(start(loop, 8000000), MILLISECOND).cycles, 4000);
    assert_int_equal(run(start(loop, 7372800), 3600 * SECOND).cycles, INT64_C(3600) * 3686400);
}

static void the_image_is_ram_that_counts_as_written(void **state) {
    (void)state;
    // inc $0204; lda #$41; jmp *
    Machine *machine = start(
        (Bytes){(const uint8_t[]){0xEE, 0x04, 0x02, 0xA9, 0x41, 0x4C, 0x05, 0x02}, 8}, 8000000);
    assert_int_equal(run(machine, MILLISECOND).registers[CPU_6502_A], 0x42);
    assert_int_equal(machine->findings.total, 0);
    assert_string_equal(disassemble_chip(machine->chip, NULL, 0x0203).text, "lda #$42");

    CHIP_6502.ops->write(machine->chip, 0x0206, 0x03); // out of the idle loop, with a new operand
    CHIP_6502.ops->write(machine->chip, 0x0204, 0x99);
    assert_int_equal(run(machine, 2 * MILLISECOND).registers[CPU_6502_A], 0x99);
}

static const char SIEVE[] =
    "static unsigned char crossed[4000];\n"
    "int main(void) {\n"
    "    unsigned i, k, primes = 0;\n"
    "    for (i = 2; i < sizeof crossed; i++)\n"
    "        if (!crossed[i])\n"
    "            for (primes++, k = i + i; k < sizeof crossed; k += i) crossed[k] = 1;\n"
    "    return primes & 0xFF;\n"
    "}\n";

static const char LIBRARY[] =
    "#include <stdio.h>\n#include <stdlib.h>\n"
    "static long numbers[60];\nstatic char text[16];\n"
    "static int order(const void *a, const void *b) { return *(long *)a < *(long *)b ? -1 : 1; }\n"
    "int main(void) {\n"
    "    unsigned long hash = 1; unsigned char i; char *c;\n"
    "    for (i = 0; i < 60; i++) numbers[i] = (long)(hash = hash * 1103515245 + 12345) / 77;\n"
    "    qsort(numbers, 60, sizeof(long), order);\n"
    "    for (i = 0; i < 60; i++)\n"
    "        for (sprintf(text, \"%ld\", numbers[i]), c = text; *c; c++) hash = hash * 31 + *c;\n"
    "    return hash % 251;\n"
    "}\n";

typedef struct {
    Chip *chip;
    uint32_t last_pc;
    int64_t extra_cycles;
} BranchAudit;

// sim65 2.18 judges whether a branch crosses a page from the branch's own address. The 6502 goes by
// that of the next instruction, as the recorded bus cycles confirm.
static bool audit_branch(void *context, const CpuState *state, Picoseconds at) {
    (void)at;
    BranchAudit *audit = context;
    const uint32_t from = audit->last_pc, to = state->pc;
    if ((CHIP_6502.ops->peek(audit->chip, from) & 0x1F) == 0x10 && to != from + 2) {
        audit->extra_cycles += ((from ^ to) > 0xFF) - (((from + 2) ^ to) > 0xFF);
    }
    audit->last_pc = to;
    return true;
}

// sim65 exits on a jump to $FFF9, which it does not count. Here an illegal opcode lies there.
static Machine *start_compiled_program(void) {
    size_t size = 0;
    const uint8_t *file = (const uint8_t *)read_whole_file(scratch_path("program"), &size);
    Machine *machine = start((Bytes){file + SIM65_HEADER_SIZE, size - SIM65_HEADER_SIZE}, 8000000);
    CHIP_6502.ops->poke(machine->chip, SIM65_EXIT, 0x02);
    return machine;
}

static int64_t cycles_miscounted_by_old_sim65(void) {
    const Machine *machine = start_compiled_program();
    BranchAudit audit = {.chip = machine->chip, .last_pc = LOAD_ADDRESS};
    const CpuObserver observer = {.context = &audit, .instruction = audit_branch};
    CHIP_6502.ops->observe(machine->chip, &observer);
    run(machine, 60 * SECOND);
    return audit.extra_cycles;
}

static void compare_with_sim65(const char *source) {
    require_program("cl65");
    require_program("sim65");
    scratch_write_text("program.c", source);
    assert_int_equal(shell("cl65 -t sim6502 -Oir program.c -o program").status, 0);
    const ShellResult referee = shell("sim65 -c program");
    const Machine *machine = start_compiled_program();
    const CpuState end = run(machine, 60 * SECOND);
    assert_int_equal(end.pc, SIM65_EXIT);
    assert_int_equal(end.registers[CPU_6502_A], referee.status);

    const Finding *stop = findings_find(&machine->findings, FINDING_ILLEGAL_OPCODE);
    const int64_t cycles = stop->at / (250 * NANOSECOND) - RESET_CYCLES - JUMP_CYCLES;
    const int64_t counted = strtoll(referee.out, NULL, 10);
    if (cycles != counted) {
        assert_int_equal(cycles + cycles_miscounted_by_old_sim65(), counted);
    }
}

static void a_sieve_gives_the_result_and_cycles_of_sim65(void **state) {
    (void)state;
    compare_with_sim65(SIEVE);
}

static void the_c_library_gives_the_result_and_cycles_of_sim65(void **state) {
    (void)state;
    compare_with_sim65(LIBRARY);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_runs_at_half_the_clock),
        cmocka_unit_test(the_image_is_ram_that_counts_as_written),
        cmocka_unit_test(a_sieve_gives_the_result_and_cycles_of_sim65),
        cmocka_unit_test(the_c_library_gives_the_result_and_cycles_of_sim65),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
