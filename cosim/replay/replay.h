// Plays a capture's sync to a chip, and tells what its counters read and what its firmware decided.
//
//     Replay *replay = replay_start(analysis, &options, &error);
//     ... run_add_recorder(replay->run, ...) for whatever else should follow the run ...
//     bool ok = replay != NULL && replay_execute(replay, &error) && run_commit(replay->run,
//     &error); replay_destroy(replay);
//
// `at` is a time in the run. It is also the time in the capture until the tape first loops.
#pragma once

#include "cosim/replay/firmware_probe.h"
#include "cosim/run.h"
#include "cosim/sync/sync_tape.h"

#define REPLAY_LEAD_IN (450 * MILLISECOND) // the built-in firmware decides within 400 ms
#define REPLAY_TAIL (1500 * MILLISECOND)   // after the last odd pulse or change
enum { DECISION_LIMIT = 10000 };           // listed, and as many upsets

typedef struct {
    ProbeSetup probe;
    TapePlan plan;
    Picoseconds duration; // 0 for the capture, or more to leave REPLAY_TAIL
    RunOptions run;
} ReplayOptions;

typedef struct {
    Picoseconds at, capture_at;
    Verdict verdict;
} Decision;

// The firmware let go of a mode while the signal stayed in it.
typedef struct {
    Picoseconds at, capture_at;
    const SyncAnomaly *cause; // the last odd pulse shortly before; NULL for none
    Picoseconds delay;        // from that pulse
    Picoseconds recovery;     // until it was locked again; TIME_NEVER if it never was
} Upset;

typedef struct {
    uint32_t usual, least, most;
    int64_t majority; // how far `usual` is ahead
} CounterRange;

// What the chip and the firmware made of one segment of the capture.
typedef struct {
    bool counted; // it lasted long enough for the counters to settle
    CounterRange hcnt, vcnt;
    Verdict verdict;          // at its end
    Picoseconds began;        // in the run; TIME_NEVER if the run did not get there
    Picoseconds locked_after; // from there; TIME_NEVER for never
} SegmentOutcome;

typedef struct {
    Arena arena;
    const SyncAnalysis *analysis;
    FirmwareProbe probe;
    Run *run;

    bool sees_decisions;      // the firmware has at least one of the variables
    SegmentOutcome *outcomes; // one for each of the analysis's segments
    Decision *decisions;
    size_t decision_count;
    Upset *upsets;
    size_t upset_count;
    const char **notes; // sentences on how the capture was played
    size_t note_count;
} Replay;

// The analysis must have a main segment, and outlive the replay.
Replay *replay_start(const SyncAnalysis *analysis, const ReplayOptions *options, Error *error);

// Runs it, and adds the replay's own members to run_json.
bool replay_execute(Replay *replay, Error *error);

bool replay_ever_locked(const Replay *replay);

void replay_destroy(Replay *replay);
