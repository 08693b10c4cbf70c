#include "waveforms/read/vcd_header.h"

#include "waveforms/base/names.h"
#include "waveforms/quantity.h"
#include "waveforms/read/capture.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SECTION_SIZE = 1024, PATH_SIZE = 2048, DEPTH_LIMIT = 256 };

typedef struct {
    char path[PATH_SIZE];
    size_t lengths[DEPTH_LIMIT];
    size_t depth;
} Scopes;

bool vcd_next_word(VcdWords *words, char **word, Error *error) {
    char *c = words->rest;
    while (c == NULL || (unsigned char)*c <= ' ') {
        if (c != NULL && *c != '\0') {
            c++;
            continue;
        }
        TextLine line;
        if (!text_stream_next(words->stream, &line, error)) {
            return false;
        }
        if (line.text == NULL) {
            *word = words->rest = NULL;
            return true;
        }
        words->line = line;
        c = line.text;
    }
    *word = c;
    while ((unsigned char)*c > ' ') {
        c++;
    }
    words->rest = *c != '\0' ? c + 1 : NULL;
    *c = '\0';
    return true;
}

bool vcd_read_section(VcdWords *words, char *text, size_t size, bool *closed, Error *error) {
    size_t used = 0;
    text[0] = '\0';
    for (;;) {
        char *word = NULL;
        if (!vcd_next_word(words, &word, error)) {
            return false;
        }
        *closed = word != NULL;
        if (word == NULL || names_equal(word, "$end")) {
            return true;
        }
        if (used < size) {
            used += (size_t)snprintf(text + used, size - used, "%s%s", used > 0 ? " " : "", word);
        }
    }
}

static char *cut_word(char **text) {
    char *word = *text;
    char *end = word + strcspn(word, " ");
    *text = *end != '\0' ? end + 1 : end;
    *end = '\0';
    return word;
}

static bool take_timescale(VcdHeader *header, const char *text, Error *error) {
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    const char *unit = NULL;
    const double number = decimal_parse(text, &unit);
    unit += strspn(unit, " ");
    unit = strcmp(unit, "µs") == 0 ? "us" : names_equal(unit, "sec") ? "s" : unit;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (names_equal(unit, units[i]) && number > 0 && number <= 1e12) {
            header->timescale = i == 0 ? number / 1000 : number * pow(1000, (double)i - 1);
            return true;
        }
    }
    return error_input(error, "\"%.40s\" is not a timescale, such as \"10 ns\"", text);
}

// "data [7:0]" is the vector "data", while "data [3]" is the wire "data[3]".
static void take_range(VcdVariable *variable, char *name) {
    char *bracket = strrchr(name, '[');
    variable->index_step = 1;
    if (bracket == NULL || bracket == name) {
        return;
    }
    const char *colon = strchr(bracket, ':');
    if (colon != NULL) {
        variable->low_index = (int32_t)strtol(colon + 1, NULL, 10);
        variable->index_step = strtol(bracket + 1, NULL, 10) < variable->low_index ? -1 : 1;
        *bracket = '\0';
    } else if (bracket[-1] == ' ') {
        memmove(bracket - 1, bracket, strlen(bracket) + 1);
    }
}

static bool take_variable(Arena *arena, VcdHeader *header, const Scopes *scopes, char *text,
                          Error *error) {
    const char *type = cut_word(&text);
    VcdVariable variable = {.width = strtoll(cut_word(&text), NULL, 10)};
    variable.code = arena_format(arena, "%s", cut_word(&text));
    if (*text == '\0') {
        return error_input(error, "$var needs a type, a width, a code and a name");
    }
    if (header->variable_count + header->other_count == CAPTURE_CHANNEL_LIMIT) {
        return error_input(error, "more variables than the limit of %d", CAPTURE_CHANNEL_LIMIT);
    }
    const bool real = names_start_with(type, "real") || names_equal(type, "shortreal");
    if (names_equal(type, "string") || names_equal(type, "event") ||
        (!real && variable.width < 1)) {
        ARENA_APPEND(arena, header->other_codes, header->other_count, variable.code);
        return true;
    }
    take_range(&variable, text);
    variable.width = real ? 0 : variable.width;
    variable.has_bits = variable.width > 1 && variable.width <= 64 &&
                        !names_start_with(type, "int") && !names_equal(type, "parameter") &&
                        !names_equal(type, "time");
    variable.path = arena_format(arena, "%s%s", scopes->path, text_trim(text));
    variable.name = variable.path + strlen(scopes->path);
    ARENA_APPEND(arena, header->variables, header->variable_count, variable);
    return true;
}

static bool enter_scope(Scopes *scopes, char *text, Error *error) {
    const char *type = cut_word(&text);
    const char *name = *text != '\0' ? text : type;
    const size_t length = strlen(scopes->path);
    if (scopes->depth == DEPTH_LIMIT || length + strlen(name) + 2 > PATH_SIZE) {
        return error_input(error, "scopes nest past the limit of %d levels or %d characters",
                           DEPTH_LIMIT, PATH_SIZE);
    }
    scopes->lengths[scopes->depth++] = length;
    snprintf(scopes->path + length, PATH_SIZE - length, "%s.", name);
    return true;
}

// sigrok writes "Acquisition with 2/8 channels at 12 MHz".
static void take_comment(VcdHeader *header, const char *text) {
    static const char LEAD[] = "channels at ";
    const char *rate = strstr(text, LEAD);
    Error unused;
    if (rate != NULL &&
        !quantity_parse(rate + strlen(LEAD), UNIT_HERTZ, &header->sample_rate, &unused)) {
        header->sample_rate = 0;
    }
}

static bool take_section(Arena *arena, VcdHeader *header, Scopes *scopes, const char *keyword,
                         char *text, Error *error) {
    if (names_equal(keyword, "$var")) {
        return take_variable(arena, header, scopes, text, error);
    }
    if (names_equal(keyword, "$timescale")) {
        return take_timescale(header, text, error);
    }
    if (names_equal(keyword, "$scope")) {
        return enter_scope(scopes, text, error);
    }
    if (names_equal(keyword, "$upscope") && scopes->depth > 0) {
        scopes->path[scopes->lengths[--scopes->depth]] = '\0';
    } else if (names_equal(keyword, "$comment")) {
        take_comment(header, text);
    }
    return true;
}

bool vcd_read_header(Arena *arena, VcdWords *words, VcdHeader *header, Error *error) {
    *header = (VcdHeader){0};
    Scopes scopes = {0};
    char keyword[32] = "";
    while (!names_equal(keyword, "$enddefinitions")) {
        char *word = NULL;
        if (!vcd_next_word(words, &word, error)) {
            return false;
        }
        if (word == NULL) {
            return error_input(error, "it is truncated, or not a VCD: it has no $enddefinitions");
        }
        if (word[0] != '$' || names_equal(word, "$end")) {
            continue; // a title, or what a program printed before the dump
        }
        snprintf(keyword, sizeof keyword, "%s", word);
        char text[SECTION_SIZE];
        bool closed = false;
        if (!vcd_read_section(words, text, sizeof text, &closed, error)) {
            return false;
        }
        if (closed && !take_section(arena, header, &scopes, keyword, text, error)) {
            return error_at(error, "line %" PRIu64, words->line.number);
        }
    }
    return header->variable_count > 0 || error_input(error, "it declares no signals");
}
