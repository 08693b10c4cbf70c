// A list of fixed-size records that may be larger than memory: past a small buffer it lives in an
// unnamed temporary file. Once filled, any number of threads can read it.
#pragma once

#include "waveforms/base/error.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef struct Spool Spool;

// An unnamed file in $TMPDIR or /tmp, which vanishes when closed.
FILE *temporary_file(Error *error);

// A record is at most as large as a SpoolReader's buffer.
Spool *spool_create(size_t record_size);
void spool_destroy(Spool *spool);

bool spool_append(Spool *spool, const void *records, size_t count, Error *error);
uint64_t spool_count(const Spool *spool);

// Forgets the records from `count` on. Readers that have seen those must start afresh.
void spool_truncate(Spool *spool, uint64_t count);

// Copies up to `count` records from `first` on, and returns how many there were.
size_t spool_copy(const Spool *spool, uint64_t first, size_t count, void *records);

// A buffered view for reading, as plain data that a snapshot can copy. Set `spool`, zero the rest.
typedef struct {
    const Spool *spool;
    uint64_t first;
    size_t count;
    _Alignas(max_align_t) unsigned char buffer[4096];
} SpoolReader;

// Record `index`, valid until the next call; NULL past the end.
const void *spool_read(SpoolReader *reader, uint64_t index);
