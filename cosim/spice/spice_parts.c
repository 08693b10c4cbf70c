// The netlist's parts.
#include "board/circuit/sets.h"
#include "cosim/spice/spice_deck.h"

static const double LEAK_OHMS = 1e12;

typedef struct {
    SpiceDeck *deck;
    FILE *stream;
    uint32_t *tied; // sets of nodes: joined by sources,
    uint32_t *held; // and by any part that is always there
} PartWriter;

static void begin_part(const PartWriter *writer, char letter, ElementId id) {
    const SpiceDeck *deck = writer->deck;
    const Element *element = &deck->netlist->elements[id];
    fprintf(writer->stream, "%c%s %s %s ", letter, deck->parts[id].name,
            deck->node_names[element->a], deck->node_names[element->b]);
    deck->summary->part_count++;
}

static void write_plain(const PartWriter *writer, char letter, ElementId id, double value) {
    const Element *element = &writer->deck->netlist->elements[id];
    begin_part(writer, letter, id);
    fprintf(writer->stream, "%s\n", spice_number(value).text);
    sets_join(writer->held, element->a, element->b);
}

static void write_source(const PartWriter *writer, ElementId id) {
    const Element *element = &writer->deck->netlist->elements[id];
    const DeckPart *part = &writer->deck->parts[id];
    if (sets_root(writer->tied, element->a) == sets_root(writer->tied, element->b)) {
        spice_comment(writer->stream, "%s is left out: other sources already give its voltage",
                      element->name);
        return;
    }
    sets_join(writer->tied, element->a, element->b);
    if (!part->varies[TRACK_VOLTS]) {
        write_plain(writer, 'V', id, part->tracks[TRACK_VOLTS].value);
        return;
    }
    begin_part(writer, 'E', id);
    fprintf(writer->stream, "%s 0 1\n", part->tracks[TRACK_VOLTS].node);
    sets_join(writer->held, element->a, element->b);
}

static bool is_used(const DeckPart *part, TrackKind kind) {
    return part->varies[kind] || part->tracks[kind].value != 0;
}

static const char *track_text(Arena *arena, const DeckPart *part, TrackKind kind) {
    const SpiceTrack *track = &part->tracks[kind];
    return part->varies[kind] ? arena_format(arena, "v(%s)", track->node)
                              : arena_format(arena, "(%s)", decimal_text(track->value).text);
}

static void write_switched(const PartWriter *writer, ElementId id) {
    const SpiceDeck *deck = writer->deck;
    const Element *element = &deck->netlist->elements[id];
    const DeckPart *part = &deck->parts[id];
    if (!is_used(part, TRACK_CONDUCTANCE) && !is_used(part, TRACK_WIRE_CONDUCTANCE)) {
        return;
    }
    Arena *arena = deck->arena;
    const char *siemens = track_text(arena, part, TRACK_CONDUCTANCE);
    if (is_used(part, TRACK_WIRE_CONDUCTANCE)) {
        const char *wire = track_text(arena, part, TRACK_WIRE_CONDUCTANCE);
        siemens = arena_format(arena, "(%s+%s*u(%s-%s))", siemens, wire, wire,
                               decimal_text(SPICE_WIRE_SIEMENS / 2).text);
    }
    begin_part(writer, 'B', id);
    fprintf(writer->stream, "I=%s*v(%s", siemens, deck->node_names[element->a]);
    if (element->b != NODE_GROUND) {
        fprintf(writer->stream, ",%s", deck->node_names[element->b]);
    }
    fputc(')', writer->stream);
    if (is_used(part, TRACK_AMPS)) {
        fprintf(writer->stream, "-%s", track_text(arena, part, TRACK_AMPS));
    }
    if (is_used(part, TRACK_VDD_CONDUCTANCE)) {
        fprintf(writer->stream, "-%s*v(%s)", track_text(arena, part, TRACK_VDD_CONDUCTANCE),
                deck->node_names[NODE_VDD]);
    }
    fputc('\n', writer->stream);
}

static void write_fixed(const PartWriter *writer, ElementId id) {
    const Element *element = &writer->deck->netlist->elements[id];
    if (element->kind == ELEMENT_SOURCE) {
        write_source(writer, id);
    } else if (element->kind == ELEMENT_RESISTOR && isfinite(element->value)) {
        write_plain(writer, 'R', id, fmax(element->value, SPICE_WIRE_OHMS));
    } else if (element->kind == ELEMENT_CAPACITOR && element->value > 0) {
        write_plain(writer, 'C', id, element->value);
    }
}

static void hold_loose_nodes(const PartWriter *writer) {
    const SpiceDeck *deck = writer->deck;
    const char *heading = "\n* A node that nothing holds reads VDD.\n";
    for (NodeId node = 0; node < deck->netlist->node_count; node++) {
        const char *name = deck->node_names[node];
        if (name != NULL && sets_root(writer->held, node) != sets_root(writer->held, NODE_GROUND)) {
            fprintf(writer->stream, "%sR%s.leak %s %s %s\n", heading, name, name,
                    deck->node_names[NODE_VDD], spice_number(LEAK_OHMS).text);
            sets_join(writer->held, node, NODE_GROUND);
            heading = "";
        }
    }
}

void spice_write_parts(SpiceDeck *deck, FILE *stream) {
    const Netlist *netlist = deck->netlist;
    const PartWriter writer = {deck, stream, ARENA_NEW(deck->arena, uint32_t, netlist->node_count),
                               ARENA_NEW(deck->arena, uint32_t, netlist->node_count)};
    sets_reset(writer.tied, netlist->node_count);
    sets_reset(writer.held, netlist->node_count);
    fputs("\n* The parts.\n", stream);
    for (ElementId id = 0; id < netlist->element_count; id++) {
        if (deck->parts[id].name != NULL) {
            write_fixed(&writer, id);
        }
    }
    fputs("\n* Pins and keys. NAME.g is a conductance, in siemens.\n", stream);
    for (ElementId id = 0; id < netlist->element_count; id++) {
        if (deck->parts[id].tracks != NULL && netlist->elements[id].kind != ELEMENT_SOURCE) {
            write_switched(&writer, id);
        }
    }
    hold_loose_nodes(&writer);
}
