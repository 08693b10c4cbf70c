// report.html: one page that tells all about a run, and needs no other file and no network.
//
//     Report *report = report_attach(run, NULL, &error);   // before run_execute
//     ... run_execute ...
//     report_write(report);                                // before run_commit
#pragma once

#include "cosim/replay/replay.h"

typedef struct Report Report;

// The run must have a folder, and owns the report. `replay` is NULL for a scenario's run.
Report *report_attach(Run *run, const Replay *replay, Error *error);

// run_commit tells of a failure to write.
void report_write(Report *report);
