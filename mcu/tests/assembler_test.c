#include "mcu/tests/support/rig6616.h"

#include <stdlib.h>
#include <string.h>

static const char *words_of(const char *source) {
    const Assembly *assembly = assemble_lines(source);
    assert_ok(assembly->error_count == 0, assembly->errors[0]);
    const char *text = "";
    for (const SourceLine *line = assembly->lines; line < assembly->lines + assembly->line_count;
         line++) {
        for (size_t at = line->address; at < line->address + line->word_count; at++) {
            text = test_format("%s%s%02X%02X", text, text[0] != '\0' ? " " : "",
                               assembly->image[2 * at], assembly->image[2 * at + 1]);
        }
    }
    return text;
}

static void sources_give_their_words(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {".word 26, $1a, 0x1A, 1Ah, %11010, 0b11010, 11010b, 'A', ';', 0Bh",
         "001A 001A 001A 001A 001A 001A 001A 0041 003B 000B"},
        {".word 2+3*4, (2+3)*4, 20-3-4, -7/2, 7%4, 1<<2+1, -16>>2, ~0, !5",
         "000E 0014 000D FFFD 0003 0008 FFFC FFFF 0000"},
        {".word 6&3^1, 1|2&4, 1<2==1, 2>=3||1<=1&&2!=2, 3>2\n", "0003 0001 0001 0000 0001"},
        {".word lo($1234), hi($1234), dph($1D5), dpm($1D5), dpl($1D5), bnk($1800), tone(122)",
         "0004 0003 0003 0005 0005 0002 0020"},
        {".word a, b|a = b + 1|b equ c * 2|c: nop", "0005 0004 FFFF"},
        {".org 5|here = *|.word *, here, * * 2", "0005 0005 000A"},
        {"one: nop|@x: jmp @x|two: jmp @x|@x: jmp one", "FFFF E001 E003 E000"},
        {"ldi ie, IEBT + iep|andi IRQ, #~IRQT0|LDA porta ; a comment", "7C80 7581 3808"},
        {"TBR = $0E|irq: lda TBR|sta IRQ|jmp irq", "380E 3C01 E000"},
        {".var a, 3|.var b|.ram $180|.var c|lda a+2|lda b|lda c|lda 0, 3", "3822 3823 3980 3980"},
        {".table 1, $AB, -1, \"a;\"|rtnw $AB|rtnw 1, 2", "D001 D0AB D0FF D061 D03B D0AB D012"},
        {"nop|.align 4|a: .fill 2, a|.fill 1", "FFFF 0004 0004 FFFF"},
        {"jmp far|.bank 11|far: call far|jmp far|jmp 0", "E800 C000 E800 E000"},
        {"ORG 2|DW n|.include \"n = 7/inner: nop\"|jmp inner", "0007 FFFF E003"},
        {".org $FF|.table 1|next: .table 2", "D001 D002"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_string_equal(words_of(CASES[i][0]), CASES[i][1]);
    }
}

