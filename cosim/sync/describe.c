// The words for an analysis's segments and anomalies.
#include "cosim/sync/analysis.h"

#include "waveforms/quantity.h"

const char *segment_state_name(SegmentState state) {
    return state == SEGMENT_PARTIAL    ? "partial"
           : state == SEGMENT_UNSTEADY ? "unsteady"
                                       : DPMS_STATE_NAMES[state];
}

const char *anomaly_kind_name(AnomalyKind kind) {
    static const char *const OTHERS[] = {"early", "late", "double-crossing"};
    return kind < ANOMALY_EARLY ? PULSE_FAULT_NAMES[kind] : OTHERS[kind - ANOMALY_EARLY];
}

const char *segment_describe(Arena *arena, const SyncSegment *segment) {
    if (segment->state == SEGMENT_PARTIAL) {
        return !segment->h.present         ? "V only"
               : line_is_seen(&segment->v) ? "H, and one V pulse"
                                           : "H only";
    }
    if (segment->state == SEGMENT_UNSTEADY) {
        return "unsteady";
    }
    if (segment->state != SEGMENT_ON) {
        return arena_format(arena, "DPMS %s", segment_state_name(segment->state));
    }
    if (segment->mode_count == 0) {
        return "no standard mode";
    }
    const size_t others = segment->mode_count - 1;
    return others == 0 ? segment->modes[0].name
           : others == 1
               ? arena_format(arena, "%s or %s", segment->modes[0].name, segment->modes[1].name)
               : arena_format(arena, "%s or %zu others", segment->modes[0].name, others);
}

const char *anomaly_describe(Arena *arena, const SyncAnomaly *anomaly) {
    const char *line = anomaly->line == SYNC_H ? "H" : "V";
    const char *kind = anomaly_kind_name(anomaly->kind);
    if (anomaly->kind == ANOMALY_DOUBLE_CROSSING) {
        return arena_format(arena, "double crossing on %s", line);
    }
    if (anomaly->kind == ANOMALY_MISSING) {
        return anomaly->count == 1 ? arena_format(arena, "missing %s pulse", line)
                                   : arena_format(arena, "%llu missing %s pulses",
                                                  (unsigned long long)anomaly->count, line);
    }
    const ShortText measured = quantity_text(anomaly->measured, UNIT_SECOND);
    if (anomaly->kind == ANOMALY_EXTRA) {
        return arena_format(arena, "extra %s pulse of %s", line, measured.text);
    }
    return arena_format(arena, "%s %s pulse, %s %s instead of %s", kind, line,
                        anomaly->kind >= ANOMALY_EARLY ? "after" : "for", measured.text,
                        quantity_text(anomaly->expected, UNIT_SECOND).text);
}

size_t sync_anomalies_until(const SyncAnalysis *analysis, Picoseconds time) {
    size_t low = 0, high = analysis->anomaly_count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (analysis->anomalies[middle].at <= time) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}
