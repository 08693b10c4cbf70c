// Plays a voltage: a steady level, or a recording whose every sample holds until the next and whose
// last holds for good.
#pragma once

#include "waveforms/base/spool.h"
#include "waveforms/drive.h"

typedef struct {
    double volts;
    const Spool *tape; // of VoltStep, from time 0; NULL for a level
} VoltSource;

typedef struct {
    double volts;
    Picoseconds deadline; // of the next step
    Picoseconds start;
    uint64_t next_step;
    SpoolReader reader;
} VoltPlayer;

void volt_player_start(VoltPlayer *player, Picoseconds now, VoltSource source);
void volt_player_advance(VoltPlayer *player, Picoseconds now);
