// What happened when: events, findings and resets, the video signal, the firmware's decisions, keys
// and DDC traffic, each as a band of labelled spans on the run's time axis.
#pragma once

#include "cosim/replay/replay.h"

enum { BAND_SPAN_LIMIT = 1000 };

typedef enum {
    BAND_EVENTS,
    BAND_ODD_PULSES,
    BAND_ALARMS, // findings, resets and upsets
    BAND_VGA,
    BAND_FIRMWARE,
    BAND_KEYS,
    BAND_DDC,
    BAND_I2C,
    BAND_COUNT,
} BandKind;

typedef enum { TONE_PLAIN, TONE_GOOD, TONE_WARN, TONE_BAD, TONE_IDLE } Tone;
extern const char *const TONE_NAMES[]; // the page's classes
extern const char *const RESET_WORDS[RESET_CAUSE_COUNT];

typedef struct {
    Picoseconds from, to; // the same for a moment
    const char *text;
    Tone tone;
} StorySpan;

typedef struct {
    StorySpan *spans; // the first BAND_SPAN_LIMIT
    size_t count;
    size_t total;
} Band;

typedef struct Story Story;

// `replay` is NULL for a scenario's run.
Story *story_create(Arena *arena, Simulation *simulation, const Replay *replay);

// When it next wants to look at the firmware's variables.
Picoseconds story_deadline(const Story *story);
void story_catch_up(Story *story, Picoseconds now);
void story_finish(Story *story, const RunResult *result);

// An InterestDistance for a Story, from what is known so far.
Picoseconds story_distance(void *context, Picoseconds from, Picoseconds to);

const Band *story_band(const Story *story, BandKind kind);

// Adds the object "bands".
void json_add_story(cJSON *parent, const Story *story);
