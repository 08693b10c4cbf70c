// Follows each page of the manual as a reader would, in a folder that holds only `scenarios`.
//
// A block is saved as a file when the line before it ends with `name`: and is run when it is marked
// sh. Each line of a block marked output must be among what the page's commands have printed.
#include "waveforms/base/text.h"
#include "waveforms/tests/support/testing.h"

#include <glob.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *path;
    const char *folder;
    const char *printed;
} Page;

static void run_commands(Page *page, const char *commands) {
    scratch_write_text("commands.sh", commands);
    const ShellResult result =
        shell("cd %s && PATH='" BUILD_DIR "':$PATH sh -e ../commands.sh", page->folder);
    if (result.status != 0) {
        fail_msg("exit status %d from\n%s\n%s%s", result.status, commands, result.out, result.err);
    }
    page->printed = test_format("%s%s%s", page->printed, result.out, result.err);
}

static void check_output(const Page *page, char *expected) {
    for (char *line; (line = text_next_line(&expected)) != NULL;) {
        line = text_trim(line);
        if (strcmp(line, "...") != 0) {
            assert_contains(page->printed, line);
        }
    }
}

// The name in a line that ends with `name`:, if it looks like a file's.
static const char *file_named_by(const char *line) {
    const size_t length = strlen(line);
    if (length < 4 || strcmp(line + length - 2, "`:") != 0) {
        return NULL;
    }
    const char *before_end = test_format("%.*s", (int)length - 2, line);
    const char *name = strrchr(before_end, '`');
    return name != NULL && strchr(name, '.') != NULL && strpbrk(name, " /") == NULL ? name + 1
                                                                                    : NULL;
}

static char *read_block(char **rest) {
    char *block = test_format("%s", "");
    for (const char *line; (line = text_next_line(rest)) != NULL && strcmp(line, "```") != 0;) {
        block = test_format("%s%s\n", block, line);
    }
    return block;
}

static void check_links(const Page *page, const char *line) {
    const int folder_length = (int)(strrchr(page->path, '/') - page->path);
    for (const char *link = line; (link = strstr(link, "](")) != NULL;) {
        link += 2;
        const char *target =
            test_format("%.*s/%.*s", folder_length, page->path, (int)strcspn(link, "#)"), link);
        if (strncmp(link, "http", 4) != 0 && access(target, R_OK) != 0) {
            fail_msg("the link to %s leads nowhere", target);
        }
    }
}

static void follow_page(void **state) {
    Page *page = *state;
    assert_int_equal(
        shell("mkdir %s && ln -s '" SOURCE_DIR "/scenarios' %s", page->folder, page->folder).status,
        0);
    char *rest = read_whole_file(page->path, NULL);
    const char *before = "";
    for (const char *line; (line = text_next_line(&rest)) != NULL;) {
        const char *file = file_named_by(before);
        before = line[0] != '\0' ? line : before;
        if (strncmp(line, "```", 3) != 0) {
            check_links(page, line);
        } else if (strcmp(line, "```sh") == 0) {
            run_commands(page, read_block(&rest));
        } else if (strcmp(line, "```output") == 0) {
            check_output(page, read_block(&rest));
        } else {
            scratch_write_text(test_format("%s/%s", page->folder, file != NULL ? file : ".unused"),
                               read_block(&rest));
        }
    }
}

int main(void) {
    glob_t found;
    if (glob(SOURCE_DIR "/README.md", 0, NULL, &found) != 0 ||
        glob(SOURCE_DIR "/docs/*.md", GLOB_APPEND, NULL, &found) != 0 ||
        glob(SOURCE_DIR "/docs/*/*.md", GLOB_APPEND, NULL, &found) != 0) {
        return 1;
    }
    struct CMUnitTest *tests = ARENA_NEW(test_arena(), struct CMUnitTest, found.gl_pathc);
    Page *pages = ARENA_NEW(test_arena(), Page, found.gl_pathc);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        pages[i] = (Page){found.gl_pathv[i], test_format("page%zu", i), ""};
        tests[i] = (struct CMUnitTest){.name = pages[i].path + sizeof SOURCE_DIR,
                                       .test_func = follow_page,
                                       .initial_state = &pages[i]};
    }
    const int failed = _cmocka_run_group_tests("manual", tests, found.gl_pathc, NULL, NULL);
    globfree(&found);
    return failed;
}
