// The NT6610C against the datasheet's instruction table.
#include "mcu/cpu/observer.h"
#include "mcu/tests/support/findings.h"
#include "mcu/tests/support/rig6616.h"

#include <string.h>

typedef struct {
    int a, carry, memory;
} Digits;

// As the sheet prints them. `function` is its formula's operator: c and b use the carry.
static const struct {
    const char *mnemonic, *code;
    char function;
    bool writes_memory;
} TABLE[] = {
    {"ADC", "00000 0bbb", 'c', false}, {"ADCM", "00000 1bbb", 'c', true},
    {"ADD", "00001 0bbb", '+', false}, {"ADDM", "00001 1bbb", '+', true},
    {"SBC", "00010 0bbb", 'b', false}, {"SBCM", "00010 1bbb", 'b', true},
    {"SUB", "00011 0bbb", '-', false}, {"SUBM", "00011 1bbb", '-', true},
    {"EOR", "00100 0bbb", '^', false}, {"EORM", "00100 1bbb", '^', true},
    {"OR", "00101 0bbb", '|', false},  {"ORM", "00101 1bbb", '|', true},
    {"AND", "00110 0bbb", '&', false}, {"ANDM", "00110 1bbb", '&', true},
    {"LDA", "00111 0bbb", 'm', false}, {"STA", "00111 1bbb", '=', true},
    {"ADI", "01000 iiii", '+', false}, {"ADIM", "01001 iiii", '+', true},
    {"SBI", "01010 iiii", '-', false}, {"SBIM", "01011 iiii", '-', true},
    {"EORI", "01100 iiii", '^', true}, {"ORI", "01101 iiii", '|', true},
    {"ANDI", "01110 iiii", '&', true}, {"LDI", "01111 iiii", '=', true},
    {"DAA", "11001 0110", 'A', true},  {"DAS", "11001 1010", 'S', true},
};

// Any letter counts as 0.
static unsigned bits_of(const char *code) {
    unsigned value = 0;
    for (; *code != '\0'; code++) {
        value = *code == ' ' ? value : value << 1 | (*code == '1');
    }
    return value;
}

static unsigned word_at(const Assembly *assembly, size_t address) {
    return (unsigned)assembly->image[2 * address] << 8 | assembly->image[2 * address + 1];
}

static Digits apply(char function, Digits in, int other) {
    const int m = in.memory;
    switch (function) {
    case '+':
    case 'c': {
        const int sum = m + other + (function == 'c' && in.carry);
        return (Digits){sum % 16, sum > 15, m};
    }
    case '-':
    case 'b': {
        const int difference = m - other - (function == 'b' && !in.carry);
        return (Digits){(difference + 16) % 16, difference >= 0, m};
    }
    case 'A':
        return m > 9 || in.carry ? (Digits){(m + 6) % 16, 1, m} : (Digits){m, 0, m};
    case 'S':
        return m > 9 || !in.carry ? (Digits){(m + 10) % 16, 0, m} : (Digits){m, 1, m};
    default:
        return (Digits){function == '^'   ? m ^ other
                        : function == '|' ? m | other
                        : function == '&' ? m & other
                        : function == 'm' ? m
                                          : other,
                        in.carry, m};
    }
}

static Digits execute(Rig *rig, uint32_t pc, uint32_t address, Digits in) {
    CpuState state = rig6616_cpu(rig);
    state.pc = pc;
    state.registers[NT6610_A] = (uint32_t)in.a;
    state.registers[NT6610_CY] = (uint32_t)in.carry;
    rig->model->ops->set_cpu_state(rig->chip, &state);
    rig->model->ops->poke(rig->chip, address, (uint8_t)in.memory);
    rig6616_step(rig, 1);
    state = rig6616_cpu(rig);
    return (Digits){(int)state.registers[NT6610_A], (int)state.registers[NT6610_CY],
                    (int)rig_memory(rig, address)};
}

