#include "board/circuit/island.h"

#include "board/circuit/curve.h"

// Millman's theorem, taken from the first source so that a lone one gives its voltage exactly.
static void solve_constant(Island *island) {
    double first_volts = island->vdd_volts;
    double siemens = 0;
    double amps = 0;
    for (size_t i = 0; i < island->branch_count; i++) {
        const DriveState *state = &island->branches[i].drive.high;
        if (state->ohms == INFINITY) {
            continue;
        }
        const double volts = island_source_volts(island, state);
        if (state->ohms == 0) {
            island->constant_volts = volts;
            island->is_constant_floating = false;
            return;
        }
        first_volts = siemens == 0 ? volts : first_volts;
        const double conductance = 1 / state->ohms;
        siemens += conductance;
        amps += (volts - first_volts) * conductance;
    }
    island->is_constant_floating = siemens == 0;
    island->constant_volts = amps == 0 ? first_volts : first_volts + amps / siemens;
}

void island_classify(Island *island) {
    size_t ideal_count = 0;
    bool is_simple = island->node_count == 1 && island->capacitor_count == 0;
    for (size_t i = 0; i < island->branch_count; i++) {
        const Drive *drive = &island->branches[i].drive;
        ideal_count += drive->low.ohms == 0 || drive->high.ohms == 0;
        is_simple = is_simple && logic_is_steady(&drive->wave);
    }
    island->may_conflict = ideal_count > 1;
    island->is_constant = is_simple;
    if (is_simple) {
        solve_constant(island);
    }
}

// With every capacitor grounded, the largest difference never grows. Otherwise its energy does
// not, and no node exceeds the sum of all capacitor voltages.
double island_reach(const Island *island, const double *differences) {
    double largest = 0;
    double energy = 0;
    double elastance = 0;
    for (size_t c = 0; c < island->capacitor_count; c++) {
        largest = larger(largest, fabs(differences[c]));
        energy += island->capacitors[c].farads * differences[c] * differences[c];
        elastance += 1 / island->capacitors[c].farads;
    }
    return island->has_bridging_capacitor ? sqrt(energy * elastance) : largest;
}

static void widen(double *low, double *high, double value) {
    *low = value < *low ? value : *low;
    *high = larger(*high, value);
}

// The maximum principle: current only flows downhill.
bool island_hull(const Island *island, double *low_volts, double *high_volts) {
    *low_volts = INFINITY;
    *high_volts = -INFINITY;
    if (island->has_bridging_capacitor || island->has_bridging_source) {
        return island->capacitor_count == 0;
    }
    for (size_t c = 0; c < island->capacitor_count; c++) {
        widen(low_volts, high_volts, island->capacitor_volts[c] + island->capacitors[c].rail_volts);
    }
    for (size_t i = 0; i < island->branch_count; i++) {
        const Branch *branch = &island->branches[i];
        if (branch->b == island->node_count && branch->drive.low.ohms != INFINITY) {
            widen(low_volts, high_volts, island_source_volts(island, &branch->drive.low));
        }
        if (branch->b == island->node_count && branch->drive.high.ohms != INFINITY) {
            widen(low_volts, high_volts, island_source_volts(island, &branch->drive.high));
        }
    }
    return true;
}
