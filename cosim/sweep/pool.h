// Does numbered tasks on many threads.
//
// Tasks are handed out in order, and those under way are finished, so when some fail it is always
// the lowest that is reported.
#pragma once

#include "waveforms/base/error.h"

#include <stdatomic.h>
#include <stddef.h>

enum { POOL_THREAD_LIMIT = 1024 };

typedef struct {
    size_t number;
    size_t thread;        // from 0
    atomic_bool *stopped; // a long task should look at it, and give up
} PoolTask;

// Optional; called on the caller's thread many times a second. False stops the pool.
typedef struct {
    bool (*report)(void *context, size_t done, size_t total);
    void *context;
} PoolProgress;

typedef struct {
    size_t task_count;
    size_t threads; // 0 for every core that the process may use
    bool (*work)(void *context, PoolTask task, Error *error);
    void *context;
    PoolProgress progress;
} PoolJob;

// Being stopped is no failure.
bool pool_run(const PoolJob *job, Error *error);