static void check_row(size_t row, int immediate) {
    const bool is_far = strchr(TABLE[row].code, 'b') != NULL;
    const bool is_immediate = strchr(TABLE[row].code, 'i') != NULL;
    const unsigned address = is_far ? 0x1D5 : 0x55;
    const unsigned word = (bits_of(TABLE[row].code) | (unsigned)immediate) << 7 | address;
    const char *text = is_immediate
                           ? test_format("%s $55,%d", TABLE[row].mnemonic, immediate)
                           : test_format("%s $55%s", TABLE[row].mnemonic, is_far ? ",3" : "");
    Rig *rig = rig6616(text);
    assert_int_equal(word_at(assemble_lines(text), 0), word);
    for (int inputs = 0; inputs < 512; inputs++) {
        const Digits in = {inputs % 16, inputs / 256, inputs / 16 % 16};
        Digits expected = apply(TABLE[row].function, in, is_immediate ? immediate : in.a);
        expected.memory = TABLE[row].writes_memory ? expected.a : in.memory;
        const Digits out = execute(rig, 0, address, in);
        if (memcmp(&out, &expected, sizeof out) != 0 || rig6616_cpu(rig).pc != 1) {
            fail_msg("%s with A=%d CY=%d M=%d", text, in.a, in.carry, in.memory);
        }
    }
    assert_int_equal(rig->findings.total, 0);
}

static void the_alu_is_right_for_every_input(void **state) {
    (void)state;
    for (size_t row = 0; row < COUNT_OF(TABLE); row++) {
        for (int digit = 0; digit < (strchr(TABLE[row].code, 'i') != NULL ? 16 : 1); digit++) {
            check_row(row, digit);
        }
    }
}

static void decimal_adjustment_gives_decimal_arithmetic(void **state) {
    (void)state;
    Rig *rig = rig6616("adcm $20|daa $20|sbcm $20|das $20");
    for (int inputs = 0; inputs < 200; inputs++) {
        const Digits in = {inputs % 10, inputs / 100, inputs / 10 % 10};
        const int sum = in.memory + in.a + in.carry, difference = in.memory - in.a - !in.carry;
        Digits out = execute(rig, 1, 0x20, execute(rig, 0, 0x20, in));
        assert_int_equal(out.carry * 10 + out.memory, sum);
        out = execute(rig, 3, 0x20, execute(rig, 2, 0x20, in));
        assert_int_equal(out.memory - 10 * !out.carry, difference);
    }
}

static void branches_and_shr_are_right_for_every_input(void **state) {
    (void)state;
    static const char *const CODES[] = {"10010", "10000", "10011", "10001",
                                        "10100", "10101", "10110", "10111"};
    const char *source = ".bank 3|baz x|bnz x|bc x|bnc x|ba0 x|ba1 x|ba2 x|ba3 x|shr|.org $1F35|x:";
    const Assembly *assembly = assemble_lines(source);
    Rig *rig = rig6616(source);
    for (int inputs = 0; inputs < 32; inputs++) {
        const int a = inputs % 16, carry = inputs / 16;
        const bool taken[] = {a == 0, a != 0, carry, !carry, a & 1, a & 2, a & 4, a & 8};
        for (uint32_t i = 0; i < COUNT_OF(CODES); i++) {
            assert_int_equal(word_at(assembly, 0x1800 + i), bits_of(CODES[i]) << 11 | 0x735);
            const Digits out = execute(rig, 0x1800 + i, 0x20, (Digits){a, carry, 0});
            assert_true(out.a == a && out.carry == carry);
            assert_int_equal(rig6616_cpu(rig).pc, taken[i] ? 0x1F35 : 0x1801 + i);
        }
        const Digits out = execute(rig, 0x1808, 0x20, (Digits){a, carry, 0});
        assert_true(out.a == a / 2 && out.carry == a % 2);
    }
}

static void the_other_instructions_have_the_sheets_codes(void **state) {
    (void)state;
    static const char *const CODES[] = {
        "11000 0000 000 0101", "11010 0001 010 0011", "11010 1000 000 0000", "11011 0000 000 0000",
        "11011 1000 000 0000", "11100 0000 000 0101", "11101 0000 000 0101", "11110 1111 111 1111",
        "11111 1111 111 1111", "11110 0000 000 0000"};
    const Assembly *assembly =
        assemble_lines("call 5|rtnw $A,3|rtni|halt|stop|jmp 5|jmp $805|tjmp|nop|shr");
    for (size_t i = 0; i < COUNT_OF(CODES); i++) {
        assert_int_equal(word_at(assembly, i), bits_of(CODES[i]));
    }
}

static void assert_path(Rig *rig, const uint32_t *path, size_t count) {
    for (size_t i = 0; i < count; i++) {
        rig6616_step(rig, 1);
        assert_int_equal(rig6616_cpu(rig).pc, path[i]);
    }
}
#define ASSERT_PATH(rig, ...)                                                                      \
    assert_path(rig, (const uint32_t[]){__VA_ARGS__}, COUNT_OF(((const uint32_t[]){__VA_ARGS__})))

