#include "cosim/cli/debug/session.h"

#include "waveforms/base/names.h"

#include <inttypes.h>
#include <string.h>

enum { ROW_CELLS = 16, DUMP_CELLS = 8 * ROW_CELLS, LISTING_ROWS = 12, HISTORY_ROWS = 12 };

static bool read_assignment(Session *session, char *text, CpuState *state) {
    const ChipModel *model = session->scenario->chip;
    const CpuModel *cpu = model->cpu;
    const char *names[CPU_REGISTER_LIMIT + 1] = {"pc"};
    memcpy(names + 1, cpu->register_names, cpu->register_count * sizeof *names);
    char *value_text = strchr(text, '=');
    if (value_text == NULL) {
        return session_fail(session, "expected NAME=VALUE, not \"%.40s\"", text);
    }
    *value_text++ = '\0';
    text = text_trim(text);
    size_t index = 0;
    int64_t value = 0;
    if (!names_choose(text + (*text == '.'), names, cpu->register_count + 1, "register", &index,
                      &session->cli->error)) {
        return false;
    }
    const uint32_t end =
        index == 0 ? code_address_end(model) : 1U << cpu_register_bits(cpu, index - 1);
    if (!read_number(session, text_trim(value_text), 0, end - 1, &value)) {
        return false;
    }
    *(index == 0 ? &state->pc : &state->registers[index - 1]) = (uint32_t)value;
    return true;
}

static bool registers(Session *session, char *arguments) {
    const Chip *chip = debugger_chip(session->debugger);
    Change change = {.kind = CHANGE_CPU, .cpu = chip->model->ops->cpu_state(chip)};
    const bool sets = *arguments != '\0';
    for (char *item = sets ? arguments : NULL; item != NULL;) {
        char *comma = strchr(item, ',');
        if (comma != NULL) {
            *comma++ = '\0';
        }
        if (!read_assignment(session, item, &change.cpu)) {
            return false;
        }
        item = comma;
    }
    if (sets && !(needs_firmware(session) && session_change(session, change))) {
        return false;
    }
    show_position(session);
    return true;
}

static void dump_row(Session *session, uint32_t address, const uint8_t *values, size_t count) {
    const int digits = hex_digits_for(session->scenario->chip->cpu->data_bits);
    char letters[ROW_CELLS + 1] = "";
    cli_styled(session->cli, STYLE_FAINT, "%04X ", address);
    for (size_t i = 0; i < count; i++) {
        cli_print(session->cli, "%s%0*X", i % 4 == 0 && i > 0 ? "  " : " ", digits, values[i]);
        letters[i] = (char)(values[i] >= ' ' && values[i] <= '~' ? values[i] : '.');
    }
    if (digits == 2) {
        const int missing = ROW_CELLS - (int)count;
        cli_styled(session->cli, STYLE_FAINT, "%*s  %s", 3 * missing + missing / 4, "", letters);
    }
    cli_print(session->cli, "\n");
}

static bool memory(Session *session, char *arguments) {
    Chip *chip = debugger_chip(session->debugger);
    const uint32_t end = chip->model->cpu->data_cells;
    int64_t first = session->next_dump, last = -1;
    if (!read_range(session, &arguments, end, &first, &last) || !expect_end(session, arguments)) {
        return false;
    }
    const size_t count = (size_t)(last >= 0 ? last + 1 - first : time_min(DUMP_CELLS, end - first));
    uint8_t *values = ARENA_NEW(&session->cli->arena, uint8_t, count);
    for (size_t i = 0; i < count; i++) {
        values[i] = chip->model->ops->peek(chip, (uint32_t)first + (uint32_t)i);
    }
    for (size_t i = 0; i < count; i += ROW_CELLS) {
        dump_row(session, (uint32_t)first + (uint32_t)i, values + i,
                 count - i < ROW_CELLS ? count - i : ROW_CELLS);
    }
    json_add_integer(session->reply, "address", first);
    json_add_bytes(session->reply, "bytes", values, count);
    session->next_dump = ((uint32_t)first + (uint32_t)count) % end;
    return true;
}

static bool set_memory(Session *session, char *arguments) {
    Chip *chip = debugger_chip(session->debugger);
    const CpuModel *cpu = chip->model->cpu;
    const char *place = next_word(&arguments);
    int64_t address = 0, value = 0;
    if (place == NULL || *arguments == '\0') {
        return session_fail(session, "give an address and values, as in `> 80 12 34`");
    }
    if (!read_number(session, place, 0, cpu->data_cells - 1, &address)) {
        return false;
    }
    for (char *comma = arguments; (comma = strchr(comma, ',')) != NULL;) {
        *comma = ' ';
    }
    uint8_t *values = NULL;
    size_t count = 0;
    for (const char *word; (word = next_word(&arguments)) != NULL;) {
        if (!read_number(session, word, 0, (1 << cpu->data_bits) - 1, &value)) {
            return false;
        }
        ARENA_APPEND(&session->scenario->arena, values, count, (uint8_t)value);
    }
    if ((size_t)address + count > cpu->data_cells) {
        return session_fail(session, "that runs past the end of memory");
    }
    const Change change = {.kind = CHANGE_MEMORY, .memory = {(uint32_t)address, {values, count}}};
    if (!session_change(session, change)) {
        return false;
    }
    for (uint32_t i = 0, at = (uint32_t)address; i < count; i++, at++) {
        const RegisterInfo *info = chip_register_at(chip->model, at);
        if (info != NULL ? !info->writable : chip->model->ops->peek(chip, at) != values[i]) {
            cli_styled(session->cli, STYLE_WARNING, "$%04X cannot be written\n", at);
            break;
        }
    }
    return true;
}

