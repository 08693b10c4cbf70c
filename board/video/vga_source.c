#include "board/video/vga_source.h"

#include "board/video/sync_generator.h"
#include "waveforms/base/random.h"

static const double DRIVER_OHMS = 50;

struct VgaSource {
    Part part;
    Terminal terminals[SYNC_LINE_COUNT];
    Random random;
    const VgaSignal *signal;

    SyncGenerator generator;
    Picoseconds holds_until[SYNC_LINE_COUNT];

    SpoolReader tape;
    uint64_t next_step;
    uint64_t repeats[TAPE_LOOP_COUNT];
    Picoseconds tape_origin; // moves on with each lap
};

static void drive_line(VgaSource *source, SyncLine line, LogicWave wave) {
    source->terminals[line].drive =
        drive_switched(wave, drive_to_ground(DRIVER_OHMS), drive_to_vdd(DRIVER_OHMS));
}

static void generate(VgaSource *source, Picoseconds now) {
    for (SyncLine line = 0; line < SYNC_LINE_COUNT; line++) {
        if (source->holds_until[line] <= now) {
            const SyncSpan span = sync_generator_span(&source->generator, line, now);
            drive_line(source, line, span.wave);
            source->holds_until[line] = span.until;
        }
    }
    source->part.deadline = time_min(source->holds_until[SYNC_H], source->holds_until[SYNC_V]);
}

static void follow_loops(VgaSource *source, const SyncTape *tape) {
    for (size_t i = 0; i < TAPE_LOOP_COUNT; i++) {
        const SyncLoop *loop = &tape->loops[i];
        if (source->next_step == loop->end && source->repeats[i] < loop->repeats) {
            source->repeats[i]++;
            source->next_step = loop->first;
            source->tape_origin += loop->length;
        }
    }
}

static void play_tape(VgaSource *source, Picoseconds now) {
    const SyncTape *tape = &source->signal->tape;
    for (;; source->next_step++) {
        follow_loops(source, tape);
        const SyncStep *step = spool_read(&source->tape, source->next_step);
        source->part.deadline = step == NULL ? TIME_NEVER : source->tape_origin + step->at;
        if (step == NULL || source->part.deadline > now) {
            return;
        }
        for (SyncLine line = 0; line < SYNC_LINE_COUNT; line++) {
            if (tape->has_line[line]) {
                drive_line(source, line, logic_steady(step->high[line]));
            }
        }
    }
}

static void wake(Part *part, Picoseconds now) {
    VgaSource *source = (VgaSource *)part;
    if (source->signal->kind == VGA_TAPE) {
        play_tape(source, now);
    } else if (source->signal->kind == VGA_MODE) {
        generate(source, now);
    }
}

VgaSource *vga_source_create(Arena *arena, uint64_t seed) {
    static const VgaSignal NO_SIGNAL = {.kind = VGA_OFF};
    VgaSource *source = ARENA_NEW(arena, VgaSource, 1);
    source->part = (Part){.name = "vga",
                          .terminals = source->terminals,
                          .terminal_count = SYNC_LINE_COUNT,
                          .wake = wake};
    source->terminals[SYNC_H].pin = "HSYNCI";
    source->terminals[SYNC_V].pin = "VSYNCI";
    source->random = random_stream(seed, "vga jitter");
    vga_source_play(source, 0, &NO_SIGNAL);
    return source;
}

Part *vga_source_part(VgaSource *source) {
    return &source->part;
}

void vga_source_play(VgaSource *source, Picoseconds now, const VgaSignal *signal) {
    source->signal = signal;
    source->part.deadline = TIME_NEVER;
    for (SyncLine line = 0; line < SYNC_LINE_COUNT; line++) {
        source->terminals[line].drive = drive_steady(drive_off());
        source->holds_until[line] = now;
    }
    source->generator = sync_generator_start(signal, now, random_next(&source->random));
    source->tape = (SpoolReader){.spool = signal->tape.steps};
    source->next_step = source->repeats[TAPE_LEAD_IN] = source->repeats[TAPE_TAIL] = 0;
    source->tape_origin = now;
    wake(&source->part, now);
}
