#include "cosim/debug/debugger.h"

#include "cosim/debug/cpu_text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { SEEN_ACCESS_LIMIT = 16 };
static const Picoseconds START_PATIENCE = 100 * MILLISECOND; // for an oscillator to warm up

// One run in progress. Its observer only pauses: conditions are judged afterwards, when the whole
// chip has caught up with the CPU.
typedef struct {
    Debugger *debugger;
    const Trail *trail;
    const Findings *findings;
    CpuObserver observer;
    Goal goal;
    int64_t first_cycle; // an instruction that begins in it is the one shown, and is no step
    size_t depth;        // GOAL_NEXT and GOAL_RETURN wait for so few frames
    bool is_searching;   // for a run backwards, which counts no hits and looks for no findings
    Findings *known, *present; // at the start, and room for those now; NULL to pass findings
    size_t finding_count;      // of those raised, when it last looked
    CpuAccess accesses[SEEN_ACCESS_LIMIT]; // the watched ones since the last instruction began
    size_t access_count;
    bool is_paused, has_arrived;
} Walk;

static Simulation *simulation_of(const Debugger *debugger) {
    return history_simulation(debugger->history);
}

Chip *debugger_chip(const Debugger *debugger) {
    return board_chip(simulation_board(simulation_of(debugger)));
}

Picoseconds debugger_now(const Debugger *debugger) {
    return simulation_now(simulation_of(debugger));
}

ExpressionScope debugger_scope(const Debugger *debugger) {
    return (ExpressionScope){.chip = debugger_chip(debugger), .now = debugger_now(debugger)};
}

static CpuState cpu_state(const Debugger *debugger) {
    const Chip *chip = debugger_chip(debugger);
    return chip->model->ops->cpu_state(chip);
}

// A running CPU gets to its next instruction within this time, even through an interrupt's entry.
static Picoseconds longest_wait(const Debugger *debugger) {
    const Scenario *scenario = simulation_scenario(simulation_of(debugger));
    return cpu_cycles_time(scenario->chip, &scenario->chip_options,
                           2 * scenario->chip->cpu->longest_cycles + 1);
}

bool debugger_cpu_is_running(const Debugger *debugger) {
    const Trail *trail = history_trail(debugger->history);
    const Picoseconds latest = trail->recent[trail->instructions % RECENT_INSTRUCTION_LIMIT].at;
    return trail->instructions > 0 && debugger_now(debugger) - latest < longest_wait(debugger);
}

// --- Checkpoints

const Checkpoint *debugger_add(Debugger *debugger, const Checkpoint *checkpoint, Error *error) {
    if (debugger->checkpoint_count == CHECKPOINT_LIMIT) {
        error_set(error, ERROR_INPUT, "there may be %d checkpoints", CHECKPOINT_LIMIT);
        return NULL;
    }
    Checkpoint *added = &debugger->checkpoints[debugger->checkpoint_count++];
    *added = *checkpoint;
    added->number = ++debugger->last_number;
    return added;
}

Checkpoint *debugger_find(Debugger *debugger, int64_t number, Error *error) {
    for (size_t i = 0; i < debugger->checkpoint_count; i++) {
        if (debugger->checkpoints[i].number == number) {
            return &debugger->checkpoints[i];
        }
    }
    error_set(error, ERROR_INPUT, "there is no checkpoint %" PRId64 "; `break` lists them", number);
    return NULL;
}

void debugger_delete(Debugger *debugger, Checkpoint *checkpoint) {
    const Checkpoint *end = &debugger->checkpoints[--debugger->checkpoint_count];
    memmove(checkpoint, checkpoint + 1, (size_t)(end - checkpoint) * sizeof *checkpoint);
}

static bool covers(const Checkpoint *checkpoint, CheckpointTrigger trigger, uint32_t address) {
    return (checkpoint->triggers & trigger) != 0 && !checkpoint->is_disabled &&
           address >= checkpoint->first && address <= checkpoint->last;
}

