#include "cosim/debug/trace.h"

#include "cosim/debug/cpu_text.h"

#include <inttypes.h>

enum { ACCESS_LIMIT = 8 };

struct Trace {
    Chip *chip;
    const Firmware *firmware;
    FILE *stream;
    Picoseconds from, to;
    bool line_is_open;
    CpuAccess accesses[ACCESS_LIMIT]; // since the open line's instruction began
    size_t access_count;
};

Trace *trace_create(Arena *arena, Chip *chip, const Firmware *firmware, FILE *stream,
                    Picoseconds from, Picoseconds to) {
    Trace *trace = ARENA_NEW(arena, Trace, 1);
    *trace = (Trace){.chip = chip, .firmware = firmware, .stream = stream, .from = from, .to = to};
    fprintf(stream, "#%15s %10s  %-32s%-10s%-26s %s\n", "time", "cycle", "place", "code",
            "instruction", "registers before it, data read (->) and written (<-)");
    return trace;
}

static void end_line(Trace *trace, Picoseconds instruction_end) {
    const ChipModel *model = trace->chip->model;
    for (size_t i = 0; trace->line_is_open && i < trace->access_count; i++) {
        const CpuAccess *access = &trace->accesses[i];
        const bool writes = access->kind == CPU_ACCESS_WRITE;
        if (access->at < instruction_end) {
            const CpuText place = data_place_text(model, trace->firmware, access->address,
                                                  writes ? CPU_USE_WRITE : CPU_USE_READ);
            fprintf(trace->stream, "  %s%s%0*X", place.text, writes ? "<-" : "->",
                    hex_digits_for(model->cpu->data_bits), access->value);
        }
    }
    if (trace->line_is_open) {
        fputc('\n', trace->stream);
    }
    trace->line_is_open = false;
    trace->access_count = 0;
}

void trace_instruction(Trace *trace, const CpuState *state, Picoseconds at) {
    end_line(trace, at);
    if (at < trace->from || at >= trace->to) {
        return;
    }
    fprintf(trace->stream, "%16s %10" PRId64 "  %-*s %s", exact_time_text(at).text, state->cycles,
            INSTRUCTION_ROW_COLUMNS, instruction_row(trace->chip, trace->firmware, state->pc).text,
            cpu_registers_text(trace->chip->model->cpu, state).text);
    trace->line_is_open = true;
}

void trace_access(Trace *trace, const CpuAccess *access) {
    if (trace->access_count < ACCESS_LIMIT) {
        trace->accesses[trace->access_count++] = *access;
    }
}

void trace_transfer(Trace *trace, const CpuTransfer *transfer) {
    if (transfer->kind != CPU_TRANSFER_INTERRUPT && transfer->kind != CPU_TRANSFER_RESET) {
        return;
    }
    end_line(trace, transfer->began);
    if (transfer->began < trace->from || transfer->began >= trace->to) {
        return;
    }
    fprintf(trace->stream, "%16s %10s  ---- ", exact_time_text(transfer->began).text, "");
    if (transfer->kind == CPU_TRANSFER_RESET) {
        fputs("reset\n", trace->stream);
    } else {
        fprintf(trace->stream, "%s, requested at %s\n", transfer->source,
                exact_time_text(transfer->requested).text);
    }
}

void trace_finish(Trace *trace) {
    end_line(trace, TIME_NEVER);
}
