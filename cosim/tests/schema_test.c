// Keeps scenario.schema.json in step with the reader.
#include "cosim/scenario/read_ddc.h"
#include "cosim/scenario/read_programmer.h"
#include "cosim/scenario/read_vga.h"
#include "cosim/scenario/reader.h"
#include "cosim/tests/support/program.h"
#include "mcu/chips/catalog.h"
#include "waveforms/base/names.h"

#include <string.h>

#define SCHEMA SOURCE_DIR "/scenarios/scenario.schema.json"

static const JsonShape *const SHAPES[] = {
    &SCENARIO_SHAPE, &MCU_SHAPE,     &FIRMWARE_SHAPE,   &BOARD_SHAPE,      &FILTER_SHAPE,
    &STAGE_SHAPE,    &LADDER_SHAPE,  &LADDER_KEY_SHAPE, &EVENT_SHAPE,      &VDD_FILE_SHAPE,
    &RECORD_SHAPE,   &MEASURE_SHAPE, &VGA_SHAPE,        &VGA_FAULT_SHAPE,  &DDC_SHAPE,
    &MEMORY_SHAPE,   &BUTTON_SHAPE,  &PIXEL_SHAPE,      &PROGRAMMER_SHAPE, &TOLERANCES_SHAPE,
};

static const cJSON *definitions(void) {
    return pick(parse_json(read_whole_file(SCHEMA, NULL)), "$defs");
}

static void check_shape(const cJSON *definition, const JsonShape *shape) {
    for (size_t i = 0; i < shape->key_count; i++) {
        const cJSON *property = pick(definition, test_format("properties.%s", shape->keys[i]));
        if (pick(property, "description") == NULL && pick(property, "$ref") == NULL) {
            fail_msg("the schema does not describe %s.%s", shape->name, shape->keys[i]);
        }
    }
    if (pick_count(definition, "properties") != shape->key_count) {
        fail_msg("the schema's %s has keys that the reader lacks", shape->name);
    }
    assert_false(pick_bool(definition, "additionalProperties"));
    assert_int_equal(cJSON_GetArraySize(pick(definition, "required")), shape->required_count);
    for (size_t i = 0; i < shape->required_count; i++) {
        assert_string_equal(pick_text(definition, test_format("required[%zu]", i)), shape->keys[i]);
    }
}

static void objects_have_the_readers_keys(void **state) {
    (void)state;
    const cJSON *all = definitions();
    for (size_t i = 0; i < COUNT_OF(SHAPES); i++) {
        check_shape(pick(all, SHAPES[i]->name), SHAPES[i]);
    }
    size_t object_count = 0;
    for (const cJSON *definition = all->child; definition != NULL; definition = definition->next) {
        object_count += pick(definition, "properties") != NULL;
    }
    assert_int_equal(object_count, COUNT_OF(SHAPES));
}

static void no_shape_is_left_out_of_this_test(void **state) {
    (void)state;
    const ShellResult found =
        shell("cat '%s'/cosim/scenario/*.c | grep -c 'JSON_SHAPE('", SOURCE_DIR);
    assert_string_equal(found.out, test_format("%zu\n", COUNT_OF(SHAPES)));
}

// The reader's complaint about a wrong word lists the right ones.
static void choices_are_the_readers(void **state) {
    (void)state;
    static const struct {
        const char *object, *key, *setting;
    } CHOICES[] = {
        {"ladder", "wiring", "board.ladders.osd.wiring=?"},
        {"record", "sample", "record[0].sample=?"},
        {"record", "encoding", "record[0].encoding=?"},
        {"measure", "resets", "measure.m.resets=?"},
        {"vga", "sync", "events[0].vga.sync=?"},
        {"vga", "dpms", "events[0].vga.dpms=?"},
        {"vga", "hsync_polarity", "events[0].vga.hsync_polarity=?"},
        {"vga_fault", "kind", "events[0].vga.faults=[{\"at\":0,\"kind\":\"?\"}]"},
        {"ddc", "protocol", "events[1].ddc.protocol=?"},
        {"ddc", "style", "events[1].ddc.style=?"},
    };
    scratch_write_json("s.json",
                       "{'duration':'1s', 'mcu':{'chip':'nt6861'},"
                       "'events':[{'at':0,'vga':'640x480@60'}, {'at':0,'ddc':{'read':'edid'}}],"
                       "'record':[{'file':'a.wav','signals':['AD0']}]}");
    const cJSON *all = definitions();
    for (size_t i = 0; i < COUNT_OF(CHOICES); i++) {
        const cJSON *words =
            pick(all, test_format("%s.properties.%s.enum", CHOICES[i].object, CHOICES[i].key));
        const char **names = ARENA_NEW(test_arena(), const char *, pick_count(words, ""));
        for (size_t word = 0; word < pick_count(words, ""); word++) {
            names[word] = pick_text(words, test_format("[%zu]", word));
        }
        char list[400];
        names_list(list, sizeof list, names, pick_count(words, ""));
        assert_refused(monsim("check s.json --set '%s'", CHOICES[i].setting),
                       test_format("(there are %s)", list));
    }
}

static ShellResult validate(const char *files) {
    if (shell("/usr/bin/python3 -c 'import jsonschema'").status != 0) {
        print_message("skipped: python3-jsonschema is not installed\n");
        skip();
    }
    return shell("/usr/bin/python3 '%s/cosim/tests/support/validate_scenario.py' '%s' %s 2>&1",
                 SOURCE_DIR, SCHEMA, files);
}

static void the_examples_and_templates_are_valid(void **state) {
    (void)state;
    for (size_t i = 0; i < chip_count(); i++) {
        assert_int_equal(
            monsim("init %s.made --schema --chip %s", chip_at(i)->name, chip_at(i)->name).status,
            0);
    }
    assert_int_equal(shell("grep -rl '\"duration\":' --include='*.json' --exclude='*.schema.json' "
                           "'%s/scenarios' | xargs -r -d '\\n' cp -t .",
                           SOURCE_DIR)
                         .status,
                     0);
    const ShellResult result = validate("*.made $(ls *.json | grep -v schema)");
    assert_string_equal(result.out, "");
    assert_int_equal(result.status, 0);
}

static void mistakes_are_invalid(void **state) {
    (void)state;
    scratch_write_json("bad.txt",
                       "{'duration':5, 'mcu':{'chip':'z80', 'clok':1}, 'events':[{'at':0}]}");
    const ShellResult result = validate("bad.txt");
    assert_int_equal(result.status, 1);
    assert_contains(result.out, "bad.txt: duration:");
    assert_contains(result.out, "bad.txt: mcu.chip:");
    assert_contains(result.out, "'clok'");
    assert_contains(result.out, "bad.txt: events.0:");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(objects_have_the_readers_keys),
        cmocka_unit_test(no_shape_is_left_out_of_this_test),
        cmocka_unit_test(choices_are_the_readers),
        cmocka_unit_test(the_examples_and_templates_are_valid),
        cmocka_unit_test(mistakes_are_invalid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
