#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for O_TMPFILE and renameat2

#include "waveforms/base/output.h"

#include "waveforms/base/memory.h"
#include "waveforms/base/path.h"
#include "waveforms/base/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef enum {
    STAGE_UNNAMED, // a kill leaves no trace of it
    STAGE_HIDDEN,  // under its temporary name
    STAGE_SWAPPED, // under its final name, with the file that it replaces under the temporary one
    STAGE_PLACED,
    STAGE_DEVICE, // bound for a device or pipe, to which it is copied
} Stage;

typedef struct {
    const char *shown;  // as the user gave it
    const char *target; // with links resolved
    const char *hidden;
    FILE *stream;
    Stage stage;
} Output;

struct Outputs {
    Arena arena;
    Output *files;
    size_t file_count;
    struct stat *inputs;
    size_t input_count;
    const char **new_folders;
    size_t new_folder_count;
};

Outputs *outputs_create(void) {
    return memory_allocate(1, sizeof(Outputs));
}

void outputs_protect(Outputs *outputs, const char *input_path) {
    struct stat status;
    if (stat(input_path, &status) == 0) {
        ARENA_APPEND(&outputs->arena, outputs->inputs, outputs->input_count, status);
    }
}

static bool cannot_write(const char *path, Error *error) {
    return error_output(error, "%s: cannot write it: %s", path, strerror(errno));
}

static const char *folder_of(Arena *arena, const char *path) {
    const char *slash = strrchr(path, '/');
    return slash == NULL ? "."
                         : arena_format(arena, "%.*s", (int)(slash - path) + (slash == path), path);
}

// The absolute path without links, as far as it exists; the rest is kept as it is.
static const char *resolve(Arena *arena, const char *path) {
    char *known = arena_format(arena, "%s%s", path[0] == '/' ? "/" : "./", path);
    const char *whole = arena_format(arena, "%s", known);
    size_t length = strlen(known);
    char *real = realpath(known, NULL);
    while (real == NULL && length > 1) {
        do {
            length--;
        } while (length > 1 && known[length] != '/');
        known[length] = '\0';
        real = realpath(known, NULL);
    }
    const char *resolved = real == NULL ? path : arena_format(arena, "%s%s", real, whole + length);
    free(real);
    return resolved;
}

static bool make_folders(Outputs *outputs, const char *path, Error *error) {
    char *folder = arena_format(&outputs->arena, "%s", path);
    for (char *slash = strchr(folder + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(folder, 0777) == 0) {
            const char *made = arena_format(&outputs->arena, "%s", folder);
            ARENA_APPEND(&outputs->arena, outputs->new_folders, outputs->new_folder_count, made);
        } else if (errno != EEXIST && access(folder, F_OK) != 0) {
            return error_output(error, "%s: cannot make the folder %s: %s", path, folder,
                                strerror(errno));
        }
        *slash = '/';
    }
    return true;
}

static bool check_target(const Outputs *outputs, const char *path, Error *error) {
    struct stat status;
    if (stat(path, &status) != 0) {
        return errno == ENOENT || cannot_write(path, error);
    }
    for (size_t i = 0; i < outputs->input_count; i++) {
        const struct stat *input = &outputs->inputs[i];
        if (input->st_dev == status.st_dev && input->st_ino == status.st_ino) {
            return error_input(
                error, "%s: this output would overwrite an input; give it another name", path);
        }
    }
    if (S_ISDIR(status.st_mode)) {
        return error_output(error, "%s: cannot write it: it is a folder", path);
    }
    return access(path, W_OK) == 0 || cannot_write(path, error);
}

