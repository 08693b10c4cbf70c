#include "cosim/run.h"

#include "board/ddc/i2c_memory.h"
#include "waveforms/base/output.h"

#include <stdlib.h>

// Short enough that a slow run still answers Ctrl-C, long enough to cost a sleeping one nothing.
static const Picoseconds PROGRESS_STEP = 50 * MILLISECOND;

typedef struct {
    Recorder *recorder;
    const char *name;
} NamedRecorder;

struct Run {
    Arena arena;
    const Scenario *scenario;
    RunOptions options;
    Simulation *simulation;
    Outputs *outputs;
    NamedRecorder *recorders;
    size_t recorder_count;
    RunResult result;
    cJSON *json;
};

static FILE *list_file(Run *run, FILE *stream, const char *name) {
    if (stream != NULL) {
        ARENA_APPEND(&run->arena, run->result.files, run->result.file_count, name);
        if (run->json != NULL) {
            json_add_text(cJSON_GetObjectItemCaseSensitive(run->json, "files"), NULL, name);
        }
    }
    return stream;
}

FILE *run_open_file(Run *run, const char *name, Error *error) {
    return list_file(run, outputs_open_inside(run->outputs, run->options.folder, name, error),
                     name);
}

FILE *run_open_path(Run *run, const char *path, Error *error) {
    return outputs_open(run->outputs, path, error);
}

void run_add_recorder(Run *run, Recorder *recorder, const char *name) {
    const NamedRecorder named = {recorder, name};
    ARENA_APPEND(&run->arena, run->recorders, run->recorder_count, named);
}

static bool start_recording(Run *run, const Record *record, Error *error) {
    FILE *stream = run_open_file(run, record->file, error);
    if (stream == NULL) {
        return false;
    }
    Recorder *(*const create)(Simulation *, const Record *, FILE *, Error *) =
        record->format == RECORD_VCD         ? vcd_recorder_create
        : record->format != RECORD_PNG       ? sample_recorder_create
        : run->scenario->chip->panel != NULL ? panel_recorder_create
                                             : picture_recorder_create;
    const char *path = arena_format(&run->arena, "%s/%s", run->options.folder, record->file);
    Recorder *recorder = create(run->simulation, record, stream, error);
    if (recorder == NULL) {
        return error_at(error, "%s", path);
    }
    run_add_recorder(run, recorder, path);
    return true;
}

Run *run_start(const Scenario *scenario, const RunOptions *options, Error *error) {
    Run *run = memory_allocate(1, sizeof *run);
    run->scenario = scenario;
    run->options = *options;
    run->outputs = outputs_create();
    for (size_t i = 0; i < scenario->input_count; i++) {
        outputs_protect(run->outputs, scenario->input_paths[i]);
    }
    for (size_t i = 0; i < options->protected_count; i++) {
        outputs_protect(run->outputs, options->protected_paths[i]);
    }
    run->simulation = simulation_create(scenario, SIMULATION_AS_WRITTEN, error);
    bool ok = run->simulation != NULL;
    for (size_t i = 0; ok && options->folder != NULL && i < scenario->record_count; i++) {
        ok = start_recording(run, &scenario->records[i], error);
    }
    if (!ok) {
        run_destroy(run);
        return NULL;
    }
    return run;
}

void run_destroy(Run *run) {
    if (run == NULL) {
        return;
    }
    for (size_t i = 0; i < run->recorder_count; i++) {
        run->recorders[i].recorder->destroy(run->recorders[i].recorder);
    }
    outputs_destroy(run->outputs);
    simulation_destroy(run->simulation);
    cJSON_Delete(run->json);
    arena_release(&run->arena);
    free(run);
}

Simulation *run_simulation(const Run *run) {
    return run->simulation;
}

static bool step_until(Run *run, Picoseconds until, Error *error) {
    for (size_t i = 0; i < run->recorder_count; i++) {
        until = time_min(until, run->recorders[i].recorder->deadline);
    }
    if (!simulation_run_until(run->simulation, until, error)) {
        return false;
    }
    const Picoseconds now = simulation_now(run->simulation);
    for (size_t i = 0; i < run->recorder_count; i++) {
        Recorder *recorder = run->recorders[i].recorder;
        if (recorder->deadline <= now && !recorder->catch_up(recorder, now, error)) {
            return error_at(error, "%s", run->recorders[i].name);
        }
    }
    return true;
}

static bool simulate(Run *run, Error *error) {
    const RunOptions *options = &run->options;
    const Picoseconds duration = run->scenario->duration;
    Picoseconds now = 0;
    do {
        if (!step_until(run, time_min(duration, now + PROGRESS_STEP), error)) {
            return false;
        }
        now = simulation_now(run->simulation);
    } while (now < duration &&
             (options->progress == NULL || options->progress(options->context, now, duration)));
    return true;
}

static bool save_bytes(Run *run, const char *name, Bytes bytes, Error *error) {
    FILE *stream = run_open_file(run, name, error);
    if (stream != NULL && bytes.size > 0) {
        fwrite(bytes.data, 1, bytes.size, stream); // outputs_commit checks every stream
    }
    return stream != NULL;
}

// A failed read saves nothing, so that it cannot pass for the monitor's EDID.
static bool save_ddc_bytes(Run *run, Error *error) {
    size_t count, next = 0;
    const DdcResult *results = simulation_ddc_results(run->simulation, &count);
    for (const Event *event = run->scenario->events; next < count; event++) {
        if (event->kind != EVENT_DDC) {
            continue;
        }
        const DdcResult *result = &results[next++];
        if (event->ddc.save != NULL && result->ok &&
            !save_bytes(run, event->ddc.save, result->bytes, error)) {
            return false;
        }
    }
    return true;
}

static bool save_memory(Run *run, Error *error) {
    const I2cMemorySetup *setup = run->scenario->memory;
    return setup == NULL || setup->save == NULL ||
           save_bytes(run, setup->save, i2c_memory_contents(simulation_memory(run->simulation)),
                      error);
}

bool run_execute(Run *run, Error *error) {
    if (!simulate(run, error)) {
        return false;
    }
    for (size_t i = 0; i < run->recorder_count; i++) {
        Recorder *recorder = run->recorders[i].recorder;
        if (!recorder->finish(recorder, simulation_now(run->simulation), error)) {
            return error_at(error, "%s", run->recorders[i].name);
        }
    }
    if (run->options.folder != NULL && !(save_ddc_bytes(run, error) && save_memory(run, error))) {
        return false;
    }
    RunResult result = result_collect(&run->arena, run->simulation, run->options.strict);
    result.files = run->result.files;
    result.file_count = run->result.file_count;
    run->result = result;
    return true;
}

const RunResult *run_result(const Run *run) {
    return &run->result;
}

cJSON *run_json(Run *run) {
    if (run->json == NULL) {
        run->json = result_to_json(&run->result);
    }
    return run->json;
}

bool run_commit(Run *run, Error *error) {
    if (run->options.folder != NULL) {
        FILE *stream = outputs_open_inside(run->outputs, run->options.folder, "result.json", error);
        if (stream == NULL) {
            return false;
        }
        json_write(stream, run_json(run));
    }
    return outputs_commit(run->outputs, error);
}
