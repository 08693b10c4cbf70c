#include "cosim/library/monsim.h"

#include "cosim/library/callbacks.h"
#include "cosim/result.h"
#include "waveforms/base/names.h"

#include <stdatomic.h>
#include <stdlib.h>

struct monsim_scenario {
    Arena arena;
    const char *path; // one of these two
    const char *json;
    const char **settings;
    size_t setting_count;
};

// Counts the simulation and its snapshots, so that its address stays unique while any is alive.
typedef struct {
    atomic_size_t holders;
} Identity;

struct monsim {
    Identity *identity;
    Scenario *scenario;
    Simulation *simulation;
    Callbacks *callbacks;
    bool running;
    char *result_text;
};

struct monsim_snapshot {
    Identity *identity;
    ArenaSnapshot *contents;
};

static Identity *hold(Identity *identity) {
    atomic_fetch_add(&identity->holders, 1);
    return identity;
}

static void let_go(Identity *identity) {
    if (atomic_fetch_sub(&identity->holders, 1) == 1) {
        free(identity);
    }
}

static bool hand_over(bool ok, const Error *cause, monsim_error *error) {
    if (!ok && error != NULL) {
        snprintf(error->message, sizeof error->message, "%s", cause->message);
    }
    return ok;
}

const char *monsim_version(void) {
    return MONSIM_VERSION;
}

monsim_scenario *monsim_scenario_from_file(const char *path) {
    monsim_scenario *scenario = memory_allocate(1, sizeof *scenario);
    scenario->path = arena_format(&scenario->arena, "%s", path);
    return scenario;
}

monsim_scenario *monsim_scenario_from_json(const char *json) {
    monsim_scenario *scenario = memory_allocate(1, sizeof *scenario);
    scenario->json = arena_format(&scenario->arena, "%s", json);
    return scenario;
}

void monsim_scenario_set(monsim_scenario *scenario, const char *path, const char *value) {
    const char *setting = arena_format(&scenario->arena, "%s=%s", path, value);
    ARENA_APPEND(&scenario->arena, scenario->settings, scenario->setting_count, setting);
}

void monsim_scenario_free(monsim_scenario *scenario) {
    if (scenario != NULL) {
        arena_release(&scenario->arena);
        free(scenario);
    }
}

static bool start(monsim *sim, const monsim_scenario *source, Error *error) {
    const ScenarioOptions options = {.settings = source->settings,
                                     .setting_count = source->setting_count};
    sim->scenario = source->path != NULL
                        ? scenario_load(source->path, &options, error)
                        : scenario_parse(source->json, "scenario", &options, error);
    if (sim->scenario == NULL) {
        return false;
    }
    sim->simulation = simulation_create(sim->scenario, SIMULATION_INTERACTIVE, error);
    if (sim->simulation == NULL) {
        return false;
    }
    sim->callbacks = callbacks_create(simulation_arena(sim->simulation), sim, sim->simulation);
    return simulation_run_until(sim->simulation, 0, error);
}

monsim *monsim_start(const monsim_scenario *scenario, monsim_error *error) {
    monsim *sim = memory_allocate(1, sizeof *sim);
    sim->identity = hold(memory_allocate(1, sizeof(Identity)));
    Error cause;
    if (!hand_over(start(sim, scenario, &cause), &cause, error)) {
        monsim_free(sim);
        return NULL;
    }
    return sim;
}

void monsim_free(monsim *sim) {
    if (sim == NULL) {
        return;
    }
    simulation_destroy(sim->simulation);
    scenario_destroy(sim->scenario);
    let_go(sim->identity);
    free(sim->result_text);
    free(sim);
}

monsim_ps monsim_now(const monsim *sim) {
    return simulation_now(sim->simulation);
}

static bool check_time(const monsim *sim, monsim_ps time, Error *error) {
    if (time < monsim_now(sim)) {
        return error_input(error, "%s has passed; it is now %s", time_text(time).text,
                           time_text(monsim_now(sim)).text);
    }
    return time <= TIME_LIMIT || error_input(error, "%s is past the limit of %s",
                                             time_text(time).text, time_text(TIME_LIMIT).text);
}

static bool check_not_running(const monsim *sim, Error *error) {
    return !sim->running || error_input(error, "a callback cannot run or restore its simulation");
}

bool monsim_run_until(monsim *sim, monsim_ps time, monsim_error *error) {
    Error cause;
    bool ok = check_not_running(sim, &cause) && check_time(sim, time, &cause);
    if (ok) {
        sim->running = true;
        ok = callbacks_run_until(sim->callbacks, time, &cause);
        sim->running = false;
    }
    return hand_over(ok, &cause, error);
}

static bool find_node(const monsim *sim, const char *signal, NodeId *node, Error *error) {
    return analog_find_node(board_analog(simulation_board(sim->simulation)), signal, node, error);
}

