// libsndfile opens a truncated file without complaint, so the header is compared with the file.
#pragma once

#include <stdint.h>
#include <stdio.h>

// The offset at which the header says that the samples end. 0 where it does not say: in a format
// without a length, and in a file that was written to a pipe. Moves the file's position.
uint64_t audio_declared_end(FILE *file);
