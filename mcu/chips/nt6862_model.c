#include "mcu/chips/nt6862.h"

// clang-format off
#define DEDICATED_PWM NOVATEK_WITHIN_VDD, NOVATEK_DRIVER(4e-3), NOVATEK_TTL
#define PWM_OR_I2C NOVATEK_WITHIN_VDD, NOVATEK_CMOS, .max_amps = 5e-3, .low_ohms = 100, .strong_low_ohms = 80
static const PinInfo PINS[] = {
    {{"DAC7", "P00", "A0"}, NOVATEK_PORT, NOVATEK_TTL},
    {{"DAC8", "P01", "A1"}, NOVATEK_PORT, NOVATEK_TTL},
    {{"DAC9", "P02", "A2"}, NOVATEK_PORT, NOVATEK_TTL},
    {{"DAC10", "P03", "A3"}, NOVATEK_PORT, NOVATEK_TTL},
    {{"DAC11", "P04", "A4"}, NOVATEK_PORT, NOVATEK_TTL},
    {{"DAC12", "P05", "A5"}, NOVATEK_PORT, NOVATEK_TTL},
    {{"VSYNCO", "P06", "A6"}, NOVATEK_PORT, NOVATEK_TTL},
    {{"HSYNCO", "P07", "A7"}, NOVATEK_PORT, NOVATEK_TTL},
    {{"AD0", "P10", "ADC0", "A8"}, NOVATEK_PORT, NOVATEK_CMOS},
    {{"AD1", "P11", "ADC1", "A9"}, NOVATEK_PORT, NOVATEK_CMOS},
    {{"HALFO", "P12", "HALFHO", "A10"}, NOVATEK_PORT, NOVATEK_TTL},
    {{"HALFI", "P13", "HALFHI", "A11"}, NOVATEK_PORT, NOVATEK_TTL, .takes_edges = true},
    {{"PATTERN", "P14", "A15", "CE"}, NOVATEK_WITHIN_VDD, NOVATEK_PULL_UP, NOVATEK_TTL,
     .max_amps = 10e-3, .low_ohms = 100, .strong_low_ohms = 40, .high_ohms = 260},
    {{"P15", "INTE0"}, NOVATEK_PORT, NOVATEK_SCHMITT},
    {{"P16", "INTE1"}, NOVATEK_PORT, NOVATEK_SCHMITT},
    {{"P20", "DB0"}, NOVATEK_STRONG_PORT}, {{"P21", "DB1"}, NOVATEK_STRONG_PORT},
    {{"P22", "DB2"}, NOVATEK_STRONG_PORT}, {{"P23", "DB3"}, NOVATEK_STRONG_PORT},
    {{"P24", "DB4"}, NOVATEK_STRONG_PORT}, {{"P25", "DB5"}, NOVATEK_STRONG_PORT},
    {{"P26", "DB6"}, NOVATEK_STRONG_PORT}, {{"P27", "DB7"}, NOVATEK_STRONG_PORT},
    {{"SDA", "P30", "SDA0", "A12"}, NOVATEK_I2C, .takes_edges = true},
    {{"SCL", "P31", "SCL0", "A13"}, NOVATEK_I2C, .takes_edges = true},
    {{"P40"}, NOVATEK_PORT, NOVATEK_TTL, .only_package = 42},
    {{"P41"}, NOVATEK_PORT, NOVATEK_TTL, .only_package = 42},
    {{"DAC0", "AD2", "ADC2", "OE"}, DEDICATED_PWM},
    {{"DAC1", "AD3", "ADC3"}, DEDICATED_PWM},
    {{"DAC2", "PGM"}, DEDICATED_PWM},
    {{"DAC3", "MODE0"}, DEDICATED_PWM},
    {{"DAC4", "SCL1", "MODE1"}, PWM_OR_I2C},
    {{"DAC5", "SDA1", "MODE2"}, PWM_OR_I2C},
    {{"DAC6"}, DEDICATED_PWM},
    // The middles of the jitter filter's two ranges.
    {{"HSYNCI"}, NOVATEK_PORT, .rise_volts = 1.8, .fall_volts = 1.2, .takes_edges = true},
    {{"VSYNCI", "INTV", "A14"}, NOVATEK_PORT, NOVATEK_SCHMITT},
    {{"RESET", "VPP"}, NOVATEK_WITHIN_VDD, NOVATEK_DRIVER(4e-3), NOVATEK_SCHMITT,
     .pull_down_ohms = 100e3},
};

