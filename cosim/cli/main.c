#include "cosim/cli/help.h"
#include "cosim/cli/print.h"
#include "cosim/cli/progress.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool wants_colour(void) {
    const char *no_colour = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return isatty(STDOUT_FILENO) && (no_colour == NULL || no_colour[0] == '\0') &&
           (terminal == NULL || strcmp(terminal, "dumb") != 0);
}

// Known before parsing, so that a mistake earlier in the line is reported as JSON too.
static bool wants_json(Words words) {
    for (size_t i = 0; i < words.count && strcmp(words.items[i], "--") != 0; i++) {
        if (strcmp(words.items[i], "--json") == 0) {
            return true;
        }
    }
    return false;
}

static bool dispatch(Cli *cli) {
    if (cli->wants_help) {
        cli->json = false;
        help_print(cli);
        return true;
    }
    if (cli_given(cli, "version")) {
        cli_print(cli, "monsim %s\n", MONSIM_VERSION);
        json_add_text(cli->result, "version", MONSIM_VERSION);
        return true;
    }
    for (size_t i = 0; i < cli->arguments.count; i++) {
        outputs_protect(cli->outputs, cli->arguments.items[i]);
    }
    return cli->command->run(cli) && outputs_commit(cli->outputs, &cli->error);
}

static ExitStatus report_error(Cli *cli) {
    const ExitStatus status =
        cli->error.kind == ERROR_OUTPUT ? STATUS_BAD_OUTPUT : STATUS_BAD_INPUT;
    cli_note(cli, "%s", cli->error.message);
    cJSON_Delete(cli->result);
    cli->result = cJSON_CreateObject();
    json_add_text(cli->result, "error", cli->error.message);
    json_add_integer(cli->result, "status", status);
    return status;
}

static bool finish_standard_output(Cli *cli) {
    cli_progress_clear(cli);
    errno = 0;
    if (cli->json) {
        json_write(stdout, cli->result);
    }
    if (fflush(stdout) == 0 && !ferror(stdout)) {
        return true;
    }
    if (errno != EPIPE && errno != 0) { // a reader that has seen enough wants no complaint
        cli_note(cli, "cannot write to standard output: %s", strerror(errno));
    }
    return false;
}

int main(int argc, char **argv) {
    // Both become failed writes, so that temporary files are removed and the status is 3.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    const Words words = {(const char *const *)argv + 1, argc > 1 ? (size_t)argc - 1 : 0};
    Cli cli = {.json = wants_json(words),
               .colour = wants_colour(),
               .result = cJSON_CreateObject(),
               .outputs = outputs_create()};
    cli_progress_start(&cli);

    ExitStatus status = STATUS_FINE;
    if (!cli_parse(&cli, words) || !dispatch(&cli)) {
        if (words.count == 0) {
            help_print(&cli);
        }
        status = words.count == 0 ? STATUS_BAD_INPUT : report_error(&cli);
    } else if (cli_interrupted()) {
        status = STATUS_INTERRUPTED;
    } else if (cli.check_failed) {
        status = STATUS_CHECK_FAILED;
    }
    if (!finish_standard_output(&cli)) {
        status = STATUS_BAD_OUTPUT;
    }
    outputs_destroy(cli.outputs);
    cJSON_Delete(cli.result);
    arena_release(&cli.arena);
    return (int)status;
}
