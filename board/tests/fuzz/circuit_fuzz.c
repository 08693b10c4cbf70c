// Small netlists with wild values and random changes: whatever is accepted gives finite readings
// that agree with one another.
#include "board/circuit/circuit.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>

enum { MAX_NODES = 8, MAX_PARTS = 16, MAX_STEPS = 12, FRAMES = 200 };

typedef struct {
    const uint8_t *next, *end;
} Bytes;

static uint32_t take(Bytes *bytes, size_t limit) {
    return bytes->next < bytes->end && limit > 0 ? (uint32_t)(*bytes->next++ % limit) : 0;
}

static double take_ohms(Bytes *bytes) {
    const uint32_t code = take(bytes, 26);
    return code == 0 ? INFINITY : code == 1 ? 0 : pow(10, code / 2.0 - 3.5);
}

static double take_volts(Bytes *bytes) {
    return (double)take(bytes, 16) - 3;
}

static Element take_element(Bytes *bytes, size_t node_count) {
    Element element = {.kind = (ElementKind)take(bytes, ELEMENT_DRIVER + 1), .name = "part"};
    element.a = take(bytes, node_count);
    element.b = take(bytes, node_count);
    element.value = element.kind == ELEMENT_CAPACITOR ? pow(10, -2.0 - take(bytes, 11))
                    : element.kind == ELEMENT_SOURCE  ? take_volts(bytes)
                                                      : take_ohms(bytes);
    return element;
}

static void change_something(Bytes *bytes, const Netlist *netlist, Circuit *circuit,
                             Picoseconds at) {
    static const int64_t CLOCKS[] = {8000000, 4000000, 7159091, 1000};
    const ElementId id = take(bytes, netlist->element_count);
    const ElementKind kind = netlist->elements[id].kind;
    if (kind == ELEMENT_DRIVER) {
        const Clock clock = {0, CLOCKS[take(bytes, COUNT_OF(CLOCKS))]};
        const LogicWave wave = logic_pulses(clock, 256, 0, take(bytes, 256), true);
        const DriveState low = drive_to_ground(take_ohms(bytes));
        const Drive drive = drive_switched(wave, low, drive_to_vdd(take_ohms(bytes)));
        circuit_set_drive(circuit, id, at, &drive);
    } else if (kind == ELEMENT_SWITCH || kind == ELEMENT_SOURCE) {
        circuit_set_value(circuit, id, at,
                          kind == ELEMENT_SWITCH ? take_ohms(bytes) : take_volts(bytes));
    }
}

static void require_within(double volts, VoltSummary range) {
    if (!(volts >= range.min - 1e-5 && volts <= range.max + 1e-5 && fabs(volts) < 1e6)) {
        abort();
    }
}

static void ignore_breach(void *context, ElementId driver, LimitKind kind, Picoseconds at,
                          double worst, double limit) {
    (void)context, (void)driver, (void)kind, (void)at, (void)limit;
    if (!isfinite(worst)) {
        abort();
    }
}

// Watches a node for FRAMES strides in every way there is.
static void cross_check(Circuit *circuit, NodeId node, Picoseconds at, Picoseconds stride) {
    ComparatorId comparator;
    LogicWave output;
    circuit_next_change(circuit, at, &comparator, &output);
    Meter *meter = circuit_add_meter(circuit, node, true);
    Sampler *sampler = circuit_add_sampler(
        circuit, &(SamplerSetup){&node, 1, {at, SECOND}, stride, FRAMES, SAMPLE_MEAN});
    meter_start(meter, at);
    const double point = circuit_volts(circuit, node, at + stride * FRAMES / 3);
    const VoltSummary range = meter_stop(meter, at + stride * FRAMES);
    size_t count;
    const double *frames = sampler_take(sampler, at + stride * FRAMES, &count);
    double mean = 0;
    for (size_t i = 0; i < count; i++) {
        require_within(frames[i], range);
        mean += frames[i] / FRAMES;
    }
    require_within(point, range);
    require_within(mean, (VoltSummary){.min = range.mean, .max = range.mean});
}

static void exercise(Bytes *bytes, const Netlist *netlist, Circuit *circuit) {
    for (ElementId id = 0; id < netlist->element_count; id++) {
        if (netlist->elements[id].kind == ELEMENT_DRIVER) {
            circuit_add_limit(circuit,
                              &(Limit){id, -0.3, 0.3, 1, 0.02, NANOSECOND, NULL, ignore_breach});
        }
    }
    circuit_add_comparator(circuit, take(bytes, netlist->node_count), 0, 2, 0.8);
    Picoseconds at = 0;
    for (int step = 0; step < MAX_STEPS && bytes->next < bytes->end; step++) {
        change_something(bytes, netlist, circuit, at);
        if (circuit_fault(circuit) != NULL) {
            return;
        }
        const Picoseconds stride = 5 * NANOSECOND << take(bytes, 15);
        cross_check(circuit, take(bytes, netlist->node_count), at, stride);
        at += stride * FRAMES;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Bytes bytes = {data, data + size};
    Arena arena = {0};
    Netlist netlist = netlist_create(&arena, 5);
    for (uint32_t count = 1 + take(&bytes, MAX_NODES); count > 0; count--) {
        netlist_add_node(&netlist, "node");
    }
    for (uint32_t count = 1 + take(&bytes, MAX_PARTS); count > 0; count--) {
        netlist_add(&netlist, take_element(&bytes, netlist.node_count));
    }
    Error error;
    Circuit *circuit = circuit_create(&arena, &netlist, &error);
    if (circuit != NULL) {
        exercise(&bytes, &netlist, circuit);
    }
    circuit_destroy(circuit);
    arena_release(&arena);
    return 0;
}
