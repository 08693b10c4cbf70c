#include "cosim/debug/history.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    ArenaSnapshot *contents;
    Moment moment;
    int64_t instructions;
} Snapshot;

struct History {
    Arena arena;
    Simulation *simulation;
    Chip *chip;
    Trail *trail;
    CpuObserver observer;
    const CpuObserver *client;
    Moment pause_at;
    bool paused;
    Snapshot snapshots[SNAPSHOT_LIMIT]; // in order; none lies ahead
    size_t snapshot_count;
    ArenaSnapshot *aside;
    Change *changes; // in order
    size_t change_count;
};

static const BegunInstruction *latest_instruction(const Trail *trail) {
    return trail->instructions > 0 ? &trail->recent[trail->instructions % RECENT_INSTRUCTION_LIMIT]
                                   : NULL;
}

Moment history_now(const History *history) {
    const Picoseconds now = simulation_now(history->simulation);
    const BegunInstruction *latest = latest_instruction(history->trail);
    return moment_before(now) + (latest != NULL && latest->at == now);
}

static bool on_instruction(void *context, const CpuState *state, Picoseconds at) {
    History *history = context;
    Trail *trail = history->trail;
    const BegunInstruction *latest = latest_instruction(trail);
    const bool is_new = latest == NULL || latest->at != at; // else the user has moved the PC
    trail->instructions += is_new;
    trail->recent[trail->instructions % RECENT_INSTRUCTION_LIMIT] = (BegunInstruction){*state, at};
    if (!is_new) {
        return true;
    }
    const CpuObserver *client = history->client;
    const bool goes_on = client == NULL || client->instruction(client->context, state, at);
    if (!goes_on || moment_before(at) + 1 >= history->pause_at) {
        history->paused = true;
        board_pause(simulation_board(history->simulation));
    }
    return !history->paused;
}

static void on_access(void *context, const CpuAccess *access) {
    const CpuObserver *client = ((History *)context)->client;
    if (client != NULL && client->access != NULL) {
        client->access(client->context, access);
    }
}

static void on_transfer(void *context, const CpuTransfer *transfer) {
    History *history = context;
    call_stack_follow(&history->trail->calls, transfer);
    if (history->client != NULL && history->client->transfer != NULL) {
        history->client->transfer(history->client->context, transfer);
    }
}

// The one to go is that whose loss leaves the smallest gap for its age.
static void thin_out(History *history) {
    Snapshot *snapshots = history->snapshots;
    const Moment now = history_now(history);
    size_t victim = 1;
    double least = INFINITY;
    for (size_t i = 1; i + 1 < history->snapshot_count; i++) {
        const double loss = (double)(snapshots[i + 1].moment - snapshots[i - 1].moment) /
                            (double)(now - snapshots[i].moment);
        if (loss < least) {
            least = loss;
            victim = i;
        }
    }
    free(snapshots[victim].contents);
    history->snapshot_count--;
    memmove(&snapshots[victim], &snapshots[victim + 1],
            (history->snapshot_count - victim) * sizeof *snapshots);
}

static void take_snapshot(History *history) {
    if (history->snapshot_count == SNAPSHOT_LIMIT) {
        thin_out(history);
    }
    history->snapshots[history->snapshot_count++] =
        (Snapshot){simulation_snapshot(history->simulation), history_now(history),
                   history->trail->instructions};
}

static const Snapshot *latest_snapshot(const History *history) {
    return &history->snapshots[history->snapshot_count - 1];
}

static void restore(History *history, const ArenaSnapshot *contents) {
    arena_rewind(simulation_arena(history->simulation), contents);
    history->chip->model->ops->observe(history->chip, &history->observer);
}

static void write_memory(History *history, uint32_t address, Bytes values) {
    Chip *chip = history->chip;
    const ChipOps *ops = chip->model->ops;
    for (uint32_t i = 0; i < values.size; i++) {
        const bool is_register = chip_register_at(chip->model, address + i) != NULL;
        (is_register ? ops->write : ops->poke)(chip, address + i, values.data[i]);
        board_settle(simulation_board(history->simulation));
    }
}

static bool make_change(History *history, const Change *change, Error *error) {
    switch (change->kind) {
    case CHANGE_EVENT:
        return simulation_apply(history->simulation, &change->event, error);
    case CHANGE_CPU:
        history->chip->model->ops->set_cpu_state(history->chip, &change->cpu);
        break;
    case CHANGE_MEMORY:
        write_memory(history, change->memory.address, change->memory.values);
        break;
    }
    return true;
}

static Moment next_change_moment(const History *history) {
    const size_t next = history->trail->changes_made;
    return next < history->change_count ? history->changes[next].moment : INT64_MAX;
}

