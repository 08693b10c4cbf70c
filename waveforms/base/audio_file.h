// libsndfile on top of a stream, for the audio reader and writer.
#pragma once

#include <sndfile.h>
#include <stdbool.h>
#include <stdio.h>

// Set `stream`, and keep the struct in place until sf_close(handle).
typedef struct {
    FILE *stream;
    SNDFILE *handle;
    int failure; // the errno of the first write or seek that failed
    int open_status;
} AudioFile;

// From the start of the stream. `mode` is SFM_READ or SFM_WRITE.
bool audio_file_open(AudioFile *file, int mode, SF_INFO *info);

// Why the last call failed.
const char *audio_file_problem(const AudioFile *file);
