// The options that `pwm` and `pwm design` share.
#pragma once

#include "cosim/cli/scenario_flags.h"
#include "cosim/design/pwm/pwm_design.h"

// clang-format off
#define PWM_BOARD_FLAGS \
    {.name = "chip", .value = "CHIP", .help = "Default " DEFAULT_CHIP}, \
    {.name = "pin", .value = "PIN", .help = "The PWM output; default DAC0"}, \
    {.name = "pullup", .value = "R", .help = "From the supply to the pin"}, \
    {.name = "supply", .value = "V", .help = "What the pull-up leads to; default VDD"}, \
    {.name = "load", .value = "R", .help = "From the output to ground; default none"}, \
    {.name = "r-on", .value = "R", .help = "The pin pulling low; default from the datasheet"}, \
    {.name = "vdd", .value = "V", .help = "Default 5V"}, \
    {.name = "clock", .value = "F", .help = "The chip's oscillator; default 8MHz"}, \
    {.name = "filter", .value = "NAME", .help = "Which of the scenario's filters; without a scenario, a name for it"}, \
    {.name = "others", .value = "CODE", .help = "The code of PWMs that circuit lines join to the filter; default 128"}, \
    SET_OPTION

#define PWM_OUTPUT_FLAGS \
    {.name = "volts", .value = "V", .help = "Give the code for this voltage", .repeats = true}, \
    {.name = "all", .help = "Print all 256 codes"}, \
    {.name = "plot", .value = "FILE", .help = "Draw the curves and the step response, as SVG"}, \
    {.name = "table", .value = "FILE", .help = "Write a linearising table for ca65 (.inc, .s, .asm) or C (.h, .c)"}, \
    {.name = "wav", .value = "FILE", .help = "Write a preview of the output"}, \
    {.name = "shape", .value = "step|ramp|linearised", .help = "Of the preview; default step"}, \
    {.name = "codes", .value = "FROM:TO", .help = "Of the preview; default the first and last valid ones"}, \
    {.name = "duration", .value = "T", .help = "Of the preview; by default it suits the filter"}, \
    {.name = "rate", .value = "F", .help = "Of the preview; default 48000"}
// clang-format on

// The board: from the scenario, if there is one, with the options laid over it. `*scenario` is for
// scenario_destroy, also after a failure.
bool cli_pwm_setup(Cli *cli, PwmSetup *setup, Scenario **scenario);

bool cli_pwm_goal(Cli *cli, const PwmSetup *setup, PwmGoal *goal);

// Cuts "A:B" in two. False where it has no colon, or more than one.
bool split_pair(Arena *arena, const char *text, const char *halves[2]);
