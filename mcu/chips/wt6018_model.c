#include "mcu/chips/wt6018.h"

// Resistances are the datasheet's worst cases: 0.4 V low at the rated current, 3.5 V high at 6 mA.
#define PULL_UP_OHMS 22e3

// clang-format off
#define DRIVER(amps) .max_amps = (amps), .low_ohms = 0.4 / (amps), .high_ohms = 250
#define WITHIN_VDD .min_volts = -0.3, .max_volts = 0.3, .max_vdd_share = 1
#define PLAIN .rise_volts = 2.25, .fall_volts = 2.25
#define SCHMITT .rise_volts = 3.0, .fall_volts = 1.5, .takes_edges = true
#define PORT WITHIN_VDD, DRIVER(5e-3), .pull_up_ohms = PULL_UP_OHMS
#define STRONG_PORT WITHIN_VDD, DRIVER(10e-3), .pull_up_ohms = PULL_UP_OHMS, PLAIN
#define OPEN_DRAIN .min_volts = -0.3, .max_volts = 10.5, DRIVER(5e-3), PLAIN
#define SYNC_INPUT WITHIN_VDD, DRIVER(5e-3), .rise_volts = 2.0, .fall_volts = 0.8, .takes_edges = true

static const PinInfo PINS[] = {
    {{"DAC8", "PA0", "DA8"}, PORT, PLAIN},   {{"DAC9", "PA1", "DA9"}, PORT, PLAIN},
    {{"DAC10", "PA2", "DA10"}, PORT, PLAIN}, {{"DAC11", "PA3", "DA11"}, PORT, PLAIN},
    {{"DAC12", "PA4", "DA12"}, PORT, PLAIN}, {{"DAC13", "PA5", "DA13"}, PORT, PLAIN},
    {{"VSYNCO", "PA6", "VSO"}, PORT, PLAIN}, {{"HSYNCO", "PA7", "HSO"}, PORT, PLAIN},
    {{"HALFO", "PB0", "HLFO"}, PORT, PLAIN},
    {{"HALFI", "PB1", "HLFI"}, PORT, PLAIN, .takes_edges = true},
    {{"PB2"}, PORT, PLAIN},
    {{"PATTERN", "PB3", "PAT"}, PORT, PLAIN},
    {{"PB4"}, PORT, PLAIN},
    {{"PB5"}, PORT, PLAIN},
    {{"PB6", "IRQ", "IRQB", "/IRQ"}, PORT, PLAIN, .takes_edges = true},
    {{"AD0", "PC0", "ADC0"}, STRONG_PORT}, {{"AD1", "PC1", "ADC1"}, STRONG_PORT},
    {{"PC2"}, STRONG_PORT}, {{"PC3"}, STRONG_PORT}, {{"PC4"}, STRONG_PORT},
    {{"PC5"}, STRONG_PORT}, {{"PC6"}, STRONG_PORT}, {{"PC7"}, STRONG_PORT},
    {{"SCL", "PD0", "SCL0"}, PORT, SCHMITT},
    {{"SDA", "PD1", "SDA0"}, PORT, SCHMITT},
    {{"DAC0", "DA0"}, OPEN_DRAIN}, {{"DAC1", "DA1"}, OPEN_DRAIN}, {{"DAC2", "DA2"}, OPEN_DRAIN},
    {{"DAC3", "DA3"}, OPEN_DRAIN}, {{"DAC4", "DA4"}, OPEN_DRAIN}, {{"DAC5", "DA5"}, OPEN_DRAIN},
    {{"DAC6", "DA6"}, OPEN_DRAIN}, {{"DAC7", "DA7"}, OPEN_DRAIN},
    {{"HSYNCI", "HSYNC"}, SYNC_INPUT},
    {{"VSYNCI", "VSYNC"}, SYNC_INPUT},
    {{"RESET", "/RESET"}, PORT, SCHMITT},
};

#define LOW_BITS(stem, end) stem "6" end, stem "5" end, stem "4" end, stem "3" end, stem "2" end, stem "1" end, stem "0" end
#define ALL_BITS(stem, end) {stem "7" end, LOW_BITS(stem, end)}
#define DUTY(number) DUTY_REGISTER(number, number, "DA" #number "_")

