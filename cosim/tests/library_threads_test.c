#include "cosim/library/monsim.h"
#include "waveforms/tests/support/testing.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static const char *const CHIPS[] = {"nt6861", "nt68p61a", "nt6862", "wt6018", "nt6861", "nt6862"};

// Returns the result's JSON, or the error.
static void *simulate(void *chip) {
    monsim_scenario *scenario = monsim_scenario_from_file(SOURCE_DIR "/scenarios/wav_replay.json");
    monsim_scenario_set(scenario, "mcu.chip", chip);
    monsim_error error;
    monsim *sim = monsim_start(scenario, &error);
    const bool ok = sim != NULL &&
                    monsim_event(sim, "{\"press\": \"up\", \"for\": \"1s\"}", &error) &&
                    monsim_run_until(sim, MONSIM_S, &error);
    char *text = strdup(ok ? monsim_result_json(sim) : error.message);
    monsim_free(sim);
    monsim_scenario_free(scenario);
    return text;
}

static void simulations_on_threads_do_not_interfere(void **state) {
    (void)state;
    pthread_t threads[COUNT_OF(CHIPS)];
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        assert_int_equal(pthread_create(&threads[i], NULL, simulate, (void *)CHIPS[i]), 0);
    }
    for (size_t i = 0; i < COUNT_OF(CHIPS); i++) {
        void *together = NULL;
        assert_int_equal(pthread_join(threads[i], &together), 0);
        char *alone = simulate((void *)CHIPS[i]);
        assert_contains(alone, "00ffffffffffff00");
        assert_string_equal(together, alone);
        free(together);
        free(alone);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(simulations_on_threads_do_not_interfere)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
