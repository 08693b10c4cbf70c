#include "cosim/replay/replay_watch.h"

static const Picoseconds LOOK_EVERY = 100 * MICROSECOND;
static const Picoseconds COUNTERS_SETTLE = 100 * MILLISECOND;
static const Picoseconds LONGEST_REACTION = 500 * MILLISECOND;

typedef struct {
    Recorder recorder;
    Replay *replay;
    const RegisterInfo *hcnt, *vcnt;
    size_t segment;
    Picoseconds segment_began;
    Verdict verdict;
    Picoseconds locked_since; // TIME_NEVER while it is not locked
    Upset *open_upset;
} Watch;

static void tally(CounterRange *range, bool first, uint32_t value) {
    range->least = first || value < range->least ? value : range->least;
    range->most = first || value > range->most ? value : range->most;
    range->usual = range->majority == 0 ? value : range->usual;
    range->majority += value == range->usual ? 1 : -1;
}

static void follow_segment(Watch *watch, Picoseconds now, Picoseconds capture_at) {
    const SyncAnalysis *analysis = watch->replay->analysis;
    size_t segment = capture_at < analysis->segments[watch->segment].from ? 0 : watch->segment;
    while (segment + 1 < analysis->segment_count && capture_at >= analysis->segments[segment].to) {
        segment++;
    }
    if (segment != watch->segment) {
        watch->segment = segment;
        watch->segment_began =
            now - time_min(LOOK_EVERY, capture_at - analysis->segments[segment].from);
        watch->open_upset = NULL;
    }
    SegmentOutcome *outcome = &watch->replay->outcomes[segment];
    outcome->began = time_min(outcome->began, watch->segment_began);
}

// Walks back through what the tape has played, across its loops.
static void find_cause(const Replay *replay, Upset *upset) {
    for (Picoseconds time = upset->at; time >= time_max(0, upset->at - LONGEST_REACTION);) {
        const TapePosition position = sync_tape_position(&replay->probe.signal->tape, time);
        const size_t count = sync_anomalies_until(replay->analysis, position.at);
        const SyncAnomaly *anomaly = count == 0 ? NULL : &replay->analysis->anomalies[count - 1];
        if (anomaly != NULL && position.at - anomaly->at <= position.unbroken) {
            upset->delay = upset->at - time + position.at - anomaly->at;
            upset->cause = upset->delay <= LONGEST_REACTION ? anomaly : NULL;
            return;
        }
        time -= position.unbroken + 1;
    }
}

// Letting go of the previous segment's mode is no upset, but the firmware's job.
static void note_lost_lock(Watch *watch, Picoseconds now, Picoseconds capture_at) {
    Replay *replay = watch->replay;
    const SyncSegment *segment = &replay->analysis->segments[watch->segment];
    const bool follows_change =
        watch->locked_since < watch->segment_began && now - watch->segment_began < LONGEST_REACTION;
    if (segment->state != SEGMENT_ON || follows_change || replay->upset_count == DECISION_LIMIT) {
        return;
    }
    Upset upset = {now, capture_at, .recovery = TIME_NEVER};
    find_cause(replay, &upset);
    ARENA_APPEND(&replay->arena, replay->upsets, replay->upset_count, upset);
    watch->open_upset = &replay->upsets[replay->upset_count - 1];
}

static void note_decision(Watch *watch, Picoseconds now, Picoseconds capture_at, Verdict verdict) {
    Replay *replay = watch->replay;
    if (replay->decision_count < DECISION_LIMIT) {
        ARENA_APPEND(&replay->arena, replay->decisions, replay->decision_count,
                     (Decision){now, capture_at, verdict});
    }
    if (watch->locked_since != TIME_NEVER) {
        note_lost_lock(watch, now, capture_at);
    } else if (verdict_is_locked(verdict) && watch->open_upset != NULL) {
        watch->open_upset->recovery = now - watch->open_upset->at;
        watch->open_upset = NULL;
    }
    watch->verdict = verdict;
    watch->locked_since = verdict_is_locked(verdict) ? now : TIME_NEVER;
    SegmentOutcome *outcome = &replay->outcomes[watch->segment];
    if (verdict_is_locked(verdict) && outcome->locked_after == TIME_NEVER) {
        outcome->locked_after = now - watch->segment_began;
    }
}

static bool look(Recorder *recorder, Picoseconds now, Error *error) {
    (void)error;
    Watch *watch = (Watch *)recorder;
    Replay *replay = watch->replay;
    const Simulation *simulation = run_simulation(replay->run);
    const Picoseconds capture_at = sync_tape_position(&replay->probe.signal->tape, now).at;
    follow_segment(watch, now, capture_at);

    const Verdict verdict = probe_verdict(&replay->probe, simulation);
    if (!verdict_equal(verdict, watch->verdict)) {
        note_decision(watch, now, capture_at, verdict);
    }
    SegmentOutcome *outcome = &replay->outcomes[watch->segment];
    outcome->verdict = verdict;
    if (now - watch->segment_began >= COUNTERS_SETTLE) {
        Chip *chip = board_chip(simulation_board(simulation));
        tally(&outcome->hcnt, !outcome->counted,
              chip->model->ops->peek_register(chip, watch->hcnt));
        tally(&outcome->vcnt, !outcome->counted,
              chip->model->ops->peek_register(chip, watch->vcnt));
        outcome->counted = true;
    }
    recorder->deadline = now + LOOK_EVERY;
    return true;
}

// The watch lives in the replay's arena.
static void forget(Recorder *recorder) {
    (void)recorder;
}

Recorder *replay_watch_create(Replay *replay, Error *error) {
    const ChipModel *chip = replay->probe.scenario->chip;
    const Verdict unknown = {{VERDICT_UNKNOWN, VERDICT_UNKNOWN, VERDICT_UNKNOWN}};
    Watch *watch = ARENA_NEW(&replay->arena, Watch, 1);
    *watch = (Watch){{PROBE_FIRST_LOOK, look, look, forget},
                     replay,
                     chip_find_register(chip, "HCNT", error),
                     chip_find_register(chip, "VCNT", error),
                     .verdict = unknown,
                     .locked_since = TIME_NEVER};
    replay->outcomes = ARENA_NEW(&replay->arena, SegmentOutcome, replay->analysis->segment_count);
    for (size_t i = 0; i < replay->analysis->segment_count; i++) {
        replay->outcomes[i] =
            (SegmentOutcome){.verdict = unknown, .began = TIME_NEVER, .locked_after = TIME_NEVER};
    }
    return watch->hcnt != NULL && watch->vcnt != NULL ? &watch->recorder : NULL;
}
