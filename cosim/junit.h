// Runs as JUnit XML, for CI servers: a suite for each scenario, and in it a case for each
// expectation and one for the run itself. It holds no times, so equal runs give equal bytes.
#pragma once

#include "cosim/result.h"

typedef struct JunitSuite JunitSuite;

// Set `arena`, zero the rest.
typedef struct {
    Arena *arena;
    JunitSuite *suites;
    size_t suite_count;
} Junit;

// Copies what it needs. Under `strict`, findings fail the run's own case.
void junit_add(Junit *junit, const RunResult *result, bool strict);

// The stream's error flag tells of a failure.
void junit_write(FILE *stream, const Junit *junit);
