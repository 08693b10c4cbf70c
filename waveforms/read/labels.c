#include "waveforms/read/labels.h"

#include "waveforms/base/names.h"
#include "waveforms/base/text.h"
#include "waveforms/quantity.h"

#include <math.h>
#include <string.h>

enum { WORD_SIZE = 48 };

// `list` is lower-case words, each followed by a blank.
static bool listed(const char *word, const char *list) {
    const size_t length = strlen(word);
    for (; *list != '\0'; list += strcspn(list, " ") + 1) {
        if (strcspn(list, " ") == length && names_start_with(list, word)) {
            return true;
        }
    }
    return false;
}

// The size of a unit made of an optional prefix and one of `bases`; 0 for anything else.
static double unit_size(const char *unit, const char *bases) {
    static const struct {
        const char *prefix;
        double size;
    } prefixes[] = {{"", 1},         {"m", 1e-3},     {"u", 1e-6},    {"µ", 1e-6},    {"μ", 1e-6},
                    {"Μ", 1e-6},     {"n", 1e-9},     {"p", 1e-12},   {"k", 1e3},     {"g", 1e9},
                    {"milli", 1e-3}, {"micro", 1e-6}, {"nano", 1e-9}, {"pico", 1e-12}};
    for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
        if (names_start_with(unit, prefixes[i].prefix) &&
            listed(unit + strlen(prefixes[i].prefix), bases)) {
            return prefixes[i].size;
        }
    }
    return 0;
}

static double hertz_size(const char *unit) {
    const double size = unit_size(unit, "hz s/s sa/s sps samples/s ");
    return size == 1e-3 ? 1e6 : size;
}

static double seconds_size(const char *unit) {
    return listed(unit, "min minutes ") ? 60 : unit_size(unit, "s sec secs second seconds ");
}

static bool take_unit(Label *label, const char *unit) {
    label->seconds = seconds_size(unit);
    label->volts = unit_size(unit, "v volt volts ");
    label->hertz = hertz_size(unit) > 0;
    return label->seconds > 0 || label->volts > 0 || label->hertz;
}

static LabelKind kind_of(const char *name) {
    static const char TIMES[] = "time times timestamp zeit temps tiempo tempo tijd tid aika czas "
                                "čas время 时间 時間 x-axis x_value elapsed ";
    char first[WORD_SIZE] = "";
    const size_t length = strcspn(name, " ");
    memcpy(first, name, length < sizeof first ? length : sizeof first - 1);
    const char *last = strrchr(name, ' ');
    if (listed(first, TIMES) || (last != NULL && listed(last + 1, TIMES))) {
        return LABEL_TIME;
    }
    if (listed(first,
               "sequence index idx sample samples samplenum nr nr. no no. # point points ")) {
        return LABEL_INDEX;
    }
    if (listed(name, "voltage value values ampl amplitude logic analog spannung tension ")) {
        return LABEL_GENERIC;
    }
    return *name == '\0' ? LABEL_BLANK : listed(name, "x t n ") ? LABEL_AXIS : LABEL_NAME;
}

// "CH1 (V)", "Time[s]" and "(ms)". Other brackets, as in "data[3]", belong to the name.
static bool cut_bracketed_unit(Arena *arena, Label *label, char *text) {
    char *open = strrchr(text, '(') != NULL ? strrchr(text, '(') : strrchr(text, '[');
    if (open == NULL) {
        return false;
    }
    char *unit = arena_format(arena, "%.*s", (int)strcspn(open + 1, ")]"), open + 1);
    unit = text_trim(unit);
    if (!take_unit(label, unit)) {
        const bool plain = *unit == '\0' || listed(unit, "- # sample samples ") ||
                           names_start_with(unit, "ch"); // "Time Tags (Channel 1)"
        label->odd_unit = plain ? NULL : unit;
        if (open != text) {
            return false;
        }
    }
    *open = '\0';
    return true;
}

// "time_us", "t / ms" and "C1 in V". In "sync_v" the last letter is not a unit.
static void cut_trailing_unit(Label *label, char *text) {
    char *mark = text + strlen(text);
    while (mark > text && strchr("_/ ", mark[-1]) == NULL) {
        mark--;
    }
    Label unit = {0};
    if (mark == text || !take_unit(&unit, mark)) {
        return;
    }
    const bool worded = mark - text >= 3 && strncmp(mark - 3, "in ", 3) == 0 &&
                        (mark - text == 3 || mark[-4] == ' ');
    char *cut = worded ? mark - 3 : mark - 1;
    cut -= cut > text && *cut == ' ' && cut[-1] == '/';
    const char kept = *cut;
    *cut = '\0';
    if (worded || kept == '/' || kind_of(text) != LABEL_NAME) {
        *label = unit;
    } else {
        *cut = kept;
    }
}

