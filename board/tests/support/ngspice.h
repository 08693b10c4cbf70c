// ngspice as a referee: runs a netlist with tight tolerances and gives a node's voltage over time.
// Skips the test where ngspice is not installed.
#pragma once

#include "board/circuit/circuit.h"

// A driver's drive from time 0 on. Its resistances are not 0.
typedef struct {
    ElementId driver;
    Drive drive;
} SpiceDrive;

typedef struct {
    const Netlist *netlist;
    const SpiceDrive *drives;
    size_t drive_count;
    NodeId node;
    double seconds, max_step_seconds;
} SpiceRun;

typedef struct {
    double *seconds, *volts;
    size_t count;
} SpiceTrace;

SpiceTrace ngspice_run(const SpiceRun *run);

// Both draw straight lines between ngspice's points.
double spice_trace_volts(const SpiceTrace *trace, double at);
VoltSummary spice_trace_summary(const SpiceTrace *trace, double from, double to);

// The agreement that monsim promises: 0.2 % + 0.2 mV.
static inline double spice_tolerance(double volts) {
    return 0.002 * fabs(volts) + 0.0002;
}
