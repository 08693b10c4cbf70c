// Cycle counts and arithmetic, against the programming manual's rules rather than recorded cases.
#include "mcu/cpu/opcodes6502.h"
#include "mcu/cpu/state6502.h"
#include "mcu/tests/support/rig6502.h"
#include "waveforms/tests/support/testing.h"

#include <string.h>

enum { CODE = 0x0480, ADC_IMMEDIATE = 0x69, SBC_IMMEDIATE = 0xE9 };

typedef struct {
    const char *mnemonic;
    AddressMode mode;
    uint8_t code;
} Opcode;

#define OPCODE(opcode, mnemonic, mode) {#mnemonic, MODE_##mode, opcode},
static const Opcode OPCODES[] = {OPCODES_6502(OPCODE)};

// All RAM, full of $10, so that every pointer is $1010.
static int set_up(void **state) {
    Rig6502 *rig = rig_create(RIG_BYTES(0xEA));
    rig->map = (MemoryMap6502){.ram_end = ADDRESS_COUNT};
    rig_power_on(rig);
    rig_run(rig, RIG_RESET_CYCLES);
    for (uint32_t address = 0; address < ADDRESS_COUNT; address++) {
        core6502_poke(rig->core, (uint16_t)address, 0x10);
    }
    *state = rig;
    return 0;
}

static int tear_down(void **state) {
    rig_destroy(*state);
    return 0;
}

static void prepare(Rig6502 *rig, uint8_t opcode, uint8_t operand, uint8_t a, uint8_t index,
                    uint8_t p) {
    core6502_poke(rig->core, CODE, opcode);
    core6502_poke(rig->core, CODE + 1, operand);
    core6502_set_state(rig->core, &(CpuState){.pc = CODE, .registers = {a, index, index, 0x80, p}});
}

static int cycles_of_instruction(Rig6502 *rig) {
    int cycles = 1;
    while (rig_run(rig, 1).pc == CODE) {
        cycles++;
    }
    return cycles;
}

static int cycles_by_the_manual(const Opcode *opcode, bool crosses_page) {
    static const struct {
        const char *mnemonics;
        int cycles;
    } SPECIAL[] = {{"pha php", 3}, {"pla plp", 4}, {"jsr rts rti", 6}, {"brk", 7}};
    static const int READING[] = {
        [MODE_IMPLIED] = 2,    [MODE_ACCUMULATOR] = 2, [MODE_IMMEDIATE] = 2,
        [MODE_ZERO_PAGE] = 3,  [MODE_ZERO_PAGE_X] = 4, [MODE_ZERO_PAGE_Y] = 4,
        [MODE_ABSOLUTE] = 4,   [MODE_ABSOLUTE_X] = 4,  [MODE_ABSOLUTE_Y] = 4,
        [MODE_INDIRECT_Y] = 5, [MODE_INDIRECT_X] = 6,  [MODE_INDIRECT] = 5};
    for (size_t i = 0; i < COUNT_OF(SPECIAL); i++) {
        if (strstr(SPECIAL[i].mnemonics, opcode->mnemonic)) {
            return SPECIAL[i].cycles;
        }
    }
    const AddressMode mode = opcode->mode;
    const bool modifies =
        strstr("asl lsr rol ror inc dec", opcode->mnemonic) && mode != MODE_ACCUMULATOR;
    const bool writes = modifies || strstr("sta stx sty", opcode->mnemonic);
    const bool may_cross =
        mode == MODE_ABSOLUTE_X || mode == MODE_ABSOLUTE_Y || mode == MODE_INDIRECT_Y;
    return READING[mode] - (opcode->code == OPCODE_JMP) + 2 * modifies +
           (may_cross && (writes || crosses_page));
}

static void each_opcode_takes_its_cycles(void **state) {
    Rig6502 *rig = *state;
    assert_int_equal(COUNT_OF(OPCODES), 151);
    for (size_t i = 0; i < 2 * COUNT_OF(OPCODES); i++) {
        const Opcode *opcode = &OPCODES[i / 2];
        const bool crosses_page = i % 2;
        if (opcode->mode != MODE_RELATIVE) {
            core6502_poke(rig->core, 0x10, 0x10);
            prepare(rig, opcode->code, 0x10, 0x10, crosses_page ? 0xF8 : 0x00, 0);
            assert_int_equal(cycles_of_instruction(rig),
                             cycles_by_the_manual(opcode, crosses_page));
        }
    }
}

// Bits 7 and 6 of the opcode choose the flag, and bit 5 is the value that takes the branch.
static void branches_take_two_three_or_four_cycles(void **state) {
    static const uint8_t FLAGS[] = {FLAG_N, FLAG_V, FLAG_C, FLAG_Z};
    Rig6502 *rig = *state;
    for (int code = 0x10; code < 0x100; code += 0x20) {
        const uint8_t taking = code & 0x20 ? FLAGS[code >> 6] : (uint8_t)~FLAGS[code >> 6];
        prepare(rig, (uint8_t)code, 0x7F, 0, 0, (uint8_t)~taking);
        assert_int_equal(cycles_of_instruction(rig), 2);
        prepare(rig, (uint8_t)code, 0x80, 0, 0, taking);
        assert_int_equal(cycles_of_instruction(rig), 3);
        assert_int_equal(core6502_state(rig->core).pc, CODE + 2 - 128);
        prepare(rig, (uint8_t)code, 0x7F, 0, 0, taking);
        assert_int_equal(cycles_of_instruction(rig), 4);
        assert_int_equal(core6502_state(rig->core).pc, CODE + 2 + 127);
    }
}

