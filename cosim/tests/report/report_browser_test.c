// Opens reports in headless Chromium, each in a frame of one page, with checks.js added. That logs
// one line for a report that passes, so anything else on the console is a failure.
#include "cosim/tests/support/program.h"
#include "cosim/tests/support/sync_capture.h"

#include <string.h>
#include <unistd.h>

#define MARKUP "</script><img src=x>&amp;<!--"

static void make_markup_report(void) {
    scratch_write_text("<img src=x>.csv", "time,volts\n0,1\n0.001,2\n");
    scratch_write_json("<img src=x>.json",
                       "{'title':'" MARKUP "','duration':'300ms','mcu':{'chip':'nt6861'},'board':{"
                       "'ladders':{'osd':{'pin':'AD0','pullup':'10k','keys':{'<img>':'9k1'}}}},"
                       "'events':[{'at':'10ms','press':'<img>','for':'50ms'},"
                       "{'at':0,'drive':'AD1','file':'<img src=x>.csv'}],"
                       "'measure':{'" MARKUP "':{'voltage':'AD0'}}}");
    monsim_json(0, "run '<img src=x>.json' --out markup --report");
}

static void make_board_report(void) {
    scratch_write_json("board.json",
                       "{'duration':'500ms','mcu':{'chip':'nt6861'},'events':["
                       "{'at':0,'vga':'640x480@60'},{'at':'100ms','ddc':{'read':'edid'}},"
                       "{'at':'200ms','press':'up','for':'50ms'},{'at':'400ms','reset':'1ms'},"
                       "{'at':'300ms','write':{'DACH5':1}},{'at':'499.9ms','vdd':'4.2V'}]}");
    monsim_json(0, "run board.json --out board --report");
}

// Long enough for frames to be merged, with more edges than are kept, and one sample of 4 V.
static void make_long_report(void) {
    double samples[1000];
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        samples[i] = i == 500 ? 4 : 1;
    }
    write_volts("spike.wav", (double *[]){samples}, 1, COUNT_OF(samples), 1000000);
    scratch_write_json("long.json",
                       "{'duration':'150s','mcu':{'chip':'nt6861','firmware':'none'},'events':["
                       "{'at':0,'vga':{'mode':'1024x768@75','jitter':'20ns'}},"
                       "{'at':'4s','vga':'off'},{'at':0,'drive':'AD1','volts':1},"
                       "{'at':'30s','drive':'AD1','file':'spike.wav'}]}");
    monsim_json(0, "run long.json --out long --report");
}

static void make_replay_report(void) {
    const PulseFault fault = {60 * MILLISECOND, SYNC_V, PULSE_MISSING, .count = 1};
    VgaSignal signal = signal_of("640x480@60");
    signal.faults = &fault;
    signal.fault_count = 1;
    const SyncRecording recording = record_signal(signal, 140 * MILLISECOND);
    write_capture("<img src=x>.sr", &recording, (Digitiser){.rate = 12000000});
    monsim_json(0, "replay '<img src=x>.sr' --chip nt6861 --duration 1s --out replay --report");
}

static void make_bare_report(void) {
    scratch_write_json("bare.json", "{'duration':'1ms','mcu':{'chip':'6502','firmware':'none'}}");
    monsim_json(0, "run bare.json --out bare --report");
}

static const struct {
    const char *name;
    void (*make)(void);
} REPORTS[] = {{"markup", make_markup_report},
               {"board", make_board_report},
               {"long", make_long_report},
               {"replay", make_replay_report},
               {"bare", make_bare_report}};

static void reports_work_in_a_browser(void **state) {
    (void)state;
    require_program("chromium");
    const char *checks = read_whole_file(SOURCE_DIR "/cosim/tests/report/checks.js", NULL);
    const char *frames = "<!DOCTYPE html>";
    for (size_t i = 0; i < COUNT_OF(REPORTS); i++) {
        const char *name = REPORTS[i].name, *path = test_format("%s/report.html", name);
        REPORTS[i].make();
        scratch_write_text(path,
                           test_format("%s<script>%s\ncheck('%s');</script>",
                                       read_whole_file(scratch_path(path), NULL), checks, name));
        frames = test_format("%s<iframe width=1200 height=900 src='%s'></iframe>", frames, path);
    }
    const ShellResult result = shell(
        "chromium --headless %s --disable-gpu --disable-quic --no-first-run "
        "--disable-background-networking --disable-component-update --disable-sync "
        "--user-data-dir=profile --enable-logging=stderr --dump-dom 'file://%s' 2>&1 >dom.html | "
        "grep :CONSOLE",
        geteuid() == 0 ? "--no-sandbox" : "", scratch_write_text("frames.html", frames));
    size_t lines = 0;
    for (const char *at = result.out; *at != '\0'; at++) {
        lines += *at == '\n';
    }
    for (size_t i = 0; i < COUNT_OF(REPORTS); i++) {
        if (lines != COUNT_OF(REPORTS) ||
            strstr(result.out, test_format("\"%s passed\"", REPORTS[i].name)) == NULL) {
            fail_msg("the console says:\n%s", result.out);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(reports_work_in_a_browser)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
