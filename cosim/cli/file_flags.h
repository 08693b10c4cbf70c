// Options that name a file to write. Each function is for an option that was given.
#pragma once

#include "cosim/cli/cli.h"
#include "cosim/format/source_table.h"

// Refuses a name that does not end in `extension` (".svg"), in any letter case.
FILE *cli_open_file(Cli *cli, const char *option, const char *extension);

// The extension picks ca65 (.inc, .s, .asm) or C (.h, .c).
FILE *cli_open_table(Cli *cli, const char *option, TableLanguage *language);
