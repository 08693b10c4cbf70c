#include "cosim/spice/spice_text.h"

#include "waveforms/base/ascii.h"
#include "waveforms/base/utf8.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

enum { NAME_LENGTH = 48, COMMENT_LENGTH = 400 };

// Words that ngspice reads as something else in the place of a node or a measure.
static const char *const RESERVED[] = {
    "gnd",  "time",  "temper", "temp",   "hertz", "pi",     "e",     "all", "allv",
    "alli", "ally",  "ac",     "dc",     "tran",  "and",    "or",    "not", "eq",
    "ne",   "gt",    "lt",     "ge",     "le",    "pwl",    "pulse", "sin", "exp",
    "par",  "poly",  "table",  "value",  "param", "params", "i",     "v",   "r",
    "c",    "limit", "gauss",  "agauss", "unif",  "aunif"};

typedef struct {
    const char *name;
    unsigned last_number; // given to a name that met this one
} Slot;

struct SpiceNames {
    Arena *arena;
    Slot *slots;
    size_t slot_count;
};

static Slot *find_slot(const SpiceNames *names, const char *name) {
    uint64_t hash = 0;
    for (const char *at = name; *at != '\0'; at++) {
        hash = (hash ^ (unsigned char)*at) * UINT64_C(0x100000001B3);
    }
    size_t index = hash % names->slot_count;
    while (names->slots[index].name != NULL && strcmp(names->slots[index].name, name) != 0) {
        index = (index + 1) % names->slot_count;
    }
    return &names->slots[index];
}

SpiceNames *spice_names_create(Arena *arena, size_t capacity) {
    SpiceNames *names = ARENA_NEW(arena, SpiceNames, 1);
    const size_t slot_count = 2 * (capacity + COUNT_OF(RESERVED)) + 1;
    *names = (SpiceNames){arena, ARENA_NEW(arena, Slot, slot_count), slot_count};
    for (size_t i = 0; i < COUNT_OF(RESERVED); i++) {
        *find_slot(names, RESERVED[i]) = (Slot){RESERVED[i], 1};
    }
    return names;
}

static char plain_character(char character) {
    return (char)(is_letter(character) || is_digit(character) ? lower_case(character) : '_');
}

const char *spice_name(SpiceNames *names, const char *wanted) {
    char plain[NAME_LENGTH + 1] = "n";
    size_t length = plain_character(wanted[0]) < 'a'; // a name starts with a letter
    for (; *wanted != '\0' && length < NAME_LENGTH; wanted += utf8_decode(wanted).length) {
        plain[length++] = plain_character(*wanted);
    }
    Slot *first = find_slot(names, plain), *slot = first;
    const char *name = arena_format(names->arena, "%s", plain);
    while (slot->name != NULL) {
        name = arena_format(names->arena, "%s_%u", plain, ++first->last_number);
        slot = find_slot(names, name);
    }
    *slot = (Slot){name, 1};
    return name;
}

ShortText spice_number(double value) {
    static const char *const SUFFIXES[] = {"f", "p", "n", "u", "m", "", "k", "meg", "g", "t"};
    enum { PLAIN = 5, LAST = COUNT_OF(SUFFIXES) - 1 };
    const double thousands = value != 0 ? floor(log10(fabs(value)) / 3 + 1e-12) : 0;
    const int index = (int)fmin(fmax(thousands + PLAIN, 0), LAST);
    const double mantissa = round(value / pow(1000, index - PLAIN) * 1e11) / 1e11;
    ShortText text;
    snprintf(text.text, sizeof text.text, "%.30s%s", decimal_text(mantissa + 0.0).text,
             SUFFIXES[index]);
    return text;
}

ShortText spice_time(Picoseconds time) {
    static const char *const SUFFIXES[] = {"p", "n", "u", "m", ""};
    size_t index = 0;
    Picoseconds unit = 1;
    for (; index + 1 < COUNT_OF(SUFFIXES) && time >= 1000 * unit; index++) {
        unit *= 1000;
    }
    ShortText text;
    int length = snprintf(text.text, sizeof text.text, "%" PRId64 ".%0*" PRId64, time / unit,
                          (int)(3 * index), time % unit);
    while (text.text[length - 1] == '0') {
        length--;
    }
    length -= text.text[length - 1] == '.';
    snprintf(text.text + length, sizeof text.text - (size_t)length, "%s",
             time != 0 ? SUFFIXES[index] : "");
    return text;
}

void spice_comment(FILE *stream, const char *format, ...) {
    char text[COMMENT_LENGTH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fputs("* ", stream);
    for (const char *at = text; *at != '\0';) {
        const Utf8Character character = utf8_decode(at);
        // Backslashes at the end of a line would draw the next one into it.
        if (character.code < ' ' || character.code == 0x7F || character.code == '\\' ||
            character.code >= 0xFFFE) {
            fputc('?', stream);
        } else {
            fwrite(at, 1, character.length, stream);
        }
        at += character.length;
    }
    fputc('\n', stream);
}
