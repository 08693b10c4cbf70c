#include "cosim/cli/pwm/pwm_flags.h"
#include "cosim/cli/pwm/pwm_output.h"
#include "cosim/design/pwm/pwm_plot.h"
#include "cosim/design/pwm/pwm_text.h"
#include "cosim/scenario/reader.h"

static bool read_wanted(Cli *cli, PwmRequests *requests) {
    const Words texts = cli_texts(cli, "volts");
    requests->wanted_volts = ARENA_NEW(&cli->arena, double, texts.count + 1);
    requests->wanted_count = texts.count;
    for (size_t i = 0; i < texts.count; i++) {
        if (!quantity_parse(texts.items[i], UNIT_VOLT, &requests->wanted_volts[i], &cli->error) ||
            !quantity_check(requests->wanted_volts[i], VOLTAGES, &cli->error)) {
            return cli_blame(cli, "volts");
        }
    }
    return true;
}

static bool read_codes(Cli *cli, PwmPreview *preview) {
    const char *text = cli_text(cli, "codes"), *halves[2];
    if (text == NULL) {
        return true;
    }
    if (!split_pair(&cli->arena, text, halves)) {
        return cli_fail(cli, "codes", "\"%.60s\" is not FROM:TO, such as 64:192", text);
    }
    const unsigned first = preview->from;
    for (size_t i = 0; i < 2; i++) {
        int64_t code;
        if (!integer_parse(halves[i], &code, &cli->error)) {
            return cli_blame(cli, "codes");
        }
        if (code < first || code > PWM_LAST_CODE) {
            return cli_fail(cli, "codes", "%.60s is out of range: it must be from %u to %d",
                            halves[i], first, PWM_LAST_CODE);
        }
        *(i == 0 ? &preview->from : &preview->to) = (unsigned)code;
    }
    return true;
}

static bool read_preview(Cli *cli, const PwmSetup *setup, PwmPreview *preview) {
    static const char *const NEED_WAV[] = {"shape", "codes", "duration", "rate"};
    static const char *const SHAPES[] = {"step", "ramp", "linearised"};
    for (size_t i = 0; i < COUNT_OF(NEED_WAV); i++) {
        if (cli_given(cli, NEED_WAV[i]) && !cli_given(cli, "wav")) {
            return cli_fail(cli, NEED_WAV[i], "is for the preview, and needs --wav FILE");
        }
    }
    size_t shape = PREVIEW_STEP;
    Picoseconds duration = 0;
    double hz = 48000;
    if (!cli_choice(cli, "shape", SHAPES, COUNT_OF(SHAPES), &shape) ||
        !cli_time(cli, "duration", &duration) ||
        !cli_quantity(cli, "rate", UNIT_HERTZ, 1, RECORD_RATE_LIMIT, &hz)) {
        return false;
    }
    *preview = (PwmPreview){.shape = (PreviewShape)shape,
                            .from = shape == PREVIEW_LINEARISED ? 0 : pwm_first_code(setup),
                            .to = PWM_LAST_CODE,
                            .seconds = time_to_seconds(duration),
                            .rate_hz = llround(hz)};
    return read_codes(cli, preview) &&
           (!cli_given(cli, "duration") || pwm_preview_check(preview, &cli->error) ||
            cli_blame(cli, "duration"));
}

bool pwm_read_requests(Cli *cli, const PwmSetup *setup, PwmRequests *requests) {
    *requests = (PwmRequests){0};
    return read_wanted(cli, requests) && read_preview(cli, setup, &requests->preview);
}

static bool write_plot(Cli *cli, const PwmAnalysis *analysis) {
    FILE *stream = cli_open_file(cli, "plot", ".svg");
    const Chart *chart = stream != NULL ? pwm_chart(&cli->arena, analysis, &cli->error) : NULL;
    if (chart != NULL) {
        chart_write(chart, stream);
    }
    return chart != NULL;
}

static bool write_table(Cli *cli, const PwmAnalysis *analysis) {
    TableLanguage language = TABLE_CA65;
    FILE *stream = cli_open_table(cli, "table", &language);
    if (stream != NULL) {
        pwm_write_table(analysis, language, stream);
    }
    return stream != NULL;
}

static bool write_preview(Cli *cli, const PwmAnalysis *analysis, PwmPreview preview) {
    if (preview.seconds == 0) {
        preview.seconds = pwm_preview_seconds(analysis, preview.shape);
    }
    if (!pwm_preview_check(&preview, &cli->error)) {
        return error_at(&cli->error, "--wav needs another --duration or --rate");
    }
    FILE *stream = cli_open_file(cli, "wav", ".wav");
    return stream != NULL && (pwm_preview_write(analysis, &preview, stream, &cli->error) ||
                              error_at(&cli->error, "%s", cli_text(cli, "wav")));
}

bool pwm_write_files(Cli *cli, const PwmAnalysis *analysis, const PwmRequests *requests) {
    return (!cli_given(cli, "plot") || write_plot(cli, analysis)) &&
           (!cli_given(cli, "table") || write_table(cli, analysis)) &&
           (!cli_given(cli, "wav") || write_preview(cli, analysis, requests->preview));
}
