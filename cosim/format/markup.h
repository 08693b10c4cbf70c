// Users' text inside XML, HTML or SVG.
#pragma once

#include <stdio.h>

// Safe between tags and in a quoted attribute. What XML cannot carry becomes '?'.
void markup_write_text(FILE *stream, const char *text);
