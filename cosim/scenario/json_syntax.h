// The step before cJSON, which accepts too much and cannot say what is wrong.
#pragma once

#include "waveforms/base/error.h"

// Checks the syntax and the limits of json.h, and blanks comments and trailing commas in place.
// Errors give the line and column, not the file.
bool json_syntax_clean(char *text, Error *error);
