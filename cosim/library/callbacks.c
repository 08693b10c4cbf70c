#include "cosim/library/callbacks.h"

// Calls at one instant past which the callbacks must be answering each other for ever.
enum { CALLS_AT_ONCE_LIMIT = 1000000 };

typedef struct {
    monsim_edge_callback *call;
    void *user;
    LogicWave wave;
    bool level; // as last told to the callback
} EdgeWatch;

typedef struct {
    Picoseconds at;
    monsim_timer_callback *call;
    void *user;
} Timer;

struct Callbacks {
    Arena *arena;
    monsim *handle;
    Simulation *simulation;
    EdgeWatch *watches;
    size_t watch_count;
    Timer *timers; // the latest first, so that the next is taken off the end
    size_t timer_count;
};

Callbacks *callbacks_create(Arena *arena, monsim *handle, Simulation *simulation) {
    Callbacks *callbacks = ARENA_NEW(arena, Callbacks, 1);
    *callbacks = (Callbacks){.arena = arena, .handle = handle, .simulation = simulation};
    return callbacks;
}

static void wave_changes(void *context, size_t index, Picoseconds at, const LogicWave *wave) {
    (void)at;
    Callbacks *callbacks = context;
    callbacks->watches[index].wave = *wave;
    board_pause(simulation_board(callbacks->simulation));
}

void callbacks_on_edge(Callbacks *callbacks, NodeId node, monsim_edge_callback *call, void *user) {
    Board *board = simulation_board(callbacks->simulation);
    const size_t index = callbacks->watch_count;
    const EdgeWatch watch = {.call = call, .user = user};
    ARENA_APPEND(callbacks->arena, callbacks->watches, callbacks->watch_count, watch);
    board_listen(board, node, wave_changes, callbacks, index);
    board_settle(board);
    callbacks->watches[index].level =
        logic_level(&callbacks->watches[index].wave, board_now(board));
}

void callbacks_on_time(Callbacks *callbacks, Picoseconds at, monsim_timer_callback *call,
                       void *user) {
    const Timer timer = {at, call, user};
    size_t place = callbacks->timer_count;
    ARENA_APPEND(callbacks->arena, callbacks->timers, callbacks->timer_count, timer);
    for (; place > 0 && callbacks->timers[place - 1].at <= at; place--) {
        callbacks->timers[place] = callbacks->timers[place - 1];
    }
    callbacks->timers[place] = timer;
}

typedef enum { NONE_DUE, CALLED, ASKED_TO_STOP } CallOutcome;

static CallOutcome call_one_due(Callbacks *callbacks, Picoseconds now) {
    for (size_t i = 0; i < callbacks->watch_count; i++) {
        EdgeWatch *watch = &callbacks->watches[i];
        if (logic_level(&watch->wave, now) != watch->level) {
            watch->level = !watch->level;
            return watch->call(callbacks->handle, watch->level, watch->user) ? CALLED
                                                                             : ASKED_TO_STOP;
        }
    }
    if (callbacks->timer_count > 0 && callbacks->timers[callbacks->timer_count - 1].at <= now) {
        const Timer timer = callbacks->timers[--callbacks->timer_count];
        return timer.call(callbacks->handle, timer.user) ? CALLED : ASKED_TO_STOP;
    }
    return NONE_DUE;
}

static Picoseconds next_call(const Callbacks *callbacks, Picoseconds now) {
    Picoseconds next =
        callbacks->timer_count > 0 ? callbacks->timers[callbacks->timer_count - 1].at : TIME_NEVER;
    for (size_t i = 0; i < callbacks->watch_count; i++) {
        next = time_min(next, logic_next_edge(&callbacks->watches[i].wave, now));
    }
    return next;
}

bool callbacks_run_until(Callbacks *callbacks, Picoseconds until, Error *error) {
    for (;;) {
        const Picoseconds now = simulation_now(callbacks->simulation);
        CallOutcome outcome = CALLED;
        for (int calls = 0; outcome == CALLED; calls++) {
            if (calls == CALLS_AT_ONCE_LIMIT) {
                return error_input(error, "at %s the callbacks keep causing each other",
                                   time_text(now).text);
            }
            outcome = call_one_due(callbacks, now);
        }
        if (outcome == ASKED_TO_STOP || now >= until) {
            return true;
        }
        if (!simulation_run_until(callbacks->simulation, time_min(until, next_call(callbacks, now)),
                                  error)) {
            return false;
        }
    }
}
