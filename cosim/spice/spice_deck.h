// What the files behind spice_export.h share.
#pragma once

#include "cosim/sim/simulation.h"
#include "cosim/spice/spice_export.h"
#include "cosim/spice/spice_text.h"
#include "cosim/spice/spice_track.h"

// Stands in for 0 Ω, which SPICE cannot switch.
#define SPICE_WIRE_OHMS 1e-3

// A driver or a switch passes conductance × its voltage − amps − vdd_conductance × VDD.
//
// Rounding in ngspice's time leaves a trace of a pulse just outside its edges, and a trace of a
// wire would drain a pin. So a driver's wire to ground has a track of its own, which counts only
// above half of SPICE_WIRE_SIEMENS.
typedef enum {
    TRACK_CONDUCTANCE,
    TRACK_WIRE_CONDUCTANCE,
    TRACK_AMPS,
    TRACK_VDD_CONDUCTANCE,
    TRACK_COUNT,
} TrackKind;
#define SPICE_WIRE_SIEMENS 1.0
enum { TRACK_VOLTS = 0 }; // all that a source has

typedef struct {
    const char *name;   // without SPICE's letter for its kind; NULL where the part is left out
    SpiceTrack *tracks; // NULL for a resistor or a capacitor
    bool varies[TRACK_COUNT];
    Drive drive; // not yet on the tracks
    Picoseconds since;
} DeckPart;

typedef struct {
    Arena *arena;
    const Scenario *scenario;
    Simulation *simulation;
    const Netlist *netlist;
    SpiceNames *names;
    const char **node_names; // NULL for a node that is left out
    DeckPart *parts;
    double shortest_period_seconds;
    SpiceSummary *summary;
} SpiceDeck;

// ngspice must run a little past the duration to have a point there.
static inline Picoseconds spice_end(const SpiceDeck *deck) {
    return deck->scenario->duration + 10 * SPICE_EDGE;
}

// The measures that .meas can take.
static inline bool spice_can_measure(const Measure *measure) {
    return measure->unit == UNIT_VOLT;
}

// Each is for after the run, when the tracks are finished.
void spice_write_parts(SpiceDeck *deck, FILE *stream);
void spice_write_analysis(SpiceDeck *deck, Picoseconds max_step, FILE *stream);
