#include "waveforms/base/names.h"
#include "waveforms/base/random.h"
#include "waveforms/tests/support/testing.h"

#include <stdlib.h>

static void snapshots_restore_in_any_order(void **state) {
    (void)state;
    Arena arena = {0};
    struct {
        int *items;
        size_t count;
    } *list = arena_allocate(&arena, 1, sizeof *list);
    ARENA_APPEND(&arena, list->items, list->count, 7);
    ArenaSnapshot *early = arena_snapshot(&arena);
    list->items[0] = 0;
    for (int i = 1; i < 100; i++) {
        ARENA_APPEND(&arena, list->items, list->count, i);
    }
    ArenaSnapshot *late = arena_snapshot(&arena);

    arena_restore(early);
    assert_int_equal(list->count, 1);
    assert_int_equal(list->items[0], 7);
    ARENA_APPEND(&arena, list->items, list->count, -1);
    arena_restore(late);
    assert_int_equal(list->count, 100);
    for (int i = 0; i < 100; i++) {
        assert_int_equal(list->items[i], i);
    }
    free(early);
    free(late);
    arena_release(&arena);
}

static void the_nearest_word_is_suggested(void **state) {
    (void)state;
    const char *const keys[] = {"duration", "events", "record", "measure"};
    assert_string_equal(names_nearest("duraiton", keys, 4), "duration");
    assert_string_equal(names_nearest("Measurements", keys, 4), "measure");
    assert_null(names_nearest("colour", keys, 4));
    Error error;
    size_t index = 0;
    assert_true(names_choose("RECORD", keys, 4, "key", &index, &error));
    assert_int_equal(index, 2);
    assert_false(names_choose("event", keys, 4, "key", &index, &error));
    assert_string_equal(error.message, "unknown key \"event\"; did you mean \"events\"? "
                                       "(there are duration, events, record and measure)");
}

static void lists_shrink_runs_and_fit_their_buffer(void **state) {
    (void)state;
    const char *const pins[] = {"DAC8", "DAC9", "DAC10", "AD0", "AD1", "RESET"};
    char text[64];
    names_list(text, sizeof text, pins, 6);
    assert_string_equal(text, "DAC8 to DAC10, AD0, AD1 and RESET");
    names_list(text, 24, pins, 6);
    assert_string_equal(text, "DAC8 to DAC10, AD0, ...");
}

static void random_numbers_follow_the_published_sequence(void **state) {
    (void)state;
    Random random = {0}; // SplitMix64's first output for state 0
    assert_int_equal(random_next(&random), UINT64_C(0xE220A8397B1DCDAF));
    double sum = 0, squares = 0;
    for (int i = 0; i < 40000; i++) {
        const double value = random_normal(&random);
        sum += value, squares += value * value;
    }
    assert_near(sum / 40000, 0, 0.02);
    assert_near(squares / 40000, 1, 0.03);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(snapshots_restore_in_any_order),
        cmocka_unit_test(the_nearest_word_is_suggested),
        cmocka_unit_test(lists_shrink_runs_and_fit_their_buffer),
        cmocka_unit_test(random_numbers_follow_the_published_sequence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
