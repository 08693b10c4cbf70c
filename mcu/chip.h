// A microcontroller as the board sees it: pins, registers, and a run function.
//
// Time only moves forward, and every call but `run` happens at the time that the chip has reached.
// At one instant, what comes from outside applies first, then the peripherals' own deadlines, then
// the CPU's bus cycle. The board never calls into a chip from inside one of its ChipWiring calls.
#pragma once

#include "mcu/cpu/cpu.h"
#include "mcu/finding.h"
#include "mcu/image/firmware.h"
#include "waveforms/drive.h"

typedef uint8_t PinId; // an index into ChipModel.pins
enum { PIN_NONE = UINT8_MAX, PIN_NAME_LIMIT = 6 };

typedef struct {
    const char *names[PIN_NAME_LIMIT]; // the first is the one shown; unused ones are NULL
    double max_volts;                  // it may see max_volts + max_vdd_share × VDD
    double max_vdd_share;
    double min_volts;
    double max_amps;            // through its driver
    double rise_volts;          // the input turns high above this
    double fall_volts;          // and low below this
    double threshold_vdd_share; // an analog output: this share of the board's VDD adds to both
    bool takes_edges;           // the board sends each change through ChipOps.input
    uint8_t only_package;       // the one package that brings it out; 0 for all
    double low_ohms;            // pulling low, unless ChipOptions.r_on_ohms replaces it
    double strong_low_ohms;     // the same as SCL1, SDA1 or PATTERN, where that differs; else 0
    double high_ohms;           // driving high, where it can
    double pull_up_ohms, pull_down_ohms; // inside the chip; 0 for none
    double vpp_volts; // not 0: the board also calls ChipOps.input when the pin crosses this
} PinInfo;

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order of a datasheet's columns
typedef struct {
    const char *name;
    int32_t address; // REGISTER_DERIVED for one such as HCNT, which has no address of its own
    bool readable, writable;
    const char *read_bits[8]; // datasheet names from bit 7 down; NULL where there is none
    const char *write_bits[8];
    uint8_t initial; // what a reset writes to it
} RegisterInfo;
enum { REGISTER_DERIVED = -1 };

typedef struct {
    size_t channel_count;   // the pins DAC0 and up, set by the registers DACH0 and up
    int64_t steps_per_tick; // PWM steps in an oscillator period; a PWM period is 256 steps
    uint8_t lowest_code;
    uint16_t push_pull; // a bit for each channel that drives high; the others are open drain
} PwmInfo;

typedef struct {
    size_t channel_count; // the pins AD0 and up
    uint8_t bits;
    double linear_low, linear_high; // shares of VDD
    double error_lsb;
    double steady_lsb; // how far the input may move during a conversion
    int64_t conversion_ticks;
    unsigned (*code)(double share_of_vdd);
    double pull_up_ohms; // of the port pin, which ChipOptions.adc_pull_up leaves on
} AdcInfo;

enum { SYNC_GLITCH_TICKS = 1 }; // every chip ignores a shorter pulse: 125 ns at 8 MHz

// In seconds; 0 where the datasheet sets no limit.
typedef struct {
    double h_min, h_max, v_min, v_max;
    double h_gap_min, composite_gap_min; // between H pulses
} SyncWidths;

typedef struct {
    double h_min_hz, h_max_hz, v_min_hz, v_max_hz; // the datasheet's range
    int64_t v_step_ticks;                          // VCNT counts these oscillator periods
    int64_t h_gate_ticks[2]; // HCNT counts lines for this long; 0 where there is no second gate
    bool counts_lines;       // HCNT can also count from one V pulse to the next
    uint32_t h_count_max, v_count_max;
    SyncWidths widths;
} SyncInfo;

typedef struct {
    uint8_t most_segments, most_commons; // in any of the driver's modes
} PanelInfo;

// What an LCD shows.
typedef struct {
    uint8_t segments, commons; // across and down
    uint64_t dark[16];         // for each common, a bit for each segment, with the first in bit 0
    const char *idle_cause;    // why the driver shows nothing; NULL while it runs
} PanelImage;

typedef enum { RESET_WATCHDOG, RESET_LOW_VOLTAGE, RESET_PIN, RESET_CAUSE_COUNT } ResetCause;

// What is on an ADC pin, which decides whether an odd reading deserves a finding.
typedef enum {
    ANALOG_WIRED,
    ANALOG_FLOATING,    // reads VDD
    ANALOG_KEY_HELD,    // a ladder that has settled with a key down
    ANALOG_KEY_PASSING, // a ladder that is idle, bouncing or on its way
} AnalogSource;

typedef struct {
    double volts;       // now
    double swing_volts; // peak to peak since begin_conversion
    AnalogSource source;
} AnalogReading;

// How a chip reaches the board.
typedef struct {
    void *board;
    // From `at`, the pin does this. True means that the board must act at `at`, so `run` returns.
    bool (*drive)(void *board, PinId pin, Picoseconds at, const Drive *drive);
    double (*volts)(void *board, PinId pin, Picoseconds at);
    void (*begin_conversion)(void *board, PinId pin, Picoseconds at);
    AnalogReading (*end_conversion)(void *board, PinId pin, Picoseconds at);
    void (*reset)(void *board, ResetCause cause, Picoseconds at); // not called for power-on
    // While on, a pin counts as one that takes edges; the board starts by sending its present wave.
    void (*listen)(void *board, PinId pin, Picoseconds at, bool on);
} ChipWiring;

