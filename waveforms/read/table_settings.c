#include "waveforms/read/table_settings.h"

#include "waveforms/read/labels.h"

#include <string.h>

static void list_name(Arena *arena, TableSettings *settings, const char *name) {
    name = text_trim(arena_format(arena, "%.200s", name));
    if (*name != '\0' && settings->name_count < TABLE_COLUMN_LIMIT) {
        ARENA_APPEND(arena, settings->names, settings->name_count, name);
    }
}

// The values after a key end at an empty cell, or where the key comes again for the next channel.
static bool continues_setting(const HeadRow *row, size_t key, size_t column) {
    return *head_cell(row, column) != '\0' && strcmp(row->cells[column], row->cells[key]) != 0;
}

// "Source,CH1,CH2" or "Channels (2/8): scl, sda".
static void list_names(Arena *arena, TableSettings *settings, const HeadRow *row, size_t column,
                       const char *first) {
    for (size_t i = 0; i < TABLE_COLUMN_LIMIT && *first != '\0'; i++, first += *first != '\0') {
        const size_t length = strcspn(first, ",");
        list_name(arena, settings, arena_format(arena, "%.*s", (int)length, first));
        first += length;
    }
    for (size_t i = column + 1; continues_setting(row, column, i); i++) {
        list_name(arena, settings, row->cells[i]);
    }
}

// The unit of the time column belongs to no channel.
static void list_unit(Arena *arena, TableSettings *settings, const char *text) {
    const Label unit = label_parse(arena, text);
    if (unit.seconds == 0) {
        ARENA_APPEND(arena, settings->unit_volts, settings->unit_count, unit.volts);
    }
}

// "#UNITS:mV" or "Vertical Units,mV,V".
static void list_units(Arena *arena, TableSettings *settings, const HeadRow *row, size_t column,
                       const char *first) {
    first += strspn(first, " ");
    if (*first != '\0') {
        list_unit(arena, settings, first);
    }
    for (size_t i = column + 1; continues_setting(row, column, i); i++) {
        list_unit(arena, settings, row->cells[i]);
    }
}

// A value stands after its key, in the next cell or in the cell below.
static void take_setting(Arena *arena, TableSettings *settings, const TableHead *head, size_t index,
                         size_t column, const char *cell) {
    const HeadRow *row = &head->rows[index];
    const char *attached = NULL;
    const Setting setting = setting_named(cell, &attached);
    if (setting == SETTING_NONE) {
        return;
    }
    if (setting == SETTING_NAMES) {
        if (settings->name_count == 0 || (column > 0 && settings->name_count < head->width)) {
            list_names(arena, settings, row, column, attached);
        }
        return;
    }
    if (setting == SETTING_UNIT) {
        if (column < row->count) {
            list_units(arena, settings, row, column, attached);
        }
        return;
    }
    const char *places[] = {attached, head_cell(row, column + 1),
                            index + 1 < head->first_row ? head_cell(row + 1, column) : ""};
    double value = 0;
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        if (setting_value(arena, setting, cell, places[i], &value)) {
            double *field = setting == SETTING_START    ? &settings->start_seconds
                            : setting == SETTING_LENGTH ? &settings->length
                                                        : &settings->rate;
            *field = *field != 0 ? *field : setting == SETTING_INTERVAL ? 1 / value : value;
            return;
        }
    }
}

TableSettings table_settings_read(Arena *arena, const TableHead *head) {
    TableSettings settings = {0};
    const size_t rows = head->first_column > 0 ? head->row_count : head->first_row;
    for (size_t i = 0; i < rows; i++) {
        const HeadRow *row = &head->rows[i];
        if (head->separator == ' ') {
            take_setting(arena, &settings, head, i, row->count, row->text);
        }
        for (size_t column = 0; column < row->count; column++) {
            take_setting(arena, &settings, head, i, column, row->cells[column]);
        }
    }
    return settings;
}
