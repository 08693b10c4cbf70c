#include "cosim/format/json_out.h"
#include "cosim/scenario/json.h"
#include "cosim/tests/support/program.h"

#include <math.h>
#include <string.h>

static Error error;
static JsonDocument document;

static bool parse(const char *text) {
    json_release(&document);
    document = (JsonDocument){.path = "dir/a.json", .arena = test_arena(), .error = &error};
    return json_parse(&document, text);
}

static Json value_of(const char *text) {
    assert_ok(parse(test_format("{\"x\": [0, {\"y\": %s}]}", text)), error);
    return json_member(json_next(json_first(json_member(json_root(&document), "x"))), "y");
}

static void comments_and_trailing_commas_are_accepted(void **state) {
    (void)state;
    assert_ok(parse("// one\n{\"a\": \"http://x /* y */,}\", /* two\n */ \"b\": [1, 2, // "
                    "three\n],\xC2\xA0}"),
              error);
    assert_string_equal(pick_text(document.root, "a"), "http://x /* y */,}");
    assert_int_equal(pick_count(document.root, "b"), 2);
}

static void syntax_errors_have_a_line_a_column_and_a_cause(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"{\"a\": 1}},\n\"b\": 2}", "dir/a.json: line 1, column 9: '}' comes after the end"},
        {"{\"µΩ\": 1\n  \"b\": 2}", "line 2, column 3: expected ',' or '}'"},
        {"{\"µΩ\" 1}", "line 1, column 7: expected ':'"},
        {"{\"a\": [1,\n2", "line 2, column 2: the text ends"},
        {"{\"a\": \"b}\n", "line 1, column 7: this text has no closing quote"},
        {"{\"a\": 10ms}", "text needs quotes: \"10ms\""},
        {"{\"a\": 0xC0}", "text needs quotes: \"0xC0\""},
        {"{\"a\": 01}", "01 is not a JSON number"},
        {"{\"a\": 1.}", "1. is not a JSON number"},
        {"{\"a\": NaN}", "NaN is not a JSON number"},
        {"{\"a\": 4,7}", "decimal comma"},
        {"{'a': 1}", "straight double quotes"},
        {"{\"a\": “b”}", "straight double quotes"},
        {"{a: 1}", "expected a key in double quotes, not 'a'"},
        {"{\"a\": \"c:\\dir\"}", "line 1, column 10: a backslash"},
        {"{\"a\": \"•\\x\"}", "save the file as UTF-8"},
        {"{\"a\": \"x\\u0000y\"}", "\\u0000 is not a character"},
        {"{\"a\": \"\\ud800\"}", "\\ud800 is not a character"},
        {"{# remark\n}", "a comment starts with //"},
        {"{/* open }", "never closed"},
        {"[1,,2]", "expected a value, not ','"},
        {"[,]", "expected a value, not ','"},
        {" // nothing\n", "it is empty"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_false(parse(CASES[i][0]));
        assert_contains(error.message, CASES[i][1]);
    }
}

static void nesting_has_a_limit(void **state) {
    (void)state;
    char text[2 * JSON_DEPTH_LIMIT + 1] = {0};
    memset(text, '[', JSON_DEPTH_LIMIT);
    memset(text + JSON_DEPTH_LIMIT, ']', JSON_DEPTH_LIMIT);
    assert_true(parse(text));
    assert_false(parse(test_format("[%s]", text)));
    assert_contains(error.message, "nested deeper than the limit");
}

static void repeated_keys_are_refused_at_any_depth(void **state) {
    (void)state;
    assert_false(parse("{\"a\": [{\"b\": 1, \"c\": 2, \"\\u0062\": 3}]}"));
    assert_string_equal(error.message, "dir/a.json: a[0].b: the key \"b\" is repeated");
}

static void keys_are_checked_with_their_case(void **state) {
    (void)state;
    const JsonShape shape = JSON_SHAPE("test", 1, "duration", "title");
    assert_true(
        json_check_object(value_of("{\"duration\": 1, \"comment\": [], \"$schema\": 2}"), &shape));
    assert_false(json_check_object(value_of("{\"duraton\": 1}"), &shape));
    assert_contains(error.message,
                    "x[1].y.duraton: unknown key \"duraton\"; did you mean \"duration\"?");
    assert_false(json_check_object(value_of("{\"Duration\": 1}"), &shape));
    assert_contains(error.message, "did you mean \"duration\"?");
    assert_false(json_present(json_member(value_of("{\"Duration\": 1}"), "duration")));
    assert_false(json_check_object(value_of("{\"title\": 1}"), &shape));
    assert_contains(error.message, "x[1].y: the key \"duration\" is missing");
}

