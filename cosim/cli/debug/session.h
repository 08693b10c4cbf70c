// One session of `monsim debug`, and what its commands share. Each group of commands is a file.
#pragma once

#include "cosim/cli/table.h"
#include "cosim/debug/cpu_text.h"
#include "cosim/debug/debugger.h"

enum { COMMAND_LINE_LIMIT = 4096 };

typedef struct {
    Cli *cli; // its arena is emptied after each command
    Scenario *scenario;
    const Firmware *firmware; // NULL for none
    Debugger *debugger;
    cJSON *reply;                    // the present command's part of --json
    char repeat[COMMAND_LINE_LIMIT]; // what an empty line does
    const char *line;                // the present command, as typed
    uint32_t next_dump, next_listing;
    Findings told;   // those shown so far
    size_t ddc_told; // finished requests shown so far
    bool has_quit;
} Session;

typedef struct {
    const char *names; // the full one first, parted by spaces
    const char *arguments;
    const char *help;
    bool (*run)(Session *session, char *arguments); // which it may change in place
    enum { REPEAT_NOT, REPEAT_WHOLE, REPEAT_NAME } repeat;
} DebugCommand;

typedef struct {
    const char *title;
    const DebugCommand *commands;
    size_t count;
} CommandGroup;

extern const CommandGroup RUN_COMMANDS, CHECKPOINT_COMMANDS, CPU_COMMANDS, BOARD_COMMANDS;

// False with the Cli's error filled.
bool session_execute(Session *session, const char *line);

// Makes a change by hand, under the present command's text.
bool session_change(Session *session, Change change);

// Adds "result": that of a run which ended here.
void session_result(Session *session, cJSON *parent, bool prints);

// --- Arguments. Each that can fail fills the Cli's error.

#define session_fail(session, ...) error_input(&(session)->cli->error, __VA_ARGS__)

// Cuts the next word off. NULL at the end.
char *next_word(char **rest);

// Cuts the next word off if it is this one.
bool take_keyword(char **rest, const char *keyword);

bool needs_firmware(Session *session);
bool expect_end(Session *session, const char *rest);
bool read_number(Session *session, const char *text, int64_t low, int64_t high, int64_t *value);

// Decimal, and 1 where `word` is NULL.
bool read_count(Session *session, const char *word, int64_t *count);

bool read_condition(Session *session, const char *text, bool has_access, Expression *condition);

// "FIRST [LAST]", below `end`. Each stays as it is where its word is missing.
bool read_range(Session *session, char **rest, uint32_t end, int64_t *first, int64_t *last);

// --- Showing

// Why it stopped, if that is news, then show_news and show_position.
void show_stop(Session *session, const Stop *stop);

// The findings and the finished DDC requests that have not been shown.
void show_news(Session *session);

// The time, the next instruction and the registers.
void show_position(Session *session);
void print_instruction(Session *session, const CpuState *state, Picoseconds at, const char *text,
                       const char *remark);
