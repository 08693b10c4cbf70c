// What `pwm` and `pwm design` print, put in the result, and write.
#pragma once

#include "cosim/cli/file_flags.h"
#include "cosim/design/pwm/pwm_design.h"
#include "cosim/design/pwm/pwm_preview.h"

// What the options ask for, read before the work begins.
typedef struct {
    double *wanted_volts;
    size_t wanted_count;
    PwmPreview preview; // its seconds are 0 where they were not given
} PwmRequests;

bool pwm_read_requests(Cli *cli, const PwmSetup *setup, PwmRequests *requests);
bool pwm_write_files(Cli *cli, const PwmAnalysis *analysis, const PwmRequests *requests);

// Each prints, and fills the result.
void pwm_show_analysis(Cli *cli, const PwmAnalysis *analysis, const PwmRequests *requests);
void pwm_show_design(Cli *cli, const PwmGoal *goal, const PwmAnalysis *analysis);
void pwm_show_conflict(Cli *cli, const PwmGoal *goal, const PwmDesign *design);

// The pull-up, supply, stages and load, and the same as a scenario's text.
void pwm_add_parts(Cli *cli, cJSON *parent, const PwmSetup *setup);
