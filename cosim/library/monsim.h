// libmonsim: a simulated CRT monitor board inside your own program.
//
//     monsim_error error;
//     monsim_scenario *scenario = monsim_scenario_from_file("board.json");
//     monsim *sim = monsim_start(scenario, &error);
//     monsim_scenario_free(scenario);
//
//     double volts;
//     if (sim && monsim_run_until(sim, 100 * MONSIM_MS, &error) &&
//         monsim_read_volts(sim, "brightness", &volts, &error)) ...
//     monsim_free(sim);
//
// A call that fails returns false or NULL and fills `error`, which may be NULL. The library prints
// nothing and writes no output file. One simulation belongs to one thread at a time; separate ones
// share nothing. Names and JSON are those of a scenario file.
#ifndef MONSIM_H
#define MONSIM_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MONSIM_API __attribute__((visibility("default")))

typedef int64_t monsim_ps; // picoseconds since power-on
#define MONSIM_US INT64_C(1000000)
#define MONSIM_MS (1000 * MONSIM_US)
#define MONSIM_S (1000 * MONSIM_MS)

typedef struct {
    char message[1024]; // the place and the cause
} monsim_error;

typedef struct monsim_scenario monsim_scenario;
typedef struct monsim monsim;
typedef struct monsim_snapshot monsim_snapshot;

MONSIM_API const char *monsim_version(void);

// --- Scenarios. These calls only take notes: monsim_start reads and checks everything.

MONSIM_API monsim_scenario *monsim_scenario_from_file(const char *path);

// "{}" is an empty one to build on. Its inputs are relative to the working directory.
MONSIM_API monsim_scenario *monsim_scenario_from_json(const char *json);

// Like --set PATH=VALUE: monsim_scenario_set(scenario, "mcu.chip", "nt6862").
MONSIM_API void monsim_scenario_set(monsim_scenario *scenario, const char *path, const char *value);

MONSIM_API void monsim_scenario_free(monsim_scenario *scenario);

// --- Running.

// Powers a board on. It does not need `scenario` afterwards.
MONSIM_API monsim *monsim_start(const monsim_scenario *scenario, monsim_error *error);
MONSIM_API void monsim_free(monsim *sim);

// Applies the scenario's events on the way. `time` may lie past the scenario's duration.
MONSIM_API bool monsim_run_until(monsim *sim, monsim_ps time, monsim_error *error);

MONSIM_API monsim_ps monsim_now(const monsim *sim);

// --- Reading, with no side effect.

// A pin, a filter, a ladder or a circuit node.
MONSIM_API bool monsim_read_volts(monsim *sim, const char *signal, double *volts,
                                  monsim_error *error);

// A register of the chip ("DACH0", "VCNT") or of its CPU ("pc", "a").
MONSIM_API bool monsim_read_register(monsim *sim, const char *name, uint32_t *value,
                                     monsim_error *error);

// One cell, by firmware label ("mode") or by address ("$80").
MONSIM_API bool monsim_read_memory(monsim *sim, const char *place, uint32_t *value,
                                   monsim_error *error);

// The measures, DDC results and findings so far, as in result.json. Valid until the next such call.
MONSIM_API const char *monsim_result_json(monsim *sim);

// --- Acting, at the present time.

// Connects a pin or a filter's output to `volts` through `ohms`. INFINITY ohms lets go.
MONSIM_API bool monsim_drive(monsim *sim, const char *signal, double volts, double ohms,
                             monsim_error *error);

// Any event, without its "at": "{\"press\": \"up\", \"for\": \"100ms\"}".
MONSIM_API bool monsim_event(monsim *sim, const char *json, monsim_error *error);

// --- Callbacks, from which a board part of your own is made. They run inside monsim_run_until, at
// their exact time, and may read, act and add callbacks. Returning false ends that run there.

typedef bool monsim_edge_callback(monsim *sim, bool level, void *user);
typedef bool monsim_timer_callback(monsim *sim, void *user);

// At every later edge of the signal's logic level.
MONSIM_API bool monsim_on_edge(monsim *sim, const char *signal, monsim_edge_callback *callback,
                               void *user, monsim_error *error);

// Once, at `time`.
MONSIM_API bool monsim_on_time(monsim *sim, monsim_ps time, monsim_timer_callback *callback,
                               void *user, monsim_error *error);

// --- Snapshots. One holds the whole simulation and its callbacks, but not what `user` points to.
// It can be restored any number of times, into the simulation that it came from.

MONSIM_API monsim_snapshot *monsim_snapshot_take(const monsim *sim);
MONSIM_API bool monsim_snapshot_restore(monsim *sim, const monsim_snapshot *snapshot,
                                        monsim_error *error);
MONSIM_API void monsim_snapshot_free(monsim_snapshot *snapshot);

#ifdef __cplusplus
}
#endif

#endif
