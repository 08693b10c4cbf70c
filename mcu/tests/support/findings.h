// Picks from what a chip has found.
#pragma once

#include "mcu/finding.h"

// The first with that code, or NULL.
static inline const Finding *findings_find(const Findings *findings, FindingCode code) {
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->items[i].code == code) {
            return &findings->items[i];
        }
    }
    return NULL;
}
