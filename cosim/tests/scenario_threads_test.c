// cJSON writes a global on every parse; under ThreadSanitizer this fails without the lock.
#include "cosim/scenario/scenario.h"
#include "waveforms/tests/support/testing.h"

#include <pthread.h>

enum { THREAD_COUNT = 4, LOAD_COUNT = 20 };

static void *count_filters(void *total) {
    for (int i = 0; i < LOAD_COUNT; i++) {
        Error error;
        Scenario *scenario = scenario_parse(
            "{\"duration\": \"1s\", \"mcu\": {\"chip\": \"nt6861\"}}", "a.json", NULL, &error);
        *(size_t *)total += scenario != NULL ? scenario->board.filter_count : 0;
        scenario_destroy(scenario);
    }
    return NULL;
}

static void scenarios_load_on_many_threads(void **state) {
    (void)state;
    pthread_t threads[THREAD_COUNT];
    size_t totals[THREAD_COUNT] = {0};
    for (size_t i = 0; i < THREAD_COUNT; i++) {
        assert_int_equal(pthread_create(&threads[i], NULL, count_filters, &totals[i]), 0);
    }
    for (size_t i = 0; i < THREAD_COUNT; i++) {
        pthread_join(threads[i], NULL);
        assert_int_equal(totals[i], LOAD_COUNT * 14);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scenarios_load_on_many_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
