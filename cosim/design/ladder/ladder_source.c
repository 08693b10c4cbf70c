#include "cosim/design/ladder/ladder_export.h"
#include "waveforms/quantity.h"

#include <string.h>

// Only what can neither end a comment nor continue it, in either language.
static void write_comment_text(FILE *stream, const char *text) {
    for (; *text != '\0'; text++) {
        const bool is_safe = *text >= ' ' && *text <= '~' && strchr("\\*?", *text) == NULL;
        fputc(is_safe ? *text : '_', stream);
    }
}

static void write_heading(const LadderCheck *check, const char *open, const char *close,
                          FILE *stream) {
    Arena arena = {0};
    const Ladder *ladder = check->ladder;
    fprintf(stream, "%s AD%zu on %s: %s ohm pull-%s, %s keys, tolerance %s %%.%s\n", open,
            check->channel, ladder_adc_name(&arena, &check->adc),
            decimal_text(ladder->pull_ohms).text, ladder->pulls_down ? "down" : "up",
            ladder->wiring == LADDER_SERIES ? "series" : "parallel",
            decimal_text(round(check->tolerance * 1e6) / 1e4).text, close);
    fprintf(stream, "%s One line a key: lowest code, then highest. Any other code is no key.%s\n",
            open, close);
    for (size_t i = 0; i < check->finding_count; i++) {
        fprintf(stream, "%s WARNING: ", open);
        write_comment_text(stream, check->findings[i].message);
        fprintf(stream, "%s\n", close);
    }
    arena_release(&arena);
}

static void write_key_comment(const LadderCheck *check, size_t key, FILE *stream) {
    fprintf(stream, "%zu: ", key + 1);
    write_comment_text(stream, ladder_key_name(check, key));
    fprintf(stream, ", %s ohm, %s V", decimal_text(check->ladder->keys[key].ohms).text,
            decimal_text(round(check->keys[key].level.volts * 100) / 100).text);
}

void ladder_write_ca65(const LadderCheck *checks, size_t count, FILE *stream) {
    for (const LadderCheck *check = checks; check < checks + count; check++) {
        write_heading(check, ";", "", stream);
        if (count > 1) {
            fprintf(stream, "AD%zu_KEY_COUNT = %zu\nad%zu_key_windows:\n", check->channel,
                    check->ladder->key_count, check->channel);
        }
        for (size_t key = 0; key < check->ladder->key_count; key++) {
            const CodeRange window = check->keys[key].window;
            fprintf(stream, "        .byte %2d, %2d    ; ", window.low, window.high);
            write_key_comment(check, key, stream);
            fputc('\n', stream);
        }
    }
}

// In C89, which is what cc65 takes.
static void write_c_ladder(const LadderCheck *check, FILE *stream) {
    const size_t channel = check->channel;
    write_heading(check, "/*", " */", stream);
    fprintf(stream,
            "#define AD%zu_KEY_COUNT %zu\n"
            "static const unsigned char ad%zu_key_windows[AD%zu_KEY_COUNT][2] = {\n",
            channel, check->ladder->key_count, channel, channel);
    for (size_t key = 0; key < check->ladder->key_count; key++) {
        const CodeRange window = check->keys[key].window;
        fprintf(stream, "    {%2d, %2d}%c /* ", window.low, window.high,
                key + 1 < check->ladder->key_count ? ',' : ' ');
        write_key_comment(check, key, stream);
        fputs(" */\n", stream);
    }
    fprintf(stream,
            "};\n\n"
            "/* The key's number, or 0 for none. */\n"
            "static unsigned char ad%zu_key(unsigned char code) {\n"
            "    unsigned char key = AD%zu_KEY_COUNT;\n"
            "    while (key > 0 && (code < ad%zu_key_windows[key - 1][0] ||\n"
            "                       code > ad%zu_key_windows[key - 1][1])) {\n"
            "        --key;\n"
            "    }\n"
            "    return key;\n"
            "}\n\n",
            channel, channel, channel, channel);
}

void ladder_write_c(const LadderCheck *checks, size_t count, FILE *stream) {
    fprintf(stream, "#ifndef AD%zu_KEY_COUNT\n\n", checks[0].channel);
    for (size_t i = 0; i < count; i++) {
        write_c_ladder(&checks[i], stream);
    }
    fputs("#endif\n", stream);
}