typedef struct {
    int a;
    bool n, v, z, c;
} Sum;

static int as_signed(int byte) {
    return byte < 128 ? byte : byte - 256;
}

static Sum binary(int sign, int a, int b, int carry) {
    const int in = sign > 0 ? carry : carry - 1;
    const int plain = a + sign * b + in;
    const int with_signs = as_signed(a) + sign * as_signed(b) + in;
    return (Sum){.a = plain & 255,
                 .n = plain & 128,
                 .v = with_signs < -128 || with_signs > 127,
                 .z = (plain & 255) == 0,
                 .c = sign > 0 ? plain > 255 : plain >= 0};
}

// As the chip does it: two 4-bit adders, each with a correction by 6 that carries nowhere. N and V
// are tapped before the high digit's correction, and Z from the binary sum.
static Sum decimal(int sign, int a, int b, int carry) {
    Sum sum = binary(sign, a, b, carry);
    const int low = a % 16 + sign * (b % 16) + (sign > 0 ? carry : carry - 1);
    const bool low_wraps = sign > 0 ? low > 9 : low < 0;
    const int high = a / 16 + sign * (b / 16 + low_wraps);
    const bool high_wraps = sign > 0 ? high > 9 : high < 0;
    sum.a = ((high + sign * 6 * high_wraps) & 15) * 16 + ((low + sign * 6 * low_wraps) & 15);
    if (sign > 0) {
        sum.c = high_wraps;
        sum.n = high & 8;
        sum.v = (a >= 128) == (b >= 128) && sum.n != (a >= 128);
    }
    return sum;
}

static void check_sum(Rig6502 *rig, int sign, int a, int b, uint8_t p, Sum sum) {
    const unsigned flags = (p & FLAG_D) | FLAG_UNUSED | (sum.n ? FLAG_N : 0U) |
                           (sum.v ? FLAG_V : 0U) | (sum.z ? FLAG_Z : 0U) | sum.c;
    for (int is_fast = 0; is_fast < 2; is_fast++) {
        prepare(rig, sign > 0 ? ADC_IMMEDIATE : SBC_IMMEDIATE, (uint8_t)b, (uint8_t)a, 0, p);
        if (is_fast) {
            fast6502_run(rig->core, rig->core->cycle + 1);
        }
        const CpuState after = rig_run(rig, is_fast ? 0 : 2);
        assert_int_equal(after.registers[CPU_6502_A], sum.a);
        assert_int_equal(after.registers[CPU_6502_P], flags);
    }
}

static void adc_and_sbc_are_right_for_every_input(void **state) {
    for (int i = 0; i < 1 << 18; i++) {
        const int a = i & 255, b = i >> 8 & 255, carry = i >> 16 & 1, sign = i >> 17 ? -1 : 1;
        check_sum(*state, sign, a, b, (uint8_t)carry, binary(sign, a, b, carry));
        check_sum(*state, sign, a, b, (uint8_t)(FLAG_D | carry), decimal(sign, a, b, carry));
    }
}

static int bcd(int number) {
    return number / 10 * 16 + number % 10;
}

static void valid_decimals_add_and_subtract_as_numbers(void **state) {
    Rig6502 *rig = *state;
    for (int i = 0; i < 40000; i++) {
        const int a = i % 100, b = i / 100 % 100, carry = i / 10000 % 2;
        const bool adds = i < 20000;
        const int result = adds ? a + b + carry : 100 + a - b + carry - 1;
        prepare(rig, adds ? ADC_IMMEDIATE : SBC_IMMEDIATE, (uint8_t)bcd(b), (uint8_t)bcd(a), 0,
                (uint8_t)(FLAG_D | carry));
        const CpuState after = rig_run(rig, 2);
        assert_int_equal(after.registers[CPU_6502_A], bcd(result % 100));
        assert_int_equal(after.registers[CPU_6502_P] & FLAG_C, result / 100);
    }
}

static void an_indirect_jump_wraps_within_the_page(void **state) {
    Rig6502 *rig = *state;
    core6502_poke(rig->core, 0x10FF, 0x34);
    core6502_poke(rig->core, 0x1000, 0x12);
    prepare(rig, 0x6C, 0xFF, 0, 0, 0);
    assert_int_equal(rig_run(rig, 5).pc, 0x1234);
}

static void a_call_can_overwrite_its_own_target(void **state) {
    Rig6502 *rig = *state;
    core6502_poke(rig->core, 0x017E, OPCODE_JSR); // $0180 gets the return address's high byte
    core6502_set_state(rig->core, &(CpuState){.pc = 0x017E, .registers = {[CPU_6502_S] = 0x80}});
    fast6502_run(rig->core, rig->core->cycle + 1);
    assert_int_equal(core6502_state(rig->core).pc, 0x0110);
}

int main(void) {
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(each_opcode_takes_its_cycles),
        TEST(branches_take_two_three_or_four_cycles),
        TEST(adc_and_sbc_are_right_for_every_input),
        TEST(valid_decimals_add_and_subtract_as_numbers),
        TEST(an_indirect_jump_wraps_within_the_page),
        TEST(a_call_can_overwrite_its_own_target),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
