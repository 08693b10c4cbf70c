// A scenario, read once into plain structs and checked there. Running it changes nothing in it, so
// many simulations can share one.
#pragma once

#include "board/analog.h"
#include "board/circuit/circuit.h"
#include "board/volt_player.h"
#include "cosim/scenario/tolerances.h"
#include "waveforms/quantity.h"
#include "waveforms/write/audio_writer.h"

typedef struct VgaSignal VgaSignal;             // board/video/vga_source.h
typedef struct DdcRequest DdcRequest;           // board/ddc/ddc_host.h
typedef struct I2cMemorySetup I2cMemorySetup;   // board/ddc/i2c_memory.h
typedef struct ProgrammerSetup ProgrammerSetup; // board/programmer.h

// A node under the name that the scenario used. Ids are those of analog_netlist_build.
typedef struct {
    const char *name;
    NodeId node;
} Signal;

typedef enum {
    EVENT_VGA,
    EVENT_PRESS,
    EVENT_WRITE,
    EVENT_DRIVE,
    EVENT_DDC,
    EVENT_VDD,
    EVENT_RESET,
} EventKind;

typedef struct {
    size_t ladder, key;
    Picoseconds length;
} KeyPress;

typedef struct {
    uint32_t address;
    uint8_t value;
} BusWrite;

typedef struct {
    Picoseconds at;
    EventKind kind;
    const char *description; // a few words for reports: "press up for 150 ms"
    union {
        const VgaSignal *vga;
        KeyPress press;
        struct {
            const BusWrite *items;
            size_t count;
        } writes;
        struct {
            Signal signal;
            VoltSource source;
            double ohms; // INFINITY lets go of the node
        } drive;
        struct {
            const DdcRequest *request;
            const char *save; // NULL, or the file for the bytes read
        } ddc;
        VoltSource vdd;
        Picoseconds reset_length;
    };
} Event;

typedef enum { RECORD_WAV, RECORD_VCD, RECORD_CSV, RECORD_PNG } RecordFormat;

typedef struct {
    const char *file;
    RecordFormat format;
    const Signal *signals; // none for a PNG
    size_t signal_count;
    int64_t rate_hz; // also for the signals of a VCD that are not pins, which it holds as reals
    double full_scale_volts;
    AudioEncoding encoding;
    SampleKind sample;
    Picoseconds timescale;
    Picoseconds at; // a PNG shows the panel then, or the last whole frame before it
} Record;

typedef enum {
    MEASURE_VOLTAGE,
    MEASURE_MEAN,
    MEASURE_MIN,
    MEASURE_MAX,
    MEASURE_RIPPLE,
    MEASURE_SETTLE,
    MEASURE_FREQUENCY,
    MEASURE_DUTY,
    MEASURE_EDGES,
    MEASURE_REGISTER,
    MEASURE_WRITTEN, // the value last written to a register, which reading may not show
    MEASURE_MEMORY,
    MEASURE_CPU,
    MEASURE_RESETS,
    MEASURE_PIXEL,
} MeasureKind;

enum { MEASURE_CPU_PC = -1, MEASURE_CPU_CYCLES = -2 };

typedef struct {
    const char *name;
    const char *description; // its kind and subject: "mean brightness"
    MeasureKind kind;
    Unit unit;
    Picoseconds from, to; // both are `at` for a measure of one moment
    Signal signal;
    double within_volts;
    const RegisterInfo *reg;
    uint32_t address;
    uint8_t bytes;
    int cpu_register;        // an index into CpuModel.register_names, or one of MEASURE_CPU_*
    uint8_t reset_causes;    // a bit for each ResetCause
    uint8_t segment, common; // of a pixel, from 0
    bool has_expectation;
    double expect_low, expect_high; // inclusive
} Measure;

struct Scenario {
    Arena arena;
    const char *path;  // what messages call it
    const char *name;  // the file's name without folder and extension
    const char *title; // the name, where none is given
    Picoseconds duration;
    uint64_t seed;

    const ChipModel *chip;
    ChipOptions chip_options;
    AnalogBoard board;
    Tolerances tolerances;
    const I2cMemorySetup *memory;      // NULL for none
    const ProgrammerSetup *programmer; // NULL for none

    Event *events; // in order of time, then as written
    size_t event_count;
    Record *records;
    size_t record_count;
    Measure *measures;
    size_t measure_count;

    const char **input_paths; // every file that was read, for outputs_protect
    size_t input_count;
    Spool **spools; // owned
    size_t spool_count;
};

typedef struct {
    const char *const *settings; // each "PATH=VALUE", applied to the JSON before it is read
    size_t setting_count;
} ScenarioOptions;

// Reads the file and every file that it names. `options` may be NULL. Safe on any thread.
Scenario *scenario_load(const char *path, const ScenarioOptions *options, Error *error);

// The same from text. `path` names it in messages, and its folder is where inputs are looked for.
Scenario *scenario_parse(const char *text, const char *path, const ScenarioOptions *options,
                         Error *error);

// One more event, for simulation_apply: `text` is an event's object without "at". What it points to
// is kept in the scenario, so no other thread may be using that. Its files are looked for in the
// current folder.
bool scenario_read_event(Scenario *scenario, const char *text, Picoseconds at, Event *event,
                         Error *error);

// A number, a label of the firmware, or a label with an offset ("table+2").
bool scenario_find_address(const Scenario *scenario, const char *text, uint32_t *address,
                           Error *error);

void scenario_destroy(Scenario *scenario);

// For the readers of events: the scenario takes `spool` over, and destroys it with itself.
void scenario_keep_spool(Scenario *scenario, Spool *spool);
