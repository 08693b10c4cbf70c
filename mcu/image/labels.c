#include "mcu/image/firmware.h"

#include "waveforms/base/ascii.h"
#include "waveforms/base/names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LABEL_REACH = 0x100 }; // further on, a label says little about an address

static const char BLANKS[] = " \t";

// "al 00C000 .reset", or "al C:c000 .reset" as the VICE monitor saves it.
static bool parse_label(char *line, Label *label) {
    if (!names_start_with(line, "al") || strspn(line + 2, BLANKS) == 0) {
        return false;
    }
    char *at = line + 2 + strspn(line + 2, BLANKS);
    label->is_data = names_start_with(at, "D:");
    at += label->is_data || names_start_with(at, "C:") ? 2 : 0;
    const size_t digits = hex_digit_span(at);
    const size_t gap = strspn(at + digits, BLANKS);
    if (digits == 0 || digits > 8 || gap == 0) {
        return false;
    }
    label->address = 0;
    for (size_t i = 0; i < digits; i++) {
        label->address = label->address << 4 | hex_digit_value(at[i]);
    }
    at += digits + gap;
    label->name = at + (*at == '.');
    return *label->name && !strpbrk(label->name, BLANKS);
}

// Of several names for one address, the user's own reads best: then come the linker's
// (__BSS_RUN__) and cheap locals (@loop).
static int obscurity(const Label *label) {
    return label->name[0] == '@' ? 2 : names_start_with(label->name, "__");
}

static int compare_labels(const void *left, const void *right) {
    const Label *a = left;
    const Label *b = right;
    if (a->is_data != b->is_data) {
        return a->is_data ? 1 : -1;
    }
    if (a->address != b->address) {
        return a->address < b->address ? -1 : 1;
    }
    return obscurity(a) != obscurity(b) ? obscurity(b) - obscurity(a) : strcmp(b->name, a->name);
}

// ld65 lists an exported label twice when there is debug information.
static size_t sort_without_repeats(Label *labels, size_t count) {
    qsort(labels, count, sizeof *labels, compare_labels);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || compare_labels(&labels[kept - 1], &labels[i]) != 0) {
            labels[kept++] = labels[i];
        }
    }
    return kept;
}

// ca65's stand-in for a macro's .local label, which keeps only the @ of a cheap one.
static bool is_made_up(const char *name) {
    return names_start_with(name + (*name == '@'), "LOCAL-MACRO_SYMBOL-");
}

bool firmware_parse_labels(Arena *arena, const char *text, Firmware *firmware, Error *error) {
    char *rest = arena_copy(arena, text, strlen(text) + 1, 1);
    Label *labels = NULL;
    size_t count = 0;
    size_t number = 1;
    for (char *line; (line = text_next_line(&rest)); number++) {
        line = text_trim(line);
        if (!*line || *line == ';' || *line == '#') {
            continue;
        }
        Label label;
        if (!parse_label(line, &label)) {
            return error_input(
                error,
                "line %zu: not a label such as \"al 00C000 .reset\"; `ld65 -Ln FILE` "
                "writes a label file",
                number);
        }
        if (count == FIRMWARE_LABEL_LIMIT) {
            return error_input(error, "line %zu: more than %d labels", number,
                               FIRMWARE_LABEL_LIMIT);
        }
        if (!is_made_up(label.name)) {
            ARENA_APPEND(arena, labels, count, label);
        }
    }
    firmware->labels = labels;
    firmware->label_count = labels ? sort_without_repeats(labels, count) : 0;
    firmware->data_label_count = 0;
    while (firmware->label_count > 0 && labels[firmware->label_count - 1].is_data) {
        firmware->label_count--;
        firmware->data_label_count++;
    }
    return true;
}

static size_t count_all(const Firmware *firmware) {
    return firmware->label_count + firmware->data_label_count;
}

static bool refuse_unknown(const Firmware *firmware, const char *name, Error *error) {
    if (count_all(firmware) == 0) {
        return error_input(error, "unknown label \"%s\": the firmware has no labels", name);
    }
    const char **names = memory_allocate(count_all(firmware), sizeof *names);
    for (size_t i = 0; i < count_all(firmware); i++) {
        names[i] = firmware->labels[i].name;
    }
    const char *nearest = names_nearest(name, names, count_all(firmware));
    free(names);
    if (nearest) {
        return error_input(error, "unknown label \"%s\"; did you mean \"%s\"?", name, nearest);
    }
    return error_input(
        error, "unknown label \"%s\" (ld65 lists only exported labels, unless ca65 had -g)", name);
}

static bool is_exactly(const char *label, const char *name) {
    return strcmp(label, name) == 0;
}

static bool is_c_name(const char *label, const char *name) {
    return label[0] == '_' && is_exactly(label + 1, name);
}

bool firmware_find_label(const Firmware *firmware, const char *name, uint32_t *address,
                         Error *error) {
    static bool (*const MATCHES[])(const char *, const char *) = {is_exactly, is_c_name,
                                                                  names_equal};
    const Label *found = NULL;
    for (size_t way = 0; way < COUNT_OF(MATCHES) && !found; way++) {
        for (size_t i = 0; i < count_all(firmware); i++) {
            const Label *label = &firmware->labels[i];
            if (!MATCHES[way](label->name, name)) {
                continue;
            }
            if (found && found->address != label->address) {
                return error_input(
                    error, "the label \"%s\" stands for both $%04X and $%04X; give the address",
                    name, found->address, label->address);
            }
            found = label;
        }
    }
    if (!found) {
        return refuse_unknown(firmware, name, error);
    }
    *address = found->address;
    return true;
}

static const Label *last_until(const Firmware *firmware, size_t first, size_t end,
                               uint32_t address) {
    size_t low = first;
    size_t high = end;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (firmware->labels[middle].address <= address) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low > first ? &firmware->labels[low - 1] : NULL;
}

const Label *firmware_label_before(const Firmware *firmware, uint32_t address) {
    return last_until(firmware, 0, firmware->label_count, address);
}

const Label *firmware_data_label(const Firmware *firmware, uint32_t address) {
    const Label *label = last_until(firmware, firmware->label_count, count_all(firmware), address);
    return label && label->address == address ? label : NULL;
}

void firmware_describe_address(const Firmware *firmware, uint32_t address, char *text,
                               size_t size) {
    const Label *label = firmware ? firmware_label_before(firmware, address) : NULL;
    if (!label || address - label->address >= LABEL_REACH) {
        snprintf(text, size, "$%04X", address);
    } else if (label->address == address) {
        snprintf(text, size, "$%04X (%.48s)", address, label->name);
    } else {
        snprintf(text, size, "$%04X (%.48s+%u)", address, label->name, address - label->address);
    }
}