static void add_instruction(Session *session, cJSON *item, uint32_t address, const char *text) {
    const CpuText place = code_place_text(session->firmware, address);
    json_add_integer(item, "address", address);
    json_add_text(item, "place", place.text[0] != '\0' ? place.text : NULL);
    json_add_text(item, "instruction", text);
}

static bool disassemble(Session *session, char *arguments) {
    Chip *chip = debugger_chip(session->debugger);
    const uint32_t end = code_address_end(chip->model), pc = chip->model->ops->cpu_state(chip).pc;
    int64_t address = session->next_listing, last = -1;
    if (!needs_firmware(session) || !read_range(session, &arguments, end, &address, &last) ||
        !expect_end(session, arguments)) {
        return false;
    }
    cJSON *list = json_add_list(session->reply, "instructions");
    for (int rows = 0; address < end && (last >= 0 ? address <= last : rows < LISTING_ROWS);
         rows++) {
        const InstructionRow row = instruction_row(chip, session->firmware, (uint32_t)address);
        cli_styled(session->cli, address == pc ? STYLE_HEADING : STYLE_PLAIN, "%c %s\n",
                   address == pc ? '>' : ' ', row.text);
        add_instruction(session, json_add_object(list, NULL), (uint32_t)address,
                        row.instruction.text);
        address += row.instruction.cells;
    }
    session->next_listing = (uint32_t)address % end;
    return true;
}

static bool backtrace(Session *session, char *arguments) {
    const CallStack *calls = &history_trail(session->debugger->history)->calls;
    const Chip *chip = debugger_chip(session->debugger);
    if (!needs_firmware(session) || !expect_end(session, arguments)) {
        return false;
    }
    Table *table = table_create(session->cli, ">#|Routine|At||Entered");
    cJSON *list = json_add_list(session->reply, "frames");
    uint32_t pc = chip->model->ops->cpu_state(chip).pc;
    for (size_t i = 0; i < calls->count; i++) {
        const CallFrame *frame = &calls->frames[calls->count - 1 - i];
        const CpuText name = routine_name_text(session->firmware, frame->routine, frame->entry);
        const char *cause = frame->entry != NULL ? frame->entry : "call";
        table_cell(table, "%zu", i);
        table_cell(table, "%s", name.text);
        table_cell(table, "%04X", pc);
        table_cell(table, "%s", code_place_text(session->firmware, pc).text);
        table_styled(table, STYLE_FAINT, "by %s at %s", cause, exact_time_text(frame->at).text);
        cJSON *item = json_add_object(list, NULL);
        json_add_text(item, "routine", name.text);
        json_add_integer(item, "pc", pc);
        json_add_text(item, "by", cause);
        json_add_time(item, "at", frame->at);
        pc = frame->from;
    }
    table_print(table);
    return true;
}

static bool cpu_history(Session *session, char *arguments) {
    const Trail *trail = history_trail(session->debugger->history);
    Chip *chip = debugger_chip(session->debugger);
    int64_t count = HISTORY_ROWS;
    if (!needs_firmware(session) ||
        (*arguments != '\0' && !read_count(session, arguments, &count))) {
        return false;
    }
    count = time_min(time_min(count, RECENT_INSTRUCTION_LIMIT), trail->instructions);
    cJSON *list = json_add_list(session->reply, "instructions");
    for (int64_t number = trail->instructions - count + 1; number <= trail->instructions;
         number++) {
        const BegunInstruction *begun = &trail->recent[number % RECENT_INSTRUCTION_LIMIT];
        const InstructionRow row = instruction_row(chip, session->firmware, begun->state.pc);
        print_instruction(session, &begun->state, begun->at, row.instruction.text, "");
        cJSON *item = json_add_object(list, NULL);
        add_instruction(session, item, begun->state.pc, row.instruction.text);
        json_add_time(item, "at", begun->at);
    }
    return true;
}

static bool print(Session *session, char *arguments) {
    int64_t value = 0;
    if (!read_number(session, arguments, INT64_MIN, INT64_MAX, &value)) {
        return false;
    }
    cli_print(session->cli, "$%02" PRIX64 "  %" PRId64 "\n", value, value);
    json_add_integer(session->reply, "value", value);
    return true;
}

static bool expect(Session *session, char *arguments) {
    Expression condition;
    if (!read_condition(session, arguments, false, &condition)) {
        return false;
    }
    const ExpressionScope scope = debugger_scope(session->debugger);
    const bool passed = expression_value(&condition, &scope) != 0;
    cli_styled(session->cli, passed ? STYLE_GOOD : STYLE_BAD, "%s\n", passed ? "ok" : "FAILED");
    json_add_bool(session->reply, "passed", passed);
    session->cli->check_failed |= !passed;
    return true;
}

static const DebugCommand COMMANDS[] = {
    {"registers r", "[NAME=VALUE, ...]", "Show or set the CPU's registers", registers, REPEAT_NOT},
    {"memory m mem", "[FROM [TO]]", "Show memory", memory, REPEAT_NAME},
    {"poke >", "ADDRESS VALUE...", "Set memory, or write to a register", set_memory, REPEAT_NOT},
    {"disassemble d disass", "[FROM [TO]]", "List instructions", disassemble, REPEAT_NAME},
    {"backtrace bt", "", "The open calls and interrupts", backtrace, REPEAT_NOT},
    {"cpuhistory chis", "[COUNT]", "The latest instructions", cpu_history, REPEAT_NOT},
    {"print p", "EXPRESSION", "Show its value", print, REPEAT_NOT},
    {"expect", "COND", "Exit with status 1 unless it holds now", expect, REPEAT_NOT},
};
const CommandGroup CPU_COMMANDS = {"CPU and memory", COMMANDS, COUNT_OF(COMMANDS)};
