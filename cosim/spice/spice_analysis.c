// The netlist's .tran and .meas lines.
#include "cosim/spice/spice_deck.h"
#include "waveforms/base/order.h"

#include <stdlib.h>

enum { STEPS_IN_A_PERIOD = 64, STEPS_IN_A_RUN = 10000 };

typedef struct {
    SpiceDeck *deck;
    FILE *stream;
    Picoseconds *marks; // where ngspice must have a point, as .meas does not interpolate everywhere
    size_t mark_count;
} MeasureWriter;

static ShortText marked(MeasureWriter *writer, Picoseconds at) {
    at = time_max(at, SPICE_EDGE); // from empty capacitors, ngspice has no point at 0
    ARENA_APPEND(writer->deck->arena, writer->marks, writer->mark_count, at);
    return spice_time(at);
}

static void write_measure(MeasureWriter *writer, const Measure *measure, double volts) {
    static const char *const FUNCTIONS[] = {[MEASURE_MEAN] = "avg",
                                            [MEASURE_MIN] = "min",
                                            [MEASURE_MAX] = "max",
                                            [MEASURE_RIPPLE] = "pp"};
    SpiceDeck *deck = writer->deck;
    const char *name = spice_name(deck->names, measure->name);
    const char *node = deck->node_names[measure->signal.node];
    ARENA_APPEND(deck->arena, deck->summary->measures, deck->summary->measure_count,
                 (SpiceEntry){measure->name, name, volts});
    spice_comment(writer->stream, "%s is %s V in monsim", measure->name,
                  decimal_text(round(volts * 1e9) / 1e9).text);
    if (measure->signal.node == NODE_GROUND) {
        fprintf(writer->stream, ".meas tran %s param=0\n", name);
    } else if (measure->kind == MEASURE_VOLTAGE || measure->to - measure->from < 10 * SPICE_EDGE) {
        fprintf(writer->stream, ".meas tran %s find v(%s) at=%s\n", name, node,
                marked(writer, measure->to + SPICE_EDGE / 2).text);
    } else {
        // A window holds what switches at its start, and not what switches at its end.
        const ShortText from = marked(writer, measure->from + SPICE_EDGE / 2);
        const ShortText to = marked(writer, measure->to - 3 * SPICE_EDGE / 2);
        fprintf(writer->stream, ".meas tran %s %s v(%s) from=%s to=%s\n", name,
                FUNCTIONS[measure->kind], node, from.text, to.text);
    }
}

// With nothing to measure or to print, ngspice -b would not run at all.
static void write_final_voltages(MeasureWriter *writer) {
    SpiceDeck *deck = writer->deck;
    for (NodeId node = NODE_VDD; node < deck->netlist->node_count; node++) {
        if (deck->node_names[node] != NULL) {
            const Measure measure = {
                .name = arena_format(deck->arena, "%s_at_end", deck->node_names[node]),
                .kind = MEASURE_VOLTAGE,
                .signal = {.node = node},
                .to = deck->scenario->duration};
            write_measure(writer, &measure, board_volts(simulation_board(deck->simulation), node));
        }
    }
}

static void write_marks(MeasureWriter *writer) {
    if (writer->marks == NULL) {
        return;
    }
    qsort(writer->marks, writer->mark_count, sizeof *writer->marks, order_times);
    fputs(
        "* This only makes ngspice take points at the measures' times.\nVmarks.t marks.t 0 PWL(0 0",
        writer->stream);
    for (size_t i = 0, written = 1; i < writer->mark_count; i++) {
        if (i == 0 || writer->marks[i] != writer->marks[i - 1]) {
            fprintf(writer->stream, "%s%s 0", written++ % 6 == 0 ? "\n+ " : " ",
                    spice_time(writer->marks[i]).text);
        }
    }
    fputs(")\n", writer->stream);
}

void spice_write_analysis(SpiceDeck *deck, Picoseconds max_step, FILE *stream) {
    const Scenario *scenario = deck->scenario;
    if (max_step == 0) {
        max_step = time_min(scenario->duration / STEPS_IN_A_RUN + 1,
                            time_from_seconds(deck->shortest_period_seconds / STEPS_IN_A_PERIOD));
    }
    const ShortText step = spice_time(max_step);
    fprintf(stream,
            "\n* Capacitors start empty.\n.options method=gear reltol=1e-5 trtol=1 noacct\n.tran "
            "%s %s 0 %s uic\n\n",
            step.text, spice_time(spice_end(deck)).text, step.text);
    MeasureWriter writer = {.deck = deck, .stream = stream};
    for (size_t i = 0; i < scenario->measure_count; i++) {
        const Measure *measure = &scenario->measures[i];
        if (spice_can_measure(measure) && deck->node_names[measure->signal.node] != NULL) {
            write_measure(&writer, measure, simulation_measure(deck->simulation, i));
        }
    }
    if (deck->summary->measure_count == 0) {
        write_final_voltages(&writer);
    }
    write_marks(&writer);
}
