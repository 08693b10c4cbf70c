// Skips idle loops. If a few instructions touch nothing but RAM and ROM, raise no finding, and
// leave every register and cell as it was, then so does every further round: only an interrupt, a
// reset or a poke can end the loop, and those come between runs.
#include "mcu/cpu/state6502.h"

// A search that fails doubles the wait for the next, so busy firmware hardly pays for them.
enum { IDLE_INSTRUCTION_LIMIT = 48, PATIENCE_LEAST = 48, PATIENCE_MOST = 1 << 17 };

void idle6502_note_write(Core6502 *core, uint16_t address) {
    IdleJournal *journal = &core->journal;
    if (journal->spoilt) {
        return;
    }
    for (size_t i = 0; i < journal->write_count; i++) {
        if (journal->addresses[i] == address) {
            return;
        }
    }
    journal->spoilt = journal->write_count == IDLE_WRITE_LIMIT;
    if (!journal->spoilt) {
        journal->addresses[journal->write_count] = address;
        journal->old_values[journal->write_count++] = core->memory[address];
    }
}

static bool is_back_at(const Core6502 *core, const Registers *start) {
    const Registers *now = &core->registers;
    if (now->pc != start->pc || now->a != start->a || now->x != start->x || now->y != start->y ||
        now->s != start->s || registers_status(now) != registers_status(start)) {
        return false;
    }
    for (size_t i = 0; i < core->journal.write_count; i++) {
        if (core->memory[core->journal.addresses[i]] != core->journal.old_values[i]) {
            return false;
        }
    }
    return true;
}

// The cycles of one round, or 0.
static int64_t run_one_round(Core6502 *core) {
    const Registers start = core->registers;
    const int64_t first_cycle = core->cycle;
    const uint8_t lines = core->lines;
    for (int i = 0; i < IDLE_INSTRUCTION_LIMIT && core->cycle < core->end_cycle; i++) {
        careful6502_step(core);
        if (core->journal.spoilt || core->step != STEP_INSTRUCTION || core->log.count > 0 ||
            core->lines != lines) {
            return 0;
        }
        if (is_back_at(core, &start)) {
            return core->cycle - first_cycle;
        }
    }
    return 0;
}

void idle6502_search(Core6502 *core) {
    core->journal.spoilt = false;
    core->journal.write_count = 0;
    const int64_t round = run_one_round(core);
    core->journal.spoilt = true;
    if (round > 0) {
        core->cycle += (core->end_cycle - core->cycle) / round * round;
        core->idle_patience = 0;
    } else if (core->idle_patience < PATIENCE_MOST) {
        core->idle_patience = 2 * core->idle_patience + PATIENCE_LEAST;
    }
    core->idle_countdown = core->idle_patience + PATIENCE_LEAST;
}
