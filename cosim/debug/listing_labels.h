// The labels of a listing: the firmware's own, and made-up ones for whatever else the code refers
// to. Each address has at most one, and each is a name that an assembler takes, used once.
#pragma once

#include "cosim/debug/code_map.h"

// The map's firmware, with those labels.
Firmware listing_labels_make(Arena *arena, const CodeMap *map);
