// A board part of one's own: a frequency-to-voltage converter, like the one that sets a monitor's
// B+ from its line rate. It counts the pulses on HSYNCO and drives AD1 with 1 V for each 20 kHz.
//
//     cc tachometer.c $(pkg-config --cflags --libs monsim)
#include <monsim.h>

#include <stdio.h>

static const monsim_ps GATE_PS = 10 * MONSIM_MS;
static const double HZ_PER_VOLT = 20000;

typedef struct {
    unsigned pulses;
} Tachometer;

static bool count_pulse(monsim *sim, bool level, void *user) {
    (void)sim;
    ((Tachometer *)user)->pulses += level;
    return true;
}

static bool close_gate(monsim *sim, void *user) {
    Tachometer *tachometer = user;
    const double hz = tachometer->pulses * (double)MONSIM_S / (double)GATE_PS;
    tachometer->pulses = 0;
    return monsim_drive(sim, "AD1", hz / HZ_PER_VOLT, 10, NULL) &&
           monsim_on_time(sim, monsim_now(sim) + GATE_PS, close_gate, user, NULL);
}

static bool show_mode(monsim *sim, const char *mode, monsim_error *error) {
    char event[64];
    snprintf(event, sizeof event, "{\"vga\": \"%s\"}", mode);
    double volts;
    if (!monsim_event(sim, event, error) ||
        !monsim_run_until(sim, monsim_now(sim) + 500 * MONSIM_MS, error) ||
        !monsim_read_volts(sim, "AD1", &volts, error)) {
        return false;
    }
    printf("%s: %.1f V\n", mode, volts);
    return true;
}

int main(void) {
    monsim_scenario *scenario = monsim_scenario_from_json("{}");
    monsim_scenario_set(scenario, "duration", "1s");
    monsim_scenario_set(scenario, "mcu.chip", "nt6861");
    monsim_error error;
    monsim *sim = monsim_start(scenario, &error);
    monsim_scenario_free(scenario);

    Tachometer tachometer = {0};
    const bool ok = sim != NULL &&
                    monsim_on_edge(sim, "HSYNCO", count_pulse, &tachometer, &error) &&
                    monsim_on_time(sim, GATE_PS, close_gate, &tachometer, &error) &&
                    show_mode(sim, "640x480@60", &error) && show_mode(sim, "1024x768@75", &error);
    if (!ok) {
        fprintf(stderr, "%s\n", error.message);
    }
    monsim_free(sim);
    return ok ? 0 : 1;
}
