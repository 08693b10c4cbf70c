#include "board/ddc/edid.h"
#include "cosim/cli/file_flags.h"
#include "cosim/cli/progress.h"
#include "cosim/cli/sync/sync_flags.h"
#include "cosim/cli/table.h"
#include "cosim/replay/mode_survey.h"
#include "cosim/scenario/edid_load.h"
#include "waveforms/base/names.h"

#include <string.h>

static const double DEFAULT_CLOCK_TOLERANCE = 0.005;
static const double TOLERANCE_LIMIT = 0.5;

static bool read_setup(Cli *cli, const ProbeSetup *probe, CounterSetup *setup) {
    const SyncInfo *sync = probe->chip->sync;
    *setup = (CounterSetup){
        .sync = sync,
        .clock_hz = probe->clock_hz != 0 ? probe->clock_hz : probe->chip->default_clock_hz,
        .clock_tolerance = DEFAULT_CLOCK_TOLERANCE,
        .counts_lines = sync->counts_lines && !cli_given(cli, "no-line-count"),
    };
    int64_t gate = 1;
    if (!cli_quantity(cli, "clock-tolerance", UNIT_RATIO, 0, TOLERANCE_LIMIT,
                      &setup->clock_tolerance) ||
        !cli_quantity(cli, "signal-tolerance", UNIT_RATIO, 0, TOLERANCE_LIMIT,
                      &setup->signal_tolerance) ||
        !cli_integer(cli, "gate", 1, COUNT_OF(sync->h_gate_ticks), &gate)) {
        return false;
    }
    setup->gate = (size_t)gate - 1;
    return sync->h_gate_ticks[setup->gate] != 0 ||
           cli_fail(cli, "gate", "%s has only one gate", probe->chip->name);
}

static bool add_advertised(Cli *cli, const char *path, ModeSurvey *survey) {
    Bytes bytes;
    outputs_protect(cli->outputs, path);
    if (!edid_load(&cli->arena, path, &bytes, &cli->error)) {
        return false;
    }
    const Edid edid = edid_decode(&cli->arena, bytes);
    for (size_t i = 0; i < edid.problem_count; i++) {
        cli_note(cli, "%s: %s", path, edid.problems[i]);
    }
    for (size_t i = 0; i < edid.mode_count; i++) {
        if (!mode_survey_add(survey, &edid.modes[i].mode, &cli->error)) {
            return error_at(&cli->error, "%s", path);
        }
    }
    return edid.mode_count > 0 || error_input(&cli->error, "%s: it advertises no mode", path);
}

static bool add_typed(Cli *cli, const char *option,
                      bool (*parse)(const char *, VideoMode *, Error *), ModeSurvey *survey) {
    const Words texts = cli_texts(cli, option);
    for (size_t i = 0; i < texts.count; i++) {
        VideoMode mode;
        if (!parse(texts.items[i], &mode, &cli->error) ||
            !mode_survey_add(survey, &mode, &cli->error)) {
            return cli_blame(cli, option);
        }
    }
    return true;
}

static bool choose_modes(Cli *cli, ModeSurvey *survey) {
    const char *edid = cli_text(cli, "edid");
    if ((edid != NULL && !add_advertised(cli, edid, survey)) ||
        !add_typed(cli, "mode", video_mode_parse, survey) ||
        !add_typed(cli, "modeline", video_modeline_parse, survey)) {
        return false;
    }
    const bool chosen = survey->mode_count > 0;
    for (size_t i = 0; i < video_mode_count(); i++) {
        const VideoMode *mode = video_mode_at(i);
        if ((cli_given(cli, "all") || (!chosen && mode_windows(&survey->setup, mode).in_range)) &&
            !mode_survey_add(survey, mode, &cli->error)) {
            return false;
        }
    }
    return true;
}

static bool write_table(Cli *cli, const ModeSurvey *survey) {
    TableLanguage language = TABLE_CA65;
    FILE *stream = cli_open_table(cli, "table", &language);
    if (stream != NULL) {
        mode_survey_write_table(survey, language, stream);
    }
    return stream != NULL;
}

static void add_window(Table *table, CounterWindow window) {
    if (window.low == window.high) {
        table_cell(table, "%u", window.low);
    } else {
        table_cell(table, "%u-%u", window.low, window.high);
    }
}

static void add_row(Table *table, const ModeSurvey *survey, const SurveyedMode *entry) {
    const ModeWindows *windows = &entry->windows;
    const VideoMode *mode = &windows->mode;
    table_cell(table, "%s", mode->name);
    table_cell(table, "%.3f", video_mode_h_hz(mode) / 1e3);
    table_cell(table, "%.3f", video_mode_v_hz(mode));
    table_cell(table, "%c %c", mode->h.positive ? '+' : '-', mode->v.positive ? '+' : '-');
    add_window(table, windows->hcnt);
    add_window(table, windows->vcnt);
    if (survey->setup.counts_lines) {
        add_window(table, windows->lines);
    } else {
        table_cell(table, "%s", "");
    }
    if (entry->number != 0) {
        table_cell(table, "mode %d after %s", entry->number,
                   time_text(entry->recognised_after).text);
    } else {
        table_styled(table, STYLE_BAD, "%s", survey->played ? "not recognised" : "");
    }
    table_styled(table, STYLE_WARNING, "%s",
                 windows->hcnt.overflows || windows->vcnt.overflows ? "a counter overflows"
                 : windows->in_range                                ? ""
                                                                    : "outside the chip's range");
}

