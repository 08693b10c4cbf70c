// The converter that reads a key ladder: that of one chip, or of several that must all work with
// one set of thresholds.
#pragma once

#include "mcu/chip.h"

enum { LADDER_CHIP_LIMIT = 8 };

typedef struct {
    const ChipModel *chips[LADDER_CHIP_LIMIT]; // all have an ADC, of the same number of bits
    size_t chip_count;
    ChipOptions options; // of the first chip, whose pin numbers the ladders use
    double error_lsb;    // NAN for each datasheet's own
    bool full_range;     // keys may lie outside the linear range
} LadderAdc;

// Both ends are included.
typedef struct {
    int low, high;
} CodeRange;

// Shares of VDD.
typedef struct {
    double low, high;
} ShareRange;

LadderAdc ladder_adc_of(const ChipModel *chip, const ChipOptions *options);
LadderAdc ladder_adc_only(const LadderAdc *adc, size_t chip);

int ladder_adc_steps(const LadderAdc *adc);
double ladder_adc_error(const LadderAdc *adc); // the largest of any chip

// On the first chip, with no error.
int ladder_adc_code(const LadderAdc *adc, double share);

// All that any of the chips can read from an input in this range, error included.
CodeRange ladder_adc_codes(const LadderAdc *adc, ShareRange input);

// The inputs that can read as a code in this range; infinite where they go on past a rail.
ShareRange ladder_adc_inputs(const LadderAdc *adc, CodeRange codes);

// Where all the chips are linear, whatever `full_range` says.
ShareRange ladder_adc_linear(const LadderAdc *adc);
bool ladder_adc_is_linear(const LadderAdc *adc, ShareRange input);

// "nt6861 and nt68p61a".
const char *ladder_adc_name(Arena *arena, const LadderAdc *adc);

// The n of the first chip's pin ADn, or SIZE_MAX where the pin is no input of the converter.
size_t ladder_adc_channel(const LadderAdc *adc, PinId pin);
