#include "cosim/cli/progress.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

enum { BAR_COLUMNS = 24, LABEL_COLUMNS = 28, ECHO_MILLISECONDS = 1000 };
static const double QUIET_SECONDS = 1, REDRAW_SECONDS = 0.1;

// A signal handler has nowhere else to leave word.
static atomic_llong interrupted_milliseconds; // 0 until it happens

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void cli_progress_start(Cli *cli) {
    cli->started_seconds = isatty(STDERR_FILENO) ? seconds_now() : INFINITY;
}

static void draw(const char *label, double share) {
    char name[LABEL_COLUMNS + 1] = {0}, bar[BAR_COLUMNS + 1] = {0};
    for (size_t i = 0; i < LABEL_COLUMNS && label[i] != '\0'; i++) {
        name[i] = (char)(label[i] >= ' ' && label[i] <= '~' ? label[i] : '?');
    }
    for (int i = 0; i < BAR_COLUMNS; i++) {
        bar[i] = (char)(i + 0.5 < share * BAR_COLUMNS ? '#' : '.');
    }
    fprintf(stderr, "\r%s [%s] %3d %%\033[K", name, bar, (int)(100 * share));
}

bool cli_progress(Cli *cli, const char *label, double share) {
    const double now = seconds_now();
    if (now >= cli->started_seconds + QUIET_SECONDS &&
        now >= cli->progress_drawn_seconds + REDRAW_SECONDS) {
        draw(label, fmin(fmax(share, 0), 1));
        cli->progress_drawn_seconds = now;
    }
    return !cli_interrupted();
}

void cli_progress_clear(Cli *cli) {
    if (cli->progress_drawn_seconds > 0) {
        fputs("\r\033[K", stderr);
        cli->progress_drawn_seconds = 0;
    }
}

// timeout(1) and some terminals send one Ctrl-C twice, so only a later one ends the program.
static void note_interrupt(int signal_number) {
    const long long now = (long long)(1000 * seconds_now());
    long long first = 0;
    if (!atomic_compare_exchange_strong(&interrupted_milliseconds, &first, now) &&
        now >= first + ECHO_MILLISECONDS) {
        signal(signal_number, SIG_DFL);
        raise(signal_number);
    }
}

void cli_catch_interrupt(void) {
    interrupted_milliseconds = 0;
    const struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
}

bool cli_interrupted(void) {
    return interrupted_milliseconds != 0;
}
