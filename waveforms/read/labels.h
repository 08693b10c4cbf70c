// The words above a table: column labels such as "Time (ms)", and settings such as
// "Sample Interval". These lists are all that the table reader knows about instruments.
#pragma once

#include "waveforms/base/memory.h"

typedef enum {
    LABEL_NAME,    // anything else
    LABEL_BLANK,   // nothing, or only a unit
    LABEL_GENERIC, // "Voltage", "Value", "logic"
    LABEL_TIME,
    LABEL_AXIS,  // "X" or "t": the time if it comes first, and otherwise a name
    LABEL_INDEX, // "Sequence", "Sample"
} LabelKind;

typedef struct {
    LabelKind kind;
    const char *name;     // without its unit
    double seconds;       // the unit, where it is one of time; otherwise 0
    double volts;         // the same for a voltage
    bool hertz;           // the unit is one of frequency
    const char *odd_unit; // what stands in brackets, where that is no known unit
} Label;

Label label_parse(Arena *arena, const char *text);

// A column in which a logic analyser packs its channels into one number.
typedef struct {
    int radix; // 0 for any other column
    int first_channel;
} LogicWord;

// "D8-D15" and "Data[Hex]"; plain "Data" too, in a file that is known to hold logic.
LogicWord label_logic_word(const char *text, bool file_is_logic);

typedef enum {
    SETTING_NONE,
    SETTING_RATE,
    SETTING_INTERVAL,
    SETTING_START,
    SETTING_LENGTH,
    SETTING_NAMES,
    SETTING_UNIT, // of the values
} Setting;

// What a cell such as "Sample rate: 1 MHz" or "tInc =" sets. `*value` is what follows ":" or "=".
Setting setting_named(const char *cell, const char **value);

// Reads "500MSa/s", "2 us", "(2.5MS/s)" or "CH1:1e-9", in the unit that `key` may name.
bool setting_value(Arena *arena, Setting setting, const char *key, const char *text, double *value);
