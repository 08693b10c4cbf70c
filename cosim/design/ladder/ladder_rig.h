// A ladder's board in the solver, once for each tolerance corner. The pin's voltage is monotonic in
// every resistor of a ladder, so two corners bound all others.
#pragma once

#include "board/circuit/circuit.h"
#include "cosim/design/ladder/ladder.h"

typedef enum {
    CORNER_KEYS_LOW, // and the pull resistor high: furthest from idle
    CORNER_NOMINAL,
    CORNER_KEYS_HIGH,
    CORNER_COUNT,
} LadderCorner;

// A copy of the check's board, with its ladder's resistors at the corner.
AnalogBoard *ladder_corner_board(Arena *arena, const LadderCheck *check, LadderCorner corner);

typedef struct {
    Arena arena;
    const LadderCheck *check;
    NodeId pin;
    const ElementId *contacts;
    Circuit *circuits[CORNER_COUNT];
    Picoseconds now;
} LadderRig;

// All keys start open. Close the rig also after a failure.
bool ladder_rig_open(LadderRig *rig, const LadderCheck *check, Error *error);
void ladder_rig_close(LadderRig *rig);

void ladder_rig_contact(LadderRig *rig, size_t key, double ohms);
void ladder_rig_hold(LadderRig *rig, size_t key, bool held);

// Where the pin comes to rest.
double ladder_rig_volts(LadderRig *rig, LadderCorner corner);
LadderLevel ladder_rig_level(LadderRig *rig);

// The resistance at which `holds` turns from false to true. It is 0 or infinite where the answer is
// always true or always false.
double ladder_least_ohms(bool (*holds)(void *context, double ohms), void *context);

// The steps of ladder_check that follow from the windows.
void ladder_find_limits(LadderRig *rig, LadderCheck *check);
void ladder_find_crossings(Arena *arena, LadderRig *rig, LadderCheck *check);