static void print_collisions(Cli *cli, const ModeSurvey *survey) {
    size_t count = 0;
    const ModePair *pairs = mode_survey_collisions(&cli->arena, survey, &count);
    if (count == 0) {
        cli_styled(cli, STYLE_GOOD, "\nEvery mode can be told from the others.\n");
        return;
    }
    cli_styled(cli, STYLE_HEADING, "\n%zu pair%s cannot be told apart\n", count, plural(count));
    Table *table = table_create(cli, "Mode|Reads the same as");
    for (size_t i = 0; i < count;) {
        const SurveyedMode *first = pairs[i].a;
        const char *others = pairs[i++].b->windows.mode.name;
        for (; i < count && pairs[i].a == first; i++) {
            others = arena_format(&cli->arena, "%s, %s", others, pairs[i].b->windows.mode.name);
        }
        table_cell(table, "%s", first->windows.mode.name);
        table_cell(table, "%s", others);
    }
    table_print(table);
}

static void print_survey(Cli *cli, const ModeSurvey *survey) {
    const CounterSetup *setup = &survey->setup;
    cli_styled(cli, STYLE_HEADING, "%s", survey->chip->name);
    cli_print(cli, " at %s ±%g %%, signal ±%g %%, H counted for %s\n\n",
              quantity_text((double)setup->clock_hz, UNIT_HERTZ).text, 100 * setup->clock_tolerance,
              100 * setup->signal_tolerance,
              quantity_text_digits((double)setup->sync->h_gate_ticks[setup->gate] /
                                       (double)setup->clock_hz,
                                   UNIT_SECOND, 5)
                  .text);
    Table *table = table_create(cli, "Mode|>H kHz|>V Hz|H V|>HCNT|>VCNT|>Lines|Firmware|Note");
    for (size_t i = 0; i < survey->mode_count; i++) {
        add_row(table, survey, &survey->modes[i]);
    }
    table_print(table);
    print_collisions(cli, survey);
}

static void judge_firmware(Cli *cli, const ModeSurvey *survey) {
    for (size_t i = 0; i < survey->mode_count; i++) {
        const VideoMode *mode = &survey->modes[i].windows.mode;
        if (survey->modes[i].number == 0) {
            cli_styled(cli, STYLE_BAD, "%s%s%s",
                       cli->check_failed ? ", " : "\nThe firmware does not recognise ", mode->name,
                       mode->standard == VIDEO_CUSTOM ? " (custom timing)" : "");
            cli->check_failed = true;
        }
    }
    cli_styled(cli, STYLE_GOOD, "%s\n",
               cli->check_failed ? "" : "\nThe firmware recognises every mode.");
    json_add_bool(cli->result, "passed", !cli->check_failed);
}

static void show_progress(void *cli, double share) {
    cli_progress(cli, "modes", share);
}

static bool run_modes(Cli *cli) {
    ProbeSetup probe;
    ModeSurvey *survey = ARENA_NEW(&cli->arena, ModeSurvey, 1);
    if (!cli_probe_setup(cli, &probe) || !read_setup(cli, &probe, &survey->setup) ||
        !choose_modes(cli, survey)) {
        return false;
    }
    survey->chip = probe.chip;
    const char *const inputs[] = {probe.firmware, probe.labels};
    for (size_t i = 0; i < COUNT_OF(inputs) && inputs[i] != NULL; i++) {
        outputs_protect(cli->outputs, inputs[i]);
    }
    if ((cli_given(cli, "table") && !write_table(cli, survey)) ||
        (probe.firmware != NULL &&
         !mode_survey_play(survey, &probe, show_progress, cli, &cli->error))) {
        return false;
    }
    json_add_survey(cli->result, survey);
    print_survey(cli, survey);
    if (survey->played) {
        judge_firmware(cli, survey);
    }
    return true;
}

static const Option OPTIONS[] = {
    {.name = "chip",
     .value = "CHIP",
     .help = "The chip whose counters read the modes",
     .required = true},
    {.name = "clock-tolerance",
     .value = "P",
     .help = "Of the chip's oscillator; default 0.5%, and up to 6% for a ceramic resonator"},
    {.name = "signal-tolerance",
     .value = "P",
     .help = "Of the card's pixel clock; default 0, and VESA allows 0.5%"},
    {.name = "gate", .value = "1|2", .help = "Which of the chip's H gates; default 1"},
    {.name = "no-line-count", .help = "The firmware counts H in the gate only, not over a frame"},
    {.name = "edid", .value = "FILE", .help = "Take the modes that this EDID advertises"},
    {.name = "mode", .value = "NAME", .help = "Take this mode", .repeats = true},
    {.name = "modeline", .value = "TEXT", .help = "Take this timing", .repeats = true},
    {.name = "all", .help = "Take every standard mode, also those outside the chip's range"},
    {.name = "table",
     .value = "FILE",
     .help = "Write the windows for ca65 (.inc, .s, .asm) or C (.h, .c)"},
    {.name = "firmware",
     .value = "FILE",
     .help = "Play each mode to this image, or to builtin, and list those not recognised"},
    PROBE_FLAGS,
};

const Command modes_command = {
    .name = "modes",
    .summary = "Give each mode's counter windows on a chip, and the modes that collide",
    .description =
        "Without --edid, --mode or --modeline it takes every standard mode within the "
        "chip's range. With --firmware, the exit status is 1 when a mode is not recognised.",
    .examples = "monsim modes --chip nt6861 --clock-tolerance 6%\n"
                "monsim modes --chip wt6018 --mode 640x480@60 --mode 800x600@72 --table modes.inc\n"
                "monsim modes --chip nt6861 --edid monitor.bin --firmware builtin",
    COMMAND_OPTIONS(OPTIONS),
    .run = run_modes,
};
