// The Novatek NT6861, and the parts of its description that the NT68P61A shares.
#pragma once

#include "mcu/chips/novatek.h"

extern const ChipModel CHIP_NT6861, CHIP_NT68P61A;

enum { NT6861_REGISTER_COUNT = 40 };
extern const RegisterInfo NT6861_REGISTERS[NT6861_REGISTER_COUNT];
extern const ControllerLayer NT6861_LAYER;
extern const PwmInfo NT6861_PWM;
extern const SyncInfo NT6861_SYNC;

// clang-format off
#define NT6861_12V .min_volts = -0.2, .max_volts = 12, NOVATEK_DRIVER(4e-3), NOVATEK_TTL
#define NT6861_RESET NOVATEK_DRIVER(4e-3), NOVATEK_SCHMITT, .pull_down_ohms = 50e3

// Every pin but RESET. OTP(name) gives the name that a pin has while the ROM is programmed.
#define NT6861_PINS(OTP)                                                                           \
    {{"DAC8", "P00", OTP("A0")}, NOVATEK_PORT, NOVATEK_TTL},                                       \
    {{"DAC9", "P01", OTP("A1")}, NOVATEK_PORT, NOVATEK_TTL},                                       \
    {{"DAC10", "P02", OTP("A2")}, NOVATEK_PORT, NOVATEK_TTL},                                      \
    {{"DAC11", "P03", OTP("A3")}, NOVATEK_PORT, NOVATEK_TTL},                                      \
    {{"DAC12", "P04", OTP("A4")}, NOVATEK_PORT, NOVATEK_TTL},                                      \
    {{"DAC13", "P05", OTP("A5")}, NOVATEK_PORT, NOVATEK_TTL},                                      \
    {{"VSYNCO", "P06", OTP("A6")}, NOVATEK_PORT, NOVATEK_TTL},                                     \
    {{"HSYNCO", "P07", OTP("A7")}, NOVATEK_PORT, NOVATEK_TTL},                                     \
    {{"AD0", "P10", "ADC0", OTP("A8")}, NOVATEK_PORT, NOVATEK_TTL},                                \
    {{"AD1", "P11", "ADC1", OTP("A9")}, NOVATEK_PORT, NOVATEK_TTL},                                \
    {{"HALFO", "P12", "HALFHO", OTP("A10")}, NOVATEK_PORT, NOVATEK_TTL},                           \
    {{"HALFI", "P13", "HALFHI", OTP("A11")}, NOVATEK_PORT, NOVATEK_TTL, .takes_edges = true},      \
    {{"P14", OTP("CE")}, NOVATEK_PORT, NOVATEK_TTL},                                               \
    {{"P15"}, NOVATEK_PORT, NOVATEK_TTL},                                                          \
    {{"P16", "INTE"}, NOVATEK_PORT, NOVATEK_SCHMITT},                                              \
    {{"P20", OTP("DB0")}, NOVATEK_STRONG_PORT},                                                    \
    {{"P21", OTP("DB1")}, NOVATEK_STRONG_PORT},                                                    \
    {{"P22", OTP("DB2")}, NOVATEK_STRONG_PORT},                                                    \
    {{"P23", OTP("DB3")}, NOVATEK_STRONG_PORT},                                                    \
    {{"P24", OTP("DB4")}, NOVATEK_STRONG_PORT},                                                    \
    {{"P25", OTP("DB5")}, NOVATEK_STRONG_PORT},                                                    \
    {{"P26", OTP("DB6")}, NOVATEK_STRONG_PORT},                                                    \
    {{"P27", OTP("DB7")}, NOVATEK_STRONG_PORT},                                                    \
    {{"SDA", "P30", "SDA0", OTP("A12")}, NOVATEK_I2C, .takes_edges = true},                        \
    {{"SCL", "P31", "SCL0", OTP("A13")}, NOVATEK_I2C, .takes_edges = true},                        \
    {{"DAC0"}, NT6861_12V},                                                                        \
    {{"DAC1"}, NT6861_12V},                                                                        \
    {{"DAC2", OTP("OE")}, NT6861_12V},                                                             \
    {{"DAC3", OTP("PGM")}, NT6861_12V},                                                            \
    {{"DAC4", OTP("MODE0")}, NT6861_12V},                                                          \
    {{"DAC5", OTP("MODE1")}, NT6861_12V},                                                          \
    {{"DAC6", OTP("MODE2")}, NT6861_12V},                                                          \
    {{"DAC7"}, NT6861_12V},                                                                        \
    {{"HSYNCI"}, NOVATEK_PORT, NOVATEK_SCHMITT},                                                   \
    {{"VSYNCI", "INTV", OTP("A14")}, NOVATEK_PORT, NOVATEK_SCHMITT}

// All of the converter but its curve. Its 39 mV of offset are half a step.
#define NT6861_ADC                                                                                 \
    .channel_count = 2, .bits = 6, .linear_low = 0.3, .linear_high = 0.7, .error_lsb = 0.5,        \
    .steady_lsb = 0.5, .conversion_ticks = 3000, .pull_up_ohms = NOVATEK_PULL_UP_OHMS

#define NT6861_MODEL                                                                               \
    .ops = &CONTROLLER_OPS, .cpu = &CPU_6502, .default_clock_hz = 8000000,                         \
    .vdd_min_volts = 4.5, .vdd_max_volts = 5.5, .packages = {40, 42},                              \
    .rom = {.first_cell = 0xA000, .cell_count = 0x6000, .cell_bytes = 1, .ends_at_top = true},     \
    .registers = NT6861_REGISTERS, .register_count = NT6861_REGISTER_COUNT,                        \
    .pwm = &NT6861_PWM, .sync = &NT6861_SYNC
// clang-format on
