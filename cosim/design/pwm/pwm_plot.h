// A filtered PWM as a chart: transfer curve, non-linearity, ripple and step response.
#pragma once

#include "cosim/design/pwm/pwm_analysis.h"
#include "cosim/plot/chart.h"

Chart *pwm_chart(Arena *arena, const PwmAnalysis *analysis, Error *error);
