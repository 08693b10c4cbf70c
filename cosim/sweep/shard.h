// Shard files. Each holds the whole plan of its sweep and the outcome of its own runs, so merging
// needs neither the scenario nor its inputs.
//
// A file is one JSON object a line: the heading, the plan, each point, each run, the findings, and
// last a checksum of all the lines before.
#pragma once

#include "cosim/sweep/sweep.h"

enum { SHARD_FORMAT = 1, SHARD_LIMIT = 100000 };

// What tells the shards of one sweep from those of another.
typedef enum {
    IDENTITY_VERSION,
    IDENTITY_SCENARIO,
    IDENTITY_SEED,
    IDENTITY_FLAGS,
    IDENTITY_INPUTS,
    IDENTITY_COUNT,
} IdentityField;

typedef struct {
    const char *fields[IDENTITY_COUNT];
} SweepIdentity;

// "I/N", with I from 1.
bool shard_parse(const char *text, Shard *shard, Error *error);

// Reads the inputs, of which the first is the scenario. Their contents count, not their folders.
bool sweep_identify(Arena *arena, const Sweep *sweep, const char *version,
                    const char *const *inputs, size_t input_count, SweepIdentity *identity,
                    Error *error);

// All its runs must be done. The stream's error flag tells of a failure.
void shard_write(FILE *stream, const Sweep *sweep, const SweepIdentity *identity, Shard shard);

// Zeroed, it is empty. Release it with arena_release(&merge.sweep.arena).
typedef struct {
    Sweep sweep;
    SweepIdentity identity;
    uint64_t plan_digest;
    const char *first_path;
    const char **paths; // of each shard; NULL until it is read
    size_t shard_count;
} ShardMerge;

// `path` names the file in messages. After a failure the merge can only be released.
bool shard_merge_add(ShardMerge *merge, FILE *file, const char *path, Error *error);

// Fails where a shard is missing.
bool shard_merge_finish(const ShardMerge *merge, Error *error);
