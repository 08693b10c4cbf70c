#include "cosim/design/ladder/ladder_divider.h"

#include "board/circuit/circuit.h"

#include <limits.h>

static const double ROUNDING = 1e-9;
static const double PROBE_OHMS = 10e3;

// A known resistor to VDD, then to ground: two voltages give the two conductances.
static bool probe_pin(Arena *arena, Netlist *netlist, double vdd_volts, LadderPin *pin,
                      Error *error) {
    const NodeId node = analog_pin_node(pin->id);
    const ElementId probe =
        netlist_add(netlist, (Element){ELEMENT_DRIVER, "probe", node, NODE_GROUND, 0});
    Circuit *circuit = circuit_create(arena, netlist, error);
    if (circuit == NULL) {
        return false;
    }
    const Drive drives[] = {drive_steady(drive_to_ground(PROBE_OHMS)),
                            drive_steady(drive_to_vdd(PROBE_OHMS))};
    double shares[2];
    for (size_t i = 0; i < 2; i++) {
        circuit_set_drive(circuit, probe, 0, &drives[i]);
        shares[i] = circuit_steady_state(circuit, node, 0).mean / vdd_volts;
    }
    circuit_destroy(circuit);
    const double total_siemens = 1 / (PROBE_OHMS * (shares[1] - shares[0]));
    pin->to_vdd_siemens = shares[0] * total_siemens;
    pin->to_ground_siemens = (1 - shares[1]) * total_siemens;
    return shares[1] - shares[0] > ROUNDING ||
           error_input(error, "the board holds %s at one voltage, so no key can move it",
                       netlist->node_names[node]);
}

bool ladder_pin_measure(const ChipModel *chip, const AnalogBoard *board, size_t index,
                        LadderPin *pin, Error *error) {
    Arena arena = {0};
    AnalogBoard bare = *board;
    bare.ladders = arena_copy(&arena, board->ladders, board->ladder_count, sizeof(Ladder));
    bare.ladders[index].key_count = 0;
    bare.ladders[index].pull_ohms = INFINITY;
    AnalogNetlist analog = analog_netlist_build(&arena, chip, &bare);
    const bool is_measured = probe_pin(&arena, &analog.netlist, board->vdd_volts, pin, error);
    arena_release(&arena);
    return is_measured;
}

static double share_from_rail(const Divider *divider, double to_keys_siemens, double pull_scale) {
    const double to_idle_siemens = 1 / (divider->pull_ohms * pull_scale) + divider->to_idle_siemens;
    return to_idle_siemens / (to_idle_siemens + to_keys_siemens + divider->to_keys_siemens);
}

Span divider_span(const Divider *divider, double ohms) {
    const Ladder *ladder = divider->ladder;
    const double low = 1 - ladder->tolerance, high = 1 + ladder->tolerance;
    const double near = share_from_rail(divider, 1 / (ohms * low + ladder->contact_ohms), high);
    const double far = share_from_rail(divider, 1 / (ohms * high + ladder->contact_ohms), low);
    const CodeRange codes =
        ladder_adc_codes(divider->adc, ladder->pulls_down ? (ShareRange){1 - far, 1 - near}
                                                          : (ShareRange){near, far});
    return (Span){.near = near * divider->steps,
                  .far = far * divider->steps,
                  .near_code = ladder->pulls_down ? -codes.high : codes.low,
                  .far_code = ladder->pulls_down ? -codes.low : codes.high,
                  .too_near =
                      near<divider->near_limit - ROUNDING, .too_far = far> divider->far_limit +
                      ROUNDING};
}

Divider divider_of(const LadderAdc *adc, LadderPin pin, const Ladder *ladder, double pull_ohms) {
    const ShareRange linear = adc->full_range ? (ShareRange){0, 1} : ladder_adc_linear(adc);
    const ChipModel *chip = adc->chips[0];
    const double to_vdd_siemens =
        pin.to_vdd_siemens +
        (chip->pins[pin.id].pull_up_ohms > 0 ? 1 / chip_adc_state(chip, &adc->options).ohms : 0);
    const double leak_siemens = 1 / ladder->leakage_ohms;
    const bool down = ladder->pulls_down;
    Divider divider = {
        .adc = adc,
        .ladder = ladder,
        .pull_ohms = pull_ohms,
        .steps = ladder_adc_steps(adc),
        .near_limit = down ? 1 - linear.high : linear.low,
        .far_limit = down ? 1 - linear.low : linear.high,
        .to_idle_siemens = down ? pin.to_ground_siemens : to_vdd_siemens,
        .to_keys_siemens = (down ? to_vdd_siemens : pin.to_ground_siemens) +
                           (double)ladder->key_count * leak_siemens,
        .rail = {.far = -INFINITY, .far_code = INT_MIN},
    };
    divider.idle = divider_span(&divider, INFINITY);
    divider.to_keys_siemens -= leak_siemens; // the held key
    return divider;
}

void insert_ascending(double *values, size_t count, double value) {
    for (; count > 0 && values[count - 1] > value; count--) {
        values[count] = values[count - 1];
    }
    values[count] = value;
}

bool divider_gaps(const Divider *divider, const double *key_ohms, double *gaps) {
    const size_t count = divider->ladder->key_count;
    double totals[DESIGN_KEY_LIMIT], total = 0;
    for (size_t i = 0; i < count; i++) {
        total = key_ohms[i] + (divider->ladder->wiring == LADDER_SERIES ? total : 0);
        insert_ascending(totals, i, total);
    }
    bool passes = true;
    Span after = divider->idle;
    for (size_t i = 0; i < count; i++) {
        const Span span = divider_span(divider, totals[count - 1 - i]);
        passes &= !span.too_near && !span.too_far && span_follows(span, after, 0);
        insert_ascending(gaps, i, after.near - span.far);
        after = span;
    }
    return passes;
}
