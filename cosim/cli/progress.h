// Long jobs: the progress bar, and Ctrl-C.
#pragma once

#include "cosim/cli/cli.h"

// Starts the clock for the bar's first second.
void cli_progress_start(Cli *cli);

// `share` runs from 0 to 1. The bar is on standard error, only on a terminal and only after a
// second; printing clears it. Call it as often as you like, from one thread at a time.
// False once Ctrl-C has been caught.
bool cli_progress(Cli *cli, const char *label, double share);
void cli_progress_clear(Cli *cli);

// From now on, the first Ctrl-C only sets the flag. A command that returns with the flag set ends
// with exit status 130. Calling this again clears the flag. SIGTERM is left to end the program, so
// that a killed run never replaces the files of a whole one.
void cli_catch_interrupt(void);
bool cli_interrupted(void); // safe on any thread
