#include "mcu/assembler/state.h"

#include "waveforms/base/names.h"

// A value that later addresses depend on, so the first pass needs it too.
static bool read_layout_value(Assembler *assembler, const char *what, int64_t low, int64_t high,
                              uint32_t *value) {
    const Evaluation usual = assembler->evaluation;
    int64_t number = 0;
    assembler->evaluation = EVALUATE_FULLY;
    const bool is_read = read_in_range(assembler, what, low, high, &number);
    assembler->evaluation = usual;
    *value = is_read ? (uint32_t)number : *value;
    return is_read;
}

static bool read_origin(Assembler *assembler) {
    return read_layout_value(assembler, "the origin", 0, NT6616_ROM_WORDS - 1, &assembler->address);
}

static bool read_bank(Assembler *assembler) {
    uint32_t bank = 0;
    if (!read_layout_value(assembler, "the bank", 0, NT6616_ROM_WORDS / NT6610_BANK_WORDS - 1,
                           &bank)) {
        return false;
    }
    assembler->address = bank * NT6610_BANK_WORDS;
    return true;
}

static bool read_alignment(Assembler *assembler) {
    uint32_t step = 1;
    const bool is_read = read_layout_value(assembler, "the alignment", 1, NT6610_BANK_WORDS, &step);
    assembler->address += (step - assembler->address % step) % step;
    return is_read;
}

static bool read_word(Assembler *assembler, int64_t *word) {
    return read_in_range(assembler, "a word", INT16_MIN, UINT16_MAX, word);
}

static bool read_words(Assembler *assembler) {
    int64_t word = 0;
    do {
        if (!read_word(assembler, &word) || !emit_word(assembler, word)) {
            return false;
        }
    } while (scan_accept(&assembler->cursor, ","));
    return true;
}

static bool read_fill(Assembler *assembler) {
    uint32_t count = 0;
    int64_t word = WORD_NOP;
    bool is_read = read_layout_value(assembler, "the count", 0, NT6616_ROM_WORDS, &count) &&
                   (!scan_accept(&assembler->cursor, ",") || read_word(assembler, &word));
    for (; is_read && count > 0; count--) {
        is_read = emit_word(assembler, word);
    }
    return is_read;
}

static bool read_table_entry(Assembler *assembler) {
    if (scan_is_at_end(&assembler->cursor) || *assembler->cursor.at != '"') {
        int64_t byte = 0;
        return read_in_range(assembler, "a byte", INT8_MIN, UINT8_MAX, &byte) &&
               emit_word(assembler, WORD_RTNW | (byte & 0xFF));
    }
    Bytes text = {NULL, 0};
    bool is_read = scan_text(assembler, &text);
    for (size_t i = 0; is_read && i < text.size; i++) {
        is_read = text.data[i] <= '~' ? emit_word(assembler, WORD_RTNW | text.data[i])
                                      : refuse(assembler, "the text of a table must be ASCII");
    }
    return is_read;
}

// A table may take several lines, and begins anew at a label.
static bool read_table(Assembler *assembler) {
    if (assembler->address != assembler->table_end) {
        assembler->table_start = assembler->address;
    }
    do {
        if (!read_table_entry(assembler)) {
            return false;
        }
    } while (scan_accept(&assembler->cursor, ","));
    const uint32_t start = assembler->table_start, end = assembler->address;
    if (end > start && start / NT6610_TABLE_WORDS != (end - 1) / NT6610_TABLE_WORDS) {
        return refuse(
            assembler,
            "the table runs from $%04X to $%04X, but TJMP reaches only its own 256 words; "
            "put \".align 256\" before the TJMP",
            start, end - 1);
    }
    assembler->table_end = end;
    return true;
}

static bool read_ram_origin(Assembler *assembler) {
    return read_layout_value(assembler, "the address of a variable", NT6610_FIRST_RAM,
                             NT6616_RAM_END - 1, &assembler->next_variable);
}

static bool read_variable(Assembler *assembler) {
    Name name;
    uint32_t size = 1;
    if (!scan_name(assembler, &name) ||
        (scan_accept(&assembler->cursor, ",") &&
         !read_layout_value(assembler, "the size", 1, NT6616_RAM_END, &size))) {
        return false;
    }
    if (assembler->is_second_pass) {
        return true;
    }
    if (assembler->next_variable + size > NT6616_RAM_END) {
        return refuse(assembler, "\"%s\" would end at $%03X, and the RAM ends at $%03X", name.text,
                      assembler->next_variable + size - 1, NT6616_RAM_END - 1);
    }
    Symbol *symbol = symbol_define(assembler, name.text, SYMBOL_DATA);
    if (symbol != NULL) {
        symbol->public.value = assembler->next_variable;
        assembler->next_variable += size;
    }
    return symbol != NULL;
}

static bool read_include(Assembler *assembler) {
    Bytes name = {NULL, 0};
    if (!scan_text(assembler, &name)) {
        return false;
    }
    if (!scan_is_at_end(&assembler->cursor)) {
        return refuse_unexpected(assembler, "the end of the line");
    }
    return assembler->is_second_pass ||
           include_file(assembler, arena_format(assembler->arena, "%.*s", (int)name.size,
                                                (const char *)name.data));
}

static bool read_assertion(Assembler *assembler) {
    int64_t holds = 0;
    Bytes message = {(const uint8_t *)"", 0};
    if (!read_expression(assembler, &holds) ||
        (scan_accept(&assembler->cursor, ",") && !scan_text(assembler, &message))) {
        return false;
    }
    return holds != 0 || !assembler->is_second_pass ||
           refuse(assembler, "the assertion fails%s%.*s", message.size > 0 ? ": " : "",
                  (int)message.size, (const char *)message.data);
}

static const struct {
    const char *name;
    bool (*read)(Assembler *assembler);
} DIRECTIVES[] = {
    {".org", read_origin},      {".bank", read_bank},        {".align", read_alignment},
    {".word", read_words},      {".dw", read_words},         {".fill", read_fill},
    {".table", read_table},     {".var", read_variable},     {".ram", read_ram_origin},
    {".include", read_include}, {".assert", read_assertion},
};

// The dot may be left out.
static size_t find_directive(const char *name) {
    size_t index = 0;
    while (index < COUNT_OF(DIRECTIVES) &&
           !names_equal(name, DIRECTIVES[index].name + (name[0] != '.'))) {
        index++;
    }
    return index;
}

bool is_directive(const char *name) {
    return name[0] == '.' || find_directive(name) < COUNT_OF(DIRECTIVES);
}

bool read_directive(Assembler *assembler, const char *name) {
    size_t index = find_directive(name);
    if (index < COUNT_OF(DIRECTIVES)) {
        return DIRECTIVES[index].read(assembler);
    }
    const char *names[COUNT_OF(DIRECTIVES)];
    for (size_t i = 0; i < COUNT_OF(DIRECTIVES); i++) {
        names[i] = DIRECTIVES[i].name;
    }
    return names_choose(name, names, COUNT_OF(names), "directive", &index, &assembler->error);
}
