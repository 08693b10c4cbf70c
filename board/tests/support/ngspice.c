#include "board/tests/support/ngspice.h"

#include "waveforms/quantity.h"
#include "waveforms/tests/support/testing.h"

#include <stdio.h>

#define EDGE_SECONDS 1e-10

// Node numbers serve as names, as ground is 0 in both programs.
static void write_elements(FILE *deck, const Netlist *netlist) {
    for (size_t i = 0; i < netlist->element_count; i++) {
        const Element *element = &netlist->elements[i];
        if (element->kind != ELEMENT_DRIVER && isfinite(element->value)) {
            const bool is_ideal = element->kind == ELEMENT_SOURCE ||
                                  (element->kind != ELEMENT_CAPACITOR && element->value == 0);
            fprintf(deck, "%s%zu %u %u %s\n",
                    is_ideal                             ? "V"
                    : element->kind == ELEMENT_CAPACITOR ? "C"
                                                         : "R",
                    i, element->a, element->b, decimal_text(element->value).text);
        }
    }
}

static const char *state_current(NodeId node, const DriveState *state) {
    return test_format("%s*(v(%u)-(%s)-%s*v(%d))", decimal_text(1 / state->ohms).text, node,
                       decimal_text(state->volts).text, decimal_text(state->vdd_share).text,
                       NODE_VDD);
}

static void write_drive(FILE *deck, const Netlist *netlist, const SpiceDrive *spice) {
    const LogicWave *wave = &spice->drive.wave;
    const bool level = logic_level(wave, 0);
    const ElementId id = spice->driver;
    if (logic_is_steady(wave)) {
        fprintf(deck, "Vwave%u wave%u 0 %d\n", id, id, level);
    } else {
        const double tick = 1 / (double)wave->clock.hz;
        const int64_t width = level ? wave->period_ticks - wave->high_ticks : wave->high_ticks;
        fprintf(deck, "Vwave%u wave%u 0 PULSE(%d %d %s %s %s %s %s)\n", id, id, level, !level,
                decimal_text(time_to_seconds(logic_next_edge(wave, 0)) - EDGE_SECONDS / 2).text,
                decimal_text(EDGE_SECONDS).text, decimal_text(EDGE_SECONDS).text,
                decimal_text((double)width * tick - EDGE_SECONDS).text,
                decimal_text((double)wave->period_ticks * tick).text);
    }
    const NodeId node = netlist->elements[id].a;
    fprintf(deck, "B%u %u 0 I=v(wave%u)*%s+(1-v(wave%u))*%s\n", id, node, id,
            state_current(node, &spice->drive.high), id, state_current(node, &spice->drive.low));
}

static void write_deck(const SpiceRun *run) {
    FILE *deck = fopen(scratch_path("referee.cir"), "w");
    assert_non_null(deck);
    fputs("referee\n", deck);
    write_elements(deck, run->netlist);
    for (size_t i = 0; i < run->drive_count; i++) {
        write_drive(deck, run->netlist, &run->drives[i]);
    }
    const ShortText step = decimal_text(run->max_step_seconds);
    fprintf(deck,
            ".options reltol=1e-6 vntol=1e-9 abstol=1e-12\n"
            ".control\nset num_threads=1\nset numdgt=14\ntran %s %s 0 %s uic\n"
            "wrdata referee.txt v(%u)\nquit\n.endc\n.end\n",
            step.text, decimal_text(run->seconds).text, step.text, run->node);
    assert_int_equal(fclose(deck), 0);
}

static bool take_number(const char **text, double *value) {
    while (**text == ' ' || **text == '\n') {
        ++*text;
    }
    const char *start = *text;
    *value = decimal_parse(start, text);
    return *text != start;
}

SpiceTrace ngspice_run(const SpiceRun *run) {
    require_program("ngspice");
    write_deck(run);
    assert_succeeds(shell("rm -f referee.txt && ngspice -n -b referee.cir"));
    size_t size;
    const char *text = read_whole_file(scratch_path("referee.txt"), &size);
    SpiceTrace trace = {ARENA_NEW(test_arena(), double, size / 16 + 1),
                        ARENA_NEW(test_arena(), double, size / 16 + 1), 0};
    while (take_number(&text, &trace.seconds[trace.count]) &&
           take_number(&text, &trace.volts[trace.count])) {
        trace.count++;
    }
    assert_true(trace.count > 1);
    assert_near(trace.seconds[trace.count - 1], run->seconds, run->max_step_seconds);
    return trace;
}

// The point that ends the line through `at`.
static size_t point_after(const SpiceTrace *trace, double at) {
    size_t low = 0;
    size_t high = trace->count - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(trace->seconds[middle] <= at ? &low : &high) = middle;
    }
    return high;
}

double spice_trace_volts(const SpiceTrace *trace, double at) {
    const size_t i = point_after(trace, at);
    const double share = (at - trace->seconds[i - 1]) / (trace->seconds[i] - trace->seconds[i - 1]);
    return trace->volts[i - 1] + share * (trace->volts[i] - trace->volts[i - 1]);
}

VoltSummary spice_trace_summary(const SpiceTrace *trace, double from, double to) {
    double at = from;
    double volts = spice_trace_volts(trace, from);
    VoltSummary summary = {0, volts, volts};
    for (size_t i = point_after(trace, from); at < to; i++) {
        const bool is_inside = i < trace->count && trace->seconds[i] < to;
        const double next_at = is_inside ? trace->seconds[i] : to;
        const double next_volts = is_inside ? trace->volts[i] : spice_trace_volts(trace, to);
        summary.mean += (volts + next_volts) / 2 * (next_at - at) / (to - from);
        summary.min = fmin(summary.min, next_volts);
        summary.max = fmax(summary.max, next_volts);
        at = next_at;
        volts = next_volts;
    }
    return summary;
}
