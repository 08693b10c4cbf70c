// What the writer and the reader of shard files share.
#pragma once

#include "cosim/sweep/shard.h"

extern const char *const IDENTITY_KEYS[IDENTITY_COUNT];
extern const char *const UNIT_KEYS[UNIT_RATIO + 1]; // unit_name does not tell a ratio from a count

// FNV-1a, 64 bits. It guards against accidents, not against forgery.
#define DIGEST_START UINT64_C(0xCBF29CE484222325)
uint64_t digest_add(uint64_t digest, const void *bytes, size_t size);
ShortText digest_text(uint64_t digest);
