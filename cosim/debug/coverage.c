#include "cosim/debug/coverage.h"

#include "cosim/debug/cpu_text.h"

#include <inttypes.h>

static void count_ran(Arena *arena, Coverage *coverage, uint32_t address) {
    coverage->ran_cells++;
    if (coverage->range_count > 0 &&
        coverage->ranges[coverage->range_count - 1].last + 1 == address) {
        coverage->ranges[coverage->range_count - 1].last = address;
    } else {
        const AddressRange range = {address, address};
        ARENA_APPEND(arena, coverage->ranges, coverage->range_count, range);
    }
}

Coverage coverage_make(Arena *arena, const Profile *profile) {
    const Firmware *firmware = profile->options->firmware;
    Coverage coverage = {.profile = profile};
    uint32_t *entries = NULL;
    size_t entry_count = 0;
    for (uint32_t i = 0; i < firmware->layout.cell_count; i++) {
        const uint32_t address = firmware->layout.first_cell + i;
        const CellUse *cell = &profile->cells[address];
        if (cell->runs > 0) {
            ARENA_APPEND(arena, entries, entry_count, address);
        }
        if (firmware->present[i] && cell->ran) {
            count_ran(arena, &coverage, address);
        }
        coverage.read_cells += firmware->present[i] && !cell->ran && cell->was_read;
    }
    const CodeHints hints = {.entries = entries, .entry_count = entry_count};
    coverage.listing = listing_make(arena, profile->model, firmware, &hints);
    return coverage;
}

static void write_margin(const void *context, const ListingLine *line, FILE *stream) {
    const Profile *profile = context;
    if (line != NULL && profile->cells[line->address].runs > 0) {
        const CellUse *cell = &profile->cells[line->address];
        fprintf(stream, "%10" PRIu64 " %11" PRId64 " | ", cell->runs,
                profile_cycles(profile, cell->time));
        return;
    }
    const char *mark = line != NULL && line->kind == CELL_INSTRUCTION ? "never" : "";
    for (uint32_t i = 0; line != NULL && line->kind != CELL_INSTRUCTION && i < line->cells; i++) {
        mark = profile->cells[line->address + i].was_read ? "read" : mark;
    }
    fprintf(stream, "%10s %11s | ", mark, "");
}

void coverage_write_listing(const Coverage *coverage, FILE *stream) {
    fprintf(stream, "%10s %11s |\n", "runs", "cycles");
    listing_write(&coverage->listing, &(ListingMargin){coverage->profile, write_margin}, stream);
}

static double share_of(const Profile *profile, Picoseconds time) {
    return (double)time / (double)profile->duration;
}

static cJSON *add_load(cJSON *list, const Profile *profile, const RoutineLoad *load) {
    cJSON *item = json_add_object(list, NULL);
    json_add_text(item, "name", load->name);
    json_add_integer(item, "address", load->address);
    json_add_number(item, "load", share_of(profile, load->self));
    json_add_integer(item, "cycles", profile_cycles(profile, load->self));
    return item;
}

static void add_loads(cJSON *json, const Profile *profile) {
    cJSON *routines = json_add_list(json, "routines"), *labels = json_add_list(json, "labels");
    for (size_t i = 0; i < profile->routine_count; i++) {
        const RoutineLoad *routine = &profile->routines[i];
        cJSON *item = add_load(routines, profile, routine);
        json_add_integer(item, "calls", (int64_t)routine->calls);
        json_add_integer(item, "total_cycles", profile_cycles(profile, routine->total));
        json_add_time(item, "longest", routine->longest);
    }
    for (size_t i = 0; i < profile->label_count; i++) {
        add_load(labels, profile, &profile->labels[i]);
    }
}

static void add_stack(cJSON *json, const Profile *profile) {
    const DeepestStack *stack = &profile->stack;
    json_add_integer(json, "depth", stack->depth);
    json_add_text(json, "unit", profile->model->cpu->stack_unit);
    json_add_time(json, "at", stack->at);
    json_add_integer(json, "pc", stack->pc);
    cJSON *calls = json_add_list(json, "calls");
    for (size_t i = 0; i < stack->calls.count; i++) {
        const CallFrame *frame = &stack->calls.frames[i];
        json_add_text(
            calls, NULL,
            routine_name_text(profile->options->firmware, frame->routine, frame->entry).text);
    }
}

static void add_interrupts(cJSON *list, const Profile *profile) {
    for (size_t i = 0; i < profile->interrupt_count; i++) {
        const InterruptLoad *load = &profile->interrupts[i];
        cJSON *item = json_add_object(list, NULL);
        json_add_text(item, "source", load->source);
        json_add_integer(item, "count", (int64_t)load->count);
        json_add_time(item, "worst_latency", load->worst_latency);
        json_add_time(item, "at", load->worst_at);
        json_add_integer(item, "pc", load->worst_pc);
    }
}

static void add_rom(cJSON *json, const Coverage *coverage) {
    json_add_text(json, "unit", rom_cell_name(coverage->profile->model));
    json_add_integer(json, "size", (int64_t)coverage->listing.image_cells);
    json_add_integer(json, "code", (int64_t)coverage->listing.code_cells);
    json_add_integer(json, "ran", (int64_t)coverage->ran_cells);
    json_add_integer(json, "read", (int64_t)coverage->read_cells);
    cJSON *ranges = json_add_list(json, "ranges");
    for (size_t i = 0; i < coverage->range_count; i++) {
        const double ends[] = {coverage->ranges[i].first, coverage->ranges[i].last};
        json_add_numbers(ranges, NULL, ends, COUNT_OF(ends));
    }
}

void json_add_profile(cJSON *parent, const Coverage *coverage) {
    const Profile *profile = coverage->profile;
    cJSON *json = json_add_object(parent, "profile");
    json_add_integer(json, "cycles", profile_cycles(profile, profile->duration));
    json_add_number(json, "stopped", share_of(profile, profile->stopped));
    add_loads(json, profile);
    add_stack(json_add_object(json, "stack"), profile);
    add_interrupts(json_add_list(json, "interrupts"), profile);
    json_add_time(json, "watchdog_margin", profile->watchdog_margin);
    add_rom(json_add_object(json, "rom"), coverage);
}
