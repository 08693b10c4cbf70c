// The keys of a board's ladders: opens and closes their switches, with seeded bounce.
//
// A contact first changes at the moment of the press or release, chatters at random, and is at rest
// when the ladder's bounce time has passed.
#pragma once

#include "board/analog.h"
#include "board/circuit/circuit.h"

typedef struct Keypad Keypad;

Keypad *keypad_create(Arena *arena, const AnalogNetlist *analog, Circuit *circuit, uint64_t seed);

// Holds the key until now + length. Overlapping presses make one long one.
void keypad_press(Keypad *keypad, size_t ladder, size_t key, Picoseconds now, Picoseconds length);

Picoseconds keypad_deadline(const Keypad *keypad);
void keypad_wake(Keypad *keypad, Picoseconds now);

// What the ladders on `pin` have been doing since `since`; ANALOG_WIRED where there is none.
AnalogSource keypad_source(const Keypad *keypad, PinId pin, Picoseconds since);