static void integers_are_whole_and_in_range(void **state) {
    (void)state;
    static const char *const SPELLINGS[] = {"192", "1.92e2", "\"0xC0\"", "\"$C0\"", "\"C0h\""};
    static const char *const WRONG[] = {"1.5",   "256",   "-1",   "4294967488",
                                        "1e300", "1e999", "true", "\"\""};
    int64_t integer = 0;
    for (size_t i = 0; i < COUNT_OF(SPELLINGS); i++, integer = 0) {
        assert_ok(json_integer(value_of(SPELLINGS[i]), 0, 255, &integer), error);
        assert_int_equal(integer, 192);
    }
    for (size_t i = 0; i < COUNT_OF(WRONG); i++) {
        assert_false(json_integer(value_of(WRONG[i]), 0, 255, &integer));
        assert_contains(error.message, "dir/a.json: x[1].y: ");
    }
    assert_false(json_integer(value_of("9007199254740993"), 0, INT64_MAX, &integer));
    assert_contains(error.message, "loses digits");
}

static void quantities_are_finite_and_times_have_units(void **state) {
    (void)state;
    const QuantityRange any = {UNIT_OHM, 0, INFINITY};
    double ohms = 7;
    Picoseconds time = 1;
    assert_true(json_quantity(json_member(value_of("{}"), "absent"), any, &ohms));
    assert_near(ohms, 7, 0);
    assert_true(json_quantity(value_of("\"4,7 kΩ\""), any, &ohms));
    assert_near(ohms, 4700, 0);
    assert_false(json_quantity(value_of("1e999"), any, &ohms));
    assert_false(json_quantity(value_of("null"), any, &ohms));
    assert_true(json_time(value_of("0"), &time));
    assert_int_equal(time, 0);
    assert_false(json_time(value_of("10"), &time));
    assert_contains(error.message, "unit");
}

static void inputs_are_relative_to_the_document_and_noted_once(void **state) {
    (void)state;
    const char *path = "";
    const Json value = value_of("\"b/c.wav\"");
    assert_true(json_input_path(value, &path) && json_input_path(value, &path));
    assert_string_equal(path, "dir/b/c.wav");
    assert_int_equal(document.input_count, 1);
    assert_true(json_input_path(value_of("\"/c.wav\""), &path));
    assert_string_equal(path, "/c.wav");
}

static const char *written(cJSON *value) {
    FILE *stream = fopen(scratch_path("out.json"), "w");
    assert_non_null(stream);
    json_write(stream, value);
    fclose(stream);
    cJSON_Delete(value);
    return read_whole_file(scratch_path("out.json"), NULL);
}

static void written_numbers_read_back_exactly(void **state) {
    (void)state;
    double values[2000] = {0.1 + 0.2, 5e-324, 1.7976931348623157e308, 0x1p53 + 2};
    for (size_t i = 4; i < COUNT_OF(values); i++) {
        values[i] = sin((double)i) * pow(10, (double)(i % 41) - 20);
    }
    cJSON *object = cJSON_CreateObject();
    json_add_numbers(object, "all", values, COUNT_OF(values));
    const cJSON *item = pick(parse_json(written(object)), "all[0]");
    for (size_t i = 0; i < COUNT_OF(values); i++, item = item->next) {
        assert_true(item->valuedouble == values[i]);
    }
}

static void results_are_plain_json(void **state) {
    (void)state;
    cJSON *object = cJSON_CreateObject();
    json_add_number(object, "nan", NAN);
    json_add_time(object, "time", 600 * MILLISECOND);
    json_add_text(object, "text", "µ\t\xFF");
    json_add_bytes(object, "bytes", (const uint8_t[]){0, 0xAB}, 2);
    assert_string_equal(written(object), "{\n  \"nan\": null,\n  \"time\": 0.6,\n  \"text\": "
                                         "\"µ\\t?\",\n  \"bytes\": \"00ab\"\n}\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(comments_and_trailing_commas_are_accepted),
        cmocka_unit_test(syntax_errors_have_a_line_a_column_and_a_cause),
        cmocka_unit_test(nesting_has_a_limit),
        cmocka_unit_test(repeated_keys_are_refused_at_any_depth),
        cmocka_unit_test(keys_are_checked_with_their_case),
        cmocka_unit_test(integers_are_whole_and_in_range),
        cmocka_unit_test(quantities_are_finite_and_times_have_units),
        cmocka_unit_test(inputs_are_relative_to_the_document_and_noted_once),
        cmocka_unit_test(written_numbers_read_back_exactly),
        cmocka_unit_test(results_are_plain_json),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
