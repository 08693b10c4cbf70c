// The innermost loop of sampling, in the widest vector lanes that the processor has.
// Every version adds in the same order, so all give the same bits.
#pragma once

#include <stddef.h>

// out[i] = the last column[i] + Σ weights[c] × column c[i]
typedef struct {
    const double *columns; // one for each weight, then one more
    size_t column_step;
    const double *weights;
    size_t weight_count;
    size_t count;
    size_t out_step;
} Mix;

void lanes_mix(const Mix *mix, double *out);
void lanes_mix_portable(const Mix *mix, double *out);
