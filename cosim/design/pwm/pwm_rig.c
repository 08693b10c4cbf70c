#include "cosim/design/pwm/pwm_rig.h"

#include "board/pin_limits.h"

#include <stdlib.h>

#define HOLD_TIME (TIME_LIMIT / 4)
#define BEYOND_ANY_VOLTS 1e7

// Within this share of the band, a response is over, and cannot leave the band again.
static const double AT_REST_SHARE = 0.01;

struct PwmRig {
    Arena arena;
    const PwmSetup *setup;
    Circuit *circuit;
    NodeId output;
    Meter *meter;
    DriveState low, high;
    int64_t period; // the present time, in PWM periods
    PwmLevel levels[PWM_CODE_COUNT];
    bool knows_level[PWM_CODE_COUNT];
    PwmSwing swing;
};

static Clock step_clock(const PwmSetup *setup) {
    return (Clock){0, setup->options.clock_hz * setup->chip->pwm->steps_per_tick};
}

double pwm_hertz(const PwmSetup *setup) {
    return (double)step_clock(setup).hz / PWM_CODE_COUNT;
}

bool pwm_is_open_drain(const PwmSetup *setup) {
    DriveState low, high;
    return chip_pwm_states(setup->chip, &setup->options, pwm_filter(setup)->pin, &low, &high) &&
           isinf(high.ohms);
}

double pwm_supply_volts(const PwmSetup *setup) {
    const double volts = pwm_filter(setup)->supply_volts;
    return isnan(volts) ? setup->board.vdd_volts : volts;
}

double pwm_pin_limit_volts(const PwmSetup *setup) {
    const PinInfo *pin = pwm_pin(setup);
    return pin->max_volts + pin->max_vdd_share * setup->board.vdd_volts;
}

static Picoseconds period_start(const PwmRig *rig, int64_t period) {
    return clock_time(step_clock(rig->setup), period * PWM_CODE_COUNT);
}

static int64_t hold_periods(const PwmRig *rig) {
    return clock_tick_until(step_clock(rig->setup), HOLD_TIME) / PWM_CODE_COUNT;
}

static void drive_pin(PwmRig *rig, PinId pin, unsigned code, DriveState low, DriveState high) {
    const unsigned width = code < pwm_first_code(rig->setup) ? 0 : code;
    const LogicWave wave = logic_pulses(step_clock(rig->setup), PWM_CODE_COUNT, 0, width, true);
    const Drive drive = drive_switched(wave, low, high);
    circuit_set_drive(rig->circuit, analog_pin_driver(pin), period_start(rig, rig->period), &drive);
}

static void set_code(PwmRig *rig, unsigned code) {
    drive_pin(rig, pwm_filter(rig->setup)->pin, code, rig->low, rig->high);
}

bool pwm_rig_feels(const PwmRig *rig, PinId pin) {
    return pin != pwm_filter(rig->setup)->pin &&
           circuit_island_of(rig->circuit, analog_pin_node(pin)) ==
               circuit_island_of(rig->circuit, rig->output);
}

static void drive_other_pwms(PwmRig *rig) {
    const PwmSetup *setup = rig->setup;
    for (size_t pin = 0; pin < setup->chip->pin_count; pin++) {
        DriveState low, high;
        if (pwm_rig_feels(rig, (PinId)pin) &&
            chip_pwm_states(setup->chip, &setup->options, (PinId)pin, &low, &high)) {
            drive_pin(rig, (PinId)pin, setup->others_code, low, high);
        }
    }
}

static bool wire(PwmRig *rig, Error *error) {
    const PwmSetup *setup = rig->setup;
    const AnalogNetlist analog = analog_netlist_build(&rig->arena, setup->chip, &setup->board);
    rig->circuit = circuit_create(&rig->arena, &analog.netlist, error);
    if (rig->circuit == NULL ||
        !analog_find_node(&analog, pwm_filter(setup)->name, &rig->output, error)) {
        return false;
    }
    chip_pwm_states(setup->chip, &setup->options, pwm_filter(setup)->pin, &rig->low, &rig->high);
    rig->meter = circuit_add_meter(rig->circuit, rig->output, false);
    drive_other_pwms(rig);
    // Between them, these two meet every level of the other PWMs with both of this one's.
    const unsigned codes[] = {1, PWM_LAST_CODE};
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        set_code(rig, codes[i]);
        const Error *fault = circuit_fault(rig->circuit);
        if (fault != NULL) {
            return error_input(error, "%s", fault->message);
        }
    }
    return true;
}

PwmRig *pwm_rig_create(const PwmSetup *setup, Error *error) {
    PwmRig *rig = memory_allocate(1, sizeof *rig);
    rig->setup = setup;
    if (!wire(rig, error)) {
        pwm_rig_destroy(rig);
        return NULL;
    }
    return rig;
}

void pwm_rig_destroy(PwmRig *rig) {
    if (rig != NULL) {
        circuit_destroy(rig->circuit);
        arena_release(&rig->arena);
        free(rig);
    }
}

PwmLevel pwm_rig_level(PwmRig *rig, unsigned code) {
    if (!rig->knows_level[code]) {
        set_code(rig, code);
        const VoltSummary steady =
            circuit_steady_state(rig->circuit, rig->output, period_start(rig, rig->period));
        rig->levels[code] = (PwmLevel){steady.mean, fmax(steady.max - steady.min, 0)};
        rig->knows_level[code] = true;
    }
    return rig->levels[code];
}