static bool sees(const Checkpoint *checkpoint, const CpuAccess *access) {
    const CheckpointTrigger trigger = access->kind == CPU_ACCESS_WRITE ? ON_STORE : ON_LOAD;
    return covers(checkpoint, trigger, access->address) ||
           covers(checkpoint, trigger, access->home_address);
}

static bool holds(const Walk *walk, const Checkpoint *checkpoint, uint8_t accessed_value) {
    ExpressionScope scope = debugger_scope(walk->debugger);
    scope.accessed_value = accessed_value;
    return checkpoint->condition.count == 0 || expression_value(&checkpoint->condition, &scope);
}

static bool is_hit(const Walk *walk, const Checkpoint *checkpoint, Stop *stop) {
    *stop = (Stop){.reason = STOP_WATCHPOINT, .checkpoint = checkpoint->number};
    for (size_t i = walk->access_count; i-- > 0;) {
        stop->access = walk->accesses[i];
        if (sees(checkpoint, &stop->access) && holds(walk, checkpoint, stop->access.value)) {
            return true;
        }
    }
    stop->reason = STOP_BREAKPOINT;
    return walk->is_paused && covers(checkpoint, ON_EXECUTE, cpu_state(walk->debugger).pc) &&
           holds(walk, checkpoint, 0);
}

// Each that is hit counts it; the first that does not ignore it gives the stop.
static bool meets_checkpoint(Walk *walk, Stop *stop) {
    bool stops = false;
    for (size_t i = 0; i < walk->debugger->checkpoint_count; i++) {
        Checkpoint *checkpoint = &walk->debugger->checkpoints[i];
        Stop hit;
        if (!is_hit(walk, checkpoint, &hit)) {
            continue;
        }
        checkpoint->hits += !walk->is_searching;
        if (checkpoint->ignore_count > 0 && !walk->is_searching) {
            checkpoint->ignore_count--;
        } else if (!stops) {
            *stop = hit;
            stops = true;
        }
    }
    walk->access_count = 0;
    return stops;
}

// --- Findings

void debugger_findings(Debugger *debugger, Findings *findings) {
    history_begin_aside(debugger->history);
    simulation_close_findings(simulation_of(debugger));
    *findings = *simulation_findings(simulation_of(debugger));
    history_end_aside(debugger->history);
}

bool findings_include(const Findings *findings, const Finding *finding) {
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->items[i].code == finding->code &&
            findings->items[i].subject == finding->subject) {
            return true;
        }
    }
    return false;
}

// TIME_NEVER where all are known.
static Picoseconds first_new_finding(Walk *walk) {
    Findings *findings = walk->present;
    debugger_findings(walk->debugger, findings);
    Picoseconds first = TIME_NEVER;
    for (size_t i = 0; i < findings->count; i++) {
        if (!findings_include(walk->known, &findings->items[i])) {
            first = time_min(first, findings->items[i].at);
        }
    }
    walk->finding_count = walk->findings->count;
    return first;
}

// --- Forwards

static bool arrives(Walk *walk, const CpuState *state) {
    Goal *goal = &walk->goal;
    const bool is_out = walk->trail->calls.count <= walk->depth;
    if (state->cycles == walk->first_cycle) {
        return false;
    }
    switch (goal->kind) {
    case GOAL_STEP:
        return --goal->count == 0;
    case GOAL_NEXT:
        return is_out && --goal->count == 0;
    case GOAL_RETURN:
        return is_out;
    case GOAL_ADDRESS:
        return state->pc == goal->address;
    default:
        return false;
    }
}

static bool has_news(const Walk *walk) {
    return walk->access_count > 0 ||
           (walk->known != NULL && walk->findings->count != walk->finding_count);
}

static bool on_instruction(void *context, const CpuState *state, Picoseconds at) {
    (void)at;
    Walk *walk = context;
    walk->has_arrived = arrives(walk, state);
    walk->is_paused = walk->has_arrived || has_news(walk);
    for (size_t i = 0; i < walk->debugger->checkpoint_count; i++) {
        walk->is_paused |= covers(&walk->debugger->checkpoints[i], ON_EXECUTE, state->pc);
    }
    return !walk->is_paused;
}

