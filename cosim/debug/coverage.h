// Which of a firmware's cells a profile saw run, set against all the code that can be found in it.
#pragma once

#include "cosim/debug/listing.h"
#include "cosim/debug/profile.h"
#include "cosim/format/json_out.h"

typedef struct {
    uint32_t first, last;
} AddressRange;

typedef struct {
    const Profile *profile;
    Listing listing;
    size_t ran_cells, read_cells; // of the image; a cell that ran does not count as read
    AddressRange *ranges;         // that ran
    size_t range_count;
} Coverage;

Coverage coverage_make(Arena *arena, const Profile *profile);

// The listing, with each instruction's runs and cycles in front of it.
void coverage_write_listing(const Coverage *coverage, FILE *stream);

// Adds the object "profile".
void json_add_profile(cJSON *parent, const Coverage *coverage);