// East Asian keyboards type wide brackets.
static void narrow_brackets(char *text) {
    const size_t wide = strlen("（");
    char *out = text;
    for (; *text != '\0'; out++) {
        const bool opens = strncmp(text, "（", wide) == 0, closes = strncmp(text, "）", wide) == 0;
        *out = (char)(opens ? '(' : closes ? ')' : *text);
        text += opens || closes ? wide : 1;
    }
    *out = '\0';
}

Label label_parse(Arena *arena, const char *text) {
    Label label = {0};
    const bool guarded = text[0] == '\'' && text[1] != '\0' && strchr("=+-@", text[1]) != NULL;
    char *name = arena_format(arena, "%.200s", text + guarded);
    narrow_brackets(name);
    if (take_unit(&label, name)) {
        return (Label){LABEL_BLANK, name, label.seconds, label.volts, label.hertz, NULL};
    }
    if (!cut_bracketed_unit(arena, &label, name)) {
        cut_trailing_unit(&label, name);
    }
    label.name = strcmp(name, "-") == 0 ? "" : text_trim(name);
    label.kind = kind_of(label.name);
    return label;
}

LogicWord label_logic_word(const char *text, bool file_is_logic) {
    const int radix = listed(text, "data[hex] ")                                       ? 16
                      : listed(text, "data[bin] ")                                     ? 2
                      : listed(text, file_is_logic ? "data[dec] data " : "data[dec] ") ? 10
                                                                                       : 0;
    if (listed(text, "d8-d15 ")) {
        return (LogicWord){10, 8};
    }
    return (LogicWord){listed(text, "d0-d7 d0-d15 ") ? 10 : radix, 0};
}

// The key is the first `length` characters, whatever their case, blanks and punctuation.
static Setting setting_of_key(const char *cell, size_t length) {
    static const char *const keys[] = {
        [SETTING_RATE] = "samplerate samplingrate samplefrequency samplingfrequency abtastrate "
                         "metasamplerate rate fs ",
        [SETTING_INTERVAL] =
            "sampleinterval samplinginterval sampleperiod samplingperiod interval "
            "timeinterval increment xincrement xinc tinc deltat deltax dt timestep hresolution ",
        [SETTING_START] = "start t0 xorigin xstart hoffset ",
        [SETTING_LENGTH] = "recordlength numberofdatapoints memorylength ",
        [SETTING_NAMES] = "source sources channel channels channeldata channelname tracename ",
        [SETTING_UNIT] = "unit units verticalunit verticalunits yunit yunits vunit ",
    };
    char key[WORD_SIZE] = "";
    size_t used = 0;
    for (const char *c = cell; c < cell + length && *c != '(' && *c != '['; c++) {
        if (strchr(" _-#;%/\t", *c) == NULL && used + 1 < sizeof key) {
            key[used++] = *c;
        }
    }
    for (size_t i = SETTING_RATE; i < COUNT_OF(keys); i++) {
        if (listed(key, keys[i])) {
            return (Setting)i;
        }
    }
    // "CLOCK=1us" is the sampling; a bare "clock" is the name of a channel.
    const bool timed_clock =
        listed(key, "clock ") && cell[length] != '\0' &&
        seconds_size(cell + length + strspn(cell + length, ":= .0123456789")) > 0;
    return timed_clock ? SETTING_INTERVAL : SETTING_NONE;
}

Setting setting_named(const char *cell, const char **value) {
    const size_t length = strcspn(cell, ":=");
    const size_t words = strcspn(cell, "0123456789");
    // "Sample Rate 48000" needs no colon, but "Channel 1" is a name.
    if (cell[length] == '\0' && words > 0 && words < length && cell[words - 1] == ' ' &&
        setting_of_key(cell, words) == SETTING_RATE) {
        *value = cell + words;
        return SETTING_RATE;
    }
    *value = cell + length + (cell[length] != '\0');
    return setting_of_key(cell, length);
}

static char *inside_brackets(char *text) {
    char *open = strpbrk(text, "([");
    text = open != NULL ? open + 1 : text;
    text[strcspn(text, ")]")] = '\0';
    return text_trim(text);
}

bool setting_value(Arena *arena, Setting setting, const char *key, const char *text,
                   double *value) {
    const char *colon = strrchr(text, ':');
    char *copy = text_trim(arena_format(arena, "%.60s", colon != NULL ? colon + 1 : text));
    char *comma = strchr(copy, ',');
    if (comma != NULL && strchr(copy, '.') == NULL) {
        *comma = '.';
    }
    const char *end = NULL;
    const char *number = copy + (*copy == '(');
    *value = decimal_parse(number, &end);
    if (end == number) {
        return false;
    }
    double (*const size_of)(const char *) = setting == SETTING_RATE ? hertz_size : seconds_size;
    char *unit = inside_brackets(copy + (end - copy));
    unit[strcspn(unit, ".")] = '\0'; // a sentence may follow
    const double named = size_of(inside_brackets(arena_format(arena, "%.80s", key)));
    *value *= *unit != '\0' ? size_of(unit) : named > 0 ? named : 1;
    return isfinite(*value) && (*value > 0 || setting == SETTING_START);
}
