#include "cosim/cli/debug/session.h"

#include "cosim/format/ddc_json.h"
#include "cosim/result.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void add_cpu(cJSON *json, const CpuModel *cpu, const CpuState *state) {
    json_add_integer(json, "pc", state->pc);
    json_add_integer(json, "cycles", state->cycles);
    for (size_t i = 0; i < cpu->register_count; i++) {
        json_add_integer(json, cpu->register_names[i], state->registers[i]);
    }
}

static size_t padded(const char *text, size_t columns) {
    return strlen(text) > columns ? strlen(text) : columns;
}

void print_instruction(Session *session, const CpuState *state, Picoseconds at, const char *text,
                       const char *remark) {
    enum { COLUMN = 20, FIXED_COLUMNS = 12 };
    Cli *cli = session->cli;
    const ShortText time = exact_time_text(at);
    const CpuText place = code_place_text(session->firmware, state->pc);
    const CpuText registers = cpu_registers_text(session->scenario->chip->cpu, state);
    const size_t width = FIXED_COLUMNS + strlen(time.text) + strlen(registers.text) +
                         strlen(remark) + padded(place.text, COLUMN) + padded(text, COLUMN);
    cli_styled(cli, STYLE_FAINT, "%s  ", time.text);
    cli_print(cli, "%04X  %-*s  ", state->pc, COLUMN, place.text);
    cli_styled(cli, STYLE_HEADING, "%-*s", COLUMN, text);
    if (width > terminal_width()) {
        cli_print(cli, "\n%*s", (int)strlen(time.text), "");
    }
    cli_print(cli, "  %s%s\n", registers.text, remark);
}

void show_position(Session *session) {
    Chip *chip = debugger_chip(session->debugger);
    const CpuModel *cpu = chip->model->cpu;
    const CpuState state = chip->model->ops->cpu_state(chip);
    const Picoseconds now = debugger_now(session->debugger);
    json_add_time(session->reply, "time", now);
    if (session->firmware == NULL) {
        cli_print(session->cli, "%s\n", exact_time_text(now).text);
        return;
    }
    const bool is_running = debugger_cpu_is_running(session->debugger);
    const InstructionRow row = instruction_row(chip, session->firmware, state.pc);
    const CpuText place = code_place_text(session->firmware, state.pc);
    print_instruction(session, &state, now, row.instruction.text,
                      is_running ? "" : "  (not running)");
    add_cpu(json_add_object(session->reply, "cpu"), cpu, &state);
    json_add_bool(session->reply, "running", is_running);
    json_add_text(session->reply, "place", place.text[0] != '\0' ? place.text : NULL);
    json_add_text(session->reply, "instruction", row.instruction.text);
    session->next_listing = state.pc;
}

static void show_new_findings(Session *session) {
    Findings *findings = memory_allocate(1, sizeof *findings);
    debugger_findings(session->debugger, findings);
    Finding *news = NULL;
    size_t count = 0;
    for (const Finding *finding = findings->items; finding < findings->items + findings->count;
         finding++) {
        if (!findings_include(&session->told, finding)) {
            cli_styled(session->cli, STYLE_WARNING, "Finding %s", finding_code_name(finding->code));
            cli_print(session->cli, " at %s: %s\n", exact_time_text(finding->at).text,
                      finding->message);
            ARENA_APPEND(&session->cli->arena, news, count, *finding);
        }
    }
    if (count > 0) {
        json_add_findings(session->reply, news, count);
    }
    session->told = *findings;
    free(findings);
}

static void show_new_ddc_results(Session *session) {
    size_t count = 0, finished = 0;
    const DdcResult *results =
        simulation_ddc_results(history_simulation(session->debugger->history), &count);
    cJSON *list = NULL;
    for (; finished < count && results[finished].end != TIME_NEVER; finished++) {
        const DdcResult *result = &results[finished];
        if (finished >= session->ddc_told) {
            list = list != NULL ? list : json_add_list(session->reply, "ddc");
            json_add_ddc_result(list, NULL, result);
            cli_styled(session->cli, result->ok ? STYLE_PLAIN : STYLE_BAD,
                       "DDC request of %s: %s\n", time_text(result->at).text,
                       ddc_result_summary(&session->cli->arena, result));
        }
    }
    session->ddc_told = finished;
}

void show_news(Session *session) {
    show_new_ddc_results(session);
    show_new_findings(session);
}

static void show_access(Session *session, const Stop *stop) {
    const ChipModel *model = session->scenario->chip;
    const CpuAccess *access = &stop->access;
    const bool stores = access->kind == CPU_ACCESS_WRITE;
    const CpuText by = code_address_text(session->firmware, access->pc);
    cli_styled(session->cli, STYLE_GOOD, "Watchpoint %" PRId64, stop->checkpoint);
    cli_print(session->cli, ": %s %s $%0*X %s %s\n", by.text, stores ? "stored" : "loaded",
              hex_digits_for(model->cpu->data_bits), access->value, stores ? "in" : "from",
              data_place_text(model, session->firmware, access->address,
                              stores ? CPU_USE_WRITE : CPU_USE_READ)
                  .text);
    cJSON *json = json_add_object(session->reply, "access");
    json_add_text(json, "kind", stores ? "store" : "load");
    json_add_integer(json, "address", access->address);
    json_add_integer(json, "value", access->value);
    json_add_integer(json, "pc", access->pc);
    json_add_time(json, "at", access->at);
}

void show_stop(Session *session, const Stop *stop) {
    static const char *const NAMES[] = {[STOP_ARRIVED] = "arrived",
                                        [STOP_BREAKPOINT] = "breakpoint",
                                        [STOP_WATCHPOINT] = "watchpoint",
                                        [STOP_FINDING] = "finding",
                                        [STOP_END] = "end",
                                        [STOP_START] = "start",
                                        [STOP_INTERRUPTED] = "interrupted"};
    Cli *cli = session->cli;
    json_add_text(session->reply, "stop", NAMES[stop->reason]);
    show_news(session);
    if (stop->reason == STOP_BREAKPOINT || stop->reason == STOP_WATCHPOINT) {
        json_add_integer(session->reply, "checkpoint", stop->checkpoint);
    }
    if (stop->reason == STOP_BREAKPOINT) {
        cli_styled(cli, STYLE_GOOD, "Breakpoint %" PRId64 "\n", stop->checkpoint);
    } else if (stop->reason == STOP_WATCHPOINT) {
        show_access(session, stop);
    } else if (stop->reason == STOP_END) {
        cli_print(cli, debugger_now(session->debugger) == session->scenario->duration
                           ? "The scenario ends here; `results` has its measures\n"
                           : "Nothing has stopped it for as long as the scenario lasts\n");
    } else if (stop->reason == STOP_START) {
        cli_print(cli, "Back at the start\n");
    } else if (stop->reason == STOP_INTERRUPTED) {
        cli_print(cli, "Interrupted\n");
    }
    show_position(session);
}
