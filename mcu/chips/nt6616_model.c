#include "mcu/chips/nt6616.h"

#include "mcu/cpu/nt6610.h"
#include "mcu/peripherals/lcd_driver.h"

// clang-format off
#define WITHIN(share) .min_volts = -0.3, .max_volts = 0.3, .max_vdd_share = (share)

// Between the datasheet's input levels at every supply from 2.4 V up.
#define INPUT_LEVEL .rise_volts = 1.2, .fall_volts = 1.2
#define PORT WITHIN(1), INPUT_LEVEL, .max_amps = 3.5e-3, .low_ohms = 0.8 / 3.5e-3
#define PORT_A(bit) {{"PA" #bit, "PORTA" #bit, "PA." #bit}, PORT, .high_ohms = 1000}
#define PORT_B(bit) {{"PB" #bit, "PORTB" #bit, "PB." #bit}, PORT, .pull_up_ohms = 20e3, .takes_edges = true}

// As logic, the softest sound still counts. The datasheet lets these drive a speaker directly.
#define AUDIO WITHIN(1), .max_amps = INFINITY, .low_ohms = 250, .high_ohms = 250

#define LCD WITHIN(LCD_PUMP_GAIN), .max_amps = INFINITY, .threshold_vdd_share = 0.55
#define COM(number) {{"COM" #number}, LCD}
#define COM_OR_SEG(common, segment) {{"COM" #common, "SEG" #segment}, LCD}
#define SEG(number) {{"SEG" #number}, LCD}

static const PinInfo PINS[] = {
    PORT_A(0), PORT_A(1), PORT_A(2), PORT_A(3),
    PORT_B(0), PORT_B(1), PORT_B(2), PORT_B(3),
    {{"AOUT"}, AUDIO, .threshold_vdd_share = 1.0 / 12},
    {{"AOUTN", "/AOUT", "AOUTB", "NAOUT"}, AUDIO, .threshold_vdd_share = 11.0 / 12},
    {{"RESET"}, WITHIN(1), INPUT_LEVEL, .max_amps = INFINITY, .pull_up_ohms = 20e3, .takes_edges = true},
    {{"VPP"}, LCD},
    COM(1), COM(2), COM(3), COM(4), COM(5), COM(6), COM(7), COM(8),
    COM_OR_SEG(9, 34), COM_OR_SEG(10, 35), COM_OR_SEG(11, 36), COM_OR_SEG(12, 37),
    COM_OR_SEG(13, 38), COM_OR_SEG(14, 39), COM_OR_SEG(15, 40), COM_OR_SEG(16, 41),
    SEG(1), SEG(2), SEG(3), SEG(4), SEG(5), SEG(6), SEG(7), SEG(8), SEG(9), SEG(10), SEG(11),
    SEG(12), SEG(13), SEG(14), SEG(15), SEG(16), SEG(17), SEG(18), SEG(19), SEG(20), SEG(21),
    SEG(22), SEG(23), SEG(24), SEG(25), SEG(26), SEG(27), SEG(28), SEG(29), SEG(30), SEG(31),
    SEG(32), SEG(33),
};

#define BITS(...) {NULL, NULL, NULL, NULL, __VA_ARGS__}
#define BOTH(...) true, true, BITS(__VA_ARGS__), BITS(__VA_ARGS__)
#define WRITE(...) false, true, {NULL}, BITS(__VA_ARGS__)
#define READ(...) true, false, BITS(__VA_ARGS__), {NULL}
#define DIGIT(name) name ".3", name ".2", name ".1", name ".0"

static const RegisterInfo REGISTERS[] = {
    {"IE", NT6610_CELL_IE, BOTH("IEBT", "IET0", NULL, "IEP"), 0},
    {"IRQ", NT6610_CELL_IRQ, BOTH("IRQBT", "IRQT0", NULL, "IRQP"), 0},
    {"TM0", NT6616_TM0, BOTH(NULL, "TM0.2", "TM0.1", "TM0.0"), 0},
    {"BTM", NT6616_BTM, BOTH("HVL", "BTM.2", "BTM.1", "BTM.0"), 0},
    {"TL", NT6616_TL, BOTH(DIGIT("TL")), 0},
    {"TH", NT6616_TH, BOTH(DIGIT("TH")), 0},
    {"BTL", NT6616_BTL, BOTH(DIGIT("BTL")), 0},
    {"BTH", NT6616_BTH, BOTH(DIGIT("BTH")), 0},
    {"PORTA", NT6616_PORTA, BOTH(DIGIT("PA")), 0},
    {"PORTB", NT6616_PORTB, BOTH(DIGIT("PB")), 0xF},
    {"OP", NT6616_OP, READ(NULL, NULL, "OP1", "OP0"), 0},
    {"TBR", NT6610_CELL_TBR, BOTH(DIGIT("TBR")), 0},
    {"INX", NT6610_CELL_INX, BOTH(DIGIT("INX")), 0},
    {"DPL", NT6610_CELL_DPL, BOTH(DIGIT("DPL")), 0},
    {"DPM", NT6610_CELL_DPM, BOTH(NULL, "DPM.2", "DPM.1", "DPM.0"), 0},
    {"DPH", NT6610_CELL_DPH, BOTH(NULL, "DPH.2", "DPH.1", "DPH.0"), 0},
    {"C1L", NT6616_C1L, WRITE(DIGIT("C1")), 0},
    {"C1H", NT6616_C1H, WRITE("C1M", "C1.6", "C1.5", "C1.4"), 0},
    {"C2L", NT6616_C2L, WRITE(DIGIT("C2")), 0},
    {"C2ML", NT6616_C2ML, WRITE("C2.7", "C2.6", "C2.5", "C2.4"), 0},
    {"C2MH", NT6616_C2MH, WRITE("C2.11", "C2.10", "C2.9", "C2.8"), 0},
    {"C2H", NT6616_C2H, WRITE("C2M", "C2.14", "C2.13", "C2.12"), 0},
    {"PSG", NT6616_PSG, WRITE("VOL1", "VOL0", "CH2EN", "CH1EN"), 0},
    {"P1", NT6616_P1, WRITE(NULL, NULL, "P1.1", "P1.0"), 0},
    {"P2", NT6616_P2, WRITE(NULL, NULL, "P2.1", "P2.0"), 0},
    {"LCDOFF", NT6616_LCDOFF, BOTH(NULL, NULL, NULL, "LCDOFF"), 0},
    {"LCDMODE", NT6616_LCDMODE, BOTH("COMSE", "VDE", "LCDI1", "LCDI0"), 0},
    {"BNK", NT6610_CELL_BNK, BOTH("BNK3", "BNK2", "BNK1", "BNK0"), 0},
};
// clang-format on

static const PanelInfo PANEL = {.most_segments = LCD_MOST_SEGMENTS,
                                .most_commons = LCD_COMMON_PINS};

const ChipModel CHIP_NT6616 = {
    .name = "nt6616",
    .description = "Novatek 4-bit game controller with two sound channels and an LCD driver",
    .ops = &NT6616_OPS,
    .cpu = &CPU_NT6610,
    .default_clock_hz = 2000000,
    .vdd_min_volts = 2.4,
    .vdd_max_volts = 5.5,
    .rom = {.cell_count = NT6616_ROM_WORDS, .cell_bytes = 2},
    .rom_sizes = {NT6616_ROM_WORDS},
    .bonding_count = 4,
    .default_bonding = 1,
    .pins = PINS,
    .pin_count = COUNT_OF(PINS),
    .registers = REGISTERS,
    .register_count = COUNT_OF(REGISTERS),
    .panel = &PANEL,
};
