#include "cosim/cli/file_flags.h"

#include "waveforms/base/names.h"
#include "waveforms/base/path.h"

FILE *cli_open_file(Cli *cli, const char *option, const char *extension) {
    const char *path = cli_text(cli, option);
    if (!names_equal(path_suffix(path), extension)) {
        error_set(&cli->error, ERROR_INPUT, "--%s: \"%.200s\" must end in %s", option, path,
                  extension);
        return NULL;
    }
    return outputs_open(cli->outputs, path, &cli->error);
}

FILE *cli_open_table(Cli *cli, const char *option, TableLanguage *language) {
    static const char *const EXTENSIONS[] = {".inc", ".s", ".asm", ".h", ".c"};
    enum { FIRST_FOR_C = 3 };
    const char *path = cli_text(cli, option);
    size_t index = 0;
    if (!names_choose(path_suffix(path), EXTENSIONS, COUNT_OF(EXTENSIONS), "extension", &index,
                      &cli->error)) {
        error_prefix(&cli->error, "--%s", option);
        return NULL;
    }
    *language = index < FIRST_FOR_C ? TABLE_CA65 : TABLE_C;
    return outputs_open(cli->outputs, path, &cli->error);
}
