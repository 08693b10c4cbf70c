// The recorder that fills a Replay's outcomes, decisions and upsets as its run goes on.
#pragma once

#include "cosim/replay/replay.h"

Recorder *replay_watch_create(Replay *replay, Error *error);