double pwm_rig_step_volts(PwmRig *rig) {
    const unsigned first = pwm_first_code(rig->setup);
    return (pwm_rig_level(rig, PWM_LAST_CODE).mean - pwm_rig_level(rig, first).mean) /
           (PWM_LAST_CODE - first);
}

double pwm_rig_error_steps(PwmRig *rig, unsigned code) {
    const unsigned first = pwm_first_code(rig->setup);
    const double volts = pwm_rig_level(rig, code).mean - pwm_rig_level(rig, first).mean;
    return volts / pwm_rig_step_volts(rig) - ((double)code - first);
}

void pwm_rig_hold(PwmRig *rig, unsigned code) {
    set_code(rig, code);
    rig->period += hold_periods(rig);
}

// How far the mean over a period, counted from now, is from `target`.
static double distance_in(PwmRig *rig, int64_t period, double target) {
    meter_start(rig->meter, period_start(rig, rig->period + period));
    return meter_stop(rig->meter, period_start(rig, rig->period + period + 1)).mean - target;
}

typedef struct {
    int64_t period;
    double distance;
} Reading;

// As the `settle` measure does: by the means over whole periods, with a line between their middles.
static double settling_seconds(PwmRig *rig, double target, double band) {
    Reading outside = {-1, 0}, inside = {-1, 0};
    int readings_at_rest = 0;
    for (int64_t period = 0; readings_at_rest < 2; period += 1 + period / 2) {
        if (period >= hold_periods(rig)) {
            return INFINITY;
        }
        const Reading reading = {period, distance_in(rig, period, target)};
        if (fabs(reading.distance) > band) {
            outside = reading;
        } else if (inside.period <= outside.period) {
            inside = reading;
        }
        readings_at_rest = fabs(reading.distance) < AT_REST_SHARE * band ? readings_at_rest + 1 : 0;
    }
    if (outside.period < 0) {
        return 0;
    }
    while (inside.period - outside.period > 1) {
        const int64_t middle = (outside.period + inside.period) / 2;
        const Reading reading = {middle, distance_in(rig, middle, target)};
        *(fabs(reading.distance) > band ? &outside : &inside) = reading;
    }
    const double share = (outside.distance - copysign(band, outside.distance)) /
                         (outside.distance - inside.distance);
    return ((double)outside.period + 0.5 + share) / pwm_hertz(rig->setup);
}

static double step_to(PwmRig *rig, unsigned code, double band) {
    const double target = pwm_rig_level(rig, code).mean;
    set_code(rig, code);
    const double seconds = settling_seconds(rig, target, band);
    pwm_rig_hold(rig, code);
    return seconds;
}

static void note_extreme(void *context, ElementId driver, LimitKind kind, Picoseconds at,
                         double worst, double limit) {
    (void)driver, (void)at, (void)limit;
    PwmSwing *swing = context;
    if (kind == LIMIT_AMPS) {
        swing->pin_amps = fmax(swing->pin_amps, fabs(worst));
    } else {
        swing->pin_min_volts = fmin(swing->pin_min_volts, worst);
        swing->pin_max_volts = fmax(swing->pin_max_volts, worst);
    }
}

PwmSwing pwm_rig_swing(PwmRig *rig, bool with_pin_volts) {
    const unsigned first = pwm_first_code(rig->setup);
    const double band = fabs(pwm_rig_step_volts(rig)) / 2;
    PwmSwing *swing = &rig->swing;
    *swing = (PwmSwing){.pin_min_volts = INFINITY, .pin_max_volts = -INFINITY};
    // Limits that everything passes make the solver report its extremes.
    circuit_add_limit(rig->circuit,
                      &(Limit){.driver = analog_pin_driver(pwm_filter(rig->setup)->pin),
                               .min_volts = with_pin_volts ? BEYOND_ANY_VOLTS : -INFINITY,
                               .max_volts = with_pin_volts ? -BEYOND_ANY_VOLTS : INFINITY,
                               .amps_grace = PIN_AMPS_GRACE,
                               .context = swing,
                               .breach = note_extreme});
    pwm_rig_hold(rig, first);
    swing->rise = step_to(rig, PWM_LAST_CODE, band);
    swing->fall = step_to(rig, first, band);
    circuit_check_limits(rig->circuit, period_start(rig, rig->period));
    return *swing;
}

static bool hand_over(Sampler *sampler, Picoseconds until, const PwmPlay *play) {
    while (sampler_deadline(sampler) <= until && sampler_deadline(sampler) != TIME_NEVER) {
        size_t count;
        const double *volts = sampler_take(sampler, sampler_deadline(sampler), &count);
        if (!play->take(play->context, volts, count)) {
            return false;
        }
    }
    return true;
}

bool pwm_rig_play(PwmRig *rig, const PwmPlay *play) {
    const int64_t start = rig->period;
    const SamplerSetup grid = {.nodes = &rig->output,
                               .node_count = 1,
                               .clock = {period_start(rig, start), play->rate_hz},
                               .stride_ticks = play->stride_ticks,
                               .frame_count = play->frame_count,
                               .kind = SAMPLE_MEAN};
    Sampler *sampler = circuit_add_sampler(rig->circuit, &grid);
    for (size_t i = 0; i < play->move_count; i++) {
        rig->period = start + (int64_t)ceil(play->moves[i].seconds * pwm_hertz(rig->setup));
        if (!hand_over(sampler, period_start(rig, rig->period), play)) {
            return false;
        }
        set_code(rig, play->moves[i].code);
    }
    return hand_over(sampler, TIME_NEVER, play);
}
