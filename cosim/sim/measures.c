#include "cosim/sim/measures.h"

#include "board/panel.h"
#include "waveforms/base/order.h"
#include "waveforms/edge_meter.h"
#include "waveforms/settle_meter.h"

#include <stdlib.h>

enum { PWM_STEPS = 256 };

typedef enum { STEP_OPEN, STEP_CLOSE, STEP_MOMENT } StepKind;

typedef struct {
    Picoseconds at;
    StepKind kind;
    size_t index;
} Step;

typedef struct {
    Sampler *sampler;
    double period_seconds;
    int64_t periods;
    SettleMeter meter;
} Settling;

typedef struct {
    const Measure *measure;
    double value;
    union {
        Meter *meter;
        EdgeMeter *edges;
        Settling *settling;
        uint64_t resets_before;
    };
} Gauge;

struct Measures {
    Arena *arena;
    const Scenario *scenario;
    Board *board;
    Gauge *gauges;
    Step *steps;
    size_t step_count, next_step;
    Settling **settlings;
    size_t settling_count;
};

static void pass_to_edge_meter(void *meter, size_t tag, Picoseconds at, const LogicWave *wave) {
    (void)tag;
    edge_meter_change(meter, at, wave);
}

// The mean over any one PWM period is free of ripple, so the grid need not be in phase with it.
static Settling *start_settling(Measures *measures, const Measure *measure) {
    const PwmInfo *pwm = measures->scenario->chip->pwm;
    const Clock clock = {measure->from, measures->scenario->chip_options.clock_hz *
                                            (pwm != NULL ? pwm->steps_per_tick : 1)};
    const SamplerSetup setup = {.nodes = &measure->signal.node,
                                .node_count = 1,
                                .clock = clock,
                                .stride_ticks = PWM_STEPS,
                                .frame_count = clock_tick_until(clock, measure->to) / PWM_STEPS,
                                .kind = SAMPLE_MEAN};
    Settling *settling = ARENA_NEW(measures->arena, Settling, 1);
    *settling = (Settling){.sampler = circuit_add_sampler(board_circuit(measures->board), &setup),
                           .period_seconds = PWM_STEPS / (double)clock.hz,
                           .meter = settle_meter_create(measures->arena, measure->within_volts)};
    ARENA_APPEND(measures->arena, measures->settlings, measures->settling_count, settling);
    return settling;
}

static void follow_settling(Settling *settling, Picoseconds now) {
    size_t count;
    const double *means = sampler_take(settling->sampler, now, &count);
    for (size_t i = 0; i < count; i++) {
        const double middle = ((double)settling->periods++ + 0.5) * settling->period_seconds;
        settle_meter_add(&settling->meter, middle, means[i]);
    }
}

static uint64_t count_resets(const Board *board, uint8_t causes) {
    uint64_t count = 0;
    for (unsigned cause = 0; cause < RESET_CAUSE_COUNT; cause++) {
        count += (causes >> cause & 1) != 0 ? board_resets(board)->counts[cause] : 0;
    }
    return count;
}

// Returns whether the measure has a window.
static bool prepare(Measures *measures, Gauge *gauge) {
    const Measure *measure = gauge->measure;
    Board *board = measures->board;
    switch (measure->kind) {
    case MEASURE_MEAN:
    case MEASURE_MIN:
    case MEASURE_MAX:
    case MEASURE_RIPPLE:
        board_want(board, measure->signal.node);
        gauge->meter = circuit_add_meter(board_circuit(board), measure->signal.node,
                                         measure->kind != MEASURE_MEAN);
        return true;
    case MEASURE_SETTLE:
        board_want(board, measure->signal.node);
        gauge->settling = start_settling(measures, measure);
        return true;
    case MEASURE_FREQUENCY:
    case MEASURE_DUTY:
    case MEASURE_EDGES:
        gauge->edges = ARENA_NEW(measures->arena, EdgeMeter, 1);
        *gauge->edges = edge_meter_create(measure->from, measure->to);
        board_listen(board, measure->signal.node, pass_to_edge_meter, gauge->edges, 0);
        return true;
    default:
        return measure->kind == MEASURE_RESETS;
    }
}

static void open_window(Board *board, Gauge *gauge) {
    switch (gauge->measure->kind) {
    case MEASURE_MEAN:
    case MEASURE_MIN:
    case MEASURE_MAX:
    case MEASURE_RIPPLE:
        meter_start(gauge->meter, board_now(board));
        break;
    case MEASURE_RESETS:
        gauge->resets_before = count_resets(board, gauge->measure->reset_causes);
        break;
    default:
        break;
    }
}

static double read_memory(Chip *chip, const Measure *measure) {
    uint64_t value = 0;
    for (uint32_t i = measure->bytes; i-- > 0;) {
        value = value << chip->model->cpu->data_bits |
                chip->model->ops->peek(chip, measure->address + i);
    }
    return (double)value;
}

static double read_cpu(const Chip *chip, int cpu_register) {
    const CpuState state = chip->model->ops->cpu_state(chip);
    if (cpu_register == MEASURE_CPU_CYCLES) {
        return (double)state.cycles;
    }
    return cpu_register == MEASURE_CPU_PC ? state.pc : state.registers[cpu_register];
}