static void rtni_restores_the_carry_and_rtnw_does_not(void **state) {
    (void)state;
    for (uint32_t keeps = 0; keeps < 2; keeps++) {
        Rig *rig =
            rig6616(test_format("ldi $20,1|shr|call 4|nop|shr|%s", keeps ? "rtni" : "rtnw $C5"));
        ASSERT_PATH(rig, 1, 2, 4, 5, 3);
        assert_int_equal(rig6616_cpu(rig).registers[NT6610_CY], keeps);
        assert_true(keeps ||
                    (rig6616_cpu(rig).registers[NT6610_A] == 5 && rig_peek(rig, "TBR") == 0xC));
    }
}

static void a_fifth_call_loses_the_oldest_return(void **state) {
    (void)state;
    Rig *rig = rig6616("call 2|nop|call 4|rtni|call 6|rtni|call 8|rtni|call 10|rtni|rtni");
    ASSERT_PATH(rig, 2, 4, 6, 8);
    assert_int_equal(rig->findings.total, 0);
    ASSERT_PATH(rig, 10, 9, 7, 5, 3);
    assert_contains(findings_find(&rig->findings, FINDING_STACK_OVERFLOW)->message,
                    "PC $0008: a call");
    ASSERT_PATH(rig, 3);
    assert_int_equal(rig_findings(rig, FINDING_STACK_OVERFLOW), 2);
}

static void tjmp_stays_in_its_256_words(void **state) {
    (void)state;
    Rig *rig = rig6616("ldi BNK,2|ldi TBR,3|ldi $20,7|jmp go|.org $1A37|rtnw 9,4|.org $1AF0|"
                       "look: tjmp|.org $1C00|go: call look");
    ASSERT_PATH(rig, 1, 2, 3, 0x1C00, 0x1AF0, 0x1A37, 0x1C01);
    assert_int_equal(rig_peek(rig, "TBR") << 4 | rig6616_cpu(rig).registers[NT6610_A], 0x94);
}

static void each_bank_is_mapped_and_the_counter_wraps_in_it(void **state) {
    (void)state;
    for (uint32_t n = 0; n <= 10; n++) {
        Rig *rig = rig6616(test_format("ldi BNK,%u|jmp $FFF|.bank %u|jmp $7FF", n, n + 1));
        ASSERT_PATH(rig, 1, 0x800 * n + 0xFFF, 0x800 * n + 0x800, 0x7FF, 0);
        assert_int_equal(rig->findings.total, 0);
    }
    ASSERT_PATH(rig6616("jmp $800|.bank 1|ldi BNK,4"), 0x800, 0x2801);
}

static void the_data_pointer_reaches_every_cell_of_ram(void **state) {
    (void)state;
    Rig *rig = rig6616("ldi DPH,$B|ldi DPM,$D|ldi DPL,9|ldi INX,6|adim INX,3|"
                       "ldi DPH,7|ldi DPM,0|ldi DPL,3|sta INX|lda $383");
    rig6616_step(rig, 10);
    assert_int_equal(rig_memory(rig, 3 << 7 | 5 << 4 | 9), 9); // DPH and DPM have three bits
    assert_int_equal(rig6616_cpu(rig).registers[NT6610_A], 3);
    assert_int_equal(rig6616_cpu(rig).registers[NT6610_DP], 0x383);
    assert_int_equal(rig->findings.total, 0);
}