// What a scenario can choose about a chip.
typedef struct {
    int64_t clock_hz;
    double r_on_ohms;         // NAN for each pin's own default
    uint32_t rom_cells;       // one of ChipModel.rom_sizes
    uint8_t package_pins;     // one of ChipModel.packages
    uint8_t bonding;          // below ChipModel.bonding_count
    bool adc_pull_up;         // an ADC input keeps its pull-up
    bool blank;               // an OTP part that has not been programmed: it ignores `firmware`
    int64_t start;            // replaces the reset vector; FIRMWARE_NO_ADDRESS for none
    const Firmware *firmware; // NULL stops the CPU and the watchdog
} ChipOptions;

typedef struct {
    ChipOptions options;
    uint64_t seed;
    double vdd_volts;
    ChipWiring wiring;
    Findings *findings;
} ChipSetup;

typedef struct ChipModel ChipModel;

// The first member of each chip's own state.
typedef struct {
    const ChipModel *model;
} Chip;

typedef struct {
    // Powers on at time 0 and drives every pin. All state goes in the arena. Each pin that takes
    // edges counts as high until the board says otherwise; a level sent at time 0 is not an edge.
    Chip *(*create)(Arena *arena, const ChipModel *model, const ChipSetup *setup);

    // Does everything due before `until` and returns the time reached: `until`, or earlier when
    // the board or an observer asked for that. How a run is cut up changes nothing.
    Picoseconds (*run)(Chip *chip, Picoseconds until);

    void (*input)(Chip *chip, PinId pin, const LogicWave *wave);
    void (*supply)(Chip *chip, double vdd_volts);

    // A bus write from outside, with all its effects.
    void (*write)(Chip *chip, uint32_t address, uint8_t value);

    // What the CPU would read, with no side effect and no finding.
    uint8_t (*peek)(Chip *chip, uint32_t address);
    uint32_t (*peek_register)(Chip *chip, const RegisterInfo *info);

    // What was last written to a writable register, or its reset value.
    uint8_t (*written)(Chip *chip, const RegisterInfo *info);

    CpuState (*cpu_state)(const Chip *chip);
    void (*observe)(Chip *chip, const CpuObserver *observer); // NULL to stop

    // For a debugger. `set_cpu_state` takes `pc` and `registers`, and drops an instruction in
    // progress. `poke` changes RAM, or ROM where it shares the address space, and nothing else.
    void (*set_cpu_state)(Chip *chip, const CpuState *state);
    void (*poke)(Chip *chip, uint32_t address, uint8_t value);

    // Optional. A chip with this may leave a busy output (an LCD line, a test pattern) undescribed
    // until the board says that something is wired to it or looks at it.
    void (*want_pin)(Chip *chip, PinId pin);

    // Optional. The least time that the watchdog ever had left when it was cleared, or has left
    // now: 0 once it has fired, TIME_NEVER where it has never run.
    Picoseconds (*watchdog_margin)(const Chip *chip);

    // Only where there is a ChipModel.panel.
    PanelImage (*panel_image)(const Chip *chip);
} ChipOps;

struct ChipModel {
    const char *name;
    const char *description;
    const ChipOps *ops;
    const CpuModel *cpu;
    int64_t default_clock_hz;
    double vdd_min_volts, vdd_max_volts;
    RomLayout rom;                          // of the largest mask
    uint32_t rom_sizes[6];                  // in cells, the default first, then zeros
    uint8_t packages[3];                    // pin counts, the default first, then zeros
    uint8_t bonding_count, default_bonding; // what the option pads can read; 0 with no such pads
    const PinInfo *pins;
    size_t pin_count;
    const RegisterInfo *registers;
    size_t register_count;
    const PwmInfo *pwm; // each NULL where the chip has none
    const AdcInfo *adc;
    const SyncInfo *sync;
    const PanelInfo *panel;
    const void *design; // whatever else `ops` needs, where several chips share them
};

ChipOptions chip_default_options(const ChipModel *model);

// By any of its names, in any case. PIN_NONE where the chip lacks it.
PinId chip_pin(const ChipModel *model, const char *name);

// The same for a name that a user typed. The error lists what the chip has, in the package of
// `options`, which may be NULL for the default.
bool chip_find_pin(const ChipModel *model, const ChipOptions *options, const char *name, PinId *pin,
                   Error *error);

// By name or by address ("$16").
const RegisterInfo *chip_find_register(const ChipModel *model, const char *name, Error *error);

// NULL where there is no such register.
const RegisterInfo *chip_register_named(const ChipModel *model, const char *name);
const RegisterInfo *chip_register_at(const ChipModel *model, uint32_t address);

// The pin "DAC3" or "AD1" by its number. PIN_NONE past the last.
PinId chip_numbered_pin(const ChipModel *model, const char *stem, size_t number);
PinId chip_pwm_pin(const ChipModel *model, size_t channel);
PinId chip_adc_pin(const ChipModel *model, size_t channel);

// The pin's name in that numbering, or else its first name.
const char *chip_numbered_name(Arena *arena, const ChipModel *model, const char *stem, PinId pin);

// For design tools, which run no chip.
DriveState chip_pin_low(const ChipModel *model, const ChipOptions *options, PinId pin);

// What a PWM pin does in the two parts of its period. False where the pin has no PWM.
bool chip_pwm_states(const ChipModel *model, const ChipOptions *options, PinId pin, DriveState *low,
                     DriveState *high);

// What a pin does to its node while it is an ADC input: off, or pulled up.
DriveState chip_adc_state(const ChipModel *model, const ChipOptions *options);