static double read_gauge(Board *board, const Gauge *gauge) {
    const Measure *measure = gauge->measure;
    const Picoseconds now = board_now(board);
    Chip *chip = board_chip(board);
    switch (measure->kind) {
    case MEASURE_VOLTAGE:
        return board_volts(board, measure->signal.node);
    case MEASURE_MEAN:
        return meter_stop(gauge->meter, now).mean;
    case MEASURE_MIN:
        return meter_stop(gauge->meter, now).min;
    case MEASURE_MAX:
        return meter_stop(gauge->meter, now).max;
    case MEASURE_RIPPLE: {
        const VoltSummary summary = meter_stop(gauge->meter, now);
        return summary.max - summary.min;
    }
    case MEASURE_SETTLE:
        follow_settling(gauge->settling, now);
        return settle_meter_seconds(&gauge->settling->meter);
    case MEASURE_FREQUENCY:
        return edge_meter_read(gauge->edges).hz;
    case MEASURE_DUTY:
        return edge_meter_read(gauge->edges).duty;
    case MEASURE_EDGES:
        return (double)edge_meter_read(gauge->edges).edges;
    case MEASURE_REGISTER:
        return chip->model->ops->peek_register(chip, measure->reg);
    case MEASURE_WRITTEN:
        return chip->model->ops->written(chip, measure->reg);
    case MEASURE_MEMORY:
        return read_memory(chip, measure);
    case MEASURE_PIXEL: {
        const PanelImage image = chip->model->ops->panel_image(chip);
        return panel_is_dark(&image, measure->segment, measure->common);
    }
    case MEASURE_CPU:
        return read_cpu(chip, measure->cpu_register);
    case MEASURE_RESETS:
        return (double)(count_resets(board, measure->reset_causes) - gauge->resets_before);
    }
    return NAN;
}

// Below this lies only rounding, which would show an empty capacitor as 9e-16 V.
static double to_picovolts(double volts) {
    return round(volts * 1e12) / 1e12;
}

static int compare_steps(const void *left, const void *right) {
    const Step *a = left, *b = right;
    if (a->at != b->at) {
        return a->at < b->at ? -1 : 1;
    }
    if (a->kind != b->kind) {
        return a->kind < b->kind ? -1 : 1;
    }
    return ORDER_OF(a->index, b->index);
}

Measures *measures_create(Arena *arena, const Scenario *scenario, Board *board) {
    Measures *measures = ARENA_NEW(arena, Measures, 1);
    *measures = (Measures){.arena = arena,
                           .scenario = scenario,
                           .board = board,
                           .gauges = ARENA_NEW(arena, Gauge, scenario->measure_count),
                           .steps = ARENA_NEW(arena, Step, 2 * scenario->measure_count)};
    for (size_t i = 0; i < scenario->measure_count; i++) {
        const Measure *measure = &scenario->measures[i];
        measures->gauges[i] = (Gauge){.measure = measure, .value = NAN};
        const bool has_window = prepare(measures, &measures->gauges[i]);
        if (has_window) {
            measures->steps[measures->step_count++] = (Step){measure->from, STEP_OPEN, i};
        }
        measures->steps[measures->step_count++] =
            (Step){measure->to, has_window ? STEP_CLOSE : STEP_MOMENT, i};
    }
    qsort(measures->steps, measures->step_count, sizeof(Step), compare_steps);
    return measures;
}

Picoseconds measures_deadline(const Measures *measures) {
    Picoseconds deadline = measures->next_step < measures->step_count
                               ? measures->steps[measures->next_step].at
                               : TIME_NEVER;
    for (size_t i = 0; i < measures->settling_count; i++) {
        deadline = time_min(deadline, sampler_deadline(measures->settlings[i]->sampler));
    }
    return deadline;
}

static void take_steps(Measures *measures, StepKind last_kind) {
    for (; measures->next_step < measures->step_count; measures->next_step++) {
        const Step *step = &measures->steps[measures->next_step];
        if (step->at > board_now(measures->board) || step->kind > last_kind) {
            return;
        }
        Gauge *gauge = &measures->gauges[step->index];
        if (step->kind == STEP_OPEN) {
            open_window(measures->board, gauge);
        } else {
            const double value = read_gauge(measures->board, gauge);
            gauge->value = gauge->measure->unit == UNIT_VOLT ? to_picovolts(value) : value;
        }
    }
}

void measures_before_events(Measures *measures) {
    const Picoseconds now = board_now(measures->board);
    for (size_t i = 0; i < measures->settling_count; i++) {
        if (sampler_deadline(measures->settlings[i]->sampler) <= now) {
            follow_settling(measures->settlings[i], now);
        }
    }
    take_steps(measures, STEP_CLOSE);
}

void measures_after_events(Measures *measures) {
    take_steps(measures, STEP_MOMENT);
}

double measures_value(const Measures *measures, size_t index) {
    return measures->gauges[index].value;
}
