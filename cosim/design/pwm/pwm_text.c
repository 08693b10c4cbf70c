#include "cosim/design/pwm/pwm_text.h"

#include "cosim/format/json_out.h"
#include "cosim/spice/spice_text.h"

static ShortText exact(double value, Unit unit) {
    return quantity_text_digits(value, unit, 9);
}

static const char *pin_name(Arena *arena, const PwmSetup *setup) {
    return chip_numbered_name(arena, setup->chip, "DAC", pwm_filter(setup)->pin);
}

const char *pwm_pin_text(Arena *arena, const PwmSetup *setup) {
    const DriveState low = chip_pin_low(setup->chip, &setup->options, pwm_filter(setup)->pin);
    return arena_format(arena, "%s %s, %s, %s on, %s", setup->chip->name, pin_name(arena, setup),
                        pwm_is_open_drain(setup) ? "open drain" : "push-pull",
                        quantity_text(low.ohms, UNIT_OHM).text,
                        quantity_text(pwm_hertz(setup), UNIT_HERTZ).text);
}

const char *pwm_parts_text(Arena *arena, const PwmSetup *setup) {
    const Filter *filter = pwm_filter(setup);
    const char *text = "no pull-up";
    if (isfinite(filter->pullup_ohms)) {
        text = arena_format(arena, "%s to %s", exact(filter->pullup_ohms, UNIT_OHM).text,
                            exact(pwm_supply_volts(setup), UNIT_VOLT).text);
    }
    for (size_t i = 0; i < filter->stage_count; i++) {
        text =
            arena_format(arena, "%s, %s + %s", text, exact(filter->stages[i].ohms, UNIT_OHM).text,
                         exact(filter->stages[i].farads, UNIT_FARAD).text);
    }
    return isfinite(filter->load_ohms)
               ? arena_format(arena, "%s, load %s", text, exact(filter->load_ohms, UNIT_OHM).text)
               : text;
}

static const char *member(Arena *arena, const char *key, double value, Unit unit) {
    return isfinite(value) ? arena_format(arena, ", \"%s\": \"%s\"", key, exact(value, unit).text)
                           : "";
}

const char *pwm_scenario_text(Arena *arena, const PwmSetup *setup) {
    const Filter *filter = pwm_filter(setup);
    const char *stages = "";
    for (size_t i = 0; i < filter->stage_count; i++) {
        stages = arena_format(arena, "%s%s{ \"r\": \"%s\"%s }", stages, i > 0 ? ", " : "",
                              exact(filter->stages[i].ohms, UNIT_OHM).text,
                              member(arena, "c", filter->stages[i].farads, UNIT_FARAD));
    }
    return arena_format(arena, "%s: { \"pin\": \"%s\"%s%s, \"stages\": [%s]%s }",
                        json_quote(arena, filter->name), pin_name(arena, setup),
                        member(arena, "pullup", filter->pullup_ohms, UNIT_OHM),
                        member(arena, "supply", filter->supply_volts, UNIT_VOLT), stages,
                        member(arena, "load", filter->load_ohms, UNIT_OHM));
}

void pwm_write_table(const PwmAnalysis *analysis, TableLanguage language, FILE *stream) {
    enum { ROW = 16 };
    Arena arena = {0};
    const PwmSetup *setup = &analysis->setup;
    const bool is_c = language == TABLE_C;
    const char *comment = is_c ? "//" : ";";
    // What is plain enough for SPICE is an identifier in both languages.
    const char *name = spice_name(spice_names_create(&arena, 1),
                                  arena_format(&arena, "%.40s_linear", pwm_filter(setup)->name));
    fprintf(stream, "%s From monsim pwm: %s\n%s %s\n", comment, pwm_pin_text(&arena, setup),
            comment, pwm_parts_text(&arena, setup));
    fprintf(stream, "%s Entry n is the code nearest to n/255 of the way from %s to %s.\n", comment,
            quantity_text(analysis->low_volts, UNIT_VOLT).text,
            quantity_text(analysis->high_volts, UNIT_VOLT).text);
    if (is_c) {
        fprintf(stream, "#include <stdint.h>\n\nstatic const uint8_t %s[256] = {\n", name);
    } else {
        fprintf(stream, "\n%s:\n", name);
    }
    const char *row_start = is_c ? "    " : "        .byte ", *row_end = is_c ? ",\n" : "\n";
    for (size_t i = 0; i < PWM_CODE_COUNT; i++) {
        fprintf(stream, "%s%3u%s", i % ROW == 0 ? row_start : ", ", analysis->linearising[i],
                i % ROW == ROW - 1 ? row_end : "");
    }
    fputs(is_c ? "};\n" : "", stream);
    arena_release(&arena);
}
