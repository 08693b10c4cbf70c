// The NT6861 with an OTP ROM, a low-voltage reset and an ADC curve of its own.
#include "mcu/chips/nt6861.h"

// The datasheet's table, at 5 V. Each voltage is taken as the middle of its code.
static const struct {
    double volts;
    unsigned code;
} CURVE[] = {
    {0.12, 0},  {0.37, 1},  {0.53, 7},  {0.78, 10}, {1.00, 14}, {1.28, 17}, {1.54, 20},
    {1.79, 23}, {2.03, 27}, {2.27, 30}, {2.51, 33}, {2.76, 36}, {3.00, 40}, {3.25, 43},
    {3.50, 46}, {3.75, 49}, {3.99, 52}, {4.22, 56}, {4.46, 63}, {4.70, 63}, {4.95, 63},
};

static unsigned adc_code(double share_of_vdd) {
    const double volts = fmin(fmax(share_of_vdd * 5, CURVE[0].volts), 5);
    size_t upper = 1;
    while (upper + 1 < COUNT_OF(CURVE) && CURVE[upper].volts < volts) {
        upper++;
    }
    const size_t lower = upper - 1;
    const double along = (volts - CURVE[lower].volts) / (CURVE[upper].volts - CURVE[lower].volts);
    return CURVE[lower].code + (unsigned)(along * (CURVE[upper].code - CURVE[lower].code) + 0.5);
}

#define OTP_NAME(name) name
static const PinInfo PINS[] = {
    NT6861_PINS(OTP_NAME),
    {{"RESET", "VPP"}, NT6861_RESET, .min_volts = -0.2, .max_volts = 12.75, .vpp_volts = 10.5},
};

static const ControllerDesign DESIGN = {
    .layer = &NT6861_LAYER,
    .reset_below_volts = 4.0,
    .shortest_dip = MICROSECOND,
    .dip_hold = 10 * MILLISECOND,
    .otp_vdd_max_volts = 6.5,
};

const ChipModel CHIP_NT68P61A = {
    NT6861_MODEL,
    .name = "nt68p61a",
    .description = "The NT6861 with a 24 KiB OTP ROM and a low-voltage reset",
    .rom_sizes = {24 * 1024},
    .pins = PINS,
    .pin_count = COUNT_OF(PINS),
    .adc = &(const AdcInfo){NT6861_ADC, .code = adc_code},
    .design = &DESIGN,
};