static const RegisterInfo REGISTERS[] = {
    DUTY(0), DUTY(1), DUTY(2), DUTY(3), DUTY(4), DUTY(5), DUTY(6),
    DUTY(7), DUTY(8), DUTY(9), DUTY(10), DUTY(11), DUTY(12), DUTY(13),
    {"PD", WT6018_PD, true, true, {[6] = "PD1R", "PD0R"}, {[3] = "ENPD", "PD1OE", "PD0OE", "PD1W", "PD0W"}, 0},
    {"PAEN", WT6018_PAEN, false, true, {0},
     {"EHO", "EVO", "EDA13", "EDA12", "EDA11", "EDA10", "EDA9", "EDA8"}, 0},
    {"PA", WT6018_PA, true, true, ALL_BITS("PA", "R"), ALL_BITS("PA", "W"), 0xFF},
    {"PBOE", WT6018_PBOE, false, true, {0}, {NULL, LOW_BITS("PB", "OE")}, 0},
    {"PB", WT6018_PB, true, true, {NULL, LOW_BITS("PB", "R")}, {NULL, LOW_BITS("PB", "W")}, 0xFF},
    {"PCOE", WT6018_PCOE, false, true, {0}, ALL_BITS("PC", "OE"), 0},
    {"PC", WT6018_PC, true, true, ALL_BITS("PC", "R"), ALL_BITS("PC", "W"), 0xFF},
#define TWO_NAMES(read_name, write_name, ...) {read_name, __VA_ARGS__}, {write_name, __VA_ARGS__}
    TWO_NAMES("FREQH", "FREECON", WT6018_FREQH, true, true, {"F9", "F8", "F7", "F6", "F5", "F4", "F3", "F2"},
              {[2] = "ENPAT", "PAT1", "PAT0", "SELF", "H64K", "H48K"}, 0),
    TWO_NAMES("SYNCSTS", "SYNCON", WT6018_SYNCSTS, true, true,
              {"H/V", NULL, "H_POL", "V_POL", "OVF2", "OVF1", "F1", "F0"},
              {[2] = "ENHLF", "HALF", "HLFPO", "H+V", "HOP", "VOP"}, 0),
    {"DDCDAT", WT6018_DDCDAT, true, true, NUMBERED_BITS("D"), NUMBERED_BITS("D"), 0xFF},
    TWO_NAMES("DDCSTS", "DDCADR", WT6018_DDCSTS, true, true, {"DDC2B", "ADDR", "RW", "START", "STOP"},
              {LOW_BITS("A", ""), "ENACK"}, 0xA0),
    TWO_NAMES("INTSTS", "INTEN", WT6018_INTSTS, true, true, {"EXT", "TIM", "SYNC", "DDC", "IRQ", "TOUT", "FRDY"},
              {"IEN_X", "IEN_T", "IEN_S", "IEN_D", "EDGE", "RDDC"}, 0),
    {"TIMER", WT6018_TIMER, true, true, NUMBERED_BITS("TM"), NUMBERED_BITS("TM"), 0},
    {"CLRWDT", WT6018_CLRWDT, false, true, {0}, {0}, 0},
    TWO_NAMES("ADCDAT", "ADCEN", WT6018_ADCDAT, true, true,
              {"AD13", "AD12", "AD11", "AD10", "AD03", "AD02", "AD01", "AD00"}, {[6] = "ENAD1", "ENAD0"}, 0),
    COUNT_REGISTER("HCNT"), COUNT_REGISTER("VCNT"),
};
// clang-format on

static unsigned adc_code(double share_of_vdd) {
    return adc_straight_code(share_of_vdd, 4, 0);
}

// The datasheet gives no curve, linear range, error or rule for a moving input.
static const AdcInfo ADC = {
    .channel_count = 2,
    .bits = 4,
    .linear_low = 0,
    .linear_high = 1,
    .error_lsb = 0.5,
    .steady_lsb = INFINITY,
    .conversion_ticks = 16384,
    .code = adc_code,
    .pull_up_ohms = PULL_UP_OHMS,
};

static const SyncInfo SYNC = {
    .h_min_hz = 122.07,
    .h_max_hz = 124.8e3,
    .v_min_hz = 30.5,
    .v_max_hz = 31.25e3,
    .widths = {.h_min = 250e-9, .v_min = 250e-9},
    .v_step_ticks = 256,
    .h_gate_ticks = {65536},
    .h_count_max = 0x3FF,
    .v_count_max = 0x3FF,
};

static const PwmInfo PWM = {
    .channel_count = WT6018_DEDICATED_PWMS + WT6018_SHARED_PWMS,
    .steps_per_tick = 2,
    .lowest_code = 1,
    .push_pull = 0x3F00,
};

const ChipModel CHIP_WT6018 = {
    .name = "wt6018",
    .description = "Weltrend 6502 monitor controller: 14 PWMs, two 4-bit ADC inputs, DDC1/2B",
    .ops = &CONTROLLER_OPS,
    .cpu = &CPU_6502,
    .default_clock_hz = 8000000,
    .vdd_min_volts = 4.0,
    .vdd_max_volts = 5.5,
    .rom = {.first_cell = 0xE000, .cell_count = 0x2000, .cell_bytes = 1, .ends_at_top = true},
    .rom_sizes = {8 * 1024},
    .packages = {40, 42},
    .pins = PINS,
    .pin_count = COUNT_OF(PINS),
    .registers = REGISTERS,
    .register_count = COUNT_OF(REGISTERS),
    .pwm = &PWM,
    .adc = &ADC,
    .sync = &SYNC,
    .design = &(const ControllerDesign){.layer = &WT6018_LAYER, .reset_below_volts = 4.0},
};
