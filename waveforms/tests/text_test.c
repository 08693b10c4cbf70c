#include "waveforms/base/spool.h"
#include "waveforms/base/text.h"
#include "waveforms/tests/support/testing.h"

#include <string.h>

#define BYTES(literal) ((Bytes){(const uint8_t *)(literal), sizeof(literal) - 1})

static void every_encoding_gives_the_same_text(void **state) {
    (void)state;
    const char *clean = "a long first line, for the quick path\n4µ7 €\n\nend";
    const char *source = scratch_write_text("clean.txt", clean);
    const char *const encodings[] = {"UTF-8",  "UTF-16",   "UTF-16LE", "UTF-16BE",
                                     "UTF-32", "UTF-32BE", "CP1252"};
    const char *const endings[] = {"cat", "sed '$!s/$/\\r/'", "tr '\\n' '\\r'"};
    require_program("iconv");
    for (size_t i = 0; i < COUNT_OF(encodings) * COUNT_OF(endings); i++) {
        shell("%s < %s | iconv -f UTF-8 -t %s > saved.txt", endings[i % 3], source,
              encodings[i / 3]);
        Error error;
        const char *text = text_read(test_arena(), scratch_path("saved.txt"), 1000, &error);
        assert_ok(text != NULL, error);
        assert_string_equal(text, clean);
    }
}

static void marks_vanish_and_surrogates_join(void **state) {
    (void)state;
    Error error;
    assert_string_equal(text_decode(test_arena(), BYTES("\xEF\xBB\xBFx\x1A"), &error), "x");
    assert_string_equal(text_decode(test_arena(), BYTES("\xFF\xFE\x3D\xD8\x00\xDE"), &error),
                        "\xF0\x9F\x98\x80");
    assert_string_equal(text_decode(test_arena(), BYTES(""), &error), "");
}

static void what_is_not_text_is_refused_with_its_line(void **state) {
    (void)state;
    Error error;
    assert_null(text_decode(test_arena(), BYTES("one\ntwo\0three"), &error));
    assert_contains(error.message, "line 2");
    assert_null(text_decode(test_arena(), BYTES("\xFF\xFEx\0y"), &error));
    assert_contains(error.message, "UTF-16");
    assert_null(text_read(test_arena(), scratch_write_text("big", "12345"), 4, &error));
    assert_contains(error.message, "limit");
    assert_int_equal(shell("mkfifo pipe").status, 0);
    assert_null(text_read(test_arena(), scratch_path("pipe"), 4, &error));
    assert_contains(error.message, "pipe, not a file");
}

// With lines of seven bytes, the stream's chunks end at each place in a character and a line end.
static void a_stream_joins_what_its_chunks_split(void **state) {
    (void)state;
    enum { LINES = 80000 };
    Error error;
    FILE *file = temporary_file(&error);
    assert_non_null(file);
    for (int i = 0; i < LINES; i++) {
        fprintf(file, "%d€x\r\n", i % 10);
    }
    fputs("cut", file);
    rewind(file);
    TextStream *stream = text_stream_create(file);
    TextLine line;
    for (int i = 0; i < LINES; i++) {
        assert_ok(text_stream_next(stream, &line, &error), error);
        assert_true(line.ended && line.text[0] == '0' + i % 10 && strcmp(line.text + 1, "€x") == 0);
    }
    assert_true(text_stream_next(stream, &line, &error) && !line.ended);
    assert_int_equal(line.number, LINES + 1);
    assert_true(text_stream_next(stream, &line, &error) && line.text == NULL);
    text_stream_destroy(stream);
    fclose(file);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(marks_vanish_and_surrogates_join),
        cmocka_unit_test(what_is_not_text_is_refused_with_its_line),
        cmocka_unit_test(a_stream_joins_what_its_chunks_split),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