static void mistakes_name_their_line_and_cause(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"nop|baz far|.bank 1|far: nop", "test.s: line 2: baz cannot leave its page"},
        {"near: nop|.bank 2|call near", "line 3: call cannot leave its page: it is in bank 2"},
        {".bank 1|jmp far|.bank 2|far: nop", "go through bank 0"},
        {"ldii $20, 1", "unknown instruction \"ldii\"; did you mean \"ldi\"?"},
        {"mainloop|nop", "a label needs a colon"},
        {".orgg 1", "did you mean \".org\"?"},
        {"count = $20|lda cuont", "line 2: unknown name \"cuont\"; did you mean \"count\"?"},
        {"a: nop|@x: nop|b: jmp @x", "there is no \"@x\""},
        {"a: nop|a: nop", "already defined, in line 1"},
        {"a = b|b = a|nop", "in terms of itself"},
        {"ldi $80, 1", "ldi reaches only $00 to $7F, not $080"},
        {"ldi $20, 16", "a digit must be from -16 to 15, not 16"},
        {"ldi $20", "expected \",\", but the line ends"},
        {"lda $400", "from 0 to $3FF, not $400"},
        {"lda $80, 1", "before a RAM bank"},
        {"a: lda a", "is a place in the ROM"},
        {"nop 1", "expected the end of the line, not \"1\""},
        {"jmp $6000", "from 0 to $5FFF"},
        {"nop|.org 0|nop", "line 3: $0000 already holds a word, from line 1"},
        {".org $5FFF|nop|nop", "line 3: the program runs past the end"},
        {".org later|later: nop", "must be defined above"},
        {".org $FE|.table 1|.table 2, 3", "line 3: the table runs from $00FE to $0100"},
        {".var a, 480|.var b|nop", "line 2: \"b\" would end at $200"},
        {".word 1/0", "division by zero"},
        {".word 1<<32", "a shift is by 0 to 31"},
        {".word 65536*65536", "beyond the limit"},
        {".word 99999999999999999999", "beyond the limit"},
        {".word 12a", "\"12a\" is no number"},
        {".word (1", "expected \")\""},
        {".word tone(128)", "from 1 to 127"},
        {".table \"abc", "no closing quote"},
        {"nop|.assert * == 0, \"too long\"", "line 2: the assertion fails: too long"},
        {"nop|.include \"nop/oops\"", "nop/oops: line 2: unknown instruction"},
        {".include \"test.s\"", "test.s includes itself"},
        {"; nothing", "test.s: there is no instruction"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_contains(assemble_lines(CASES[i][0])->errors[0].message, CASES[i][1]);
    }
}

static const char *repeated(const char *piece, size_t count) {
    const size_t length = strlen(piece);
    char *text = ARENA_NEW(test_arena(), char, length *count + 1);
    for (size_t i = 0; i < length * count; i++) {
        text[i] = piece[i % length];
    }
    return text;
}

static void several_errors_are_listed_and_limits_hold(void **state) {
    (void)state;
    assert_int_equal(assemble_lines("lda a|nop|lda b|jmp c")->error_count, 3);
    assert_int_equal(assemble_lines(repeated("oops\n", 100))->error_count, ASSEMBLY_ERROR_LIMIT);
    const char *const cases[][2] = {
        {test_format(".word %s", repeated("(-", 4000)), "nested deeper than the limit"},
        {repeated(" ", ASSEMBLY_LINE_LENGTH_LIMIT + 1), "limit of 10000 bytes"},
        {repeated("\n", ASSEMBLY_LINE_LIMIT + 1), "limit of 250000 lines"},
        {repeated(".include \";\"\n", ASSEMBLY_INCLUDE_LIMIT + 1), "limit of 1000 includes"},
        {repeated("a", ASSEMBLY_NAME_LIMIT + 1), "limit of 80 characters"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(assemble_lines(cases[i][0])->errors[0].message, cases[i][1]);
    }
}

static void check_round_trip(const uint8_t *image, uint32_t origin, uint32_t count) {
    char *source = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&source, &size);
    fprintf(stream, ".org %u\n", origin);
    for (uint32_t i = 0; i < count; i++) {
        fprintf(stream, "%s\n", nt6610_disassemble(origin + i, image + 2 * i, 2, NULL).text);
    }
    fclose(stream);
    const Assembly *assembly = assemble_lines(source);
    free(source);
    assert_ok(assembly->error_count == 0, assembly->errors[0]);
    assert_memory_equal(assembly->image + 2 * origin, image, 2 * count);
}

// Jumps read differently in bank 0, so every word goes there, and into the other banks too.
static void every_word_disassembles_and_assembles_back(void **state) {
    (void)state;
    enum { WORDS = 0x10000, BANK = NT6610_BANK_WORDS };
    uint8_t *all = ARENA_NEW(test_arena(), uint8_t, 2 * WORDS);
    for (size_t word = 0; word < WORDS; word++) {
        all[2 * word] = (uint8_t)(word >> 8);
        all[2 * word + 1] = (uint8_t)word;
    }
    for (uint32_t first = 0; first < WORDS; first += BANK) {
        check_round_trip(all + 2 * first, 0, BANK);
        check_round_trip(all + 2 * first, (1 + first / BANK % 11) * BANK, BANK);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sources_give_their_words),
        cmocka_unit_test(mistakes_name_their_line_and_cause),
        cmocka_unit_test(several_errors_are_listed_and_limits_hold),
        cmocka_unit_test(every_word_disassembles_and_assembles_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