bool history_catch_up(History *history, Error *error) {
    while (next_change_moment(history) <= history_now(history)) {
        if (!make_change(history, &history->changes[history->trail->changes_made++], error)) {
            return false;
        }
    }
    return true;
}

History *history_create(const Scenario *scenario, Error *error) {
    Simulation *simulation = simulation_create(scenario, SIMULATION_INTERACTIVE, error);
    if (simulation == NULL) {
        return NULL;
    }
    History *history = memory_allocate(1, sizeof *history);
    history->simulation = simulation;
    history->chip = board_chip(simulation_board(simulation));
    history->trail = ARENA_NEW(simulation_arena(simulation), Trail, 1);
    history->observer = (CpuObserver){history, on_instruction, on_access, on_transfer};
    history->chip->model->ops->observe(history->chip, &history->observer);
    if (!simulation_run_until(simulation, 0, error)) {
        history_destroy(history);
        return NULL;
    }
    take_snapshot(history);
    return history;
}

void history_destroy(History *history) {
    if (history == NULL) {
        return;
    }
    for (size_t i = 0; i < history->snapshot_count; i++) {
        free(history->snapshots[i].contents);
    }
    simulation_destroy(history->simulation);
    arena_release(&history->arena);
    free(history);
}

bool history_advance(History *history, Moment until, const CpuObserver *observer, Error *error) {
    if (!history_catch_up(history, error)) {
        return false;
    }
    const Moment snapshot_due = latest_snapshot(history)->moment + moment_before(SNAPSHOT_STEP);
    const Moment change_due = next_change_moment(history);
    until = until < change_due ? until : change_due;
    until = until < snapshot_due ? until : snapshot_due;
    history->client = observer;
    history->pause_at = until;
    history->paused = false;
    // An instruction is got to only by a run that goes past the time when it begins.
    if (!simulation_run_until(history->simulation, moment_time(until + 1), error)) {
        return false;
    }
    if (history_now(history) >= snapshot_due) {
        take_snapshot(history);
    }
    return true;
}

static void drop_latest_snapshot(History *history) {
    free(history->snapshots[--history->snapshot_count].contents);
}

bool history_rewind_before(History *history, Moment moment, Error *error) {
    while (history->snapshot_count > 1 && latest_snapshot(history)->moment >= moment) {
        drop_latest_snapshot(history);
    }
    restore(history, latest_snapshot(history)->contents);
    return history_catch_up(history, error);
}

bool history_go_to(History *history, Moment moment, Error *error) {
    bool is_going =
        moment >= history_now(history) || history_rewind_before(history, moment + 1, error);
    while (is_going && history_now(history) < moment) {
        is_going = history_advance(history, moment, NULL, error);
    }
    return is_going && history_catch_up(history, error);
}

typedef struct {
    const Trail *trail;
    int64_t number;
} Countdown;

static bool is_before_number(void *context, const CpuState *state, Picoseconds at) {
    (void)state;
    (void)at;
    const Countdown *countdown = context;
    return countdown->trail->instructions < countdown->number;
}

bool history_go_to_instruction(History *history, int64_t number, Error *error) {
    const Moment origin = history_now(history);
    size_t after = history->snapshot_count;
    while (after > 1 && history->snapshots[after - 1].instructions >= number) {
        after--;
    }
    Countdown countdown = {history->trail, number};
    const CpuObserver observer = {.context = &countdown, .instruction = is_before_number};
    bool is_going = history_rewind_before(history, history->snapshots[after - 1].moment + 1, error);
    while (is_going && history->trail->instructions < number && history_now(history) < origin) {
        is_going = history_advance(history, origin, &observer, error);
    }
    return is_going && history_catch_up(history, error);
}

void history_forget_ahead(History *history) {
    history->change_count = history->trail->changes_made;
}

bool history_change(History *history, Change change, Error *error) {
    change.moment = history_now(history);
    ArenaSnapshot *before = simulation_snapshot(history->simulation);
    const bool is_made = make_change(history, &change, error);
    if (is_made) {
        history_forget_ahead(history);
        ARENA_APPEND(&history->arena, history->changes, history->change_count, change);
        history->trail->changes_made++;
    } else {
        restore(history, before);
    }
    free(before);
    return is_made;
}

void history_begin_aside(History *history) {
    history->aside = simulation_snapshot(history->simulation);
}

void history_end_aside(History *history) {
    restore(history, history->aside);
    free(history->aside);
    history->aside = NULL;
}

const Change *history_changes(const History *history, size_t *count) {
    *count = history->change_count;
    return history->changes;
}

Simulation *history_simulation(const History *history) {
    return history->simulation;
}

const Trail *history_trail(const History *history) {
    return history->trail;
}

size_t history_snapshot_count(const History *history) {
    return history->snapshot_count;
}
