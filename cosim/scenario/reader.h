// What the parts of the scenario reader share. Each read_* function takes one top-level value.
#pragma once

#include "cosim/scenario/json.h"
#include "cosim/scenario/scenario.h"

#include <math.h>

enum {
    NAME_LENGTH_LIMIT = 200, // bytes
    FILTER_LIMIT = 256,
    STAGE_LIMIT = 16,
    LADDER_LIMIT = 32,
    BUTTON_LIMIT = 64,
    LADDER_KEY_LIMIT = 64,
    CIRCUIT_LINE_LIMIT = 2000,
    BOARD_NODE_LIMIT = 2000,
    EVENT_LIMIT = 1000000,
    TAPE_LIMIT = 256,
    OUTPUT_FILE_LIMIT = 256,
    MEASURE_LIMIT = 10000,
    TOLERANCE_RULE_LIMIT = 1000,
};
#define DURATION_LIMIT (100 * 3600 * SECOND)
#define RECORD_RATE_LIMIT 1e9    // Hz
#define RECORD_SAMPLE_LIMIT 2e10 // in one file, over all its channels

#define VOLTAGES ((QuantityRange){UNIT_VOLT, -1000, 1000})
#define SUPPLY_VOLTAGES ((QuantityRange){UNIT_VOLT, 0, 100})
#define POSITIVE_VOLTAGES ((QuantityRange){UNIT_VOLT, 1e-9, 1e6})
#define CLOCKS ((QuantityRange){UNIT_HERTZ, 1e3, 100e6})

typedef struct LoadedTape LoadedTape;

typedef struct {
    Scenario *scenario;
    const char *reference_board; // JSON; NULL unless the firmware is the built-in one
    AnalogNetlist analog;
    Json *line_values;   // where each `circuit` line was written
    bool *node_is_named; // by an event, a record or a measure
    LoadedTape *tapes;
    size_t tape_count;
    const char **output_names;
    size_t output_count;
} Reader;

extern const JsonShape SCENARIO_SHAPE, MCU_SHAPE, FIRMWARE_SHAPE, BOARD_SHAPE, FILTER_SHAPE,
    STAGE_SHAPE, LADDER_SHAPE, LADDER_KEY_SHAPE, BUTTON_SHAPE, PIXEL_SHAPE, EVENT_SHAPE,
    VDD_FILE_SHAPE, RECORD_SHAPE, MEASURE_SHAPE, TOLERANCES_SHAPE;

bool read_mcu(Json value, Reader *reader);
bool read_board(Json value, Reader *reader);
bool read_events(Json list, Reader *reader);
bool read_untimed_event(Json object, Reader *reader, Event *event);
bool read_records(Json list, Reader *reader);
bool read_measures(Json map, Reader *reader);
bool read_tolerances(Json value, Scenario *scenario); // last, since it may change the board

// Whether a `board` has filters, ladders or a circuit, which replace the reference board.
bool board_has_parts(Json board);

// Once all else is read: refuses a `circuit` node that leads nowhere and looks like a misspelling.
bool check_loose_ends(const Reader *reader);

// Like the getters of json.h, these leave their result alone when the value is absent.

bool read_resistance(Json value, double *ohms);
bool read_optional_resistance(Json value, double *ohms); // "none" is INFINITY
bool read_capacitance(Json value, double *farads);

// A time that is not 0.
bool read_length(Json value, Picoseconds *length);

// A time within the run.
bool read_moment(Json value, const Scenario *scenario, Picoseconds *time);

bool read_pin(Json value, const Scenario *scenario, PinId *pin);
bool read_signal(Json value, Reader *reader, Signal *signal);

// A number below `limit`, a label, or a label with an offset: "table+2".
bool read_address(Json value, const Firmware *firmware, int64_t limit, int64_t *address);
bool address_parse(const char *text, const Firmware *firmware, int64_t limit, int64_t *address,
                   Error *error);

// The register that a write to `name` reaches.
const RegisterInfo *find_writable_register(const ChipModel *chip, const char *name, Error *error);

// For the names that users choose.
bool check_name(Json place, const char *name);

// Refuses a file that another output of the run already takes.
bool claim_output(Json place, Reader *reader, const char *name);
