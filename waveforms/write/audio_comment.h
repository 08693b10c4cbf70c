// What an audio file has no field for travels in its comment:
//
//     full_scale=16; channels=brightness,AD0
//
// In a name, "%", ",", ";" and control characters are written as "%" and two hex digits.
#pragma once

#include "waveforms/base/memory.h"

// libsndfile skips a comment of 2 KiB or more, so names past this size are left out.
#define AUDIO_COMMENT_SIZE 2000

// `names` may be NULL.
void audio_comment_format(char comment[AUDIO_COMMENT_SIZE], double full_scale,
                          const char *const *names, size_t count);

// Sets `*full_scale` and each of `names` only where the comment gives it.
void audio_comment_parse(Arena *arena, const char *comment, double *full_scale, const char **names,
                         size_t count);
