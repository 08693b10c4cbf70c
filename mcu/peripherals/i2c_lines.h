// The two wires of an I2C bus, and what each change on them means.
#pragma once

#include <stdbool.h>

typedef enum { I2C_SCL, I2C_SDA } I2cLine;

typedef struct {
    bool scl, sda;
} I2cLines;

#define I2C_LINES_IDLE ((I2cLines){.scl = true, .sda = true})

typedef enum {
    I2C_EDGE_NONE,
    I2C_EDGE_RISE, // of SCL
    I2C_EDGE_FALL,
    I2C_EDGE_DATA, // SDA moved while SCL was low
    I2C_EDGE_START,
    I2C_EDGE_STOP,
} I2cEdge;

static inline I2cEdge i2c_lines_change(I2cLines *lines, I2cLine line, bool level) {
    bool *wire = line == I2C_SCL ? &lines->scl : &lines->sda;
    if (*wire == level) {
        return I2C_EDGE_NONE;
    }
    *wire = level;
    if (line == I2C_SCL) {
        return level ? I2C_EDGE_RISE : I2C_EDGE_FALL;
    }
    if (!lines->scl) {
        return I2C_EDGE_DATA;
    }
    return level ? I2C_EDGE_STOP : I2C_EDGE_START;
}