static void mistakes_raise_findings(void **state) {
    (void)state;
    static const struct {
        const char *source;
        FindingCode code;
        const char *message;
    } CASES[] = {
        {"nop|lda $1FF", FINDING_UNINITIALISED_RAM, "PC $0001: reads $1FF"},
        {"tjmp", FINDING_UNINITIALISED_RAM, "reads TBR"},
        {"ldi DPL,0|sta INX", FINDING_UNINITIALISED_RAM, "uses INX before"},
        {"lda $200", FINDING_UNMAPPED_ACCESS, "reads $200"},
        {"sta $384", FINDING_UNMAPPED_ACCESS, "writes to $384"},
        {"sta $0A", FINDING_UNMAPPED_ACCESS, "writes to $00A"},
        {"sta OP", FINDING_UNMAPPED_ACCESS, "OP ($0C), which is read-only"},
        {"ldi DPH,0|sta DPM|ldi DPL,15|lda INX", FINDING_UNMAPPED_ACCESS, "reads $00F"},
        {"ldi BNK,11|jmp $800", FINDING_UNMAPPED_ACCESS, "BNK at $B"},
        {"ori PSG,1", FINDING_WRITE_ONLY_READ, "reads PSG ($19)"},
        {".word $F001", FINDING_ILLEGAL_OPCODE, "$F001 is no instruction"},
        {"rtni", FINDING_STACK_OVERFLOW, "returns while none"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Rig *rig = rig6616(CASES[i].source);
        rig6616_step(rig, 5);
        const Finding *finding = findings_find(&rig->findings, CASES[i].code);
        assert_contains(finding != NULL ? finding->message : "", CASES[i].message);
    }
}

static void the_core_and_the_disassembler_refuse_the_same_words(void **state) {
    (void)state;
    Rig *rig = rig6616("nop");
    uint8_t *rom = rig->firmware.bytes;
    size_t illegal = 0;
    for (unsigned word = 0xC800; word <= 0xFFFF; word++) {
        rom[0xA] = (uint8_t)(word >> 8);
        rom[0xB] = (uint8_t)word;
        const uint64_t before = rig_findings(rig, FINDING_ILLEGAL_OPCODE);
        execute(rig, rig6616_cpu(rig).pc == 3 ? 2 : 3, 0x20,
                (Digits){0, 0, 0}); // a new PC wakes it
        execute(rig, 5, 0x20, (Digits){0, 0, 0});
        const bool is_refused = rig_findings(rig, FINDING_ILLEGAL_OPCODE) > before;
        assert_int_equal(is_refused,
                         nt6610_disassemble(5, rom + 0xA, 2, NULL).flow == CPU_FLOW_ILLEGAL);
        illegal += is_refused;
    }
    // Five groups of 2,048 hold only DAA, DAS, RTNW and six single words.
    assert_int_equal(illegal, 5 * 2048 - 2 * 128 - 256 - 6);
}

typedef struct {
    char text[400];
    uint32_t pause_at;
} Log;

#define NOTE(log, ...) snprintf((log)->text + strlen((log)->text), 40, __VA_ARGS__)

static bool note_instruction(void *context, const CpuState *state, Picoseconds at) {
    Log *log = context;
    assert_int_equal(at, state->cycles * CYCLE);
    NOTE(log, "%X ", state->pc);
    return state->pc != log->pause_at;
}

static void note_access(void *context, const CpuAccess *access) {
    NOTE((Log *)context, "%c%X=%X ", "rw"[access->kind], access -> home_address, access -> value);
}

static void note_transfer(void *context, const CpuTransfer *transfer) {
    NOTE((Log *)context, "%c%X>%X/%u%s ", "CRIJ0"[transfer->kind], transfer -> from, transfer -> to,
         transfer -> stack_depth, transfer -> source != NULL ? transfer -> source : "");
}

static void an_observer_sees_everything_and_can_pause(void **state) {
    (void)state;
    Rig *rig = rig6616("jmp 3|nop|rtni|ldi IE,4|call 6|halt|ori IRQ,4|rtnw 0");
    Log log = {.pause_at = 6};
    const CpuObserver observer = {&log, note_instruction, note_access, note_transfer};
    rig->model->ops->observe(rig->chip, &observer);
    assert_int_equal(rig->model->ops->run(rig->chip, MILLISECOND), WARM_UP + 3 * CYCLE);
    assert_int_equal(rig->model->ops->run(rig->chip, MILLISECOND), MILLISECOND);
    assert_string_equal(log.text,
                        "00>0/0 0 3 w0=4 4 C4>6/1 6 r1=0 w1=4 I7>2/2timer0 2 J2>7/1 7 R7>5/0 5 ");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_alu_is_right_for_every_input),
        cmocka_unit_test(decimal_adjustment_gives_decimal_arithmetic),
        cmocka_unit_test(branches_and_shr_are_right_for_every_input),
        cmocka_unit_test(the_other_instructions_have_the_sheets_codes),
        cmocka_unit_test(rtni_restores_the_carry_and_rtnw_does_not),
        cmocka_unit_test(a_fifth_call_loses_the_oldest_return),
        cmocka_unit_test(tjmp_stays_in_its_256_words),
        cmocka_unit_test(each_bank_is_mapped_and_the_counter_wraps_in_it),
        cmocka_unit_test(the_data_pointer_reaches_every_cell_of_ram),
        cmocka_unit_test(mistakes_raise_findings),
        cmocka_unit_test(the_core_and_the_disassembler_refuse_the_same_words),
        cmocka_unit_test(an_observer_sees_everything_and_can_pause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
