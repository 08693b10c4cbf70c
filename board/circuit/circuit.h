// The one analog solver. It splits a netlist into islands at the rails and solves each in closed
// form, with no time step.
//
// The times given to one circuit never decrease, except that a reading or a meter may go back as
// far as the last change. An island's state moves only when something in it changes, so no reading,
// meter or sampler alters another's result by a bit. Several changes at one instant count as one:
// the states between them move no charge and are no conflict.
#pragma once

#include "board/circuit/netlist.h"
#include "waveforms/drive.h"

enum {
    CIRCUIT_MAX_NODES = 4096,
    CIRCUIT_MAX_PARTS = 16384,
    ISLAND_MAX_NODES = 256,
    ISLAND_MAX_CAPACITORS = 128,
    ISLAND_MAX_PARTS = 1024, // besides the capacitors
    ISLAND_MAX_WAVES = 64,
};

typedef struct Circuit Circuit;

// State goes in the arena, so that a snapshot holds it. Errors name the node or element at fault.
Circuit *circuit_create(Arena *arena, const Netlist *netlist, Error *error);
void circuit_destroy(Circuit *circuit);

// A switch's ohms or a source's volts.
void circuit_set_value(Circuit *circuit, ElementId element, Picoseconds at, double value);
void circuit_set_drive(Circuit *circuit, ElementId driver, Picoseconds at, const Drive *drive);

// Set once a change has left an island with no solution, such as two ideal sources in conflict.
// Readings mean nothing from then on. Otherwise NULL. Ask after an instant's last change: until
// time moves on, another change can still undo a conflict.
const Error *circuit_fault(const Circuit *circuit);

// A node that nothing holds (no path to a source, no capacitor) reads VDD.
double circuit_volts(Circuit *circuit, NodeId node, Picoseconds at);

// No resistive path leads to a source or a driver that is on.
bool circuit_is_floating(Circuit *circuit, NodeId node, Picoseconds at);

typedef struct {
    double mean, min, max;
} VoltSummary;

// One period of what the node tends to if nothing changes again.
VoltSummary circuit_steady_state(Circuit *circuit, NodeId node, Picoseconds at);

// Two nodes can affect one another only if this is the same for both. Each rail has its own.
size_t circuit_island_of(const Circuit *circuit, NodeId node);

// Hears what each switch, source and driver does from `at` on. A switch comes as a steady drive of
// its ohms, and a source as one of its volts.
typedef void CircuitTap(void *context, ElementId element, Picoseconds at, const Drive *drive);

// Tells the tap of the present state of each, and then of every change. A circuit has one tap.
void circuit_tap(Circuit *circuit, Picoseconds at, CircuitTap *tap, void *context);

// --- Meters: the exact mean and extremes of a node from a start to a stop. Idle ones cost nothing.

typedef struct Meter Meter;

// Without `extremes`, min and max are NAN.
Meter *circuit_add_meter(Circuit *circuit, NodeId node, bool extremes);
void meter_start(Meter *meter, Picoseconds at);
VoltSummary meter_stop(Meter *meter, Picoseconds at);

// --- Samplers: nodes on a regular grid. Frame n covers ticks [n, n + 1) × stride_ticks of a clock.

// A point is taken at the start of its frame.
typedef enum { SAMPLE_MEAN, SAMPLE_POINT, SAMPLE_MIN, SAMPLE_MAX } SampleKind;

typedef struct {
    const NodeId *nodes;
    size_t node_count;
    Clock clock; // its origin is not in the past
    int64_t stride_ticks;
    int64_t frame_count; // it stops after this many
    SampleKind kind;
} SamplerSetup;

typedef struct Sampler Sampler;

Sampler *circuit_add_sampler(Circuit *circuit, const SamplerSetup *setup);

// When its buffer is full or its last frame ends; take its frames by then. TIME_NEVER when done.
Picoseconds sampler_deadline(const Sampler *sampler);

// The frames finished by `at` and not yet taken, interleaved; valid until the next call on the
// circuit.
const double *sampler_take(Sampler *sampler, Picoseconds at, size_t *frame_count);

// --- Comparators: a node as a logic signal. Where the level provably follows a driver's wave, the
// output is that wave or its inverse; otherwise it is a steady level for each solved crossing.

typedef uint32_t ComparatorId; // numbered from 0

// Its first output is always reported.
ComparatorId circuit_add_comparator(Circuit *circuit, NodeId node, Picoseconds at,
                                    double rise_volts, double fall_volts);

// When circuit_next_change should next be called. After a change to an island with a comparator,
// that is the time of the change. It is cheap to ask.
Picoseconds circuit_deadline(const Circuit *circuit);

// Gives one comparator whose output differs from `at` on; false when there are no more.
bool circuit_next_change(Circuit *circuit, Picoseconds at, ComparatorId *comparator,
                         LogicWave *output);

// --- Limits: what a driver's node and current may reach.

typedef enum { LIMIT_MAX_VOLTS, LIMIT_MIN_VOLTS, LIMIT_AMPS } LimitKind;

typedef struct {
    ElementId driver;
    double min_volts;
    double max_volts, max_vdd_share; // the limit is max_volts + max_vdd_share × VDD
    double max_amps;
    // A current counts only from this long after each switching, so that emptying a small capacitor
    // is no breach. A state that ends sooner is judged by what its current would have been by then.
    Picoseconds amps_grace;
    void *context;
    // At most once for each kind and each stretch between two changes of the island, when that
    // stretch ends. `at` is when the limit was first passed.
    void (*breach)(void *context, ElementId driver, LimitKind kind, Picoseconds at, double worst,
                   double limit);
} Limit;

void circuit_add_limit(Circuit *circuit, const Limit *limit);

// Reports the breaches in the stretches still open at `at`. No stretch is reported twice.
void circuit_check_limits(Circuit *circuit, Picoseconds at);
