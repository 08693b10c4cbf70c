#include "cosim/design/ladder/ladder_adc.h"

#include "waveforms/base/names.h"

static const double ROUNDING = 1e-9; // a divider that lands on a limit is on it

LadderAdc ladder_adc_of(const ChipModel *chip, const ChipOptions *options) {
    return (LadderAdc){.chips = {chip}, .chip_count = 1, .options = *options, .error_lsb = NAN};
}

LadderAdc ladder_adc_only(const LadderAdc *adc, size_t chip) {
    LadderAdc only = *adc;
    only.chips[0] = adc->chips[chip];
    only.chip_count = 1;
    return only;
}

int ladder_adc_steps(const LadderAdc *adc) {
    return 1 << adc->chips[0]->adc->bits;
}

static double error_of(const LadderAdc *adc, size_t chip) {
    return isnan(adc->error_lsb) ? adc->chips[chip]->adc->error_lsb : adc->error_lsb;
}

double ladder_adc_error(const LadderAdc *adc) {
    double largest = 0;
    for (size_t i = 0; i < adc->chip_count; i++) {
        largest = fmax(largest, error_of(adc, i));
    }
    return largest;
}

// Whole steps of error move the code, and the rest of a step moves the input.
static int code_with_error(const AdcInfo *info, double share, double error_lsb) {
    const int steps = 1 << info->bits, whole = (int)error_lsb;
    const double input = share + (error_lsb - whole) / steps;
    const int code = (int)info->code(input < 0 ? 0 : input > 1 ? 1 : input) + whole;
    return code < 0 ? 0 : code >= steps ? steps - 1 : code;
}

int ladder_adc_code(const LadderAdc *adc, double share) {
    return code_with_error(adc->chips[0]->adc, share, 0);
}

CodeRange ladder_adc_codes(const LadderAdc *adc, ShareRange input) {
    CodeRange all = {ladder_adc_steps(adc), 0};
    for (size_t i = 0; i < adc->chip_count; i++) {
        const int low = code_with_error(adc->chips[i]->adc, input.low, -error_of(adc, i));
        const int high = code_with_error(adc->chips[i]->adc, input.high, error_of(adc, i));
        all.low = low < all.low ? low : all.low;
        all.high = high > all.high ? high : all.high;
    }
    return all;
}

static bool reaches(const LadderAdc *adc, double share, int code, bool surely) {
    const CodeRange codes = ladder_adc_codes(adc, (ShareRange){share, share});
    return (surely ? codes.low : codes.high) >= code;
}

static double least_input(const LadderAdc *adc, int code, bool surely) {
    double below = 0, above = 1;
    if (reaches(adc, below, code, surely)) {
        return -INFINITY;
    }
    if (!reaches(adc, above, code, surely)) {
        return INFINITY;
    }
    while (above - below > 1e-12) {
        const double middle = (below + above) / 2;
        *(reaches(adc, middle, code, surely) ? &above : &below) = middle;
    }
    return above;
}

ShareRange ladder_adc_inputs(const LadderAdc *adc, CodeRange codes) {
    return (ShareRange){least_input(adc, codes.low, false), least_input(adc, codes.high + 1, true)};
}

ShareRange ladder_adc_linear(const LadderAdc *adc) {
    ShareRange range = {0, 1};
    for (size_t i = 0; i < adc->chip_count; i++) {
        range.low = fmax(range.low, adc->chips[i]->adc->linear_low);
        range.high = fmin(range.high, adc->chips[i]->adc->linear_high);
    }
    return range;
}

bool ladder_adc_is_linear(const LadderAdc *adc, ShareRange input) {
    const ShareRange linear = ladder_adc_linear(adc);
    return input.low >= linear.low - ROUNDING && input.high <= linear.high + ROUNDING;
}

const char *ladder_adc_name(Arena *arena, const LadderAdc *adc) {
    const char *names[LADDER_CHIP_LIMIT];
    for (size_t i = 0; i < adc->chip_count; i++) {
        names[i] = adc->chips[i]->name;
    }
    char list[200];
    names_list(list, sizeof list, names, adc->chip_count);
    return arena_format(arena, "%s", list);
}

size_t ladder_adc_channel(const LadderAdc *adc, PinId pin) {
    for (size_t channel = 0; channel < adc->chips[0]->adc->channel_count; channel++) {
        if (chip_adc_pin(adc->chips[0], channel) == pin) {
            return channel;
        }
    }
    return SIZE_MAX;
}
