#include "mcu/tests/support/rig6616.h"

#include <string.h>

static const char *split_lines(const char *source, char divider) {
    char *text = test_format("%s", source);
    for (char *at = strchr(text, divider); at != NULL; at = strchr(at, divider)) {
        *at = '\n';
    }
    return text;
}

static bool fetch_own_name(void *context, const char *from, const char *name, SourceFile *file,
                           Error *error) {
    (void)context, (void)from, (void)error;
    *file = (SourceFile){name, split_lines(name, '/')};
    return true;
}

const Assembly *assemble_lines(const char *source) {
    const char *text = strchr(source, '\n') != NULL ? source : split_lines(source, '|');
    return assemble(test_arena(), (SourceFile){"test.s", text},
                    (IncludeSource){NULL, fetch_own_name});
}

Rig *rig6616(const char *source) {
    const ChipModel *model = rig_model("nt6616");
    ChipOptions options = chip_default_options(model);
    if (source != NULL) {
        const Assembly *assembly = assemble_lines(source);
        assert_ok(assembly->error_count == 0, assembly->errors[0]);
        Firmware *firmware = ARENA_NEW(test_arena(), Firmware, 1);
        *firmware = (Firmware){.layout = model->rom, .bytes = assembly->image};
        options.firmware = firmware;
    }
    Rig *rig = rig_with_options(model->name, options);
    if (options.firmware != NULL) {
        rig->firmware = *options.firmware;
    }
    rig_run_until(rig, WARM_UP);
    return rig;
}

CpuState rig6616_cpu(const Rig *rig) {
    return rig->model->ops->cpu_state(rig->chip);
}

void rig6616_step(Rig *rig, int64_t cycles) {
    rig_wait(rig, cycles * CYCLE);
}

void rig6616_want(Rig *rig, const char *pin) {
    rig->model->ops->want_pin(rig->chip, chip_pin(rig->model, pin));
}
