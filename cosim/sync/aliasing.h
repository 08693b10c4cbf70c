// An H that is sampled too slowly leaves a slower pattern, which can look like a steady H itself.
#pragma once

#include "cosim/sync/timeline.h"

#define ALIAS_SAMPLES_A_LINE 16 // with more, an H is what it seems

// Whether the capture is too slow for some of the line rates that monitors take.
bool may_alias_h(const SyncChannels *channels);

// False where the stretch has no H.
bool h_is_alias(const SyncChannels *channels, const Stretch *stretch);
