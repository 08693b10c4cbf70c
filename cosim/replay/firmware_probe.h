// A chip with a firmware and nothing but a sync signal, and a way to read what the firmware makes
// of that signal from its variables.
#pragma once

#include "cosim/sim/simulation.h"

typedef enum { VERDICT_MODE, VERDICT_POWER, VERDICT_MUTE, VERDICT_FIELD_COUNT } VerdictField;
extern const char *const VERDICT_FIELD_NAMES[VERDICT_FIELD_COUNT];

enum { VERDICT_UNKNOWN = -1 }; // the firmware has no such variable

// What a firmware has decided.
typedef struct {
    int fields[VERDICT_FIELD_COUNT];
} Verdict;

typedef struct {
    const ChipModel *chip;
    const char *firmware; // a path, "builtin" or "none"; NULL for the built-in one
    const char *labels;   // NULL takes a file beside the firmware: NAME.labels or NAME.lbl
    int64_t clock_hz;     // 0 for the chip's usual one
    // Each a label or an address; NULL for `mode`, `power`, and `muted` or `mute`.
    const char *variables[VERDICT_FIELD_COUNT];
} ProbeSetup;

typedef struct {
    Scenario *scenario;                     // its one event plays `*signal` from time 0
    VgaSignal *signal;                      // may be changed between simulations
    int64_t addresses[VERDICT_FIELD_COUNT]; // each may be VERDICT_UNKNOWN
} FirmwareProbe;

// `name` names the scenario. Release with scenario_destroy(probe->scenario).
bool probe_create(const ProbeSetup *setup, const char *name, Picoseconds duration,
                  FirmwareProbe *probe, Error *error);

// For any scenario's firmware, by the usual labels. It serves probe_verdict only.
FirmwareProbe probe_of_labels(const Scenario *scenario);

#define PROBE_FIRST_LOOK (5 * MILLISECOND) // until the firmware clears it, RAM is random

Verdict probe_verdict(const FirmwareProbe *probe, const Simulation *simulation);

// Whether it shows a picture in a mode that it knows, as far as its variables tell.
bool verdict_is_locked(Verdict verdict);
bool verdict_equal(Verdict a, Verdict b);

// "mode 3, power on, muted".
const char *verdict_describe(Arena *arena, Verdict verdict);
