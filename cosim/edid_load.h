// Reads an EDID file.
#pragma once

#include "board/ddc/edid.h"
