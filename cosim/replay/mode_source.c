// A survey's windows as source code.
#include "cosim/replay/mode_survey.h"

enum { H_POSITIVE_BIT = 1, V_POSITIVE_BIT = 2, FIELD_LIMIT = 7 };

typedef struct {
    const char *name;
    uint32_t value;
} Field;

static uint32_t at_most(uint32_t count, uint32_t limit) {
    return count < limit ? count : limit;
}

// Each takes 16 bits but the last, which takes 8.
static size_t fields_of(const CounterSetup *setup, const ModeWindows *windows, Field *fields) {
    const uint32_t h_max = setup->sync->h_count_max, v_max = setup->sync->v_count_max;
    size_t count = 0;
    fields[count++] = (Field){"hcnt_low", at_most(windows->hcnt.low, h_max)};
    fields[count++] = (Field){"hcnt_high", at_most(windows->hcnt.high, h_max)};
    fields[count++] = (Field){"vcnt_low", at_most(windows->vcnt.low, v_max)};
    fields[count++] = (Field){"vcnt_high", at_most(windows->vcnt.high, v_max)};
    if (setup->counts_lines) {
        fields[count++] = (Field){"lines_low", at_most(windows->lines.low, h_max)};
        fields[count++] = (Field){"lines_high", at_most(windows->lines.high, h_max)};
    }
    fields[count++] = (Field){"polarity", (windows->mode.h.positive ? H_POSITIVE_BIT : 0U) |
                                              (windows->mode.v.positive ? V_POSITIVE_BIT : 0U)};
    return count;
}

static void write_heading(const ModeSurvey *survey, const char *comment, FILE *stream) {
    const CounterSetup *setup = &survey->setup;
    const double gate = (double)setup->sync->h_gate_ticks[setup->gate] / (double)setup->clock_hz;
    fprintf(stream, "%s Sync counter windows, ends included, written by `monsim modes`.\n",
            comment);
    fprintf(stream, "%s %s at %s Hz +-%s %%, signal +-%s %%, H counted for %s s.\n\n", comment,
            survey->chip->name, decimal_text((double)setup->clock_hz).text,
            decimal_text(round(setup->clock_tolerance * 1e6) / 1e4).text,
            decimal_text(round(setup->signal_tolerance * 1e6) / 1e4).text,
            decimal_text(round(gate * 1e6) / 1e6).text);
}

static void write_row_comment(const ModeSurvey *survey, size_t row, FILE *stream) {
    const ModeWindows *windows = &survey->modes[row].windows;
    fprintf(stream, " %zu: %s%s", row + 1, windows->mode.name,
            windows->hcnt.overflows || windows->vcnt.overflows ? ", overflows" : "");
    const char *lead = ", collides with ";
    for (size_t i = 0; i < survey->mode_count; i++) {
        if (i != row && mode_windows_collide(&survey->setup, windows, &survey->modes[i].windows)) {
            fprintf(stream, "%s%zu", lead, i + 1);
            lead = " ";
        }
    }
    fputc('\n', stream);
}

static void write_ca65(const ModeSurvey *survey, FILE *stream) {
    Field fields[FIELD_LIMIT];
    const size_t count = fields_of(&survey->setup, &survey->modes[0].windows, fields);
    write_heading(survey, ";", stream);
    fprintf(stream,
            "MODE_COUNT = %zu\nMODE_H_POSITIVE = %d\nMODE_V_POSITIVE = %d\n\n.struct ModeWindow\n",
            survey->mode_count, H_POSITIVE_BIT, V_POSITIVE_BIT);
    for (size_t i = 0; i < count; i++) {
        fprintf(stream, "        %-10s %s\n", fields[i].name, i + 1 < count ? ".word" : ".byte");
    }
    fputs(".endstruct\n\nmode_windows:\n", stream);
    for (size_t row = 0; row < survey->mode_count; row++) {
        fields_of(&survey->setup, &survey->modes[row].windows, fields);
        for (size_t i = 0; i + 1 < count; i++) {
            fprintf(stream, "%s%5u", i == 0 ? "        .word " : ",", fields[i].value);
        }
        fputs(" ;", stream);
        write_row_comment(survey, row, stream);
        fprintf(stream, "        .byte %u\n", fields[count - 1].value);
    }
}

static void write_c(const ModeSurvey *survey, FILE *stream) {
    Field fields[FIELD_LIMIT];
    const size_t count = fields_of(&survey->setup, &survey->modes[0].windows, fields);
    write_heading(survey, "//", stream);
    fprintf(stream,
            "#include <stdint.h>\n\n#define MODE_COUNT %zu\n#define MODE_H_POSITIVE %d\n#define "
            "MODE_V_POSITIVE %d\n\ntypedef struct {\n",
            survey->mode_count, H_POSITIVE_BIT, V_POSITIVE_BIT);
    for (size_t i = 0; i < count; i++) {
        fprintf(stream, "    %s %s;\n", i + 1 < count ? "uint16_t" : "uint8_t", fields[i].name);
    }
    fputs("} ModeWindow;\n\nstatic const ModeWindow mode_windows[MODE_COUNT] = {\n", stream);
    for (size_t row = 0; row < survey->mode_count; row++) {
        fields_of(&survey->setup, &survey->modes[row].windows, fields);
        for (size_t i = 0; i < count; i++) {
            fprintf(stream, "%s%*u", i == 0 ? "    {" : ",", i + 1 < count ? 5 : 2,
                    fields[i].value);
        }
        fputs("}, //", stream);
        write_row_comment(survey, row, stream);
    }
    fputs("};\n", stream);
}

void mode_survey_write_table(const ModeSurvey *survey, TableLanguage language, FILE *stream) {
    (language == TABLE_CA65 ? write_ca65 : write_c)(survey, stream);
}