#define NMI_BITS {[6] = "INTE0", "INTMUTE"}
#define GROUP_BITS(stem, n)                                                                        \
    {[2] = stem "S" #n, stem "A" #n, stem "TX" #n, stem "RX" #n, stem "NAK" #n, stem "STOP" #n}
#define GROUP2_BITS(stem) {[4] = stem "ADC", stem "V", stem "E1", stem "MR"}
#define TRIGGER_BITS {[5] = "INTVR", "INTE1R", "INTE0R"}
#define CODE_REGISTER(n, initial)                                                                  \
    {"AD" #n "REG", NT6862_AD0REG + (n), true, false, {[2] = NOVATEK_CODE_BITS("AD" #n)}, {0}, initial}
#define CHANNEL_REGISTERS(name, first)                                                             \
    {name "ADDR", first, false, true, {0}, NOVATEK_ADDRESS_BITS("ADR"), 0xA0},                     \
    {name "TXDAT", (first) + 1, false, true, {0}, NUMBERED_BITS("TX"), 0},                         \
    {name "RXDAT", (first) + 2, true, false, NUMBERED_BITS("RX"), {0}, 0},                         \
    {name "CON", (first) + 3, true, true, {"ENDDC", "MD1/2", "SRW", "START", "STOP", "RXACK"},     \
     {"ENDDC", "MD1/2", NULL, "START", "STOP", NULL, "TXACK"}, 0xE0},                              \
    {name "CLK", (first) + 4, false, true, {0},                                                    \
     {"MODE", "MRW", "RSTART", NULL, NULL, "DDC2BR2", "DDC2BR1", "DDC2BR0"}, 0xFF}

static const RegisterInfo REGISTERS[] = {
    NOVATEK_PORT_REGISTERS,
    {"PT4", NT6862_PT4, true, true, {[6] = "P41", "P40"}, {[6] = "P41", "P40"}, 0x03},
    {"SYNCON", NT6862_SYNCON, true, true, {[4] = "INSEN", NULL, "HSEL", "S/C"},
     {[4] = "INSEN", "ENHSEL", "HSEL", "S/C"}, 0xFF},
    {"HVCON", NT6862_HVCON, true, true, {[2] = "HSYNCI", "VSYNCI", "HPOLI", "VPOLI", "HPOLO", "VPOLO"},
     {"ENHOUT", "ENVOUT", [6] = "HPOLO", "VPOLO"}, 0xFF},
    {"HCNTL", NT6862_HCNTL, true, false, NUMBERED_BITS("HCL"), {0}, 0},
    {"HCNTH", NT6862_HCNTH, true, true, {"HCNTOV", [4] = "HCH3", "HCH2", "HCH1", "HCH0"}, {"CLRHOV"}, 0},
    {"VCNTL", NT6862_VCNTL, true, false, NUMBERED_BITS("VCL"), {0}, 0},
    {"VCNTH", NT6862_VCNTH, true, true, {"VCNTOV", NULL, NOVATEK_CODE_BITS("VCH")}, {"CLRVOV"}, 0},
    {"FREECON", NT6862_FREECON, false, true, {0}, {"ENPAT", "PAT0", [5] = "FREQ2", "FREQ1", "FREQ0"}, 0xFF},
    {"HALFCON", NT6862_HALFCON, false, true, {0}, {"ENHALF", "NOHALF", "HALFPOL"}, 0xFF},
    {"AUTOMUTE", NT6862_AUTOMUTE, false, true, {0},
     {"ENHDIFF", "ENPOL", "ENOVER", NULL, "HDIFFVL3", "HDIFFVL2", "HDIFFVL1", "HDIFFVL0"}, 0xFF},
    {"ENDAC", NT6862_ENDAC, false, true, {0},
     {[2] = "ENDK12", "ENDK11", "ENDK10", "ENDK9", "ENDK8", "ENDK7"}, 0xFF},
    {"ENADC", NT6862_ENADC, false, true, {0}, {"CSTA", [4] = "ENADC3", "ENADC2", "ENADC1", "ENADC0"}, 0xFF},
    CODE_REGISTER(0, 0xC0), CODE_REGISTER(1, 0), CODE_REGISTER(2, 0), CODE_REGISTER(3, 0),
    {"NMIPOLL", NT6862_NMIPOLL, true, true, NMI_BITS, {[6] = "CLRE0", "CLRMUTE"}, 0},
    {"IRQPOLL", NT6862_IRQPOLL, true, false, {[5] = "IRQ2", "IRQ1", "IRQ0"}, {0}, 0},
    {"IENMI", NT6862_IENMI, true, true, NMI_BITS, NMI_BITS, 0},
    {"IEIRQ0", NT6862_IEIRQ0, true, true, GROUP_BITS("INT", 0), GROUP_BITS("INT", 0), 0},
    {"IEIRQ1", NT6862_IEIRQ1, true, true, GROUP_BITS("INT", 1), GROUP_BITS("INT", 1), 0},
    {"IEIRQ2", NT6862_IEIRQ2, true, true, GROUP2_BITS("INT"), GROUP2_BITS("INT"), 0},
    {"IRQ0", NT6862_IRQ0, true, true, GROUP_BITS("INT", 0), GROUP_BITS("CLR", 0), 0},
    {"IRQ1", NT6862_IRQ1, true, true, GROUP_BITS("INT", 1), GROUP_BITS("CLR", 1), 0},
    {"IRQ2", NT6862_IRQ2, true, true, GROUP2_BITS("INT"), GROUP2_BITS("CLR"), 0},
    {"TRIGGER", NT6862_TRIGGER, true, true, TRIGGER_BITS, TRIGGER_BITS, 0xFF},
    {"CLRWDT", NT6862_CLRWDT, false, true, {0}, {0}, 0},
    CHANNEL_REGISTERS("CH0", NT6862_CH0ADDR),
    CHANNEL_REGISTERS("CH1", NT6862_CH1ADDR),
    {"BT", NT6862_BT, false, true, {0}, NUMBERED_BITS("BT"), 0},
    {"BTCON", NT6862_BTCON, false, true, {0}, {[6] = "BTCLK", "ENBT"}, 0x03},
    DUTY_REGISTER(0, NT6862_DACH0 + 0, "DKVL"),  DUTY_REGISTER(1, NT6862_DACH0 + 1, "DKVL"),
    DUTY_REGISTER(2, NT6862_DACH0 + 2, "DKVL"),  DUTY_REGISTER(3, NT6862_DACH0 + 3, "DKVL"),
    DUTY_REGISTER(4, NT6862_DACH0 + 4, "DKVL"),  DUTY_REGISTER(5, NT6862_DACH0 + 5, "DKVL"),
    DUTY_REGISTER(6, NT6862_DACH0 + 6, "DKVL"),  DUTY_REGISTER(7, NT6862_DACH7 + 0, "DKVL"),
    DUTY_REGISTER(8, NT6862_DACH7 + 1, "DKVL"),  DUTY_REGISTER(9, NT6862_DACH7 + 2, "DKVL"),
    DUTY_REGISTER(10, NT6862_DACH7 + 3, "DKVL"), DUTY_REGISTER(11, NT6862_DACH7 + 4, "DKVL"),
    DUTY_REGISTER(12, NT6862_DACH7 + 5, "DKVL"),
    COUNT_REGISTER("HCNT"), COUNT_REGISTER("VCNT"),
};
// clang-format on

static unsigned adc_code(double share_of_vdd) {
    return adc_straight_code(share_of_vdd, 6, 2);
}

static const AdcInfo ADC = {
    .channel_count = 4,
    .bits = 6,
    .linear_low = 0.3,
    .linear_high = 0.7,
    .error_lsb = 1,
    .steady_lsb = 1,
    .conversion_ticks = 6000,
    .code = adc_code,
    .pull_up_ohms = NOVATEK_PULL_UP_OHMS,
};

static const SyncInfo SYNC = {
    .h_max_hz = 120e3,
    .v_min_hz = 7.6,
    .v_max_hz = 25e3,
    .widths = {0.25e-6, 7e-6, 8e-6, 2e-3, .h_gap_min = 8e-6, .composite_gap_min = 9.125e-6},
    .v_step_ticks = NOVATEK_V_STEP_TICKS,
    .h_gate_ticks = {131072, 262144},
    .counts_lines = true,
    .h_count_max = 0xFFF,
    .v_count_max = 0x3FFF,
};

static const PwmInfo PWM = {
    .channel_count = NT6862_DEDICATED_PWMS + NT6862_SHARED_PWMS,
    .steps_per_tick = 2,
};

const ChipModel CHIP_NT6862 = {
    .name = "nt6862",
    .description = "Novatek 6502 monitor controller: 13 PWMs, 4 ADC inputs, two DDC1/2B+ channels",
    .ops = &CONTROLLER_OPS,
    .cpu = &CPU_6502,
    .default_clock_hz = 8000000,
    .vdd_min_volts = 4.5,
    .vdd_max_volts = 5.5,
    .rom = {.first_cell = 0x8000, .cell_count = 0x8000, .cell_bytes = 1, .ends_at_top = true},
    .rom_sizes = {32 * 1024, 24 * 1024, 16 * 1024},
    .packages = {42, 40},
    .pins = PINS,
    .pin_count = COUNT_OF(PINS),
    .registers = REGISTERS,
    .register_count = COUNT_OF(REGISTERS),
    .pwm = &PWM,
    .adc = &ADC,
    .sync = &SYNC,
    .design = &(const ControllerDesign){.layer = &NT6862_LAYER},
};