static void on_access(void *context, const CpuAccess *access) {
    Walk *walk = context;
    for (size_t i = 0; i < walk->debugger->checkpoint_count; i++) {
        if (sees(&walk->debugger->checkpoints[i], access) &&
            walk->access_count < SEEN_ACCESS_LIMIT) {
            walk->accesses[walk->access_count++] = *access;
            return;
        }
    }
}

static void on_transfer(void *context, const CpuTransfer *transfer) {
    Walk *walk = context;
    const size_t depth = walk->trail->calls.count;
    if (transfer->kind == CPU_TRANSFER_RESET || depth < walk->depth) {
        walk->depth = depth;
    }
}

static void begin_walk(Walk *walk, Debugger *debugger, Goal goal) {
    const Trail *trail = history_trail(debugger->history);
    *walk =
        (Walk){.debugger = debugger,
               .trail = trail,
               .findings = simulation_findings(simulation_of(debugger)),
               .observer = {walk, on_instruction, on_access, on_transfer},
               .goal = goal,
               .first_cycle = debugger_cpu_is_running(debugger) ? cpu_state(debugger).cycles : -1,
               .depth = trail->calls.count - (goal.kind == GOAL_RETURN)};
    walk->finding_count = walk->findings->count;
}

// What has just been seen waits for the next instruction, unless the CPU does not get to one.
static bool advance(Walk *walk, Moment until, Error *error) {
    History *history = walk->debugger->history;
    walk->is_paused = false;
    bool is_going = history_advance(history, until, &walk->observer, error);
    const Moment patience = history_now(history) + moment_before(longest_wait(walk->debugger));
    until = until < patience ? until : patience;
    while (is_going && !walk->is_paused && has_news(walk) && history_now(history) < until) {
        is_going = history_advance(history, until, &walk->observer, error);
    }
    return is_going;
}

static bool is_interrupted(const Debugger *debugger) {
    return debugger->is_interrupted != NULL && debugger->is_interrupted();
}

// A finding that no instruction followed, or that came to light late, is found again by its time.
static bool return_to_finding(Walk *walk, Moment earliest, Picoseconds at, Error *error) {
    History *history = walk->debugger->history;
    const Moment noticed = history_now(history);
    for (Picoseconds delay = NANOSECOND;; delay *= 2) {
        Moment moment = moment_before(at + delay);
        moment = moment < earliest ? earliest : moment < noticed ? moment : noticed;
        if (!history_go_to(history, moment, error)) {
            return false;
        }
        if (moment == noticed || first_new_finding(walk) != TIME_NEVER) {
            return true;
        }
    }
}

static bool walk_until(Walk *walk, Moment until, Stop *stop, Error *error) {
    Debugger *debugger = walk->debugger;
    for (Moment from = history_now(debugger->history); from < until;
         from = history_now(debugger->history)) {
        if (!advance(walk, until, error)) {
            return false;
        }
        const bool looks = walk->known != NULL &&
                           (!walk->is_paused || walk->findings->count != walk->finding_count);
        const Picoseconds finding_at = looks ? first_new_finding(walk) : TIME_NEVER;
        const bool is_stale = finding_at < debugger_now(debugger) - longest_wait(debugger);
        if (finding_at != TIME_NEVER && (is_stale || !walk->is_paused)) {
            stop->reason = STOP_FINDING;
            return return_to_finding(walk, from + 2 - from % 2, finding_at, error);
        }
        if (meets_checkpoint(walk, stop)) {
            return true;
        }
        if (finding_at != TIME_NEVER || walk->has_arrived || is_interrupted(debugger)) {
            stop->reason = finding_at != TIME_NEVER ? STOP_FINDING
                           : walk->has_arrived      ? STOP_ARRIVED
                                                    : STOP_INTERRUPTED;
            return true;
        }
    }
    stop->reason = walk->goal.kind == GOAL_TIME ? STOP_ARRIVED : STOP_END;
    return true;
}