// Makes the file, or links the unnamed one, under a free temporary name. Negative on failure.
static int hide(Arena *arena, Output *file, const char *unnamed) {
    const char *folder = folder_of(arena, file->target);
    int result = -1;
    unsigned attempt = 0;
    do {
        file->hidden = arena_format(arena, "%s/.monsim-%ld-%p-%u.part", folder, (long)getpid(),
                                    (const void *)file->target, attempt++);
        result = unnamed != NULL
                     ? linkat(AT_FDCWD, unnamed, AT_FDCWD, file->hidden, AT_SYMLINK_FOLLOW)
                     : open(file->hidden, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (result < 0 && errno == EEXIST);
    if (result >= 0) {
        file->stage = STAGE_HIDDEN;
    }
    return result;
}

static bool start(Arena *arena, Output *file, Error *error) {
    struct stat earlier;
    const bool exists = stat(file->shown, &earlier) == 0;
    if (exists && !S_ISREG(earlier.st_mode)) {
        file->stage = STAGE_DEVICE;
        file->stream = temporary_file(error);
        return file->stream != NULL;
    }
    int descriptor = -1;
    if (access("/proc/self/fd", X_OK) == 0) {
        descriptor = open(folder_of(arena, file->target), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    }
    if (descriptor < 0) { // FAT and network folders have no unnamed files
        descriptor = hide(arena, file, NULL);
    }
    if (descriptor < 0) {
        return cannot_write(file->shown, error);
    }
    if (exists) {
        fchmod(descriptor, earlier.st_mode & 0777);
    }
    file->stream = fdopen(descriptor, "w+b");
    if (file->stream == NULL) {
        return cannot_write(file->shown, error);
    }
    // With stdio's own 4 KiB, system calls are a fifth of a recording's cost.
    enum { BUFFER_BYTES = 256 << 10 };
    setvbuf(file->stream, arena_allocate(arena, 1, BUFFER_BYTES), _IOFBF, BUFFER_BYTES);
    return true;
}

FILE *outputs_open(Outputs *outputs, const char *path, Error *error) {
    Arena *arena = &outputs->arena;
    if (path[0] == '\0') {
        error_set(error, ERROR_INPUT, "the name of an output file is empty");
        return NULL;
    }
    if (!make_folders(outputs, path, error) || !check_target(outputs, path, error)) {
        return NULL;
    }
    Output file = {.shown = arena_format(arena, "%s", path), .target = resolve(arena, path)};
    for (size_t i = 0; i < outputs->file_count; i++) {
        if (strcmp(outputs->files[i].target, file.target) == 0) {
            error_set(error, ERROR_INPUT, "%s: two outputs have this name", path);
            return NULL;
        }
    }
    if (!start(arena, &file, error)) {
        return NULL;
    }
    ARENA_APPEND(arena, outputs->files, outputs->file_count, file);
    return file.stream;
}

bool output_name_check(const char *name, Error *error) {
    const char *last = path_file_name(name);
    bool leaves = name[0] == '/';
    for (const char *part = name; *part != '\0'; part += *part != '\0') {
        const size_t length = strcspn(part, "/\\");
        leaves = leaves || (length == 2 && part[0] == '.' && part[1] == '.');
        part += length;
    }
    if (leaves) {
        return error_input(
            error, "\"%s\" leads outside the output folder; use a relative name without \"..\"",
            name);
    }
    return (*last != '\0' && strcmp(last, ".") != 0) ||
           error_input(error, "\"%s\" is not the name of a file", name);
}

FILE *outputs_open_inside(Outputs *outputs, const char *folder, const char *name, Error *error) {
    Arena *arena = &outputs->arena;
    if (!output_name_check(name, error)) {
        return NULL;
    }
    const char *inside = arena_format(arena, "%s/", folder[0] != '\0' ? folder : ".");
    if (!make_folders(outputs, inside, error)) {
        return NULL;
    }
    const char *path = arena_format(arena, "%s%s", inside, name);
    const char *root = resolve(arena, inside);
    const char *target = resolve(arena, path);
    const size_t length = strlen(root) - (root[strlen(root) - 1] == '/');
    if (strncmp(target, root, length) != 0 || target[length] != '/') {
        error_set(error, ERROR_INPUT, "%s: a link leads outside the output folder, to %s", path,
                  target);
        return NULL;
    }
    return outputs_open(outputs, path, error);
}

static bool flush(const Output *file, Error *error) {
    if (fflush(file->stream) != 0) {
        return cannot_write(file->shown, error);
    }
    return !ferror(file->stream) ||
           error_output(error, "%s: cannot write all of it; is the disk full?", file->shown);
}

static bool copy_to_device(const Output *file, Error *error) {
    FILE *device = fopen(file->shown, "wbe");
    if (device == NULL) {
        return cannot_write(file->shown, error);
    }
    rewind(file->stream);
    char block[1 << 14];
    size_t size = 0;
    do {
        size = fread(block, 1, sizeof block, file->stream);
    } while (size > 0 && fwrite(block, 1, size, device) == size);
    return (fclose(device) == 0 && size == 0) || cannot_write(file->shown, error);
}

// Network folders report a full disk only when the file is closed.
static bool name_and_close(Arena *arena, Output *file, Error *error) {
    if (file->stage == STAGE_UNNAMED &&
        hide(arena, file, arena_format(arena, "/proc/self/fd/%d", fileno(file->stream))) < 0) {
        return cannot_write(file->shown, error);
    }
    const int closed = fclose(file->stream);
    file->stream = NULL;
    return closed == 0 || cannot_write(file->shown, error);
}

static bool swap_names(const Output *file) {
    return renameat2(AT_FDCWD, file->hidden, AT_FDCWD, file->target, RENAME_EXCHANGE) == 0;
}

static bool place(Output *file, Error *error) {
    if (file->stage == STAGE_DEVICE) {
        return true;
    }
    if (swap_names(file)) {
        file->stage = STAGE_SWAPPED;
        return true;
    }
    if (rename(file->hidden, file->target) != 0) {
        return cannot_write(file->shown, error);
    }
    file->stage = STAGE_PLACED;
    return true;
}

static void forget_files(Outputs *outputs) {
    for (size_t i = 0; i < outputs->file_count; i++) {
        const Output *file = &outputs->files[i];
        if (file->stream != NULL) {
            fclose(file->stream);
        }
        if (file->stage == STAGE_HIDDEN || file->stage == STAGE_SWAPPED) {
            unlink(file->hidden);
        }
    }
    outputs->file_count = 0;
}

static bool place_all(Outputs *outputs, Error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < outputs->file_count; i++) {
        ok = name_and_close(&outputs->arena, &outputs->files[i], error);
    }
    for (size_t i = 0; ok && i < outputs->file_count; i++) {
        ok = place(&outputs->files[i], error);
    }
    for (size_t i = 0; !ok && i < outputs->file_count; i++) {
        if (outputs->files[i].stage == STAGE_SWAPPED) {
            swap_names(&outputs->files[i]);
        }
    }
    forget_files(outputs);
    return ok;
}

bool outputs_commit(Outputs *outputs, Error *error) {
    for (size_t i = 0; i < outputs->file_count; i++) {
        const Output *file = &outputs->files[i];
        if (!flush(file, error) || !check_target(outputs, file->shown, error) ||
            (file->stage == STAGE_DEVICE && !copy_to_device(file, error))) {
            return false;
        }
    }
    // Ctrl-C waits until the set is complete.
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    const bool ok = place_all(outputs, error);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (ok) {
        outputs->new_folder_count = 0;
    }
    return ok;
}

void outputs_destroy(Outputs *outputs) {
    if (outputs == NULL) {
        return;
    }
    forget_files(outputs);
    while (outputs->new_folder_count > 0) {
        rmdir(outputs->new_folders[--outputs->new_folder_count]);
    }
    arena_release(&outputs->arena);
    free(outputs);
}
