#include "waveforms/base/random.h"
#include "waveforms/base/spool.h"
#include "waveforms/tests/support/testing.h"

#include <stdlib.h>

typedef struct {
    uint64_t number, square, generation;
} Record;

static void fill(Spool *spool, uint64_t count, uint64_t generation) {
    Error error;
    for (uint64_t n = spool_count(spool); n < count; n++) {
        assert_ok(spool_append(spool, &(Record){n, n * n, generation}, 1, &error), error);
    }
}

static void records_come_back_in_any_order_after_a_cut(void **state) {
    (void)state;
    enum { CUT = 30001, COUNT = 70000 };
    Spool *spool = spool_create(sizeof(Record));
    fill(spool, 50000, 1);
    spool_truncate(spool, CUT);
    fill(spool, COUNT, 2);
    SpoolReader reader = {.spool = spool};
    Random random = random_stream(1, "spool");
    for (uint64_t i = 0; i < COUNT + 5000; i++) {
        const uint64_t n = i < COUNT ? i : random_below(&random, COUNT);
        const Record *record = spool_read(&reader, n);
        assert_true(record->number == n && record->square == n * n);
        assert_int_equal(record->generation, n < CUT ? 1 : 2);
    }
    assert_null(spool_read(&reader, COUNT));
    Record *all = ARENA_NEW(test_arena(), Record, COUNT);
    assert_int_equal(spool_copy(spool, 10, COUNT, all), COUNT - 10);
    assert_int_equal(all[COUNT - 11].number, COUNT - 1);
    spool_destroy(spool);
}

static void a_missing_temporary_folder_is_an_output_error(void **state) {
    (void)state;
    const char *folder = scratch_path("absent");
    setenv("TMPDIR", folder, 1);
    Spool *spool = spool_create(1);
    Error error;
    assert_false(spool_append(spool, arena_allocate(test_arena(), 1, 1 << 20), 1 << 20, &error));
    assert_int_equal(error.kind, ERROR_OUTPUT);
    assert_contains(error.message, "TMPDIR");
    spool_destroy(spool);
    unsetenv("TMPDIR");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_come_back_in_any_order_after_a_cut),
        cmocka_unit_test(a_missing_temporary_folder_is_an_output_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