// No run goes on for ever, so that a script always ends.
static Picoseconds horizon(const Debugger *debugger, Goal goal) {
    const Picoseconds duration = simulation_scenario(simulation_of(debugger))->duration;
    const Picoseconds now = debugger_now(debugger);
    if (goal.kind == GOAL_TIME) {
        return goal.time;
    }
    const bool is_local = goal.kind != GOAL_NONE && goal.kind != GOAL_ADDRESS;
    return time_min(TIME_LIMIT, is_local ? now + duration + longest_wait(debugger)
                                         : (now / duration + 1) * duration);
}

bool debugger_run(Debugger *debugger, Goal goal, Stop *stop, Error *error) {
    Walk walk;
    begin_walk(&walk, debugger, goal);
    if (!debugger->passes_findings) {
        walk.known = memory_allocate(2, sizeof *walk.known);
        walk.present = walk.known + 1;
        debugger_findings(debugger, walk.known);
    }
    const bool is_done = walk_until(&walk, moment_before(horizon(debugger, goal)), stop, error);
    free(walk.known);
    return is_done && history_catch_up(debugger->history, error);
}

// --- Backwards

static bool go_to_start(Debugger *debugger, Error *error) {
    History *history = debugger->history;
    if (!history_go_to(history, 0, error)) {
        return false;
    }
    Walk walk;
    begin_walk(&walk, debugger, (Goal){.kind = GOAL_STEP, .count = 1});
    const Moment until = moment_before(
        time_min(START_PATIENCE, simulation_scenario(simulation_of(debugger))->duration));
    while (!walk.has_arrived && history_now(history) < until) {
        if (!advance(&walk, until, error)) {
            return false;
        }
    }
    return history_go_to(history, walk.has_arrived ? history_now(history) : 0, error);
}

bool debugger_step_back(Debugger *debugger, int64_t count, Stop *stop, Error *error) {
    const bool is_before_one = history_now(debugger->history) % 2 != 0;
    const int64_t number = history_trail(debugger->history)->instructions - count + !is_before_one;
    stop->reason = number < 1 ? STOP_START : STOP_ARRIVED;
    return number < 1 ? go_to_start(debugger, error)
                      : history_go_to_instruction(debugger->history, number, error);
}

// Runs on to `until`, and notes the last stop before `origin`.
static bool search(Debugger *debugger, Moment until, Moment origin, Moment *found, Stop *stop,
                   Error *error) {
    Walk walk;
    begin_walk(&walk, debugger, (Goal){.kind = GOAL_NONE});
    walk.is_searching = true;
    while (history_now(debugger->history) < until) {
        Stop hit;
        if (!advance(&walk, origin, error)) {
            return false;
        }
        if (meets_checkpoint(&walk, &hit) && history_now(debugger->history) < origin) {
            *found = history_now(debugger->history);
            *stop = hit;
        }
    }
    return true;
}

bool debugger_run_back(Debugger *debugger, Stop *stop, Error *error) {
    History *history = debugger->history;
    const Moment origin = history_now(history);
    for (Moment searched = origin; searched > 0 && debugger->checkpoint_count > 0;) {
        Moment found = -1;
        const Moment until = searched;
        if (!history_rewind_before(history, until, error)) {
            return false;
        }
        searched = history_now(history);
        if (!search(debugger, until, origin, &found, stop, error)) {
            return false;
        }
        if (found >= 0) {
            return history_go_to(history, found, error);
        }
        if (is_interrupted(debugger)) {
            stop->reason = STOP_INTERRUPTED;
            return history_go_to(history, searched, error);
        }
    }
    stop->reason = STOP_START;
    return go_to_start(debugger, error);
}

Debugger *debugger_create(const Scenario *scenario, Error *error) {
    Debugger *debugger = memory_allocate(1, sizeof *debugger);
    debugger->history = history_create(scenario, error);
    if (debugger->history == NULL || !go_to_start(debugger, error)) {
        debugger_destroy(debugger);
        return NULL;
    }
    return debugger;
}

void debugger_destroy(Debugger *debugger) {
    if (debugger != NULL) {
        history_destroy(debugger->history);
        free(debugger);
    }
}
