// A list of modes on one chip: their counter windows, the pairs that collide, what a firmware makes
// of each, and all that as a table to build into a firmware.
#pragma once

#include "board/video/counter_windows.h"
#include "cosim/format/json_out.h"
#include "cosim/format/source_table.h"
#include "cosim/replay/firmware_probe.h"

enum { SURVEY_MODE_LIMIT = 255 }; // a mode's number is one byte
#define SURVEY_PLAY_TIME SECOND   // for each mode

typedef struct {
    ModeWindows windows;
    int number;                   // what the firmware calls it; 0 for not recognised
    Picoseconds recognised_after; // TIME_NEVER for not
} SurveyedMode;

typedef struct {
    const SurveyedMode *a, *b;
} ModePair;

// Set `chip` and `setup`, zero the rest, and add modes.
typedef struct {
    const ChipModel *chip;
    CounterSetup setup;
    SurveyedMode modes[SURVEY_MODE_LIMIT];
    size_t mode_count;
    bool played;
} ModeSurvey;

// A timing that is there already is not added again.
bool mode_survey_add(ModeSurvey *survey, const VideoMode *mode, Error *error);

ModePair *mode_survey_collisions(Arena *arena, const ModeSurvey *survey, size_t *count);

// Plays each mode from power-on. `progress` may be NULL.
bool mode_survey_play(ModeSurvey *survey, const ProbeSetup *setup,
                      void (*progress)(void *context, double share), void *context, Error *error);

void json_add_survey(cJSON *result, const ModeSurvey *survey);

void mode_survey_write_table(const ModeSurvey *survey, TableLanguage language, FILE *stream);
