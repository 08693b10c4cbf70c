// A shard file is refused with a message, or can be reported on. A changed file never has the right
// checksum, so one that fails only there is reported on too.
#include "cosim/sweep/shard.h"
#include "cosim/sweep/summary.h"
#include "waveforms/tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

static void report(Sweep *sweep) {
    const SweepSummary summary = sweep_summarise(&sweep->arena, sweep, WHOLE_SWEEP);
    cJSON *json = cJSON_CreateObject();
    sweep_summary_json(json, &summary);
    FILE *sink = fopen("/dev/null", "w");
    if (sink == NULL || summary.partial) {
        abort();
    }
    sweep_write_csv(sink, sweep);
    sweep_write_histograms(sink, &summary);
    fclose(sink);
    cJSON_Delete(json);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    ShardMerge merge = {.shard_count = 0};
    FILE *file = fmemopen(arena_copy(&merge.sweep.arena, data, size, 1), size, "r");
    Error error = {0};
    if (file != NULL) {
        const bool is_read = shard_merge_add(&merge, file, "f", &error);
        fclose(file);
        if (!is_read && error.message[0] == '\0') {
            abort();
        }
        static const char BAD_SUM[] = "f: damaged: its checksum";
        if ((is_read || strncmp(error.message, BAD_SUM, strlen(BAD_SUM)) == 0) &&
            shard_merge_finish(&merge, &error)) {
            report(&merge.sweep);
        }
    }
    arena_release(&merge.sweep.arena);
    return 0;
}