bool monsim_read_volts(monsim *sim, const char *signal, double *volts, monsim_error *error) {
    Error cause;
    NodeId node;
    if (!find_node(sim, signal, &node, &cause)) {
        return hand_over(false, &cause, error);
    }
    *volts = board_volts(simulation_board(sim->simulation), node);
    return true;
}

static bool read_cpu_register(const Chip *chip, const char *name, uint32_t *value) {
    const CpuModel *cpu = chip->model->cpu;
    const CpuState state = chip->model->ops->cpu_state(chip);
    size_t index = 0;
    if (names_find(name, cpu->register_names, cpu->register_count, &index)) {
        *value = state.registers[index];
        return true;
    }
    if (names_equal(name, "pc")) {
        *value = state.pc;
        return true;
    }
    return false;
}

bool monsim_read_register(monsim *sim, const char *name, uint32_t *value, monsim_error *error) {
    Chip *chip = board_chip(simulation_board(sim->simulation));
    if (read_cpu_register(chip, name, value)) {
        return true;
    }
    Error cause;
    const RegisterInfo *info = chip_find_register(chip->model, name, &cause);
    if (info != NULL) {
        *value = chip->model->ops->peek_register(chip, info);
    }
    return hand_over(info != NULL, &cause, error);
}

bool monsim_read_memory(monsim *sim, const char *place, uint32_t *value, monsim_error *error) {
    Chip *chip = board_chip(simulation_board(sim->simulation));
    Error cause;
    uint32_t address;
    if (!scenario_find_address(sim->scenario, place, &address, &cause)) {
        return hand_over(false, &cause, error);
    }
    *value = chip->model->ops->peek(chip, address);
    return true;
}

const char *monsim_result_json(monsim *sim) {
    Arena arena = {0};
    const RunResult result = result_collect(&arena, sim->simulation, false);
    cJSON *json = result_to_json(&result);
    free(sim->result_text);
    sim->result_text = cJSON_Print(json);
    cJSON_Delete(json);
    arena_release(&arena);
    return sim->result_text;
}

static bool drive(monsim *sim, const char *signal, double volts, double ohms, Error *error) {
    if (!isfinite(volts) || !(ohms >= 0)) {
        return error_input(error, "%s: a drive needs a finite voltage and 0 ohm or more", signal);
    }
    Event event = {.kind = EVENT_DRIVE, .drive = {.source.volts = volts, .ohms = ohms}};
    return find_node(sim, signal, &event.drive.signal.node, error) &&
           (simulation_apply(sim->simulation, &event, error) || error_at(error, "%s", signal));
}

bool monsim_drive(monsim *sim, const char *signal, double volts, double ohms, monsim_error *error) {
    Error cause;
    return hand_over(drive(sim, signal, volts, ohms, &cause), &cause, error);
}

bool monsim_event(monsim *sim, const char *json, monsim_error *error) {
    Error cause;
    Event event;
    return hand_over(scenario_read_event(sim->scenario, json, monsim_now(sim), &event, &cause) &&
                         simulation_apply(sim->simulation, &event, &cause),
                     &cause, error);
}

bool monsim_on_edge(monsim *sim, const char *signal, monsim_edge_callback *callback, void *user,
                    monsim_error *error) {
    Error cause;
    NodeId node;
    if (!find_node(sim, signal, &node, &cause)) {
        return hand_over(false, &cause, error);
    }
    callbacks_on_edge(sim->callbacks, node, callback, user);
    return true;
}

bool monsim_on_time(monsim *sim, monsim_ps time, monsim_timer_callback *callback, void *user,
                    monsim_error *error) {
    Error cause;
    if (!check_time(sim, time, &cause)) {
        return hand_over(false, &cause, error);
    }
    callbacks_on_time(sim->callbacks, time, callback, user);
    return true;
}

monsim_snapshot *monsim_snapshot_take(const monsim *sim) {
    monsim_snapshot *snapshot = memory_allocate(1, sizeof *snapshot);
    *snapshot = (monsim_snapshot){hold(sim->identity), simulation_snapshot(sim->simulation)};
    return snapshot;
}

bool monsim_snapshot_restore(monsim *sim, const monsim_snapshot *snapshot, monsim_error *error) {
    Error cause;
    const bool ok = check_not_running(sim, &cause) &&
                    (snapshot->identity == sim->identity ||
                     error_input(&cause, "the snapshot is of another simulation"));
    if (ok) {
        arena_restore(snapshot->contents);
    }
    return hand_over(ok, &cause, error);
}

void monsim_snapshot_free(monsim_snapshot *snapshot) {
    if (snapshot != NULL) {
        let_go(snapshot->identity);
        free(snapshot->contents);
        free(snapshot);
    }
}
